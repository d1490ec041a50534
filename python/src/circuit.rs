//! Circuits, and their simulation.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use spinney::quantum::{self, Options, Phases, ReadOptions, Representation, Strategy};

use crate::arguments::{Input, choose, with_accuracy};
use crate::control::{Control, Limits};
use crate::numbers::{self, Object};
use crate::state::State;

const PHASES: [(&str, Phases); 2] = [("qiskit", Phases::Qiskit), ("specification", Phases::Specification)];
const STRATEGIES: [(&str, Strategy); 2] = [("auto", Strategy::Auto), ("textbook", Strategy::Textbook)];
const REPRESENTATIONS: [(&str, Option<Representation>); 4] = [
    ("auto", None),
    ("mtbdd", Some(Representation::Mtbdd)),
    ("weighted", Some(Representation::Weighted)),
    ("dense", Some(Representation::Dense)),
];

#[pyclass(frozen, module = "spinney._native")]
pub struct Circuit(pub quantum::Circuit);

#[pyfunction]
pub fn read_circuit(
    py: Python<'_>,
    source: Input,
    inputs: Vec<(String, String)>,
    phases: Option<&str>,
    limits: Limits,
) -> PyResult<Circuit> {
    let control = Control::new(limits)?;
    let options = ReadOptions::new().with_resources(control.resources.clone());
    let mut options =
        inputs.into_iter().fold(options, |options, (name, value)| options.with_input(name, value));
    if let Some(phases) = phases {
        options = options.with_phases(choose("phases", phases, &PHASES)?);
    }
    control
        .run(py, || quantum::Circuit::from_source_with(&source.read(&control.resources)?, &options))
        .map(Circuit)
}

#[pymethods]
impl Circuit {
    #[getter]
    fn qubits(&self) -> u32 {
        self.0.qubits()
    }

    #[getter]
    fn classical_bits(&self) -> u32 {
        self.0.classical_bits()
    }

    #[getter]
    fn gate_count(&self) -> usize {
        self.0.gate_count()
    }

    #[getter]
    fn is_dynamic(&self) -> bool {
        self.0.is_dynamic()
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.0.notes().to_vec()
    }

    fn simulate(&self, py: Python<'_>, initial: Option<&State>, options: &Object<'_>) -> PyResult<State> {
        let (options, control) = simulation(initial, options)?;
        State::make(py, control, |_| self.0.simulate(&options))
    }

    fn sample<'py>(
        &self,
        py: Python<'py>,
        shots: u64,
        seed: u64,
        initial: Option<&State>,
        options: &Object<'_>,
    ) -> PyResult<(BTreeMap<String, u64>, Object<'py>)> {
        let (options, control) = simulation(initial, options)?;
        let samples = control.run(py, || self.0.sample(shots, seed, &options))?;
        Ok((samples.counts, numbers::bound(py, samples.error.total())?))
    }
}

/// Reads a dictionary that has every key of the package's `SimulationOptions`.
fn simulation(initial: Option<&State>, given: &Object<'_>) -> PyResult<(Options, Control)> {
    let control = Control::new(given.extract()?)?;
    let word = |name| -> PyResult<String> {
        Ok(given.get_item(name)?.extract::<Option<_>>()?.unwrap_or_else(|| "auto".into()))
    };
    let mut options = with_accuracy!(Options::new(), given.extract()?)
        .with_resources(control.resources.clone())
        .with_strategy(choose("strategy", &word("strategy")?, &STRATEGIES)?);
    if let Some(representation) = choose("representation", &word("representation")?, &REPRESENTATIONS)? {
        options = options.with_representation(representation);
    }
    if let Some(initial) = initial {
        options = options.with_initial(&initial.state);
    }
    Ok((options, control))
}
