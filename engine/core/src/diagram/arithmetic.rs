//! Arithmetic entry by entry: Apply, which is the paper's Plus with any function on the leaves.

use super::handle::{Bounded, Diagram};
use super::operators::{Function, Operator, check_ordered};
use crate::accuracy::Norm;
use crate::error::Result;
use crate::operations::apply::Pointwise;
use crate::operations::{Kind, Laws, Outcome, Step, Worker};
use crate::tables::{Id, Leaves};
use crate::values::Value;

/// Unless a method takes a norm, its bound holds for each entry.
impl<V: Value> Diagram<V> {
    /// The paper's Plus: the sum, entry by entry.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let (a, b) = (manager.vector(&[1.0, 2.0])?.diagram, manager.vector(&[0.5, 0.25])?.diagram);
    /// let sum = a.plus(&b)?;
    /// assert_eq!(sum.diagram.to_vector(1)?, [1.5, 2.25]);
    /// // Nothing was rounded or merged.
    /// assert!(sum.error.total().is_zero());
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn plus(&self, other: &Self) -> Result<Bounded<V>> {
        self.apply(Operator::Plus, other)
    }

    /// The difference, entry by entry.
    pub fn minus(&self, other: &Self) -> Result<Bounded<V>> {
        self.apply(Operator::Minus, other)
    }

    /// The product, entry by entry.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let (vector, half) = (manager.vector(&[1.0, 3.0])?.diagram, manager.constant(0.5)?.diagram);
    /// assert_eq!(vector.times(&half)?.diagram.to_vector(1)?, [0.5, 1.5]);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn times(&self, other: &Self) -> Result<Bounded<V>> {
        self.apply(Operator::Times, other)
    }

    /// Applies `operator` entry by entry.
    ///
    /// ```
    /// use spinney::{Manager, Operator, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let (a, b) = (manager.vector(&[7.0, -7.0])?.diagram, manager.constant(4.0)?.diagram);
    /// assert_eq!(a.apply(Operator::Modulo, &b)?.diagram.to_vector(1)?, [3.0, 1.0]);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn apply(&self, operator: Operator, other: &Self) -> Result<Bounded<V>> {
        self.apply_measured(operator, other, Norm::Max, self.span().max(other.span()))
    }

    /// Applies `operator` to two vectors over `variables` variables, with the bound in `norm`.
    pub fn apply_measured(
        &self,
        operator: Operator,
        other: &Self,
        norm: Norm,
        variables: u32,
    ) -> Result<Bounded<V>> {
        operator.check::<V>()?;
        self.check_pair_within(other, variables)?;
        self.manager().compute(0, (norm, variables), &|worker, leaves| {
            operator.with_pointwise(leaves, norm, |pointwise| pointwise.apply(worker, self.id(), other.id()))
        })
    }

    /// Applies `function` to each entry.
    ///
    /// ```
    /// use spinney::{Function, Manager, Settings};
    ///
    /// let vector = Manager::<f64>::new(Settings::new())?.vector(&[4.0, 9.0])?.diagram;
    /// assert_eq!(vector.map(Function::Sqrt)?.diagram.to_vector(1)?, [2.0, 3.0]);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn map(&self, function: Function) -> Result<Bounded<V>> {
        if matches!(function, Function::Floor | Function::Ceil) {
            check_ordered::<V>()?;
        }
        let tag = Kind::Function.tag(Norm::Max, function as u32);
        self.pointwise(None, Some(tag), Laws::NONE, |worker, leaves, a, _| function.on(worker, leaves, a))
    }

    /// Runs Apply with any `action` on two leaves. Without `other`, the second leaf is 0. Without a `tag`, its
    /// results are cached for this call only.
    pub(super) fn pointwise(
        &self,
        other: Option<&Self>,
        tag: Option<u32>,
        laws: Laws,
        action: impl Fn(&mut Worker, &Leaves<V>, &V, &V) -> Step<Outcome> + Sync,
    ) -> Result<Bounded<V>> {
        other.map_or(Ok(()), |other| self.manager().check_owns(other))?;
        let layout = (Norm::Max, self.span().max(other.map_or(0, Self::span)));
        self.manager().compute(tag.is_none().into(), layout, &|worker, leaves| {
            let on_leaves = &|worker: &mut Worker, a, b| action(worker, leaves, leaves.get(a), leaves.get(b));
            let tag = tag.unwrap_or(worker.fresh_tag());
            Pointwise::new(tag, Norm::Max, laws, on_leaves).apply(
                worker,
                self.id(),
                other.map_or(Id::ZERO, Self::id),
            )
        })
    }
}
