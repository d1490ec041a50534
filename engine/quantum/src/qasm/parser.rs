//! The state of the parser, and the steps that all its grammar rules share.
//!
//! The rules are methods of [`Parser`], in a file for each topic. They start in `statement.rs`.

use super::error::{Result, counted};
use super::lexer::{Kind, Token, Tokens};
use super::program::{Action, Cost, Program, Statement};
use crate::circuit::Location;
use crate::limits;

pub(super) struct Parser<'a> {
    pub tokens: Tokens<'a>,
    pub program: &'a mut Program,
    /// This file's index among the program's sources.
    pub source: usize,
}

impl<'a> Parser<'a> {
    /// Items between commas, then `closer`. As in Qiskit, a comma may follow the last item.
    pub fn list(&mut self, closer: &str, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        while self.tokens.peek().text != closer {
            item(self)?;
            if !self.tokens.accept(",")? {
                break;
            }
        }
        self.tokens.expect(closer)
    }

    /// A name that is being declared.
    pub fn new_name(&mut self, wanted: &str) -> Result<Token<'a>> {
        let name = self.tokens.expect_kind(Kind::Name, wanted)?;
        if self.program.version.is_keyword(name.text) {
            return Err(self.tokens.error(name, format!("{} is a reserved word", name.quoted())));
        }
        Ok(name)
    }

    pub fn check_count(&self, name: Token<'_>, noun: &str, wanted: usize, given: usize) -> Result<()> {
        if wanted == given {
            return Ok(());
        }
        let message = format!("gate {} takes {}, not {given}", name.quoted(), counted(wanted, noun));
        Err(self.tokens.error_since(name, message))
    }

    /// Completes the statement that began at `first`, and counts it against the limits.
    pub fn finish(
        &mut self,
        first: Token<'_>,
        action: Action,
        repetitions: u32,
        each: Cost,
    ) -> Result<Statement> {
        let total = &mut self.program.cost;
        total.add(each, repetitions.into());
        let excess = if total.instructions > limits::INSTRUCTIONS {
            format!("the circuit expands past the limit of {} gates and measurements", limits::INSTRUCTIONS)
        } else if total.steps > limits::EXPANSION_STEPS {
            format!("expanding the circuit's gates exceeds the limit of {} steps", limits::EXPANSION_STEPS)
        } else {
            let location = Location { source: self.source, start: first.start, end: self.tokens.position() };
            self.program.grow(size_of::<Statement>())?;
            return Ok(Statement { action, repetitions, location });
        };
        Err(self.tokens.error_since(first, excess))
    }
}
