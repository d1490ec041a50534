//! Expectation values and marginals: reading what is asked, and printing the answers.

use std::io::Write;
use std::path::Path;

use serde_json::json;
use spinney::accuracy::to_decimal;
use spinney::quantum::{Expectation, Marginal, Observable, State};
use spinney::source::Source;
use spinney::{Magnitude, Resources};

use super::arguments::Arguments;
use super::report::padded;
use crate::failure::Result;
use crate::input;
use crate::output::{Object, Out, fact};

pub(super) struct Questions<'a> {
    /// Each comes with its argument as it was given.
    observables: Vec<(&'a str, Observable)>,
    marginal: Option<&'a [u32]>,
}

pub(super) struct Answers<'a> {
    expectations: Vec<(&'a str, Expectation)>,
    marginal: Option<(&'a [u32], Marginal)>,
}

/// The file that the argument of `--observable` names, if it does.
pub(super) fn file_of(observable: &str) -> Option<&Path> {
    observable.strip_prefix('@').map(Path::new)
}

impl<'a> Questions<'a> {
    pub fn read(arguments: &'a Arguments, qubits: u32, resources: &Resources) -> Result<Self> {
        let read = |text: &'a String| {
            let observable = Observable::from_source(&match file_of(text) {
                Some(path) => input::read(path, resources)?,
                None => Source::from_text("--observable", text),
            })?;
            observable.check_qubits(qubits)?;
            Ok((text.as_str(), observable))
        };
        let observables = arguments.observables.iter().map(read).collect::<Result<_>>()?;
        Ok(Self { observables, marginal: arguments.marginal.as_deref() })
    }

    pub fn ask(&self, state: &State) -> Result<Answers<'a>> {
        let expectations =
            self.observables.iter().map(|(text, observable)| Ok((*text, state.expectation(observable)?)));
        Ok(Answers {
            expectations: expectations.collect::<Result<_>>()?,
            marginal: self
                .marginal
                .map(|qubits| state.marginal(qubits).map(|found| (qubits, found)))
                .transpose()?,
        })
    }
}

impl Answers<'_> {
    pub fn largest_bound(&self) -> Magnitude {
        let expectations = self.expectations.iter().map(|(_, expectation)| expectation.error_bound());
        expectations
            .chain(self.marginal.iter().map(|(_, marginal)| marginal.error_bound()))
            .max()
            .unwrap_or_default()
    }

    pub fn write_json(&self, object: &mut Object) -> Result<()> {
        if !self.expectations.is_empty() {
            let entry = |(text, found): &(&str, Expectation)| json!({"observable": text, "value": found.to_decimal(), "error_bound": found.error_bound().to_string()});
            object.field("expectations", Vec::from_iter(self.expectations.iter().map(entry)))?;
        }
        let Some((_, marginal)) = &self.marginal else { return Ok(()) };
        object.object("marginal", |entries| {
            marginal
                .probabilities()
                .iter()
                .try_for_each(|(bits, value)| entries.field(bits, to_decimal(value)))
        })?;
        object.field("marginal_error_bound", marginal.error_bound().to_string())
    }

    pub fn write_text(&self, out: &mut Out) -> Result<()> {
        for (text, found) in &self.expectations {
            fact(out, "observable", text)?;
            fact(out, "expectation", format_args!("{} ± {}\n", found.to_decimal(), found.error_bound()))?;
        }
        let Some((qubits, marginal)) = &self.marginal else { return Ok(()) };
        writeln!(out, "{}  probability", padded("outcome", qubits.len()))?;
        for (bits, probability) in marginal.probabilities() {
            writeln!(out, "{bits:<7}  {}", to_decimal(probability))?;
        }
        writeln!(out)?;
        let names = Vec::from_iter(qubits.iter().rev().map(|qubit| format!("q{qubit}"))).join(" ");
        Ok(fact(
            out,
            "marginal",
            format_args!("of {names}, off by at most {} in sum", marginal.error_bound()),
        )?)
    }
}
