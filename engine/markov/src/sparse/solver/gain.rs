//! The best long-run average reward in an end component.
//!
//! For any vector h, take in each state the best over its rows of reward + Σ weight · (h(target) − h(state)). The gain
//! lies between the least and the greatest of these (Odoni, 1969). They all equal it if h is the bias, which policy
//! iteration estimates.

use spinney_core::Result;

use super::arithmetic::{Arithmetic, greatest, scattered, size};
use super::equations::Equations;
use super::linear::Linear;
use super::optimal::IDLE_ROUNDS;
use super::real::Real;
use crate::check::{Attempt, Failure};
use crate::query::Direction;
use crate::sparse::components::{Backward, each_component};
use crate::sparse::pattern::NONE;

/// The equations must have no exits, and their constants are the rewards.
pub(super) fn enclose<T: Real>(
    equations: &Equations<T>,
    arithmetic: &Arithmetic<T>,
    is_qualitative: bool,
) -> Attempt<[T; 2]> {
    let (pattern, rewards, slack) =
        (&equations.pattern, &equations.constants[0], arithmetic.slack(equations.roundings));
    let most = greatest(rewards);
    let least = rewards.iter().fold(most.clone(), T::lesser);
    let range = [arithmetic.down(&least, &slack), arithmetic.up(&most, &slack)];
    if arithmetic.direction == Direction::Min && pattern.has_choices() {
        let mut free: Vec<_> = rewards.iter().map(T::is_zero).collect();
        if Backward::new(pattern).closed_set(&mut free).contains(&true) {
            return Ok([T::zero(), T::zero()]);
        }
    }
    if is_qualitative || least == most {
        return Ok(range);
    }
    let bias = estimate(equations, arithmetic, &most)?;
    let [mut high, mut low] = range.clone();
    for state in 0..pattern.states() {
        let bounds = pattern.rows(state).map(|row| {
            let (value, size) = drift(equations, state, row, &bias);
            let error = size.times(&slack).plus(&arithmetic.tiny);
            arithmetic.is_in_range(&size).then(|| [value.minus(&error), value.plus(&error)])
        });
        let best = bounds
            .reduce(|a, b| a.zip(b).map(|([a, b], [c, d])| [arithmetic.best(a, &c), arithmetic.best(b, &d)]));
        let [least, most] = best.flatten().ok_or(Failure::Imprecise)?;
        (low, high) = (low.lesser(&least), high.greater(&most));
    }
    let [least, most] = range;
    Ok([arithmetic.lowered(low).greater(&least), high.lesser(&most)])
}

/// reward + Σ weight · (h(target) − h(state)) for a row, and the sum of the sizes of those terms.
#[inline]
fn drift<T: Real>(equations: &Equations<T>, state: usize, row: usize, bias: &[T]) -> (T, T) {
    let reward = &equations.constants[0][row];
    equations.pattern.entries(row).fold((reward.clone(), reward.clone()), |(sum, size), entry| {
        let term = equations.weights[entry]
            .times(&bias[equations.pattern.columns[entry] as usize].minus(&bias[state]));
        (sum.plus(&term), size.plus(&term.abs()))
    })
}

/// An estimate of the bias, followed by one of the gain.
fn estimate<T: Real>(equations: &Equations<T>, arithmetic: &Arithmetic<T>, most: &T) -> Attempt<Vec<T>> {
    let (pattern, count, noise) = (&equations.pattern, equations.pattern.states(), arithmetic.slack(4.0));
    let tolerances = |policy: &[u32], x: &[T]| -> Vec<T> {
        let (effort, gain) = (arithmetic.effort, x[count].abs());
        let allowed = effort.tolerance(size(&gain).max(effort.scale)).times_power_of_two(-3);
        let allowed = if arithmetic.is_exact() { T::zero() } else { arithmetic.of_magnitude(allowed) };
        let tolerance = |(state, &row): (usize, &u32)| {
            let terms = drift(equations, state, row as usize, x).1.plus(&gain);
            equations.totals[row as usize].times(&x[state].abs()).plus(&terms).times(&noise).plus(&allowed)
        };
        policy.iter().enumerate().map(tolerance).collect()
    };
    let (mut linear, mut x) = (Linear::new(equations, arithmetic), vec![T::zero(); count + 1]);
    x[count] = most.scaled(0.5);
    let (mut policy, mut idle) = (linear.policy.clone(), 0);
    for round in 0..IDLE_ROUNDS + 4 * pattern.row_count() {
        let mut is_clear = round == 0;
        if pattern.has_choices() {
            for (state, tolerance) in tolerances(&policy, &x).into_iter().enumerate() {
                let mut best = drift(equations, state, policy[state] as usize, &x).0;
                for row in pattern.rows(state) {
                    let value = drift(equations, state, row, &x).0;
                    let advantage = arithmetic.advantage(&value, &best);
                    if advantage > tolerance.scaled(2.0) {
                        is_clear |= advantage > tolerance.scaled(1024.0);
                        (best, policy[state]) = (value, row as u32);
                    }
                }
            }
        }
        idle += usize::from(!is_clear);
        if round > 0 && policy == linear.policy || idle > IDLE_ROUNDS {
            break;
        }
        let reference = reference(equations, &mut policy, &linear.policy)?;
        let offset = x[reference].clone();
        x[..count].iter_mut().for_each(|value| *value = value.minus(&offset));
        linear.set_policy(policy.clone(), Some(reference));
        linear.solve(&equations.constants[0], &mut x, tolerances)?;
    }
    Ok(x)
}

/// A state that the policy visits often. The policy is changed so that every state leads there.
fn reference<T: Real>(equations: &Equations<T>, policy: &mut [u32], previous: &[u32]) -> Result<usize> {
    let (pattern, count) = (&equations.pattern, policy.len());
    let mut state = count - 1;
    if pattern.has_choices() {
        // Of the policy's closed classes, one that has a new row has a better gain than before.
        let (mut columns, mut firsts, mut has_one) =
            (vec![NONE; pattern.columns.len()], vec![NONE; count], false);
        policy.iter().for_each(|&row| {
            columns[pattern.entries(row as usize)].copy_from_slice(pattern.targets(row as usize))
        });
        each_component(pattern, &columns, &vec![true; count], 0..count, |members| -> Result<()> {
            members.iter().for_each(|&member| firsts[member as usize] = members[0]);
            let mut targets =
                members.iter().flat_map(|&member| pattern.targets(policy[member as usize] as usize));
            let is_new = members.iter().any(|&member| policy[member as usize] != previous[member as usize]);
            if (is_new || !has_one) && targets.all(|&target| firsts[target as usize] == members[0]) {
                (state, has_one) = (members[0] as usize, true);
            }
            Ok(())
        })?;
    }
    for step in 0..count + 1000 {
        let row = policy[state] as usize;
        let mut rest = equations.totals[row].scaled(scattered(step));
        for entry in pattern.entries(row) {
            (state, rest) = (pattern.columns[entry] as usize, rest.minus(&equations.weights[entry]));
            if rest < T::zero() {
                break;
            }
        }
    }
    if pattern.has_choices() {
        Backward::new(pattern).redirect(policy, |other, _| other == state);
    }
    Ok(state)
}
