//! `spinney simulate`

mod arguments;
mod dynamic;
mod questions;
mod reading;
pub(super) mod report;

use std::time::{Duration, Instant};

pub use arguments::Arguments;
use questions::{Answers, Questions};
use report::{Run, Sample, Summary};
use spinney::accuracy::Request;
use spinney::quantum::{Circuit, State};
use spinney::{Magnitude, Resources};

use crate::failure::Result;
use crate::{destination, output, progress, stage};

/// A repeated simulation aims at this share of the error that would just do.
const MARGIN: f64 = 0.9;

pub fn run(arguments: &Arguments) -> Result<()> {
    arguments.check_standard_input()?;
    let resources = arguments.limits.start();
    stage::enter("reading the circuit");
    let circuit = arguments.reading.read(&arguments.file, &resources)?;
    if circuit.is_dynamic() {
        return dynamic::run(arguments, &circuit, &resources);
    }
    arguments.check(circuit.qubits())?;
    destination::check(arguments.texts(), &arguments.destinations(), arguments.format.json)?;
    let questions = Questions::read(arguments, circuit.qubits(), &resources)?;
    let (state, time, answers) = simulate(arguments, &circuit, &questions, &resources)?;

    arguments.accuracy.warn_if_large(state.decimal_error().total());
    // The state may have taken hours to compute, so it is saved first, and each output is tried even if
    // another has failed.
    let saved = arguments.save.as_ref().map(|path| destination::write(path, |file| state.write(file)));
    let draw = |path| destination::draw(path, state.node_count()?.total(), |file| state.write_dot(file));
    let drawn = arguments.dot.as_deref().map(draw);
    let mut paths = arguments.destinations().into_iter().filter_map(|(_, path)| path);
    let has_report = !paths.any(destination::is_standard_output);
    let reported = has_report.then(|| report(arguments, &circuit, state, time, answers?, &resources));
    let mut failures = [saved, drawn, reported].into_iter().flatten().filter_map(Result::err);
    let Some(first) = failures.next() else { return Ok(()) };
    for later in failures.filter(|later| later.to_string() != first.to_string()) {
        later.report();
    }
    Err(first)
}

/// The final state, the time that it took, and the answers. These have larger bounds than the state, so the
/// simulation is repeated with a smaller error until they too are within `--max-error`.
fn simulate<'a>(
    arguments: &Arguments,
    circuit: &Circuit,
    questions: &Questions<'a>,
    resources: &Resources,
) -> Result<(State, Duration, Result<Answers<'a>>)> {
    let bar = progress::Bar::default();
    let (mut options, mut time) = (arguments.options(resources, &bar)?, Duration::ZERO);
    let mut request = Request::default();
    request.max_error = arguments.accuracy.max_error;
    let limit = request.aim(Magnitude::INFINITY);
    loop {
        stage::enter_counting("simulating", "gates");
        let start = Instant::now();
        let state = circuit.simulate(&options)?;
        time += start.elapsed();
        stage::enter("reading out the final state");
        let answers = questions.ask(&state);
        match answers.as_ref().map(Answers::largest_bound) {
            Ok(bound) if bound > limit => {
                options = options
                    .with_max_error(state.decimal_error().total() * limit / bound * Magnitude::new(MARGIN));
            }
            _ => return Ok((state, time, answers)),
        }
    }
}

fn report(
    arguments: &Arguments,
    circuit: &Circuit,
    state: State,
    time: Duration,
    answers: Answers,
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
        answers,
        state,
    };
    if arguments.format.json {
        output::print_json(|object| run.write_json(object))
    } else {
        output::print(|out| run.write_text(out))
    }
}
