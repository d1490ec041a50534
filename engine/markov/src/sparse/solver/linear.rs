//! Estimates the solution of the linear equations of one policy. Nothing here is part of a proof.
//!
//! It starts with BiCGSTAB, preconditioned by factors without fill-in. Once that has cost about as much as complete
//! factors would, it changes to those. Either way the solution is refined until every equation is within its tolerance.

use spinney_core::Result;

use super::arithmetic::{Arithmetic, scattered, size};
use super::equations::Equations;
use super::factors::{Factors, Order};
use super::real::Real;
use crate::check::{Attempt, Failure};

/// Up to this many unknowns, the factors are complete from the start.
const SMALL: usize = 24;
/// Refinement gives up after this many rounds that did not halve the residual.
const STALLS: usize = 6;
/// One round of BiCGSTAB reduces the residual by at most this factor, since its own residual drifts from the true one.
const REDUCTION: f64 = 1e-11;
/// An iteration costs about as much as this many operations of the factorisation for each entry.
const ITERATION_COST: f64 = 8.0;

pub(super) struct Linear<'a, T> {
    equations: &'a Equations<T>,
    arithmetic: &'a Arithmetic<'a, T>,
    /// The row of each unknown.
    pub policy: Vec<u32>,
    /// For a long-run average, the unknown that is kept at 0. The gain is then one more unknown, after the others,
    /// and is subtracted from every constant.
    reference: Option<usize>,
    factors: Option<Factors<T>>,
    /// For a long-run average, what the factors make of a constant of 1: the time that it takes to reach the reference.
    times: Vec<T>,
    is_direct: bool,
    iterations: usize,
    /// The operations that complete factors take, once they are estimated.
    direct_cost: Option<f64>,
}

impl<'a, T: Real> Linear<'a, T> {
    pub fn new(equations: &'a Equations<T>, arithmetic: &'a Arithmetic<'a, T>) -> Self {
        let count = equations.pattern.states();
        let policy = (0..count).map(|unknown| equations.pattern.rows(unknown).start as u32).collect();
        let is_direct = count <= SMALL || arithmetic.is_exact();
        Self {
            equations,
            arithmetic,
            policy,
            reference: None,
            factors: None,
            times: Vec::new(),
            is_direct,
            iterations: 0,
            direct_cost: None,
        }
    }

    pub fn has_factors(&self) -> bool {
        self.factors.is_some()
    }

    /// Whether a solution is known to be cheaper this way than by sweeps.
    pub fn is_ready(&self) -> bool {
        self.is_direct || self.has_factors()
    }

    /// Returns whether that is a change.
    pub fn set_policy(&mut self, policy: Vec<u32>, reference: Option<usize>) -> bool {
        let is_new = (&policy, reference) != (&self.policy, self.reference);
        if is_new {
            (self.policy, self.reference, self.factors) = (policy, reference, None);
        }
        is_new
    }

    /// Refines `x`. `tolerances` gives the residual that each unknown may keep, from the policy and the current `x`.
    pub fn solve(
        &mut self,
        constants: &[T],
        x: &mut [T],
        tolerances: impl Fn(&[u32], &[T]) -> Vec<T>,
    ) -> Attempt<()> {
        let count = self.policy.len();
        let (mut residuals, mut least, mut stalls) = (vec![T::zero(); count], f64::INFINITY, 0);
        while stalls < STALLS {
            self.arithmetic.resources.check()?;
            self.apply(x, &mut residuals, |unknown, left| {
                constants[self.policy[unknown] as usize].minus(&left)
            })?;
            let tolerances = tolerances(&self.policy, x);
            if residuals.iter().zip(&tolerances).all(|(residual, tolerance)| residual.abs() <= *tolerance) {
                return Ok(());
            }
            let excesses =
                residuals.iter().zip(&tolerances).map(|(residual, tolerance)| residual.abs().over(tolerance));
            let excess = size(&excesses.fold(T::zero(), |most, excess| excess.greater(&most))).log2();
            if excess < least - 1.0 {
                least = excess
            } else {
                stalls += 1
            }
            if self.consider_direct(stalls > STALLS / 2)? {
                (least, stalls) = (f64::INFINITY, 0);
            }
            let correction = if self.is_direct {
                let mut correction = residuals.clone();
                self.precondition(&mut correction, &mut Vec::new());
                correction
            } else {
                self.bicgstab(&residuals, &tolerances)?
            };
            x.iter_mut().zip(&correction).for_each(|(value, correction)| *value = value.plus(correction));
        }
        Err(Failure::Imprecise)
    }

