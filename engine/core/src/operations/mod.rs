//! The recursions, one a file.
//!
//! All have the same steps: terminal cases, cache lookup, recursion on the cofactors, MakeNode,
//! cache store. They see leaves only as ids, and get the arithmetic as a function, so one copy of
//! each serves every leaf type.

#![forbid(unsafe_code)]

pub(crate) mod build;
pub(crate) mod callback;
pub(crate) mod choice;
pub(crate) mod contract;
mod job;
mod laws;
pub(crate) mod local;
pub(crate) mod measure;
pub(crate) mod multiply;
pub(crate) mod plus;
pub(crate) mod substitute;
mod tag;
pub(crate) mod walk;
mod worker;

pub(crate) use job::{Call, Step, Stop};
pub(crate) use laws::Laws;
pub(crate) use tag::Kind;
pub(crate) use worker::Worker;

use crate::accuracy::Tally;
use crate::tables::Id;

/// A computed diagram, and how far it is from the exact result for the same operands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    pub id: Id,
    pub tally: Tally,
}

impl Outcome {
    #[inline]
    pub fn exact(id: Id) -> Self {
        Self { id, tally: Tally::EXACT }
    }

    /// Adds the error that the operands of this result already had.
    #[inline]
    pub fn after(self, earlier: Tally) -> Self {
        Self { tally: self.tally + earlier, ..self }
    }
}

/// Arithmetic on two leaves.
pub(crate) type OnLeaves<'a> = &'a (dyn Fn(&mut Worker, Id, Id) -> Step<Outcome> + Sync);
