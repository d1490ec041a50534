//! Plus, and the step that it shares with any other linear function of two vectors.

use super::context::Context;
use super::edge::{Edge, EdgeError};
use super::normal_form::{self, pivot_side};
use crate::accuracy::Norm;
use crate::operations::job::Step;
use crate::operations::tag::Kind;
use crate::operations::worker::Worker;
use crate::tables::Id;
use crate::values::arithmetic::{self, SizeOf};
use crate::values::{Size, Value};

impl<V: Value> Context<'_, V> {
    #[inline]
    pub fn plus(&self, worker: &mut Worker, x: Edge<V>, y: Edge<V>) -> Step<Edge<V>> {
        // Terminal cases.
        if x.is_zero() {
            return Ok(y.after(x.error));
        }
        if y.is_zero() {
            return Ok(x.after(y.error));
        }
        if x.node == y.node {
            let sum = Edge::rounded(x.node, arithmetic::sum(&x.weight, &y.weight)).after(x.error + y.error);
            return Ok(self.without_noise(sum, arithmetic::size(&x.weight)));
        }
        // The operands keep their order. Sorting them by node would let the threads choose the pivot.
        self.recurse_plus(worker, [x, y])
    }

    fn recurse_plus(&self, worker: &mut Worker, operands: [Edge<V>; 2]) -> Step<Edge<V>> {
        let tags = [0, 1].map(|side| Kind::WeightedSum.tag(Norm::Euclidean, side));
        let variable = self.top(operands[0].node).min(self.top(operands[1].node));
        self.linear(worker, (tags, Size::of(1.0)), operands, variable, |worker, _, x, y| {
            self.plus(worker, x, y)
        })
    }

    /// A linear function of two vectors, which `half` computes for each value of `variable` from their halves.
    /// It must not stretch either operand by more than `gain`.
    ///
    /// One operand's weight is taken out as a factor, so that the cache serves all multiples of the pair.
    /// `tags` has the cache tag for each choice of that operand.
    #[inline(always)]
    pub(super) fn linear(
        &self,
        worker: &mut Worker,
        (tags, gain): ([u32; 2], SizeOf<V>),
        mut operands: [Edge<V>; 2],
        variable: u32,
        half: impl Fn(&mut Worker, bool, Edge<V>, Edge<V>) -> Step<Edge<V>> + Sync,
    ) -> Step<Edge<V>> {
        let sizes = operands.each_ref().map(|operand| arithmetic::size(&operand.weight));
        let side = pivot_side(sizes);
        operands.rotate_left(side);
        let [pivot, other] = operands;
        let (scaled, moved) = if sizes[1 - side] <= self.delta * sizes[side] {
            (self.unit(Id::ZERO), EdgeError::merging(sizes[1 - side]))
        } else if let Some(ratio) = normal_form::ratio(&pivot.weight, &other.weight) {
            let residual = arithmetic::product(&pivot.weight, &ratio).distance_to(&other.weight);
            (Edge::exact(other.node, ratio), EdgeError::rounding(residual))
        } else {
            (self.unit(Id::ZERO), EdgeError::rounding(sizes[1 - side]))
        };

        let key = (tags[side], [pivot.node, scaled.node]);
        let result = self.cached(worker, key, (&scaled.weight, gain), |worker| {
            let firsts = self.cofactors(pivot.node, variable);
            let seconds = self.cofactors(scaled.node, variable).map(|edge| edge.times(&scaled.weight));
            let nodes = |high: usize| [firsts[high].node, seconds[high].node];
            let is_large = |high: usize| !nodes(high).iter().all(|node| node.is_leaf());
            let halves =
                worker.both(is_large(0) && is_large(1) && nodes(0) != nodes(1), |worker, high| {
                    let (first, second) =
                        (firsts[usize::from(high)].clone(), seconds[usize::from(high)].clone());
                    if side == 0 {
                        half(worker, high, first, second)
                    } else {
                        half(worker, high, second, first)
                    }
                })?;
            Ok(self.without_noise(self.join(worker, variable, halves)?, gain))
        })?;
        Ok(result.times(&pivot.weight).after((pivot.error + other.error + moved) * gain))
    }

    /// Drops a result that is at most δ times the `length` of its operands. What cancellation leaves is mostly
    /// rounding noise, which would otherwise be normalised into a diagram of full size.
    #[inline]
    fn without_noise(&self, result: Edge<V>, length: SizeOf<V>) -> Edge<V> {
        let size = arithmetic::size(&result.weight);
        if result.is_zero() || size > self.delta * length {
            return result;
        }
        self.unit(Id::ZERO).after(result.error + EdgeError::merging(size))
    }
}
