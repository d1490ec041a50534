//! Quantum circuits, simulated with a proven error bound.
//!
//! A [`Circuit`] is read from OpenQASM, and simulated under some [`Options`] to give a [`State`].

#![forbid(unsafe_code)]

mod angle;
mod ball;
mod builder;
mod circuit;
mod dense;
mod enclosure;
mod evaluator;
mod formula;
mod gate;
mod library;
mod limits;
mod numbers;
mod observable;
mod options;
#[cfg(test)]
mod oracle;
mod qasm;
mod samples;
mod simulation;
mod state;

pub use builder::CircuitBuilder;
pub use circuit::Circuit;
pub(crate) use circuit::Instruction;
pub(crate) use evaluator::{Evaluator, PreciseMatrix};
pub(crate) use gate::{Gate, MatrixId};
pub use observable::{Observable, Pauli};
pub use options::{Options, Progress, Representation, Strategy};
pub use qasm::{Phases, ReadOptions};
pub use samples::Samples;
pub use state::{Amplitude, Difference, Expectation, Marginal, State};
