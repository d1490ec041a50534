//! The `spinney` command.

#![forbid(unsafe_code)]

mod commands;
mod destination;
mod diagnostics;
mod failure;
mod input;
mod options;
mod output;
mod progress;
mod stage;
mod watch;

use std::process::ExitCode;

use clap::Parser;

const STATUSES: &str = "Exit status: 0 done, 1 output could not be written, 2 bad input or usage, \
                        3 memory or time limit reached, 4 the accuracy cannot be certified, 130 interrupted.";

/// Quantum circuits and Markov chains on decision diagrams, with a proven bound on the error of every result
#[derive(Parser)]
#[command(name = "spinney", version, after_help = STATUSES)]
struct Arguments {
    #[command(subcommand)]
    command: commands::Command,
}

fn main() -> ExitCode {
    match Arguments::parse().command.run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => failure.report().into(),
    }
}
