//! Removing variables: sums, extremes and quantifiers, alone or fused with a product.

use super::handle::{Bounded, Diagram, check_count};
use super::operators::{Connective, Operator};
use crate::accuracy::Norm;
use crate::error::Result;
use crate::operations::apply::Pointwise;
use crate::operations::contract::Contract;
use crate::operations::{Kind, Laws, Worker};
use crate::values::{Value, arithmetic};

/// How [`Diagram::reduce`] combines the entries that differ only in the removed variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reduction {
    /// Their sum.
    Sum,
    /// The least of real entries.
    Min,
    /// The greatest of real entries.
    Max,
}

/// Quantifiers and operators share `Kind::Contraction`. This offset keeps their cache tags apart.
const QUANTIFIERS: u32 = 1 << 8;

/// Variables may be listed in any order, and more than once. Each bound holds for each entry.
impl<V: Value> Diagram<V> {
    /// Abstraction: removes `variables`, and combines the entries that differ only in them.
    ///
    /// ```
    /// use spinney::{Manager, Reduction, Settings};
    ///
    /// let vector = Manager::<f64>::new(Settings::new())?.vector(&[1.0, 2.0, 3.0, 4.0])?.diagram;
    /// assert_eq!(vector.reduce(Reduction::Sum, &[1])?.diagram.to_vector(1)?, [3.0, 7.0]);
    /// assert_eq!(vector.reduce(Reduction::Max, &[0, 1])?.diagram.value(), Some(4.0));
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn reduce(&self, reduction: Reduction, variables: &[u32]) -> Result<Bounded<V>> {
        let operator = match reduction {
            Reduction::Sum => Operator::Plus,
            Reduction::Min => Operator::Min,
            Reduction::Max => Operator::Max,
        };
        self.contract(operator, &self.manager().one(), variables)
    }

    /// The sum over `variables` of the product with `other`, without a diagram for the whole product.
    pub fn multiply_and_sum(&self, other: &Self, variables: &[u32]) -> Result<Bounded<V>> {
        self.contract(Operator::Plus, other, variables)
    }

    /// ⟨self|other⟩ of two vectors over `variables` variables, as a constant. This one is conjugated.
    pub fn inner_product(&self, other: &Self, variables: u32) -> Result<Bounded<V>> {
        self.check_pair_within(other, variables)?;
        let variables: Vec<_> = (0..variables).collect();
        self.manager().compute(0, (Norm::Max, 0), &|worker, leaves| {
            let on_leaves = &|worker: &mut Worker, a, b| {
                worker.make_leaf(
                    leaves,
                    arithmetic::product(&arithmetic::conjugate(leaves.get(a).clone()), leaves.get(b)),
                )
            };
            let product =
                Pointwise::new(Kind::InnerTimes.tag(Norm::Max, 0), Norm::Max, Laws::INNER_TIMES, on_leaves);
            let tag = Kind::InnerProduct.tag(Norm::Max, 0);
            Operator::Plus.with_pointwise(leaves, Norm::Max, |sum| {
                Contract { tag, sum, product }.over(worker, self.id(), other.id(), &variables)
            })
        })
    }

    /// The least of real entries.
    pub fn least(&self) -> Result<V> {
        self.extreme(Reduction::Min)
    }

    /// The greatest of real entries.
    pub fn greatest(&self) -> Result<V> {
        self.extreme(Reduction::Max)
    }

    /// The set where some value of `variables` gives a member of this one.
    pub fn exists(&self, variables: &[u32]) -> Result<Self> {
        self.quantify(Connective::Or, &self.manager().one(), variables)
    }

    /// The set where every value of `variables` gives a member of this one.
    pub fn for_all(&self, variables: &[u32]) -> Result<Self> {
        self.quantify(Connective::And, &self.manager().one(), variables)
    }

    /// The relational product: [`exists`](Self::exists) of the intersection, without its diagram.
    pub fn and_exists(&self, other: &Self, variables: &[u32]) -> Result<Self> {
        self.quantify(Connective::Or, other, variables)
    }

    fn extreme(&self, reduction: Reduction) -> Result<V> {
        self.reduce(reduction, &Vec::from_iter(0..self.span()))?.diagram.evaluate(&[])
    }

    fn contract(&self, operator: Operator, other: &Self, variables: &[u32]) -> Result<Bounded<V>> {
        operator.check::<V>()?;
        self.manager().check_owns(other)?;
        let variables = sorted(variables)?;
        self.manager().compute(0, (Norm::Max, self.span().max(other.span())), &|worker, leaves| {
            let tag = Kind::Contraction.tag(Norm::Max, operator as u32);
            operator.with_pointwise(leaves, Norm::Max, |sum| {
                Operator::Times.with_pointwise(leaves, Norm::Max, |product| {
                    Contract { tag, sum, product }.over(worker, self.id(), other.id(), &variables)
                })
            })
        })
    }

    fn quantify(&self, connective: Connective, other: &Self, variables: &[u32]) -> Result<Self> {
        self.manager().check_owns(other)?;
        let (a, b, variables) = (self.as_set()?, other.as_set()?, sorted(variables)?);
        let tag = Kind::Contraction.tag(Norm::Max, QUANTIFIERS + connective as u32);
        let set = self.manager().compute_exactly(0, a.span().max(b.span()), &|worker, _| {
            let contract =
                Contract { tag, sum: connective.pointwise(), product: Connective::And.pointwise() };
            Ok(contract.over(worker, a.id(), b.id(), &variables)?.id)
        })?;
        Ok(set.known_set_if(true))
    }
}

fn sorted(variables: &[u32]) -> Result<Vec<u32>> {
    let mut variables = variables.to_vec();
    variables.sort_unstable();
    variables.dedup();
    check_count(variables.last().map_or(0, |last| last.saturating_add(1)))?;
    Ok(variables)
}
