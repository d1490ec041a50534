//! A circuit, expanded to a flat list of instructions.

use std::fmt;
use std::ops::Range;

use rug::Integer;
use spinney_core::source::{Source, SourceError};

use super::angle::Angles;
use super::formula::Formula;
use super::gate::{Gate, Matrix};

/// A quantum circuit, with its angles kept exact: `0.1` is one tenth and `pi/4` a quarter of π.
///
/// Qubits are numbered across registers in the order of their declaration, and so are classical bits.
///
/// ```
/// use spinney::quantum::Circuit;
///
/// let bell = Circuit::from_qasm(
///     r#"OPENQASM 2.0;
///     include "qelib1.inc";
///     qreg q[2];
///     h q[0];
///     cx q[0], q[1];"#,
/// )?;
/// assert_eq!((bell.qubits(), bell.gate_count()), (2, 2));
///
/// let error = Circuit::from_qasm("qreg q[1];\nfrobnicate q;").unwrap_err();
/// assert_eq!((error.line(), error.message()), (Some(2), "unknown gate `frobnicate`"));
/// # Ok::<(), spinney::source::SourceError>(())
/// ```
#[derive(Clone)]
pub struct Circuit {
    pub(super) qubits: u32,
    pub(super) classical_bits: u32,
    /// The bits that hold variables. They follow the classical bits, and do not show in counts.
    pub(super) hidden_bits: u32,
    pub(super) gate_count: usize,
    pub(super) instructions: Vec<Instruction>,
    /// Indexed by `MatrixId`, each with the statement that first uses it.
    pub(super) matrices: Vec<(Matrix, Location)>,
    pub(super) angles: Angles,
    pub(super) first_dynamic: Option<SourceError>,
    pub(super) assumes_zero_start: bool,
    pub(super) notes: Vec<String>,
    /// The main file, then the files that it includes.
    pub(super) sources: Vec<Source>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Instruction {
    Gate(Gate),
    /// Exchanges two different qubits.
    Swap(u32, u32),
    /// Measures `qubit` into `bit`. Even among final measurements a qubit may be read twice, and a bit
    /// written twice: the last write wins.
    Measure {
        qubit: u32,
        bit: u32,
    },
    Reset(u32),
    /// Compares `bits`, the lowest first, with `value` once, and runs one branch. `value` may be too large
    /// for `bits`, and is then never met.
    If {
        bits: Range<u32>,
        value: Box<Integer>,
        then: Vec<Instruction>,
        otherwise: Vec<Instruction>,
    },
    /// Writes the low bits of a value in two's complement to `bits`, the lowest first.
    Assign {
        bits: Box<[u32]>,
        formula: Formula,
    },
    /// Labels are numbered from 0. Each is in the list of its jumps, or in one around that.
    Label(u32),
    /// A jump backwards has the place of the loop that it `repeats`.
    Jump {
        label: u32,
        repeats: Option<Location>,
    },
}

/// A range of bytes in one of a circuit's sources.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Location {
    pub source: usize,
    pub start: usize,
    pub end: usize,
}

impl Location {
    pub fn error(self, sources: &[Source], message: impl ToString) -> SourceError {
        sources[self.source].error(self.start..self.end, message.to_string())
    }
}

impl Circuit {
    /// The number of qubits, at least 1.
    pub fn qubits(&self) -> u32 {
        self.qubits
    }

    /// The number of classical bits.
    pub fn classical_bits(&self) -> u32 {
        self.classical_bits
    }

    /// The number of library gates, once the file's own gates and whole-register operands are expanded.
    /// Measurements, resets and barriers do not count.
    pub fn gate_count(&self) -> usize {
        self.gate_count
    }

    /// The text that defines the circuit: the main file, then the files that it includes.
    pub fn sources(&self) -> &[Source] {
        &self.sources
    }

    /// Warnings about places where another tool may read the file differently.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Whether the circuit branches, resets a qubit that may not be 0, or acts on a qubit that it has
    /// measured. Such a circuit has counts, but no one final state.
    pub fn is_dynamic(&self) -> bool {
        self.first_dynamic.is_some()
    }

    /// Whether a `reset` was left out because its qubit was still 0. The instructions then stand for the file
    /// only from the start |0…0⟩.
    pub(crate) fn assumes_zero_start(&self) -> bool {
        self.assumes_zero_start
    }

    pub(crate) fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    /// Every `MatrixId` of this circuit is below this.
    pub(crate) fn matrix_count(&self) -> usize {
        self.matrices.len()
    }

    /// An error at the first `reset`, `if`, or gate on a measured qubit; `None` if all measurements are final.
    pub(crate) fn first_dynamic(&self) -> Option<SourceError> {
        self.first_dynamic.clone()
    }
}

impl fmt::Debug for Circuit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Circuit")
            .field("qubits", &self.qubits)
            .field("classical_bits", &self.classical_bits)
            .field("gate_count", &self.gate_count)
            .finish_non_exhaustive()
    }
}
