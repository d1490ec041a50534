//! Non-negative numbers of any size whose arithmetic rounds upwards.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul};
use std::str::FromStr;

use rug::Float;
use rug::float::Round;

/// A non-negative number with 53 significant bits and a range far beyond a double's.
///
/// Error bounds and thresholds have this type. Arithmetic rounds upwards, so a bound built from
/// bounds is a bound. `Display` rounds upwards too, to four digits unless a precision is given.
///
/// ```
/// use spinney::Magnitude;
///
/// let tiny: Magnitude = "1e-400".parse()?;
/// assert!(tiny * tiny > Magnitude::ZERO);
/// assert_eq!(Magnitude::power_of_two(-2000).to_string(), "8.710e-603");
/// # Ok::<(), spinney::accuracy::ParseMagnitudeError>(())
/// ```
#[derive(Clone, Copy, PartialEq)]
pub struct Magnitude {
    /// `i32::MIN` for zero and `i32::MAX` for infinity, so that exponents order the values.
    exponent: i32,
    /// In [1, 2); 1 for zero and infinity.
    mantissa: f64,
}

/// Exponents saturate upwards here, well inside the range of MPFR.
const EXPONENT_LIMIT: i64 = 1 << 29;
const FRACTION_MASK: u64 = (1 << 52) - 1;

impl Magnitude {
    /// Zero: the bound of an exact result.
    pub const ZERO: Self = Self { exponent: i32::MIN, mantissa: 1.0 };
    /// One.
    pub const ONE: Self = Self { exponent: 0, mantissa: 1.0 };
    /// Infinity: the bound of a result about which nothing is known.
    pub const INFINITY: Self = Self { exponent: i32::MAX, mantissa: 1.0 };

    /// The absolute value of `value`, exactly. NaN gives infinity.
    #[inline]
    pub fn new(value: f64) -> Self {
        Self::scaled(value.abs(), 0)
    }

    /// 2 to the power `exponent`.
    pub fn power_of_two(exponent: i64) -> Self {
        Self::ONE.times_power_of_two(exponent)
    }

    /// The absolute value of `value`, rounded upwards.
    pub fn of_float(value: &Float) -> Self {
        let (mantissa, exponent) = value.as_abs().to_f64_exp_round(Round::Up);
        Self::scaled(mantissa, exponent.into())
    }

    /// `value` · 2^`exponent` for a non-negative `value`.
    #[inline]
    pub(crate) fn scaled(value: f64, exponent: i64) -> Self {
        if value == 0.0 {
            return Self::ZERO;
        }
        if !value.is_finite() {
            return Self::INFINITY;
        }
        let (value, exponent) =
            if value < f64::MIN_POSITIVE { (value * two_to(64), exponent - 64) } else { (value, exponent) };
        let bits = value.to_bits();
        let exponent = exponent + (bits >> 52) as i64 - 1023;
        if exponent > EXPONENT_LIMIT {
            return Self::INFINITY;
        }
        let mantissa = f64::from_bits(bits & FRACTION_MASK | 1f64.to_bits());
        Self { exponent: exponent.max(-EXPONENT_LIMIT) as i32, mantissa }
    }

    /// The mantissa in [1, 2) and the exponent, unless this is zero or infinite.
    #[inline]
    pub fn parts(self) -> Option<(f64, i32)> {
        (!self.is_zero() && self.is_finite()).then_some((self.mantissa, self.exponent))
    }

    /// The exponent and the mantissa as the two words that a cache entry holds.
    #[inline]
    pub(crate) fn to_words(self) -> (u32, u64) {
        (self.exponent as u32, self.mantissa.to_bits())
    }

    #[inline]
    pub(crate) fn from_words((exponent, mantissa): (u32, u64)) -> Self {
        Self { exponent: exponent as i32, mantissa: f64::from_bits(mantissa) }
    }

    /// Whether this is zero.
    #[inline]
    pub fn is_zero(self) -> bool {
        self.exponent == i32::MIN
    }

    /// Whether this is less than infinity.
    #[inline]
    pub fn is_finite(self) -> bool {
        self.exponent != i32::MAX
    }

    /// This times 2 to the power `exponent`, which is exact.
    #[must_use]
    #[inline]
    pub fn times_power_of_two(self, exponent: i64) -> Self {
        let exponent = exponent.clamp(-4 * EXPONENT_LIMIT, 4 * EXPONENT_LIMIT);
        self.parts().map_or(self, |(mantissa, own)| Self::scaled(mantissa, i64::from(own) + exponent))
    }

    /// The square root, rounded upwards.
    #[must_use]
    pub fn sqrt(self) -> Self {
        let Some((mantissa, exponent)) = self.parts() else { return self };
        let square = mantissa * f64::from(1 + (exponent & 1));
        let root = square.sqrt();
        Self::scaled(bump(root, root.mul_add(root, -square) < 0.0), (exponent >> 1).into())
    }

    /// The length of the vector (`self`, `other`), rounded upwards.
    #[must_use]
    #[inline]
    pub fn hypot(self, other: Self) -> Self {
        self.aligned(other, |large, small| {
            // The root is off by at most two units of roundoff, and the product by one. The factor adds
            // four, so the result is never too small.
            (large * large + small * small).sqrt() * (1.0 + 2.0 * f64::EPSILON)
        })
    }

