//! Expectation values and marginals.

use std::ffi::c_char;

use spinney::quantum::Observable;

use crate::boundary::{self, free, put_optional};
use crate::input::Input;
use crate::magnitude::spinney_magnitude;
use crate::outcomes::spinney_outcomes;
use crate::result::{Result, spinney_result};
use crate::settings::spinney_settings;
use crate::state::spinney_state;
use crate::value::spinney_value;

/// A sum of Pauli strings with real factors. It can be evaluated on any state that has the qubits it names.
pub struct spinney_observable(Observable);

impl spinney_observable {
    fn read(input: Input, settings: Option<&spinney_settings>) -> Result<Self> {
        let source = input.read("<observable>", &spinney_settings::or_default(settings).resources())?;
        Ok(Self(Observable::from_source(&source)?))
    }
}

/// Reads a sum such as "0.5*X10*X11 - 2*Y20*Z101 + 3" under the limits of the settings, and makes a new
/// observable. The numbers after X, Y and Z are qubits. A mistake gives INPUT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_observable_from_text(
    text: *const c_char,
    settings: *const spinney_settings,
    out: *mut *mut spinney_observable,
) -> spinney_result {
    call!(put_new!(out, spinney_observable::read(Input::Text(text!(text)), settings.as_ref())?))
}

/// The same from a file, which may have one term on each line.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_observable_from_file(
    path: *const c_char,
    settings: *const spinney_settings,
    out: *mut *mut spinney_observable,
) -> spinney_result {
    call!(put_new!(out, spinney_observable::read(Input::File(boundary::path(path)?), settings.as_ref())?))
}

/// Frees the observable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_observable_free(observable: *mut spinney_observable) {
    // SAFETY: The header's contract hands the handle over.
    unsafe { free(observable) }
}

/// The expectation value, as a new value. `bound` limits its distance from that in the exact state, as computed
/// or as spinney_value_to_string prints it. An observable that names a qubit which the state lacks gives INPUT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_expectation(
    state: *const spinney_state,
    observable: *const spinney_observable,
    out: *mut *mut spinney_value,
    bound: *mut spinney_magnitude,
) -> spinney_result {
    call!(put_new!(out, {
        let expectation = get!(state).0.expectation(&get!(observable).0)?;
        put_optional(bound, expectation.error_bound());
        expectation.value().clone()
    }))
}

/// A new list of the outcomes of `count` distinct qubits in rising order, each with its probability in place of
/// an amplitude. The first qubit is rightmost, and zeros are left out. `bound` limits the sum of all errors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_state_marginal(
    state: *const spinney_state,
    qubits: *const u32,
    count: usize,
    out: *mut *mut spinney_outcomes,
    bound: *mut spinney_magnitude,
) -> spinney_result {
    call!(put_new!(out, {
        let marginal = get!(state).0.marginal(array!(qubits, count))?;
        put_optional(bound, marginal.error_bound());
        let outcomes = marginal.probabilities().iter();
        spinney_outcomes::new(outcomes.map(|(bits, value)| (bits.clone(), 0, Some(value.clone().into()))))
    }))
}
