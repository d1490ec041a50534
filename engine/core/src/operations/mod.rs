//! The recursive algorithms on diagrams, one in each file, and the workers that run them.
//!
//! All have the same steps: terminal cases, cache lookup, recursion on the cofactors, MakeNode, cache
//! store. They see leaves only as ids, and get the arithmetic as a function, so one copy of each serves
//! every leaf type.
//!
//! A [`Call`] stands for one call of an operation. Each attempt to finish it is a `Job`, and each task of a
//! job has a [`Worker`], through which the recursion reaches the tables.

#![forbid(unsafe_code)]

pub(crate) mod apply;
pub(crate) mod build;
mod call;
pub(crate) mod callback;
pub(crate) mod choice;
pub(crate) mod contract;
mod job;
mod laws;
pub(crate) mod local;
pub(crate) mod measure;
pub(crate) mod multiply;
mod outcome;
mod progress;
mod stack;
pub(crate) mod substitute;
mod tag;
pub(crate) mod walk;
pub(crate) mod weighted;
mod worker;

pub(crate) use call::Call;
pub(crate) use job::Step;
pub(crate) use laws::Laws;
pub(crate) use outcome::Outcome;
pub(crate) use tag::Kind;
pub(crate) use worker::{OnLeaves, Worker};
