//! Abstraction, fused with a product: Σ over some variables of a·b, for any sum and product.
//!
//! With b = 1 that is plain sum, min or max abstraction. On sets it gives the quantifiers and the
//! relational product. Errors are measured in the maximum norm.

use super::apply::Pointwise;
use super::job::Step;
use super::outcome::Outcome;
use super::worker::Worker;
use crate::accuracy::{Norm, RunningError};
use crate::tables::{Id, Key};

pub(crate) struct Contract<'a> {
    pub tag: u32,
    /// The operator that combines the cofactors of a removed variable. It must give zero for two zeros.
    pub sum: Pointwise<'a>,
    /// The operator that combines `a` and `b`. It must give zero if either operand is zero.
    pub product: Pointwise<'a>,
}

impl Contract<'_> {
    /// Removes sorted, distinct `variables`.
    pub fn over(&self, worker: &mut Worker, a: Id, b: Id, variables: &[u32]) -> Step<Outcome> {
        // The cube is their conjunction, whose id stands for the set of variables in a cache key.
        let conjoin = |below, &variable| worker.make_node(variable, Id::ZERO, below);
        let cube = variables.iter().rev().try_fold(Id::ONE, conjoin)?;
        self.contract(worker, a, b, cube)
    }

    fn contract(&self, worker: &mut Worker, a: Id, b: Id, mut cube: Id) -> Step<Outcome> {
        // Terminal cases.
        if a == Id::ZERO || b == Id::ZERO {
            return Ok(Outcome::exact(Id::ZERO));
        }
        let top = worker.top(a).variable.min(worker.top(b).variable);
        let is_idempotent = self.sum.laws.is_idempotent;
        if is_idempotent && a.is_leaf() && b.is_leaf() {
            cube = Id::ONE;
        }
        while is_idempotent && worker.top(cube).variable < top {
            cube = worker.top(cube).high;
        }
        if cube == Id::ONE {
            return self.product.apply(worker, a, b);
        }

        let summed = worker.top(cube);
        let variable = top.min(summed.variable);
        let rest = if variable == summed.variable { summed.high } else { cube };
        let ((a0, a1), (b0, b1)) = (worker.cofactors(a, variable), worker.cofactors(b, variable));

        // Just above the leaves, computing is cheaper than the cache.
        let is_flat = [a0, a1, b0, b1].iter().all(|id| id.is_leaf()) && (is_idempotent || rest == Id::ONE);
        let key = (!is_flat).then(|| Key::new(self.tag, a, b, cube.bits()));
        if let Some(known) = key.and_then(|key| worker.cache_get(key)) {
            return Ok(known);
        }
        if worker.should_prefetch && !is_flat {
            worker.prefetch(Key::new(self.tag, a0, b0, rest.bits()), [a0, b0]);
            worker.prefetch(Key::new(self.tag, a1, b1, rest.bits()), [a1, b1]);
        }

        let half = |worker: &mut Worker, high| {
            if high { self.contract(worker, a1, b1, rest) } else { self.contract(worker, a0, b0, rest) }
        };
        let (low, high) = if variable < top {
            // Both operands skip a summed variable, so each term counts twice.
            worker.descend(|worker| half(worker, false)).map(|half| (half, half))?
        } else {
            let is_large = |a: Id, b: Id| a != Id::ZERO && b != Id::ZERO && !(a.is_leaf() && b.is_leaf());
            worker.both(is_large(a0, b0) && is_large(a1, b1), half)?
        };

        let result = if variable == summed.variable {
            // The least or greatest of two numbers is off by no more than the worse of them.
            let earlier = if is_idempotent {
                RunningError::of_halves(low.error, high.error, Norm::Max)
            } else {
                low.error + high.error
            };
            self.sum.apply(worker, low.id, high.id)?.after(earlier)
        } else {
            worker.join_halves(variable, (low, high), Norm::Max)?
        };
        Ok(key.map_or(result, |key| worker.cache_put(key, result)))
    }
}
