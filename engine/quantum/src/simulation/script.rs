//! A circuit as a flat list of steps on wires, with its final measurements set aside.

use std::ops::Range;

use rug::Integer;
use smallvec::smallvec;
use spinney_core::ErrorBound;

use crate::circuit::Location;
use crate::formula::Formula;
use crate::{Circuit, Gate, Instruction, MatrixId};

/// Gates that run without a measurement or a jump between them.
#[derive(Default)]
pub(super) struct Block {
    pub gates: Vec<Gate>,
    /// How far rewriting the gates has moved their exact result.
    pub error: ErrorBound,
}

impl Block {
    /// Planning needs tables by wire, which cost more than it can save on a few gates.
    pub fn is_long(gates: &[Gate], wires: u32) -> bool {
        gates.len() > wires as usize / 16
    }
}

pub(super) enum Step {
    Gates(Block),
    Measure {
        wire: u32,
        bit: u32,
    },
    Reset(u32),
    /// Goes on at step `otherwise` unless the bits, the lowest first, spell `value`.
    Test {
        bits: Range<u32>,
        value: Integer,
        otherwise: usize,
    },
    Jump(usize),
    Assign {
        bits: Box<[u32]>,
        formula: Formula,
    },
    /// Goes on at the step that [`Script::labels`] gives.
    JumpToLabel {
        label: u32,
        repeats: Option<Location>,
    },
}

pub(super) struct Script {
    /// At most one `Gates` unless the circuit measures midway, resets or branches.
    pub steps: Vec<Step>,
    /// The wire that each qubit ends on.
    pub wires: Vec<u32>,
    /// Pairs of a qubit and a bit, for the measurements on which nothing later depends.
    pub measurements: Vec<(u32, u32)>,
    /// The step that each label stands before.
    pub labels: Vec<usize>,
    /// The matrix of X, to write swaps with.
    not: MatrixId,
    /// Whether later gates may join the last step. They may not if a jump leads just behind it.
    is_open: bool,
}

impl Script {
    /// With `renames`, a swap that is under no condition only exchanges the wires of two qubits.
    pub fn new(circuit: &Circuit, not: MatrixId, renames: bool) -> Self {
        let instructions = circuit.instructions();
        let is_final = find_final(circuit);
        let wires = (0..circuit.qubits()).collect();
        let mut script = Self {
            steps: Vec::new(),
            wires,
            measurements: Vec::new(),
            labels: Vec::new(),
            not,
            is_open: false,
        };
        // What comes before a label may be jumped over or repeated.
        let last_label =
            instructions.iter().rposition(|instruction| matches!(instruction, Instruction::Label(_)));
        for (place, (instruction, is_final)) in instructions.iter().zip(is_final).enumerate() {
            match *instruction {
                _ if Some(place) < last_label => script.add(instruction),
                Instruction::Measure { qubit, bit } if is_final => script.measurements.push((qubit, bit)),
                Instruction::Swap(a, b) if renames => script.wires.swap(a as usize, b as usize),
                _ => script.add(instruction),
            }
        }
        script
    }

    fn add(&mut self, instruction: &Instruction) {
        let wire = |qubit: &u32| self.wires[*qubit as usize];
        match instruction {
            Instruction::Gate(gate) => {
                let mut gate = gate.clone();
                gate.rename(&self.wires);
                self.add_gate(gate);
            }
            Instruction::Swap(a, b) => {
                for (control, target) in
                    [(a, b), (b, a), (a, b)].map(|(control, target)| (wire(control), wire(target)))
                {
                    self.add_gate(Gate { matrix: self.not, target, controls: smallvec![(control, true)] });
                }
            }
            Instruction::Measure { qubit, bit } => {
                self.steps.push(Step::Measure { wire: wire(qubit), bit: *bit })
            }
            Instruction::Reset(qubit) => self.steps.push(Step::Reset(wire(qubit))),
            Instruction::If { bits, value, then, otherwise } => {
                let test = self.add_block(then);
                let jump = self.add_block(otherwise);
                self.steps[test] =
                    Step::Test { bits: bits.clone(), value: (**value).clone(), otherwise: jump + 1 };
                self.steps[jump] = Step::Jump(self.steps.len());
                self.is_open = false;
            }
            Instruction::Assign { bits, formula } => {
                self.steps.push(Step::Assign { bits: bits.clone(), formula: formula.clone() });
            }
            &Instruction::Label(label) => {
                self.labels.resize(self.labels.len().max(label as usize + 1), 0);
                self.labels[label as usize] = self.steps.len();
                self.is_open = false;
            }
            &Instruction::Jump { label, repeats } => self.steps.push(Step::JumpToLabel { label, repeats }),
        }
    }

