//! The properties of a Markov model.

use std::ffi::c_char;

use spinney::markov::{Properties, Property};

use crate::boundary::{self, fill_text, free};
use crate::input::Input;
use crate::result::{Failure, Result, spinney_result};
use crate::settings::spinney_settings;

/// A list of one or more properties, with the constants, formulas and labels of their file. It can be
/// checked on any model that has the names it uses.
pub struct spinney_properties(Properties);

impl spinney_properties {
    fn read(input: Input, settings: Option<&spinney_settings>) -> Result<Self> {
        let source = input.read("properties", &spinney_settings::or_default(settings).resources())?;
        Ok(Self(Properties::from_source(&source)?))
    }

    pub(crate) fn get(&self, index: usize) -> Result<&Property> {
        let missing = || Failure::invalid(format!("there is no property {index} among {}", self.0.len()));
        self.0.get(index).ok_or_else(missing)
    }
}

/// Reads a property file under the limits of the settings, and makes a new list. A mistake in its syntax
/// gives INPUT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_properties_from_file(
    path: *const c_char,
    settings: *const spinney_settings,
    out: *mut *mut spinney_properties,
) -> spinney_result {
    call!(put_new!(out, spinney_properties::read(Input::File(boundary::path(path)?), settings.as_ref())?))
}

/// The same from text, which may be a single property such as "P=? [ F<=48 s=5 ]".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_properties_from_text(
    text: *const c_char,
    settings: *const spinney_settings,
    out: *mut *mut spinney_properties,
) -> spinney_result {
    call!(put_new!(out, spinney_properties::read(Input::Text(text!(text)), settings.as_ref())?))
}

/// Frees the list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_properties_free(properties: *mut spinney_properties) {
    // SAFETY: The header's contract hands the handle over.
    unsafe { free(properties) }
}

/// The length of the list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_properties_count(
    properties: *const spinney_properties,
    out: *mut usize,
) -> spinney_result {
    call!(put!(out, get!(properties).0.len()))
}

/// The name of the property at `index`, without its quotes, or "" if it has none. May give
/// BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_properties_name(
    properties: *const spinney_properties,
    index: usize,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(fill_text(get!(properties).get(index)?.name().unwrap_or_default(), buffer, capacity, needed))
}

/// The property at `index` as it is written, without its name. May give BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_properties_text(
    properties: *const spinney_properties,
    index: usize,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(fill_text(get!(properties).get(index)?.text(), buffer, capacity, needed))
}
