//! The leaf type of a file, as a value.

use std::fmt;
use std::ops::RangeInclusive;

use crate::limits::MAX_PRECISION;
use crate::values::{Scalar, Value, arithmetic};

/// One of the types that implement [`Value`].
///
/// ```
/// use spinney::{num_complex::Complex32, saved::LeafType};
///
/// assert_eq!(LeafType::of::<Complex32>(), LeafType::Complex32);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LeafType {
    /// `f32`.
    F32 = 1,
    /// `f64`.
    F64 = 2,
    /// [`rug::Float`].
    Float = 3,
    /// [`num_complex::Complex32`].
    Complex32 = 4,
    /// [`num_complex::Complex64`].
    Complex64 = 5,
    /// [`rug::Complex`].
    Complex = 6,
    /// [`rug::Rational`].
    Rational = 7,
}

impl LeafType {
    /// The leaf type that stands for `V`.
    pub fn of<V: Value>() -> Self {
        match (V::Part::PRECISION, arithmetic::is_complex::<V>()) {
            (Some(0), _) => Self::Rational,
            (Some(f32::MANTISSA_DIGITS), false) => Self::F32,
            (Some(f32::MANTISSA_DIGITS), true) => Self::Complex32,
            (Some(_), false) => Self::F64,
            (Some(_), true) => Self::Complex64,
            (None, false) => Self::Float,
            (None, true) => Self::Complex,
        }
    }

    /// The discriminants are the codes in a file.
    pub(super) fn from_code(code: u32) -> Option<Self> {
        [Self::F32, Self::F64, Self::Float, Self::Complex32, Self::Complex64, Self::Complex, Self::Rational]
            .into_iter()
            .find(|&leaf_type| leaf_type as u32 == code)
    }

    pub(super) fn precisions(self) -> RangeInclusive<u32> {
        match self {
            Self::F32 | Self::Complex32 => f32::MANTISSA_DIGITS..=f32::MANTISSA_DIGITS,
            Self::F64 | Self::Complex64 => f64::MANTISSA_DIGITS..=f64::MANTISSA_DIGITS,
            Self::Float | Self::Complex => 2..=MAX_PRECISION,
            Self::Rational => 0..=0,
        }
    }
}

/// The name of the type in Rust.
impl fmt::Display for LeafType {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::Float => "rug::Float",
            Self::Complex32 => "Complex32",
            Self::Complex64 => "Complex64",
            Self::Complex => "rug::Complex",
            Self::Rational => "rug::Rational",
        })
    }
}
