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

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rug::{Float, Rational};
    use spinney_core::accuracy::Request;
    use spinney_core::source::Source;
    use spinney_core::{Manager, Resources, Settings};

    use super::super::tracked::Arithmetic;
    use super::*;
    use crate::symbolic::Chain;

    /// The states before these two move, and all of them lead to the first of the two in the end.
    const ENDS: [usize; 2] = [6, 7];

    #[test]
    fn each_method_alone_encloses_the_exact_value() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for case in 0..150 {
            let mut rows = [[0_u32; 8]; ENDS[0]];
            let mut text = String::from("dtmc\n");
            for (from, row) in rows.iter_mut().enumerate() {
                row[from + 1] = 1;
                row[ENDS[1]] = 1;
                (0..2).for_each(|_| row[random.random_range(0..8)] += 4);
                text.extend(row.iter().enumerate().map(|(to, tenths)| format!("{from} {to} {tenths}/10\n")));
            }
            let graph = crate::explicit::read(&Source::from_text("chain", text), None, &Resources::new())
                .unwrap()
                .graph;
            let exact = Manager::<Rational>::new(Settings::new()).unwrap();
            let chain = Chain::listed(&graph, 3, &exact).unwrap();
            let vector = |values: [u8; 8]| exact.vector(&values.map(Rational::from)).unwrap().diagram;
            let [moving, start] = [[1, 1, 1, 1, 1, 1, 0, 0], [1, 0, 0, 0, 0, 0, 0, 0]].map(vector);
            let last = [(); 8].map(|()| random.random_range(0..4));
            let rewards = [(); 8].map(|()| random.random_range(0..3) * (case % 2));
            let steps = [None, Some(random.random_range(1..40)), Some(u64::MAX)][usize::from(case % 3)];

            // After 2000 steps, the chance of moving still is below 2^-300.
            let mut values = last.map(|value| Float::with_val(400, value));
            for _ in 0..steps.map_or(2000, |steps| steps.min(2000)) {
                values = std::array::from_fn(|from| match rows.get(from) {
                    Some(row) => {
                        row.iter()
                            .zip(&values)
                            .fold(Float::new(400), |sum, (&tenths, value)| sum + value.clone() * tenths)
                            / 10
                            + rewards[from]
                    }
                    None => values[from].clone(),
                });
            }

            let delta = Magnitude::new([0.0, 0.0, 1e-12, 1e-5][random.random_range(0..4)]);
            let settings =
                Settings::new().with_precision([11, 70][random.random_range(0..2)]).with_delta(delta);
            let manager = Manager::<Float>::new(settings).unwrap();
            let is_fine = delta.is_zero() && manager.precision() == 70;
            let arithmetic = Arithmetic::new(manager, &chain).unwrap();
            let [last, rewards] =
                [last, rewards].map(|values| arithmetic.values(&vector(values), Magnitude::ZERO).unwrap());
            let rewards = (case % 2 == 1).then_some(&rewards);
            let recurrence =
                Recurrence::new(&arithmetic, &chain, &last, [&moving, &start], steps, rewards).unwrap();
            for method in methods(&recurrence) {
                let estimate = run(&recurrence, &[method], &Effort::new(Request::default())).unwrap();
                let error = estimate.values.range(&recurrence.starts.diagram).unwrap().1.total();
                let missing = values[0].clone() - estimate.values.diagram.evaluate(&[false; 3]).unwrap();
                let width = error + estimate.gap;
                assert!(
                    -error.to_float() - 1e-80 <= missing && missing <= width.to_float() + 1e-80,
                    "{case} {method:?}"
                );
                assert!(
                    !is_fine || width <= Magnitude::new(1e-9 * values[0].to_f64().max(1.0)),
                    "{case} {method:?}"
                );
            }
        }
    }
}
