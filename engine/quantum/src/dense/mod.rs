//! A state as a plain array of amplitudes. `docs/dense.md` has the design, and the proof of the bound.
//!
//! `schedule` cuts a list of steps into passes over the array, `program` compiles the steps of a pass, and
//! `apply` hands each block of the array to the loops in `kernel` while it is in the processor's cache.

mod apply;
mod array;
mod chunk;
mod conversion;
mod entry;
mod expansion;
mod kernel;
mod measurement;
mod program;
mod rounding;
mod schedule;
mod step;
mod sums;
#[cfg(test)]
mod tests;

pub(crate) use array::{Array, MAX_BITS};
pub(crate) use entry::Entry;
pub(crate) use step::Step;
pub(crate) use sums::Masks;
