//! The plainest simulator: a full state vector, with far more bits than the matrices have.

use rug::{Complex, Float};

use crate::{Circuit, Evaluator, Instruction, MatrixId, PreciseMatrix};

pub fn matrices(circuit: &Circuit, working_precision: u32) -> Vec<PreciseMatrix> {
    let mut evaluator = Evaluator::new(circuit, working_precision);
    (0..circuit.matrix_count() as u32).map(|id| evaluator.matrix(MatrixId(id)).unwrap()).collect()
}

/// The state that `circuit` makes of the basis state `input`, and the sum of its matrices' errors.
pub fn run(circuit: &Circuit, working_precision: u32, input: usize) -> (Vec<Complex>, Float) {
    assert!(circuit.first_dynamic().is_none());
    let precision = working_precision + 192;
    let matrices = matrices(circuit, working_precision);
    let size = 1 << circuit.qubits();
    let mut state: Vec<_> =
        (0..size).map(|index| Complex::with_val(precision, u8::from(index == input))).collect();
    // Covers the rounding here.
    let mut error = Float::with_val(precision, 1) >> (precision - 32);
    let is_set = |index: usize, qubit: u32| index >> qubit & 1 == 1;
    for instruction in circuit.instructions() {
        match *instruction {
            Instruction::Gate(ref gate) => {
                let matrix = &matrices[gate.matrix.0 as usize];
                error += matrix.error.to_float();
                let is_active =
                    |index| gate.controls.iter().all(|&(qubit, value)| is_set(index, qubit) == value);
                for low in (0..size).filter(|&index| !is_set(index, gate.target) && is_active(index)) {
                    let high = low | 1 << gate.target;
                    [state[low], state[high]] = [0, 2].map(|row| {
                        let first = Complex::with_val(precision, &matrix.entries[row] * &state[low]);
                        first + Complex::with_val(precision, &matrix.entries[row + 1] * &state[high])
                    });
                }
            }
            Instruction::Swap(a, b) => {
                for index in (0..size).filter(|&index| is_set(index, a) && !is_set(index, b)) {
                    state.swap(index, index ^ (1 << a) ^ (1 << b));
                }
            }
            Instruction::Measure { .. } => {}
            _ => unreachable!("the circuit is not dynamic"),
        }
    }
    (state, error)
}

pub fn distance(a: &Complex, b: &Complex) -> Float {
    (a.clone() - b).abs().into_real_imag().0
}
