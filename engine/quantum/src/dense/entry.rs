//! The complex types that an array can hold, and the arithmetic of their parts.

use std::borrow::Borrow;
use std::ops::{Add, AddAssign, SubAssign};

use rug::{Assign, Float};
use spinney_core::{Magnitude, Value};

/// A complex type that an [`Array`](super::Array) can hold.
pub(crate) trait Entry: Value {
    type Real: Real;

    /// The real and the imaginary part.
    fn split(&self) -> [&Self::Real; 2];
    fn join(parts: [Self::Real; 2]) -> Self;
}

/// A part of an [`Entry`]. Each operation rounds to nearest, at the precision of the number that it changes.
pub(crate) trait Real:
    Clone + PartialEq + Send + Sync + for<'a> AddAssign<&'a Self> + for<'a> SubAssign<&'a Self>
{
    /// The mantissa bits of a type that the processor has.
    const MACHINE_BITS: Option<u32>;
    /// An operation that underflows loses at most half of 2 to this power.
    const LEAST_EXPONENT: i64;

    /// A type of 53 bits for sums of squares.
    type Square: Copy + Default + PartialOrd + Add<Output = Self::Square> + Send;
    /// A type of at least 53 bits for sums of products.
    type Sum: Real + Value;

    fn integer(value: i8, precision: u32) -> Self;
    fn equals(&self, value: i8) -> bool;
    fn is_number(&self) -> bool;
    fn approximate(&self) -> f64;
    fn widened(&self) -> impl Borrow<Self::Sum>;
    fn set(&mut self, value: &Self);
    fn set_product(&mut self, a: &Self, b: &Self);

    /// Adds a·b, or subtracts it. Without `FUSED`, the product may be rounded first.
    fn add_product<const FUSED: bool>(&mut self, a: &Self, b: &Self, subtract: bool);

    /// This times 2^`exponent`. It is exact unless it leaves the range, and rounds at most three times.
    fn shift(&self, exponent: i64) -> Self;

    fn square(&self) -> Self::Square;

    /// The square root of a sum of results of [`square`](Self::square).
    fn root(sum: Self::Square) -> Magnitude;
}

/// Machine numbers are scaled by 2 to this power before they are squared. Then the squares of numbers from
/// 2^-811 to 2^187 neither underflow nor overflow, even in a sum over a whole array.
const SQUARE_SHIFT: i64 = 300;

/// 2^`exponent` for an exponent of a normal double.
#[inline(always)]
fn two_to(exponent: i64) -> f64 {
    f64::from_bits(((exponent + 1023) as u64) << 52)
}

macro_rules! machine_entry {
    ($($real:ty),*) => {$(
        impl Entry for num_complex::Complex<$real> {
            type Real = $real;

            #[inline(always)]
            fn split(&self) -> [&$real; 2] {
                [&self.re, &self.im]
            }

            #[inline(always)]
            fn join([re, im]: [$real; 2]) -> Self {
                Self::new(re, im)
            }
        }

        impl Real for $real {
            const MACHINE_BITS: Option<u32> = Some(Self::MANTISSA_DIGITS);
            const LEAST_EXPONENT: i64 = Self::MIN_EXP as i64 - Self::MANTISSA_DIGITS as i64;

            type Square = f64;
            type Sum = f64;

            fn integer(value: i8, _: u32) -> Self {
                value.into()
            }

            fn equals(&self, value: i8) -> bool {
                *self == Self::from(value)
            }

            fn is_number(&self) -> bool {
                self.is_finite()
            }

            fn approximate(&self) -> f64 {
                (*self).into()
            }

            #[inline(always)]
            fn widened(&self) -> impl Borrow<f64> {
                f64::from(*self)
            }

            #[inline(always)]
            fn set(&mut self, value: &Self) {
                *self = *value;
            }

            #[inline(always)]
            fn set_product(&mut self, a: &Self, b: &Self) {
                *self = a * b;
            }

            #[inline(always)]
            fn add_product<const FUSED: bool>(&mut self, a: &Self, b: &Self, subtract: bool) {
                let a = if subtract { -a } else { *a };
                *self = if FUSED { a.mul_add(*b, *self) } else { a * b + *self };
            }

            fn shift(&self, exponent: i64) -> Self {
                // Three factors in the range of a double take any number out of it.
                let exponent = exponent.clamp(-3000, 3000);
                let third = two_to(exponent / 3);
                (self.approximate() * third * third * two_to(exponent / 3 + exponent % 3)) as Self
            }

            #[inline(always)]
            fn square(&self) -> f64 {
                let scaled = self.approximate() * two_to(SQUARE_SHIFT);
                scaled * scaled
            }

            fn root(sum: f64) -> Magnitude {
                Magnitude::new(sum).sqrt().times_power_of_two(-SQUARE_SHIFT)
            }
        }
    )*};
}

machine_entry!(f32, f64);

impl Entry for rug::Complex {
    type Real = Float;

    fn split(&self) -> [&Float; 2] {
        [self.real(), self.imag()]
    }

    fn join([re, im]: [Float; 2]) -> Self {
        (re, im).into()
    }
}

impl Real for Float {
    const MACHINE_BITS: Option<u32> = None;
    /// MPFR goes down to about the fourth power of this, but a bound cannot.
    const LEAST_EXPONENT: i64 = -(1 << 28);

    type Square = Magnitude;
    type Sum = Self;

    fn integer(value: i8, precision: u32) -> Self {
        Self::with_val(precision, value)
    }

    fn equals(&self, value: i8) -> bool {
        *self == value
    }

    fn is_number(&self) -> bool {
        self.is_finite()
    }

    fn approximate(&self) -> f64 {
        self.to_f64()
    }

    fn widened(&self) -> impl Borrow<Self> {
        self
    }

    fn set(&mut self, value: &Self) {
        self.assign(value);
    }

    fn set_product(&mut self, a: &Self, b: &Self) {
        self.assign(a * b);
    }

    fn add_product<const FUSED: bool>(&mut self, a: &Self, b: &Self, subtract: bool) {
        if subtract { *self -= a * b } else { *self += a * b }
    }

    fn shift(&self, exponent: i64) -> Self {
        self.clone() << exponent.clamp(i32::MIN.into(), i32::MAX.into()) as i32
    }

    fn square(&self) -> Magnitude {
        let size = Magnitude::of_float(self);
        size * size
    }

    fn root(sum: Magnitude) -> Magnitude {
        sum.sqrt()
    }
}

/// A small whole number as an entry.
pub(super) fn integer<V: Entry>(value: i8, precision: u32) -> V {
    V::join([value, 0].map(|part| V::Real::integer(part, precision)))
}

/// Whether an entry is exactly this whole number.
#[inline]
pub(super) fn equals<V: Entry>(entry: &V, value: i8) -> bool {
    let [re, im] = entry.split();
    re.equals(value) && im.equals(0)
}