    /// Applies `combine` to the mantissas of two values on the scale of the larger, unless the smaller
    /// is zero. A far smaller one is overestimated.
    #[inline]
    fn aligned(self, other: Self, combine: impl FnOnce(f64, f64) -> f64) -> Self {
        let (large, small) = if self.exponent >= other.exponent { (self, other) } else { (other, self) };
        if small.is_zero() || !large.is_finite() {
            return large;
        }
        let small = small.mantissa * two_to((small.exponent - large.exponent).max(-100));
        Self::scaled(combine(large.mantissa, small), large.exponent.into())
    }

    /// The base-2 logarithm, to about a double's accuracy and in no fixed direction.
    pub fn log2(self) -> f64 {
        self.parts().map_or_else(|| self.to_f64().log2(), |(m, exponent)| m.log2() + f64::from(exponent))
    }

    /// The least double that is at least this.
    pub fn to_f64(self) -> f64 {
        match self.parts() {
            Some((mantissa, exponent @ -1022..=1023)) => mantissa * two_to(exponent),
            _ => self.to_float().to_f64_round(Round::Up),
        }
    }

    /// The same number as a 53-bit rug float.
    pub fn to_float(self) -> Float {
        match self.parts() {
            Some((mantissa, exponent)) => Float::with_val(53, mantissa) << exponent,
            None => Float::with_val(53, if self.is_zero() { 0.0 } else { f64::INFINITY }),
        }
    }

    /// The shortest decimal that parses back to this number. It suits a setting such as δ; print a
    /// bound with `Display`, which never understates it.
    pub fn to_shortest_string(self) -> String {
        (1..17)
            .map(|digits| self.decimal(digits, Round::Nearest))
            .find(|text| text.parse() == Ok(self))
            .unwrap_or_else(|| self.decimal(17, Round::Nearest))
    }

    fn decimal(self, digits: usize, round: Round) -> String {
        match self.to_float().to_sign_string_exp_round(10, Some(digits), round) {
            (_, text, None) => text,
            (_, text, Some(exponent)) if digits == 1 => format!("{text}e{}", exponent - 1),
            (_, text, Some(exponent)) => format!("{}.{}e{}", &text[..1], &text[1..], exponent - 1),
        }
    }
}

/// 2^`exponent` for an exponent of a normal double.
#[inline]
fn two_to(exponent: i32) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

/// The next double above the positive `value` if that is `too_low`, and otherwise `value` itself.
#[inline]
fn bump(value: f64, too_low: bool) -> f64 {
    f64::from_bits(value.to_bits() + u64::from(too_low))
}

impl Add for Magnitude {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        self.aligned(other, |large, small| {
            let sum = large + small;
            bump(sum, sum - large < small)
        })
    }
}

impl AddAssign for Magnitude {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// Zero times infinity is zero: infinity stands for a finite quantity of unknown size.
impl Mul for Magnitude {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let (Some((a, a_exponent)), Some((b, b_exponent))) = (self.parts(), other.parts()) else {
            return if self.is_zero() || other.is_zero() { Self::ZERO } else { Self::INFINITY };
        };
        let product = a * b;
        let exponent = [a_exponent, b_exponent].map(i64::from).iter().sum();
        Self::scaled(bump(product, a.mul_add(b, -product) > 0.0), exponent)
    }
}

/// The quotient is a bound only if the divisor is exact or too small.
impl Div for Magnitude {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let (Some((a, a_exponent)), Some((b, b_exponent))) = (self.parts(), other.parts()) else {
            return if other.is_zero() || !self.is_finite() { Self::INFINITY } else { Self::ZERO };
        };
        let quotient = a / b;
        let exponent = [a_exponent, -b_exponent].map(i64::from).iter().sum();
        Self::scaled(bump(quotient, quotient.mul_add(b, -a) < 0.0), exponent)
    }
}

impl Eq for Magnitude {}

impl Ord for Magnitude {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        (self.exponent, self.mantissa.to_bits()).cmp(&(other.exponent, other.mantissa.to_bits()))
    }
}

impl PartialOrd for Magnitude {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Default for Magnitude {
    fn default() -> Self {
        Self::ZERO
    }
}

impl fmt::Display for Magnitude {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad_integral(true, "", &self.decimal(formatter.precision().unwrap_or(3) + 1, Round::Up))
    }
}

impl fmt::Debug for Magnitude {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.to_shortest_string())
    }
}

/// Text that is not a finite, non-negative decimal number.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{0}` is not a non-negative number such as 0, 0.001 or 1e-15")]
pub struct ParseMagnitudeError(String);

/// Reads a decimal number and rounds it to the nearest 53 bits.
impl FromStr for Magnitude {
    type Err = ParseMagnitudeError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Float::parse(text)
            .ok()
            .map(|parsed| Float::with_val_round(53, parsed, Round::Nearest))
            .filter(|(value, direction)| *value > 0 || (value.is_zero() && direction.is_eq()))
            .map(|(value, _)| Self::of_float(&value))
            .filter(|magnitude| magnitude.is_finite())
            .ok_or_else(|| ParseMagnitudeError(text.to_owned()))
    }
}
