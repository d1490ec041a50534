//! The exception for each error of the engine.

use pyo3::exceptions::{PyArithmeticError, PyOSError, PyTypeError, PyValueError};
use pyo3::import_exception;
use pyo3::prelude::*;
use spinney::Error;

import_exception!(spinney._errors, AccuracyError);
import_exception!(spinney._errors, InputError);
import_exception!(spinney._errors, MemoryLimitError);
import_exception!(spinney._errors, TimeLimitError);

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Source(error) => InputError::new_err((
            error.message().to_owned(),
            error.file().to_owned(),
            error.line(),
            error.column(),
        )),
        Error::Accuracy(_) => AccuracyError::new_err(message),
        Error::MemoryLimit { .. } => MemoryLimitError::new_err(message),
        Error::TimeLimit => TimeLimitError::new_err(message),
        Error::NotFinite => PyArithmeticError::new_err(message),
        Error::LeafType(_) => PyTypeError::new_err(message),
        // The number chooses the subclass, such as `FileNotFoundError`.
        Error::Output { cause, .. } => match cause.raw_os_error() {
            Some(number) => PyOSError::new_err((number, message)),
            None => PyOSError::new_err(message),
        },
        Error::Threads(_) => PyOSError::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