    /// Adds `instructions` behind a step that is yet to be filled in, and returns its place.
    fn add_block(&mut self, instructions: &[Instruction]) -> usize {
        let place = self.steps.len();
        self.steps.push(Step::Jump(place));
        instructions.iter().for_each(|instruction| self.add(instruction));
        place
    }

    fn add_gate(&mut self, gate: Gate) {
        match self.steps.last_mut() {
            Some(Step::Gates(block)) if self.is_open => block.gates.push(gate),
            _ => self.steps.push(Step::Gates(Block { gates: vec![gate], error: ErrorBound::ZERO })),
        }
        self.is_open = true;
    }

    /// The gates of all steps, in order.
    pub fn gates(&self) -> impl Iterator<Item = &[Gate]> {
        self.steps
            .iter()
            .filter_map(|step| if let Step::Gates(block) = step { Some(&block.gates[..]) } else { None })
    }
}

/// For each instruction, whether it is a measurement that may wait until the end: one whose qubit and
/// bit no later instruction uses, apart from other such measurements.
fn find_final(circuit: &Circuit) -> Vec<bool> {
    let mut used = Used {
        qubits: vec![false; circuit.qubits() as usize],
        bits: vec![false; circuit.classical_bits() as usize],
        tested: 0..0,
    };
    // The final measurements are sampled into the circuit's own bits, so none may write a hidden one.
    used.bits.resize(used.bits.len() + circuit.hidden_bits as usize, true);
    let mut has_label = false;
    let is_final = |instruction: &Instruction| match *instruction {
        Instruction::Measure { qubit, bit }
            if !has_label && !used.qubits[qubit as usize] && !used.bits[bit as usize] =>
        {
            true
        }
        _ => {
            has_label |= matches!(instruction, Instruction::Label(_));
            used.note(instruction);
            false
        }
    };
    let mut is_final: Vec<_> = circuit.instructions().iter().rev().map(is_final).collect();
    is_final.reverse();
    is_final
}

struct Used {
    qubits: Vec<bool>,
    bits: Vec<bool>,
    /// The bits of the last condition. Many in a row often test one wide register.
    tested: Range<u32>,
}

impl Used {
    fn note(&mut self, instruction: &Instruction) {
        let mut note = |qubit: &u32| self.qubits[*qubit as usize] = true;
        match instruction {
            Instruction::Gate(gate) => gate.wires().for_each(|qubit| note(&qubit)),
            Instruction::Swap(a, b) => [a, b].into_iter().for_each(note),
            Instruction::Reset(qubit) => note(qubit),
            Instruction::Measure { qubit, bit } => {
                note(qubit);
                self.bits[*bit as usize] = true;
            }
            Instruction::If { bits, then, otherwise, .. } => {
                if std::mem::replace(&mut self.tested, bits.clone()) != *bits {
                    self.bits[bits.start as usize..bits.end as usize].fill(true);
                }
                then.iter().chain(otherwise).for_each(|instruction| self.note(instruction));
            }
            Instruction::Assign { bits, formula } => {
                formula
                    .inputs()
                    .flatten()
                    .chain(bits.iter().copied())
                    .for_each(|bit| self.bits[bit as usize] = true);
            }
            Instruction::Label(_) | Instruction::Jump { .. } => {}
        }
    }
}
