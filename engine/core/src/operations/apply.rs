//! Apply: the paper's Algorithm 1, Plus, for any operator on two leaves.

use super::job::Step;
use super::laws::Laws;
use super::outcome::Outcome;
use super::worker::{OnLeaves, Worker};
use crate::accuracy::Norm;
use crate::tables::{Id, Key};

/// A call this many levels above the leaves prefetches the buckets for all its results at once.
const BATCH_LEVELS: u32 = 4;

/// An operator applied entry by entry.
#[derive(Clone, Copy)]
pub(crate) struct Pointwise<'a> {
    pub tag: u32,
    pub norm: Norm,
    /// The terminal cases, and whether the operands may be swapped to share a cache entry.
    pub laws: Laws,
    pub on_leaves: OnLeaves<'a>,
    /// Starts to fetch the bucket for the result of two leaves, if that is worth computing it twice.
    pub prefetch_leaf: Option<&'a (dyn Fn(Id, Id) + Sync)>,
}

impl<'a> Pointwise<'a> {
    #[inline]
    pub fn new(tag: u32, norm: Norm, laws: Laws, on_leaves: OnLeaves<'a>) -> Self {
        Self { tag, norm, laws, on_leaves, prefetch_leaf: None }
    }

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
        self.recurse(worker, a, b)
    }

    #[inline]
    fn key(&self, a: Id, b: Id) -> Key {
        let (a, b) = if self.laws.is_commutative { (a.min(b), a.max(b)) } else { (a, b) };
        Key::new(self.tag, a, b, 0)
    }

    fn recurse(&self, worker: &mut Worker, a: Id, b: Id) -> Step<Outcome> {
        let (variable, [(a0, b0), (a1, b1)]) = worker.split(a, b);
        let (is_low_flat, is_high_flat) = (a0.is_leaf() && b0.is_leaf(), a1.is_leaf() && b1.is_leaf());

        // Just above the leaves, computing is cheaper than the cache.
        let key = (!(is_low_flat && is_high_flat)).then(|| self.key(a, b));
        if let Some(known) = key.and_then(|key| worker.cache_get(key)) {
            return Ok(known);
        }

        if let Some(prefetch) = self.prefetch_leaf
            && worker.is_near_leaves(a0, b0, BATCH_LEVELS - 1)
        {
            return self.recurse_in_batch(worker, prefetch, a, b);
        }
        if worker.should_prefetch && key.is_some() {
            worker.prefetch(self.key(a0, b0), [a0, b0]);
            worker.prefetch(self.key(a1, b1), [a1, b1]);
        }

        let halves = worker.both(!is_low_flat && !is_high_flat, |worker, high| {
            if high { self.apply(worker, a1, b1) } else { self.apply(worker, a0, b0) }
        })?;
        let result = worker.join_halves(variable, halves, self.norm)?;
        Ok(key.map_or(result, |key| worker.cache_put(key, result)))
    }

    #[inline(never)]
    fn recurse_in_batch(
        &self,
        worker: &mut Worker,
        prefetch: &dyn Fn(Id, Id),
        a: Id,
        b: Id,
    ) -> Step<Outcome> {
        self.prefetch_batch(worker, prefetch, (a, b), BATCH_LEVELS);
        Self { prefetch_leaf: None, ..*self }.recurse(worker, a, b)
    }

    /// Prefetches for each pair of leaves within `levels` levels, so that their cache misses overlap.
    fn prefetch_batch(&self, worker: &Worker, prefetch: &dyn Fn(Id, Id), (a, b): (Id, Id), levels: u32) {
        for (a, b) in worker.split(a, b).1 {
            if a.is_leaf() && b.is_leaf() {
                prefetch(a, b);
            } else if levels > 1 {
                self.prefetch_batch(worker, prefetch, (a, b), levels - 1);
            }
        }
    }
}
