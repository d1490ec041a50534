//! Writes out definitions, modifiers and whole-register operands as instructions.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};
use spinney_core::source::{Source, SourceError, quoted};

use super::allowance::Allowance;
use super::error::{Notes, Result};
use super::expression;
use super::options::Phases;
use super::program::{Action, Callee, Definition, Modified, Program, Statement};
use super::version::Version;
use crate::angle::builder::AngleBuilder;
use crate::angle::{AngleId, Function, Operator};
use crate::ball::Fault;
use crate::circuit::{Circuit, Instruction, Location};
use crate::gate::{Gate, Matrix, MatrixId};
use crate::library::{LibraryGate, Lowered};

const U_NOTE: &str = "`U`, `u2` and `u3` have Qiskit's phases, and here those of the OpenQASM 3 specification \
                      can give other probabilities: choose the phases to confirm or change this";
const CU3_NOTE: &str = "`cu3` has Qiskit's matrix, and that of the original qelib1.inc can give other \
                        probabilities: choose the phases to confirm or change this";

pub(super) fn expand(program: Program) -> Result<Circuit> {
    let Program {
        version,
        options,
        notes,
        sources,
        definitions,
        statements,
        angles,
        qubits,
        classical_bits,
        cost,
        allowance,
        bytes,
        ..
    } = program;
    let bytes = bytes + cost.instructions as usize * size_of::<Instruction>();
    allowance.cover(bytes)?;
    let mut instructions = Vec::new();
    if instructions.try_reserve_exact(cost.instructions as usize).is_err() {
        let message = format!("there is not enough memory for {} gates", cost.instructions);
        return Err(SourceError::new(sources[0].name(), message));
    }
    let mut expander = Expander {
        version,
        phases: options.phases,
        notes,
        sources: &sources,
        definitions: &definitions,
        angles,
        matrices: IndexMap::default(),
        instructions,
        controls: Vec::new(),
        gate_count: 0,
        measured: vec![false; qubits as usize],
        may_be_one: vec![false; qubits as usize],
        assumes_zero_start: false,
        first_dynamic: None,
        allowance: &allowance,
        bytes,
    };
    statements.into_iter().try_for_each(|statement| expander.statement(&statement))?;
    let Expander {
        angles, matrices, instructions, gate_count, first_dynamic, assumes_zero_start, notes, ..
    } = expander;
    Ok(Circuit {
        qubits,
        classical_bits,
        gate_count,
        instructions,
        matrices: matrices.into_iter().collect(),
        angles: angles.finish(),
        first_dynamic: first_dynamic.map(|(location, cause)| {
            location.error(
                &sources,
                format!("{cause} makes the circuit dynamic, so it has no single final state"),
            )
        }),
        assumes_zero_start,
        notes: notes.finish(),
        sources,
    })
}

struct Expander<'a> {
    version: Version,
    phases: Option<Phases>,
    notes: Notes,
    sources: &'a [Source],
    definitions: &'a [Definition],
    angles: AngleBuilder,
    matrices: IndexMap<Matrix, Location, FxBuildHasher>,
    instructions: Vec<Instruction>,
    /// The controls added by the modifiers of every call that is being expanded, outermost first.
    controls: Vec<(u32, bool)>,
    gate_count: usize,
    measured: Vec<bool>,
    /// By qubit. It is false only for one that is still 0 on every path through the circuit so far.
    may_be_one: Vec<bool>,
    assumes_zero_start: bool,
    first_dynamic: Option<(Location, &'static str)>,
    allowance: &'a Allowance,
    /// About the memory of the program and the instructions.
    bytes: usize,
}

/// A gate with its actual angles and qubits. The qubits of its added controls come first.
struct Application<'a> {
    gate: &'a Modified,
    parameters: SmallVec<[AngleId; 4]>,
    qubits: SmallVec<[u32; 6]>,
    /// Whether the gate is inverted, once the modifiers of its callers are counted too.
    inverse: bool,
}

impl Application<'_> {
    fn own_qubits(&self) -> &[u32] {
        &self.qubits[self.gate.controls.len()..]
    }
}

/// A call of a definition, part of the way through its repeats.
struct Frame<'a> {
    definition: &'a Definition,
    application: Application<'a>,
    calls_made: u64,
}

