//! rug's rationals as scalars. Nothing rounds, and there is no grid, since nothing merges.

use std::hash::BuildHasher;

use rug::float::Round;
use rug::{Float, Rational};
use rustc_hash::FxBuildHasher;

use super::grid::{Cells, Grid};
use super::scalar::Scalar;
use crate::accuracy::{Coarse, Magnitude};

/// The bits of a rational that is asked for as a float.
const FLOAT_BITS: u32 = 256;

fn exact(value: impl Into<Rational>) -> (Rational, Coarse) {
    (value.into(), Coarse::ZERO)
}

impl Scalar for Rational {
    type Slack = Coarse;
    type Size = Magnitude;

    const PRECISION: Option<u32> = Some(0);

    fn small(value: i8, _: u32) -> Self {
        value.into()
    }

    fn from_float(value: &Float, _: u32) -> Self {
        value.to_rational().unwrap_or_default()
    }

    fn from_rational(value: &Rational, _: u32) -> Self {
        value.clone()
    }

    fn to_float(&self) -> Float {
        Float::with_val(FLOAT_BITS, self)
    }

    fn to_rational(&self) -> Rational {
        self.clone()
    }

    fn precision(&self) -> u32 {
        0
    }

    fn is_zero(&self) -> bool {
        Self::is_zero(self)
    }

    fn is_finite(&self) -> bool {
        true
    }

    fn canonical(self, _: u32) -> (Self, Coarse) {
        exact(self)
    }

    fn negated(self) -> Self {
        -self
    }

    fn sum(&self, other: &Self) -> (Self, Coarse) {
        exact(self + other)
    }

    fn product(&self, other: &Self) -> (Self, Coarse) {
        exact(self * other)
    }

    fn quotient(&self, other: &Self) -> (Self, Coarse) {
        exact(self / other)
    }

    fn two_products(a: &Self, b: &Self, c: &Self, d: &Self, subtract: bool) -> (Self, Coarse) {
        let (left, right) = (Self::from(a * b), Self::from(c * d));
        exact(if subtract { left - right } else { left + right })
    }

    fn shifted(&self, exponent: i64) -> (Self, Coarse) {
        exact(self << exponent as isize)
    }

    fn magnitude(&self) -> Magnitude {
        Magnitude::of_float(&Float::with_val_round(53, self, Round::AwayZero).0)
    }

    fn distance(&self, other: &Self) -> Magnitude {
        Self::from(self - other).magnitude()
    }

    fn fingerprint(&self) -> u64 {
        FxBuildHasher.hash_one((self.numer().as_limbs(), self.denom().as_limbs(), self.is_negative()))
    }

    fn cells(&self, _: &Grid) -> Cells {
        Cells::alone(self.fingerprint())
    }

    fn heap_bytes(&self) -> usize {
        [self.numer(), self.denom()]
            .iter()
            .map(|part| (part.capacity() / 8 + 8).max(32).next_multiple_of(16))
            .sum()
    }
}
