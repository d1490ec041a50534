//! The arguments of `spinney simulate`, and what follows from them.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};

use clap::{ArgAction, Args, ValueEnum, value_parser};
use spinney::Resources;
use spinney::quantum::{self, Amplitude, Options, State};

use super::questions::file_of;
use crate::commands::selection::{DEFAULT_TOP, parse_bits, select};
use crate::failure::{Failure, Result};
use crate::options::{Accuracy, Format, Limits};
use crate::output::counted;
use crate::{input, progress, stage};

/// A state vector of this many qubits already prints as some 20 GB.
const STATE_VECTOR_QUBITS: u32 = 28;

#[derive(Args)]
pub struct Arguments {
    /// An OpenQASM 2 or 3 file, or - for standard input
    pub(super) file: PathBuf,

    /// Print the amplitude of this basis state, with the highest qubit on the left; may be repeated
    #[arg(long = "amplitude", value_name = "BITS", value_parser = parse_bits)]
    amplitudes: Vec<String>,

    /// Print the K largest amplitudes that are not zero [default: 8, if nothing else is asked for]
    #[arg(long, value_name = "K")]
    top: Option<usize>,

    /// Print every amplitude
    #[arg(long)]
    pub(super) state_vector: bool,

    /// Print the expectation value of a sum such as '0.5*X0*X1 - Z2', or of the one in @FILE; may be repeated
    #[arg(long = "observable", value_name = "PAULIS", allow_hyphen_values = true)]
    pub(super) observables: Vec<String>,

    /// Print the probabilities of the outcomes of these qubits, with the first one on the right
    #[arg(long, value_name = "Q,Q,...", value_delimiter = ',', action = ArgAction::Set)]
    pub(super) marginal: Option<Vec<u32>>,

    /// Start from a state that --save wrote, and add its bound [default: all qubits 0]
    #[arg(long, value_name = "STATE")]
    initial: Option<PathBuf>,

    /// Measure N times and print the counts [default: 1024 if the circuit measures midway, resets or branches]
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=State::MAX_SHOTS))]
    pub(super) shots: Option<u64>,

    /// Seed for the shots [default: random]
    #[arg(long, value_name = "S")]
    seed: Option<u64>,

    /// Save the final state with its bound, for `spinney inspect`; - prints it in place of the report
    #[arg(long, value_name = "FILE")]
    pub(super) save: Option<PathBuf>,

    /// Draw the final state for Graphviz; - prints the drawing in place of the report
    #[arg(long, value_name = "FILE")]
    pub(super) dot: Option<PathBuf>,

    /// How to apply the gates
    #[arg(long, value_enum, default_value_t = Strategy::Auto)]
    strategy: Strategy,

    /// The form to keep the state in; auto means mtbdd with --delta or --strategy textbook
    #[arg(long, value_enum, value_name = "FORM", default_value_t = Representation::Auto)]
    representation: Representation,

    #[command(flatten)]
    pub(super) reading: super::reading::Reading,
    #[command(flatten)]
    pub(super) accuracy: Accuracy,
    #[command(flatten)]
    pub(super) limits: Limits,
    #[command(flatten)]
    pub(super) format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Strategy {
    /// Reorder, fuse and rescale for speed
    Auto,
    /// In file order; on an MTBDD, each gate as a matrix diagram through Multiply
    Textbook,
}

#[derive(Clone, Copy, ValueEnum)]
enum Representation {
    /// Choose for the circuit, and change midway if that pays
    Auto,
    /// The paper's diagram, which shares equal subvectors
    Mtbdd,
    /// An edge-weighted diagram, which also shares multiples
    Weighted,
    /// An array of all amplitudes
    Dense,
}

