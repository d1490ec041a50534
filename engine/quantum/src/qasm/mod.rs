//! The reader of OpenQASM 2 and 3.
//!
//! It works in two passes. Parsing resolves every name and adds up the size that the circuit will have, so
//! one that is too large is refused at once. Expansion then writes out definitions and registers.

mod branch;
mod call;
mod definition;
mod detection;
mod error;
mod expand;
mod expression;
mod include;
mod lexer;
mod operand;
mod parser;
mod program;
mod register;
mod statement;
#[cfg(test)]
mod tests;
mod version;

use std::path::Path;

use program::Program;
use spinney_core::source::{Source, SourceError};
use version::Version;

use super::circuit::Circuit;

impl Circuit {
    /// Reads OpenQASM 2 or 3 text. `qelib1.inc` and `stdgates.inc` are built in, and other includes are read
    /// from the current directory.
    pub fn from_qasm(text: &str) -> Result<Self, SourceError> {
        Self::from_source(&Source::from_text("<text>", text))
    }

    /// Reads OpenQASM 2 or 3. Includes are relative to the source's file, or else to the current directory.
    pub fn from_source(source: &Source) -> Result<Self, SourceError> {
        let mut program = Program::new(detection::version_of(source));
        statement::parse(source, &mut program)?;
        if program.qubits == 0 {
            let example = if program.version == Version::Two { "qreg q[2];" } else { "qubit[2] q;" };
            let message = format!("the circuit has no qubits: declare some, as in `{example}`");
            return Err(SourceError::new(source.name(), message));
        }
        expand::expand(program)
    }

    /// Reads an OpenQASM 2 or 3 file. Includes are relative to the file that names them.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, SourceError> {
        Self::from_source(&Source::open(path)?)
    }
}
