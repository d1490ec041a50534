//! `spinney simulate`

mod dynamic;
pub(super) mod report;

use std::collections::{BTreeMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum, value_parser};
use report::Summary;
use spinney::Resources;
use spinney::quantum::{self, Amplitude, Circuit, Options, State};

use crate::failure::{Failure, Result};
use crate::options::{Accuracy, Format, Limits};
use crate::output::{self, counted};
use crate::{destination, input, progress, stage};

/// The amplitudes shown when nothing is asked for.
pub(super) const DEFAULT_TOP: usize = 8;
/// A state vector of this many qubits already prints as some 20 GB.
const STATE_VECTOR_QUBITS: u32 = 28;

#[derive(Args)]
pub struct Arguments {
    /// An OpenQASM 2 or 3 file, or - for standard input
    file: PathBuf,

    /// Print the amplitude of this basis state, with the highest qubit on the left; may be repeated
    #[arg(long = "amplitude", value_name = "BITS", value_parser = parse_bits)]
    amplitudes: Vec<String>,

    /// Print the K largest amplitudes that are not zero [default: 8, if nothing else is asked for]
    #[arg(long, value_name = "K")]
    top: Option<usize>,

    /// Print every amplitude
    #[arg(long)]
    state_vector: bool,

    /// Measure N times and print the counts [default: 1024 if the circuit measures midway, resets or branches]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=State::MAX_SHOTS))]
    shots: Option<u64>,

    /// Seed for the shots [default: random]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,

    /// Save the final state with its bound, for `spinney inspect`; - prints it in place of the report
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,

    /// Draw the final state for Graphviz; - prints the drawing in place of the report
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,

    /// How to apply the gates
    #[arg(long, value_enum, default_value_t = Strategy::Auto)]
    strategy: Strategy,

    #[command(flatten)]
    accuracy: Accuracy,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Strategy {
    /// Reorder, fuse and rescale for speed
    Auto,
    /// In file order, each gate as a matrix diagram through Multiply
    Textbook,
}

/// A finished simulation, and what was asked of it.
struct Run {
    state: State,
    summary: Summary,
    /// `None` for the whole state vector.
    selection: Option<Vec<(String, Amplitude)>>,
    sample: Option<Sample>,
}

struct Sample {
    shots: u64,
    seed: u64,
    counts: BTreeMap<String, u64>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let resources = arguments.limits.start();
    stage::enter("reading the circuit");
    let circuit = Circuit::from_source(&input::read(&arguments.file)?)?;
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
    // The state may have taken hours, so it is saved first, and no output fails because another did.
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

impl Arguments {
    /// The first option given that reads the final state.
    fn state_option(&self) -> Option<&'static str> {
        let options = [
            ("--amplitude", !self.amplitudes.is_empty()),
            ("--top", self.top.is_some_and(|count| count > 0)),
            ("--state-vector", self.state_vector),
            ("--save", self.save.is_some()),
            ("--dot", self.dot.is_some()),
        ];
        options.into_iter().find_map(|(name, is_given)| is_given.then_some(name))
    }

    fn seed(&self) -> u64 {
        // The standard library seeds its hashers from the system. 32 bits are short enough to type again.
        self.seed.unwrap_or_else(|| RandomState::new().hash_one(()) >> 32)
    }

    /// Refuses what the circuit cannot give, before any time goes into simulating it.
    fn check(&self, qubits: u32) -> Result<()> {
        if let Some(bits) = self.amplitudes.iter().find(|bits| bits.len() != qubits as usize) {
            return Err(Failure::Usage(format!(
                "--amplitude {bits} has {}, but the circuit has {}",
                counted(bits.len() as u64, "bit"),
                counted(qubits.into(), "qubit")
            )));
        }
        if self.state_vector && qubits > STATE_VECTOR_QUBITS {
            return Err(Failure::Usage(format!(
                "the state vector of {qubits} qubits is too large to print (the limit is \
                 {STATE_VECTOR_QUBITS}): use --top, --amplitude or --shots"
            )));
        }
        Ok(())
    }

    fn options(&self, resources: &Resources, bar: &progress::Bar) -> Options {
        let mut options =
            Options::new().with_resources(resources.clone()).with_strategy(match self.strategy {
                Strategy::Auto => quantum::Strategy::Auto,
                Strategy::Textbook => quantum::Strategy::Textbook,
            });
        if let Some(bits) = self.accuracy.precision {
            options = options.with_precision(bits);
        }
        if let Some(delta) = self.accuracy.delta {
            options = options.with_delta(delta);
        }
        if let Some(error) = self.accuracy.max_error {
            options = options.with_max_error(error);
        }
        let report = bar.reporter();
        options.with_progress(move |progress| {
            stage::advance(progress.done, progress.total);
            report.iter().for_each(|report| report(progress.done as u64, progress.total as u64));
        })
    }

    fn select(&self, state: &State) -> Result<Vec<(String, Amplitude)>> {
        let by_default = (self.amplitudes.is_empty() && self.shots.is_none()).then_some(DEFAULT_TOP);
        select(state, &self.amplitudes, self.top.or(by_default).unwrap_or(0))
    }

    fn destinations(&self) -> [(&'static str, Option<&Path>); 2] {
        [("--save", self.save.as_deref()), ("--dot", self.dot.as_deref())]
    }
}

/// The amplitudes of `wanted` and then the `top` largest, each once.
pub(super) fn select(state: &State, wanted: &[String], top: usize) -> Result<Vec<(String, Amplitude)>> {
    let mut selection = Vec::new();
    let mut chosen = HashSet::new();
    for bits in wanted.iter().filter(|bits| chosen.insert(*bits)) {
        selection.push((bits.clone(), state.amplitude(bits)?));
    }
    if top > 0 {
        selection.extend(state.largest(top)?.into_iter().filter(|(bits, _)| !chosen.contains(bits)));
    }
    Ok(selection)
}

impl Sample {
    fn new(shots: u64, seed: u64, counts: BTreeMap<String, u64>) -> Self {
        let lost = shots - counts.values().sum::<u64>();
        if lost > 0 {
            output::warn(&format!(
                "every amplitude was merged into zero, so there is nothing to sample for {}",
                counted(lost, "shot")
            ));
        }
        Self { shots, seed, counts }
    }
}

pub(super) fn parse_bits(text: &str) -> std::result::Result<String, &'static str> {
    let is_binary = !text.is_empty() && text.bytes().all(|digit| matches!(digit, b'0' | b'1'));
    is_binary.then(|| text.to_owned()).ok_or("give one 0 or 1 for each qubit")
}