    /// The iterations after which an order for complete factors is worth computing.
    fn patience(&self) -> usize {
        16 + 2 * (self.policy.len() as f64).cbrt() as usize
    }

    /// Makes sure that there are factors. It returns whether it has changed to complete ones.
    fn consider_direct(&mut self, is_stuck: bool) -> Result<bool> {
        let (pattern, arithmetic, count) = (&self.equations.pattern, self.arithmetic, self.policy.len());
        let spent = self.iterations as f64
            * ITERATION_COST
            * (count + pattern.columns.len() * count / pattern.row_count()) as f64;
        let is_due = |cost: f64| is_stuck || cost <= 2.0 * spent;
        let (was_direct, mut order) = (self.is_direct, None);
        if !was_direct
            && (is_stuck || self.iterations >= self.patience())
            && self.direct_cost.is_none_or(|cost| cost.is_finite() && is_due(cost))
        {
            let fits = |order: &Order| {
                arithmetic.resources.has_room(arithmetic.bytes(order.entries as usize, 0).saturating_mul(2))
            };
            order = Order::sparse(pattern, &self.policy, arithmetic).ok().filter(fits);
            self.direct_cost = Some(order.as_ref().map_or(f64::INFINITY, |order| order.operations));
            order = order.filter(|order| is_due(order.operations));
            if order.is_some() {
                (self.is_direct, self.factors) = (true, None);
            }
        }
        if self.factors.is_none() {
            let order = match order {
                Some(order) => order,
                None if self.is_direct && count > SMALL => Order::sparse(pattern, &self.policy, arithmetic)?,
                None => Order::of_flow(self.equations, &self.policy),
            };
            let factors = Factors::new(
                self.equations,
                &self.policy,
                self.reference,
                order,
                self.is_direct,
                arithmetic,
            )?;
            if self.reference.is_some() {
                self.times = vec![arithmetic.one.clone(); count];
                factors.solve(&mut self.times, &mut Vec::new());
            }
            self.factors = Some(factors);
        }
        Ok(self.is_direct != was_direct)
    }

    /// Sets each result to what `finish` makes of the left-hand side of its equation at `x`.
    #[inline]
    fn apply(&self, x: &[T], results: &mut [T], finish: impl Fn(usize, T) -> T + Sync) -> Result<()> {
        let (equations, gain) = (self.equations, x.get(self.policy.len()).cloned().unwrap_or_else(T::zero));
        self.arithmetic.fill(results, equations.weights.len(), |first, results| {
            for (result, unknown) in results.iter_mut().zip(first..) {
                let (row, own) = (self.policy[unknown] as usize, &x[unknown]);
                let entries = equations.pattern.entries(row);
                let terms =
                    equations.weights[entries.clone()].iter().zip(&equations.pattern.columns[entries]);
                let start = gain.plus(&equations.exits[row].times(own));
                let left = terms.fold(start, |sum, (weight, &column)| {
                    sum.plus(&weight.times(&own.minus(&x[column as usize])))
                });
                *result = finish(unknown, left);
            }
        })
    }

