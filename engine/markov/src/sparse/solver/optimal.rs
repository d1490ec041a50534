//! Estimates the solution of [`Equations`]: by Gauss–Seidel sweeps where they converge fast, and otherwise by policy
//! iteration. Nothing here is part of a proof.

use super::arithmetic::Arithmetic;
use super::equations::Equations;
use super::linear::Linear;
use super::real::Real;
use crate::check::{Attempt, Failure};
use crate::query::Direction;
use crate::sparse::components::Backward;

/// Sweeps are judged after every so many, and this many are made between two policies.
const SWEEPS: usize = 6;
/// Sweeps go on while they promise to converge within this many more. A model with choices gets four times as many.
const PROMISING: f64 = 40.0;
/// Policy iteration gives up after this many rounds that may have chased rounding errors.
pub(super) const IDLE_ROUNDS: usize = 50;

pub(super) struct Optimiser<'a, T> {
    equations: &'a Equations<T>,
    arithmetic: &'a Arithmetic<'a, T>,
    /// An unknown x may miss its equation by `relative` · x + `absolute`.
    relative: T,
    absolute: T,
    linear: Linear<'a, T>,
}

impl<'a, T: Real> Optimiser<'a, T> {
    pub fn new(
        equations: &'a Equations<T>,
        arithmetic: &'a Arithmetic<'a, T>,
        relative: T,
        absolute: T,
    ) -> Self {
        Self { equations, arithmetic, relative, absolute, linear: Linear::new(equations, arithmetic) }
    }

    #[inline]
    fn tolerance(&self, value: &T) -> T {
        value.abs().times(&self.relative).plus(&self.absolute)
    }

    /// Improves `x` until it solves the equations with these constants.
    pub fn solve(&mut self, constants: &[T], x: &mut [T]) -> Attempt<()> {
        let (equations, has_choices) = (self.equations, self.equations.pattern.has_choices());
        if !self.linear.is_ready() && self.sweeps_converge(constants, x)? {
            return Ok(());
        }
        let (relative, absolute) = (self.relative.clone(), self.absolute.clone());
        let tolerances = |policy: &[u32], x: &[T]| {
            let tolerance = |(&row, value): (&u32, &T)| {
                value.abs().times(&relative).plus(&absolute).times(&equations.totals[row as usize])
            };
            policy.iter().zip(x).map(tolerance).collect()
        };
        let mut idle = 0;
        self.improve(constants, x);
        for _ in 0..IDLE_ROUNDS + 4 * equations.pattern.row_count() {
            self.linear.solve(constants, x, tolerances)?;
            let Some(is_clear) = self.improve(constants, x) else { return Ok(()) };
            idle += usize::from(!is_clear);
            if idle > IDLE_ROUNDS {
                break;
            } else if has_choices && is_clear && !self.arithmetic.is_exact() {
                (0..SWEEPS).try_for_each(|sweep| self.sweep(constants, x, sweep % 2 == 0).map(drop))?;
                self.improve(constants, x);
            }
        }
        Err(Failure::Imprecise)
    }

    fn sweeps_converge(&self, constants: &[T], x: &mut [T]) -> Attempt<bool> {
        let promising = if self.equations.pattern.has_choices() { 4.0 * PROMISING } else { PROMISING };
        let mut earlier = f64::INFINITY;
        for round in 0.. {
            let mut change = 0.0;
            for _ in 0..SWEEPS {
                change = self.sweep(constants, x, false)?;
                if change <= 1.0 {
                    return Ok(true);
                }
            }
            // The first rounds say little, since values are still spreading.
            let needed = SWEEPS as f64 * change.ln() / (earlier / change).ln();
            if round as f64 * SWEEPS as f64 > promising / 4.0 && !(0.0..promising).contains(&needed) {
                break;
            }
            earlier = change;
        }
        Ok(false)
    }

    /// Returns the greatest change, as a multiple of its tolerance.
    fn sweep(&self, constants: &[T], x: &mut [T], is_reversed: bool) -> Attempt<f64> {
        self.arithmetic.resources.check()?;
        let mut greatest = T::zero();
        for index in 0..x.len() {
            let unknown = if is_reversed { x.len() - 1 - index } else { index };
            let value = self.equations.best(unknown, constants, x, self.arithmetic);
            let (change, tolerance) = (value.minus(&x[unknown]).abs(), self.tolerance(&value));
            if change > greatest.times(&tolerance) {
                greatest = change.over(&tolerance);
            }
            x[unknown] = value;
        }
        Ok(greatest.to_f64().min(f64::MAX))
    }

    /// Switches to the rows that are better at `x`. If there are any, it tells whether one is clearly so.
    fn improve(&mut self, constants: &[T], x: &[T]) -> Option<bool> {
        let (equations, arithmetic) = (self.equations, self.arithmetic);
        if !equations.pattern.has_choices() {
            return None;
        }
        let (mut policy, mut outcome) = (self.linear.policy.clone(), None);
        for (unknown, taken) in
            policy.iter_mut().enumerate().filter(|(unknown, _)| equations.pattern.rows(*unknown).len() > 1)
        {
            let (mut best, tolerance) =
                (equations.value(*taken as usize, constants, x), self.tolerance(&x[unknown]));
            for row in equations.pattern.rows(unknown) {
                let value = equations.value(row, constants, x);
                let advantage = arithmetic.advantage(&value, &best);
                if advantage > tolerance {
                    outcome = outcome.max(Some(advantage > tolerance.scaled(1024.0)));
                    (best, *taken) = (value, row as u32);
                }
            }
        }
        // Cycles with rewards were not collapsed, and a policy that never leaves one has no finite value.
        if arithmetic.direction == Direction::Min
            && equations.has_rewards
            && (outcome.is_some() || !self.linear.has_factors())
        {
            Backward::new(&equations.pattern).redirect(&mut policy, |_, row| !equations.exits[row].is_zero());
        }
        self.linear.set_policy(policy, None).then(|| outcome.unwrap_or(false))
    }
}
