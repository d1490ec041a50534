//! Sets: comparisons, connectives and relations. All of it is exact, whatever δ is.

use std::borrow::Cow;

use super::handle::Diagram;
use super::operators::{Comparison, Connective};
use crate::accuracy::Norm;
use crate::error::{Error, Result};
use crate::operations::choice::choose;
use crate::operations::multiply::Multiply;
use crate::operations::{Kind, Laws};
use crate::values::{Value, arithmetic};

impl<V: Value> Diagram<V> {
    /// The set where this diagram's entry stands in `comparison` to the other's.
    pub fn compare(&self, comparison: Comparison, other: &Self) -> Result<Self> {
        self.compare_or_zero(comparison, Some(other))
    }

    /// Compares with `other`, or else with 0.
    fn compare_or_zero(&self, comparison: Comparison, other: Option<&Self>) -> Result<Self> {
        comparison.check::<V>()?;
        let tag = Kind::Comparison.tag(Norm::Max, comparison as u32);
        let set =
            self.pointwise(other, Some(tag), comparison.laws(), |_, _, a, b| Ok(comparison.on(a, b)))?;
        Ok(set.diagram.known_set_if(true))
    }

    /// The set where the entry stands in `comparison` to `value`, which is neither rounded nor merged.
    ///
    /// ```
    /// use spinney::{Comparison, Manager, Settings};
    ///
    /// let vector = Manager::<f64>::new(Settings::new())?.vector(&[0.1, 0.5, 0.9, 0.2])?.diagram;
    /// let large = vector.threshold(Comparison::GreaterOrEqual, &0.5)?;
    /// assert_eq!(large.to_vector(2)?, [0.0, 1.0, 1.0, 0.0]);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn threshold(&self, comparison: Comparison, value: &V) -> Result<Self> {
        comparison.check::<V>()?;
        if !arithmetic::is_finite(value) {
            return Err(Error::NotFinite);
        }
        let set = self.pointwise(None, None, Laws::NONE, |_, _, a, _| Ok(comparison.on(a, value)))?;
        Ok(set.diagram.known_set_if(true))
    }

    /// The set where this diagram is not zero.
    pub fn nonzero(&self) -> Result<Self> {
        self.as_set().map(Cow::into_owned)
    }

    /// Does the same without a new handle for a set, whose count other threads may share.
    #[inline(always)]
    pub(super) fn as_set(&self) -> Result<Cow<'_, Self>> {
        if self.is_known_set() { Ok(Cow::Borrowed(self)) } else { self.to_set().map(Cow::Owned) }
    }

    #[cold]
    fn to_set(&self) -> Result<Self> {
        let set = self.compare_or_zero(Comparison::NotEqual, None)?;
        Ok(if set == *self { self.clone().known_set_if(true) } else { set })
    }

    /// The complement.
    pub fn not(&self) -> Result<Self> {
        self.compare_or_zero(Comparison::Equal, None)
    }

    /// The intersection.
    pub fn and(&self, other: &Self) -> Result<Self> {
        self.connect(Connective::And, other)
    }

    /// The union.
    pub fn or(&self, other: &Self) -> Result<Self> {
        self.connect(Connective::Or, other)
    }

    /// The symmetric difference.
    pub fn xor(&self, other: &Self) -> Result<Self> {
        self.connect(Connective::Xor, other)
    }

    /// The members of this set that are not in the other.
    pub fn and_not(&self, other: &Self) -> Result<Self> {
        self.connect(Connective::AndNot, other)
    }

    /// `then` where this diagram is not zero, and `otherwise` elsewhere.
    pub fn if_then_else(&self, then: &Self, otherwise: &Self) -> Result<Self> {
        self.manager().check_owns(then)?;
        self.manager().check_owns(otherwise)?;
        let span = self.span().max(then.span()).max(otherwise.span());
        let result = self
            .manager()
            .compute_exactly(0, span, &|worker, _| choose(worker, self.id(), then.id(), otherwise.id()))?;
        Ok(result.known_set_if(then.is_known_set() && otherwise.is_known_set()))
    }

    /// The states that this matrix leads to from `states`: the columns with an entry that is not zero in
    /// one of those rows. Sets of states are vectors over `variables` variables.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let chain = manager.sparse_matrix(2, &[(0, 1, 0.5), (0, 3, 0.5), (1, 2, 1.0)])?.diagram;
    /// let start = manager.sparse_vector(2, &[(0, 1.0)])?.diagram;
    /// assert_eq!(chain.successors(&start, 2)?.to_vector(2)?, [0.0, 1.0, 0.0, 1.0]);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn successors(&self, states: &Self, variables: u32) -> Result<Self> {
        self.image(Kind::Successors, states, variables)
    }

    /// The states from which this matrix leads to one of `states`.
    pub fn predecessors(&self, states: &Self, variables: u32) -> Result<Self> {
        self.image(Kind::Predecessors, states, variables)
    }

    fn connect(&self, connective: Connective, other: &Self) -> Result<Self> {
        self.manager().check_owns(other)?;
        let (a, b) = (self.as_set()?, other.as_set()?);
        let set = self.manager().compute_exactly(0, a.span().max(b.span()), &|worker, _| {
            Ok(connective.pointwise().apply(worker, a.id(), b.id())?.id)
        })?;
        Ok(set.known_set_if(true))
    }

    fn image(&self, kind: Kind, states: &Self, variables: u32) -> Result<Self> {
        self.check_product(states, variables)?;
        let (relation, states) = (self.as_set()?, states.as_set()?);
        let set = self.manager().compute_exactly(0, variables, &|worker, _| {
            let (or, and) = (Connective::Or.pointwise(), Connective::And.pointwise());
            let multiply = Multiply::new(worker, kind, variables, or, and.on_leaves)?;
            Ok(multiply.multiply(worker, relation.id(), states.id(), 0)?.id)
        })?;
        Ok(set.known_set_if(true))
    }
}
