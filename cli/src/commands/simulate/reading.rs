//! The arguments that say how to read a circuit.

use std::path::Path;

use clap::{Args, ValueEnum};
use spinney::Resources;
use spinney::quantum::{self, Circuit, ReadOptions};

use crate::failure::{Failure, Result};
use crate::{diagnostics, input};

#[derive(Args)]
pub(super) struct Reading {
    /// Give an `input` of the circuit a value, such as theta=pi/4; may be repeated
    #[arg(long = "input", value_name = "NAME=VALUE", value_parser = parse_input)]
    inputs: Vec<(String, String)>,

    /// Whose phases U, u2, u3 and cu3 have [default: qiskit, with a warning where it matters]
    #[arg(long, value_enum)]
    phases: Option<Phases>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Phases {
    /// Qiskit's, on which its exports rely
    Qiskit,
    /// Those of the OpenQASM 3 specification and the original qelib1.inc
    Specification,
}

fn parse_input(text: &str) -> std::result::Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as theta=pi/4")?;
    Ok((name.trim().into(), value.into()))
}

impl Reading {
    /// Reads the circuit, and prints its warnings.
    pub fn read(&self, file: &Path, resources: &Resources) -> Result<Circuit> {
        let mut options = ReadOptions::from(resources);
        for (place, (name, value)) in self.inputs.iter().enumerate() {
            if self.inputs[..place].iter().any(|(earlier, _)| earlier == name) {
                return Err(Failure::Usage(format!("--input gives `{name}` more than one value")));
            }
            options = options.with_input(name, value);
        }
        options = match self.phases {
            None => options,
            Some(Phases::Qiskit) => options.with_phases(quantum::Phases::Qiskit),
            Some(Phases::Specification) => options.with_phases(quantum::Phases::Specification),
        };
        let circuit = Circuit::from_source_with(&input::read(file, resources)?, options)?;
        circuit.notes().iter().for_each(|note| diagnostics::warn(note));
        Ok(circuit)
    }
}
