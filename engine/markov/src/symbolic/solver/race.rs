//! No method suits all chains, so the methods take turns until one is accurate enough.
//!
//! Their costs are estimates of the diagram nodes that they visit. They do not depend on the clock, so the turns come
//! in the same order on any machine.

use spinney_core::{Error, Magnitude, Result, Value};

use super::iteration::{Estimate, Iteration, Method, Recurrence};
use crate::check::Effort;

/// The cost of a method counts this many times over while another has followed more steps of the chain.
/// The one that is furthest ahead therefore gets most of the work.
const LAG_PENALTY: f64 = 6.0;

pub(super) fn methods<V: Value>(recurrence: &Recurrence<V>) -> Vec<Method> {
    let methods = [Method::Forward, Method::Backward, Method::Squaring].into_iter();
    methods.filter(|&method| method != Method::Forward || recurrence.can_go_forward()).collect()
}

/// Gives turns to the cheapest method, until one meets the tolerance or shows that this precision cannot. A method
/// that reaches the memory cap is dropped, and that is an error only if no other is left.
pub(super) fn run<V: Value>(
    recurrence: &Recurrence<V>,
    methods: &[Method],
    effort: &Effort,
) -> Result<Estimate<V>> {
    let mut iterations: Vec<_> = methods.iter().map(|&method| Iteration::new(recurrence, method)).collect();
    loop {
        let most_steps = iterations.iter().map(|iteration| iteration.steps).fold(0.0, f64::max);
        let cost = |place: &usize| {
            iterations[*place].cost() * if iterations[*place].steps < most_steps { LAG_PENALTY } else { 1.0 }
        };
        let next = (0..iterations.len()).min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap_or(0);
        let estimate = match iterations[next].advance() {
            Err(Error::MemoryLimit { .. }) if iterations.len() > 1 => {
                iterations.remove(next);
                continue;
            }
            estimate => estimate?,
        };
        let ([least, greatest], error) = estimate.values.range(&recurrence.starts.diagram)?;
        let is_hopeless =
            effort.request.is_binding() && error.total() > effort.required(greatest + estimate.gap);
        let is_lost = estimate.values.relative > Magnitude::new(0.5);
        if is_hopeless
            || is_lost
            || estimate.gap <= effort.tolerance(least).max(error.total().times_power_of_two(-3))
        {
            return Ok(estimate);
        }
    }
}
