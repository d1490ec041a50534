//! The equations x = T(x) of one component, and the proof of a bound on their solution.
//!
//! T is monotone and has one fixed point. So any u with T(u) ≤ u lies above it, and any l with l ≤ T(l) below it. Such
//! vectors are found by solving the equations with slightly larger and smaller constants. How that is done does not
//! matter to the proof, which evaluates T once on each.

use std::cmp::Ordering;

use spinney_core::{Lease, Result};

use super::arithmetic::{Arithmetic, dot, greatest};
use super::optimal::Optimiser;
use super::real::Real;
use crate::check::{Attempt, Failure};
use crate::query::Direction;
use crate::sparse::Pattern;
use crate::sparse::components::Backward;

/// A row stands for the value (constant + Σ weight · unknown) / total.
pub(super) struct Equations<T> {
    /// No row has an entry for its own unknown.
    pub pattern: Pattern,
    pub weights: Vec<T>,
    /// For each row, the sum of its weights, with those that leave the component.
    pub totals: Vec<T>,
    /// For each row, the sum of the weights that leave the component.
    pub exits: Vec<T>,
    /// For each row, its reward plus the weighted lower bounds of its exits, and the same with the upper bounds.
    pub constants: [Vec<T>; 2],
    /// For each row, whether it has no reward and all its exits are worth exactly 1.
    certain: Vec<bool>,
    /// The least and the greatest value of any exit.
    range: Option<[T; 2]>,
    pub has_rewards: bool,
    /// Whether a row was left out, so that the unknowns may no longer all lead to one another.
    pub has_barred_rows: bool,
    /// The most roundings that the value of a row takes.
    pub roundings: f64,
    one: T,
    memory: Lease,
}

impl<T: Real> Equations<T> {
    pub fn new(arithmetic: &Arithmetic<T>) -> Self {
        let (pattern, weights, totals, exits, constants, certain) = Default::default();
        let (one, memory) = (arithmetic.one.clone(), arithmetic.resources.lease());
        Self {
            pattern,
            weights,
            totals,
            exits,
            constants,
            certain,
            range: None,
            has_rewards: false,
            has_barred_rows: false,
            roundings: 0.0,
            one,
            memory,
        }
    }

    #[inline]
    pub fn start_row(&mut self, reward: Option<&T>) {
        self.has_rewards |= reward.is_some();
        self.constants
            .iter_mut()
            .for_each(|constants| constants.push(reward.cloned().unwrap_or_else(T::zero)));
        self.exits.push(T::zero());
        self.certain.push(reward.is_none());
    }

    #[inline]
    pub fn add_entry(&mut self, weight: &T, unknown: u32) {
        self.weights.push(weight.clone());
        self.pattern.columns.push(unknown);
    }

    #[inline]
    pub fn add_exit(&mut self, weight: &T, bounds: &[T; 2]) {
        let row = self.totals.len();
        self.exits[row] = self.exits[row].plus(weight);
        self.constants
            .iter_mut()
            .zip(bounds)
            .for_each(|(constants, bound)| constants[row] = constants[row].plus(&weight.times(bound)));
        self.certain[row] &= bounds.iter().all(|bound| *bound == self.one);
        let [low, high] = self.range.take().unwrap_or_else(|| bounds.clone());
        self.range = Some([low.lesser(&bounds[0]), high.greater(&bounds[1])]);
    }

    /// Ends a row that was made of `length` transitions.
    #[inline]
    pub fn end_row(&mut self, length: usize) {
        let row = self.totals.len();
        self.pattern.end_row();
        self.totals.push(
            self.weights[self.pattern.entries(row)]
                .iter()
                .fold(self.exits[row].clone(), |sum, weight| sum.plus(weight)),
        );
        self.roundings = self.roundings.max((2 * length + 4) as f64);
    }

    pub fn add_staying(&mut self, worth: &[T; 2], arithmetic: &Arithmetic<T>) {
        self.start_row(None);
        self.add_exit(&arithmetic.one, worth);
        self.end_row(1);
    }

    /// The lease also covers the vectors of the solvers and the searches.
    #[inline]
    pub fn end_unknown(&mut self, arithmetic: &Arithmetic<T>) -> Result<()> {
        self.pattern.end_state();
        let (entries, rows, unknowns) = (self.weights.len(), self.totals.len(), self.pattern.states());
        let bytes = arithmetic.bytes(entries + 5 * rows + 4 * unknowns, entries + 2 * rows + 2 * unknowns);
        if bytes > self.memory.bytes() + (1 << 16) {
            arithmetic.resources.check()?;
            self.memory.grow(bytes - self.memory.bytes())?;
        }
        Ok(())
    }

    /// `start` + Σ weight · x over a row.
    #[inline(always)]
    pub fn sum(&self, row: usize, start: &T, x: &[T]) -> T {
        start.plus(&dot(&self.weights[self.pattern.entries(row)], self.pattern.targets(row), x))
    }

    #[inline(always)]
    pub fn value(&self, row: usize, constants: &[T], x: &[T]) -> T {
        self.sum(row, &constants[row], x).over(&self.totals[row])
    }

    /// One entry of T(x).
    #[inline]
    pub fn best(&self, unknown: usize, constants: &[T], x: &[T], arithmetic: &Arithmetic<T>) -> T {
        let rows = self.pattern.rows(unknown);
        let first = self.value(rows.start, constants, x);
        rows.skip(1).fold(first, |best, row| arithmetic.best(best, &self.value(row, constants, x)))
    }

