//! Circuits that measure midway, reset or branch. They have counts, and no one final state.

use std::time::Instant;

use spinney::Resources;
use spinney::quantum::Circuit;

use super::arguments::Arguments;
use super::report::{Sample, Summary, write_counts};
use crate::failure::{Failure, Result};
use crate::output::{self, fact};
use crate::{progress, stage};

/// As in Qiskit.
const DEFAULT_SHOTS: u64 = 1024;

pub(super) fn run(arguments: &Arguments, circuit: &Circuit, resources: &Resources) -> Result<()> {
    if let Some(option) = arguments.state_option() {
        return Err(Failure::Usage(format!(
            "{option} needs one final state, but the circuit measures midway, resets or branches: use --shots"
        )));
    }
    let (shots, seed) = (arguments.shots.unwrap_or(DEFAULT_SHOTS), arguments.seed());
    let bar = progress::Bar::default();
    let options = arguments.options(resources, &bar)?;
    stage::enter_counting("simulating", "shots");
    let start = Instant::now();
    let samples = circuit.sample(shots, seed, &options)?;
    let time = start.elapsed();
    drop(bar);

    arguments.accuracy.warn_if_large(samples.error.total());
    let summary = Summary {
        qubits: circuit.qubits(),
        gates: circuit.gate_count(),
        threads: resources.threads(),
        time,
        representation: samples.representation,
        nodes: samples.nodes,
        precision: samples.precision,
        delta: samples.delta,
        error: samples.error,
    };
    let sample = Sample::new(shots, seed, samples.counts);
    if arguments.format.json {
        output::print_json(|object| {
            summary.write_json(object)?;
            object.field("branches", samples.branches)?;
            object.object("amplitudes", |_| Ok(()))?;
            sample.write_json(object)
        })
    } else {
        output::print(|out| {
            write_counts(out, &sample)?;
            fact(out, "branches", samples.branches)?;
            summary.write_text(out)
        })
    }
}
