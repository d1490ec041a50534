//! The recursions on edge-weighted diagrams. `docs/error-bound.md` proves the bounds that they return.
//!
//! A node stands for a vector of length 1, up to rounding, and an [`Edge`] for a multiple of that. A variable
//! that an edge skips is 0: the half of the vector where it would be 1 is zero.
//!
//! The recursions count errors as if no node were longer than 1. [`length_factor`] makes up for that once,
//! at the end of an operation.

mod context;
mod edge;
mod expand;
mod import;
mod inner;
mod local;
mod normal_form;
mod sum;

pub(crate) use context::Context;
pub(crate) use edge::{Edge, Scaled};
pub(crate) use import::{Factor, Part};
pub(crate) use local::Kernel;
pub(crate) use normal_form::{length_factor, pivot_of_normal};
