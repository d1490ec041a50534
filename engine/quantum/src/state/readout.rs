//! Expectation values and probabilities of one factor, scaled to length 1. `docs/error-bound.md` has the proofs.

mod array;
mod diagram;

use rug::{Float, Integer};
use spinney_core::accuracy::printing_error;
use spinney_core::{Magnitude, Resources, Result};

use super::factor::{Factor, GUARD_BITS, Part};
use crate::Pauli;
use crate::numbers::{Leaf, Wide};
use diagram::UnitDiagram;

/// Pauli matrices on rising variables of a factor.
pub(super) type PauliString = Vec<(u32, Pauli)>;

/// The outcomes that can come up, each with its probability.
pub(super) type Distribution = Vec<(Integer, Float)>;

/// A result, and a bound on its error as a count of roundings. It is `None` for a factor that is all but zero,
/// and so cannot be scaled.
type Rounded<T> = Option<(T, u32)>;

/// The precisions and limits of reading one state.
#[derive(Clone, Copy)]
pub(super) struct Readout<'a> {
    /// The mantissa bits of the sums over a factor.
    sum_bits: u32,
    /// The mantissa bits of the results.
    pub result_bits: u32,
    pub resources: &'a Resources,
}

impl<'a> Readout<'a> {
    pub fn new<V: Leaf>(precision: u32, resources: &'a Resources) -> Self {
        Self {
            sum_bits: V::Wide::bits(precision),
            result_bits: precision.max(f64::MANTISSA_DIGITS),
            resources,
        }
    }

    /// The mantissa bits with which the results of factors are multiplied and added.
    pub fn guarded_bits(self) -> u32 {
        self.sum_bits + GUARD_BITS
    }

    /// Bounds the relative error of up to 2^40 operations with those bits.
    pub fn guarded_error(self) -> Magnitude {
        Magnitude::power_of_two(41 - i64::from(self.guarded_bits()))
    }

    /// Bounds how far rounding a result and then printing it move it, relative to its size before both.
    pub fn result_error(self) -> Magnitude {
        let (rounding, printing) =
            (Magnitude::power_of_two(-i64::from(self.result_bits)), printing_error(self.result_bits));
        rounding + printing * (Magnitude::ONE + rounding)
    }

    /// The expectation value of each string, and a bound on the error of each.
    pub fn expectations<V: Leaf>(
        self,
        factor: &Factor<V>,
        strings: &[PauliString],
    ) -> Result<(Vec<Float>, Magnitude)> {
        let values = match &factor.part {
            Part::Dense(array) => array::expectations(array, strings, self)?,
            _ => UnitDiagram::new(factor, self)?.expectations(strings)?,
        };
        Ok(self.bounded(values, || vec![Float::new(2); strings.len()]))
    }

    /// The distribution of some rising variables, each given with its bit in an outcome, and its error in ℓ1.
    pub fn distribution<V: Leaf>(
        self,
        factor: &Factor<V>,
        variables: &[(u32, u32)],
    ) -> Result<(Distribution, Magnitude)> {
        let distribution = match &factor.part {
            Part::Dense(array) => array::distribution(array, variables, self)?,
            _ => UnitDiagram::new(factor, self)?.distribution(variables)?,
        };
        Ok(self.bounded(distribution, Vec::new))
    }

    /// The exact results are at most 1 in size, so zeros are within 1 of them.
    fn bounded<T>(self, result: Rounded<T>, zeros: impl FnOnce() -> T) -> (T, Magnitude) {
        let Some((result, roundings)) = result else { return (zeros(), Magnitude::ONE) };
        // The hundredth covers the terms of higher order, and underflow.
        (result, Magnitude::new(1.01 * f64::from(roundings)).times_power_of_two(-i64::from(self.sum_bits)))
    }

    /// The memory of an outcome of `bits` bits with its probability, in a list or as a string in a map.
    pub fn outcome_bytes(self, bits: usize) -> usize {
        128 + bits + super::graph::number_bytes(self.guarded_bits())
    }
}

/// Y is i·X·Z. Both forms sum over X·Z in its place, and this is the power of i that the sum then lacks.
fn quarter_turns(string: &PauliString) -> usize {
    string.iter().filter(|(_, pauli)| *pauli == Pauli::Y).count() % 4
}

/// The bound for a product of two results, whose exact values are at most 1 in size, from the bounds of both.
pub(super) fn product_error(first: Magnitude, second: Magnitude) -> Magnitude {
    first + second + first * second
}

/// Bounds the trace norm of the difference between the exact state and a computed one that is within `error` of
/// it and is then scaled to length 1. The sine of the angle between the two is at most `error`.
pub(super) fn trace_norm(error: Magnitude) -> Magnitude {
    error.min(Magnitude::ONE).times_power_of_two(1)
}

/// The factor and the variable of each qubit.
pub(super) fn locate<V: Leaf>(factors: &[Factor<V>]) -> Vec<(usize, u32)> {
    let mut places = vec![(0, 0); factors.iter().map(|factor| factor.qubits.len()).sum()];
    for (number, factor) in factors.iter().enumerate() {
        (0..).zip(&factor.qubits).for_each(|(variable, &qubit)| places[qubit as usize] = (number, variable));
    }
    places
}
