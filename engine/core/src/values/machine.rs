//! `f32` and `f64` as scalars.

use std::cmp::Ordering;
use std::ops::Add;

use rug::float::Round;
use rug::{Float, Rational};

use super::fused::multiply_add;
use super::grid::{Cells, Grid};
use super::scalar::Scalar;
use super::size::{Size, Upper};
use crate::accuracy::{Coarse, Magnitude};

/// An error in units of 2^-53. In these units even half the least subnormal is a normal double.
#[derive(Clone, Copy, Default)]
pub struct Roundoffs(f64);

impl Roundoffs {
    /// The most that one underflowing product can lose: 2^-1075.
    const UNDERFLOW: f64 = f64::MIN_POSITIVE;

    /// The count, with a margin that covers the rounding of the sums that made it, up to 2^30 of them.
    #[inline]
    fn with_margin(self) -> f64 {
        self.0 * (1.0 + 1.0 / (1u64 << 22) as f64)
    }

    #[inline]
    fn of(error: f64) -> Self {
        Self(error.abs() * (1u64 << 53) as f64)
    }
}

impl Add for Roundoffs {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl From<Roundoffs> for Coarse {
    #[inline]
    fn from(slack: Roundoffs) -> Self {
        let count = slack.with_margin();
        if count == 0.0 {
            Self::ZERO
        } else if count.is_finite() {
            Self::scaled(count, -53)
        } else {
            Magnitude::INFINITY.into()
        }
    }
}

/// Returns the rounded sum and its exact rounding error (Knuth's TwoSum).
#[inline]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let b_share = sum - a;
    (sum, (a - (sum - b_share)) + (b - b_share))
}

#[inline]
fn distance(a: f64, b: f64) -> Magnitude {
    let (difference, rest) = two_sum(a, -b);
    if !rest.is_finite() {
        return Magnitude::new(a) + Magnitude::new(b);
    }
    let too_small = rest != 0.0 && (rest > 0.0) == (difference > 0.0);
    Magnitude::new(if too_small { difference.abs().next_up() } else { difference })
}

/// Rounds a double to single precision. The difference of the two is exact in a double.
#[inline]
fn narrow((value, slack): (f64, Roundoffs)) -> (f32, Roundoffs) {
    let single = value as f32;
    (single, slack + Roundoffs::of(value - f64::from(single)))
}

/// Rounds `value` to 64 bits, and sets the last bit if any were lost. Rounding that float again, to any
/// machine number including a subnormal one, gives the same result as rounding `value` directly.
fn round_to_odd(value: &Rational) -> Float {
    let (mut float, direction) = Float::with_val_round(63, value, Round::Zero);
    float.set_prec(64);
    match direction {
        Ordering::Less => float.next_up(),
        Ordering::Greater => float.next_down(),
        Ordering::Equal => {}
    }
    float
}

/// Defines the methods that are the same for `f32` and `f64`.
macro_rules! shared_methods {
    ($bits:literal, $to_self:ident) => {
        type Slack = Roundoffs;
        type Size = Upper;

        const PRECISION: Option<u32> = Some($bits);

        #[inline]
        fn small(value: i8, _: u32) -> Self {
            value.into()
        }

        fn from_float(value: &Float, _: u32) -> Self {
            value.$to_self()
        }

        fn from_rational(value: &Rational, _: u32) -> Self {
            round_to_odd(value).$to_self()
        }

        fn to_float(&self) -> Float {
            Float::with_val($bits, *self)
        }

        fn to_rational(&self) -> Rational {
            Rational::try_from(*self).unwrap_or_default()
        }

        fn precision(&self) -> u32 {
            $bits
        }

        #[inline]
        fn is_zero(&self) -> bool {
            *self == 0.0
        }

        #[inline]
        fn is_finite(&self) -> bool {
            Self::is_finite(*self)
        }

        #[inline]
        fn canonical(self, _: u32) -> (Self, Roundoffs) {
            (self + 0.0, Roundoffs(0.0))
        }

        #[inline]
        fn negated(self) -> Self {
            -self
        }

        #[inline]
        fn root(&self) -> Self {
            self.sqrt()
        }

        #[inline]
        fn size(&self) -> Upper {
            Upper::of((*self).into())
        }

        #[inline]
        fn size_of_slack(slack: Roundoffs) -> Upper {
            Upper::roundoffs(slack.with_margin())
        }

        #[inline]
        fn from_fingerprint(bits: u64) -> Option<Self> {
            Some(Self::from_bits(bits as _))
        }

        #[inline]
        fn magnitude(&self) -> Magnitude {
            Magnitude::new((*self).into())
        }

        #[inline]
        fn distance(&self, other: &Self) -> Magnitude {
            distance((*self).into(), (*other).into())
        }

        #[inline]
        fn fingerprint(&self) -> u64 {
            self.to_bits().into()
        }

        /// Rounding is monotonic, so a difference within δ is not rounded past a double that is at least δ.
        #[inline]
        fn is_clearly_apart(&self, other: &Self, grid: &Grid) -> bool {
            (f64::from(*self) - f64::from(*other)).abs() > grid.reach
        }

        #[inline]
        fn cells(&self, grid: &Grid) -> Cells {
            grid.cells_of_double((*self).into())
        }
    };
}

