//! Markov models and their properties.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use spinney::markov::{self, Engine, ModelOptions, Options, Properties};

use crate::arguments::{Accuracy, Input, choose, with_accuracy};
use crate::control::{Control, Limits};
use crate::error::exception;
use crate::numbers::{self, Object};

const ENGINES: [(&str, Engine); 3] =
    [("auto", Engine::Auto), ("sparse", Engine::Sparse), ("symbolic", Engine::Symbolic)];

#[pyclass(frozen, module = "spinney._native")]
pub struct Property(markov::Property);

#[pymethods]
impl Property {
    #[getter]
    fn name(&self) -> Option<&str> {
        self.0.name()
    }

    #[getter]
    fn text(&self) -> &str {
        self.0.text()
    }
}

#[pyfunction]
pub fn parse_property(text: &str) -> PyResult<Property> {
    markov::Property::parse(text).map(Property).map_err(exception)
}

#[pyfunction]
pub fn read_properties(py: Python<'_>, source: Input) -> PyResult<Vec<Property>> {
    let control = Control::new(Limits::default())?;
    let properties = control.run(py, || Properties::from_source(&source.read(&control.resources)?))?;
    Ok(properties.iter().cloned().map(Property).collect())
}

#[pyclass(frozen, module = "spinney._native")]
pub struct Model {
    model: markov::Model,
    control: Control,
}

#[pyfunction]
pub fn build_model(
    py: Python<'_>,
    source: Input,
    constants: Vec<(String, String)>,
    labels: Option<Input>,
    engine: &str,
    limits: Limits,
) -> PyResult<Model> {
    let control = Control::new(limits)?;
    let resources = &control.resources;
    let options = ModelOptions::new()
        .with_engine(choose("engine", engine, &ENGINES)?)
        .with_resources(resources.clone());
    let options =
        constants.into_iter().fold(options, |options, (name, value)| options.with_constant(name, value));
    let model = control.run(py, || {
        let mut options = options.clone();
        if let Some(labels) = &labels {
            options = options.with_labels(labels.read(resources)?);
        }
        markov::Model::from_source(&source.read(resources)?, &options)
    })?;
    Ok(Model { model, control })
}

#[pymethods]
impl Model {
    #[getter]
    fn kind(&self) -> String {
        self.model.kind().to_string()
    }

    #[getter]
    fn states<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        numbers::integer(py, self.model.states())
    }

    #[getter]
    fn initial_states<'py>(&self, py: Python<'py>) -> PyResult<Object<'py>> {
        numbers::integer(py, self.model.initial_states())
    }

    #[getter]
    fn notes(&self) -> Vec<String> {
        self.model.notes().to_vec()
    }

    /// The least value, the greatest and their bound.
    fn check<'py>(
        &self,
        py: Python<'py>,
        property: &Property,
        constants: Vec<(String, String)>,
        accuracy: Accuracy<'_>,
    ) -> PyResult<(Object<'py>, Object<'py>, Object<'py>)> {
        let options = with_accuracy!(Options::new(), accuracy);
        let options =
            constants.into_iter().fold(options, |options, (name, value)| options.with_constant(name, value));
        let answer = self.control.run(py, || self.model.check(&property.0, &options))?;
        let [least, greatest] = [answer.min(), answer.max()].map(|value| match answer.is_boolean() {
            true => (*value == 1).into_bound_py_any(py),
            false => numbers::real(py, value),
        });
        Ok((least?, greatest?, numbers::bound(py, answer.error_bound())?))
    }
}
