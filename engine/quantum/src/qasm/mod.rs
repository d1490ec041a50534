//! The reader of OpenQASM 2 and 3.
//!
//! It works in two passes. Parsing resolves every name and adds up the size that the circuit will have, so
//! one that is too large is refused at once. Expansion then writes out definitions and registers.

mod branch;
mod call;
mod definition;
mod expand;
mod expression;
mod include;
mod lexer;
mod operand;
mod parser;
mod program;
mod register;
#[cfg(test)]
mod tests;
mod version;

use spinney_core::source::{Source, SourceError};

use super::circuit::Circuit;

type Result<T> = std::result::Result<T, SourceError>;

pub(super) fn read(source: &Source) -> Result<Circuit> {
    let mut program = program::Program::new(version::Version::of(source));
    parser::parse(source, &mut program)?;
    if program.qubits == 0 {
        let example = if program.version == version::Version::Two { "qreg q[2];" } else { "qubit[2] q;" };
        let message = format!("the circuit has no qubits: declare some, as in `{example}`");
        return Err(SourceError::new(source.name(), message));
    }
    expand::expand(program)
}
