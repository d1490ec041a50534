//! The subcommands, one to a file, and the parts that two of them share: `product` and `selection`.

mod advise;
mod bound;
mod generate;
mod inspect;
mod markov;
mod product;
mod selection;
mod simulate;
mod study;

use crate::failure::Result;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Simulate an OpenQASM circuit
    Simulate(simulate::Arguments),
    /// Read a saved state or diagram
    Inspect(inspect::Arguments),
    /// Check properties of a Markov chain or a Markov decision process
    Markov(markov::Arguments),
    /// Write a well-known circuit of any width as OpenQASM
    Generate(generate::Arguments),
    /// Bound the error of one matrix-vector product in the worst case
    Bound(bound::Arguments),
    /// Find the merging threshold and precision that keep that worst case under an error
    Advise(advise::Arguments),
    /// Measure the error and size of circuits over many precisions and thresholds
    Study(study::Arguments),
}

impl Command {
    pub fn run(self) -> Result<()> {
        match self {
            Self::Simulate(arguments) => simulate::run(&arguments),
            Self::Inspect(arguments) => inspect::run(&arguments),
            Self::Markov(arguments) => markov::run(&arguments),
            Self::Generate(arguments) => generate::run(&arguments),
            Self::Bound(arguments) => bound::run(&arguments),
            Self::Advise(arguments) => advise::run(&arguments),
            Self::Study(arguments) => study::run(&arguments),
        }
    }
}
