//! Rounding C's numbers to a leaf type, and what that costs.

use std::cmp::Ordering;

use spinney::rug::Rational;
use spinney::source::parse_decimal;
use spinney::{Error, Magnitude, Value};

use crate::leaf::Leaf;
use crate::real::Real;
use crate::result::{Failure, Result, spinney_result};

/// Text is read as an exact fraction, which this keeps under about 2^24 bits.
const MAX_DECIMAL_EXPONENT: u32 = 5_000_000;

/// A real number as C gave it.
pub(crate) enum Given {
    Double(f64),
    Exact(Rational),
}

/// The nearest value to a given number.
pub(crate) struct Nearest<V> {
    pub value: V,
    pub error: Magnitude,
    /// How the real part compares with the given one.
    pub direction: Ordering,
}

impl Given {
    /// Reads a decimal such as `-1.5e-3`, or a fraction of two.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let (top, bottom) = text.split_once('/').unwrap_or((text, "1"));
        match (decimal(top.trim()), decimal(bottom.trim())) {
            (Some(_), Some(bottom)) if bottom.is_zero() => Err(Error::NotFinite.into()),
            (Some(top), Some(bottom)) => Ok(Self::Exact(top / bottom)),
            _ => Err(Failure::invalid(format!(
                "{:?} is not a number such as -2, 1/3 or 2.5e-7, with an exponent of at most \
                 {MAX_DECIMAL_EXPONENT}",
                text.chars().take(40).collect::<String>()
            ))),
        }
    }

    fn is_zero(&self) -> bool {
        match self {
            Self::Double(value) => *value == 0.0,
            Self::Exact(value) => value.is_zero(),
        }
    }

    fn round<R: Real>(self, precision: u32) -> Result<Nearest<R>> {
        let exact = match self {
            Self::Double(given) if !given.is_finite() => return Err(Error::NotFinite.into()),
            Self::Double(given) => {
                let value = R::from_double(given, precision);
                // Rounding only drops bits of a double, so short of overflow this difference is exact.
                let excess = value.to_double() - given;
                if let Some(direction) = excess.partial_cmp(&0.0).filter(|_| excess.is_finite()) {
                    return Ok(Nearest { value, error: Magnitude::new(excess), direction });
                }
                Rational::from_double(given, 0)
            }
            Self::Exact(exact) => exact,
        };
        let value = R::from_rational(&exact, precision);
        let excess = value.to_exact().ok_or(Error::NotFinite)? - exact;
        Ok(Nearest { value, error: excess.magnitude(), direction: excess.cmp0() })
    }
}

fn decimal(text: &str) -> Option<Rational> {
    let size = parse_decimal(text.strip_prefix(['+', '-']).unwrap_or(text), MAX_DECIMAL_EXPONENT).ok()?;
    Some(if text.starts_with('-') { -size } else { size })
}

pub(crate) fn nearest<V: Leaf>([re, im]: [Given; 2], precision: u32) -> Result<Nearest<V>> {
    if !V::IS_COMPLEX && !im.is_zero() {
        return Err(Failure::new(spinney_result::LeafType, "real leaves cannot hold an imaginary part"));
    }
    let (re, im) = (re.round(precision)?, im.round(precision)?);
    let error = if im.error.is_zero() { re.error } else { re.error.hypot(im.error) };
    Ok(Nearest { value: V::join(re.value, im.value), error, direction: re.direction })
}
