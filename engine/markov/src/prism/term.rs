//! The value of an expression in all states at once, with PRISM's typing and its logical operators.

use std::fmt;

use rug::Rational;
use spinney_core::{Function, Result};

use super::expression::{Binary, Type, Unary};
use super::fault::{Cause, Faults};
use super::lexer::Token;
use crate::chain::Exact;

/// The value of an expression in every state. In each state without a fault, the true value lies between
/// `low` and `high`. Those are the same diagram unless the type is `Double` and some value had to be
/// enclosed.
#[derive(Clone)]
pub(super) struct Term {
    pub kind: Type,
    pub low: Exact,
    pub high: Exact,
    pub faults: Faults,
}

impl Term {
    pub fn exact(kind: Type, value: Exact) -> Self {
        Self { kind, low: value.clone(), high: value, faults: Faults::default() }
    }

    pub fn is_exact(&self) -> bool {
        self.low == self.high
    }

    /// Fails unless the term is of type `wanted`, or an integer where a double is wanted.
    pub fn require(&self, wanted: Type, role: impl fmt::Display, place: &Token) -> Result<()> {
        if self.kind == wanted || (self.kind, wanted) == (Type::Int, Type::Double) {
            return Ok(());
        }
        let wanted = if wanted == Type::Double { "a number".into() } else { wanted.to_string() };
        Err(place.error(format!("{role} must be {wanted}, but is {}", self.kind)))
    }

    fn require_operand(&self, wanted: Type, operator: &Token) -> Result<()> {
        self.require(wanted, format_args!("an operand of `{}`", operator.text()), operator)
    }

    /// A Boolean or integer term, which has a fault wherever the two bounds on it differ.
    pub fn decided(kind: Type, [low, high]: [Exact; 2], place: &Token) -> Result<Self> {
        let mut term = Self::exact(kind, low);
        if term.low != high {
            term.faults.add(Cause::Undecidable, place, high.minus(&term.low)?.diagram.nonzero()?, None)?;
        }
        Ok(term)
    }

    pub fn unary(self, operator: Unary, place: &Token) -> Result<Self> {
        self.require_operand(if operator == Unary::Not { Type::Bool } else { Type::Double }, place)?;
        let end = |value: &Exact| match operator {
            Unary::Not => value.not(),
            Unary::Negate => Ok(value.map(Function::Negate)?.diagram),
            Unary::Floor => Ok(value.map(Function::Floor)?.diagram),
            Unary::Ceil => Ok(value.map(Function::Ceil)?.diagram),
            Unary::Round => Ok(value.map_with(|value| Ok((Rational::from((1, 2)) + value).floor()))?.diagram),
        };
        let low = end(&self.low)?;
        let high = if self.is_exact() { low.clone() } else { end(&self.high)? };
        if matches!(operator, Unary::Not | Unary::Negate) {
            return Ok(Self { low: high, high: low, ..self });
        }
        let term = Self::decided(Type::Int, [low, high], place)?;
        Ok(Self { faults: term.faults.merged(self.faults)?, ..term })
    }

    pub fn binary(mut self, operator: Binary, other: Self, place: &Token) -> Result<Self> {
        let operands = match operator {
            Binary::Implies | Binary::Iff | Binary::Or | Binary::And => Type::Bool,
            Binary::Equal | Binary::Unequal if self.kind == Type::Bool => Type::Bool,
            Binary::Modulo => Type::Int,
            _ => Type::Double,
        };
        self.require_operand(operands, place)?;
        other.require_operand(operands, place)?;
        if operands != Type::Bool {
            let term = self.arithmetic(operator, &other, place)?;
            return Ok(Self { faults: term.faults.merged(self.faults.merged(other.faults)?)?, ..term });
        }
        let (a, b) = (&self.low, &other.low);
        if !other.faults.is_empty() {
            // The right operand is not evaluated where the left one settles the result.
            let needed = match operator {
                Binary::And | Binary::Implies => a.clone(),
                Binary::Or => a.not()?,
                _ => a.manager().one(),
            };
            self.faults.include(other.faults, &needed)?;
        }
        let value = match operator {
            Binary::And => a.and(b)?,
            Binary::Or => a.or(b)?,
            Binary::Implies => a.and_not(b)?.not()?,
            Binary::Unequal => a.xor(b)?,
            _ => a.xor(b)?.not()?,
        };
        Ok(Self { faults: self.faults, ..Self::exact(Type::Bool, value) })
    }

    pub fn choose(mut self, then: Self, otherwise: Self, place: &Token) -> Result<Self> {
        self.require(Type::Bool, "the condition of `?`", place)?;
        let branches = if then.kind == Type::Bool { Type::Bool } else { Type::Double };
        otherwise.require(branches, "like the first branch of `?`, the second", place)?;
        let low = self.low.if_then_else(&then.low, &otherwise.low)?;
        let high = self.low.if_then_else(&then.high, &otherwise.high)?;
        self.faults.include(then.faults, &self.low)?;
        self.faults.include(otherwise.faults, &self.low.not()?)?;
        Ok(Self { kind: then.kind.max(otherwise.kind), low, high, faults: self.faults })
    }
}
