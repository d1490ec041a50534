//! The state of the parser, and the steps that all its grammar rules share.
//!
//! The rules are methods of [`Parser`], in a file for each topic. They start in `statement.rs`.

use super::error::{Result, counted};
use super::lexer::{Kind, Token, Tokens};
use super::program::{Action, Call, Cost, Program, Statement};
use super::scope::{Construct, Symbol};
use super::value::Outcome;
use super::version::Version;
use crate::circuit::Location;
use crate::limits;

pub(super) struct Parser<'a> {
    pub tokens: Tokens<'a>,
    pub program: &'a mut Program,
    /// This file's index among the program's sources.
    pub source: usize,
    /// The body so far, inside the definition of a gate.
    pub calls: Option<Vec<Call>>,
    /// The name of that gate.
    pub defining: &'a str,
    /// Whether the text is the definition of a built-in gate, which does not see the file's own gates.
    pub is_built_in: bool,
    /// Whether the expression that is being read is an angle, or another real.
    pub is_angle: bool,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: Tokens<'a>, program: &'a mut Program, source: usize) -> Self {
        Self { tokens, program, source, calls: None, defining: "", is_built_in: false, is_angle: false }
    }

    /// Runs `work`, and places its error from `first` to the last token taken.
    pub fn attempt<T>(&mut self, first: Token<'_>, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Result<T> {
        work(self).map_err(|cause| self.tokens.error_since(first, cause))
    }

    /// Runs `read` with room on the stack for one more level of recursion.
    pub fn with_stack<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        stacker::maybe_grow(96 << 10, 1 << 20, || read(self))
    }

    /// Reads a construct that starts at `first` and holds statements.
    pub fn nested<T>(&mut self, first: Token<'_>, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.program.depth >= limits::BRANCH_DEPTH {
            let message =
                format!("{} is nested deeper than the limit of {}", first.quoted(), limits::BRANCH_DEPTH);
            return Err(self.tokens.error(first, message));
        }
        self.program.depth += 1;
        let result = self.with_stack(read);
        self.program.depth -= 1;
        result
    }

    /// Runs `read` in a new scope, at whose end the jumps out of it arrive.
    pub fn scoped<T>(
        &mut self,
        construct: Construct,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let first = self.tokens.peek();
        self.program.scopes.push(construct);
        let result = read(self)?;
        let exit = self.program.scopes.0.pop().and_then(|scope| scope.exit);
        self.program.leaving.take_if(|scope| *scope == self.program.scopes.0.len());
        if let Some(label) = exit {
            self.emit(first, Action::Exit(label), 1, Cost::ONE_INSTRUCTION)?;
        }
        Ok(result)
    }

    /// Reads classical code, which Quantinuum's version 2 writes as version 3 does.
    pub fn in_version_3<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let version = self.tokens.version;
        self.tokens.switch_to(Version::Three)?;
        let result = read(self)?;
        self.tokens.switch_to(version).map(|()| result)
    }

    pub fn declare(&mut self, name: Token<'_>, symbol: Symbol) -> Result<()> {
        let scope = self.program.scopes.innermost();
        let clash = if scope.construct == Construct::Gate {
            "declared twice in this gate"
        } else {
            "already declared"
        };
        match scope.names.insert(name.text.to_owned(), symbol) {
            None => Ok(()),
            Some(_) => Err(self.tokens.error_since(name, format!("{} is {clash}", name.quoted()))),
        }
    }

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
        if self.tokens.version.is_keyword(name.text) {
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

    /// From `first` to the last token taken.
    pub fn location(&self, first: Token<'_>) -> Location {
        Location { source: self.source, start: first.start, end: self.tokens.position().max(first.start) }
    }

    /// Adds the statement that began at `first`, and counts it against the limits.
    pub fn emit(&mut self, first: Token<'_>, action: Action, repetitions: u32, each: Cost) -> Result<()> {
        self.program.cost.add(each, repetitions.into());
        self.check_limits(first)?;
        self.program.statements.push(Statement { action, repetitions, location: self.location(first) });
        self.program.grow(size_of::<Statement>())
    }

    /// Counts work that may leave no statement against the limits on steps and time.
    pub fn spend(&mut self, first: Token<'_>, steps: u64) -> Result<()> {
        let before = self.program.cost.steps;
        self.program.cost.add(Cost { steps, ..Cost::default() }, 1);
        if before >> 12 != self.program.cost.steps >> 12 {
            let allowance = &self.program.allowance;
            allowance.resources.check().map_err(|limit| allowance.reached(limit))?;
            self.program.grow(0)?;
        }
        self.check_limits(first)
    }

    fn check_limits(&self, first: Token<'_>) -> Result<()> {
        let total = self.program.cost;
        let excess = if total.instructions > limits::INSTRUCTIONS {
            format!("the circuit expands past the limit of {} gates and measurements", limits::INSTRUCTIONS)
        } else if total.steps > limits::EXPANSION_STEPS {
            format!("expanding the circuit exceeds the limit of {} steps", limits::EXPANSION_STEPS)
        } else {
            return Ok(());
        };
        Err(self.tokens.error_since(first, excess))
    }
}
