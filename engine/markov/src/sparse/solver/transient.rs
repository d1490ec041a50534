//! Queries with a bound on the steps or the time.
//!
//! The steps are taken one by one, and a CTMC averages their results with Poisson weights. Two things can end that
//! early: the values change so evenly that the remaining steps can be bounded, or squaring the matrix is cheaper.

use spinney_core::Magnitude;

use super::arithmetic::{Arithmetic, greatest, size};
use super::real::Real;
use super::step::Step;
use super::vector::Vector;
use super::{RowRewards, Sparse, poisson, squaring};
use crate::check::{Attempt, Failure};
use crate::query::Duration;
use crate::sparse::{Set, members};

/// The first test for an early end comes after this many steps, and each later one after an eighth more.
const FIRST_TEST: u64 = 32;
/// A tiny probability in continuous time needs a far wider window. That is not tried if the usual one takes more
/// operations than this.
const COSTLY: f64 = 1e7;

/// Computed values, each of which is off by a number of roundings and then by an absolute error.
struct Outcome<T> {
    values: Vec<T>,
    roundings: f64,
    error: Magnitude,
    /// The part of the error that comes from stopping early.
    stopping: Magnitude,
}

struct Run<'a, T> {
    step: &'a Step<T>,
    arithmetic: &'a Arithmetic<'a, T>,
    /// The steps to take, or their mean.
    length: f64,
    /// The first and the last step whose values count.
    window: [u64; 2],
    /// The probability of the steps on either side of the window.
    tail: Magnitude,
    /// A bound on the values after `length` steps.
    ceiling: Magnitude,
    wanted: &'a Set,
    is_qualitative: bool,
}

impl<T: Real> Sparse<'_, T> {
    pub(super) fn follow(
        &mut self,
        mut vector: Vector<T>,
        moving: &Set,
        duration: &Duration,
        rewards: Option<&RowRewards<T>>,
        wanted: &Set,
    ) -> Attempt<Vector<T>> {
        let (mut moving, mut time) = (moving.clone(), None);
        if let Duration::Time(bound) = duration {
            // In continuous time, a value is above 0 wherever a path leads to one that is, or to a reward.
            let is_source = |state| {
                vector.is_positive(state) || rewards.is_some_and(|rewards| !rewards.get(state).is_zero())
            };
            let sources: Set = (0..moving.len()).map(is_source).collect();
            let open = moving.iter().zip(&sources).map(|(moves, is_source)| moves & !is_source).collect();
            let support = self.may_absorb(&open, &sources, false, &self.graph.all)?;
            moving.iter_mut().zip(support).for_each(|(moves, is_positive)| *moves &= is_positive);
            time = Some(bound);
        }
        let most = greatest(vector.bounds.iter().flatten());
        let least = vector.bounds.iter().flatten().fold(most.clone(), T::lesser);
        if !members(wanted).any(|state| moving[state]) || least == most && rewards.is_none() {
            return Ok(vector);
        }
        let step = Step::new(self, &vector, &moving, time, rewards)?;
        let arithmetic = &self.arithmetic;
        let (length, mut window) = match *duration {
            Duration::Steps(steps) => (steps as f64, [steps; 2]),
            Duration::Time(_) => (step.mean.unwrap_or_default(), [0; 2]),
        };
        let ceiling =
            (size(&most) + Magnitude::new(length) * size(&step.greatest_reward)).times_power_of_two(1);
        let mut tail = Magnitude::ZERO;
        if time.is_some() {
            tail = (arithmetic.effort.negligible() / ceiling.max(Magnitude::ONE))
                .times_power_of_two(-12)
                .min(Magnitude::new(1e-9));
            window = poisson::window(length, tail);
        }
        let start: Vec<_> =
            step.states.iter().map(|&state| vector.bounds[state as usize][1].clone()).collect();
        let outcome = Run {
            step: &step,
            arithmetic,
            length,
            window,
            tail,
            ceiling,
            wanted,
            is_qualitative: self.is_qualitative,
        }
        .outcome(start)?;
        if !arithmetic.allows(outcome.roundings) {
            return Err(Failure::Imprecise);
        }

        // The steps started from the upper bounds, and raised the values that came near underflow.
        let width =
            vector.bounds.iter().fold(T::zero(), |width, [low, high]| width.greater(&high.minus(low)));
        let raised = Magnitude::new(4.0 * (outcome.roundings + length + 1.0))
            * size(&arithmetic.tiny)
            * (Magnitude::ONE + ceiling);
        let (slack, small) = (arithmetic.slack(outcome.roundings), arithmetic.slack(2.0));
        let above = arithmetic.up(&arithmetic.of_magnitude(outcome.error), &small);
        let below = arithmetic.up(&arithmetic.of_magnitude(outcome.error + raised).plus(&width), &small);
        for (&state, value) in step.states.iter().zip(&outcome.values) {
            let low = arithmetic.down(&arithmetic.down(value, &slack).minus(&below), &small).greater(&least);
            let high = match value.is_zero() && time.is_none() {
                true => T::zero(),
                false => arithmetic.up(&arithmetic.up(value, &slack).plus(&above), &small),
            };
            vector.bounds[state as usize] = [low, if rewards.is_some() { high } else { high.lesser(&most) }];
        }
        self.report.steps += length;
        self.report.is_costly |=
            time.is_some() && window[1] as f64 * step.probabilities.len() as f64 > COSTLY;
        self.report.stopping += outcome.stopping;
        self.in_range(vector)
    }
}

