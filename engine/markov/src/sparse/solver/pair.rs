//! Double-double arithmetic, which is about ten times as fast as MPFR at the same precision.
//!
//! The algorithms are numbers 6, 12 and 17 of Joldes, Muller and Popescu, "Tight and rigorous error bounds for basic
//! building blocks of double-word arithmetic" (2017). They prove relative errors of at most 3, 5 and 15 times 2^-106,
//! apart from terms of higher order, so 2^-100 covers each.

use rug::{Float, Rational};
use spinney_core::Magnitude;

use super::real::Real;
use crate::check::PAIR_BITS;

/// The sum of two doubles, of which the first is that sum rounded. Pairs therefore compare as their fields do.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Pair(f64, f64);

#[inline]
fn exact_sum(a: f64, b: f64) -> Pair {
    let sum = a + b;
    let share = sum - b;
    Pair(sum, (a - share) + (b - (sum - share)))
}

/// The same where `a` is not smaller than `b`.
#[inline]
fn ordered_sum(a: f64, b: f64) -> Pair {
    let sum = a + b;
    Pair(sum, b - (sum - a))
}

impl Real for Pair {
    type Wide = Float;
    const EXPONENT: i32 = f64::EXPONENT;

    fn unit(_: u32) -> Magnitude {
        Magnitude::power_of_two(-i64::from(PAIR_BITS))
    }

    #[inline]
    fn zero() -> Self {
        Self(0.0, 0.0)
    }

    fn of_rational(value: &Rational, bits: u32) -> Self {
        Self::of_float(&Float::with_val(128, value), bits)
    }

    fn of_float(value: &Float, _: u32) -> Self {
        let high = value.to_f64();
        ordered_sum(high, Float::with_val(53, value - high).to_f64())
    }

    fn to_float(&self) -> Float {
        let [high, low] = [self.0, self.1].map(|part| Float::with_val(53, part));
        let gap = high.get_exp().zip(low.get_exp()).map_or(0, |(high, low)| high.abs_diff(low));
        Float::with_val(gap + 54, &high + &low)
    }

    #[inline]
    fn to_f64(&self) -> f64 {
        self.0
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        let (high, low) = (exact_sum(self.0, other.0), exact_sum(self.1, other.1));
        let sum = ordered_sum(high.0, high.1 + low.0);
        ordered_sum(sum.0, low.1 + sum.1)
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self.plus(&Self(-other.0, -other.1))
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        let high = self.0 * other.0;
        let cross = self.1.mul_add(other.0, self.0.mul_add(other.1, self.1 * other.1));
        ordered_sum(high, self.0.mul_add(other.0, -high) + cross)
    }

    #[inline]
    fn over(&self, other: &Self) -> Self {
        let high = self.0 / other.0;
        let back = other.scaled(high);
        ordered_sum(high, ((self.0 - back.0) + (self.1 - back.1)) / other.0)
    }

    #[inline]
    fn scaled(&self, factor: f64) -> Self {
        let high = self.0 * factor;
        ordered_sum(high, self.1.mul_add(factor, self.0.mul_add(factor, -high)))
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn every_operation_is_within_the_unit() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..20_000 {
            let high: f64 = random.random_range(-2.0..2.0);
            // Every other case cancels almost completely.
            let other = if random.random() { high } else { random.random_range(-9.0..9.0) };
            let [a, b] = [high, other].map(|high| exact_sum(high, high * random.random_range(-1e-16..1e-16)));
            let [x, y] = [a, b].map(|pair| pair.to_rational().unwrap());
            let exact = [x.clone() + &y, x.clone() - &y, x.clone() * &y, x / y];
            for (result, exact) in [a.plus(&b), a.minus(&b), a.times(&b), a.over(&b)].iter().zip(exact) {
                let error = (result.to_rational().unwrap() - &exact).abs();
                assert!(error << PAIR_BITS <= exact.abs(), "{a:?} {b:?}");
            }
        }
    }
}
