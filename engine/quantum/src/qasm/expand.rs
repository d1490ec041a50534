//! Writes out definitions, modifiers and whole-register operands as instructions.

use std::ops::Range;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::{SmallVec, smallvec};
use spinney_core::source::{Source, SourceError, quoted};

use super::allowance::Allowance;
use super::error::{Notes, Result};
use super::options::Phases;
use super::power::{Factor, Product};
use super::program::{Action, Callee, Definition, Modified, Program, Statement};
use super::value;
use super::version::Version;
use crate::angle::builder::AngleBuilder;
use crate::angle::{AngleId, Function, Operator};
use crate::ball::Fault;
use crate::circuit::{Circuit, Instruction, Location};
use crate::formula::Term;
use crate::gate::{Gate, Matrix, MatrixId};
use crate::library::{LibraryGate, Lowered};
use crate::limits;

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
        hidden_bits,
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
        classical_bits,
        powers: Vec::new(),
        has_looped: false,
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
        hidden_bits,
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
    /// The gates so far of each call that is being expanded under a fractional power, outermost first.
    powers: Vec<Product>,
    gate_count: usize,
    classical_bits: u32,
    measured: Vec<bool>,
    /// By qubit. It is false only for one that is still 0 on every path through the circuit so far.
    may_be_one: Vec<bool>,
    /// In a loop a qubit may be 1 because of a later statement.
    has_looped: bool,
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
    /// Whether the callee is inverted, once the modifiers of its callers are counted too.
    inverse: bool,
    /// Whether the callers invert its fractional power. That is not the same as the power of the inverse.
    inverts_power: bool,
    /// The controls of the callers, which are set aside while a fractional power is collected.
    outer_controls: Vec<(u32, bool)>,
}

impl<'a> Application<'a> {
    fn new(
        gate: &'a Modified,
        parameters: SmallVec<[AngleId; 4]>,
        qubits: SmallVec<[u32; 6]>,
        inverted: bool,
    ) -> Self {
        let inverse = gate.inverse != (inverted && gate.exponents == 0);
        Self { gate, parameters, qubits, inverse, inverts_power: inverted, outer_controls: Vec::new() }
    }

