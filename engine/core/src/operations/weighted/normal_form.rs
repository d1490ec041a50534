//! The normal form of a node's two weights: their squared moduli add up to 1, and one of them, the *pivot*,
//! is real and positive.
//!
//! No bound depends on how well this file computes. The length of a pair is checked before it is stored, and
//! callers measure how far their results are from the weights that they started with.

use crate::accuracy::Magnitude;
use crate::tables::Pivot;
use crate::values::arithmetic::{self, SizeOf};
use crate::values::{Scalar, Size, Value};

/// The squared moduli of a stored pair add up to within 2 to this power units of roundoff from 1.
const TOLERANCE_BITS: i64 = 5;
/// The second weight is the pivot if the first is at most this share of it. Equal moduli are the commonest
/// case, so a switch there would let rounding split equal nodes. This number is near no common ratio.
const SWITCH: f64 = 0.6083;
/// Between this modulus and its reciprocal, squares stay far inside the range of an `f32`.
const SAFE: f64 = 1e-9;

/// A bound on the length of any node over `variables` variables.
pub(crate) fn length_factor(precision: u32, variables: u32) -> Magnitude {
    // Each level multiplies the length by at most √(1 + 2t) ≤ 1 + t.
    let level = Magnitude::ONE + Magnitude::power_of_two(TOLERANCE_BITS - 1 - i64::from(precision));
    let square_and_multiply = |power: Magnitude, bit: u32| {
        if variables >> bit & 1 == 1 { power * power * level } else { power * power }
    };
    (0..u32::BITS - variables.leading_zeros()).rev().fold(Magnitude::ONE, square_and_multiply)
}

/// The tolerance on the squared length of a stored pair.
pub(super) fn tolerance<V: Value>(precision: u32) -> SizeOf<V> {
    Magnitude::power_of_two(TOLERANCE_BITS - i64::from(precision)).into()
}

/// Which of two weights with these moduli is the pivot.
#[inline]
pub(super) fn pivot_side<S: Size>([first, second]: [S; 2]) -> usize {
    usize::from(first <= second * S::of(SWITCH))
}

/// Whether `pivot` is real and positive, and the exact squared length of the pair is within `tolerance` of 1.
#[inline(always)]
pub(super) fn is_normal<V: Value>(pivot: &V, other: &V, tolerance: SizeOf<V>) -> bool {
    let precision = pivot.re().precision();
    if !arithmetic::is_real(pivot) || pivot.re().is_zero() || pivot.re().is_negative() {
        return false;
    }
    let ((a, a_slack), (b, b_slack)) = (arithmetic::square(pivot), arithmetic::square(other));
    let (sum, sum_slack) = a.sum(&b);
    let (excess, slack) = sum.sum(&Scalar::small(-1, precision));
    excess.size() + V::Part::size_of_slack(a_slack + b_slack + sum_slack + slack) <= tolerance
}

/// The pivot of a pair that may be stored as it is, if it may.
pub(crate) fn pivot_of_normal<V: Value>(weights: &[V; 2], precision: u32) -> Option<Pivot> {
    // A pair at the switch may have been rounded across it.
    let preferred = pivot_side(weights.each_ref().map(arithmetic::size));
    let fits = |&side: &usize| is_normal(&weights[side], &weights[1 - side], tolerance::<V>(precision));
    [preferred, 1 - preferred].into_iter().find(fits).map(|side| [Pivot::Low, Pivot::High][side])
}

/// Nearly `other` / `pivot`. It is `None` if that is large, as it can be for weights so near underflow that
/// their sizes did not tell which is the pivot.
#[inline(always)]
pub(super) fn ratio<V: Value>(pivot: &V, other: &V) -> Option<V> {
    let ratio = if arithmetic::is_real(pivot) {
        arithmetic::quotient(other, pivot.re()).value
    } else if let Some((pivot, other, _)) = rescaled(pivot, other) {
        return ratio(&pivot, &other);
    } else {
        let turned = arithmetic::product(other, &arithmetic::conjugate(pivot.clone())).value;
        arithmetic::quotient(&turned, &arithmetic::square(pivot).0).value
    };
    (arithmetic::size(&ratio) <= Size::of(4.0)).then_some(ratio)
}

/// A factor and a pair of about length 1, whose product is nearly (`pivot`, `other`).
#[inline(always)]
pub(super) fn normalised<V: Value>(pivot: &V, other: &V) -> (V, [V; 2]) {
    if let Some((pivot, other, exponent)) = rescaled(pivot, other) {
        let (factor, pair) = normalised(&pivot, &other);
        return (arithmetic::shifted(&factor, exponent).value, pair);
    }
    let square = arithmetic::square(pivot).0;
    let (modulus, length) = (square.root(), square.sum(&arithmetic::square(other).0).0.root());
    let phase = arithmetic::quotient(pivot, &modulus).value;
    let turned = arithmetic::product(other, &arithmetic::conjugate(phase.clone())).value;
    let first = V::from_parts(modulus.quotient(&length).0, || Scalar::small(0, length.precision()));
    (arithmetic::multiple(&phase, &length).value, [first, arithmetic::quotient(&turned, &length).value])
}

/// The two divided by 2^e, and e, if the square of the finite `pivot` could overflow or underflow.
#[inline]
fn rescaled<V: Value>(pivot: &V, other: &V) -> Option<(V, V, i64)> {
    let size = pivot.re().size() + pivot.im().map_or_else(Default::default, Scalar::size);
    if (Size::of(SAFE)..=Size::of(1.0 / SAFE)).contains(&size) {
        return None;
    }
    let exponent = i64::from(pivot.magnitude().parts()?.1);
    Some((arithmetic::shifted(pivot, -exponent).value, arithmetic::shifted(other, -exponent).value, exponent))
}