impl Arguments {
    /// The first option given that reads the final state.
    pub(super) fn state_option(&self) -> Option<&'static str> {
        let options = [
            ("--amplitude", !self.amplitudes.is_empty()),
            ("--top", self.top.is_some_and(|count| count > 0)),
            ("--state-vector", self.state_vector),
            ("--observable", !self.observables.is_empty()),
            ("--marginal", self.marginal.is_some()),
            ("--save", self.save.is_some()),
            ("--dot", self.dot.is_some()),
        ];
        options.into_iter().find_map(|(name, is_given)| is_given.then_some(name))
    }

    pub(super) fn seed(&self) -> u64 {
        // The standard library seeds its hashers from the system. 32 bits are short enough to type again.
        self.seed.unwrap_or_else(|| RandomState::new().hash_one(()) >> 32)
    }

    /// The files that hold the circuit and observables.
    pub(super) fn texts(&self) -> impl Iterator<Item = &Path> {
        self.observables.iter().filter_map(|observable| file_of(observable)).chain([self.file.as_path()])
    }

    pub(super) fn check_standard_input(&self) -> Result<()> {
        if self.texts().chain(self.initial.as_deref()).filter(|path| input::is_standard_input(path)).count()
            > 1
        {
            return Err(Failure::Usage("only one file can come from standard input".into()));
        }
        Ok(())
    }

    /// Refuses what the circuit cannot give, before any time goes into simulating it.
    pub(super) fn check(&self, qubits: u32) -> Result<()> {
        if let Some(bits) = self.amplitudes.iter().find(|bits| bits.len() != qubits as usize) {
            return Err(Failure::Usage(format!(
                "--amplitude {bits} has {}, but the circuit has {}",
                counted(bits.len() as u64, "bit"),
                counted(qubits.into(), "qubit")
            )));
        }
        let mut is_named = vec![false; qubits as usize];
        for &qubit in self.marginal.iter().flatten() {
            let fault =
                match is_named.get_mut(qubit as usize).map(|is_named| std::mem::replace(is_named, true)) {
                    Some(false) => continue,
                    Some(true) => " twice".to_owned(),
                    None => format!(", but the qubits are numbered below {qubits}"),
                };
            return Err(Failure::Usage(format!("--marginal names qubit {qubit}{fault}")));
        }
        if self.state_vector && qubits > STATE_VECTOR_QUBITS {
            return Err(Failure::Usage(format!(
                "the state vector of {qubits} qubits is too large to print (the limit is \
                 {STATE_VECTOR_QUBITS}): use --top, --amplitude or --shots"
            )));
        }
        Ok(())
    }

    pub(super) fn options(&self, resources: &Resources, bar: &progress::Bar) -> Result<Options> {
        let mut options =
            Options::new().with_resources(resources.clone()).with_strategy(match self.strategy {
                Strategy::Auto => quantum::Strategy::Auto,
                Strategy::Textbook => quantum::Strategy::Textbook,
            });
        options = match self.representation {
            Representation::Auto => options,
            Representation::Mtbdd => options.with_representation(quantum::Representation::Mtbdd),
            Representation::Weighted => options.with_representation(quantum::Representation::Weighted),
            Representation::Dense => options.with_representation(quantum::Representation::Dense),
        };
        if let Some(bits) = self.accuracy.precision {
            options = options.with_precision(bits);
        }
        if let Some(delta) = self.accuracy.delta {
            options = options.with_delta(delta);
        }
        if let Some(error) = self.accuracy.max_error {
            options = options.with_max_error(error);
        }
        if let Some(path) = &self.initial {
            options = options.with_initial(State::load(&input::read_saved(path, resources)?, resources)?);
        }
        let report = bar.reporter();
        Ok(options.with_progress(move |progress| {
            stage::advance(progress.done, progress.total);
            report.iter().for_each(|report| report(progress.done as u64, progress.total as u64));
        }))
    }

    pub(super) fn select(&self, state: &State) -> Result<Vec<(String, Amplitude)>> {
        let has_questions = !self.observables.is_empty() || self.marginal.is_some();
        let by_default =
            (self.amplitudes.is_empty() && self.shots.is_none() && !has_questions).then_some(DEFAULT_TOP);
        select(state, &self.amplitudes, self.top.or(by_default).unwrap_or(0))
    }

    pub(super) fn destinations(&self) -> [(&'static str, Option<&Path>); 2] {
        [("--save", self.save.as_deref()), ("--dot", self.dot.as_deref())]
    }
}
