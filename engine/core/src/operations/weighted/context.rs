//! What all weighted recursions share: cofactors, MakeNode and the operation cache.

use super::edge::{Edge, EdgeError};
use super::normal_form::{self, is_normal, pivot_side};
use crate::error::Error;
use crate::operations::job::Step;
use crate::operations::worker::Worker;
use crate::tables::{Id, Node, Pivot, Shortage, WeightedNode, WeightedNodes, WideKey};
use crate::values::arithmetic::{self, Rounded, SizeOf};
use crate::values::{Scalar, Size, Value};

/// A cached result serves a ratio that is within this share of δ from its own. What it is then off by must
/// stay well below δ, or the nodes above would no longer merge.
const CACHE_REACH: f64 = 0.125;

pub(crate) struct Context<'a, V: Value> {
    pub(super) nodes: &'a WeightedNodes<V>,
    pub(super) precision: u32,
    pub(super) delta: SizeOf<V>,
    tolerance: SizeOf<V>,
}

impl<'a, V: Value> Context<'a, V> {
    pub fn new(worker: &Worker, nodes: &'a WeightedNodes<V>) -> Step<Self> {
        if nodes.store.capacity() == 0 {
            return Err(worker.fail(Shortage::WeightedNodes));
        }
        let precision = nodes.precision();
        Ok(Self {
            nodes,
            precision,
            delta: nodes.delta().into(),
            tolerance: normal_form::tolerance::<V>(precision),
        })
    }

    /// The variable of a node, or [`Node::BOTTOM`] for the terminal and for zero.
    #[inline]
    pub(super) fn top(&self, id: Id) -> u32 {
        if id.is_leaf() { Node::BOTTOM } else { self.nodes.get(id).variable }
    }

    #[inline]
    pub(super) fn unit(&self, id: Id) -> Edge<V> {
        Edge::unit(id, self.precision)
    }

    /// The halves of a node at `variable`, which must not come after its top.
    #[inline]
    pub(super) fn cofactors(&self, id: Id, variable: u32) -> [Edge<V>; 2] {
        if self.top(id) != variable {
            return [self.unit(id), self.unit(Id::ZERO)];
        }
        let WeightedNode { children, weights, .. } = self.nodes.get(id);
        [0, 1].map(|side| Edge {
            node: children[side],
            weight: weights[side].clone(),
            error: EdgeError::default(),
        })
    }

    /// MakeNode: the vector with these halves at `variable`. A half that is at most δ times the other is dropped.
    pub(super) fn join(
        &self,
        worker: &mut Worker,
        variable: u32,
        (low, high): (Edge<V>, Edge<V>),
    ) -> Step<Edge<V>> {
        if !(arithmetic::is_finite(&low.weight) && arithmetic::is_finite(&high.weight)) {
            return Err(worker.fail(Error::NotFinite));
        }
        let mut error = low.error.hypot(high.error);
        let sizes = [arithmetic::size(&low.weight), arithmetic::size(&high.weight)];
        let (mut children, side) = ([low.node, high.node], pivot_side(sizes));
        let (pivot, other) = if side == 0 { (low.weight, high.weight) } else { (high.weight, low.weight) };

        let mut normal = None;
        if sizes[1 - side] > self.delta * sizes[side] {
            normal = self.normalise(&pivot, other);
            if normal.is_none() {
                error.rounding = error.rounding + sizes[1 - side];
            }
        } else {
            error.merging = error.merging + sizes[1 - side];
        }
        let (factor, mut weights, rounding) = normal.unwrap_or_else(|| {
            children[1 - side] = Id::ZERO;
            (pivot, [1, 0].map(|weight| arithmetic::small(weight, self.precision)), Default::default())
        });
        error.rounding = error.rounding + rounding;
        if children[1] == Id::ZERO {
            return Ok(Edge { error, ..Edge::exact(children[0], factor) });
        }

        weights.rotate_left(side);
        let own_pivot = weights[side].re().clone();
        let node = WeightedNode { variable, children, weights, pivot: [Pivot::Low, Pivot::High][side] };
        let (id, moved) = worker.merge_weighted(self.nodes, node)?;
        if !moved.is_zero() || *self.nodes.get(id).weights[side].re() != own_pivot {
            let pivot_moved = Scalar::distance(self.nodes.get(id).weights[side].re(), &own_pivot);
            error.merging = error.merging + arithmetic::size(&factor) * moved.hypot(pivot_moved).into();
        }
        Ok(Edge { error, ..Edge::exact(id, factor) })
    }

