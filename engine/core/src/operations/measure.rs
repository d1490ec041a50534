//! The distance between two diagrams, found without making their difference.

use super::job::Step;
use super::worker::Worker;
use crate::accuracy::{Magnitude, Norm};
use crate::tables::{Id, Key};

pub(crate) struct Distance<'a> {
    pub tag: u32,
    pub norm: Norm,
    /// The distance between two leaves, rounded upwards.
    pub on_leaves: &'a (dyn Fn(Id, Id) -> Magnitude + Sync),
}

impl Distance<'_> {
    /// The norm of `a` − `b` over `variables` variables, rounded upwards.
    pub fn between(&self, worker: &mut Worker, a: Id, b: Id, variables: u32) -> Step<Magnitude> {
        let mean = self.mean(worker, a, b)?;
        Ok(if self.norm == Norm::Euclidean { mean.sqrt() } else { mean } * self.norm.scale(variables))
    }

    /// The largest distance between entries, their mean distance or their mean squared distance, by norm.
    /// Unlike a sum, each of these stays the same when a skipped level repeats every entry.
    fn mean(&self, worker: &mut Worker, a: Id, b: Id) -> Step<Magnitude> {
        // Terminal cases.
        if a == b {
            return Ok(Magnitude::ZERO);
        }
        if a.is_leaf() && b.is_leaf() {
            let distance = (self.on_leaves)(a, b);
            return Ok(if self.norm == Norm::Euclidean { distance * distance } else { distance });
        }

        let key = Key::new(self.tag, a.min(b), a.max(b), 0);
        if let Some(known) = worker.cache_get_number(key) {
            return Ok(Magnitude::from_words(known));
        }

        let (_, [(a0, b0), (a1, b1)]) = worker.split(a, b);
        let is_large = |a: Id, b: Id| a != b && !(a.is_leaf() && b.is_leaf());
        let (low, high) = worker.both(is_large(a0, b0) && is_large(a1, b1), |worker, high| {
            if high { self.mean(worker, a1, b1) } else { self.mean(worker, a0, b0) }
        })?;

        let result = if self.norm == Norm::Max { low.max(high) } else { (low + high).times_power_of_two(-1) };
        worker.cache_put_number(key, result.to_words());
        Ok(result)
    }
}
