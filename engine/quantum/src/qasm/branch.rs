//! `if` and `else`.

use std::ops::Range;

use rug::Integer;

use super::error::Result;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::program::{Action, Cost, Statement, Wire};
use super::version::{self, Version};
use crate::limits;

/// A condition that holds when `bits` equal `value`, or, if it is `negated`, when they differ.
struct Condition {
    bits: Range<u32>,
    value: Integer,
    negated: bool,
}

impl<'a> Parser<'a> {
    /// An `if` inside `depth` others.
    pub fn conditional(&mut self, first: Token<'a>, depth: u32) -> Result<Statement> {
        if depth >= limits::BRANCH_DEPTH {
            let message = format!("`if` is nested deeper than the limit of {}", limits::BRANCH_DEPTH);
            return Err(self.tokens.error(first, message));
        }
        self.tokens.expect("(")?;
        let Condition { bits, value, negated } = self.condition(0)?;
        self.close_condition()?;
        let mut then = self.branch(depth + 1)?;
        let has_else = self.program.version == Version::Three && self.tokens.accept("else")?;
        let mut otherwise = if has_else { self.branch(depth + 1)? } else { Vec::new() };
        if negated {
            std::mem::swap(&mut then, &mut otherwise);
        }
        self.finish(first, Action::If { bits, value, then, otherwise }, 1, Cost::ONE_INSTRUCTION)
    }

    fn branch(&mut self, depth: u32) -> Result<Vec<Statement>> {
        if self.program.version == Version::Two {
            if self.tokens.peek().text == "{" {
                return Err(self.tokens.error(self.tokens.peek(), version::needs_version_3("a block")));
            }
            let guarded = self.tokens.expect_kind(Kind::Name, "a gate, `measure` or `reset`")?;
            return Ok(vec![self.operation(guarded)?]);
        }
        if !self.tokens.accept("{")? {
            return Ok(self.executable(depth)?.into_iter().collect());
        }
        let mut statements = Vec::new();
        while !self.tokens.accept("}")? {
            statements.extend(self.executable(depth)?);
        }
        Ok(statements)
    }

    fn condition(&mut self, nesting: u32) -> Result<Condition> {
        let first = self.tokens.peek();
        if self.program.version == Version::Two {
            let bits = self.operand(Wire::Classical)?.range();
            self.tokens.expect("==")?;
            return Ok(Condition { value: self.compared_value(&bits)?, bits, negated: false });
        }
        if matches!(first.text, "!" | "(") {
            return self.simple_condition(nesting);
        }
        let Condition { bits, value, negated } = self.simple_condition(nesting)?;
        if !matches!(self.tokens.peek().text, "==" | "!=") {
            return Ok(Condition { bits, value, negated });
        }
        let negated = self.tokens.take()?.text == "!=";
        Ok(Condition { value: self.compared_value(&bits)?, bits, negated })
    }

    /// Reads a negation, a bracketed condition, or bits on their own, which hold when any of them is set.
    fn simple_condition(&mut self, nesting: u32) -> Result<Condition> {
        let first = self.tokens.peek();
        if nesting > limits::NESTING {
            let message = format!("the condition is nested deeper than the limit of {}", limits::NESTING);
            return Err(self.tokens.error(first, message));
        }
        if self.tokens.accept("!")? {
            let inner = self.simple_condition(nesting + 1)?;
            Ok(Condition { negated: !inner.negated, ..inner })
        } else if self.tokens.accept("(")? {
            let inner = self.condition(nesting + 1)?;
            self.close_condition().map(|()| inner)
        } else if first.kind == Kind::Name && !self.is_cast_or_truth(first) {
            Ok(Condition { bits: self.operand(Wire::Classical)?.range(), value: 0.into(), negated: true })
        } else {
            Err(self.beyond_conditions())
        }
    }

    fn is_cast_or_truth(&self, name: Token<'_>) -> bool {
        (self.program.version.is_keyword(name.text) || version::unsupported(name.text).is_some())
            && !self.program.registers.contains_key(name.text)
    }

    fn compared_value(&mut self, bits: &Range<u32>) -> Result<Integer> {
        let is_truth = matches!(self.tokens.peek().text, "true" | "false");
        if is_truth && self.program.version == Version::Three && bits.len() == 1 {
            return Ok((self.tokens.take()?.text == "true").into());
        }
        let written = self.tokens.expect_kind(Kind::Integer, "a whole number")?;
        written.text.parse().map_err(|_| self.tokens.error(written, "expected a whole number"))
    }

    fn close_condition(&mut self) -> Result<()> {
        if self.program.version == Version::Three && self.tokens.peek().is_operator() {
            return Err(self.beyond_conditions());
        }
        self.tokens.expect(")")
    }

    fn beyond_conditions(&self) -> spinney_core::source::SourceError {
        let found = self.tokens.peek();
        let message = format!(
            "{} is not supported here: a condition is like `c == 3`, `c != 3`, `c[0]` or `!c[0]`",
            found.quoted()
        );
        self.tokens.error(found, message)
    }
}
