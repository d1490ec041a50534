//! The leaf types of a state, and the wider types in which gates are multiplied together.

use num_complex::{Complex32, Complex64};
use rug::{Assign, Complex, Float};
use spinney_core::{Magnitude, Value};

use crate::dense::Entry;

/// A part within 2 to this power units of roundoff from 0 or ±1 is taken to be noise around it.
const SNAP_BITS: u32 = 2;

/// A complex type for the leaves of a state.
pub(crate) trait Leaf: Entry {
    type Wide: Wide;

    fn small(value: i8, bits: u32) -> Self;

    /// The value at the leaves' precision, and how far that moved it.
    fn narrow(wide: Self::Wide, precision: u32) -> (Self, Magnitude);
}

/// A complex type for the entries of gates. With u = 2^-`bits`, a product is off by at most √5·u of
/// its modulus, and a sum by u.
pub(crate) trait Wide: Leaf {
    /// The mantissa bits that go with leaves of `precision` bits.
    fn bits(precision: u32) -> u32;

    fn rounded(value: &Complex, bits: u32) -> Self;
    fn is(&self, value: i8) -> bool;
    /// Whether it is ±1 or ±i.
    fn is_unit(&self) -> bool;
    fn conjugate(&self) -> Self;
    fn times(&self, other: &Self) -> Self;
    fn plus(self, other: &Self) -> Self;
    fn times_power_of_two(&mut self, exponent: i32);

    /// Moves parts that are all but 0 or ±1 there, and returns the distance.
    fn snap(&mut self) -> Magnitude;
}

impl Leaf for Complex32 {
    type Wide = Complex64;

    fn small(value: i8, _: u32) -> Self {
        f32::from(value).into()
    }

    fn narrow(wide: Complex64, _: u32) -> (Self, Magnitude) {
        let value = Self::new(wide.re as f32, wide.im as f32);
        (value, wide.distance(&Complex64::new(value.re.into(), value.im.into())))
    }
}

impl Leaf for Complex64 {
    type Wide = Self;

    fn small(value: i8, _: u32) -> Self {
        f64::from(value).into()
    }

    fn narrow(wide: Self, _: u32) -> (Self, Magnitude) {
        (wide, Magnitude::ZERO)
    }
}

impl Leaf for Complex {
    type Wide = Self;

    fn small(value: i8, bits: u32) -> Self {
        Self::with_val(bits, value)
    }

    fn narrow(wide: Self, precision: u32) -> (Self, Magnitude) {
        let value = Self::with_val(precision, &wide);
        let distance = wide.distance(&value);
        (value, distance)
    }
}

impl Wide for Complex64 {
    fn bits(_: u32) -> u32 {
        f64::MANTISSA_DIGITS
    }

    fn rounded(value: &Complex, _: u32) -> Self {
        Self::new(value.real().to_f64(), value.imag().to_f64())
    }

    fn is(&self, value: i8) -> bool {
        *self == f64::from(value).into()
    }

    fn is_unit(&self) -> bool {
        matches!((self.re.abs(), self.im.abs()), (1.0, 0.0) | (0.0, 1.0))
    }

    fn conjugate(&self) -> Self {
        self.conj()
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn plus(self, other: &Self) -> Self {
        self + other
    }

    fn times_power_of_two(&mut self, exponent: i32) {
        *self *= 2f64.powi(exponent);
    }

    fn snap(&mut self) -> Magnitude {
        let mut moved = Magnitude::ZERO;
        for part in [&mut self.re, &mut self.im] {
            let nearest = if part.abs() < 0.5 { 0.0 } else { part.signum() };
            // Exact where it is small: either nothing is subtracted, or the operands are close.
            let distance = (*part - nearest).abs();
            if distance != 0.0 && distance <= f64::EPSILON / 2.0 * f64::from(1 << SNAP_BITS) {
                *part = nearest;
                moved += Magnitude::new(distance);
            }
        }
        moved
    }
}

impl Wide for Complex {
    fn bits(precision: u32) -> u32 {
        precision + 32
    }

    fn rounded(value: &Complex, bits: u32) -> Self {
        Self::with_val(bits, value)
    }

    fn is(&self, value: i8) -> bool {
        self.imag().is_zero() && *self.real() == value
    }

    fn is_unit(&self) -> bool {
        let is = |one: &Float, zero: &Float| zero.is_zero() && *one.as_abs() == 1;
        is(self.real(), self.imag()) || is(self.imag(), self.real())
    }

    fn conjugate(&self) -> Self {
        self.clone().conj()
    }

    fn times(&self, other: &Self) -> Self {
        Self::with_val(self.prec(), self * other)
    }

    fn plus(self, other: &Self) -> Self {
        self + other
    }

    fn times_power_of_two(&mut self, exponent: i32) {
        *self <<= exponent;
    }

    fn snap(&mut self) -> Magnitude {
        let mut moved = Magnitude::ZERO;
        let (re, im) = self.as_mut_real_imag();
        for part in [re, im] {
            let nearest = part.to_f64().round() as i32;
            let distance = Value::distance(part, &Float::with_val(2, nearest));
            // The guard bits make room for far more noise than a double's entries may have.
            if distance <= Magnitude::power_of_two(i64::from(SNAP_BITS + 16) - i64::from(part.prec())) {
                part.assign(nearest);
                moved += distance;
            }
        }
        moved
    }
}

/// Small integers as complex numbers of that many bits.
pub(crate) fn integers<V: Leaf, const N: usize>(values: [i8; N], bits: u32) -> [V; N] {
    values.map(|value| V::small(value, bits))
}

/// Rounds a 2×2 block to the leaves' precision. The Frobenius norm of the change bounds its spectral norm.
pub(crate) fn narrow_block<V: Leaf>(block: [V::Wide; 4], precision: u32) -> ([V; 4], Magnitude) {
    let mut moved = Magnitude::ZERO;
    let block = block.map(|wide| {
        let (value, distance) = V::narrow(wide, precision);
        moved = moved.hypot(distance);
        value
    });
    (block, moved)
}
