//! The real number types that leaves are made of.

use spinney::Value;
use spinney::accuracy::to_decimal;
use spinney::rug::{Float, Rational};

/// A real leaf, or one part of a complex one.
pub(crate) trait Real: Value {
    /// The nearest value to a finite double.
    fn from_double(value: f64, precision: u32) -> Self;
    fn to_double(&self) -> f64;
    /// `None` unless the value is finite.
    fn to_exact(&self) -> Option<Rational>;

    fn to_text(&self) -> String {
        to_decimal(self.to_complex().real())
    }
}

impl Real for f32 {
    fn from_double(value: f64, _: u32) -> Self {
        value as Self
    }

    fn to_double(&self) -> f64 {
        (*self).into()
    }

    fn to_exact(&self) -> Option<Rational> {
        Rational::from_f32(*self)
    }
}

impl Real for f64 {
    fn from_double(value: f64, _: u32) -> Self {
        value
    }

    fn to_double(&self) -> f64 {
        *self
    }

    fn to_exact(&self) -> Option<Rational> {
        Rational::from_f64(*self)
    }
}

impl Real for Float {
    fn from_double(value: f64, precision: u32) -> Self {
        Self::with_val(precision, value)
    }

    fn to_double(&self) -> f64 {
        self.to_f64()
    }

    fn to_exact(&self) -> Option<Rational> {
        self.to_rational()
    }
}

impl Real for Rational {
    fn from_double(value: f64, _: u32) -> Self {
        Self::from_f64(value).unwrap_or_default()
    }

    fn to_double(&self) -> f64 {
        f64::from_rational(self, f64::MANTISSA_DIGITS)
    }

    fn to_exact(&self) -> Option<Rational> {
        Some(self.clone())
    }

    fn to_text(&self) -> String {
        self.to_string()
    }
}
