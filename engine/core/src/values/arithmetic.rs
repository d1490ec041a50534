//! Real and complex arithmetic, written once over the parts of a value.
//!
//! Each result comes with a bound on its error. For a complex result that is the sum of the bounds
//! of its parts, which is at least the modulus of the error.

use rug::Rational;

use super::grid::Grid;
use super::scalar::Scalar;
use super::size::Size;
use super::value::{Parts, Value};
use crate::accuracy::{Coarse, Magnitude};

/// Some work, such as conversion to a rational, takes time that grows with a value's binary exponent. Up to
/// this exponent it is still quick.
pub(crate) const MODERATE_EXPONENT: u32 = 1 << 16;

/// A bound on a rounding error, in the form that the scalars of `V` use.
type Slack<V> = <<V as Parts>::Part as Scalar>::Slack;
/// The type in which moduli and errors of `V` are bounded.
pub(crate) type SizeOf<V> = <<V as Parts>::Part as Scalar>::Size;
type Computed<V> = (<V as Parts>::Part, Slack<V>);

/// A computed value and a bound on its rounding error.
pub(crate) struct Rounded<V: Value> {
    pub value: V,
    slack: Slack<V>,
}

impl<V: Value> Rounded<V> {
    #[inline]
    pub fn exact(value: V) -> Self {
        Self { value, slack: Default::default() }
    }

    /// `im` must be present exactly if the type is complex.
    #[inline]
    fn from_parts((re, slack): Computed<V>, im: Option<Computed<V>>) -> Self {
        match im {
            Some((im, more)) => Self { value: V::from_parts(re, || im), slack: slack + more },
            None => Self { value: V::from_parts(re, || unreachable!("the type is real")), slack },
        }
    }

    #[inline]
    pub fn error(&self) -> Coarse {
        self.slack.into()
    }

    /// The same bound as [`Self::error`], in the form that weighted diagrams use.
    #[inline]
    pub fn error_size(&self) -> SizeOf<V> {
        V::Part::size_of_slack(self.slack)
    }

    /// A bound on the distance between the exact result and `other`.
    #[inline(always)]
    pub fn distance_to(self, other: &V) -> SizeOf<V> {
        let gap = Self { value: negated(self.value), slack: self.slack }.plus(&Self::exact(other.clone()));
        size(&gap.value) + gap.error_size()
    }

    #[inline]
    pub fn plus(&self, other: &Self) -> Self {
        let sum = sum(&self.value, &other.value);
        Self { value: sum.value, slack: sum.slack + self.slack + other.slack }
    }

    /// The value as a leaf holds it: at `precision`, and with no sign on a zero part.
    #[inline]
    pub fn canonical(self, precision: u32) -> Self {
        let (re, im) = self.value.into_parts();
        let own = Self::from_parts(re.canonical(precision), im.map(|im| im.canonical(precision)));
        Self { value: own.value, slack: own.slack + self.slack }
    }
}

pub(crate) fn small<V: Value>(value: i8, precision: u32) -> V {
    V::from_parts(Scalar::small(value, precision), || Scalar::small(0, precision))
}

pub(crate) fn is_exact<V: Value>() -> bool {
    V::Part::PRECISION == Some(0)
}

pub(crate) fn is_complex<V: Value>() -> bool {
    small::<V>(0, 2).im().is_some()
}

#[inline]
pub(crate) fn negated<V: Value>(value: V) -> V {
    let (re, im) = value.into_parts();
    Rounded::from_parts((re.negated(), Default::default()), im.map(|im| (im.negated(), Default::default())))
        .value
}

#[inline]
pub(crate) fn conjugate<V: Value>(value: V) -> V {
    let (re, im) = value.into_parts();
    Rounded::from_parts((re, Default::default()), im.map(|im| (im.negated(), Default::default()))).value
}

/// Divides a value by a real `divisor`, which must not be zero.
#[inline]
pub(crate) fn quotient<V: Value>(a: &V, divisor: &V::Part) -> Rounded<V> {
    Rounded::from_parts(a.re().quotient(divisor), a.im().map(|im| im.quotient(divisor)))
}

/// `a` times a real number.
#[inline]
pub(crate) fn multiple<V: Value>(a: &V, factor: &V::Part) -> Rounded<V> {
    Rounded::from_parts(a.re().product(factor), a.im().map(|im| im.product(factor)))
}

/// `a` times 2^`exponent`.
#[inline]
pub(crate) fn shifted<V: Value>(a: &V, exponent: i64) -> Rounded<V> {
    Rounded::from_parts(a.re().shifted(exponent), a.im().map(|im| im.shifted(exponent)))
}

/// The squared modulus.
#[inline]
pub(crate) fn square<V: Value>(a: &V) -> Computed<V> {
    a.im().map_or_else(|| a.re().product(a.re()), |im| Scalar::two_products(a.re(), a.re(), im, im, false))
}