    /// The callee's parameters, and the exponents.
    fn split_parameters(&self) -> (&[AngleId], &[AngleId]) {
        self.parameters.split_at(self.parameters.len() - usize::from(self.gate.exponents))
    }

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
                self.apply(Application::new(gate, parameters.clone(), qubits, false), location)?;
            }
            Action::Measure { qubit, bit } => {
                let (qubit, bit) = (qubit.at(repetition), self.bit(bit.at(repetition)));
                if bit >= self.classical_bits {
                    self.first_dynamic
                        .get_or_insert((location, "a measurement that is not into global bits"));
                }
                self.measured[qubit as usize] = true;
                self.instructions.push(Instruction::Measure { qubit, bit });
            }
            Action::Reset(qubit) => self.reset(qubit.at(repetition), location),
            Action::If { bits, value, then, otherwise } => {
                self.first_dynamic.get_or_insert((location, "`if`"));
                let (then, otherwise) = (self.block(then)?, self.block(otherwise)?);
                let (bits, value) = (self.bits(bits), Box::new(value.clone()));
                self.instructions.push(Instruction::If { bits, value, then, otherwise });
            }
            Action::Assign { bits, formula } => {
                self.first_dynamic.get_or_insert((location, "an assignment to bits"));
                let mut formula = formula.clone();
                for term in &mut formula.0 {
                    if let Term::Bits(bits) = term {
                        *bits = self.bits(bits);
                    }
                }
                let bits = bits.iter().map(|bit| self.bit(bit)).collect();
                self.instructions.push(Instruction::Assign { bits, formula });
            }
            &Action::LoopStart(label) => {
                self.first_dynamic.get_or_insert((location, "`while`"));
                self.has_looped = true;
                self.instructions.push(Instruction::Label(label));
            }
            &Action::Exit(label) => self.instructions.push(Instruction::Label(label)),
            &Action::Repeat(label) => {
                self.instructions.push(Instruction::Jump { label, repeats: Some(location) })
            }
            &Action::Jump(label) => self.instructions.push(Instruction::Jump { label, repeats: None }),
        }
        Ok(())
    }

    fn reset(&mut self, qubit: u32, location: Location) {
        if self.has_looped || self.may_be_one[qubit as usize] {
            self.first_dynamic.get_or_insert((location, "`reset`"));
            self.instructions.push(Instruction::Reset(qubit));
        } else {
            self.assumes_zero_start = true;
        }
    }

    /// Numbers the hidden bits right after the others.
    fn bit(&self, bit: u32) -> u32 {
        bit.checked_sub(limits::CLASSICAL_BITS).map_or(bit, |hidden| self.classical_bits + hidden)
    }

    fn bits(&self, bits: &Range<u32>) -> Range<u32> {
        self.bit(bits.start)..self.bit(bits.start) + (bits.end - bits.start)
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
            let sources = self.sources;
            let placed = |fault| location.error(sources, fault);
            if next.gate.exponents > 0 {
                next.outer_controls = std::mem::take(&mut self.controls);
                self.powers.push(Product {
                    factors: Vec::new(),
                    phase: self.angles.pi_times(0, 1).map_err(placed)?,
                });
            }
            match next.gate.callee {
                Callee::Library(gate) => {
                    (0..next.gate.repeats)
                        .try_for_each(|_| self.lower(gate, &next, location))
                        .and_then(|()| self.leave(&mut next, location))
                        .map_err(placed)?;
                }
                Callee::Reset if next.inverse || !self.controls.is_empty() || !self.powers.is_empty() => {
                    return Err(
                        location.error(sources, "a gate that resets has no inverse, root or controlled form")
                    );
                }
                Callee::Reset => (0..next.gate.repeats).for_each(|_| self.reset(next.qubits[0], location)),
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
                    self.leave(caller, location).map_err(placed)?;
                    callers.pop();
                    continue;
                }
                let position = *calls_made % length;
                *calls_made += 1;
                let call =
                    &definition.body[if caller.inverse { length - 1 - position } else { position } as usize];
                let in_gate = |fault| format!("in gate {}: {fault}", quoted(&definition.name));
                let parameters = value::evaluate(&call.arguments, &caller.parameters, &mut self.angles)
                    .map_err(|fault| location.error(self.sources, in_gate(fault)))?;
                let qubits = call.qubits.iter().map(|&position| caller.own_qubits()[position]).collect();
                break Application::new(&call.gate, parameters, qubits, caller.inverse);
            };
        }
    }

    /// Ends a call, and emits its fractional power if it has one.
    fn leave(&mut self, call: &mut Application<'_>, location: Location) -> std::result::Result<(), Fault> {
        if call.gate.exponents > 0 {
            let mut product = self.powers.pop().expect("the call began a product");
            for &exponent in call.split_parameters().1 {
                product = product.power(exponent, &mut self.angles)?;
            }
            self.controls = std::mem::take(&mut call.outer_controls);
            let lowered = |Factor { matrix, target, controls }| Lowered::Gate { matrix, target, controls };
            let mut steps: Vec<_> = product.factors.into_iter().map(lowered).collect();
            if !self.angles.is_whole_turns(product.phase) {
                steps.push(Lowered::GlobalPhase(product.phase));
            }
            if call.inverts_power {
                steps.reverse();
            }
            steps.into_iter().try_for_each(|step| self.emit(step, call.inverts_power, location))?;
        }
        self.controls.truncate(self.controls.len() - call.gate.controls.len());
        Ok(())
    }

    fn lower(
        &mut self,
        gate: &LibraryGate,
        application: &Application<'_>,
        location: Location,
    ) -> std::result::Result<(), Fault> {
        self.gate_count += 1;
        let qubits = application.own_qubits();
        let mut steps = SmallVec::<[Lowered; 3]>::new();
        gate.lower(application.split_parameters().0, qubits, &mut self.angles, |step| steps.push(step))?;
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
            ("U" | "u2" | "u3", Version::Three) => {
                (U_NOTE, !self.controls.is_empty() || !self.powers.is_empty())
            }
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
        let is_measured = |qubit: &u32| self.measured[*qubit as usize];
        let is_control_measured =
            |controls: &[(u32, bool)]| controls.iter().any(|(qubit, _)| is_measured(qubit));
        let is_own_measured = match &step {
            Lowered::Gate { target, controls, .. } => is_measured(target) || is_control_measured(controls),
            Lowered::Swap(first, second) => is_measured(first) || is_measured(second),
            Lowered::GlobalPhase(_) => false,
        };
        if is_own_measured || is_control_measured(&self.controls) {
            self.first_dynamic.get_or_insert((location, "a gate on a measured qubit"));
        }
        if let Lowered::Swap(first, second) = step {
            [first, second].into_iter().for_each(|qubit| self.may_be_one[qubit as usize] = true);
        }
        let (matrix, target, controls) = match step {
            Lowered::Gate { matrix, target, mut controls } => {
                controls.extend_from_slice(&self.controls);
                self.may_be_one[target as usize] |= !matches!(matrix, Matrix::Phase(_) | Matrix::Rz(_));
                (matrix, target, controls)
            }
            Lowered::Swap(first, second) if self.controls.is_empty() && self.powers.is_empty() => {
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
                if self.controls.is_empty()
                    && let Some(product) = self.powers.last_mut()
                {
                    let operator = if inverse { Operator::Subtract } else { Operator::Add };
                    product.phase = self.angles.binary(operator, product.phase, gamma)?;
                    return Ok(());
                }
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
        mut controls: SmallVec<[(u32, bool); 2]>,
        location: Location,
    ) {
        if let Some(product) = self.powers.last_mut() {
            controls.sort_unstable();
            return product.factors.push(Factor { matrix, target, controls });
        }
        self.bytes += if controls.spilled() { size_of_val(&controls[..]) } else { 0 };
        let entry = self.matrices.entry(matrix);
        let matrix = MatrixId(entry.index() as u32);
        entry.or_insert(location);
        self.instructions.push(Instruction::Gate(Gate { matrix, target, controls }));
    }
}
