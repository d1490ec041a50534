//! The arguments of `spinney inspect`.

use std::collections::HashSet;
use std::path::PathBuf;

use clap::Args;

use crate::commands::selection::parse_bits;
use crate::options::{Format, Limits};

#[derive(Args)]
pub struct Arguments {
    /// A file from `simulate --save` or from the library, or - for standard input
    pub(super) file: PathBuf,

    /// Print the amplitude of this basis state, with the highest qubit on the left, or a plain diagram's
    /// entry, with variable 0 on the left; may be repeated [default: a state's 8 largest]
    #[arg(long = "amplitude", value_name = "BITS", value_parser = parse_bits)]
    pub(super) amplitudes: Vec<String>,

    /// Draw the diagram for Graphviz; - prints the drawing in place of the report
    #[arg(long, value_name = "FILE")]
    pub(super) dot: Option<PathBuf>,

    #[command(flatten)]
    pub(super) limits: Limits,
    #[command(flatten)]
    pub(super) format: Format,
}

impl Arguments {
    /// The bit strings asked for, each once.
    pub(super) fn distinct_amplitudes(&self) -> impl Iterator<Item = &String> {
        let mut seen = HashSet::new();
        self.amplitudes.iter().filter(move |bits| seen.insert(*bits))
    }
}
