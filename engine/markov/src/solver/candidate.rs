//! What the solver needs from each of its solution methods.

use rug::Float;
use spinney_core::{ErrorBound, Magnitude, Result};

/// A solution method that is part of the way through its work.
///
/// Costs are estimates of the number of diagram nodes that the work visits. They do not depend on the clock,
/// so the candidates take their turns in the same order on any machine.
pub(super) trait Candidate {
    /// How many steps of the chain the candidate has followed.
    fn steps(&self) -> f64;

    /// The total cost that the candidate will have reached after its next turn. It is infinite once the
    /// candidate has given up.
    fn cost(&self) -> f64;

    /// Takes one turn, and returns the current estimate if there is one yet.
    fn advance(&mut self) -> Result<Option<Estimate>>;
}

/// What a candidate knows about the probabilities of the undecided initial states.
pub(super) struct Estimate {
    /// Lower bounds on the least and on the greatest of those probabilities.
    pub range: [Float; 2],
    /// How far each exact value may lie above its lower bound, because the iteration has not ended.
    pub gap: Magnitude,
    /// How far rounding and merging may have moved the bounds.
    pub error: ErrorBound,
}
