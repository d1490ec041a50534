//! Turns results that were rounded to nearest into proven bounds.
//!
//! A sum, product or quotient of numbers that are not negative is off by a factor of at most (1 + u)^n after n
//! roundings. So the solver computes as usual, counts the roundings, and widens the result once.

use rayon::prelude::*;
use rug::Float;
use spinney_core::{Lease, Magnitude, Resources, Result};

use super::real::{Fraction, Real};
use crate::check::Effort;
use crate::query::Direction;
use crate::terms::Number;

/// Threads share a pass over a matrix from this many entries on.
const PARALLEL_ENTRIES: usize = 1 << 17;
/// While n·u is below this, (1 ± u)^n is within 1.001·n·u of 1.
const MAX_DRIFT: f64 = 1.0 / 2048.0;

pub(super) struct Arithmetic<'a, T> {
    pub effort: &'a Effort,
    pub resources: &'a Resources,
    pub direction: Direction,
    pub bits: u32,
    /// The relative error of one rounding, or of one of the model's numbers once it is rounded.
    pub unit: Magnitude,
    rounded_unit: T,
    pub one: T,
    /// The least and the greatest bound above 0.
    pub tiny: T,
    huge: T,
}

impl<'a, T: Real> Arithmetic<'a, T> {
    pub fn new(effort: &'a Effort, resources: &'a Resources, direction: Direction, bits: u32) -> Self {
        let power = |exponent: i32| T::of_float(&(Float::with_val(2, 1) << exponent), bits);
        let (unit, one, huge) = (T::unit(bits), power(0), power(T::EXPONENT));
        let tiny = if unit.is_zero() { T::zero() } else { power(-T::EXPONENT) };
        Self {
            effort,
            resources,
            direction,
            bits,
            unit,
            rounded_unit: T::of_float(&unit.to_float(), bits),
            one,
            tiny,
            huge,
        }
    }

    pub fn is_exact(&self) -> bool {
        self.unit.is_zero()
    }

    /// Rounds numbers of the model, and widens the unit to cover their enclosures. It gives `None` if one of them
    /// does not suit the type.
    pub fn rounded(&mut self, numbers: &[Number]) -> Option<Vec<T>> {
        let limit = T::EXPONENT.unsigned_abs() / 8 * 3;
        let mut round = |number: &Number| {
            let ([low, _], width) = (number.ends()?, number.relative_width());
            if !width.is_zero() {
                self.unit = (!self.is_exact())
                    .then(|| self.unit.max(T::unit(self.bits) + width.times_power_of_two(1)))?;
                self.rounded_unit = self.of_magnitude(self.unit);
            }
            (low.numer().significant_bits().abs_diff(low.denom().significant_bits()) < limit)
                .then(|| T::of_rational(low, self.bits))
        };
        numbers.iter().map(&mut round).collect()
    }

    /// About `size`, or at least the least bound.
    pub fn of_magnitude(&self, size: Magnitude) -> T {
        if size.is_zero() { T::zero() } else { T::of_float(&size.to_float(), self.bits).greater(&self.tiny) }
    }

    pub fn truth(&self, truth: bool) -> T {
        if truth { self.one.clone() } else { T::zero() }
    }

    /// Whether the bounds below hold for so many roundings. They do for any sum over a row.
    pub fn allows(&self, roundings: f64) -> bool {
        self.is_exact() || Magnitude::new(roundings) * self.unit <= Magnitude::new(MAX_DRIFT)
    }

    /// A bound on the relative error of so many roundings, and of those that apply it.
    #[inline]
    pub fn slack(&self, roundings: f64) -> T {
        self.rounded_unit.scaled(1.002 * (roundings + 2.0))
    }

    /// An upper bound for a value that is not negative, and was computed as `value`. It is 0 only if that is.
    #[inline]
    pub fn up(&self, value: &T, slack: &T) -> T {
        self.raised(value.plus(&value.times(slack)))
    }

    #[inline]
    pub fn down(&self, value: &T, slack: &T) -> T {
        self.lowered(value.minus(&value.times(slack)))
    }

