//! The module `spinney._native`, on which the Python package in `python/spinney` is built.
//!
//! It converts arguments and results, carries bounds from one operation to the next, and makes calls
//! interruptible. The package has the public names and their documentation.

#![cfg(feature = "extension")]
#![forbid(unsafe_code)]

#[macro_use]
mod manager;

mod arguments;
mod circuit;
mod control;
mod diagram;
mod error;
mod markov;
mod numbers;
mod state;
mod steps;
mod tracked;

#[pyo3::pymodule(module = "spinney")]
mod _native {
    #[pymodule_export]
    use crate::circuit::{Circuit, read_circuit};
    #[pymodule_export]
    use crate::diagram::Diagram;
    #[pymodule_export]
    use crate::manager::Manager;
    #[pymodule_export]
    use crate::markov::{Model, Property, build_model, parse_property, read_properties};
    #[pymodule_export]
    use crate::state::{Observable, State, read_observable, sum_paulis};
    #[pymodule_export]
    use crate::steps::build_circuit;

    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "Python has this name for it")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
