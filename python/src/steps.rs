//! Builds a circuit from the list of steps that the Qiskit adapter makes.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use spinney::num_complex::Complex64;
use spinney::quantum::CircuitBuilder;
use spinney::rug::Integer;
use spinney::{Resources, Result};

use crate::circuit::Circuit;
use crate::control::{Control, Limits};
use crate::numbers::{Object, complexes, to_integer};

type Controls = Vec<(u32, bool)>;

/// In Python a step is a tuple of a word and then these fields, which are the arguments of the builder's methods.
enum Step {
    Gate(String, Vec<f64>, Vec<u32>, Controls),
    Unitary(Vec<Complex64>, Vec<u32>, Controls),
    Initialize(Vec<Complex64>, Vec<u32>),
    Measure(u32, u32),
    Reset(u32),
    If(u32, u32, Integer, Vec<Step>, Vec<Step>),
    Repeat(Vec<Step>),
    Again,
}

#[pyfunction]
pub fn build_circuit(
    py: Python<'_>,
    name: &str,
    qubits: u32,
    bits: u32,
    steps: &Object<'_>,
) -> PyResult<Circuit> {
    let (steps, control) = (extract(steps)?, Control::new(Limits::default())?);
    control.run(py, || {
        let mut builder = CircuitBuilder::new(name, qubits, bits)?;
        add(&mut builder, &steps, &control.resources)?;
        Ok(Circuit(builder.finish()))
    })
}

fn extract(steps: &Object<'_>) -> PyResult<Vec<Step>> {
    let step = |step: Object<'_>| {
        macro_rules! field {
            ($index:literal) => {
                step.get_item($index)?.extract()?
            };
        }
        let word: String = field!(0);
        Ok(match &*word {
            "gate" => Step::Gate(field!(1), field!(2), field!(3), field!(4)),
            "unitary" => Step::Unitary(complexes(field!(1)).collect(), field!(2), field!(3)),
            "initialize" => Step::Initialize(complexes(field!(1)).collect(), field!(2)),
            "measure" => Step::Measure(field!(1), field!(2)),
            "reset" => Step::Reset(field!(1)),
            "if" => {
                let (then, otherwise) = (extract(&step.get_item(4)?)?, extract(&step.get_item(5)?)?);
                Step::If(field!(1), field!(2), to_integer(&step.get_item(3)?)?, then, otherwise)
            }
            "repeat" => Step::Repeat(extract(&step.get_item(1)?)?),
            "again" => Step::Again,
            _ => return Err(PyValueError::new_err(format!("{word:?} is not a step"))),
        })
    };
    steps.try_iter()?.map(|each| step(each?)).collect()
}

fn add(builder: &mut CircuitBuilder, steps: &[Step], resources: &Resources) -> Result<()> {
    steps.iter().try_for_each(|step| {
        resources.check()?;
        match step {
            Step::Gate(name, parameters, qubits, controls) => {
                builder.gate(name, parameters, qubits, controls)
            }
            Step::Unitary(matrix, qubits, controls) => builder.unitary(matrix, qubits, controls),
            Step::Initialize(amplitudes, qubits) => builder.initialize(amplitudes, qubits),
            Step::Measure(qubit, bit) => builder.measure(*qubit, *bit),
            Step::Reset(qubit) => builder.reset(*qubit),
            Step::Repeat(body) => builder.repeat(|builder| add(builder, body, resources)),
            Step::Again => builder.again(),
            Step::If(start, end, value, then, otherwise) => builder.branch(
                *start..*end,
                value,
                |builder| add(builder, then, resources),
                |builder| add(builder, otherwise, resources),
            ),
        }
    })
}
