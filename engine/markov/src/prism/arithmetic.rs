//! Interval arithmetic and comparisons on numeric terms.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use rug::Rational;
use spinney_core::{Comparison, Operator, Result};

use super::expression::{Binary, Type};
use super::fault::{Cause, Faults};
use super::lexer::Token;
use super::numbers::{self, Number, Outcome};
use super::term::Term;
use super::variable::bit;
use crate::chain::Exact;

type Function = fn(&Rational, &Rational) -> Outcome;

impl Term {
    /// Applies a numeric operator or a comparison. The result has the faults of this one operation, and the
    /// caller adds those of the operands.
    pub(super) fn arithmetic(&self, operator: Binary, other: &Self, place: &Token) -> Result<Self> {
        let kind = self.kind.max(other.kind);
        let ends = |operator, with_low: &Exact, with_high: &Exact| {
            let low = self.low.apply(operator, with_low)?.diagram;
            let is_exact = self.is_exact() && other.is_exact();
            let high = if is_exact { low.clone() } else { self.high.apply(operator, with_high)?.diagram };
            Ok(Self { kind, low, high, faults: Faults::default() })
        };
        // `doubtful` has the states where the function may fail to be monotone between the corners.
        let corners = |kind, function, doubtful| {
            let mut term = self.corners(other, kind, function, place)?;
            term.faults.add(Cause::Undecidable, place, doubtful, None)?;
            Ok(term)
        };
        let nowhere = self.low.manager().zero();
        match operator {
            Binary::Plus => ends(Operator::Plus, &other.low, &other.high),
            Binary::Minus => ends(Operator::Minus, &other.high, &other.low),
            Binary::Min => ends(Operator::Min, &other.low, &other.high),
            Binary::Max => ends(Operator::Max, &other.low, &other.high),
            Binary::Times => corners(kind, numbers::times as Function, nowhere),
            Binary::Modulo => corners(kind, numbers::modulo, nowhere),
            Binary::Divide => corners(Type::Double, numbers::divide, other.may_be(0)?),
            Binary::Log => corners(Type::Double, numbers::log, self.may_be(0)?.or(&other.may_be(1)?)?),
            Binary::Power if kind == Type::Int => corners(kind, numbers::integer_power, nowhere),
            Binary::Power => {
                let negative = self.low.threshold(Comparison::Less, &Rational::new())?;
                corners(kind, numbers::power, self.may_be(0)?.or(&negative.and(&other.inexact()?)?)?)
            }
            _ => Self::decided(Type::Bool, self.compare(operator, other)?, place),
        }
    }

    /// The states where the bounds differ.
    fn inexact(&self) -> Result<Exact> {
        self.low.compare(Comparison::Less, &self.high)
    }

    /// The states where the bounds leave open whether the term is `value`.
    pub(super) fn may_be(&self, value: i32) -> Result<Exact> {
        if self.is_exact() {
            return Ok(self.low.manager().zero());
        }
        let above = self.low.threshold(Comparison::Greater, &value.into())?;
        self.inexact()?.and_not(&above.or(&self.high.threshold(Comparison::Less, &value.into())?)?)
    }

    /// The states where a comparison surely holds, and those where it may.
    fn compare(&self, operator: Binary, other: &Self) -> Result<[Exact; 2]> {
        let negated = |[surely, possibly]: [Exact; 2]| Ok([possibly.not()?, surely.not()?]);
        match operator {
            Binary::Less if self.is_exact() && other.is_exact() => {
                let less = less(&self.low, &other.low)?;
                Ok([less.clone(), less])
            }
            Binary::Less => Ok([less(&self.high, &other.low)?, less(&self.low, &other.high)?]),
            Binary::Greater => other.compare(Binary::Less, self),
            Binary::AtLeast => negated(self.compare(Binary::Less, other)?),
            Binary::AtMost => negated(other.compare(Binary::Less, self)?),
            Binary::Unequal => {
                let (below, above) = (self.compare(Binary::Less, other)?, other.compare(Binary::Less, self)?);
                Ok([below[0].or(&above[0])?, below[1].or(&above[1])?])
            }
            _ => negated(self.compare(Binary::Unequal, other)?),
        }
    }

    /// Encloses a function that is monotone in each operand, and so has its extremes at the corners.
    fn corners(&self, other: &Self, kind: Type, function: Function, place: &Token) -> Result<Self> {
        let mut term = pointwise(&self.low, &other.low, kind, function, place)?;
        if !self.is_exact() || !other.is_exact() {
            for (a, b) in [(&self.low, &other.high), (&self.high, &other.low), (&self.high, &other.high)] {
                let corner = pointwise(a, b, kind, function, place)?;
                term.low = term.low.apply(Operator::Min, &corner.low)?.diagram;
                term.high = term.high.apply(Operator::Max, &corner.high)?.diagram;
                term.faults = term.faults.merged(corner.faults)?;
            }
        }
        Ok(term)
    }
}

/// Applies `function` in every state. One pass is enough unless it meets an inexact result, which takes
/// another for the upper bound, or a fault, which takes another to find its states.
fn pointwise(a: &Exact, b: &Exact, kind: Type, function: Function, place: &Token) -> Result<Term> {
    let (is_inexact, causes) = (AtomicBool::new(false), Mutex::new(BTreeSet::new()));
    let resources = a.manager().resources();
    let end = |is_high: bool| {
        a.apply_with(b, |a, b| match function(a, b) {
            Ok(Number::Exact(value)) => Ok(value),
            Ok(Number::Between(low, high)) => {
                is_inexact.store(true, Ordering::Relaxed);
                resources.check().map(|()| if is_high { high } else { low })
            }
            Err(cause) => {
                causes.lock().unwrap_or_else(PoisonError::into_inner).insert(cause);
                Ok(Rational::new())
            }
        })
    };
    let mut term = Term::exact(kind, end(false)?.diagram);
    if is_inexact.load(Ordering::Relaxed) {
        term.high = end(true)?.diagram;
    }
    for cause in causes.into_inner().unwrap_or_else(PoisonError::into_inner) {
        let states = a.apply_with(b, |a, b| Ok(u8::from(function(a, b).err() == Some(cause)).into()))?;
        term.faults.add(cause, place, states.diagram, None)?;
    }
    Ok(term)
}

/// The set where a < b. Comparing two diagrams directly visits every pair of leaves, so integers with many
/// values are compared bit by bit.
fn less(a: &Exact, b: &Exact) -> Result<Exact> {
    const FEW: usize = 64;
    let is_wide = |side: &Exact| -> Result<bool> {
        Ok(side.node_count()?.leaves > FEW && side.map(spinney_core::Function::Floor)?.diagram == *side)
    };
    if a.top_variable().is_none() || b.top_variable().is_none() || !is_wide(a)? || !is_wide(b)? {
        return a.compare(Comparison::Less, b);
    }
    let least = a.least()?.min(b.least()?).into_numer_denom().0;
    let width = (a.greatest()?.max(b.greatest()?) - &least).numer().significant_bits();
    if width > 64 {
        return a.compare(Comparison::Less, b);
    }
    (0..width).try_fold(a.manager().zero(), |lower_bits, index| {
        let (of_a, of_b) = (bit(a, &least, index)?, bit(b, &least, index)?);
        of_a.xor(&of_b)?.if_then_else(&of_b, &lower_bits)
    })
}
