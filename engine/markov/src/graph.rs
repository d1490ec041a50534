//! Reachability in a chain's graph. These searches ignore the probabilities, so their results are exact.

use spinney_core::Result;

use super::chain::Exact;

/// The states that `relation` leads to from `initial`, in any number of steps.
pub(super) fn reachable(relation: &Exact, initial: &Exact, variables: u32) -> Result<Exact> {
    let relation = relation.nonzero()?;
    closure(initial, None, |frontier| relation.successors(frontier, variables))
}

/// `goal`, and the states of `hold` with a path to it through `hold`, of at most `steps` steps.
pub(super) fn can_reach(
    relation: &Exact,
    hold: &Exact,
    goal: &Exact,
    steps: Option<u64>,
    variables: u32,
) -> Result<Exact> {
    closure(goal, steps, |frontier| relation.predecessors(frontier, variables)?.and(hold))
}

/// The states with a path that stays in `hold` for `steps` steps.
pub(super) fn can_stay(relation: &Exact, hold: &Exact, steps: u64, variables: u32) -> Result<Exact> {
    let mut states = hold.clone();
    for _ in 0..steps {
        let fewer = relation.predecessors(&states, variables)?.and(hold)?;
        if fewer == states {
            break;
        }
        states = fewer;
    }
    Ok(states)
}

/// Breadth-first search.
fn closure(start: &Exact, steps: Option<u64>, step: impl Fn(&Exact) -> Result<Exact>) -> Result<Exact> {
    let (mut found, mut frontier) = (start.clone(), start.clone());
    for _ in 0..steps.unwrap_or(u64::MAX) {
        frontier = step(&frontier)?.and_not(&found)?;
        if frontier.is_zero() {
            break;
        }
        found = found.or(&frontier)?;
    }
    Ok(found)
}
