//! `spinney study`

mod figures;
mod journal;
mod plan;
mod report;
mod shard;
mod sweep;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, value_parser};
use journal::{Journal, Key, Record, Status};
use plan::{Allowance, Cell, Kind};
use shard::Shard;
use spinney::{MAX_PRECISION, MAX_THREADS, Magnitude, Resources};

use crate::failure::Result;
use crate::options::{Format, parse_seconds, parse_size};
use crate::output::{self, counted, duration, fact};
use crate::{diagnostics, watch};

const PAPER_DELTAS: &str = "0,1e-19,1e-18,1e-17,1e-16,1e-15,1e-14,1e-13,1e-12,1e-11,1e-10,1e-9,1e-8,1e-7,1e-6,\
                            1e-5,1e-4,1e-3";

#[derive(Args)]
pub struct Arguments {
    /// OpenQASM files, or - for standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,

    /// Mantissa bits, separated by commas
    #[arg(long = "precision", value_name = "BITS", value_delimiter = ',', default_value = "24,53")]
    #[arg(value_parser = value_parser!(u32).range(2..=MAX_PRECISION.into()))]
    precisions: Vec<u32>,

    /// Merging thresholds, separated by commas [default: 0 and 1e-19, 1e-18, ... 1e-3]
    #[arg(long = "delta", value_name = "D", value_delimiter = ',', allow_negative_numbers = true)]
    #[arg(default_value = PAPER_DELTAS, hide_default_value = true)]
    deltas: Vec<Magnitude>,

    /// The kind of diagram. With weighted, the MTBDD's cells run too, and the report compares the two
    #[arg(long = "representation", value_enum, value_name = "FORM", default_value_t = Kind::Mtbdd)]
    kind: Kind,

    /// The folder for the results. Cells that it holds already are not run again
    #[arg(long, value_name = "DIR")]
    out: PathBuf,

    /// Run only share I of N [default: as mpirun or Slurm says, or else all]
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,

    /// Cells to run at once [default: all cores]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(value_parser = value_parser!(u32).range(1..=MAX_THREADS as i64))]
    threads: Option<u32>,

    /// Memory cap of each cell and each reference, such as 200M or 4G [default: a share of the machine's]
    #[arg(long, value_name = "SIZE", help_heading = "Limits", value_parser = parse_size)]
    memory: Option<usize>,

    /// Time limit of each cell and each reference
    #[arg(long, value_name = "SECONDS", help_heading = "Limits", value_parser = parse_seconds)]
    timeout: Option<Duration>,

    #[command(flatten)]
    format: Format,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let start = Instant::now();
    let machine = Resources::new().with_threads(arguments.threads.unwrap_or(0) as usize);
    watch::interrupt(machine.cancel().clone());
    let shard = arguments.shard.map_or_else(|| Shard::detect(|name| std::env::var(name).ok()), Ok)?;
    let subjects = plan::read(&arguments.files, &machine)?;
    let cells =
        plan::cells(&subjects, arguments.kind, &arguments.precisions, &arguments.deltas, arguments.memory);
    let allowance = Allowance {
        // Each thread holds a cell and a reference.
        bytes: arguments.memory.unwrap_or_else(|| machine.memory() / (2 * machine.threads())),
        time: arguments.timeout,
    };

    let journal = Journal::open(&arguments.out)?;
    let saved = journal.read()?;
    let is_due =
        |cell: &&Cell| saved.get(&Key::of(cell)).is_none_or(|record| record.deserves_retry(allowance));
    let due: Vec<_> = shard.select(&cells).filter(is_due).collect();
    sweep::run(&due, &journal, allowance, &machine)?;
    let rows = report::publish(&arguments.out, arguments.kind, &cells, &journal)?;

    let count = |test: fn(&Record) -> bool| rows.iter().filter(|(_, record)| test(record)).count();
    let (failed, violations) = (count(|record| record.status != Status::Ok), count(Record::exceeds_bound));
    let pending = cells.len() - rows.len();
    if violations > 0 {
        let cells = counted(violations as u64, "cell");
        diagnostics::warn(&format!("the error exceeds its bound in {cells}, which is a bug in Spinney"));
    }
    if arguments.format.json {
        return output::print_json(|object| {
            object.field("cells", cells.len())?;
            object.field("computed", due.len())?;
            object.field("failed", failed)?;
            object.field("pending", pending)?;
            object.field("violations", violations)?;
            object.field("seconds", start.elapsed().as_secs_f64())
        });
    }
    output::print(|out| {
        let done = rows.len() - failed;
        fact(out, "cells", format_args!("{done} done, {failed} failed, {pending} left to other shards"))?;
        let (computed, time) = (counted(due.len() as u64, "cell"), duration(start.elapsed()));
        fact(out, "this run", format_args!("{computed} in {time}"))?;
        fact(out, "over bound", counted(violations as u64, "cell"))?;
        fact(out, "results", arguments.out.join(report::TABLE).display())?;
        Ok(fact(out, "report", arguments.out.join(report::PAGE).display())?)
    })
}
