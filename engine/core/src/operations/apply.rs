//! Apply: the paper's Algorithm 1, Plus, for any operator on two leaves.

use super::job::Step;
use super::laws::Laws;
use super::outcome::Outcome;
use super::worker::{OnLeaves, Worker};
use crate::accuracy::Norm;
use crate::tables::{Id, Key};

/// An operator applied entry by entry.
pub(crate) struct Pointwise<'a> {
    pub tag: u32,
    pub norm: Norm,
    /// The terminal cases, and whether the operands may be swapped to share a cache entry.
    pub laws: Laws,
    pub on_leaves: OnLeaves<'a>,
}

impl Pointwise<'_> {
    #[inline]
    pub fn apply(&self, worker: &mut Worker, a: Id, b: Id) -> Step<Outcome> {
        // Terminal cases.
        if (a.min(b) <= Id::ONE || a == b)
            && let Some(result) = (self.laws.shortcut)(a, b)
        {
            return Ok(Outcome::exact(result));
        }
        if a.is_leaf() && b.is_leaf() {
            return (self.on_leaves)(worker, a, b);
        }
        if self.laws.is_commutative {
            self.recurse(worker, a.min(b), a.max(b))
        } else {
            self.recurse(worker, a, b)
        }
    }

    fn recurse(&self, worker: &mut Worker, a: Id, b: Id) -> Step<Outcome> {
        // An operand that skips the variable is its own cofactor.
        let (top_a, top_b) = (worker.top(a), worker.top(b));
        let variable = top_a.variable.min(top_b.variable);
        let ((a0, a1), (b0, b1)) = (top_a.cofactors(a, variable), top_b.cofactors(b, variable));
        let (is_low_flat, is_high_flat) = (a0.is_leaf() && b0.is_leaf(), a1.is_leaf() && b1.is_leaf());

        // Just above the leaves, computing is cheaper than the cache.
        let key = (!(is_low_flat && is_high_flat)).then(|| Key::new(self.tag, a, b, 0));
        if let Some(known) = key.and_then(|key| worker.cache_get(key)) {
            return Ok(known);
        }

        let halves = worker.both(!is_low_flat && !is_high_flat, |worker, high| {
            if high { self.apply(worker, a1, b1) } else { self.apply(worker, a0, b0) }
        })?;
        let result = worker.join_halves(variable, halves, self.norm)?;
        Ok(key.map_or(result, |key| worker.cache_put(key, result)))
    }
}
