//! The questions that the operators `P`, `R` and `S` ask of a model.

use crate::terms::{Binary, Number};

/// Whether the choices of an MDP are made so that the value is least or greatest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Min,
    Max,
}

/// A number of steps, or in a CTMC a time.
#[derive(Clone, Debug)]
pub(crate) enum Duration {
    Steps(u64),
    Time(Number),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rewards {
    /// A reward of 1 in every state.
    Time,
    /// The index of one of the model's reward structures.
    Structure(usize),
}

/// What a property needs to know about the value of a query.
#[derive(Clone, Debug)]
pub(crate) enum Reading {
    Values,
    /// Whether it is above 0.
    Positive,
    Comparison(Binary, Number),
}

/// A query over state formulas or sets of states `S`. A negated one asks for the probability of the opposite event,
/// which is computed as such: subtracting from 1 would lose the digits of a small answer.
#[derive(Clone, Debug)]
pub(crate) enum Query<S> {
    /// `X goal`
    Next { goal: S, is_negated: bool },
    /// `hold U goal`, where `goal` counts from `delay` on and for `length`.
    Until { hold: S, goal: S, delay: Option<Duration>, length: Option<Duration>, is_negated: bool },
    /// `S [ states ]`
    SteadyState { states: S, is_negated: bool },
    /// `R [ F goal ]`
    Reach { rewards: Rewards, goal: S },
    /// `R [ C ]`
    Total { rewards: Rewards },
    /// `R [ C<=length ]`
    Cumulative { rewards: Rewards, length: Duration },
    /// `R [ I=delay ]`
    Instantaneous { rewards: Rewards, delay: Duration },
    /// `R [ S ]`
    LongRun { rewards: Rewards },
}

impl Direction {
    pub fn opposite(self) -> Self {
        if self == Self::Min { Self::Max } else { Self::Min }
    }
}

impl Duration {
    pub fn is_zero(&self) -> bool {
        match self {
            Self::Steps(steps) => *steps == 0,
            Self::Time(time) => time.is_zero(),
        }
    }
}

impl<S> Query<S> {
    /// The query for the opposite event. A reward stays as it is.
    pub fn complement(mut self) -> Self {
        if let Self::Next { is_negated, .. }
        | Self::Until { is_negated, .. }
        | Self::SteadyState { is_negated, .. } = &mut self
        {
            *is_negated = !*is_negated;
        }
        self
    }

    pub fn is_long_run(&self) -> bool {
        matches!(self, Self::SteadyState { .. } | Self::LongRun { .. })
    }

    /// The same query over what `resolve` makes of its state formulas.
    pub fn resolved<T, E>(&self, mut resolve: impl FnMut(&S) -> Result<T, E>) -> Result<Query<T>, E> {
        Ok(match *self {
            Self::Next { ref goal, is_negated } => Query::Next { goal: resolve(goal)?, is_negated },
            Self::Until { ref hold, ref goal, ref delay, ref length, is_negated } => {
                let (delay, length) = (delay.clone(), length.clone());
                Query::Until { hold: resolve(hold)?, goal: resolve(goal)?, delay, length, is_negated }
            }
            Self::SteadyState { ref states, is_negated } => {
                Query::SteadyState { states: resolve(states)?, is_negated }
            }
            Self::Reach { rewards, ref goal } => Query::Reach { rewards, goal: resolve(goal)? },
            Self::Total { rewards } => Query::Total { rewards },
            Self::Cumulative { rewards, ref length } => Query::Cumulative { rewards, length: length.clone() },
            Self::Instantaneous { rewards, ref delay } => {
                Query::Instantaneous { rewards, delay: delay.clone() }
            }
            Self::LongRun { rewards } => Query::LongRun { rewards },
        })
    }
}
