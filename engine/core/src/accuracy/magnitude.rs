//! Non-negative numbers of any size whose arithmetic rounds upwards.
//!
//! The common operations work on integers, so the host's floating-point state is nothing to them.

use std::fmt;
use std::hint::black_box;
use std::ops::{Add, AddAssign, Div, Mul};
use std::str::FromStr;

use rug::Float;
use rug::float::Round;

use crate::resources::with_default_floats;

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
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Magnitude {
    /// `i32::MIN` for zero and `i32::MAX` for infinity, so that exponents order the values.
    exponent: i32,
    /// In [1, 2), in units of 2^-52. It is 1 for zero and infinity.
    mantissa: u64,
}

/// Exponents saturate upwards here, well inside the range of MPFR.
const EXPONENT_LIMIT: i64 = 1 << 29;
/// The mantissa 1.
const UNIT: u64 = 1 << 52;

impl Magnitude {
    /// Zero: the bound of an exact result.
    pub const ZERO: Self = Self { exponent: i32::MIN, mantissa: UNIT };
    /// One.
    pub const ONE: Self = Self { exponent: 0, mantissa: UNIT };
    /// Infinity: the bound of a result about which nothing is known.
    pub const INFINITY: Self = Self { exponent: i32::MAX, mantissa: UNIT };

    /// The absolute value of `value`, exactly. NaN gives infinity.
    #[inline]
    pub fn new(value: f64) -> Self {
        Self::scaled(value, 0)
    }

    /// 2 to the power `exponent`.
    pub fn power_of_two(exponent: i64) -> Self {
        Self::ONE.times_power_of_two(exponent)
    }

    /// The absolute value of `value`, rounded upwards.
    pub fn of_float(value: &Float) -> Self {
        with_default_floats(|| {
            let (mantissa, exponent) = value.as_abs().to_f64_exp_round(Round::Up);
            Self::scaled(mantissa, exponent.into())
        })
    }

    /// |`value`| · 2^`exponent`.
    #[inline]
    pub(crate) fn scaled(value: f64, exponent: i64) -> Self {
        // Unless the bits are hidden from it, the compiler may turn these tests into comparisons of floats.
        let bits = black_box(value.to_bits());
        match (bits >> 52 & 0x7FF, bits % UNIT) {
            (0, 0) => Self::ZERO,
            (0, fraction) => Self::rounded(u128::from(fraction) << 64, exponent - 1074 - 64),
            (0x7FF, _) => Self::INFINITY,
            (biased, fraction) => Self::saturated(UNIT + fraction, exponent + biased as i64 - 1023),
        }
    }

    /// `digits` · 2^`exponent`, rounded upwards. `digits` has at least 53 bits.
    #[inline]
    fn rounded(digits: u128, exponent: i64) -> Self {
        let dropped = digits.ilog2() - 52;
        let mantissa = ((digits - 1) >> dropped) as u64 + 1;
        let carry = mantissa >> 53;
        Self::saturated(mantissa >> carry, exponent + i64::from(dropped) + 52 + carry as i64)
    }

    #[inline]
    fn saturated(mantissa: u64, exponent: i64) -> Self {
        if exponent > EXPONENT_LIMIT {
            return Self::INFINITY;
        }
        Self { exponent: exponent.max(-EXPONENT_LIMIT) as i32, mantissa }
    }

    /// The mantissa in [1, 2) and the exponent, unless this is zero or infinite.
    #[inline]
    pub fn parts(self) -> Option<(f64, i32)> {
        self.is_ordinary().then_some((double(self.mantissa, 0), self.exponent))
    }

    #[inline]
    fn is_ordinary(self) -> bool {
        !self.is_zero() && self.is_finite()
    }

    /// The exponent and the mantissa as the two words that a cache entry holds.
    #[inline]
    pub(crate) fn to_words(self) -> (u32, u64) {
        (self.exponent as u32, self.mantissa)
    }

    #[inline]
    pub(crate) fn from_words((exponent, mantissa): (u32, u64)) -> Self {
        Self { exponent: exponent as i32, mantissa }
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
        if self.is_ordinary() {
            Self::saturated(self.mantissa, i64::from(self.exponent) + exponent)
        } else {
            self
        }
    }

