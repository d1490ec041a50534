//! The reader, held against matrices and values worked out without it.

mod dialects;
mod errors;
mod expressions;
mod files;
mod gates;
mod limits;
mod modifiers;
mod programs;
mod reference;
mod statements;
mod version_3;

use spinney_core::source::SourceError;

use crate::{Circuit, oracle};

/// Takes one line, and `body` starts on line 2.
fn with_header(body: &str) -> String {
    format!("OPENQASM 2.0; include \"qelib1.inc\";\n{body}")
}

fn read(body: &str) -> Circuit {
    Circuit::from_qasm(&with_header(body)).unwrap_or_else(|error| panic!("{error}"))
}

/// The same in OpenQASM 3.
fn with_header_3(body: &str) -> String {
    format!("OPENQASM 3.0; include \"stdgates.inc\";\n{body}")
}

fn read_3(body: &str) -> Circuit {
    Circuit::from_qasm(&with_header_3(body)).unwrap_or_else(|error| panic!("{error}"))
}

fn refusal(body: &str) -> SourceError {
    Circuit::from_qasm(&with_header(body)).expect_err(body)
}

#[track_caller]
fn assert_mentions(error: &SourceError, words: &str) {
    assert!(error.message().contains(words), "`{words}` is not in: {error}");
}

/// Both are the same list of gates with the same matrices.
#[track_caller]
fn assert_same(actual: &Circuit, expected: &Circuit) {
    assert_eq!((actual.qubits(), actual.instructions()), (expected.qubits(), expected.instructions()));
    let entries = |circuit| oracle::matrices(circuit, 53).into_iter().map(|matrix| matrix.entries);
    assert!(entries(actual).eq(entries(expected)));
}
