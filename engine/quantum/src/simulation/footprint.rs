//! The memory that a simulation needs for its circuit, which counts against the cap beside the diagrams.

use crate::{Circuit, Gate, Instruction};

/// A distinct angle: its entry in the circuit's set, and the limbs of an ordinary fraction.
const ANGLE_BYTES: usize = 160;
/// A gate's dependencies, its depth, and its places in the schedules and in the stack that makes them.
const SCHEDULE_BYTES: usize = 96;

/// About the size of the circuit without its text, and of the lists of gates that are made from it.
pub(super) fn bytes(circuit: &Circuit) -> usize {
    size_of_val(&circuit.matrices[..])
        + circuit.angles.len() * ANGLE_BYTES
        + of_instructions(circuit.instructions())
}

fn of_instructions(instructions: &[Instruction]) -> usize {
    let beside = |instruction: &Instruction| match instruction {
        Instruction::Gate(gate) => size_of::<Gate>() + SCHEDULE_BYTES + 2 * size_of_val(&gate.controls[..]),
        Instruction::Swap(..) => 3 * size_of::<Gate>(),
        Instruction::If { then, otherwise, .. } => of_instructions(then) + of_instructions(otherwise),
        Instruction::Assign { bits, formula } => 2 * (size_of_val(&bits[..]) + formula.bytes()),
        _ => size_of::<Instruction>(),
    };
    size_of_val(instructions) + instructions.iter().map(beside).sum::<usize>()
}