    /// Keeps a number that is not negative clear of underflow, by raising it.
    #[inline]
    pub fn raised(&self, value: T) -> T {
        if value.is_zero() { value } else { value.greater(&self.tiny) }
    }

    /// The same by lowering it. A negative number becomes 0.
    #[inline]
    pub fn lowered(&self, value: T) -> T {
        if value < self.tiny { T::zero() } else { value }
    }

    /// Whether a bound is a number that later operations can rely on.
    #[inline]
    pub fn is_in_range(&self, value: &T) -> bool {
        *value <= self.huge
    }

    /// The value that the direction prefers.
    #[inline]
    pub fn best(&self, a: T, b: &T) -> T {
        if self.direction == Direction::Max { a.greater(b) } else { a.lesser(b) }
    }

    /// How much the direction prefers `a` to `b`.
    #[inline]
    pub fn advantage(&self, a: &T, b: &T) -> T {
        if self.direction == Direction::Max { a.minus(b) } else { b.minus(a) }
    }

    /// The bytes of so many numbers and 32-bit indices.
    pub fn bytes(&self, numbers: usize, indices: usize) -> usize {
        let heap = match std::mem::needs_drop::<T>() {
            true if self.is_exact() => Fraction::BITS as usize / 16,
            true => self.bits as usize / 8 + 24,
            false => 0,
        };
        numbers.saturating_mul(size_of::<T>() + heap).saturating_add(indices * size_of::<u32>())
    }

    pub fn reserve(&self, numbers: usize, indices: usize) -> Result<Lease> {
        self.resources.reserve(self.bytes(numbers, indices))
    }

    /// Calls `fill` on the pieces of `results`, each with the index of its start. Threads share the pieces if the pass
    /// reads enough `entries`.
    #[inline]
    pub fn fill<R: Send>(
        &self,
        results: &mut [R],
        entries: usize,
        fill: impl Fn(usize, &mut [R]) + Sync,
    ) -> Result<()> {
        if entries < PARALLEL_ENTRIES || !self.resources.start_threads() {
            fill(0, results);
            return Ok(());
        }
        let size = results.len().div_ceil(4 * self.resources.threads()).max(1);
        self.resources.install(|| {
            results.par_chunks_mut(size).enumerate().for_each(|(index, piece)| fill(index * size, piece))
        })
    }
}

/// An upper bound on the size of a number.
pub(super) fn size<T: Real>(value: &T) -> Magnitude {
    Magnitude::of_float(&value.to_float())
}

/// The greatest of some numbers that are not negative, or 0.
pub(super) fn greatest<'a, T: Real>(values: impl IntoIterator<Item = &'a T>) -> T {
    values.into_iter().fold(T::zero(), T::greater)
}

/// A number between 0 and 1 that looks random, and is the same on every run.
pub(super) fn scattered(index: usize) -> f64 {
    let mixed = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mixed = (mixed ^ mixed >> 31).wrapping_mul(0xD6E8_FEB8_6659_FD93);
    ((mixed ^ mixed >> 29).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 11) as f64 / (1_u64 << 53) as f64
}

/// Σ weight · x(column). A long row has four partial sums, so that its additions need not wait for one another.
#[inline(always)]
pub(super) fn dot<T: Real>(weights: &[T], columns: &[u32], x: &[T]) -> T {
    let term = |(weight, &column): (&T, &u32)| weight.times(&x[column as usize]);
    if weights.len() < 8 {
        return weights
            .iter()
            .zip(columns)
            .map(term)
            .reduce(|sum, term| sum.plus(&term))
            .unwrap_or_else(T::zero);
    }
    let (weights, columns) = (weights.chunks_exact(4), columns.chunks_exact(4));
    let rest = weights
        .remainder()
        .iter()
        .zip(columns.remainder())
        .map(term)
        .fold(T::zero(), |sum, term| sum.plus(&term));
    let [a, b, c, d] =
        weights.zip(columns).fold([rest, T::zero(), T::zero(), T::zero()], |sums, (weights, columns)| {
            std::array::from_fn(|lane| sums[lane].plus(&term((&weights[lane], &columns[lane]))))
        });
    a.plus(&b).plus(&c.plus(&d))
}
