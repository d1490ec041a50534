//! The operations that the engine needs from a real number type.

use std::fmt::Debug;
use std::ops::Add;

use rug::{Float, Rational};

use super::encoding::Encoded;
use super::grid::{Cells, Grid};
use super::size::Size;
use crate::accuracy::{Coarse, Magnitude};

/// A real number type. Each operation returns its result with a bound on that result's error,
/// underflow included. Operands are finite and have the same precision.
pub trait Scalar: Encoded + Clone + Debug + PartialOrd + Send + Sync + 'static {
    /// A bound on rounding errors, in whatever form is cheapest to add up. The default is zero.
    type Slack: Copy + Default + Add<Output = Self::Slack> + Into<Coarse>;

    /// The type in which weighted diagrams bound moduli and errors.
    type Size: Size;

    /// The number of mantissa bits, if the type fixes it, and 0 if the type is exact.
    const PRECISION: Option<u32>;

    /// Converts a small integer, such as 0 or 1.
    fn small(value: i8, precision: u32) -> Self;
    fn from_float(value: &Float, precision: u32) -> Self;
    fn from_rational(value: &Rational, precision: u32) -> Self;
    fn to_float(&self) -> Float;
    fn to_rational(&self) -> Rational;

    fn precision(&self) -> u32;
    fn is_zero(&self) -> bool;
    fn is_finite(&self) -> bool;

    #[inline]
    fn is_negative(&self) -> bool {
        *self < Self::small(0, 2)
    }

    /// The value as a leaf holds it: at `precision`, and with no sign on zero.
    fn canonical(self, precision: u32) -> (Self, Self::Slack);

    fn negated(self) -> Self;
    fn sum(&self, other: &Self) -> (Self, Self::Slack);
    fn product(&self, other: &Self) -> (Self, Self::Slack);

    /// Divides by `other`, which must not be zero.
    fn quotient(&self, other: &Self) -> (Self, Self::Slack);

    /// a·b + c·d, or a·b − c·d if `subtract`.
    fn two_products(a: &Self, b: &Self, c: &Self, d: &Self, subtract: bool) -> (Self, Self::Slack);

    /// This times 2^`exponent`, which is exact unless it underflows.
    fn shifted(&self, exponent: i64) -> (Self, Self::Slack);

    /// Nearly the square root. No bound depends on how near it is.
    fn root(&self) -> Self {
        Self::from_float(&self.to_float().sqrt(), self.precision())
    }

    /// The absolute value, rounded upwards.
    fn size(&self) -> Self::Size {
        self.magnitude().into()
    }

    fn size_of_slack(slack: Self::Slack) -> Self::Size {
        Magnitude::from(slack.into()).into()
    }

    /// The value with this fingerprint, for a type whose fingerprints are its bits.
    fn from_fingerprint(_bits: u64) -> Option<Self> {
        None
    }

    /// The absolute value, rounded upwards to 53 bits.
    fn magnitude(&self) -> Magnitude;

    /// The absolute difference, rounded upwards to 53 bits.
    fn distance(&self, other: &Self) -> Magnitude;

    /// A hash of the value. Equal canonical values have equal fingerprints.
    fn fingerprint(&self) -> u64;

    /// The cells of `grid` that can hold a number within δ of this one.
    fn cells(&self, grid: &Grid) -> Cells;

    /// A quick filter before the exact distance is computed. It returns true only if the two numbers are
    /// more than δ apart, and may always return false.
    fn is_clearly_apart(&self, _other: &Self, _grid: &Grid) -> bool {
        false
    }

    /// The memory that the value owns outside itself, with the allocator's overhead.
    fn heap_bytes(&self) -> usize {
        0
    }
}
