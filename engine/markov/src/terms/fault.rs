//! Faults, such as an update out of range. A fault is an error only if a reachable state needs its value.

use rug::{Float, Rational};
use spinney_core::Error;

use super::{Role, TermId, Terms};
use crate::limits;
use crate::system::Variable;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Cause {
    DivisionByZero,
    Modulus,
    NegativeExponent,
    NotReal,
    NotWhole,
    TooLarge,
    TooSmall,
    Undecidable,
    /// The index of the variable that is assigned to.
    OutOfRange(usize),
    Negative(Role),
    Sum,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fault {
    pub cause: Cause,
    pub term: TermId,
    /// The number that the message quotes.
    pub value: Option<Rational>,
}

impl Fault {
    /// `state` is the end of the message, which names a state or is empty.
    pub fn error(&self, terms: &Terms, variables: &[Variable], state: &str) -> Error {
        // A fault of `Values::apply` has no term, and is reported at the last one.
        let place = &terms[self.term.min(terms.len() - 1)].place;
        let value = self.value.as_ref().map(shown).unwrap_or_default();
        let what = match self.cause {
            Cause::DivisionByZero => "division by zero".into(),
            Cause::Modulus => "`mod` by zero or by a negative number".into(),
            Cause::NegativeExponent => {
                "an integer to a negative power (write the base as a double, such as 2.0)".into()
            }
            Cause::NotReal => format!("{} has no real value", place.shown()),
            Cause::NotWhole => format!("{value} is not an integer (`/` does not round, but `floor` does)"),
            Cause::TooLarge | Cause::TooSmall => format!("a number lies beyond 2^±{}", limits::NUMBER_BITS),
            Cause::Undecidable => {
                format!("an inexact value is too close to call with {} bits", limits::ENCLOSURE_BITS)
            }
            Cause::OutOfRange(index) => variables[index].out_of_range("the new value", &value),
            Cause::Negative(role) => format!("the {role} {value} is negative"),
            Cause::Sum => format!("the probabilities add up to {value}, not 1"),
        };
        place.error(what + state)
    }
}

/// A number for a message: exact if it is a short integer, and else to 15 digits or so.
pub(crate) fn shown(value: &Rational) -> String {
    if value.is_integer() && value.numer().significant_bits() < 128 {
        value.to_string()
    } else if value.to_f64().is_normal() {
        let nearest = Float::with_val(53, value).to_f64();
        format!("{nearest:?}")
    } else {
        format!("{:.6}", Float::with_val(53, value))
    }
}
