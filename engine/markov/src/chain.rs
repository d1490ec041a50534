//! A Markov chain as exact diagrams. The readers build one, and the solver works on it.

use rug::Rational;
use spinney_core::{Diagram, Magnitude};

/// A diagram with rational leaves, in the chain's own manager. A set of states is such a diagram with leaves
/// 0 and 1.
pub(super) type Exact = Diagram<Rational>;

/// States are the assignments to `variables` variables, and sets of them are vectors.
#[derive(Clone, Debug)]
pub(super) struct Chain {
    pub variables: u32,
    /// The row of each reachable state is not negative and adds up to exactly 1. Other rows are zero.
    pub matrix: Exact,
    /// The initial states. There is at least one.
    pub initial: Exact,
    pub reachable: Exact,
    /// A bound on the relative error of the matrix's entries, which is zero unless the model has irrational
    /// probabilities. Since it is relative, an entry is zero exactly where the true probability is.
    pub uncertainty: Magnitude,
}