    /// Replaces residuals by the correction that the factors give for them.
    fn precondition(&self, x: &mut Vec<T>, scratch: &mut Vec<T>) {
        let own = self.reference.map(|reference| (self.policy[reference] as usize, x[reference].clone()));
        self.factors.iter().for_each(|factors| factors.solve(x, scratch));
        if let Some((row, residual)) = own {
            let gain = self.equations.sum(row, &residual, x).over(&self.equations.sum(
                row,
                &self.arithmetic.one,
                &self.times,
            ));
            x.iter_mut().zip(&self.times).for_each(|(value, time)| *value = value.minus(&gain.times(time)));
            x.push(gain);
        }
    }

    /// The best correction that a limited run of BiCGSTAB finds. It measures residuals in units of their tolerances.
    fn bicgstab(&mut self, residuals: &[T], tolerances: &[T]) -> Result<Vec<T>> {
        let (count, one) = (residuals.len(), &self.arithmetic.one);
        let _memory = self.arithmetic.reserve(12 * count, 0)?;
        let dot = |a: &[T], b: &[T]| a.iter().zip(b).fold(T::zero(), |sum, (a, b)| sum.plus(&a.times(b)));
        let norm = |a: &[T]| a.iter().fold(T::zero(), |most, value| value.abs().greater(&most));
        let scales: Vec<_> = tolerances.iter().map(|tolerance| one.over(tolerance)).collect();
        let mut residual: Vec<_> =
            residuals.iter().zip(&scales).map(|(residual, scale)| residual.times(scale)).collect();
        let shadow: Vec<_> =
            (0..count).map(|index| one.scaled(scattered(index + self.iterations * count))).collect();
        let (mut direction, mut image, mut other) =
            (residual.clone(), vec![T::zero(); count], vec![T::zero(); count]);
        let mut correction = vec![T::zero(); count + usize::from(self.reference.is_some())];
        let (mut best, mut least, mut step) =
            (correction.clone(), norm(&residual), Vec::with_capacity(count + 1));
        let (goal, mut rho) = (least.scaled(REDUCTION).greater(&one.scaled(0.5)), dot(&shadow, &residual));
        let add = |sum: &mut [T], factor: &T, terms: &[T]| {
            sum.iter_mut().zip(terms).for_each(|(sum, term)| *sum = sum.plus(&factor.times(term)))
        };
        let (mut iterations, mut scratch) = (0, Vec::new());
        while iterations < self.patience().max(self.iterations) && least > goal {
            self.arithmetic.resources.check()?;
            iterations += 1;
            let mut advance = |along: &[T], image: &mut [T], step: &mut Vec<T>| {
                step.clear();
                step.extend(along.iter().zip(tolerances).map(|(value, tolerance)| value.times(tolerance)));
                self.precondition(step, &mut scratch);
                self.apply(step, image, |unknown, left| left.times(&scales[unknown]))
            };
            advance(&direction, &mut image, &mut step)?;
            let alpha = rho.over(&dot(&shadow, &image));
            add(&mut correction, &alpha, &step);
            add(&mut residual, &alpha.scaled(-1.0), &image);
            advance(&residual, &mut other, &mut step)?;
            let square = dot(&other, &other);
            let omega = if square.is_zero() { one.clone() } else { dot(&other, &residual).over(&square) };
            add(&mut correction, &omega, &step);
            add(&mut residual, &omega.scaled(-1.0), &other);
            let (next, reached) = (dot(&shadow, &residual), norm(&residual));
            if !self.arithmetic.is_in_range(&next.abs()) {
                break;
            } else if reached < least {
                least = reached;
                best.clone_from(&correction);
            }
            let beta = next.over(&std::mem::replace(&mut rho, next.clone())).times(&alpha.over(&omega));
            for ((direction, image), residual) in direction.iter_mut().zip(&image).zip(&residual) {
                *direction = residual.plus(&beta.times(&direction.minus(&omega.times(image))));
            }
        }
        self.iterations += iterations;
        Ok(best)
    }
}