/// The modulus, rounded upwards.
#[inline]
pub(crate) fn size<V: Value>(a: &V) -> SizeOf<V> {
    a.im().map_or_else(|| a.re().size(), |im| a.re().size().hypot(im.size()))
}

#[inline]
pub(crate) fn is_real<V: Value>(value: &V) -> bool {
    value.im().is_none_or(Scalar::is_zero)
}

#[inline]
pub(crate) fn is_zero<V: Value>(value: &V) -> bool {
    value.re().is_zero() && is_real(value)
}

#[inline]
pub(crate) fn is_one<V: Value>(value: &V) -> bool {
    is_real(value) && *value.re() == Scalar::small(1, 2)
}

pub(crate) fn has_precision<V: Value>(value: &V, precision: u32) -> bool {
    value.re().precision() == precision && value.im().is_none_or(|im| im.precision() == precision)
}

#[inline]
pub(crate) fn is_finite<V: Value>(value: &V) -> bool {
    value.re().is_finite() && value.im().is_none_or(Scalar::is_finite)
}

/// Whether each part is zero, or has a binary exponent of at most `limit` either way.
pub(crate) fn has_exponents_within<V: Value>(value: &V, limit: u32) -> bool {
    let fits = |part: &V::Part| {
        part.is_zero()
            || part.magnitude().parts().is_some_and(|(_, exponent)| exponent.unsigned_abs() <= limit)
    };
    fits(value.re()) && value.im().is_none_or(fits)
}

#[inline]
pub(crate) fn sum<V: Value>(a: &V, b: &V) -> Rounded<V> {
    Rounded::from_parts(a.re().sum(b.re()), a.im().zip(b.im()).map(|(a, b)| a.sum(b)))
}

#[inline(always)]
pub(crate) fn product<V: Value>(a: &V, b: &V) -> Rounded<V> {
    let (a_re, b_re) = (a.re(), b.re());
    let Some((a_im, b_im)) = a.im().zip(b.im()) else {
        return Rounded::from_parts(a_re.product(b_re), None);
    };
    // A purely real or purely imaginary factor costs one rounding in each part, and none if it is ±1 or ±i.
    // The cases are symmetric, so the bound does not depend on the order of the operands.
    let negated = |(value, slack): Computed<V>| (value.negated(), slack);
    let (re, im) = if a_im.is_zero() {
        (a_re.product(b_re), a_re.product(b_im))
    } else if b_im.is_zero() {
        (a_re.product(b_re), a_im.product(b_re))
    } else if a_re.is_zero() {
        (negated(a_im.product(b_im)), a_im.product(b_re))
    } else if b_re.is_zero() {
        (negated(a_im.product(b_im)), a_re.product(b_im))
    } else {
        (
            Scalar::two_products(a_re, b_re, a_im, b_im, true),
            Scalar::two_products(a_re, b_im, a_im, b_re, false),
        )
    };
    Rounded::from_parts(re, Some(im))
}

/// a·x + b·y.
#[inline]
pub(crate) fn combination<V: Value>(a: &V, x: &V, b: &V, y: &V) -> Rounded<V> {
    if !(is_real(a) && is_real(b)) {
        return product(a, x).plus(&product(b, y));
    }
    let part = |x, y| Scalar::two_products(a.re(), x, b.re(), y, false);
    Rounded::from_parts(part(x.re(), y.re()), x.im().zip(y.im()).map(|(x, y)| part(x, y)))
}

#[inline]
pub(crate) fn are_clearly_apart<V: Value>(a: &V, b: &V, grid: &Grid) -> bool {
    a.re().is_clearly_apart(b.re(), grid)
        || a.im().zip(b.im()).is_some_and(|(a, b)| a.is_clearly_apart(b, grid))
}

/// A bound on the distance between `a` and `b`, if the exact distance is at most `delta`.
#[inline]
pub(crate) fn within<V: Value>(a: &V, b: &V, delta: Magnitude) -> Option<Magnitude> {
    let distance = a.distance(b);
    if distance <= delta {
        return Some(distance);
    }
    let borderline = distance <= delta + delta.times_power_of_two(-40);
    (borderline && is_exactly_within(a, b, delta)).then_some(delta)
}

/// Decides a borderline distance in exact rationals. Values whose exponents are too large for that count as
/// apart, since it is always safe not to merge.
#[cold]
fn is_exactly_within<V: Value>(a: &V, b: &V, delta: Magnitude) -> bool {
    if !(has_exponents_within(a, MODERATE_EXPONENT) && has_exponents_within(b, MODERATE_EXPONENT)) {
        return false;
    }
    let square = |a: &V::Part, b: &V::Part| (a.to_rational() - b.to_rational()).square();
    let im = a.im().zip(b.im()).map_or_else(Rational::new, |(a, b)| square(a, b));
    square(a.re(), b.re()) + im <= Scalar::to_rational(&delta.to_float()).square()
}
