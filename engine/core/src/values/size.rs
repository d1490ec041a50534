//! Upper bounds on moduli and errors, in the cheapest form that suits a leaf type.

use std::fmt::Debug;
use std::ops::{Add, Mul};

use crate::accuracy::Magnitude;

/// A non-negative number whose arithmetic rounds upwards. Zero times infinity is zero.
pub trait Size:
    Copy
    + Debug
    + Default
    + PartialOrd
    + Send
    + Sync
    + Add<Output = Self>
    + Mul<Output = Self>
    + From<Magnitude>
    + Into<Magnitude>
{
    /// The absolute value of `value`, or a little more.
    fn of(value: f64) -> Self;

    /// The length of the vector (`self`, `other`).
    fn hypot(self, other: Self) -> Self;
}

impl Size for Magnitude {
    fn of(value: f64) -> Self {
        Self::new(value)
    }

    fn hypot(self, other: Self) -> Self {
        self.hypot(other)
    }
}

/// A [`Size`] in a plain double, for machine numbers. It is zero or at least [`Self::FLOOR`], so that
/// neither a product nor a square can underflow.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Upper(f64);

impl Upper {
    /// 2^-500.
    const FLOOR: f64 = f64::from_bits((1023 - 500) << 52);
    /// Eight units of roundoff. No operation here, with this product, rounds by more than three.
    const MARGIN: f64 = 1.0 + 4.0 * f64::EPSILON;

    /// `count` · 2^-53, which may lie far below the floor.
    #[inline]
    pub(super) fn roundoffs(count: f64) -> Self {
        Self::of(count) * Self(f64::EPSILON / 2.0)
    }
}

impl Size for Upper {
    #[inline]
    fn of(value: f64) -> Self {
        match value.abs() {
            size if size == 0.0 || size >= Self::FLOOR => Self(size),
            size if size < Self::FLOOR => Self(Self::FLOOR),
            _ => Self(f64::INFINITY),
        }
    }

    #[inline]
    fn hypot(self, other: Self) -> Self {
        if self.0 == 0.0 || other.0 == 0.0 {
            return Self(self.0 + other.0);
        }
        // The sum takes over where a square overflows.
        Self((self.0 * self.0 + other.0 * other.0).sqrt().min(self.0 + other.0) * Self::MARGIN)
    }
}

impl Add for Upper {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self((self.0 + other.0) * Self::MARGIN)
    }
}

impl Mul for Upper {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let is_zero = self.0 == 0.0 || other.0 == 0.0;
        Self(if is_zero { 0.0 } else { (self.0 * other.0 * Self::MARGIN).max(Self::FLOOR) })
    }
}

impl From<Magnitude> for Upper {
    #[inline]
    fn from(magnitude: Magnitude) -> Self {
        if magnitude.is_zero() {
            Self(0.0)
        } else {
            Self(magnitude.max(Magnitude::new(Self::FLOOR)).to_f64())
        }
    }
}

impl From<Upper> for Magnitude {
    #[inline]
    fn from(Upper(size): Upper) -> Self {
        Self::new(size)
    }
}
