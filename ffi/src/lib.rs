//! The C interface of Spinney. `include/spinney.h` is generated from this crate, so the comments on
//! exported items are written for C readers.
//!
//! # Safety
//!
//! All exports have one contract, which `cbindgen.toml` puts at the top of the header: a pointer is
//! NULL or valid for its type and length, and nothing else uses a handle while it is changed or freed.

#![allow(non_camel_case_types, clippy::missing_safety_doc, clippy::too_many_arguments)]

#[macro_use]
mod boundary;
mod input;
#[macro_use]
mod leaf;
mod real;
mod rounding;

// The header lists the functions in the order of these modules.
mod result;

mod magnitude;
mod numbers;
mod options;
mod value;

mod cancel;
mod settings;

mod manager;

mod diagram;

mod cursor;
mod local_matrix;
mod reordered;
mod weighted;
mod worst_case;

mod state;

mod readout;

mod saved;

mod properties;

mod model;

mod answer;
mod outcomes;
