//! Basis states in the order of their probabilities, under the memory cap.

use std::cmp::Reverse;

use rug::float::OrdFloat;
use rug::{Float, Integer};
use spinney_core::{Lease, Resources, Result};

use crate::state::factor::GUARD_BITS;
use crate::state::graph::number_bytes;

/// A basis state of some of the qubits. Better ones sort first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ranked {
    pub rank: Reverse<OrdFloat>,
    /// Bit i is qubit i.
    pub index: Integer,
    /// The squared modulus of the amplitude, up to a constant, with the working bits.
    pub probability: OrdFloat,
}

/// What is asked for.
pub(super) struct Request<'a> {
    pub count: usize,
    /// Probabilities are compared at twice the state's precision, so that close amplitudes keep their order.
    pub tie_bits: u32,
    pub resources: &'a Resources,
    entry_bytes: usize,
}

pub(super) struct List {
    pub entries: Vec<Ranked>,
    entry_bytes: usize,
    resources: Resources,
    memory: Lease,
}

impl<'a> Request<'a> {
    pub fn new(count: usize, qubits: usize, precision: u32, resources: &'a Resources) -> Self {
        // This also covers what a result takes in the end: its bit string and its amplitude.
        let entry_bytes =
            2 * number_bytes(qubits as u32) + qubits + 2 * number_bytes(2 * precision + GUARD_BITS);
        Self { count, tie_bits: 2 * precision, resources, entry_bytes }
    }

    /// The bits of a product of probabilities. Equal products whose factors were multiplied in different
    /// orders differ only in the guard bits, and so still tie.
    pub fn working_bits(&self) -> u32 {
        self.tie_bits + GUARD_BITS
    }

    pub fn rank(&self, probability: &Float) -> Reverse<OrdFloat> {
        Reverse(Float::with_val(self.tie_bits, probability).into())
    }

    pub fn ranked(&self, probability: Float, index: Integer) -> Ranked {
        Ranked { rank: self.rank(&probability), index, probability: probability.into() }
    }

    pub fn list(&self) -> List {
        let (entry_bytes, resources) = (self.entry_bytes, self.resources.clone());
        List { entries: Vec::new(), entry_bytes, memory: resources.lease(), resources }
    }
}

impl List {
    /// Checks the limits for one more entry.
    pub fn admit(&self) -> Result<()> {
        self.resources.check()?;
        self.memory.grow(self.entry_bytes)
    }
}
