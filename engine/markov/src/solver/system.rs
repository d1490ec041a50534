//! Each query as one linear recurrence, over the states that the graph leaves undecided.
//!
//! With A the rows of those states and b their chance of success in one step, x = Σ_{j<k} A^j·b is the
//! chance of success within k steps, and y = A^k·1 that of being still undecided. So the answer lies
//! between x and x + y at any k. Every undecided state has a way out, and so y tends to 0.

use spinney_core::{Norm, Result};

use crate::chain::{Chain, Exact};
use crate::graph::{can_reach, can_stay};
use crate::query::Query;

pub(super) struct System {
    /// The states whose answer is 1.
    pub certain: Exact,
    /// The states that the recurrence runs over.
    pub undecided: Exact,
    /// The initial states among those whose answer is above 0. That of the rest, unless certain, is 0.
    pub starts: Exact,
    pub goal: Goal,
}

/// What the answer of an undecided state is.
#[derive(Clone, Debug)]
pub(super) enum Goal {
    /// x, at a given k or in the limit, where success is to enter `target`.
    Reach { target: Exact, steps: Option<u64> },
    /// y at a given k.
    Stay { steps: u64 },
}

impl System {
    pub fn new(chain: &Chain, query: &Query) -> Result<Self> {
        let Chain { variables, matrix, reachable, .. } = chain;
        let (relation, none) = (matrix.nonzero()?, matrix.manager().zero());
        let reach = |hold: &Exact, goal: &Exact, steps| can_reach(&relation, hold, goal, steps, *variables);
        // The states that succeed for certain and that fail for certain, without a limit on the steps.
        let decide = |hold: &Exact, goal: &Exact| -> Result<_> {
            let goal = goal.and(reachable)?;
            let hopeful = reach(hold, &goal, None)?;
            let hopeless = reachable.and_not(&hopeful)?;
            let at_risk = reach(&hopeful.and_not(&goal)?, &hopeless, None)?;
            Ok((reachable.and_not(&at_risk)?, hopeless))
        };
        let reaching = |certain: Exact, undecided: Exact, target: Exact, steps| -> Result<_> {
            Ok(Self {
                certain,
                starts: undecided.and(&chain.initial)?,
                undecided,
                goal: Goal::Reach { target, steps },
            })
        };
        let unbounded = |(certain, hopeless): (Exact, Exact)| -> Result<_> {
            let undecided = reachable.and_not(&certain.or(&hopeless)?)?;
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
            // A path stays in `hold` for ever if it reaches a state from which it cannot leave. To
            // subtract the chance of leaving from 1 would lose a small answer.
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

    /// A and b.
    pub fn recurrence(&self, chain: &Chain) -> Result<(Exact, Exact)> {
        let none = chain.matrix.manager().zero();
        // The vectors that A meets are zero on the other states, so their columns may stay.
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
