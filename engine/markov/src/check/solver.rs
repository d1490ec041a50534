//! The one interface of the solvers, for all kinds of model, and how each query is put together from it.

use super::{Attempt, Space, Task};
use crate::query::{Duration, Query, Rewards};

type Set<S> = <<S as Solver>::Space as Space>::Set;

/// What a path earns per step, or per unit of time.
#[derive(Clone, Copy)]
pub(crate) enum Earning<'a, S> {
    /// 1 in these states.
    Presence(&'a S),
    Rewards(Rewards),
}

/// Operations on vectors that enclose a value for each state. In an MDP, each optimises in the task's direction.
/// A result needs to be right only on the set `wanted`.
pub(crate) trait Solver {
    type Space: Space;
    type Vector;

    /// 1 on `set`, and 0 elsewhere.
    fn indicator(&mut self, set: &Set<Self>) -> Attempt<Self::Vector>;

    fn state_rewards(&mut self, rewards: Rewards) -> Attempt<Self::Vector>;

    /// `vector` on `kept`, and `others` as 0 or 1 elsewhere.
    fn masked(&mut self, vector: Self::Vector, kept: &Set<Self>, others: bool) -> Attempt<Self::Vector>;

    /// The expected value of `vector` after one transition.
    fn next(&mut self, vector: Self::Vector) -> Attempt<Self::Vector>;

    /// The expected value of `vector` after `duration`, plus the rewards until then. Only the states of `moving`
    /// take their transitions.
    fn transient(
        &mut self,
        vector: Self::Vector,
        moving: &Set<Self>,
        duration: &Duration,
        rewards: Option<Rewards>,
        wanted: &Set<Self>,
    ) -> Attempt<Self::Vector>;

    /// The probability that the first state outside `moving` is in `target`. Never leaving counts as `staying`.
    fn absorption(
        &mut self,
        moving: &Set<Self>,
        target: &Set<Self>,
        staying: bool,
        wanted: &Set<Self>,
    ) -> Attempt<Self::Vector>;

    /// The expected reward until `goal`, which is infinite if that may be missed. Without a goal, it is the reward of
    /// the whole path.
    fn expected(
        &mut self,
        rewards: Rewards,
        goal: Option<&Set<Self>>,
        wanted: &Set<Self>,
    ) -> Attempt<Self::Vector>;

    fn long_run(&mut self, earning: Earning<Set<Self>>, wanted: &Set<Self>) -> Attempt<Self::Vector>;

    fn answer(&mut self, space: &Self::Space, task: &Task<Set<Self>>) -> Attempt<Self::Vector> {
        let (all, wanted) = (space.all(), task.wanted);
        let event =
            |set: &Set<Self>, is_negated| if is_negated { space.without(all, set) } else { Ok(set.clone()) };
        match task.query {
            Query::Next { ref goal, is_negated } => {
                let goal = self.indicator(&event(goal, is_negated)?)?;
                self.next(goal)
            }
            Query::Until { ref hold, ref goal, ref delay, ref length, is_negated } => {
                let (moving, target) = (space.without(hold, goal)?, event(goal, is_negated)?);
                let needed = if delay.is_some() { all } else { wanted };
                let mut vector = match length {
                    Some(length) => {
                        let target = self.indicator(&target)?;
                        self.transient(target, &moving, length, None, needed)?
                    }
                    None => self.absorption(&moving, &target, is_negated, needed)?,
                };
                let Some(mut delay) = delay.clone() else { return Ok(vector) };
                // The state after the last step of the delay need not satisfy `hold`. In continuous time it must,
                // since it was almost surely entered earlier.
                if let Duration::Steps(steps) = &mut delay {
                    (vector, *steps) = (self.next(vector)?, *steps - 1);
                }
                let vector = self.masked(vector, hold, is_negated)?;
                self.transient(vector, hold, &delay, None, wanted)
            }
            Query::SteadyState { ref states, is_negated } => {
                self.long_run(Earning::Presence(&event(states, is_negated)?), wanted)
            }
            Query::Reach { rewards, ref goal } => self.expected(rewards, Some(goal), wanted),
            Query::Total { rewards } => self.expected(rewards, None, wanted),
            Query::Cumulative { rewards, ref length } => {
                let nothing = self.indicator(&space.without(all, all)?)?;
                self.transient(nothing, all, length, Some(rewards), wanted)
            }
            Query::Instantaneous { rewards, ref delay } => {
                let rewards = self.state_rewards(rewards)?;
                self.transient(rewards, all, delay, None, wanted)
            }
            Query::LongRun { rewards } => self.long_run(Earning::Rewards(rewards), wanted),
        }
    }
}
