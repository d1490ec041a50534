//! The paper's Algorithm 3: each gate in turn, as a matrix diagram, through Multiply.

use spinney_core::{LocalMatrix, Magnitude, Norm, Result};

use super::matrices::Shape;
use super::register::Register;
use super::{Context, Ending};
use crate::Gate;
use crate::numbers::{Leaf, narrow_block};

pub(super) fn run<V: Leaf>(context: &Context<V>, gates: &[Gate]) -> Result<Ending<V>> {
    let mut register = context.register();
    let variables = start(&mut register, context.circuit.qubits())?;
    let mut done = 0;
    while let Some(gate) = gates.get(done).filter(|_| !context.is_doomed(&register)) {
        apply(context, &mut register, gate)?;
        done += 1;
        context.options.report(done, gates.len());
    }
    Ok(Ending::new(register, variables, done, gates.len()))
}

/// Puts all qubits into the diagram, and returns the variable of each. The highest is on top.
pub(super) fn start<V: Leaf>(register: &mut Register<V>, qubits: u32) -> Result<Vec<u32>> {
    register.unfold((0..qubits).rev())?;
    Ok((0..qubits).rev().collect())
}

pub(super) fn apply<V: Leaf>(context: &Context<V>, register: &mut Register<V>, gate: &Gate) -> Result<()> {
    let (manager, qubits) = (&context.manager, context.circuit.qubits());
    let variable = |qubit: u32| qubits - 1 - qubit;
    let exact = &context.matrices[gate.matrix];
    let (block, moved) = narrow_block::<V>(exact.entries.clone(), manager.precision());
    let local = LocalMatrix::new(variable(gate.target), block);
    let local =
        gate.controls.iter().fold(local, |local, &(qubit, value)| local.with_control(variable(qubit), value));
    let matrix = manager.local_matrix(&local, qubits)?;

    // A 2×2 block's spectral norm is at most twice its largest entry.
    let mut distance = matrix.error * Magnitude::new(2.0);
    distance.rounding += moved + exact.error;
    register.charge(distance);
    register.accept(matrix.diagram.multiply(register.diagram(), Norm::Euclidean, qubits)?);
    if exact.shape == Shape::Full { register.after_mixing() } else { Ok(()) }
}
