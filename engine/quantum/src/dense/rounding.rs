//! The terms of the error bounds, as `docs/dense.md` derives them.

use spinney_core::Magnitude;

use super::array::MAX_BITS;
use super::entry::{Entry, Real};

/// The relative error of `count` operations in a row that each have the relative error `each`.
pub(super) fn compound(each: Magnitude, count: u32) -> Magnitude {
    (0..count).fold(Magnitude::ZERO, |sum, _| sum + each + sum * each)
}

/// A sum of `terms` complex products is off by at most this times the sum of their moduli, plus underflow.
pub(super) fn dot_error<V: Entry>(terms: u32, precision: u32) -> Magnitude {
    let unit = Magnitude::power_of_two(-i64::from(V::Real::MACHINE_BITS.unwrap_or(precision)));
    // The nearest double to √2 lies above it.
    Magnitude::new(std::f64::consts::SQRT_2) * compound(unit, 2 * terms)
}

/// Bounds the Euclidean length of what one step can lose to underflow in the largest array.
pub(super) fn underflow<V: Entry>() -> Magnitude {
    Magnitude::power_of_two(V::Real::LEAST_EXPONENT + i64::from(MAX_BITS / 2) + 3)
}

/// Bounds the Euclidean length of each of the `lists`, which have up to four entries.
pub(super) fn longest<'a, V: Entry>(lists: impl Iterator<Item = &'a [V]>) -> Magnitude {
    let mut largest = Default::default();
    for list in lists {
        let mut sum = <V::Real as Real>::Square::default();
        for [re, im] in list.iter().map(V::split) {
            if !(re.is_number() && im.is_number()) {
                return Magnitude::INFINITY;
            }
            sum = sum + (re.square() + im.square());
        }
        if sum > largest {
            largest = sum;
        }
    }
    // A square is rounded at most five times on its way into the sum, and eight of them may underflow.
    V::Real::root(largest) * Magnitude::new(1.0 + 2.0 * f64::EPSILON) + Magnitude::power_of_two(-835)
}