    /// The square root, rounded upwards.
    #[must_use]
    pub fn sqrt(self) -> Self {
        with_default_floats(|| {
            let Some((mantissa, exponent)) = self.parts() else { return self };
            let square = mantissa * f64::from(1 + (exponent & 1));
            let root = square.sqrt();
            Self::scaled(
                if root.mul_add(root, -square) < 0.0 { root.next_up() } else { root },
                (exponent >> 1).into(),
            )
        })
    }

    /// The length of the vector (`self`, `other`), rounded upwards.
    #[must_use]
    #[inline]
    pub fn hypot(self, other: Self) -> Self {
        let (large, small) = (self.max(other), self.min(other));
        if small.is_zero() || !large.is_finite() {
            return large;
        }
        // A far smaller one is overestimated.
        let (a, b) =
            (double(large.mantissa, 0), double(small.mantissa, (small.exponent - large.exponent).max(-100)));
        // The root is off by at most two units of roundoff, and the product by one. The factor adds four, so the
        // result is never too small.
        let length = with_default_floats(move || (a * a + b * b).sqrt() * (1.0 + 2.0 * f64::EPSILON));
        Self::scaled(length, large.exponent.into())
    }

    /// The base-2 logarithm, to about a double's accuracy and in no fixed direction.
    pub fn log2(self) -> f64 {
        with_default_floats(|| {
            self.parts().map_or_else(|| self.to_f64().log2(), |(m, exponent)| m.log2() + f64::from(exponent))
        })
    }

    /// The least double that is at least this.
    pub fn to_f64(self) -> f64 {
        match self.exponent {
            i32::MIN => 0.0,
            // A subnormal's bits count units of 2^-1074.
            exponent @ ..-1022 => f64::from_bits(self.mantissa.div_ceil(1 << (-1022 - exponent).min(53))),
            exponent @ -1022..=1023 => double(self.mantissa, exponent),
            1024.. => f64::INFINITY,
        }
    }

    /// The same number as a 53-bit rug float.
    pub fn to_float(self) -> Float {
        with_default_floats(|| match self.parts() {
            Some((mantissa, exponent)) => Float::with_val(53, mantissa) << exponent,
            None => Float::with_val(53, if self.is_zero() { 0.0 } else { f64::INFINITY }),
        })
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
        with_default_floats(|| match self.to_float().to_sign_string_exp_round(10, Some(digits), round) {
            (_, text, None) => text,
            (_, text, Some(exponent)) if digits == 1 => format!("{text}e{}", exponent - 1),
            (_, text, Some(exponent)) => format!("{}.{}e{}", &text[..1], &text[1..], exponent - 1),
        })
    }
}

/// The double with this mantissa and the exponent of a normal number.
#[inline]
fn double(mantissa: u64, exponent: i32) -> f64 {
    f64::from_bits((((exponent + 1022) as u64) << 52) + mantissa)
}

impl Add for Magnitude {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        let (large, small) = (self.max(other), self.min(other));
        if small.is_zero() || !large.is_finite() {
            return large;
        }
        // Past this gap the smaller only makes the sum round up, however small it is.
        let gap = (large.exponent - small.exponent).min(64);
        let sum = (u128::from(large.mantissa) << gap) + u128::from(small.mantissa);
        Self::rounded(sum, i64::from(large.exponent - gap) - 52)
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
        if !(self.is_ordinary() && other.is_ordinary()) {
            return if self.is_zero() || other.is_zero() { Self::ZERO } else { Self::INFINITY };
        }
        let product = u128::from(self.mantissa) * u128::from(other.mantissa);
        Self::rounded(product, i64::from(self.exponent + other.exponent) - 104)
    }
}

/// The quotient is a bound only if the divisor is exact or too small.
impl Div for Magnitude {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        if !(self.is_ordinary() && other.is_ordinary()) {
            return if other.is_zero() || !self.is_finite() { Self::INFINITY } else { Self::ZERO };
        }
        let quotient = (u128::from(self.mantissa) << 64).div_ceil(other.mantissa.into());
        Self::rounded(quotient, i64::from(self.exponent - other.exponent) - 64)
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
        with_default_floats(|| {
            Float::parse(text)
                .ok()
                .map(|parsed| Float::with_val_round(53, parsed, Round::Nearest))
                .filter(|(value, direction)| *value > 0 || (value.is_zero() && direction.is_eq()))
                .map(|(value, _)| Self::of_float(&value))
                .filter(|magnitude| magnitude.is_finite())
                .ok_or_else(|| ParseMagnitudeError(text.to_owned()))
        })
    }
}
