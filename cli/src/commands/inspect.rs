//! `spinney inspect`

mod arguments;
mod plain;
mod summary;

pub use arguments::Arguments;
use spinney::Resources;
use spinney::quantum::State;
use spinney::saved::Saved;
use summary::Summary;

use super::selection::{DEFAULT_TOP, select};
use super::simulate::report;
use crate::failure::Result;
use crate::output::{Object, Out, counted, fact};
use crate::{destination, input};

pub fn run(arguments: &Arguments) -> Result<()> {
    let resources = arguments.limits.start();
    destination::check(
        [arguments.file.as_path()],
        &[("--dot", arguments.dot.as_deref())],
        arguments.format.json,
    )?;
    let saved = input::read_saved(&arguments.file, &resources)?;
    if saved.is_state() {
        state(arguments, saved, &resources)
    } else {
        plain::run(arguments, saved, &resources)
    }
}

fn state(arguments: &Arguments, saved: Saved, resources: &Resources) -> Result<()> {
    let state = State::load(&saved, resources)?;
    drop(saved);
    let top = if arguments.amplitudes.is_empty() { DEFAULT_TOP } else { 0 };
    let selection = select(&state, &arguments.amplitudes, top)?;
    let summary = Summary {
        nodes: state.node_count()?.total(),
        precision: state.precision(),
        error: state.decimal_error(),
        amplitudes: selection.iter().map(|(bits, value)| (bits.clone(), value.to_decimal())).collect(),
    };
    let delta = state.delta().to_shortest_string();
    let json = |object: &mut Object| {
        object.field("kind", "state")?;
        object.field("qubits", state.qubits())?;
        object.field("representation", state.representation().to_string())?;
        object.field("delta", &delta)
    };
    let text = |out: &mut Out| {
        report::write_amplitudes(out, &state, Some(&selection))?;
        let size = report::size(state.representation(), summary.nodes);
        fact(out, "state", format_args!("{}, {size}", counted(state.qubits().into(), "qubit")))?;
        Ok(fact(out, "precision", format_args!("{} bits, delta {delta}", summary.precision))?)
    };
    summary.publish(arguments, json, text, |file| state.write_dot(file))
}