    /// The lower and the upper bound of each unknown. If `is_qualitative`, they tell only which values are 0.
    pub fn enclose(&self, arithmetic: &Arithmetic<T>, is_qualitative: bool) -> Attempt<[Vec<T>; 2]> {
        let count = self.pattern.states();
        // Without rewards, a value is an average of the values of the exits.
        let [least, most] = self.range.clone().unwrap_or_else(|| [T::zero(), T::zero()]);
        let most = (!self.has_rewards).then_some(most);
        let (settled, value) = self.settled(arithmetic.direction, most.as_ref());
        let mut bounds = match &most {
            Some(most) if *most == least || is_qualitative => {
                [vec![least.clone(); count], vec![most.clone(); count]]
            }
            _ if is_qualitative || settled.len() == count && !settled.contains(&false) => {
                [vec![T::zero(); count], vec![arithmetic.one.clone(); count]]
            }
            _ => self.prove(arithmetic)?,
        };
        let [lows, highs] = &mut bounds;
        for (unknown, (low, high)) in lows.iter_mut().zip(highs).enumerate() {
            *low = low.clone().greater(&least);
            most.iter().for_each(|most| *high = high.clone().lesser(most));
            if settled.get(unknown) == Some(&true) {
                (*low, *high) = (value.clone(), value.clone());
            }
        }
        Ok(bounds)
    }

    /// The unknowns whose choices alone can make them 0 or else 1, and that value.
    fn settled(&self, direction: Direction, most: Option<&T>) -> (Vec<bool>, T) {
        let (mut allowed, value) = match direction {
            _ if !self.pattern.has_choices() && !self.has_barred_rows => return (Vec::new(), T::zero()),
            Direction::Min => (self.constants[1].iter().map(T::is_zero).collect(), T::zero()),
            Direction::Max if most == Some(&self.one) => (self.certain.clone(), self.one.clone()),
            Direction::Max => return (Vec::new(), T::zero()),
        };
        (Backward::new(&self.pattern).closed_set(&mut allowed), value)
    }

    fn prove(&self, arithmetic: &Arithmetic<T>) -> Attempt<[Vec<T>; 2]> {
        let (slack, [lows, highs]) = (arithmetic.slack(self.roundings), &self.constants);
        // Values below `size` need only an absolute accuracy.
        let size = self
            .totals
            .iter()
            .zip(highs)
            .fold(T::zero(), |size, (total, constant)| size.greater(&constant.over(total)));
        let floor = size
            .lesser(&arithmetic.of_magnitude(arithmetic.effort.scale))
            .times(&slack)
            .greater(&arithmetic.tiny.scaled(4.0));
        let mut optimiser = Optimiser::new(self, arithmetic, slack.scaled(0.25), floor.scaled(0.25));
        let mut estimate = vec![T::zero(); self.pattern.states()];
        optimiser.solve(highs, &mut estimate)?;
        if !arithmetic.is_in_range(&greatest(&estimate)) {
            return Err(Failure::Imprecise);
        }
        for factor in [2.0, 8.0] {
            let shifted = |constants: &[T], sign: f64| -> Vec<_> {
                let margins =
                    estimate.iter().map(|value| value.abs().times(&slack).plus(&floor).scaled(sign * factor));
                let rows = margins.enumerate().flat_map(|(unknown, margin)| {
                    self.pattern.rows(unknown).map(move |row| (row, margin.clone()))
                });
                rows.map(|(row, margin)| constants[row].plus(&margin.times(&self.totals[row]))).collect()
            };
            let mut upper = estimate.clone();
            optimiser.solve(&shifted(highs, 1.0), &mut upper)?;
            let mut lower: Vec<_> =
                estimate.iter().zip(&upper).map(|(value, upper)| value.minus(&upper.minus(value))).collect();
            optimiser.solve(&shifted(lows, -1.0), &mut lower)?;
            upper.iter_mut().for_each(|value| *value = value.clone().greater(&arithmetic.tiny));
            lower.iter_mut().for_each(|value| *value = arithmetic.lowered(value.clone()));
            let bounds = [lower, upper];
            if self.holds(&bounds, &slack, arithmetic)? {
                return Ok(bounds);
            }
        }
        Err(Failure::Imprecise)
    }

    /// The proof: whether l ≤ T(l) and T(u) ≤ u, whatever the roundings did.
    fn holds(&self, [lower, upper]: &[Vec<T>; 2], slack: &T, arithmetic: &Arithmetic<T>) -> Result<bool> {
        let is_at_most = |a: &T, b: &T| a.partial_cmp(b).is_some_and(Ordering::is_le);
        let mut verdicts = vec![false; lower.len()];
        arithmetic.fill(&mut verdicts, self.weights.len(), |first, verdicts| {
            for (verdict, unknown) in verdicts.iter_mut().zip(first..) {
                let (low, high) = (&lower[unknown], &upper[unknown]);
                *verdict = arithmetic.is_in_range(low)
                    && arithmetic.is_in_range(high)
                    && is_at_most(
                        low,
                        &arithmetic.down(&self.best(unknown, &self.constants[0], lower, arithmetic), slack),
                    )
                    && is_at_most(
                        &arithmetic.up(&self.best(unknown, &self.constants[1], upper, arithmetic), slack),
                        high,
                    );
            }
        })?;
        Ok(!verdicts.contains(&false))
    }
}
