//! Builds a weighted vector from lists of nodes, which need not be normalised or in the order of the variables.

use super::context::Context;
use super::edge::{Edge, EdgeError, Scaled};
use super::normal_form::pivot_of_normal;
use crate::accuracy::{ErrorBound, Magnitude, Norm};
use crate::error::Result;
use crate::operations::job::Step;
use crate::operations::tag::Kind;
use crate::operations::worker::Worker;
use crate::tables::{Id, WeightedNode};
use crate::values::Value;

/// One node of a list.
pub(crate) struct Part<V: Value> {
    /// No node below this one has the same variable.
    pub variable: u32,
    /// The place of each child in the list, or `None` for the terminal.
    pub children: [Option<u32>; 2],
    /// The nodes of these edges are ignored.
    pub weights: [Scaled<V>; 2],
    /// Whether the weights are those of a stored node, bit for bit.
    pub is_stored: bool,
}

/// A vector as `count` nodes, children first, and the weight of the edge to the last one.
pub(crate) struct Factor<'a, V: Value> {
    pub count: usize,
    pub part: Box<dyn Fn(usize) -> Result<Part<V>> + Sync + 'a>,
    pub weight: Scaled<V>,
    /// A bound on the length of the exact vector.
    pub length: Box<dyn Fn() -> Magnitude + Sync + 'a>,
}

impl<V: Value> Context<'_, V> {
    /// The tensor product of factors that share no variable.
    pub fn product(&self, worker: &mut Worker, factors: &[Factor<V>]) -> Step<Scaled<V>> {
        let (mut product, mut error) = (Scaled::new(self.unit(Id::ONE), 0), ErrorBound::ZERO);
        for factor in factors.iter().rev() {
            // The factors so far take the place of this one's terminal.
            let terminal = Scaled::new(self.unit(product.edge.node), 0);
            let mut built: Vec<Scaled<V>> = Vec::with_capacity(factor.count);
            for place in 0..factor.count {
                let part = (factor.part)(place).map_err(|error| worker.fail(error))?;
                let children =
                    part.children.map(|child| child.map_or(&terminal, |child| &built[child as usize]));
                built.push(worker.descend(|worker| self.build(worker, part, children))?);
            }
            product = built.pop().unwrap_or(terminal).times_scaled(&factor.weight).times_scaled(&product);
            // The error of the factors so far grows by the length of the exact factor, whatever was built for it.
            if error != ErrorBound::ZERO {
                error = error * (factor.length)();
            }
            error += product.error();
            product.edge.error = EdgeError::default();
        }
        product.edge.error = EdgeError::from_bound(error * Magnitude::power_of_two(-product.exponent));
        Ok(product)
    }

    fn build(&self, worker: &mut Worker, part: Part<V>, children: [&Scaled<V>; 2]) -> Step<Scaled<V>> {
        let Part { variable, weights, is_stored, .. } = part;
        let is_ordered = children.iter().all(|child| variable < self.top(child.edge.node));
        if is_stored && is_ordered && children.iter().all(|child| child.is_unit()) {
            let weights = weights.each_ref().map(|weight| weight.edge.weight.clone());
            if let Some(pivot) = pivot_of_normal(&weights, self.precision) {
                let children =
                    [0, 1].map(|side| Edge::exact(children[side].edge.node, weights[side].clone()).node);
                let node = WeightedNode { variable, children, weights, pivot };
                return Ok(Scaled::new(self.unit(worker.make_exact_weighted(self.nodes, node)?), 0));
            }
        }

        let halves = [0, 1].map(|side| {
            let Scaled { edge, exponent } = weights[side].clone();
            children[side].clone().times_scaled(&Scaled::new(edge, exponent))
        });
        let ([low, high], exponent) = Scaled::aligned(halves);
        if is_ordered {
            return Ok(Scaled::new(self.join(worker, variable, (low, high))?, exponent));
        }
        // The errors so far lie in different halves, whatever the order.
        let earlier = low.error.hypot(high.error);
        let high = self.raise(worker, high.node, variable)?.times(&high.weight);
        let sum = self.plus(worker, Edge { error: EdgeError::default(), ..low }, high)?;
        Ok(Scaled::new(sum.after(earlier), exponent))
    }

    /// The vector of `x`, in which `variable` is 0, with that variable set to 1.
    fn raise(&self, worker: &mut Worker, x: Id, variable: u32) -> Step<Edge<V>> {
        let top = self.top(x);
        if variable < top {
            return self.join(worker, variable, (self.unit(Id::ZERO), self.unit(x)));
        }
        let key = (Kind::WeightedRaise.tag(Norm::Euclidean, variable), [x, Id::ZERO]);
        self.cached(worker, key, (&self.unit(Id::ZERO).weight, Default::default()), |worker| {
            let edges = self.cofactors(x, top);
            let halves = worker.both(false, |worker, high| {
                let edge = &edges[usize::from(high)];
                Ok(self.raise(worker, edge.node, variable)?.times(&edge.weight))
            })?;
            self.join(worker, top, halves)
        })
    }
}
