//! The trait of leaf values, and the view of a value as one or two real numbers.

use std::fmt::Debug;

use num_complex::Complex;
use rug::{Float, Rational};

use super::scalar::Scalar;
use super::text;
use crate::accuracy::Magnitude;
use crate::limits::MAX_PRECISION;
use crate::resources::with_default_floats;

/// A type that leaves can hold: `f32`, `f64`, [`rug::Float`], and their complex forms
/// [`Complex32`](num_complex::Complex32), [`Complex64`](num_complex::Complex64) and
/// [`rug::Complex`], or the exact [`rug::Rational`]. The trait is sealed, because the error bounds
/// rest on its arithmetic.
///
/// ```
/// use spinney::{Magnitude, Value, num_complex::Complex64};
///
/// let modulus = Complex64::new(3.0, -4.0).magnitude();
/// assert!(Magnitude::new(5.0) <= modulus && modulus < Magnitude::new(5.000001));
/// ```
pub trait Value: Parts + Clone + Debug + PartialEq + Send + Sync + 'static {
    /// The value nearest to `value`. Real types take its real part. Only rug's types use `precision`.
    /// A rational has no NaN or infinity, and is 0 for those.
    fn from_complex(value: &rug::Complex, precision: u32) -> Self {
        with_default_floats(|| {
            let round = |part| Self::Part::from_float(part, precision.clamp(1, MAX_PRECISION));
            Self::from_parts(round(value.real()), || round(value.imag()))
        })
    }

    /// The value nearest to `value`. Only rug's types use `precision`.
    fn from_rational(value: &Rational, precision: u32) -> Self {
        with_default_floats(|| {
            let precision = precision.clamp(1, MAX_PRECISION);
            Self::from_parts(Self::Part::from_rational(value, precision), || Self::Part::small(0, precision))
        })
    }

    /// The value as a rug complex number of its own precision, exactly. A rational is rounded to 256 bits.
    fn to_complex(&self) -> rug::Complex {
        with_default_floats(|| {
            let re = self.re().to_float();
            let im = self.im().map_or_else(|| Float::new(re.prec()), Scalar::to_float);
            (re, im).into()
        })
    }

    /// The modulus, rounded upwards.
    #[inline]
    fn magnitude(&self) -> Magnitude {
        with_default_floats(|| {
            let re = self.re().magnitude();
            self.im().map_or(re, |im| re.hypot(im.magnitude()))
        })
    }

    /// The modulus of the difference, rounded upwards by at most a few parts in 2^52.
    #[inline]
    fn distance(&self, other: &Self) -> Magnitude {
        with_default_floats(|| {
            let re = self.re().distance(other.re());
            self.im().zip(other.im()).map_or(re, |(a, b)| re.hypot(a.distance(b)))
        })
    }

    /// The memory that the value owns outside itself, with the allocator's overhead.
    fn allocated_bytes(&self) -> usize {
        self.re().heap_bytes() + self.im().map_or(0, Scalar::heap_bytes)
    }

    /// The value as a drawing shows it: a rational in full, and each part of any other to six digits.
    fn to_label(&self) -> String {
        with_default_floats(|| text::short(self.re(), self.im()))
    }
}

impl<V: Parts + Clone + Debug + PartialEq + Send + Sync + 'static> Value for V {}

/// A value as one or two scalars. Outside code cannot name this trait, which seals [`Value`].
pub trait Parts: Sized {
    type Part: Scalar;

    fn re(&self) -> &Self::Part;

    /// The imaginary part, or `None` for a real type.
    fn im(&self) -> Option<&Self::Part>;

    /// Makes a value from its parts. A real type does not call `im`.
    fn from_parts(re: Self::Part, im: impl FnOnce() -> Self::Part) -> Self;

    fn into_parts(self) -> (Self::Part, Option<Self::Part>);
}

macro_rules! real_parts {
    ($($real:ty),*) => {$(
        impl Parts for $real {
            type Part = Self;

            #[inline]
            fn re(&self) -> &Self {
                self
            }

            #[inline]
            fn im(&self) -> Option<&Self> {
                None
            }

            #[inline]
            fn from_parts(re: Self, _: impl FnOnce() -> Self) -> Self {
                re
            }

            #[inline]
            fn into_parts(self) -> (Self, Option<Self>) {
                (self, None)
            }
        }
    )*};
}

real_parts!(f32, f64, Float, Rational);

impl<T: Scalar + Copy> Parts for Complex<T> {
    type Part = T;

    #[inline]
    fn re(&self) -> &T {
        &self.re
    }

    #[inline]
    fn im(&self) -> Option<&T> {
        Some(&self.im)
    }

    #[inline]
    fn from_parts(re: T, im: impl FnOnce() -> T) -> Self {
        Self::new(re, im())
    }

    #[inline]
    fn into_parts(self) -> (T, Option<T>) {
        (self.re, Some(self.im))
    }
}

impl Parts for rug::Complex {
    type Part = Float;

    fn re(&self) -> &Float {
        self.real()
    }

    fn im(&self) -> Option<&Float> {
        Some(self.imag())
    }

    fn from_parts(re: Float, im: impl FnOnce() -> Float) -> Self {
        (re, im()).into()
    }

    fn into_parts(self) -> (Float, Option<Float>) {
        let (re, im) = self.into_real_imag();
        (re, Some(im))
    }
}
