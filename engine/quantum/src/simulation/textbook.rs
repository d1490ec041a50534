//! The paper's Algorithm 3: each gate in turn, on a state of all qubits, with the highest on top.

use spinney_core::Result;

use super::components::Component;
use super::context::Context;
use super::layout;
use super::operation::Operation;
use super::register::Register;
use crate::numbers::Leaf;
use crate::{Gate, Representation};

/// Returns the register, the variable of each wire, and how many gates ran before the bound passed the limit.
pub(super) fn run<V: Leaf>(
    context: &Context<V>,
    representation: Representation,
    Component { wires, gates }: &Component,
    report: impl Fn(usize),
) -> Result<(Register<V>, Vec<u32>, usize)> {
    let (variables, mut done) = (context.start.arrange(wires, layout::natural(wires.len() as u32)), 0);
    let mut register = context.register(representation, wires, &variables)?;
    register.insert_all()?;
    while let Some(gate) = gates.get(done).filter(|_| !context.is_over_limit(&register)) {
        apply(context, &mut register, gate, &variables)?;
        done += 1;
        report(done);
    }
    Ok((register, variables, done))
}

pub(super) fn apply<V: Leaf>(
    context: &Context<V>,
    register: &mut Register<V>,
    gate: &Gate,
    variables: &[u32],
) -> Result<()> {
    let matrix = &context.matrices[gate.matrix];
    let controls = gate.controls.iter().map(|&(wire, value)| (variables[wire as usize], value)).collect();
    let operation = Operation::plain(variables[gate.target as usize], matrix.entries.clone());
    register.multiply(Operation { controls, ..operation }, matrix.error)
}
