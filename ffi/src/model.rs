//! Building and checking a Markov model.

use std::ffi::c_char;
use std::slice;

use spinney::markov::{Model, Property};

use crate::answer::spinney_answer;
use crate::boundary::{self, fill_text, free};
use crate::input::Input;
use crate::options::{spinney_engine, spinney_kind};
use crate::properties::spinney_properties;
use crate::result::{Result, spinney_result};
use crate::settings::spinney_settings;

/// A DTMC, an MDP or a CTMC, built once for any number of checks.
pub struct spinney_model(Model);

fn build(
    input: Input,
    properties: &[Property],
    settings: Option<&spinney_settings>,
) -> Result<spinney_model> {
    let settings = spinney_settings::or_default(settings);
    let resources = settings.resources();
    let source = input.read("model", &resources)?;
    Ok(spinney_model(Model::from_source(
        &source,
        &settings.for_model(resources).with_properties(properties),
    )?))
}

fn check(input: Input, property: &str, settings: Option<&spinney_settings>) -> Result<spinney_answer> {
    let property = Property::parse(property)?;
    let model = build(input, slice::from_ref(&property), settings)?;
    spinney_answer::new(&model.0, &property, &spinney_settings::or_default(settings))
}

/// Builds a new model from a PRISM or .tra file, with the constants, labels and engine of the settings.
/// Their threads, memory cap, timeout and cancel switch also hold for all its checks. A wrong model gives
/// INPUT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_model_from_file(
    path: *const c_char,
    settings: *const spinney_settings,
    out: *mut *mut spinney_model,
) -> spinney_result {
    call!(put_new!(out, build(Input::File(boundary::path(path)?), &[], settings.as_ref())?))
}

/// The same from the text of a model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_model_from_text(
    text: *const c_char,
    settings: *const spinney_settings,
    out: *mut *mut spinney_model,
) -> spinney_result {
    call!(put_new!(out, build(Input::Text(text!(text)), &[], settings.as_ref())?))
}

/// Frees the model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_model_free(model: *mut spinney_model) {
    // SAFETY: The header's contract hands the handle over.
    unsafe { free(model) }
}

/// The spinney_kind of the model.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_model_kind(model: *const spinney_model, out: *mut u32) -> spinney_result {
    call!(put!(out, spinney_kind::from(get!(model).0.kind()) as u32))
}

/// The spinney_engine that built the model, which is never AUTO.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_model_engine(model: *const spinney_model, out: *mut u32) -> spinney_result {
    call!(put!(out, spinney_engine::from(get!(model).0.engine()) as u32))
}

/// The number of reachable states, exactly and in decimal. May give BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_model_states(
    model: *const spinney_model,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(fill_text(get!(model).0.states().to_string(), buffer, capacity, needed))
}

/// The same for the initial states.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_model_initial_states(
    model: *const spinney_model,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(fill_text(get!(model).0.initial_states().to_string(), buffer, capacity, needed))
}

/// What was mended in the model, such as deadlocks that got a self-loop, a line each. May give
/// BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_model_notes(
    model: *const spinney_model,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(fill_text(get!(model).0.notes().join("\n"), buffer, capacity, needed))
}

/// Checks the property at `index`, and makes a new answer. Of the settings it reads the precision, the
/// delta, the largest error and the property constants. A property that does not suit the model gives
/// INPUT. An error that cannot be certified, or a comparison that is too close to call, gives ACCURACY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_model_check(
    model: *const spinney_model,
    properties: *const spinney_properties,
    index: usize,
    settings: *const spinney_settings,
    out: *mut *mut spinney_answer,
) -> spinney_result {
    call!({
        let settings = spinney_settings::or_default(settings.as_ref());
        put_new!(out, spinney_answer::new(&get!(model).0, get!(properties).get(index)?, &settings)?)
    })
}

/// Checks a property such as "P=? [ F<=48 s=5 ]" on a PRISM or .tra file, and makes a new answer. It
/// is spinney_model_from_file and spinney_model_check in one call.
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
