//! Checks a property on either engine.
//!
//! An engine is a [`Space`] of states with a [`Solver`], which encloses the value of a query between two proven bounds.
//! `evaluation.rs` carries those enclosures through the rest of the property. This file repeats that with more
//! [`Effort`] until the answer is accurate enough.

mod effort;
mod evaluation;
mod filters;
mod solver;
mod space;

pub(crate) use effort::{Effort, PAIR_BITS};
use evaluation::Evaluation;
pub(crate) use solver::{Earning, Solver};
pub(crate) use space::{Attempt, Failure, Report, Solution, Space, Task};
use spinney_core::accuracy::Request;
use spinney_core::{Error, MAX_PRECISION, Magnitude, Result};

use crate::Answer;
use crate::prism::Formula;
use crate::terms::{Number, Type};

/// A relative error that is only desired is given up at this many bits.
const OPTIONAL_BITS: u32 = 256;
/// A relative error is given up at this many bits instead, if the value is small but no difference.
const TINY_BITS: u32 = 2048;
/// A double cannot enclose a value below 2 to this power tightly.
const LEAST_EXPONENT: f64 = -300.0;

pub(crate) fn check<S: Space>(space: &S, formula: &Formula, request: Request) -> Result<Answer> {
    let mut effort = Effort::new(request);
    let precision = answer_precision(&effort);
    let is_boolean = formula.terms[formula.root].kind == Type::Bool;
    let has_one_initial_state = space.count(space.label("init"))? == 1;
    let mut last_bound = Magnitude::INFINITY;
    loop {
        let mut evaluation = Evaluation::new(space, formula, &effort);
        let range = match evaluation.range() {
            Ok(range) => range,
            Err(Failure::Error(error)) => return Err(error),
            Err(Failure::Undecided(error)) => {
                retry_comparison(&mut effort, &error)?;
                continue;
            }
            Err(Failure::Imprecise) if effort.raise() => continue,
            Err(Failure::Imprecise) => {
                return Err(Error::Accuracy(format!(
                    "a bound takes {}",
                    Request::precision_remedy(u32::MAX)
                )));
            }
        };
        for number in &range {
            if let Some(fault) =
                number.as_fault().filter(|_| !matches!(number, Number::NotFinite { sign: 1 | -1, .. }))
            {
                return Err(fault.error(&formula.terms, &[], ""));
            }
        }
        let answer = Answer::new(&range, precision, evaluation.report, is_boolean, has_one_initial_state);
        let is_costly = evaluation.report.is_costly;
        if is_final(&answer, &range, is_costly, &mut effort, &mut last_bound)? {
            return Ok(answer);
        }
    }
}

/// The states where a Boolean formula holds.
pub(crate) fn states_where<S: Space>(space: &S, formula: &Formula) -> Result<S::Set> {
    let mut effort = Effort::new(Request::default());
    loop {
        let error = match Evaluation::new(space, formula, &effort).set(formula.root, space.all()) {
            Ok(states) => return Ok(states),
            Err(Failure::Error(error)) => return Err(error),
            Err(Failure::Undecided(error)) => error,
            Err(Failure::Imprecise) => formula.terms[formula.root].place.error("no bound could be proven"),
        };
        retry_comparison(&mut effort, &error)?;
    }
}

/// The mantissa bits of the answer: those that the user set, or else 53 or as many more as the allowed error takes.
fn answer_precision(effort: &Effort) -> u32 {
    let (first, needed) = (effort.request.first_precision(), -effort.aim().log2());
    let raised = effort.request.raised(first, (needed + 32.0).min(1e6) as u32);
    raised.filter(|_| needed + 4.0 > f64::from(first)).unwrap_or(first)
}

/// After a comparison that was too close to call, tries pairs of doubles, and then fractions or else more bits.
fn retry_comparison(effort: &mut Effort, error: &Error) -> Result<()> {
    effort.scale = effort.scale * effort.scale;
    if effort.is_exact {
        return Err(Error::Accuracy(format!(
            "{error}, even with {} bits; ask for the value with `=?`",
            effort.bits
        )));
    }
    effort.is_exact = effort.bits >= PAIR_BITS;
    if effort.is_exact {
        effort.scale = Magnitude::power_of_two(-i64::from(TINY_BITS));
    }
    effort.raise();
    Ok(())
}

/// Whether to return this answer. If not, `effort` is raised. If no effort would help, the error says what to change.
fn is_final(
    answer: &Answer,
    range: &[Number; 2],
    is_costly: bool,
    effort: &mut Effort,
    last_bound: &mut Magnitude,
) -> Result<bool> {
    let (request, bound, error) = (effort.request, answer.error_bound(), answer.arithmetic_error());
    let sizes = [answer.min(), answer.max()].map(|end| end.is_finite().then(|| Magnitude::of_float(end)));
    let greatest = sizes.into_iter().flatten().max().unwrap_or_default();
    // An exact 0 needs no relative accuracy.
    let inexact = sizes.into_iter().zip(range).filter(|(_, number)| !number.is_zero());
    let least = inexact.filter_map(|(size, _)| size).min().unwrap_or_default();
    let format_error = greatest.times_power_of_two(2 - i64::from(answer.precision()));
    let is_met = bound <= effort.required(greatest);
    // Merged rounding noise falls with the rounding, so more bits are tried once before δ is blamed.
    let has_tried = request.precision.is_some() || effort.bits >= PAIR_BITS;
    let is_merged = request.is_delta_too_large(error) || (has_tried && error.merging > error.rounding);
    let is_at_best = is_merged || bound <= format_error;
    if is_met && (is_costly || bound <= effort.desired(least).max(format_error))
        || is_at_best && (is_met || !request.is_binding())
    {
        return Ok(true);
    }
    if is_met {
        if least < effort.scale && least.log2() > LEAST_EXPONENT {
            effort.scale = (least * effort.scale).max(Magnitude::power_of_two(LEAST_EXPONENT as i64));
            return Ok(false);
        }
        // The value is too small for a double, or rounding has cost it its digits. One that may be negative is a
        // difference, and may well be 0.
        let is_difference = range.iter().filter_map(Number::ends).any(|[low, _]| *low < 0);
        let is_tiny = !is_difference && least < effort.scale;
        let may_shrink = is_tiny && effort.scale.log2() > -f64::from(MAX_PRECISION);
        if !least.is_zero() {
            effort.scale = effort.scale.min(least * least);
        }
        let most_bits = if is_difference || is_tiny { OPTIONAL_BITS } else { TINY_BITS };
        return Ok(!(effort.bits < most_bits && effort.raise() || may_shrink));
    }
    // More bits cannot shrink the enclosures of irrational numbers.
    let has_stalled =
        effort.bits > crate::limits::ENCLOSURE_BITS && bound.times_power_of_two(1) > *last_bound;
    *last_bound = bound;
    let remedy = if is_merged {
        "a smaller delta".into()
    } else if is_at_best {
        Request::precision_remedy(((32.0 - effort.aim().log2()).min(1e6) as u32).next_multiple_of(u64::BITS))
    } else if has_stalled {
        "a larger allowed error, since the model has irrational numbers".into()
    } else if effort.raise() {
        return Ok(false);
    } else {
        Request::precision_remedy(u32::MAX)
    };
    if !request.is_binding() {
        return Ok(true);
    }
    Err(Error::Accuracy(format!(
        "at {} bits rounding costs {} and merging {}, which is more than allowed: it takes {remedy}",
        answer.precision(),
        error.rounding,
        error.merging
    )))
}
