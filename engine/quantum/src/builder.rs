//! Makes a circuit from calls instead of text.

mod synthesis;
#[cfg(test)]
mod tests;

use std::ops::Range;

use indexmap::IndexSet;
use rug::{Integer, Rational};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use spinney_core::source::{Source, SourceError, quoted};
use spinney_core::{Error, Result, with_default_floats};

use crate::angle::builder::AngleBuilder;
use crate::angle::{AngleId, Function};
use crate::ball::Fault;
use crate::circuit::{Circuit, Instruction, Location};
use crate::gate::{Gate, Matrix, MatrixId};
use crate::library::{GLOBAL_PHASE, LIBRARY, Lowered};
use crate::limits;

/// A built circuit has no text, so this stands for every place in it.
const NOWHERE: Location = Location { source: 0, start: 0, end: 0 };

/// Builds a [`Circuit`] step by step. Each double is taken exactly, so `FRAC_PI_2` is not quite half of π.
///
/// A control is a qubit and the value on which the step acts. A call with a wrong argument adds nothing.
///
/// ```
/// use spinney::quantum::{CircuitBuilder, Options};
///
/// let mut builder = CircuitBuilder::new("pair", 2, 0)?;
/// builder.gate("ry", &[0.5], &[0], &[])?;
/// builder.gate("x", &[], &[1], &[(0, false)])?;
/// let state = builder.finish().simulate(&Options::new())?;
/// assert_eq!(state.largest(1)?[0].0, "10");
/// # Ok::<(), spinney::Error>(())
/// ```
pub struct CircuitBuilder {
    name: String,
    classical_bits: u32,
    gate_count: usize,
    instructions: Vec<Instruction>,
    matrices: IndexSet<Matrix, FxBuildHasher>,
    angles: AngleBuilder,
    /// By qubit. It is false only for one that is still 0 on every path through the circuit so far.
    may_be_one: Vec<bool>,
    measured: Vec<bool>,
    assumes_zero_start: bool,
    first_dynamic: Option<&'static str>,
    branch_depth: u32,
    /// The loops so far. Each has its number as its label.
    loops: u32,
    innermost_loop: Option<u32>,
}

impl CircuitBuilder {
    /// An empty circuit, which errors call `name`.
    pub fn new(name: impl Into<String>, qubits: u32, classical_bits: u32) -> Result<Self> {
        let (most_qubits, most_bits) = (limits::QUBITS, limits::CLASSICAL_BITS);
        require((1..=most_qubits).contains(&qubits) && classical_bits <= most_bits, || {
            format!("a circuit has from 1 to {most_qubits} qubits, and at most {most_bits} classical bits")
        })?;
        Ok(Self {
            name: name.into(),
            classical_bits,
            gate_count: 0,
            instructions: Vec::new(),
            matrices: IndexSet::default(),
            angles: AngleBuilder::new(u64::MAX),
            may_be_one: vec![false; qubits as usize],
            measured: vec![false; qubits as usize],
            assumes_zero_start: false,
            first_dynamic: None,
            branch_depth: 0,
            loops: 0,
            innermost_loop: None,
        })
    }

    /// Adds a gate of Qiskit's `qelib1.inc`, with Qiskit's matrix. The gate `gphase` has no qubits, and is a global
    /// phase.
    pub fn gate(
        &mut self,
        name: &str,
        parameters: &[f64],
        qubits: &[u32],
        controls: &[(u32, bool)],
    ) -> Result<()> {
        let gate = LIBRARY.iter().chain([&GLOBAL_PHASE]).find(|gate| gate.name == name);
        let gate = gate.ok_or_else(|| Error::InvalidArgument(format!("unknown gate {}", quoted(name))))?;
        require((parameters.len(), qubits.len()) == (gate.parameters(), gate.qubits), || {
            format!("{} takes {} parameters and {} qubits", quoted(name), gate.parameters(), gate.qubits)
        })?;
        self.check_qubits(qubits, controls)?;
        let parameters = parameters.iter().map(|&value| self.angle(value)).collect::<Result<Vec<_>>>()?;
        let mut steps = SmallVec::<[Lowered; 3]>::new();
        with_default_floats(|| gate.lower(&parameters, qubits, &mut self.angles, |step| steps.push(step)))
            .map_err(invalid)?;
        self.gate_count += 1;
        steps.into_iter().try_for_each(|step| self.lowered(step, controls))
    }

