//! `spinney simulate`

mod arguments;
mod dynamic;
mod reading;
pub(super) mod report;

use std::time::{Duration, Instant};

pub use arguments::Arguments;
use report::{Run, Sample, Summary};
use spinney::Resources;
use spinney::quantum::{Circuit, State};

use crate::failure::Result;
use crate::{destination, output, progress, stage};

pub fn run(arguments: &Arguments) -> Result<()> {
    let resources = arguments.limits.start();
    stage::enter("reading the circuit");
    let circuit = arguments.reading.read(&arguments.file, &resources)?;
    if circuit.is_dynamic() {
        return dynamic::run(arguments, &circuit, &resources);
    }
    arguments.check(circuit.qubits())?;
    destination::check(&arguments.file, &arguments.destinations(), arguments.format.json)?;

    let bar = progress::Bar::default();
    let options = arguments.options(&resources, &bar);
    stage::enter_counting("simulating", "gates");
    let start = Instant::now();
    let state = circuit.simulate(&options)?;
    let time = start.elapsed();
    drop(bar);
    stage::enter("reading out the final state");

    arguments.accuracy.warn_if_large(state.decimal_error().total());
    // The state may have taken hours to compute, so it is saved first, and each output is tried even if
    // another has failed.
    let saved = arguments.save.as_ref().map(|path| destination::write(path, |file| state.write(file)));
    let draw = |path| destination::draw(path, state.node_count()?.total(), |file| state.write_dot(file));
    let drawn = arguments.dot.as_deref().map(draw);
    let mut paths = arguments.destinations().into_iter().filter_map(|(_, path)| path);
    let has_report = !paths.any(destination::is_standard_output);
    let reported = has_report.then(|| report(arguments, &circuit, state, time, &resources));
    let mut failures = [saved, drawn, reported].into_iter().flatten().filter_map(Result::err);
    let Some(first) = failures.next() else { return Ok(()) };
    for later in failures.filter(|later| later.to_string() != first.to_string()) {
        later.report();
    }
    Err(first)
}

fn report(
    arguments: &Arguments,
    circuit: &Circuit,
    state: State,
    time: Duration,
    resources: &Resources,
) -> Result<()> {
    let seed = arguments.seed();
    let sample = |shots| state.sample(shots, seed).map(|counts| Sample::new(shots, seed, counts));
    let run = Run {
        summary: Summary {
            qubits: circuit.qubits(),
            gates: circuit.gate_count(),
            threads: resources.threads(),
            time,
            representation: state.representation(),
            nodes: state.node_count()?.total(),
            precision: state.precision(),
            delta: state.delta(),
            error: state.decimal_error(),
        },
        selection: (!arguments.state_vector).then(|| arguments.select(&state)).transpose()?,
        sample: arguments.shots.map(sample).transpose()?,
        state,
    };
    if arguments.format.json {
        output::print_json(|object| run.write_json(object))
    } else {
        output::print(|out| run.write_text(out))
    }
}
