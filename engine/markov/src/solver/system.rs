//! Reduces a query to one linear recurrence, over the states that graph searches leave undecided. PRISM and
//! Storm call those searches Prob0 and Prob1, and the undecided states the "maybe" states.
//!
//! Let A be the rows of the undecided states, and b their probability of success in one step. Then x =
//! Σ_{j<k} A^j·b is the probability of success within k steps, and y = A^k·1 is that of being still
//! undecided. So the answer lies between x and x + y for every k. In an unbounded query every undecided state
//! has a path to a decided one, so y tends to 0.

use spinney_core::{Norm, Result};

use crate::chain::{Chain, Exact};
use crate::graph::{can_reach, can_stay};
use crate::query::Query;

pub(super) struct System {
    /// The states whose answer is 1.
    pub certain: Exact,
    /// The states that the recurrence runs over.
    pub undecided: Exact,
    /// The undecided initial states whose answer is above 0. Every other initial state is in `certain` or has
    /// the answer 0.
    pub starts: Exact,
    pub goal: Goal,
}

/// What the answer of an undecided state is.
#[derive(Clone, Debug)]
pub(super) enum Goal {
    /// The answer is x, where success means entering `target`: at k = `steps`, or else in the limit.
    Reach { target: Exact, steps: Option<u64> },
    /// The answer is y at k = `steps`.
    Stay { steps: u64 },
}

impl System {
    pub fn new(chain: &Chain, query: &Query) -> Result<Self> {
        let Chain { variables, matrix, reachable, .. } = chain;
        let (relation, none) = (matrix.nonzero()?, matrix.manager().zero());
        let reach = |hold: &Exact, goal: &Exact, steps| can_reach(&relation, hold, goal, steps, *variables);
        // Prob1 and Prob0: the states where the unbounded `hold U goal` has probability 1, and probability 0.
        let decide = |hold: &Exact, goal: &Exact| -> Result<_> {
            let goal = goal.and(reachable)?;
            let positive = reach(hold, &goal, None)?;
            let prob0 = reachable.and_not(&positive)?;
            let below_one = reach(&positive.and_not(&goal)?, &prob0, None)?;
            Ok((reachable.and_not(&below_one)?, prob0))
        };
        let reaching = |certain: Exact, undecided: Exact, target: Exact, steps| -> Result<_> {
            Ok(Self {
                certain,
                starts: undecided.and(&chain.initial)?,
                undecided,
                goal: Goal::Reach { target, steps },
            })
        };
        let unbounded = |(certain, prob0): (Exact, Exact)| -> Result<_> {
            let undecided = reachable.and_not(&certain.or(&prob0)?)?;
            reaching(certain.clone(), undecided, certain, None)
        };
        match query {
            Query::Next { goal } => {
                let target = goal.and(reachable)?;
                let undecided = relation.predecessors(&target, *variables)?;
                reaching(none, undecided, target, Some(1))
            }
            Query::Until { hold, goal, steps: None } => unbounded(decide(hold, goal)?),
            Query::Until { hold, goal, steps } => {
                let certain = goal.and(reachable)?;
                let undecided = reach(hold, &certain, *steps)?.and_not(&certain)?;
                reaching(certain.clone(), undecided, certain, *steps)
            }
            // `G hold` is solved as reaching a state from which no path leaves `hold`. Subtracting the
            // probability of leaving from 1 would lose the digits of a small answer.
            Query::Globally { hold, steps: None } => {
                let (leaves, stays) = decide(reachable, &hold.not()?)?;
                unbounded((stays, leaves))
            }
            &Query::Globally { ref hold, steps: Some(steps) } => {
                let undecided = hold.and(reachable)?;
                let starts = can_stay(&relation, &undecided, steps, *variables)?.and(&chain.initial)?;
                Ok(Self { certain: none, undecided, starts, goal: Goal::Stay { steps } })
            }
        }
    }

    /// The matrix A and the vector b, exactly.
    pub fn recurrence(&self, chain: &Chain) -> Result<(Exact, Exact)> {
        let none = chain.matrix.manager().zero();
        // The columns of decided states need not be removed, because the vectors of values that A multiplies
        // are zero there.
        let rows = self.undecided.as_rows(chain.variables)?.if_then_else(&chain.matrix, &none)?;
        let success = match &self.goal {
            Goal::Reach { target, .. } => rows.multiply(target, Norm::Max, chain.variables)?.diagram,
            Goal::Stay { .. } => none,
        };
        Ok((rows, success))
    }
}

impl Goal {
    pub fn steps(&self) -> Option<u64> {
        match *self {
            Self::Reach { steps, .. } => steps,
            Self::Stay { steps } => Some(steps),
        }
    }
}
