//! A simulation's results, for programs and for people.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::Write;
use std::time::Duration;

use spinney::quantum::{Amplitude, Representation, State};
use spinney::{ErrorBound, Magnitude};

use super::questions::Answers;
use crate::diagnostics;
use crate::failure::Result;
use crate::output::{Object, Out, counted, duration, fact};

/// A finished simulation, and what was asked of it.
pub(super) struct Run<'a> {
    pub state: State,
    pub summary: Summary,
    /// `None` for the whole state vector.
    pub selection: Option<Vec<(String, Amplitude)>>,
    pub answers: Answers<'a>,
    pub sample: Option<Sample>,
}

pub(super) struct Sample {
    shots: u64,
    seed: u64,
    counts: BTreeMap<String, u64>,
}

/// What every simulation reports.
pub(super) struct Summary {
    pub qubits: u32,
    pub gates: usize,
    pub threads: usize,
    pub time: Duration,
    pub representation: Representation,
    pub nodes: usize,
    pub precision: u32,
    pub delta: Magnitude,
    pub error: ErrorBound,
}

impl Summary {
    pub fn write_json(&self, object: &mut Object) -> Result<()> {
        object.field("qubits", self.qubits)?;
        object.field("precision", self.precision)?;
        object.field("threads", self.threads)?;
        object.field("representation", self.representation.to_string())?;
        object.field("nodes", self.nodes)?;
        object.field("seconds", self.time.as_secs_f64())?;
        object.field("delta", self.delta.to_shortest_string())?;
        write_bound_json(object, self.error)
    }

    pub fn write_text(&self, out: &mut Out) -> Result<()> {
        let (qubits, gates) = (counted(self.qubits.into(), "qubit"), counted(self.gates as u64, "gate"));
        let (time, threads) = (duration(self.time), counted(self.threads as u64, "thread"));
        let delta = self.delta.to_shortest_string();
        fact(out, "circuit", format_args!("{qubits}, {gates}"))?;
        fact(out, "final state", size(self.representation, self.nodes))?;
        fact(out, "time", format_args!("{time} on {threads}"))?;
        fact(out, "precision", format_args!("{} bits, delta {delta}", self.precision))?;
        write_bound(out, self.error)
    }
}

impl Sample {
    pub fn new(shots: u64, seed: u64, counts: BTreeMap<String, u64>) -> Self {
        let lost = shots - counts.values().sum::<u64>();
        if lost > 0 {
            diagnostics::warn(&format!(
                "every amplitude was merged into zero, so there is nothing to sample for {}",
                counted(lost, "shot")
            ));
        }
        Self { shots, seed, counts }
    }

    pub fn write_json(&self, object: &mut Object) -> Result<()> {
        object.field("seed", self.seed.to_string())?;
        object.field("counts", &self.counts)
    }
}

impl Run<'_> {
    pub fn write_json(&self, object: &mut Object) -> Result<()> {
        self.summary.write_json(object)?;
        object.object("amplitudes", |amplitudes| {
            for_each_amplitude(&self.state, self.selection.as_deref(), |bits, amplitude| {
                amplitudes.field(bits, amplitude.to_decimal())
            })
        })?;
        self.answers.write_json(object)?;
        self.sample.as_ref().map_or(Ok(()), |sample| sample.write_json(object))
    }

    /// The summary comes last, where a long table does not push it off the screen.
    pub fn write_text(&self, out: &mut Out) -> Result<()> {
        write_amplitudes(out, &self.state, self.selection.as_deref())?;
        self.answers.write_text(out)?;
        if let Some(sample) = &self.sample {
            write_counts(out, sample)?;
        }
        self.summary.write_text(out)
    }
}

/// The size and the form of a state, for people.
pub fn size(representation: Representation, nodes: usize) -> String {
    let unit = if representation == Representation::Dense { "amplitude" } else { "node" };
    format!("{} ({representation})", counted(nodes as u64, unit))
}

pub fn write_bound_json(object: &mut Object, error: ErrorBound) -> Result<()> {
    object.field("error_bound", error.total().to_string())?;
    object.field("rounding", error.rounding.to_string())?;
    object.field("merging", error.merging.to_string())
}

pub fn write_bound(out: &mut Out, error: ErrorBound) -> Result<()> {
    let shares = format!("rounding {}, merging {}", error.rounding, error.merging);
    Ok(fact(out, "error bound", format_args!("{} ({shares})", error.total()))?)
}

/// Some amplitudes, or `None` for the whole state vector.
type Selection<'a> = Option<&'a [(String, Amplitude)]>;

pub fn write_amplitudes(out: &mut Out, state: &State, selection: Selection) -> Result<()> {
    if selection.is_some_and(<[_]>::is_empty) {
        return Ok(());
    }
    writeln!(out, "{}  probability   amplitude", padded("state", state.qubits() as usize))?;
    for_each_amplitude(state, selection, |bits, amplitude| {
        Ok(writeln!(out, "{bits:<5}  {:<12}  {}", probability(amplitude), sum(&amplitude.to_decimal()))?)
    })?;
    Ok(writeln!(out)?)
}

fn for_each_amplitude(
    state: &State,
    selection: Selection,
    mut visit: impl FnMut(&str, &Amplitude) -> Result<()>,
) -> Result<()> {
    match selection {
        Some(selection) => selection.iter().try_for_each(|(bits, amplitude)| visit(bits, amplitude)),
        None => state.amplitudes().try_for_each(|entry| {
            let (bits, amplitude) = entry?;
            visit(&bits, &amplitude)
        }),
    }
}

pub(super) fn write_counts(out: &mut Out, sample: &Sample) -> Result<()> {
    let mut rows: Vec<_> = sample.counts.iter().collect();
    rows.sort_by_key(|&(_, count)| Reverse(count));
    let width = rows.first().map_or(0, |(bits, _)| bits.len());
    writeln!(out, "{}  count", padded("outcome", width))?;
    for (bits, count) in rows {
        writeln!(out, "{bits:<7}  {count}")?;
    }
    writeln!(out)?;
    Ok(fact(out, "sample", format_args!("{}, seed {}", counted(sample.shots, "shot"), sample.seed))?)
}

/// `format!` pads to 65,535 characters at most, and bit strings may be longer.
pub(super) fn padded(heading: &str, width: usize) -> String {
    heading.to_owned() + &" ".repeat(width.saturating_sub(heading.len()))
}

fn probability(amplitude: &Amplitude) -> String {
    let probability = amplitude.probability();
    if probability >= 1e-3 { format!("{:.6}", probability.to_f64()) } else { format!("{probability:.4e}") }
}

pub fn sum([real, imaginary]: &[String; 2]) -> String {
    let indent = if real.starts_with('-') { "" } else { " " };
    match imaginary.strip_prefix('-') {
        _ if imaginary == "0" => format!("{indent}{real}"),
        Some(size) => format!("{indent}{real} - {size}i"),
        None => format!("{indent}{real} + {imaginary}i"),
    }
}
