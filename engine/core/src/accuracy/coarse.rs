//! A 32-bit form of [`Magnitude`], so that a cache entry has room for two error terms.

use std::ops::Add;

use super::magnitude::Magnitude;

const FRACTION_BITS: u32 = 15;
const DROPPED_BITS: u32 = 52 - FRACTION_BITS;
const BIAS: i64 = 1 << 16;

/// A non-negative number with a 17-bit exponent and a 15-bit fraction, always rounded upwards.
///
/// Comparing the bits compares the values. Results beyond 2^±65535 saturate upwards, so they stay bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Coarse(pub(crate) u32);

impl Coarse {
    pub const ZERO: Self = Self(0);
    const LEAST: Self = Self(1 << FRACTION_BITS);
    const INFINITY: Self = Self(u32::MAX);

    /// `value` · 2^`exponent` for a positive, finite `value`. A subnormal one is overestimated.
    #[inline]
    pub fn scaled(value: f64, exponent: i64) -> Self {
        let rounded = (value.to_bits().max(1 << 52) + (1 << DROPPED_BITS) - 1) >> DROPPED_BITS;
        let bits = rounded as i64 + ((exponent - 1023 + BIAS) << FRACTION_BITS);
        Self(bits.clamp(Self::LEAST.0.into(), Self::INFINITY.0.into()) as u32)
    }

    #[inline]
    fn exponent(self) -> i64 {
        i64::from(self.0 >> FRACTION_BITS) - BIAS
    }

    /// The mantissa, divided by 2^`shift`.
    #[inline]
    fn mantissa(self, shift: i64) -> f64 {
        let fraction = u64::from(self.0 & ((1 << FRACTION_BITS) - 1));
        f64::from_bits(((1023 - shift) as u64) << 52 | fraction << DROPPED_BITS)
    }

    /// Applies `combine` to the mantissas of the two values, on the scale of the larger.
    ///
    /// The smaller is raised to at least 2^-`gap` of the larger. That errs upwards, and keeps sums
    /// exact in a double, so that the one rounding in `scaled` is the only one.
    #[inline]
    fn aligned(self, other: Self, gap: i64, combine: impl FnOnce(f64, f64) -> f64) -> Self {
        let (large, small) = (self.max(other), self.min(other));
        if large == Self::ZERO || large == Self::INFINITY {
            return large;
        }
        let shift = (large.exponent() - small.exponent()).min(gap);
        let small = if small == Self::ZERO { 0.0 } else { small.mantissa(shift) };
        Self::scaled(combine(large.mantissa(0), small), large.exponent())
    }

    /// (a + b) / 2.
    #[inline]
    pub fn mean(self, other: Self) -> Self {
        self.aligned(other, 30, |a, b| (a + b) * 0.5)
    }

    /// √((a² + b²) / 2).
    ///
    /// The radicand is an exact multiple of 2^-49. So a root that is not a 16-bit number is further
    /// from one than a double's rounding can carry it, and rounding it up gives a true bound.
    #[inline]
    pub fn root_mean_square(self, other: Self) -> Self {
        self.aligned(other, 9, |a, b| ((a * a + b * b) * 0.5).sqrt())
    }
}

impl Add for Coarse {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        self.aligned(other, 30, |a, b| a + b)
    }
}

impl From<Magnitude> for Coarse {
    #[inline]
    fn from(magnitude: Magnitude) -> Self {
        match magnitude.parts() {
            Some((mantissa, exponent)) => Self::scaled(mantissa, exponent.into()),
            None if magnitude.is_zero() => Self::ZERO,
            None => Self::INFINITY,
        }
    }
}

impl From<Coarse> for Magnitude {
    fn from(coarse: Coarse) -> Self {
        match coarse {
            Coarse::ZERO => Self::ZERO,
            Coarse::INFINITY => Self::INFINITY,
            _ => Self::scaled(coarse.mantissa(0), coarse.exponent()),
        }
    }
}