    /// A factor, a pair in normal form with the pivot first, and the distance of their product from the given
    /// weights. It is `None` if underflow, or a mantissa of a few bits, leaves no such pair.
    #[inline]
    fn normalise(&self, pivot: &V, other: V) -> Option<(V, [V; 2], SizeOf<V>)> {
        let canonical = |weight: V| Rounded::exact(weight).canonical(self.precision).value;
        if is_normal(pivot, &other, self.tolerance) {
            let one = arithmetic::small(1, self.precision);
            return Some((one, [canonical(pivot.clone()), canonical(other)], Default::default()));
        }
        let (factor, [first, second]) = normal_form::normalised(pivot, &other);
        if arithmetic::is_zero(&second) || !is_normal(&first, &second, self.tolerance) {
            return None;
        }
        let residual = arithmetic::multiple(&factor, first.re())
            .distance_to(pivot)
            .hypot(arithmetic::product(&factor, &second).distance_to(&other));
        Some((factor, [canonical(first), canonical(second)], residual))
    }

    /// The cached result for `operands` and a number near `ratio`, or else what `compute` makes of them. The
    /// exact result must move by at most `gain` times as much as the ratio does.
    #[inline(always)]
    pub(super) fn cached(
        &self,
        worker: &mut Worker,
        (tag, operands): (u32, [Id; 2]),
        (ratio, gain): (&V, SizeOf<V>),
        compute: impl FnOnce(&mut Worker) -> Step<Edge<V>>,
    ) -> Step<Edge<V>> {
        let key = WideKey { tag, operands: operands.map(Id::bits), spread: self.nodes.cell(ratio) };
        if let Some((node, [known, weight], error)) = self.cache_get(worker, key)
            && let Some(distance) = self.within_reach(&known, ratio)
        {
            let edge = Edge { node, weight, error: EdgeError::from_word(error) };
            return Ok(if known == *ratio { edge } else { edge.after(EdgeError::merging(distance * gain)) });
        }
        let result = compute(worker)?;
        let error = result.error.to_word();
        self.cache_put(worker, key, result.node, [ratio, &result.weight], error)?;
        // A hit and a miss must give the same bound, or it would depend on the threads.
        Ok(Edge { error: EdgeError::from_word(error), ..result })
    }

    /// The distance between a cached number and a new one, if the cached result may serve for both.
    #[inline]
    pub(super) fn within_reach(&self, known: &V, wanted: &V) -> Option<SizeOf<V>> {
        if known == wanted {
            return Some(Default::default());
        }
        let distance = Rounded::exact(known.clone()).distance_to(wanted);
        (distance <= self.delta * Size::of(CACHE_REACH)).then_some(distance)
    }

    /// A diagram, two numbers and a word, as [`Self::cache_put`] stored them.
    #[inline]
    pub(super) fn cache_get(&self, worker: &Worker, key: WideKey) -> Option<(Id, [V; 2], u64)> {
        let (id, [a, b, c, d, word]) = worker.cache_get_wide(key)?;
        let value = |re, im| {
            let (re, im) = (V::Part::from_fingerprint(re)?, V::Part::from_fingerprint(im)?);
            Some(V::from_parts(re, || im))
        };
        let numbers = value(a, b).zip(value(c, d)).map(Into::into);
        Some((id, numbers.unwrap_or_else(|| self.nodes.get_cached(a as u32).weights.clone()), word))
    }

    /// Machine numbers go into the cache as their bits. Longer ones go into the table of nodes, where they
    /// stay until the collection that also clears the cache.
    #[inline]
    pub(super) fn cache_put(
        &self,
        worker: &mut Worker,
        key: WideKey,
        id: Id,
        numbers: [&V; 2],
        word: u64,
    ) -> Step<()> {
        if !numbers.iter().all(|number| arithmetic::is_finite(*number)) {
            return Err(worker.fail(Error::NotFinite));
        }
        let [[a, b], [c, d]] = if V::Part::from_fingerprint(0).is_some() {
            numbers.map(|number| [number.re().fingerprint(), number.im().map_or(0, Scalar::fingerprint)])
        } else {
            // The variable only spreads the entries of different keys over the table.
            let variable = key.tag ^ key.operands[0].rotate_left(11) ^ key.operands[1].rotate_left(22);
            let weights =
                numbers.map(|number| Rounded::exact(number.clone()).canonical(self.precision).value);
            let entry = WeightedNode { variable, children: [Id::ZERO; 2], weights, pivot: Pivot::Neither };
            [[worker.make_exact_weighted(self.nodes, entry)?.slot().into(), 0], [0; 2]]
        };
        worker.cache_put_wide(key, id, [a, b, c, d, word]);
        Ok(())
    }
}
