//! Reachability in a chain's graph. These searches ignore the probabilities, so their results are exact.

use spinney_core::Result;

use super::Exact;

/// `goal`, and the states of `hold` with a path to it through `hold`.
pub(super) fn can_reach(relation: &Exact, hold: &Exact, goal: &Exact, variables: u32) -> Result<Exact> {
    closure(goal, |frontier, _| relation.predecessors(frontier, variables)?.and(hold))
}

/// The states whose value is above 0 after `steps` steps, and those for which it is at any time until then. At first
/// they are `start`. Only the states of `moving` change, and those of `earning` have a reward.
pub(super) fn supports(
    relation: &Exact,
    start: &Exact,
    moving: &Exact,
    earning: &Exact,
    mut steps: u64,
    variables: u32,
) -> Result<(Exact, Exact)> {
    let (mut support, mut ever) = (start.clone(), start.clone());
    // The sets repeat sooner or later, which Brent's method notices.
    let (mut saved, mut period, mut limit) = (start.clone(), 0, 1);
    while steps > 0 {
        let next = moving.if_then_else(&relation.predecessors(&support, variables)?.or(earning)?, start)?;
        (steps, period) = (if next == support { 0 } else { steps - 1 }, period + 1);
        (ever, support) = (ever.or(&next)?, next);
        if support == saved {
            steps %= period;
        } else if period == limit {
            (saved, period, limit) = (support.clone(), 0, 2 * limit);
        }
    }
    Ok((support, ever))
}

/// Breadth-first search. `step` gets the latest states and all that were found.
pub(super) fn closure(start: &Exact, mut step: impl FnMut(&Exact, &Exact) -> Result<Exact>) -> Result<Exact> {
    let (mut found, mut frontier) = (start.clone(), start.clone());
    loop {
        frontier = step(&frontier, &found)?.and_not(&found)?;
        if frontier.is_zero() {
            return Ok(found);
        }
        found = found.or(&frontier)?;
    }
}
