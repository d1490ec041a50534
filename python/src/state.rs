//! Quantum states, and the observables that are measured on them.

use std::collections::BTreeMap;
use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use spinney::num_complex::Complex64;
use spinney::quantum::{self, Amplitude, Pauli};
use spinney::rug::Float;
use spinney::saved::Saved;
use spinney::{Magnitude, Resources, Result, Value};

use crate::arguments::{Input, choose};
use crate::control::{Control, Limits, briefly};
use crate::error::exception;
use crate::numbers::{self, Object};

const PAULIS: [(&str, Option<Pauli>); 4] =
    [("I", None), ("X", Some(Pauli::X)), ("Y", Some(Pauli::Y)), ("Z", Some(Pauli::Z))];

#[pyclass(frozen, module = "spinney._native")]
pub struct Observable(quantum::Observable);

#[pyfunction]
pub fn read_observable(py: Python<'_>, source: Input) -> PyResult<Observable> {
    let control = Control::new(Limits::default())?;
    control.run(py, || Ok(Observable(quantum::Observable::from_source(&source.read(&control.resources)?)?)))
}

#[pyfunction]
pub fn sum_paulis(terms: Vec<(String, Vec<u32>, f64)>) -> PyResult<Observable> {
    let term = |(letters, qubits, factor): (String, Vec<u32>, f64)| {
        if letters.chars().count() != qubits.len() {
            return Err(PyValueError::new_err(format!(
                "{letters:?} needs one qubit for each letter, not {qubits:?}"
            )));
        }
        let mut paulis = Vec::new();
        for (letter, qubit) in letters.chars().zip(qubits) {
            paulis.extend(choose("a Pauli", &letter.to_string(), &PAULIS)?.map(|pauli| (qubit, pauli)));
        }
        Ok((factor, paulis))
    };
    let terms = terms.into_iter().map(term).collect::<PyResult<Vec<_>>>()?;
    quantum::Observable::from_terms(terms).map(Observable).map_err(exception)
}

#[pyclass(frozen, module = "spinney._native")]
pub struct State {
    pub state: quantum::State,
    /// It has the resources that `state` was made with.
    control: Control,
}

impl State {
    pub fn make(
        py: Python<'_>,
        control: Control,
        work: impl Fn(&Resources) -> Result<quantum::State> + Sync,
    ) -> PyResult<Self> {
        Ok(Self { state: control.run(py, || work(&control.resources))?, control })
    }

    /// Each amplitude, as `convert` gives it.
    fn list<V: Value>(&self, convert: fn(&Amplitude) -> V) -> Result<Vec<V>> {
        let qubits = self.state.qubits();
        // Python's copy is counted too.
        let entry_bytes = 2
            * (size_of::<V>()
                + convert(&self.state.amplitude(&"0".repeat(qubits as usize))?).allocated_bytes());
        let bytes = 2usize.saturating_pow(qubits).saturating_mul(entry_bytes).min(usize::MAX / 2);
        let need = || format!("the state has 2^{qubits} amplitudes");
        let _lease = self.control.resources.reserve(bytes).map_err(|error| error.with_need(need))?;
        self.state.amplitudes().map(|entry| Ok(convert(&entry?.1))).collect()
    }
}

#[pymethods]
impl State {
    #[staticmethod]
    fn from_amplitudes(py: Python<'_>, amplitudes: &[u8], limits: Limits) -> PyResult<Self> {
        let amplitudes: Vec<_> = numbers::complexes(amplitudes).collect();
        Self::make(py, Control::new(limits)?, |resources| {
            quantum::State::from_amplitudes(&amplitudes, resources)
        })
    }

    #[staticmethod]
    fn load(py: Python<'_>, path: PathBuf, limits: Limits) -> PyResult<Self> {
        Self::make(py, Control::new(limits)?, |resources| {
            quantum::State::load(&Saved::open(&path, resources)?, resources)
        })
    }

    #[staticmethod]
    fn decode(py: Python<'_>, data: &[u8], limits: Limits) -> PyResult<Self> {
        Self::make(py, Control::new(limits)?, |resources| {
            quantum::State::load(&Saved::from_reader("<pickle>", data, resources)?, resources)
        })
    }

    #[getter]
    fn qubits(&self) -> u32 {
        self.state.qubits()
    }

    #[getter]
    fn precision(&self) -> u32 {
        self.state.precision()
    }

    #[getter]
    fn representation(&self) -> String {
        self.state.representation().to_string()
    }

    /// The allowance for decimals also covers doubles that underflow in [`Self::amplitudes`].
    #[getter]
    fn error_bound<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        numbers::bound(py, self.state.decimal_error().total())
    }

    fn node_count(&self, py: Python<'_>) -> PyResult<usize> {
        self.control.run(py, || Ok(self.state.node_count()?.total()))
    }

    fn amplitude<'py>(&self, py: Python<'py>, bits: &str) -> PyResult<Object<'py>> {
        numbers::complex(py, briefly(py, || self.state.amplitude(bits)).map_err(exception)?.value())
    }

    fn amplitudes<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        if self.state.precision() <= f64::MANTISSA_DIGITS {
            numbers::leaves::<Complex64>(py, &self.control.run(py, || self.list(Amplitude::to_complex64))?)
        } else {
            numbers::leaves(py, &self.control.run(py, || self.list(|amplitude| amplitude.value().clone()))?)
        }
    }

    fn largest<'py>(&self, py: Python<'py>, count: usize) -> PyResult<Vec<(String, Object<'py>)>> {
        let entries = self.control.run(py, || self.state.largest(count))?;
        entries
            .into_iter()
            .map(|(bits, amplitude)| Ok((bits, numbers::complex(py, amplitude.value())?)))
            .collect()
    }

    /// The value and its bound. With `as_double` the value is rounded to a float, and the bound covers that.
    fn expectation<'py>(
        &self,
        py: Python<'py>,
        observable: &Observable,
        as_double: bool,
    ) -> PyResult<(Object<'py>, Object<'py>)> {
        let expectation = self.control.run(py, || self.state.expectation(&observable.0))?;
        let exact = expectation.value();
        let value = if as_double { Float::with_val(53, exact.to_f64()) } else { exact.clone() };
        let moved = if value == *exact { Magnitude::ZERO } else { value.distance(exact) };
        Ok((numbers::real(py, &value)?, numbers::bound(py, expectation.error_bound() + moved)?))
    }

    fn marginal<'py>(
        &self,
        py: Python<'py>,
        qubits: Vec<u32>,
    ) -> PyResult<(BTreeMap<String, Object<'py>>, Object<'py>)> {
        let marginal = self.control.run(py, || self.state.marginal(&qubits))?;
        let probabilities = marginal
            .probabilities()
            .iter()
            .map(|(bits, value)| Ok((bits.clone(), numbers::real(py, value)?)));
        Ok((probabilities.collect::<PyResult<_>>()?, numbers::bound(py, marginal.error_bound())?))
    }

    fn sample(&self, py: Python<'_>, shots: u64, seed: u64) -> PyResult<BTreeMap<String, u64>> {
        self.control.run(py, || self.state.sample(shots, seed))
    }

    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.control.run(py, || self.state.save(&path))
    }

    fn encode(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.control.run(py, || {
            let mut bytes = Vec::new();
            self.state.write(&mut bytes).map(|()| bytes)
        })
    }
}
