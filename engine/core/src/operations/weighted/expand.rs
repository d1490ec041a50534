//! From a weighted vector to an MTBDD. The weights are multiplied on the way down, so that each entry is
//! merged once, at its true size.

use super::context::Context;
use super::edge::{Edge, EdgeError, Scaled};
use crate::accuracy::{ErrorBound, Magnitude, Norm};
use crate::operations::job::Step;
use crate::operations::tag::Kind;
use crate::operations::worker::Worker;
use crate::tables::{Id, Leaves, WideKey};
use crate::values::{Value, arithmetic};

impl<V: Value> Context<'_, V> {
    /// The MTBDD of `vector` over the variables `first..end`, and its Euclidean error.
    pub fn expand(
        &self,
        worker: &mut Worker,
        leaves: &Leaves<V>,
        vector: &Scaled<V>,
        (first, end): (u32, u32),
    ) -> Step<(Id, ErrorBound)> {
        let top = self.top(vector.edge.node).min(end);
        let (mut id, error) = self.expand_node(worker, leaves, vector, end)?;
        if id != Id::ZERO {
            for skipped in (first..top).rev() {
                id = worker.descend(|worker| worker.make_node(skipped, id, Id::ZERO))?;
            }
        }
        Ok((id, error + vector.error()))
    }

    fn expand_node(
        &self,
        worker: &mut Worker,
        leaves: &Leaves<V>,
        vector: &Scaled<V>,
        end: u32,
    ) -> Step<(Id, ErrorBound)> {
        // Terminal cases.
        let Scaled { edge: Edge { node, weight, .. }, exponent } = vector;
        if node.is_leaf() {
            let leaf = worker.make_leaf(leaves, arithmetic::shifted(weight, *exponent))?;
            return Ok((leaf.id, leaf.error.to_bound(Norm::Max, 0)));
        }
        // A subvector that is shorter than δ has no entry that would not merge with zero.
        let length = weight.magnitude().times_power_of_two(*exponent);
        if length <= leaves.delta() {
            return Ok((Id::ZERO, ErrorBound::new(Magnitude::ZERO, length)));
        }
        let Ok(short_exponent) = i32::try_from(*exponent) else {
            return Ok((Id::ZERO, ErrorBound::new(length, Magnitude::ZERO)));
        };

        let tag = Kind::WeightedExpansion.tag(Norm::Euclidean, end);
        let key =
            WideKey { tag, operands: [node.bits(), short_exponent as u32], spread: self.nodes.cell(weight) };
        let decoded = |word| EdgeError::<Magnitude>::from_word(word).to_bound();
        if let Some((id, [known, _], error)) = self.cache_get(worker, key)
            && let Some(distance) = self.within_reach(&known, weight)
        {
            let moved = Into::<Magnitude>::into(distance).times_power_of_two(*exponent);
            return Ok((id, decoded(error) + ErrorBound::new(Magnitude::ZERO, moved)));
        }

        let variable = self.top(*node);
        let edges = self.cofactors(*node, variable);
        let (low, high) = worker.both(edges.iter().all(|edge| !edge.node.is_leaf()), |worker, high| {
            let half = Scaled::new(edges[usize::from(high)].clone().times(weight), *exponent);
            self.expand(worker, leaves, &half, (variable + 1, end))
        })?;
        let id = worker.make_node(variable, low.0, high.0)?;
        let error = EdgeError::<Magnitude>::from_bound(low.1).hypot(EdgeError::from_bound(high.1)).to_word();
        self.cache_put(worker, key, id, [weight; 2], error)?;
        Ok((id, decoded(error)))
    }
}
