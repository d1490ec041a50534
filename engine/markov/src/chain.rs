//! A chain as exact diagrams: what the readers make, and the solver takes.

use rug::Rational;
use spinney_core::{Diagram, Magnitude};

/// A diagram of the one exact manager that a chain has. Sets are of this type too.
pub(super) type Exact = Diagram<Rational>;

/// States are the assignments to `variables` variables, and sets of them are vectors.
#[derive(Clone, Debug)]
pub(super) struct Chain {
    pub variables: u32,
    /// The row of each reachable state is not negative and adds up to exactly 1. Other rows are zero.
    pub matrix: Exact,
    /// Not empty.
    pub initial: Exact,
    pub reachable: Exact,
    /// Zero, unless the model has irrational probabilities. Then each of those is within this share of
    /// its entry in the matrix, and so is zero exactly where the entry is.
    pub uncertainty: Magnitude,
}
