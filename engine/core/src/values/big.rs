//! rug's floats as scalars.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::hash::BuildHasher;

use rug::float::Round;
use rug::ops::AssignRound;
use rug::{Assign, Float, Integer, Rational};
use rustc_hash::FxBuildHasher;

use super::grid::{Cells, Grid};
use super::scalar::Scalar;
use crate::accuracy::{Coarse, Magnitude};

/// A cell of the grid is cut into 2^`SLICE_BITS` slices, to tell how near to an edge a number is.
const SLICE_BITS: i64 = 8;
/// A number in this many slices at either end of a cell may be within δ of the next cell, because δ is less
/// than an eighth of a cell.
const SLICES_IN_REACH: u32 = 1 << (SLICE_BITS - 3);

thread_local! {
    /// Working space that saves an allocation in each leaf lookup. Its value does not matter between calls.
    static SCRATCH: RefCell<Integer> = const { RefCell::new(Integer::new()) };
}

/// Evaluates `expression` with one rounding. MPFR says whether that was exact.
fn rounded<T>(precision: u32, expression: T) -> (Float, Coarse)
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
{
    let (value, direction) = Float::with_val_round(precision, expression, Round::Nearest);
    let slack = half_unit(&value, direction);
    (value, slack)
}

/// The bound on one rounding: half a unit in the last place, or zero if the value is exact. The least
/// positive `Coarse` is far above MPFR's least number, so the bound covers underflow too.
fn half_unit(value: &Float, direction: Ordering) -> Coarse {
    if direction.is_eq() {
        return Coarse::ZERO;
    }
    let exponent = value.get_exp().unwrap_or_else(rug::float::exp_min);
    Coarse::scaled(1.0, i64::from(exponent) - i64::from(value.prec()) - 1)
}

fn hash(integer: &Integer) -> u64 {
    FxBuildHasher.hash_one((integer.as_limbs(), integer.is_negative()))
}

impl Scalar for Float {
    type Slack = Coarse;
    type Size = Magnitude;

    const PRECISION: Option<u32> = None;

    fn small(value: i8, precision: u32) -> Self {
        Self::with_val(precision, value)
    }

    fn from_float(value: &Float, precision: u32) -> Self {
        Self::with_val(precision, value)
    }

    fn from_rational(value: &Rational, precision: u32) -> Self {
        Self::with_val(precision, value)
    }

    fn to_float(&self) -> Float {
        self.clone()
    }

    fn to_rational(&self) -> Rational {
        Self::to_rational(self).unwrap_or_default()
    }

    fn precision(&self) -> u32 {
        self.prec()
    }

    fn is_zero(&self) -> bool {
        Self::is_zero(self)
    }

    fn is_finite(&self) -> bool {
        Self::is_finite(self)
    }

    fn canonical(mut self, precision: u32) -> (Self, Coarse) {
        if Self::is_zero(&self) {
            self.abs_mut();
        }
        if self.prec() == precision { (self, Coarse::ZERO) } else { rounded(precision, &self) }
    }

    fn negated(self) -> Self {
        -self
    }

    fn sum(&self, other: &Self) -> (Self, Coarse) {
        rounded(self.prec(), self + other)
    }

    fn product(&self, other: &Self) -> (Self, Coarse) {
        rounded(self.prec(), self * other)
    }

    fn quotient(&self, other: &Self) -> (Self, Coarse) {
        rounded(self.prec(), self / other)
    }

    fn two_products(a: &Self, b: &Self, c: &Self, d: &Self, subtract: bool) -> (Self, Coarse) {
        // If one product is zero and the other is out of MPFR's range, its fused operation returns a malformed
        // number. So it is given no zeros.
        if c.is_zero() || d.is_zero() {
            rounded(a.prec(), a * b)
        } else if a.is_zero() || b.is_zero() {
            let (product, slack) = rounded(a.prec(), c * d);
            (if subtract { -product } else { product }, slack)
        } else if subtract {
            rounded(a.prec(), a * b - c * d)
        } else {
            rounded(a.prec(), a * b + c * d)
        }
    }

    fn shifted(&self, exponent: i64) -> (Self, Coarse) {
        rounded(self.prec(), self << exponent.clamp(i32::MIN.into(), i32::MAX.into()) as i32)
    }

    fn magnitude(&self) -> Magnitude {
        Magnitude::of_float(self)
    }

    fn distance(&self, other: &Self) -> Magnitude {
        Magnitude::of_float(&Self::with_val_round(53, self - other, Round::AwayZero).0)
    }

    fn fingerprint(&self) -> u64 {
        let scale = self.get_exp().unwrap_or(0) as u64;
        self.get_significand().map_or(0, |digits| hash(&digits) ^ scale << 1 ^ u64::from(*self < 0))
    }

    fn cells(&self, grid: &Grid) -> Cells {
        let cells = |slice: &mut Integer| {
            slice.assign(0);
            if let (Some(digits), Some(exponent)) = (self.get_significand(), self.get_exp()) {
                let (exponent, width) = (i64::from(exponent), i64::from(grid.width_log2));
                if exponent - i64::from(self.prec()) >= width {
                    // Floats here are at least half a cell apart, which is more than δ.
                    return Cells::alone(self.fingerprint());
                }
                let shift = exponent - i64::from(digits.significant_bits()) - (width - SLICE_BITS);
                slice.assign(&*digits);
                if self.is_sign_negative() {
                    *slice *= -1;
                }
                // A right shift rounds down, for negative numbers too.
                *slice <<= shift.max(i32::MIN.into()) as i32;
            }
            *slice += 1 << (SLICE_BITS - 1);
            let offset = slice.to_u32_wrapping() % (1 << SLICE_BITS);
            *slice >>= SLICE_BITS as u32;
            let home = hash(slice);
            let step = i32::from(offset >= (1 << SLICE_BITS) - SLICES_IN_REACH)
                - i32::from(offset < SLICES_IN_REACH);
            *slice += step;
            Cells { home, neighbour: (step != 0).then(|| hash(slice)) }
        };
        // The working space is gone if the caller is the destructor of another thread-local.
        SCRATCH
            .try_with(|scratch| cells(&mut scratch.borrow_mut()))
            .unwrap_or_else(|_| cells(&mut Integer::new()))
    }

    fn heap_bytes(&self) -> usize {
        // MPFR keeps one word before the limbs, and the allocator another.
        (self.prec().div_ceil(64) as usize * 8 + 16).next_multiple_of(16)
    }
}
