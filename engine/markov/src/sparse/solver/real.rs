//! The number types that the solver works in.

use std::cmp::Ordering;

use rug::{Float, Rational};
use spinney_core::Magnitude;

/// Real numbers whose operations have a small relative error, as long as nothing overflows or underflows.
pub(crate) trait Real: Clone + PartialOrd + Send + Sync + 'static {
    /// A type for sums that cancel.
    type Wide: Real;

    /// Every bound that is not 0 lies within 2^±`EXPONENT`, and every weight and reward within 2^±(3/8 `EXPONENT`). The
    /// operations that prove a bound then stay far from the ends of the type's range.
    const EXPONENT: i32;

    /// The relative error of one operation or conversion, if `bits` bits were asked for.
    fn unit(bits: u32) -> Magnitude;

    fn zero() -> Self;

    fn of_rational(value: &Rational, bits: u32) -> Self;

    fn of_float(value: &Float, bits: u32) -> Self;

    fn narrowed(wide: &Self::Wide, bits: u32) -> Self {
        Self::of_float(&wide.to_float(), bits)
    }

    /// The exact value, unless it is not finite.
    fn to_rational(&self) -> Option<Rational> {
        self.to_float().to_rational()
    }

    /// The exact value, except that a fraction is rounded.
    fn to_float(&self) -> Float;

    fn to_f64(&self) -> f64 {
        self.to_float().to_f64()
    }

    fn plus(&self, other: &Self) -> Self;

    fn minus(&self, other: &Self) -> Self;

    fn times(&self, other: &Self) -> Self;

    fn over(&self, other: &Self) -> Self;

    fn scaled(&self, factor: f64) -> Self;

    #[inline]
    fn is_zero(&self) -> bool {
        *self == Self::zero()
    }

    #[inline]
    fn abs(&self) -> Self {
        if *self < Self::zero() { self.scaled(-1.0) } else { self.clone() }
    }

    /// The greater of two numbers. It is NaN if `self` is.
    #[inline]
    fn greater(self, other: &Self) -> Self {
        if *other > self { other.clone() } else { self }
    }

    #[inline]
    fn lesser(self, other: &Self) -> Self {
        if *other < self { other.clone() } else { self }
    }
}

impl Real for f64 {
    type Wide = super::pair::Pair;
    const EXPONENT: i32 = 400;

    fn unit(_: u32) -> Magnitude {
        Magnitude::power_of_two(-53)
    }

    #[inline]
    fn zero() -> Self {
        0.0
    }

    fn of_rational(value: &Rational, _: u32) -> Self {
        Float::with_val(53, value).to_f64()
    }

    fn of_float(value: &Float, _: u32) -> Self {
        value.to_f64()
    }

    fn narrowed(wide: &Self::Wide, _: u32) -> Self {
        wide.to_f64()
    }

    fn to_float(&self) -> Float {
        Float::with_val(53, self)
    }

    #[inline]
    fn to_f64(&self) -> f64 {
        *self
    }

    #[inline]
    fn plus(&self, other: &Self) -> Self {
        self + other
    }

    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self - other
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        self * other
    }

    #[inline]
    fn over(&self, other: &Self) -> Self {
        self / other
    }

    #[inline]
    fn scaled(&self, factor: f64) -> Self {
        self * factor
    }

    #[inline]
    fn abs(&self) -> Self {
        f64::abs(*self)
    }
}

/// Every value but 0 has the working precision, and a result has that of its more precise operand.
impl Real for Float {
    type Wide = Self;
    const EXPONENT: i32 = 1 << 20;

    fn unit(bits: u32) -> Magnitude {
        Magnitude::power_of_two(-i64::from(bits))
    }

    fn zero() -> Self {
        Self::new(1)
    }

    fn of_rational(value: &Rational, bits: u32) -> Self {
        Self::with_val(bits, value)
    }

    fn of_float(value: &Float, bits: u32) -> Self {
        Self::with_val(bits, value)
    }

    fn to_float(&self) -> Float {
        self.clone()
    }

    fn plus(&self, other: &Self) -> Self {
        Self::with_val(self.prec().max(other.prec()), self + other)
    }

    fn minus(&self, other: &Self) -> Self {
        Self::with_val(self.prec().max(other.prec()), self - other)
    }

    fn times(&self, other: &Self) -> Self {
        Self::with_val(self.prec().max(other.prec()), self * other)
    }

    fn over(&self, other: &Self) -> Self {
        Self::with_val(self.prec().max(other.prec()), self / other)
    }

    fn scaled(&self, factor: f64) -> Self {
        self.clone() * factor
    }

    fn is_zero(&self) -> bool {
        Float::is_zero(self)
    }
}

/// An exact number, or `None` once a result has grown too long. That spreads to every result that depends on it.
#[derive(Clone)]
pub(crate) struct Fraction(Option<Rational>);

impl Fraction {
    pub const BITS: u32 = 1 << 13;

    fn new(value: Rational) -> Self {
        Self(Some(value).filter(|value| {
            value.numer().significant_bits().max(value.denom().significant_bits()) <= Self::BITS
        }))
    }

    fn with(&self, other: &Self, operation: impl FnOnce(&Rational, &Rational) -> Option<Rational>) -> Self {
        self.0.as_ref().zip(other.0.as_ref()).and_then(|(a, b)| operation(a, b)).map_or(Self(None), Self::new)
    }
}

impl PartialEq for Fraction {
    fn eq(&self, other: &Self) -> bool {
        self.0.is_some() && self.0 == other.0
    }
}

impl PartialOrd for Fraction {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.0.as_ref()?.partial_cmp(other.0.as_ref()?)
    }
}

impl Real for Fraction {
    type Wide = Self;
    const EXPONENT: i32 = Self::BITS as i32 - 1;

    fn unit(_: u32) -> Magnitude {
        Magnitude::ZERO
    }

    fn zero() -> Self {
        Self(Some(Rational::new()))
    }

    fn of_rational(value: &Rational, _: u32) -> Self {
        Self::new(value.clone())
    }

    fn of_float(value: &Float, _: u32) -> Self {
        value.to_rational().map_or(Self(None), Self::new)
    }

    fn to_rational(&self) -> Option<Rational> {
        self.0.clone()
    }

    fn to_float(&self) -> Float {
        self.0.as_ref().map_or_else(|| Float::with_val(64, f64::NAN), |value| Float::with_val(64, value))
    }

    fn plus(&self, other: &Self) -> Self {
        self.with(other, |a, b| Some((a + b).into()))
    }

    fn minus(&self, other: &Self) -> Self {
        self.with(other, |a, b| Some((a - b).into()))
    }

    fn times(&self, other: &Self) -> Self {
        self.with(other, |a, b| Some((a * b).into()))
    }

    fn over(&self, other: &Self) -> Self {
        self.with(other, |a, b| (!b.is_zero()).then(|| (a / b).into()))
    }

    fn scaled(&self, factor: f64) -> Self {
        self.times(&Self(Rational::from_f64(factor)))
    }

    fn greater(self, other: &Self) -> Self {
        self.with(other, |a, b| Some(a.max(b).clone()))
    }

    fn lesser(self, other: &Self) -> Self {
        self.with(other, |a, b| Some(a.min(b).clone()))
    }
}