impl<T: Real> Run<'_, T> {
    fn outcome(&self, start: Vec<T>) -> Attempt<Outcome<T>> {
        let Self { step, arithmetic, length, window: [first, last], .. } = *self;
        let truncated = |values, roundings| {
            let error = (self.tail * self.ceiling).times_power_of_two(1);
            Outcome { values, roundings, error, stopping: error }
        };
        let (step_cost, squaring_cost) =
            ((step.probabilities.len() + start.len()) as f64, squaring::cost(step, length));
        let (mut values, mut next, mut test) = (start.clone(), start.clone(), FIRST_TEST);
        for taken in 0..first {
            arithmetic.resources.check()?;
            step.apply(&values, &mut next, arithmetic)?;
            if taken == test {
                test += test / 8;
                if let Some(outcome) = self.extrapolated(&values, &next, taken)? {
                    return Ok(outcome);
                }
                let fits =
                    || arithmetic.resources.has_room(arithmetic.bytes(3 * (start.len() + 1).pow(2), 0));
                if taken as f64 * step_cost > squaring_cost / 2.0
                    && length * step_cost > 16.0 * squaring_cost
                    && fits()
                {
                    let (values, roundings) = squaring::power(step, &start, first, self.tail, arithmetic)?;
                    return Ok(truncated(values, roundings));
                }
            }
            std::mem::swap(&mut values, &mut next);
        }
        let Some(mean) = step.mean else { return Ok(truncated(values, length * step.roundings)) };
        let mut sums = vec![T::zero(); start.len()];
        for (_, weight) in (first..=last).zip(poisson::probabilities(mean, first, arithmetic.bits)) {
            arithmetic.resources.check()?;
            let weight = T::of_float(&weight, arithmetic.bits).greater(&arithmetic.tiny);
            sums.iter_mut().zip(&values).for_each(|(sum, value)| *sum = sum.plus(&weight.times(value)));
            step.apply(&values, &mut next, arithmetic)?;
            std::mem::swap(&mut values, &mut next);
        }
        Ok(truncated(sums, last as f64 * step.roundings + (last - first) as f64 + 4.0))
    }

    /// If a step changes every value by between a and b, then so does every later step. This gives the outcome if that
    /// tells enough, or if rounding hides anything more.
    fn extrapolated(&self, values: &[T], next: &[T], taken: u64) -> Attempt<Option<Outcome<T>>> {
        let Self { step, arithmetic, .. } = *self;
        if values.iter().zip(next).any(|(value, next)| value.is_zero() != next.is_zero()) {
            return Ok(None);
        } else if self.is_qualitative {
            // The values that are 0 will stay so, and nothing else is asked.
            return Ok(Some(Outcome {
                values: values.to_vec(),
                roundings: 0.0,
                error: self.ceiling,
                stopping: Magnitude::ZERO,
            }));
        }
        let mut changes = values.iter().zip(next).map(|(value, next)| next.minus(value));
        let first = if step.has_exits { None } else { changes.next() }.unwrap_or_else(T::zero);
        let (least, most) = changes.fold((first.clone(), first), |(least, most), change| {
            (least.lesser(&change), most.greater(&change))
        });
        let greatest = greatest(values.iter().chain(next));
        if !arithmetic.is_in_range(&greatest) || !arithmetic.allows(taken as f64 * step.roundings) {
            return Err(Failure::Imprecise);
        }
        let (remaining, greatest) = (self.length - taken as f64, size(&greatest));
        let (spread, noise) = (
            size(&most.minus(&least)),
            size(&arithmetic.slack(step.roundings + 6.0)) * greatest + size(&arithmetic.tiny),
        );
        // The difference is taken in the working type, since `remaining` may be rounded.
        let steps = if step.mean.is_some() {
            arithmetic.one.scaled(self.length)
        } else {
            T::of_rational(&self.window[0].into(), arithmetic.bits)
        };
        let shift = least.plus(&most).scaled(0.5).times(&steps.minus(&arithmetic.one.scaled(taken as f64)));
        let shifted = |value: &T| {
            if value.is_zero() { T::zero() } else { value.plus(&shift).greater(&arithmetic.tiny) }
        };
        let wanted = step
            .states
            .iter()
            .zip(values)
            .filter(|&(&state, value)| self.wanted[state as usize] && !value.is_zero());
        let scale = wanted
            .map(|(_, value)| shifted(value))
            .reduce(|a, b| a.lesser(&b))
            .map_or(Magnitude::ONE, |least| size(&least));
        let stopping = Magnitude::new(remaining * 0.501) * spread;
        let is_enough =
            !arithmetic.is_exact() && stopping <= arithmetic.effort.tolerance(scale).times_power_of_two(-4);
        // The Poisson weights of the steps that were taken already are not applied.
        let truncation = (self.tail * (self.ceiling + Magnitude::new(taken as f64 + 1.0) * greatest))
            .times_power_of_two(2);
        let rounding = Magnitude::new(remaining * 1.001) * noise
            + size(&arithmetic.slack(taken as f64 * step.roundings)) * greatest;
        // The error is absolute, so small values keep more digits if the few remaining steps are taken.
        let is_settled = spread <= noise.times_power_of_two(-1) && remaining > 8.0 * taken as f64;
        Ok((is_enough || is_settled).then(|| Outcome {
            values: values.iter().map(shifted).collect(),
            roundings: taken as f64,
            error: stopping + truncation + rounding,
            stopping: stopping + truncation,
        }))
    }
}
