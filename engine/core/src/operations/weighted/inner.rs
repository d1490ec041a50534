//! Inner products and lengths.

use super::context::Context;
use super::edge::Edge;
use crate::accuracy::{Magnitude, Norm};
use crate::operations::job::Step;
use crate::operations::tag::Kind;
use crate::operations::worker::Worker;
use crate::tables::{Id, Key};
use crate::values::{Value, arithmetic};

impl<V: Value> Context<'_, V> {
    /// The sum of conj(x)·y over all entries, as an edge to the terminal. Its error does not depend on the
    /// lengths of any nodes.
    pub fn inner_product(&self, worker: &mut Worker, x: Id, y: Id) -> Step<Edge<V>> {
        // Terminal cases.
        if x == Id::ZERO || y == Id::ZERO {
            return Ok(self.unit(Id::ZERO));
        }
        if x.is_leaf() && y.is_leaf() {
            return Ok(self.unit(Id::ONE));
        }

        let key = (Kind::WeightedInnerProduct.tag(Norm::Max, 0), [x, y]);
        self.cached(worker, key, (&self.unit(Id::ZERO).weight, Default::default()), |worker| {
            let variable = self.top(x).min(self.top(y));
            let (xs, ys) = (self.cofactors(x, variable), self.cofactors(y, variable));
            let nodes = |side: usize| [xs[side].node, ys[side].node];
            let is_large = |side: usize| nodes(side).iter().all(|node| !node.is_leaf());
            let (low, high) =
                worker.both(is_large(0) && is_large(1) && nodes(0) != nodes(1), |worker, high| {
                    let (x, y) = (&xs[usize::from(high)], &ys[usize::from(high)]);
                    let below = self.inner_product(worker, x.node, y.node)?;
                    Ok(below.times(&arithmetic::conjugate(x.weight.clone())).times(&y.weight))
                })?;
            Ok(Edge::rounded(Id::ONE, arithmetic::sum(&low.weight, &high.weight))
                .after(low.error + high.error))
        })
    }

    /// The Euclidean length of a node's vector, rounded upwards.
    pub fn length(&self, worker: &mut Worker, x: Id) -> Step<Magnitude> {
        // Terminal cases.
        if x.is_leaf() {
            return Ok(if x == Id::ZERO { Magnitude::ZERO } else { Magnitude::ONE });
        }

        let key = Key::new(Kind::WeightedNorm.tag(Norm::Euclidean, 0), x, Id::ZERO, 0);
        if let Some(known) = worker.cache_get_number(key) {
            return Ok(Magnitude::from_words(known));
        }

        let node = self.nodes.get(x);
        let is_large =
            node.children[0] != node.children[1] && node.children.iter().all(|child| !child.is_leaf());
        let (low, high) = worker.both(is_large, |worker, high| {
            let side = usize::from(high);
            Ok(self.length(worker, node.children[side])? * node.weights[side].magnitude())
        })?;
        let length = low.hypot(high);
        worker.cache_put_number(key, length.to_words());
        Ok(length)
    }
}