    /// Measures `qubit` into `bit`.
    pub fn measure(&mut self, qubit: u32, bit: u32) -> Result<()> {
        self.check_qubits(&[qubit], &[])?;
        self.check_bits(&(bit..bit.saturating_add(1)))?;
        self.measured[qubit as usize] = true;
        self.instructions.push(Instruction::Measure { qubit, bit });
        Ok(())
    }

    /// Sets `qubit` to 0. That makes the circuit dynamic, unless the qubit is still 0.
    pub fn reset(&mut self, qubit: u32) -> Result<()> {
        self.check_qubits(&[qubit], &[])?;
        // In a loop, a later gate may come before this.
        if self.may_be_one[qubit as usize] || self.innermost_loop.is_some() {
            self.first_dynamic.get_or_insert("a reset");
            self.instructions.push(Instruction::Reset(qubit));
        } else {
            self.assumes_zero_start = true;
        }
        Ok(())
    }

    /// Runs the steps that `then` adds if `bits`, the lowest first, have `value`, and else those of `otherwise`.
    pub fn branch(
        &mut self,
        bits: Range<u32>,
        value: &Integer,
        then: impl FnOnce(&mut Self) -> Result<()>,
        otherwise: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.check_bits(&bits)?;
        require(*value >= 0, || format!("bits cannot have the value {value}"))?;
        require(self.branch_depth < limits::BRANCH_DEPTH, || {
            format!("conditions are nested more than {} deep", limits::BRANCH_DEPTH)
        })?;
        self.first_dynamic.get_or_insert("a condition");
        let (then, otherwise) = (self.block(then)?, self.block(otherwise)?);
        self.instructions.push(Instruction::If { bits, value: Box::new(value.clone()), then, otherwise });
        Ok(())
    }

    /// Runs the steps that `body` adds, and starts them anew whenever they reach [`again`](Self::again). So a `while`
    /// loop is a [`branch`](Self::branch) that ends in that call.
    pub fn repeat(&mut self, body: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.first_dynamic.get_or_insert("a loop");
        self.instructions.push(Instruction::Label(self.loops));
        let outer = self.innermost_loop.replace(self.loops);
        self.loops += 1;
        let added = body(self);
        self.innermost_loop = outer;
        added
    }

    /// Goes back to the start of the innermost [`repeat`](Self::repeat).
    pub fn again(&mut self) -> Result<()> {
        let label =
            self.innermost_loop.ok_or_else(|| Error::InvalidArgument("there is no loop to repeat".into()))?;
        self.instructions.push(Instruction::Jump { label, repeats: Some(NOWHERE) });
        Ok(())
    }

    /// The circuit of all steps so far.
    pub fn finish(self) -> Circuit {
        let dynamic = |cause| format!("{cause} makes the circuit dynamic, so it has no single final state");
        Circuit {
            qubits: self.measured.len() as u32,
            classical_bits: self.classical_bits,
            hidden_bits: 0,
            gate_count: self.gate_count,
            instructions: self.instructions,
            matrices: self.matrices.into_iter().map(|matrix| (matrix, NOWHERE)).collect(),
            angles: self.angles.finish(),
            first_dynamic: self.first_dynamic.map(|cause| SourceError::new(&self.name, dynamic(cause))),
            assumes_zero_start: self.assumes_zero_start,
            notes: Vec::new(),
            sources: vec![Source::from_text(self.name, "")],
        }
    }

    fn block(&mut self, add: impl FnOnce(&mut Self) -> Result<()>) -> Result<Vec<Instruction>> {
        let start = self.instructions.len();
        self.branch_depth += 1;
        let added = add(self);
        self.branch_depth -= 1;
        let block = self.instructions.split_off(start);
        added.map(|()| block)
    }

