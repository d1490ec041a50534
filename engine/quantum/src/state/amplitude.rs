//! One amplitude, and its decimal form.

use num_complex::Complex64;
use rug::Float;
use spinney_core::accuracy::to_decimal;
use spinney_core::with_default_floats;

/// An amplitude of a [`State`](crate::State), with all its bits. It may lie far below a double's range.
///
/// ```
/// use spinney::quantum::{Circuit, Options};
///
/// let state = Circuit::from_qasm("qreg q[2400]; U(pi/2, 0, 0) q;")?.simulate(&Options::new())?;
/// let amplitude = state.amplitude(&"0".repeat(2400))?;
/// assert!(amplitude.to_decimal()[0].ends_with("e-362"));
/// assert_eq!(amplitude.to_complex64().re, 0.0);
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Amplitude(rug::Complex);

impl Amplitude {
    pub(super) fn new(value: rug::Complex) -> Self {
        Self(value)
    }

    /// The value, at the precision of the state.
    pub fn value(&self) -> &rug::Complex {
        &self.0
    }

    /// The nearest pair of doubles. No bound covers this rounding, or its underflow.
    pub fn to_complex64(&self) -> Complex64 {
        with_default_floats(|| Complex64::new(self.0.real().to_f64(), self.0.imag().to_f64()))
    }

    /// The squared modulus, to 53 bits.
    pub fn probability(&self) -> Float {
        with_default_floats(|| Float::with_val(53, self.0.norm_ref()))
    }

    /// The real and the imaginary part, such as `-0.5` and `8.6736173798840355e-19`, with enough digits
    /// to read the same bits back. [`State::decimal_error`](crate::State::decimal_error) covers them.
    pub fn to_decimal(&self) -> [String; 2] {
        [self.0.real(), self.0.imag()].map(to_decimal)
    }
}
