//! Blocks, `if` and `switch`. A condition that is known chooses its branch at once, and the other is skipped.

use std::collections::BTreeSet;
use std::ops::Range;

use rug::Integer;

use super::error::Result;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::program::{Action, Cost, Statement};
use super::scope::Construct;
use super::value::{Type, Value};
use super::version;
use super::wires::{Operand, Wire};
use crate::formula::{Operator, Term};

/// A condition that holds when `bits` equal `value`, or, if it is `negated`, when they differ.
struct Test {
    bits: Range<u32>,
    value: Integer,
    negated: bool,
}

impl Test {
    /// The test that holds where `terms` are not zero, if they have so simple a form.
    fn of(mut terms: &[Term]) -> Option<Self> {
        let (mut value, mut negated) = (&Integer::ZERO, true);
        while let [rest @ .., Term::Constant(other), Term::Binary(operator)] = terms
            && matches!(operator, Operator::Equal | Operator::NotEqual)
            && *value == 0
        {
            (terms, value, negated) = (rest, other, negated != (*operator == Operator::Equal));
        }
        let [Term::Bits(bits)] = terms else { return None };
        Some(Self { bits: bits.clone(), value: value.clone(), negated })
    }
}

impl<'a> Parser<'a> {
    /// A statement or a block, in the present scope.
    pub fn body(&mut self) -> Result<()> {
        if !self.tokens.accept("{")? {
            return self.statement();
        }
        while !self.tokens.accept("}")? {
            if self.program.leaving.is_some() { self.tokens.skip_statement() } else { self.statement() }?;
        }
        Ok(())
    }

    /// Runs or skips a body.
    fn body_if(&mut self, runs: bool) -> Result<()> {
        if runs { self.scoped(Construct::Block, Self::body) } else { self.tokens.skip_statement() }
    }

    /// The statements that `read` gives, for use under a condition that depends on a measurement.
    pub fn branch(&mut self, read: impl FnOnce(&mut Self) -> Result<()>) -> Result<Vec<Statement>> {
        let start = self.program.statements.len();
        self.scoped(Construct::Branch, read)?;
        Ok(self.program.statements.split_off(start))
    }

    /// A condition in brackets.
    pub fn condition(&mut self) -> Result<Value> {
        self.tokens.expect("(")?;
        let value = self.typed_expression(Type::Bool)?;
        self.tokens.expect(")").map(|()| value)
    }

    /// The rest of an `if` of version 2, which guards one operation.
    pub fn guarded_operation(&mut self, first: Token<'a>) -> Result<()> {
        let condition = if self.program.has_quantinuum_library {
            self.in_version_3(Self::condition)?
        } else {
            self.tokens.expect("(")?;
            let bits = Value::of_bits(&self.operand(Wire::Classical)?, false);
            self.tokens.expect("==")?;
            let value = Value::whole(self.whole_number("a whole number")?);
            self.tokens.expect(")")?;
            self.attempt(first, |parser| parser.operate(bits, "==", value))?
        };
        if self.tokens.peek().text == "{" {
            return Err(self.tokens.error(self.tokens.peek(), version::needs_version_3("a block")));
        }
        let guarded = self.tokens.expect_kind(Kind::Name, "a gate, `measure` or `reset`")?;
        let then = self.branch(|parser| parser.operation(guarded))?;
        self.choose(first, condition, then, Vec::new())
    }

    pub fn conditional(&mut self, first: Token<'a>) -> Result<()> {
        let condition = self.condition()?;
        if let Value::Known(value, _) = condition {
            self.body_if(value != 0)?;
            return if self.tokens.accept("else")? { self.body_if(value == 0) } else { Ok(()) };
        }
        let mut survey = self.tokens.survey()?;
        if survey.end.accept("else")? {
            survey.assigned.extend(survey.end.survey()?.assigned);
        }
        self.store_in_bits(&survey.assigned)?;
        let then = self.branch(Self::body)?;
        let otherwise = if self.tokens.accept("else")? { self.branch(Self::body)? } else { Vec::new() };
        self.choose(first, condition, then, otherwise)
    }

    /// Emits a choice that is made while the circuit runs.
    pub fn choose(
        &mut self,
        first: Token<'_>,
        condition: Value,
        mut then: Vec<Statement>,
        mut otherwise: Vec<Statement>,
    ) -> Result<()> {
        let formula = self.attempt(first, |_| condition.into_formula())?;
        let Test { bits, value, negated } = match Test::of(&formula.0) {
            Some(test) => test,
            None => {
                // A test reads its bit at once, so all can share one.
                let bit = match self.program.test_bit {
                    Some(bit) => bit,
                    None => self.hidden_bits(first, 1)?.at(0),
                };
                self.program.test_bit = Some(bit);
                self.emit_assignment(first, Operand::One(bit), formula)?;
                Test { bits: bit..bit + 1, value: 1.into(), negated: false }
            }
        };
        if negated {
            std::mem::swap(&mut then, &mut otherwise);
        }
        self.emit(first, Action::If { bits, value, then, otherwise }, 1, Cost::ONE_INSTRUCTION)
    }

    pub fn switch(&mut self, first: Token<'a>) -> Result<()> {
        self.tokens.expect("(")?;
        let mut selector = self.expression()?;
        self.tokens.expect(")")?;
        if !matches!(selector, Value::Known(..)) {
            self.store_in_bits(&self.tokens.survey()?.assigned)?;
            // The cases are tested one after another, and an earlier one may change what the selector reads.
            let width = selector.width().or(Type::Int(None).storage()).expect("integers have storage");
            let copy = self.hidden_bits(first, width.bits)?;
            let formula = self.attempt(first, |_| selector.into_formula())?;
            self.emit_assignment(first, copy.clone(), formula)?;
            selector = Value::of_bits(&copy, width.is_signed);
        }
        self.tokens.expect("{")?;
        let mut seen = BTreeSet::new();
        while self.tokens.accept("case")? {
            let mut labels = Vec::new();
            while labels.is_empty() || self.tokens.accept(",")? && self.tokens.peek().text != "{" {
                let (written, label) = (self.tokens.peek(), self.whole_number("a constant whole number")?);
                if !seen.insert(label.clone()) {
                    return Err(self.tokens.error_since(written, "the `switch` already has this case"));
                }
                labels.push(label);
            }
            self.case(first, &selector, labels, true)?;
        }
        if self.tokens.accept("default")? {
            self.case(first, &selector, seen, false)?;
        }
        self.tokens.expect("}")
    }

    /// A block that runs if it is `wanted` that `selector` is among `labels`.
    fn case(
        &mut self,
        first: Token<'_>,
        selector: &Value,
        labels: impl IntoIterator<Item = Integer>,
        wanted: bool,
    ) -> Result<()> {
        let condition = self.attempt(first, |parser| {
            let is_among = labels.into_iter().try_fold(Value::truth(false), |any, label| {
                let is_equal = parser.operate(selector.clone(), "==", Value::whole(label))?;
                parser.operate(any, "||", is_equal)
            })?;
            parser.operate(is_among, "==", Value::truth(wanted))
        })?;
        if let Value::Known(value, _) = condition {
            return self.body_if(value != 0);
        }
        let then = self.branch(Self::body)?;
        self.choose(first, condition, then, Vec::new())
    }
}
