//! What the work in each form costs, so that counts of different things can be compared.
//!
//! The unit is about a nanosecond on one core. Only the ratios matter, and no clock is read.

use super::matrices::Shapes;
use super::matrix::Shape;
use crate::{Gate, Representation};

/// The system takes this long to supply the memory of an entry.
const FRESH_ENTRY: f64 = 8.0;

#[derive(Clone, Copy)]
pub(super) struct Costs {
    /// One step of a recursion on an MTBDD.
    mtbdd_step: f64,
    /// One step of a recursion on a weighted diagram.
    weighted_step: f64,
    /// One entry of an array under a gate that makes superpositions.
    entry: f64,
    /// Starting an operation on a diagram, however small.
    pub operation: f64,
}

impl Costs {
    pub fn at(precision: u32) -> Self {
        if matches!(precision, 24 | 53) {
            Self { mtbdd_step: 250.0, weighted_step: 600.0, entry: 0.35, operation: 4000.0 }
        } else {
            Self { mtbdd_step: 3000.0, weighted_step: 15_000.0, entry: 600.0, operation: 40_000.0 }
        }
    }

    /// The cost of one step of a recursion, or of one entry.
    pub fn step(self, representation: Representation) -> f64 {
        match representation {
            Representation::Mtbdd => self.mtbdd_step,
            Representation::Weighted => self.weighted_step,
            Representation::Dense => self.entry,
        }
    }

    /// The cost of making an array of that many wires, and of so many gates on all of it.
    pub fn of_passes(self, gates: f64, wires: u32) -> f64 {
        (self.entry * gates + FRESH_ENTRY) * 2f64.powi(wires as i32)
    }

    /// The cost of `gates` on an array, which starts with the wires that have entered and doubles with each other.
    pub fn of_array(self, gates: &[&Gate], shapes: Shapes, mut has_entered: Vec<bool>) -> f64 {
        let mut entries = 2f64.powi(has_entered.iter().filter(|&&has| has).count() as i32);
        let cost = |gate: &&Gate| {
            if shapes.superposes(gate, &has_entered)
                && !std::mem::replace(&mut has_entered[gate.target as usize], true)
            {
                entries *= 2.0;
            }
            // Sparse gates touch fewer entries, and many of them fuse into one pass.
            entries
                * match shapes.of(gate) {
                    Shape::Full => 1.0,
                    Shape::Antidiagonal => 0.4,
                    Shape::Diagonal => 0.15,
                }
        };
        let passes: f64 = gates.iter().map(cost).sum();
        self.entry * passes + FRESH_ENTRY * entries
    }
}