impl Expander<'_> {
    fn block(&mut self, statements: &[Statement]) -> Result<Vec<Instruction>> {
        let start = self.instructions.len();
        statements.iter().try_for_each(|statement| self.statement(statement))?;
        Ok(self.instructions.drain(start..).collect())
    }

    fn statement(&mut self, statement: &Statement) -> Result<()> {
        (0..statement.repetitions).try_for_each(|repetition| self.repetition(statement, repetition))
    }

    /// This must not be inlined. The compiler would then load the fields of one `Action` variant before the
    /// loop, whatever the variant is, and valgrind reports that as a use of uninitialised memory.
    #[inline(never)]
    fn repetition(&mut self, statement: &Statement, repetition: u32) -> Result<()> {
        let location = statement.location;
        match &statement.action {
            Action::Apply { gate, parameters, operands } => {
                let qubits = operands.iter().map(|operand| operand.at(repetition)).collect();
                self.apply(
                    Application { gate, parameters: parameters.clone(), qubits, inverse: gate.inverse },
                    location,
                )?;
            }
            Action::Measure { qubit, bit } => {
                let (qubit, bit) = (qubit.at(repetition), bit.at(repetition));
                self.measured[qubit as usize] = true;
                self.instructions.push(Instruction::Measure { qubit, bit });
            }
            Action::Reset(qubit) if !self.may_be_one[qubit.at(repetition) as usize] => {
                self.assumes_zero_start = true;
            }
            Action::Reset(qubit) => {
                self.first_dynamic.get_or_insert((location, "`reset`"));
                self.instructions.push(Instruction::Reset(qubit.at(repetition)));
            }
            Action::If { bits, value, then, otherwise } => {
                self.first_dynamic.get_or_insert((location, "`if`"));
                let (then, otherwise) = (self.block(then)?, self.block(otherwise)?);
                let (bits, value) = (bits.clone(), Box::new(value.clone()));
                self.instructions.push(Instruction::If { bits, value, then, otherwise });
            }
        }
        Ok(())
    }

    /// Expands one call. It uses an explicit stack, because definitions can be nested as deep as the file is
    /// long.
    fn apply(&mut self, first: Application<'_>, location: Location) -> Result<()> {
        let mut callers: Vec<Frame<'_>> = Vec::new();
        let mut next = first;
        loop {
            // A matrix has its entry, its hash and a slot in the index.
            let matrices = self.matrices.len() * size_of::<(Matrix, Location, [usize; 2])>();
            self.allowance.cover(self.bytes + matrices + self.angles.bytes())?;
            self.controls.extend(next.qubits.iter().copied().zip(next.gate.controls.iter().copied()));
            match next.gate.callee {
                Callee::Library(gate) => {
                    (0..next.gate.repeats)
                        .try_for_each(|_| self.lower(gate, &next, location))
                        .map_err(|fault| location.error(self.sources, fault))?;
                    self.leave(next.gate);
                }
                Callee::Defined(index) => {
                    callers.push(Frame {
                        definition: &self.definitions[index],
                        application: next,
                        calls_made: 0,
                    });
                }
            }
            next = loop {
                let Some(Frame { definition, application: caller, calls_made }) = callers.last_mut() else {
                    return Ok(());
                };
                let (definition, length) = (*definition, definition.body.len() as u64);
                if *calls_made == length.saturating_mul(caller.gate.repeats) {
                    self.leave(caller.gate);
                    callers.pop();
                    continue;
                }
                let position = *calls_made % length;
                *calls_made += 1;
                let call =
                    &definition.body[if caller.inverse { length - 1 - position } else { position } as usize];
                let in_gate = |fault| format!("in gate {}: {fault}", quoted(&definition.name));
                let parameters = expression::evaluate(&call.arguments, &caller.parameters, &mut self.angles)
                    .map_err(|fault| location.error(self.sources, in_gate(fault)))?;
                let qubits = call.qubits.iter().map(|&position| caller.own_qubits()[position]).collect();
                break Application {
                    gate: &call.gate,
                    parameters,
                    qubits,
                    inverse: caller.inverse != call.gate.inverse,
                };
            };
        }
    }

    fn leave(&mut self, gate: &Modified) {
        self.controls.truncate(self.controls.len() - gate.controls.len());
    }

    fn lower(
        &mut self,
        gate: &LibraryGate,
        application: &Application<'_>,
        location: Location,
    ) -> std::result::Result<(), Fault> {
        self.gate_count += 1;
        let qubits = application.own_qubits();
        let mut touched = qubits.iter().chain(self.controls.iter().map(|(qubit, _)| qubit));
        if gate.lowered_length() > 0 && touched.any(|&qubit| self.measured[qubit as usize]) {
            self.first_dynamic.get_or_insert((location, "a gate on a measured qubit"));
        }
        let mut steps = SmallVec::<[Lowered; 3]>::new();
        gate.lower(&application.parameters, qubits, &mut self.angles, |step| steps.push(step))?;
        if let [Lowered::Gate { matrix: Matrix::U { theta, phi, lambda, gamma }, .. }] = &mut steps[..]
            && gamma.is_none()
        {
            *gamma = self.specified_phase(gate.name, [*theta, *phi, *lambda], location)?;
        }
        if application.inverse {
            steps.reverse();
        }
        steps.into_iter().try_for_each(|step| self.emit(step, application.inverse, location))
    }

    /// The phase that the options add to Qiskit's matrix of the gate `name`. If they leave the choice open and
    /// it shows in probabilities, the circuit gets a note.
    fn specified_phase(
        &mut self,
        name: &str,
        [theta, phi, lambda]: [AngleId; 3],
        location: Location,
    ) -> std::result::Result<Option<AngleId>, Fault> {
        let (note, is_relative) = match (name, self.version) {
            ("cu3", _) => (CU3_NOTE, true),
            ("U" | "u2" | "u3", Version::Three) => (U_NOTE, !self.controls.is_empty()),
            _ => return Ok(None),
        };
        let may_warn = self.phases.is_none() && is_relative && !self.notes.has(note);
        if self.phases != Some(Phases::Specification) && !may_warn {
            return Ok(None);
        }
        let phase = if name == "U" {
            self.angles.scaled(theta, 1, 2)?
        } else {
            let sum = self.angles.binary(Operator::Add, phi, lambda)?;
            self.angles.scaled(sum, -1, 2)?
        };
        if may_warn && !self.angles.is_whole_turns(phase) {
            self.notes.add(note, location, self.sources);
        }
        Ok((!may_warn).then_some(phase))
    }

    /// Adds `step`, or its inverse, under the controls of the calls around it.
    fn emit(&mut self, step: Lowered, inverse: bool, location: Location) -> std::result::Result<(), Fault> {
        if let Lowered::Swap(first, second) = step {
            [first, second].into_iter().for_each(|qubit| self.may_be_one[qubit as usize] = true);
        }
        let (matrix, target, controls) = match step {
            Lowered::Gate { matrix, target, mut controls } => {
                controls.extend_from_slice(&self.controls);
                self.may_be_one[target as usize] |= !matches!(matrix, Matrix::Phase(_) | Matrix::Rz(_));
                (matrix, target, controls)
            }
            Lowered::Swap(first, second) if self.controls.is_empty() => {
                self.instructions.push(Instruction::Swap(first, second));
                return Ok(());
            }
            // A swap is three CX gates. Only the middle one needs the controls, because the outer two cancel
            // wherever it does not act.
            Lowered::Swap(first, second) => {
                let controls = self.controls.iter().copied().chain([(first, true)]).collect();
                self.push_gate(Matrix::X, first, smallvec![(second, true)], location);
                self.push_gate(Matrix::X, second, controls, location);
                (Matrix::X, first, smallvec![(second, true)])
            }
            // A controlled global phase is a phase gate on its last control. Without controls it is a
            // multiple of the identity, which may act on any qubit.
            Lowered::GlobalPhase(gamma) => {
                let mut controls = SmallVec::from_slice(&self.controls);
                let zero = self.angles.pi_times(0, 1)?;
                let diagonal = |phi| Matrix::U { theta: zero, phi, lambda: zero, gamma: Some(gamma) };
                match controls.pop() {
                    None => (diagonal(zero), 0, controls),
                    Some((target, true)) => (Matrix::Phase(gamma), target, controls),
                    Some((target, false)) => {
                        (diagonal(self.angles.unary(Function::Negate, gamma)?), target, controls)
                    }
                }
            }
        };
        let matrix = if inverse { matrix.inverse(&mut self.angles)? } else { matrix };
        self.push_gate(matrix, target, controls, location);
        Ok(())
    }

    fn push_gate(
        &mut self,
        matrix: Matrix,
        target: u32,
        controls: SmallVec<[(u32, bool); 2]>,
        location: Location,
    ) {
        self.bytes += if controls.spilled() { size_of_val(&controls[..]) } else { 0 };
        let entry = self.matrices.entry(matrix);
        let matrix = MatrixId(entry.index() as u32);
        entry.or_insert(location);
        self.instructions.push(Instruction::Gate(Gate { matrix, target, controls }));
    }
}