impl Scalar for f64 {
    shared_methods!(53, to_f64);

    #[inline]
    fn shifted(&self, exponent: i64) -> (Self, Roundoffs) {
        // Three factors within a double's range reach from the least double past the greatest.
        let (mut value, mut rest) = (*self, exponent.clamp(-3000, 3000));
        while rest != 0 {
            let step = rest.clamp(-1000, 1000);
            value *= f64::from_bits(((step + 1023) as u64) << 52);
            rest -= step;
        }
        let underflows = exponent < 0 && *self != 0.0 && value.abs() <= f64::MIN_POSITIVE;
        (value, Roundoffs(if underflows { 3.0 * Roundoffs::UNDERFLOW } else { 0.0 }))
    }

    #[inline]
    fn sum(&self, other: &Self) -> (Self, Roundoffs) {
        let (sum, rest) = two_sum(*self, *other);
        (sum, Roundoffs::of(rest))
    }

    #[inline]
    fn product(&self, other: &Self) -> (Self, Roundoffs) {
        let product = self * other;
        if product.abs() > 1e-280 {
            // Far from underflow, a fused multiply-add gives the error exactly.
            (product, Roundoffs::of(multiply_add(*self, *other, -product)))
        } else if *self == 0.0 || *other == 0.0 {
            (product, Roundoffs(0.0))
        } else {
            (product, Roundoffs(product.abs() + Roundoffs::UNDERFLOW))
        }
    }

    #[inline]
    fn quotient(&self, other: &Self) -> (Self, Roundoffs) {
        let quotient = self / other;
        // Far from underflow, a fused multiply-add gives the remainder exactly.
        let is_exact = *self == 0.0 || (self.abs() > 1e-280 && multiply_add(quotient, *other, -self) == 0.0);
        (quotient, Roundoffs(if is_exact { 0.0 } else { quotient.abs() + Roundoffs::UNDERFLOW }))
    }

    /// Each of the three operations is off by at most 2^-53 of its computed result, or underflows.
    #[inline]
    fn two_products(a: &Self, b: &Self, c: &Self, d: &Self, subtract: bool) -> (Self, Roundoffs) {
        let (left, right) = (a * b, c * d);
        let result = if subtract { left - right } else { left + right };
        (result, Roundoffs(left.abs() + right.abs() + result.abs() + 2.0 * Roundoffs::UNDERFLOW))
    }
}

/// Products of singles are exact in doubles, so each operation is done there and rounded once.
impl Scalar for f32 {
    shared_methods!(24, to_f32);

    #[inline]
    fn shifted(&self, exponent: i64) -> (Self, Roundoffs) {
        narrow(f64::from(*self).shifted(exponent))
    }

    #[inline]
    fn sum(&self, other: &Self) -> (Self, Roundoffs) {
        narrow(Scalar::sum(&f64::from(*self), &f64::from(*other)))
    }

    #[inline]
    fn product(&self, other: &Self) -> (Self, Roundoffs) {
        narrow((f64::from(*self) * f64::from(*other), Roundoffs(0.0)))
    }

    #[inline]
    fn quotient(&self, other: &Self) -> (Self, Roundoffs) {
        narrow(Scalar::quotient(&f64::from(*self), &f64::from(*other)))
    }

    #[inline]
    fn two_products(a: &Self, b: &Self, c: &Self, d: &Self, subtract: bool) -> (Self, Roundoffs) {
        let (left, right) = (f64::from(*a) * f64::from(*b), f64::from(*c) * f64::from(*d));
        narrow(Scalar::sum(&left, &if subtract { -right } else { right }))
    }
}
