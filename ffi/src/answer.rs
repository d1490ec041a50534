//! The result of checking a Markov model.

use std::ffi::c_char;
use std::ptr;

use spinney::markov::{Answer, Model, Property};

use crate::boundary::{fill_text, free};
use crate::magnitude::spinney_bound;
use crate::result::{Failure, Result, spinney_result};
use crate::settings::spinney_settings;
use crate::value::spinney_value;

/// The value of a property of a Markov model, over its initial states. It does not need its model.
pub struct spinney_answer {
    answer: Answer,
    states: String,
    initial_states: String,
    notes: String,
}

impl spinney_answer {
    pub(crate) fn new(model: &Model, property: &Property, settings: &spinney_settings) -> Result<Self> {
        Ok(Self {
            answer: model.check(property, &settings.for_check())?,
            states: model.states().to_string(),
            initial_states: model.initial_states().to_string(),
            notes: model.notes().join("\n"),
        })
    }
}

/// Frees the answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_free(answer: *mut spinney_answer) {
    // SAFETY: The header's contract hands the handle over.
    unsafe { free(answer) }
}

/// The least value in any initial state, or that of a range filter, as a new value. False is 0 and true
/// is 1, and an expected reward may be infinite.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_min(
    answer: *const spinney_answer,
    out: *mut *mut spinney_value,
) -> spinney_result {
    call!(put_new!(out, get!(answer).answer.min().clone()))
}

/// The same for the greatest value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_max(
    answer: *const spinney_answer,
    out: *mut *mut spinney_value,
) -> spinney_result {
    call!(put_new!(out, get!(answer).answer.max().clone()))
}

/// The one value that all initial states have, as a new value, or NULL if the least and the greatest
/// differ.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_value(
    answer: *const spinney_answer,
    out: *mut *mut spinney_value,
) -> spinney_result {
    call!(match get!(answer).answer.value() {
        Some(value) => put_new!(out, value.clone()),
        None => put!(out, ptr::null_mut()),
    })
}

/// Whether the property is true or false, and not a number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_is_boolean(
    answer: *const spinney_answer,
    out: *mut bool,
) -> spinney_result {
    call!(put!(out, get!(answer).answer.is_boolean()))
}

/// Whether the property is true in every initial state. One that is a number gives INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_holds(
    answer: *const spinney_answer,
    out: *mut bool,
) -> spinney_result {
    call!(put!(out, get!(answer).answer.holds().ok_or_else(|| Failure::invalid("the answer is a number"))?))
}

/// Whether the least or the greatest value is infinite. A finite one may be too large for a double.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_is_infinite(
    answer: *const spinney_answer,
    out: *mut bool,
) -> spinney_result {
    call!({
        let answer = &get!(answer).answer;
        put!(out, answer.min().is_infinite() || answer.max().is_infinite())
    })
}

/// The least value as the command prints it: a decimal, "inf", "true" or "false". May give
/// BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_min_string(
    answer: *const spinney_answer,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(fill_text(get!(answer).answer.to_decimal()[0].as_str(), buffer, capacity, needed))
}

/// The same for the greatest value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_max_string(
    answer: *const spinney_answer,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(fill_text(get!(answer).answer.to_decimal()[1].as_str(), buffer, capacity, needed))
}

/// A bound on the error of the least and the greatest value, as computed or as printed. Its total also
/// has the share that comes from stopping an iteration or truncating a series.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_bound(
    answer: *const spinney_answer,
    out: *mut spinney_bound,
) -> spinney_result {
    call!({
        let answer = &get!(answer).answer;
        put!(out, spinney_bound { total: answer.error_bound().into(), ..answer.arithmetic_error().into() })
    })
}

/// The mantissa bits of the answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_precision(
    answer: *const spinney_answer,
    out: *mut u32,
) -> spinney_result {
    call!(put!(out, get!(answer).answer.precision()))
}

/// The number of reachable states, exactly and in decimal. May give BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_states(
    answer: *const spinney_answer,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(fill_text(get!(answer).states.as_str(), buffer, capacity, needed))
}

/// The same for the initial states.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_initial_states(
    answer: *const spinney_answer,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(fill_text(get!(answer).initial_states.as_str(), buffer, capacity, needed))
}

/// What was mended in the model, such as deadlocks that got a self-loop, a line each. May give
/// BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_notes(
    answer: *const spinney_answer,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(fill_text(get!(answer).notes.as_str(), buffer, capacity, needed))
}
