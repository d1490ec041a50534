//! Answers a query on a chain, with a proven bound on the error.
//!
//! Graph searches first find the states whose probability is exactly 0 or 1 (`system.rs`). The other states
//! form a linear system, which value iteration (`iteration.rs`) and state elimination (`elimination.rs`) can
//! solve. No method suits all chains, so each is a [`Candidate`], and the candidates take turns until one is
//! accurate enough (`target.rs`). If rounding rules that out, the check starts again with more bits.

mod candidate;
mod distribution;
mod elimination;
mod iteration;
mod system;
mod target;
#[cfg(test)]
mod tests;
mod tracked;

use candidate::{Candidate, Estimate};
pub(super) use distribution::distribution;
use elimination::Elimination;
use iteration::{Iteration, Method, Problem};
use rug::Float;
use spinney_core::accuracy::printing_error;
use spinney_core::{Error, ErrorBound, Magnitude, Manager, Result, Settings, Value};
use system::System;
use target::{Target, Verdict};

use super::chain::{Chain, Exact};
use super::query::Query;
use super::{Answer, Options};

/// The cost of a candidate counts this many times over while another has followed more steps of the chain.
/// The one that is furthest ahead therefore gets most of the work.
const LAG_PENALTY: f64 = 6.0;

pub(super) fn check(chain: &Chain, query: &Query, options: &Options) -> Result<Answer> {
    check_by(chain, query, options, &[Method::Forward, Method::Backward, Method::Squaring], true)
}

/// Checks a query with only the given methods, so that tests can try each one alone.
fn check_by(
    chain: &Chain,
    query: &Query,
    options: &Options,
    methods: &[Method],
    may_eliminate: bool,
) -> Result<Answer> {
    let system = System::new(chain, query)?;
    let is_single = |set: &Exact| set.nonzero_count(chain.variables).map(|count| count == 1);
    let others = chain.initial.and_not(&system.starts)?;
    let check = Check {
        chain,
        options,
        methods,
        may_eliminate,
        has_one_start: is_single(&system.starts)?,
        has_one_initial_state: is_single(&chain.initial)?,
        is_decided: [others.and_not(&system.certain)?, others.and(&system.certain)?]
            .map(|set| !set.is_zero()),
        system,
    };
    let mut precision = options.accuracy.first_precision();
    if check.system.starts.is_zero() {
        // The graph has decided every initial state. The manager is made only so that invalid settings are
        // refused here as in any other check.
        check.manager::<Float>(precision)?;
        return Ok(check.answer(None, precision, 0.0));
    }
    let recurrence = check.system.recurrence(chain)?;
    loop {
        let (answer, verdict) = match precision {
            f32::MANTISSA_DIGITS => check.attempt::<f32>(precision, &recurrence),
            f64::MANTISSA_DIGITS => check.attempt::<f64>(precision, &recurrence),
            _ => check.attempt::<Float>(precision, &recurrence),
        }?;
        if verdict == Verdict::Met {
            return Ok(answer);
        }
        precision = Target::new(options, precision).next_precision(&answer, chain.uncertainty)?;
    }
}

/// The parts of a check that stay the same when the precision is raised.
struct Check<'a> {
    chain: &'a Chain,
    options: &'a Options,
    methods: &'a [Method],
    may_eliminate: bool,
    system: System,
    /// Whether exactly one initial state is undecided, as [`Method::Forward`] requires.
    has_one_start: bool,
    has_one_initial_state: bool,
    /// Entry p says whether the graph searches found an initial state whose probability is exactly p.
    is_decided: [bool; 2],
}

impl Check<'_> {
    fn manager<V: Value>(&self, precision: u32) -> Result<Manager<V>> {
        let settings = Settings::new()
            .with_precision(precision)
            .with_delta(self.options.accuracy.delta.unwrap_or_default());
        Manager::new(settings.with_resources(self.chain.matrix.manager().resources().clone()))
    }

    /// Gives turns to the cheapest candidate, until one meets the target or shows that this precision cannot.
    /// A candidate that reaches the memory cap is dropped, and that is an error only if no other is left.
    fn attempt<V: Value>(&self, precision: u32, recurrence: &(Exact, Exact)) -> Result<(Answer, Verdict)> {
        let problem = Problem::new(self.manager::<V>(precision)?, self.chain, &self.system, recurrence)?;
        let target = Target::new(self.options, precision);
        let methods = self.methods.iter().filter(|&&method| method != Method::Forward || self.has_one_start);
        let mut candidates: Vec<_> =
            methods.map(|&method| Box::new(Iteration::new(&problem, method)) as Box<dyn Candidate>).collect();
        // A user who sets δ expects to see its effect, and elimination never merges values.
        if self.may_eliminate && self.options.accuracy.delta.is_none_or(Magnitude::is_zero) {
            candidates.extend(
                Elimination::new(self.chain, &self.system, &recurrence.0, precision)?
                    .map(|candidate| Box::new(candidate) as _),
            );
        }
        let mut failure = None;
        loop {
            candidates.retain(|candidate| candidate.cost().is_finite());
            if let Some(error) = failure.take_if(|_| candidates.is_empty()) {
                return Err(error);
            }
            let most_steps = candidates.iter().map(|candidate| candidate.steps()).fold(0.0, f64::max);
            let weighted_cost = |place: &usize| {
                candidates[*place].cost()
                    * if candidates[*place].steps() < most_steps { LAG_PENALTY } else { 1.0 }
            };
            let next = (0..candidates.len())
                .min_by(|a, b| weighted_cost(a).total_cmp(&weighted_cost(b)))
                .unwrap_or(0);
            let estimate = match candidates[next].advance() {
                Err(error @ Error::MemoryLimit { .. }) => {
                    failure = Some(error);
                    candidates.remove(next);
                    continue;
                }
                Ok(None) => continue,
                estimate => estimate?,
            };
            let answer = self.answer(estimate, precision, candidates[next].steps());
            match target.judge(&answer, self.is_decided[0]) {
                Verdict::Open => {}
                verdict => return Ok((answer, verdict)),
            }
        }
    }

    /// Makes an answer from the midpoint of the estimate, and widens its range to include the initial states
    /// that the graph decided.
    fn answer(&self, estimate: Option<Estimate>, precision: u32, steps: f64) -> Answer {
        let (mut range, mut arithmetic, mut stopping) =
            ([1, 0].map(|end| Float::with_val(precision, end)), ErrorBound::ZERO, Magnitude::ZERO);
        if let Some(estimate) = estimate {
            stopping = estimate.gap.times_power_of_two(-1);
            range = estimate.range.map(|end| (end + stopping.to_float()).clamp(&0, &1));
            // This covers one rounding to find the midpoint, and the error of printing it in decimal.
            let last = Magnitude::of_float(&range[1]) * printing_error(precision) * Magnitude::new(3.0);
            arithmetic = estimate.error + ErrorBound::new(last, Magnitude::ZERO);
        }
        for (value, _) in (0..).zip(self.is_decided).filter(|&(_, occurs)| occurs) {
            let [least, greatest] = range;
            let value = Float::with_val(precision, value);
            range = [least.min(&value), greatest.max(&value)];
        }
        // The computed and the exact probability both lie between 0 and 1, so the bound is capped at about 1.
        let excess = arithmetic.total();
        if excess >= Magnitude::ONE {
            (arithmetic, stopping) = (arithmetic * (Magnitude::new(1.0 + 1e-15) / excess), Magnitude::ZERO);
        }
        Answer { range, has_one_initial_state: self.has_one_initial_state, arithmetic, stopping, steps }
    }
}
