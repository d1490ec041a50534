//! Circuits that have one final state: each group of wires that meet is simulated in its own way.

use spinney_core::Result;

use super::bound::rounding;
use super::components::Component;
use super::context::Context;
use super::matrix::Matrix;
use super::product::Product;
use super::script::{Block, Script, Step};
use super::search::Overrun;
use super::{race, textbook};
use crate::numbers::{Leaf, Wide};
use crate::state::Part;
use crate::{Representation, State, Strategy};

pub(super) fn run<V: Leaf>(context: &Context<V>, mut script: Script) -> Result<Result<State, Overrun>> {
    let Block { gates, error } = match script.steps.pop() {
        Some(Step::Gates(block)) => block,
        _ => Block::default(),
    };
    let (total, qubits, forced) = (gates.len(), context.circuit.qubits(), context.options.representation());
    let components = if forced.is_some() {
        vec![Component::whole(gates, qubits)]
    } else {
        Component::split(gates, qubits, context.start)
    };
    let mut product = Product::new(context, &script);
    product.bound.charge(error);
    let mut done = 0;
    let overrun =
        |error, done: usize| Ok(Err(Overrun { error, progress: done.max(1) as f64 / total.max(1) as f64 }));
    for component in components {
        if forced.is_none()
            && component.wires.len() == 1
            && context.start.factors(&component.wires).is_empty()
        {
            push_qubit(context, &component, &mut product);
            done += component.gates.len();
            continue;
        }
        let report = |more| context.options.report(done + more, total);
        let (mut register, variables, more) = match (context.options.strategy, forced) {
            (Strategy::Textbook, Some(representation)) => {
                textbook::run(context, representation, &component, report)?
            }
            _ => race::run(context, &component, report)?,
        };
        done += more;
        if context.is_over_limit(&register) {
            return overrun(product.bound.0 + register.error(), done);
        }
        if forced == Some(Representation::Dense) {
            register.insert_all()?;
        }
        product.push_register(register, &component.wires, &variables)?;
    }
    context.options.report(total, total);
    let state = product.into_state()?;
    if state.decimal_error().total() <= context.attempt.limit {
        Ok(Ok(state))
    } else {
        overrun(state.decimal_error(), total)
    }
}

/// The state of a wire that starts in a basis state and meets no other is a column of the product of its gates.
fn push_qubit<V: Leaf>(context: &Context<V>, component: &Component, product: &mut Product<V>) {
    let precision = context.attempt.precision;
    let matrices = component.gates.iter().map(|gate| &context.matrices[gate.matrix]);
    let matrix =
        matrices.fold(Matrix::identity(V::Wide::bits(precision)), |earlier, later| later.times(&earlier));
    let [a, b, c, d] = matrix.entries;
    let [zero, one] = if context.start.known(component.wires[0]) == Some(true) { [b, d] } else { [a, c] };
    let [(zero, first), (one, second)] = [zero, one].map(|entry| V::narrow(entry, precision));
    let error = rounding(matrix.error + first.hypot(second));
    product.push(vec![(Part::Qubit([zero, one]), vec![0])], error, &component.wires);
}
