//! The arguments that several calls share.

use std::path::PathBuf;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use spinney::source::Source;
use spinney::{Magnitude, Resources, Result};

/// The name of an input, and its text unless that is to be read from the file of that name.
#[derive(FromPyObject)]
pub struct Input(PathBuf, Option<String>);

impl Input {
    pub fn read(&self, resources: &Resources) -> Result<Source> {
        match &self.1 {
            Some(text) => Ok(Source::from_text(self.0.display().to_string(), text)),
            None => Source::open_with(&self.0, resources),
        }
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Accuracy<'py> {
    pub max_error: Option<Bound<'py, PyAny>>,
    pub precision: Option<u32>,
    pub delta: Option<Bound<'py, PyAny>>,
}

/// Adds an [`Accuracy`] to the options of the simulator or of the model checker.
macro_rules! with_accuracy {
    ($options:expr, $accuracy:expr) => {{
        let (mut options, accuracy): (_, $crate::arguments::Accuracy<'_>) = ($options, $accuracy);
        if let Some(max_error) = accuracy.max_error {
            options = options.with_max_error($crate::arguments::magnitude("max_error", &max_error)?);
        }
        if let Some(bits) = accuracy.precision {
            options = options.with_precision(bits);
        }
        if let Some(delta) = accuracy.delta {
            options = options.with_delta($crate::arguments::magnitude("delta", &delta)?);
        }
        options
    }};
}
pub(crate) use with_accuracy;

/// A setting is read from its text, because it may lie beyond the range of a double.
pub fn magnitude(name: &str, value: &Bound<'_, PyAny>) -> PyResult<Magnitude> {
    value.str()?.to_str()?.parse().map_err(|error| PyValueError::new_err(format!("{name}: {error}")))
}

/// The value that goes with the word `given`.
pub fn choose<T: Copy>(name: &str, given: &str, choices: &[(&str, T)]) -> PyResult<T> {
    choices.iter().find(|(word, _)| *word == given).map(|&(_, value)| value).ok_or_else(|| {
        let words: Vec<_> = choices.iter().map(|(word, _)| word).collect();
        PyValueError::new_err(format!("{name} must be one of {words:?}, not {given:?}"))
    })
}
