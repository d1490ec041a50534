//! Decimal numbers, read exactly.

use rug::ops::Pow;
use rug::{Integer, Rational};

/// Why [`parse_decimal`] refused a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecimalError {
    /// The text is not a decimal number.
    #[error("the text is not a decimal number")]
    Malformed,
    /// The exponent is beyond the given limit.
    #[error("the exponent is beyond the limit")]
    Exponent,
}

/// The exact value of a number without a sign, such as `12`, `.5` or `1.25E-3`.
///
/// A short text can stand for a huge number, so an exponent beyond ±`max_exponent` is refused.
///
/// ```
/// use spinney::source::{DecimalError, parse_decimal};
///
/// assert_eq!(parse_decimal("0.1", 100)?, spinney::rug::Rational::from((1, 10)));
/// assert_eq!(parse_decimal("1e101", 100), Err(DecimalError::Exponent));
/// assert_eq!(parse_decimal("1_0", 100), Err(DecimalError::Malformed));
/// # Ok::<(), DecimalError>(())
/// ```
pub fn parse_decimal(text: &str, max_exponent: u32) -> Result<Rational, DecimalError> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = integer(&[whole, fraction].concat())?;
    let size = integer(exponent.strip_prefix(['+', '-']).unwrap_or(exponent))?;
    let size = size.to_u32().filter(|&size| size <= max_exponent).ok_or(DecimalError::Exponent)?;
    let shift =
        if exponent.starts_with('-') { -i64::from(size) } else { size.into() } - fraction.len() as i64;
    let scale = Integer::from(10).pow(u32::try_from(shift.abs()).map_err(|_| DecimalError::Exponent)?);
    Ok(if shift < 0 { (digits, scale).into() } else { (digits * scale).into() })
}

fn integer(digits: &str) -> Result<Integer, DecimalError> {
    // On its own, rug would take signs, spaces and underscores too.
    let is_plain = digits.bytes().all(|byte| byte.is_ascii_digit());
    is_plain.then(|| digits.parse().ok()).flatten().ok_or(DecimalError::Malformed)
}
