//! The shots of a circuit that may measure, reset and branch on the way.

use std::collections::BTreeMap;

use spinney_core::{ErrorBound, Magnitude};

use crate::Representation;

/// What [`Circuit::sample`](super::Circuit::sample) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Samples {
    /// How often each outcome came up, with keys as [`State::sample`](super::State::sample) has them.
    pub counts: BTreeMap<String, u64>,
    /// The largest sum of the errors of all steps, over the branches that some shot took. Each error is
    /// Euclidean, on the branch's state scaled to length 1.
    ///
    /// The mean of that sum over all branches bounds the total variation distance between the
    /// distribution that was sampled and the exact one.
    pub error: ErrorBound,
    /// The mantissa bits that were used.
    pub precision: u32,
    /// The largest merging threshold in force at the end of a branch.
    pub delta: Magnitude,
    /// The form in which the branches were kept.
    pub representation: Representation,
    /// The number of branches that were simulated to their end.
    pub branches: u64,
    /// The most nodes, or entries of an array, in the final state of a branch.
    pub nodes: usize,
}
