//! Faults, such as a division by zero, which occur in some states only. A fault is an error only if one of
//! its states is reachable.

use std::collections::BTreeMap;

use rug::{Float, Rational};
use spinney_core::{Error, Result};

use super::lexer::Token;
use super::limits;
use super::variable::{Variable, describe};
use crate::chain::Exact;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    DivisionByZero,
    Modulus,
    NegativeExponent,
    NotReal,
    TooLarge,
    Undecidable,
    /// The index of the variable that is assigned to.
    OutOfRange(usize),
    NegativeProbability,
    Sum,
}

#[derive(Clone)]
pub(super) struct Fault {
    pub states: Exact,
    pub place: Token,
    pub cause: Cause,
    /// The number that the message quotes.
    pub value: Option<Exact>,
}

/// A set of faults, ordered by cause so that a fault is reported before those that may follow from it. There
/// is one entry for each cause and place, however often a formula is used.
#[derive(Clone, Default)]
pub(super) struct Faults(BTreeMap<(Cause, usize, usize), Fault>);

impl Faults {
    pub fn add(&mut self, cause: Cause, place: &Token, states: Exact, value: Option<&Exact>) -> Result<()> {
        self.insert(Fault { states, place: place.clone(), cause, value: value.cloned() })
    }

    fn insert(&mut self, mut fault: Fault) -> Result<()> {
        if !fault.states.is_zero() {
            let key = (fault.cause, fault.place.source.text().as_ptr().addr(), fault.place.span.start);
            if let Some(known) = self.0.get(&key) {
                fault.states = fault.states.or(&known.states)?;
            }
            self.0.insert(key, fault);
        }
        Ok(())
    }

    /// Adds the faults of `other` that lie in `states`.
    pub fn include(&mut self, other: Self, states: &Exact) -> Result<()> {
        other
            .into_iter()
            .try_for_each(|fault| self.insert(Fault { states: fault.states.and(states)?, ..fault }))
    }

    pub fn merged(mut self, mut other: Self) -> Result<Self> {
        if self.0.len() < other.0.len() {
            std::mem::swap(&mut self, &mut other);
        }
        other.into_iter().try_for_each(|fault| self.insert(fault))?;
        Ok(self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Fault> {
        self.0.values()
    }

    pub fn into_iter(self) -> impl Iterator<Item = Fault> {
        self.0.into_values()
    }

    /// Fails if one of `states` has a fault.
    pub fn refuse_in(&self, states: &Exact, variables: &[Variable], bits: u32) -> Result<()> {
        self.iter().try_for_each(|fault| fault.refuse_in(states, variables, bits))
    }
}

impl Fault {
    /// Fails if one of `states` has this fault.
    pub fn refuse_in(&self, states: &Exact, variables: &[Variable], bits: u32) -> Result<()> {
        match self.states.and(states)?.witness(bits)? {
            Some(state) => Err(self.error(&state, variables)?),
            None => Ok(()),
        }
    }

    fn error(&self, state: &[bool], variables: &[Variable]) -> Result<Error> {
        let value = self.value.as_ref().map(|value| value.evaluate(state)).transpose()?;
        let value = value.as_ref().map(shown).unwrap_or_default();
        let what = match self.cause {
            Cause::DivisionByZero => "division by zero".into(),
            Cause::Modulus => "`mod` by zero or by a negative number".into(),
            Cause::NegativeExponent => {
                "an integer to a negative power (write the base as a double, such as 2.0)".into()
            }
            Cause::NotReal => format!("{} has no real value", self.place.shown()),
            Cause::TooLarge => format!("a number lies beyond 2^±{}", limits::NUMBER_BITS),
            Cause::Undecidable => {
                format!("an inexact value is too close to call with {} bits", limits::ENCLOSURE_BITS)
            }
            Cause::OutOfRange(index) => variables[index].out_of_range("the new value", &value),
            Cause::NegativeProbability => format!("the probability {value} is negative"),
            Cause::Sum => format!("the probabilities add up to {value}, not 1"),
        };
        Ok(self.place.error(what + &describe(state, variables)))
    }
}

/// A number for a message: exact if it is a short integer, and else to 15 digits or so.
pub(super) fn shown(value: &Rational) -> String {
    if value.is_integer() && value.numer().significant_bits() < 128 {
        value.to_string()
    } else if value.to_f64().is_normal() {
        let nearest = Float::with_val(53, value).to_f64();
        format!("{nearest:?}")
    } else {
        format!("{:.6}", Float::with_val(53, value))
    }
}
