//! Checking a Markov chain.

use std::ffi::c_char;

use spinney::markov::{Answer, Model, Property};

use crate::boundary::{self, fill_text, free};
use crate::input::Input;
use crate::magnitude::spinney_bound;
use crate::result::{Result, spinney_result};
use crate::settings::spinney_settings;
use crate::value::spinney_value;

/// The probability of a property of a Markov chain, over its initial states.
pub struct spinney_answer {
    answer: Answer,
    states: String,
    initial_states: String,
    notes: String,
}

fn check(input: Input, property: &str, settings: Option<&spinney_settings>) -> Result<spinney_answer> {
    let (settings, property) = (spinney_settings::or_default(settings), Property::parse(property)?);
    let resources = settings.resources();
    let model = Model::from_source(&input.read("model", &resources)?, &settings.for_model(resources))?;
    Ok(spinney_answer {
        answer: model.check(&property, &settings.for_check())?,
        states: model.states().to_string(),
        initial_states: model.initial_states().to_string(),
        notes: model.notes().join("\n"),
    })
}

/// Checks a property such as "P=? [ F<=48 s=5 ]" on a PRISM or .tra file, and makes a new answer. A
/// wrong model or property gives INPUT, and an error that cannot be certified ACCURACY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_check_file(
    path: *const c_char,
    property: *const c_char,
    settings: *const spinney_settings,
    out: *mut *mut spinney_answer,
) -> spinney_result {
    call!(put_new!(out, check(Input::File(boundary::path(path)?), text!(property), settings.as_ref())?))
}

/// The same for the text of a model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_check_text(
    text: *const c_char,
    property: *const c_char,
    settings: *const spinney_settings,
    out: *mut *mut spinney_answer,
) -> spinney_result {
    call!(put_new!(out, check(Input::Text(text!(text)), text!(property), settings.as_ref())?))
}

/// Frees the answer.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_free(answer: *mut spinney_answer) {
    // SAFETY: The header's contract hands the handle over.
    unsafe { free(answer) }
}

/// The least probability from any initial state, as a new value. With one initial state it is the
/// probability.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_min(
    answer: *const spinney_answer,
    out: *mut *mut spinney_value,
) -> spinney_result {
    call!(put_new!(out, get!(answer).answer.min().clone()))
}

/// The greatest probability from any initial state, as a new value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_answer_max(
    answer: *const spinney_answer,
    out: *mut *mut spinney_value,
) -> spinney_result {
    call!(put_new!(out, get!(answer).answer.max().clone()))
}

/// A bound on the error of both, as computed or as spinney_value_to_string prints them. Its total
/// also has the share that comes from stopping the iteration.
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

/// The mantissa bits that the answer was computed with.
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
