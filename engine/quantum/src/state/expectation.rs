//! Expectation values. That of a Pauli string is the product of those of its parts on the factors.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use rug::Float;
use spinney_core::accuracy::to_decimal;
use spinney_core::{Magnitude, Result};

use super::factor::Factor;
use super::graph::number_bytes;
use super::readout::{PauliString, Readout, locate, product_error, trace_norm};
use crate::Observable;
use crate::numbers::Leaf;

/// The memory of one Pauli matrix of an observable while it is evaluated, at worst, besides any rug number.
const PAULI_BYTES: usize = 128;

/// The result of [`State::expectation`](crate::State::expectation).
#[derive(Clone, Debug, PartialEq)]
pub struct Expectation {
    value: Float,
    error_bound: Magnitude,
}

impl Expectation {
    /// The value, with the precision of the state or 53 bits, whichever is more.
    pub fn value(&self) -> &Float {
        &self.value
    }

    /// A bound on the distance from the value in the exact state, as computed and as
    /// [`to_decimal`](Self::to_decimal) prints it.
    pub fn error_bound(&self) -> Magnitude {
        self.error_bound
    }

    /// The value with enough digits to read the same bits back.
    pub fn to_decimal(&self) -> String {
        to_decimal(&self.value)
    }
}

/// The product of the factors is within `error` of the exact state, and has all the observable's qubits.
pub(super) fn evaluate<V: Leaf>(
    factors: &[Factor<V>],
    observable: &Observable,
    error: Magnitude,
    readout: Readout,
) -> Result<Expectation> {
    let (terms, places, bits) = (&observable.terms, locate(factors), readout.guarded_bits());
    let paulis: usize = terms.iter().map(|term| term.paulis.len()).sum();
    let _memory = readout.resources.reserve(paulis * PAULI_BYTES + 3 * terms.len() * number_bytes(bits))?;

    // By factor: the distinct strings on it, and pairs of a term and the string that it has there.
    let mut parts = BTreeMap::<usize, (IndexSet<PauliString>, Vec<(usize, usize)>)>::new();
    for (number, term) in terms.iter().enumerate().filter(|(_, term)| term.factor != 0) {
        readout.resources.check()?;
        let mut located =
            Vec::from_iter(term.paulis.iter().map(|&(qubit, pauli)| (places[qubit as usize], pauli)));
        located.sort_unstable();
        for part in located.chunk_by(|a, b| a.0.0 == b.0.0) {
            let (strings, uses) = parts.entry(part[0].0.0).or_default();
            let string = part.iter().map(|&((_, variable), pauli)| (variable, pauli)).collect();
            uses.push((number, strings.insert_full(string).0));
        }
    }

    // By term: its value so far, and the error of its product of expectation values.
    let mut products =
        Vec::from_iter(terms.iter().map(|term| (Float::with_val(bits, &term.factor), Magnitude::ZERO)));
    for (factor, (strings, uses)) in parts {
        let (values, error) = readout.expectations(&factors[factor], &Vec::from_iter(strings))?;
        for (term, string) in uses {
            let (product, so_far) = &mut products[term];
            *product *= &values[string];
            *so_far = product_error(*so_far, error);
        }
    }

    let (mut sum, mut bound) = (Float::new(bits), Magnitude::ZERO);
    for (term, (product, rounding)) in terms.iter().zip(products) {
        // A constant is the same in every state.
        let inherited = if term.paulis.is_empty() { Magnitude::ZERO } else { trace_norm(error) };
        let size = Float::with_val_round(53, &*term.factor.as_abs(), rug::float::Round::Up).0;
        bound += Magnitude::of_float(&size) * (inherited + product_error(rounding, readout.guarded_error()));
        sum += product;
    }
    let error_bound = bound + readout.result_error() * Magnitude::of_float(&sum);
    Ok(Expectation { value: Float::with_val(readout.result_bits, sum), error_bound })
}
