//! What a caller may choose about the reading of a circuit.

use std::collections::BTreeMap;

use spinney_core::Resources;

/// Whose matrices the gates have, where Qiskit and the OpenQASM specifications differ by a phase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phases {
    /// Qiskit's, on which the files that it exports rely.
    Qiskit,
    /// Those of the specification for `U`, `u2` and `u3` in OpenQASM 3, and of the original `qelib1.inc` for
    /// `cu3`.
    Specification,
}

/// How to read a circuit.
///
/// ```
/// use spinney::quantum::{Circuit, ReadOptions};
/// use spinney::source::Source;
///
/// let source = Source::from_text("fan.qasm", "input int n; input float t; qubit[n] q; U(t, 0, 0) q;");
/// let options = ReadOptions::new().with_input("n", "5").with_input("t", "pi/3");
/// assert_eq!(Circuit::from_source_with(&source, &options)?.qubits(), 5);
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(super) inputs: BTreeMap<String, String>,
    pub(super) phases: Option<Phases>,
    pub(super) resources: Option<Resources>,
}

impl ReadOptions {
    /// No inputs, Qiskit's phases, and no limit on memory or time.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives the `input` called `name` the exact value of an OpenQASM 3 expression, such as `0.1`, `pi/4` or
    /// `true`. Every input needs a value, and every value an input. The last value for a name holds.
    pub fn with_input(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.inputs.insert(name.into(), value.into());
        self
    }

    /// Chooses the phases. Without a choice they are Qiskit's, and the circuit has a
    /// [note](crate::Circuit::notes) if the other choice could change its probabilities.
    pub fn with_phases(self, phases: Phases) -> Self {
        Self { phases: Some(phases), ..self }
    }

    /// Reads under the memory cap, timeout and cancel switch of `resources`.
    pub fn with_resources(self, resources: Resources) -> Self {
        Self { resources: Some(resources), ..self }
    }
}

impl From<&Resources> for ReadOptions {
    fn from(resources: &Resources) -> Self {
        Self::new().with_resources(resources.clone())
    }
}

impl From<&Self> for ReadOptions {
    fn from(options: &Self) -> Self {
        options.clone()
    }
}
