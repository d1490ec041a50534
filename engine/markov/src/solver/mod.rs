//! From a chain and a query to an answer with a proven bound.

mod distribution;
mod elimination;
mod iteration;
mod system;
mod target;
#[cfg(test)]
mod tests;
mod tracked;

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

/// A method that has followed fewer steps than another gets this many times less of the work.
const HANDICAP: f64 = 6.0;

/// One way to the answer. Several take turns, since none suits all chains.
trait Racer {
    /// The steps of the chain that it has followed.
    fn steps(&self) -> f64;

    /// The cost, in nodes, up to the end of the next advance. Infinite once it has dropped out.
    fn outlay(&self) -> f64;

    fn advance(&mut self) -> Result<Option<Reading>>;
}

/// Where the answers of the undecided initial states lie.
struct Reading {
    /// The least and the greatest of them are each from here to `gap` above.
    range: [Float; 2],
    gap: Magnitude,
    /// How far rounding and merging may have moved those ends.
    error: ErrorBound,
}

pub(super) fn check(chain: &Chain, query: &Query, options: &Options) -> Result<Answer> {
    check_by(chain, query, options, &[Method::Forward, Method::Backward, Method::Squaring], true)
}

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
        // Only to refuse settings that a longer check would refuse.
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

struct Check<'a> {
    chain: &'a Chain,
    options: &'a Options,
    methods: &'a [Method],
    may_eliminate: bool,
    system: System,
    has_one_start: bool,
    has_one_initial_state: bool,
    /// Whether the graph gives some initial state the answer 0, and the answer 1.
    is_decided: [bool; 2],
}

impl Check<'_> {
    fn manager<V: Value>(&self, precision: u32) -> Result<Manager<V>> {
        let settings = Settings::new()
            .with_precision(precision)
            .with_delta(self.options.accuracy.delta.unwrap_or_default());
        Manager::new(settings.with_resources(self.chain.matrix.manager().resources().clone()))
    }

    /// Races the methods until one of them meets the target, or shows that this precision cannot.
    fn attempt<V: Value>(&self, precision: u32, recurrence: &(Exact, Exact)) -> Result<(Answer, Verdict)> {
        let problem = Problem::new(self.manager::<V>(precision)?, self.chain, &self.system, recurrence)?;
        let target = Target::new(self.options, precision);
        let methods = self.methods.iter().filter(|&&method| method != Method::Forward || self.has_one_start);
        let mut racers: Vec<_> =
            methods.map(|&method| Box::new(Iteration::new(&problem, method)) as Box<dyn Racer>).collect();
        // Elimination never merges, so it would not show what a given δ does.
        if self.may_eliminate && self.options.accuracy.delta.is_none_or(Magnitude::is_zero) {
            racers.extend(
                Elimination::new(self.chain, &self.system, &recurrence.0, precision)?
                    .map(|racer| Box::new(racer) as _),
            );
        }
        let mut failure = None;
        loop {
            racers.retain(|racer| racer.outlay().is_finite());
            if let Some(error) = failure.take_if(|_| racers.is_empty()) {
                return Err(error);
            }
            let lead = racers.iter().map(|racer| racer.steps()).fold(0.0, f64::max);
            let outlay = |place: &usize| {
                racers[*place].outlay() * if racers[*place].steps() < lead { HANDICAP } else { 1.0 }
            };
            let next = (0..racers.len()).min_by(|a, b| outlay(a).total_cmp(&outlay(b))).unwrap_or(0);
            let reading = match racers[next].advance() {
                Err(error @ Error::MemoryLimit { .. }) => {
                    failure = Some(error);
                    racers.remove(next);
                    continue;
                }
                Ok(None) => continue,
                reading => reading?,
            };
            let answer = self.answer(reading, precision, racers[next].steps());
            match target.judge(&answer, self.is_decided[0]) {
                Verdict::Open => {}
                verdict => return Ok((answer, verdict)),
            }
        }
    }

    /// The middle of what was read, together with the initial states that the graph decides.
    fn answer(&self, reading: Option<Reading>, precision: u32, steps: f64) -> Answer {
        let (mut range, mut arithmetic, mut stopping) =
            ([1, 0].map(|end| Float::with_val(precision, end)), ErrorBound::ZERO, Magnitude::ZERO);
        if let Some(reading) = reading {
            stopping = reading.gap.times_power_of_two(-1);
            range = reading.range.map(|end| (end + stopping.to_float()).clamp(&0, &1));
            // One rounding to find the middle, and then the printing.
            let last = Magnitude::of_float(&range[1]) * printing_error(precision) * Magnitude::new(3.0);
            arithmetic = reading.error + ErrorBound::new(last, Magnitude::ZERO);
        }
        for (value, _) in (0..).zip(self.is_decided).filter(|&(_, occurs)| occurs) {
            let [least, greatest] = range;
            let value = Float::with_val(precision, value);
            range = [least.min(&value), greatest.max(&value)];
        }
        // The answer and the truth both lie between 0 and 1.
        let excess = arithmetic.total();
        if excess >= Magnitude::ONE {
            (arithmetic, stopping) = (arithmetic * (Magnitude::new(1.0 + 1e-15) / excess), Magnitude::ZERO);
        }
        Answer { range, has_one_initial_state: self.has_one_initial_state, arithmetic, stopping, steps }
    }
}
