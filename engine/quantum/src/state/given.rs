//! A state from a list of amplitudes.

use num_complex::Complex64;
use spinney_core::{Error, ErrorBound, Magnitude, Resources, Result};

use super::{Description, Factor, Part, State};
use crate::dense::Array;

/// A length may be this far from 1, which admits amplitudes that were once held in single precision.
const LENGTH_TOLERANCE: f64 = 1e-6;
/// Amplitudes whose computed length is this close to 1 are kept bit for bit.
const NOISE: f64 = 4.0 * f64::EPSILON;
/// The computed length is within 2^-47 of the true one. Twice that also covers the noise, or the division.
const ERROR_EXPONENT: i64 = -46;

pub(super) fn state(amplitudes: &[Complex64], resources: &Resources) -> Result<State> {
    let count = amplitudes.len();
    if count < 2 || !count.is_power_of_two() {
        return Err(Error::InvalidArgument(format!("a state needs 2, 4, 8 or 2^n amplitudes, not {count}")));
    }
    if let Some(index) = amplitudes.iter().position(|amplitude| !amplitude.is_finite()) {
        return Err(Error::InvalidArgument(format!("amplitude {index} is not a finite number")));
    }
    let (qubits, precision) = (count.ilog2(), f64::MANTISSA_DIGITS);
    let mut array = Array::zeros(qubits, precision, resources)?;
    array.fill(|index| amplitudes[index])?;
    let [low, high] = array.lengths(0)?;
    let length = low.hypot(high).to_f64();
    if (length - 1.0).abs() > LENGTH_TOLERANCE {
        return Err(Error::InvalidArgument(format!(
            "the amplitudes of a state must have length 1, not {length:.7}"
        )));
    }
    if (length - 1.0).abs() > NOISE {
        array.fill(|index| amplitudes[index] / length)?;
    }
    let description = Description {
        error: ErrorBound::new(Magnitude::power_of_two(ERROR_EXPONENT), Magnitude::ZERO),
        delta: Magnitude::ZERO,
        classical_bits: 0,
        measurements: Vec::new(),
    };
    let factor = Factor { part: Part::Dense(array), qubits: (0..qubits).rev().collect() };
    State::new(vec![factor], description, precision, resources)
}