    fn check_qubits(&self, qubits: &[u32], controls: &[(u32, bool)]) -> Result<()> {
        let mut all: SmallVec<[u32; 4]> =
            controls.iter().map(|&(qubit, _)| qubit).chain(qubits.iter().copied()).collect();
        all.sort_unstable();
        let count = self.measured.len();
        require(all.is_sorted_by(|a, b| a < b) && all.iter().all(|&qubit| (qubit as usize) < count), || {
            format!("the qubits {all:?} must all differ, and be below {count}")
        })
    }

    fn check_bits(&self, bits: &Range<u32>) -> Result<()> {
        let count = self.classical_bits;
        require(!bits.is_empty() && bits.end <= count, || {
            format!("{bits:?} is not a range of the {count} classical bits")
        })
    }

    fn angle(&mut self, value: f64) -> Result<AngleId> {
        with_default_floats(|| {
            let exact = Rational::from_f64(value);
            let exact = exact.ok_or_else(|| Error::InvalidArgument(format!("an angle cannot be {value}")))?;
            self.angles.number(exact).map_err(invalid)
        })
    }

    fn lowered(&mut self, step: Lowered, added: &[(u32, bool)]) -> Result<()> {
        match step {
            Lowered::Gate { matrix, target, controls } => {
                self.push(matrix, target, &[&controls, added].concat())
            }
            Lowered::Swap(first, second) if added.is_empty() => {
                for qubit in [first, second] {
                    self.touch(qubit, true);
                }
                self.instructions.push(Instruction::Swap(first, second));
            }
            // A swap is three CX gates, of which the outer two cancel wherever the middle one does not act.
            Lowered::Swap(first, second) => {
                self.push(Matrix::X, first, &[(second, true)]);
                self.push(Matrix::X, second, &[added, &[(first, true)]].concat());
                self.push(Matrix::X, first, &[(second, true)]);
            }
            // A global phase commutes with everything, so it may go on qubit 0 whatever has happened to that.
            Lowered::GlobalPhase(gamma) => match (self.angle(0.0)?, added.split_last()) {
                (zero, None) => {
                    let gate = self.gate_of(
                        Matrix::U { theta: zero, phi: zero, lambda: zero, gamma: Some(gamma) },
                        0,
                        &[],
                    );
                    self.instructions.push(gate);
                }
                (_, Some((&(target, true), controls))) => self.push(Matrix::Phase(gamma), target, controls),
                (zero, Some((&(target, false), controls))) => {
                    let phi = self.angles.unary(Function::Negate, gamma).map_err(invalid)?;
                    self.push(
                        Matrix::U { theta: zero, phi, lambda: zero, gamma: Some(gamma) },
                        target,
                        controls,
                    );
                }
            },
        }
        Ok(())
    }

    fn push(&mut self, matrix: Matrix, target: u32, controls: &[(u32, bool)]) {
        self.touch(target, !matches!(matrix, Matrix::Phase(_) | Matrix::Rz(_)));
        controls.iter().for_each(|&(qubit, _)| self.touch(qubit, false));
        let gate = self.gate_of(matrix, target, controls);
        self.instructions.push(gate);
    }

    fn gate_of(&mut self, matrix: Matrix, target: u32, controls: &[(u32, bool)]) -> Instruction {
        let matrix = MatrixId(self.matrices.insert_full(matrix).0 as u32);
        Instruction::Gate(Gate { matrix, target, controls: SmallVec::from_slice(controls) })
    }

    fn touch(&mut self, qubit: u32, may_flip: bool) {
        self.may_be_one[qubit as usize] |= may_flip;
        if self.measured[qubit as usize] {
            self.first_dynamic.get_or_insert("a gate on a measured qubit");
        }
    }
}

impl std::fmt::Debug for CircuitBuilder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("CircuitBuilder").field("name", &self.name).finish_non_exhaustive()
    }
}

fn require(condition: bool, message: impl FnOnce() -> String) -> Result<()> {
    if condition { Ok(()) } else { Err(Error::InvalidArgument(message())) }
}

fn invalid(fault: Fault) -> Error {
    Error::InvalidArgument(fault.to_string())
}
