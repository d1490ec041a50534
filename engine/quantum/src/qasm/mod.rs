//! The reader of OpenQASM 2 and 3.
//!
//! It works in two passes. Parsing resolves every name, unrolls loops and subroutines, and adds up the size that
//! the circuit will have, so one that is too large is refused early. Expansion then writes out gate definitions
//! and registers.

mod allowance;
mod assignment;
mod branch;
mod call;
mod definition;
mod detection;
mod dialect;
mod error;
mod expand;
mod expression;
mod include;
mod lexer;
mod loops;
mod operand;
mod options;
mod parser;
mod power;
mod program;
mod register;
mod scope;
mod skip;
mod statement;
mod subroutine;
#[cfg(test)]
mod tests;
mod value;
mod variable;
mod version;
mod wires;

use std::path::Path;
use std::rc::Rc;

use allowance::Allowance;
pub use options::{Phases, ReadOptions};
use program::Program;
use spinney_core::source::{Source, SourceError, quoted};
use spinney_core::{Error, Resources, with_default_floats};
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
        with_default_floats(|| Self::read(source, ReadOptions::new(), Rc::new(Allowance::unlimited())))
    }

    /// Does what [`from_source`](Self::from_source) does, with [`ReadOptions`] or under the limits of
    /// [`Resources`]. The text and its includes count against the memory cap while the circuit lives, and its
    /// gates while they are read or simulated.
    ///
    /// ```
    /// use spinney::{Error, Resources, quantum::Circuit, source::Source};
    ///
    /// let source = Source::from_text("wide.qasm", "qreg q[60000]; U(1, 0, 0) q;");
    /// let read = |bytes| Circuit::from_source_with(&source, &Resources::new().with_memory(bytes));
    /// assert!(matches!(read(1 << 20), Err(Error::MemoryLimit { .. })));
    /// assert!(read(16 << 20).is_ok());
    /// ```
    pub fn from_source_with(source: &Source, options: impl Into<ReadOptions>) -> Result<Self, Error> {
        let options = options.into();
        let allowance = Rc::new(options.resources.as_ref().map_or_else(Allowance::unlimited, Allowance::new));
        let source = source.counted(&allowance.resources)?;
        with_default_floats(|| Self::read(&source, options, Rc::clone(&allowance)))
            .map_err(|error| allowance.cause(error))
    }

    fn read(source: &Source, options: ReadOptions, allowance: Rc<Allowance>) -> Result<Self, SourceError> {
        let mut program = Program::new(detection::version_of(source), options, allowance);
        statement::parse(source, &mut program)?;
        if let Some(name) = program.options.inputs.keys().next() {
            let message = format!("a value is given for {}, but the circuit has no such input", quoted(name));
            return Err(SourceError::new(source.name(), message));
        }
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

    /// Does what [`open`](Self::open) does, under limits as [`from_source_with`](Self::from_source_with) has them.
    pub fn open_with(path: impl AsRef<Path>, resources: &Resources) -> Result<Self, Error> {
        Self::from_source_with(&Source::open_with(path, resources)?, resources)
    }
}
