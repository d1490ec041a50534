//! Evaluates expressions to terms. The term of each constant, formula and variable is cached.

use std::collections::HashMap;

use rug::Integer;
use spinney_core::Result;

use super::expression::{Expression, Step, Type};
use super::lexer::{Kind, Token, shortened};
use super::renaming::Renaming;
use super::scope::{Label, Meaning, Scope};
use super::stack::with_stack;
use super::term::Term;
use super::{limits, numbers};

/// What an expression may mention.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// Constants only.
    Constant,
    /// Variables too, but each stands for its least value. This finds type errors and unknown names without
    /// building large diagrams.
    TypeCheck,
    /// Constants and variables.
    Model,
    /// Constants, variables and labels.
    Property,
}

pub(super) struct Evaluator<'a> {
    scope: &'a Scope,
    mode: Mode,
    renaming: Option<&'a Renaming<'a>>,
    /// The cached terms by name: first those read without the renaming, then those read with it. A name maps
    /// to `None` while it is being evaluated, which detects circular definitions.
    known: [HashMap<&'a str, Option<Term>>; 2],
    depth: usize,
}

impl<'a> Evaluator<'a> {
    pub fn new(scope: &'a Scope, mode: Mode) -> Self {
        Self { scope, mode, renaming: None, known: Default::default(), depth: 0 }
    }

    /// From now on, reads expressions as part of a module with this renaming.
    pub fn enter(&mut self, renaming: &'a Renaming<'a>) {
        self.renaming = Some(renaming).filter(|renaming| !renaming.is_empty());
        self.known[1].clear();
    }

    pub fn typed(&mut self, expression: &Expression, kind: Type, role: &str) -> Result<Term> {
        let term = self.evaluate(expression, self.renaming)?;
        term.require(kind, role, &expression.start)?;
        Ok(term)
    }

    /// The value of a Boolean or integer expression in [`Mode::Constant`].
    pub fn constant(&mut self, expression: &Expression, kind: Type, role: &str) -> Result<Integer> {
        let term = self.typed(expression, kind, role)?;
        term.faults.refuse_in(&self.scope.manager.one(), &[], 0)?;
        Ok(term.low.evaluate(&[])?.into_numer_denom().0)
    }

    /// Fails if the definition of a constant or formula has a mistake.
    pub fn check(&mut self, name: &Token) -> Result<()> {
        self.name(name, None).map(drop)
    }

    fn evaluate(&mut self, expression: &Expression, renaming: Option<&Renaming>) -> Result<Term> {
        let mut stack = Vec::new();
        let pop =
            |stack: &mut Vec<Term>| stack.pop().expect("the parser puts operands before their operator");
        for (step, token) in &expression.steps {
            self.scope.manager.resources().check()?;
            let term = match *step {
                Step::Operand => self.operand(token, renaming)?,
                Step::Unary(operator) => pop(&mut stack).unary(operator, token)?,
                Step::Binary(operator) => {
                    let right = pop(&mut stack);
                    pop(&mut stack).binary(operator, right, token)?
                }
                Step::Choose => {
                    let (otherwise, then) = (pop(&mut stack), pop(&mut stack));
                    pop(&mut stack).choose(then, otherwise, token)?
                }
            };
            stack.push(term);
        }
        Ok(pop(&mut stack))
    }

    fn operand(&mut self, token: &Token, renaming: Option<&Renaming>) -> Result<Term> {
        let manager = &self.scope.manager;
        match (token.kind, token.text()) {
            (Kind::Number, text) => {
                let value = numbers::literal(text).ok_or_else(|| {
                    token.error(format!("the length or exponent of a number is above {}", limits::DIGITS))
                })?;
                let kind = if text.contains(['.', 'e', 'E']) { Type::Double } else { Type::Int };
                Ok(Term::exact(kind, manager.constant(value)?.diagram))
            }
            (Kind::Label, _) => self.label(token),
            (_, "true") => Ok(Term::exact(Type::Bool, manager.one())),
            (_, "false") => Ok(Term::exact(Type::Bool, manager.zero())),
            _ => self.name(token, renaming),
        }
    }

    fn label(&mut self, token: &Token) -> Result<Term> {
        if self.mode != Mode::Property {
            return Err(token.error("a label can be used only in a state formula of a property"));
        }
        match self.scope.labels.get(token.name()) {
            Some(Label::Set(states)) => Ok(Term::exact(Type::Bool, states.clone())),
            Some(Label::Defined(expression)) => self.evaluate(expression, None),
            None => {
                let mut known: Vec<_> = self.scope.labels.keys().map(|name| format!("{name:?}")).collect();
                known.sort();
                let known = shortened(&known.join(", "));
                Err(token.error(format!("unknown label {}; the model has {known}", shortened(token.text()))))
            }
        }
    }

    fn name(&mut self, token: &Token, renaming: Option<&Renaming>) -> Result<Term> {
        let (scope, mut name) = (self.scope, token.text());
        // Formulas are expanded before renaming, so it applies to their bodies and not to their names.
        let is_formula = matches!(scope.names.get(name), Some(Meaning::Formula(_)));
        if let Some(renaming) = renaming.filter(|_| !is_formula) {
            name = renaming.apply(name);
        }
        let renaming = renaming.filter(|_| is_formula);
        let error = |complaint: &str| token.error(format!("`{}` {complaint}", shortened(name)));
        let (name, meaning) = scope.names.get_key_value(name).ok_or_else(|| error("is not declared"))?;

        let table = usize::from(renaming.is_some());
        if let Some(known) = self.known[table].get(name.as_str()) {
            return known.clone().ok_or_else(|| error("is defined in terms of itself"));
        }
        if self.depth == limits::REFERENCES {
            return Err(error(&format!("is more than {} definitions deep", limits::REFERENCES)));
        }
        self.known[table].insert(name, None);
        self.depth += 1;
        let term = match meaning {
            Meaning::Variable(_) if self.mode == Mode::Constant => {
                return Err(error("is a variable, but a constant value is needed here"));
            }
            Meaning::Variable(index) => self.variable(*index)?,
            Meaning::Formula(body) => with_stack(|| self.evaluate(body, renaming))?,
            Meaning::Constant(kind, value) => {
                let term = with_stack(|| self.evaluate(value, None))?;
                let kind = kind.unwrap_or(term.kind);
                term.require(kind, format_args!("the constant `{}`", shortened(name)), &value.start)?;
                Term { kind, ..term }
            }
        };
        self.depth -= 1;
        self.known[table].insert(name, Some(term.clone()));
        Ok(term)
    }

    fn variable(&self, index: usize) -> Result<Term> {
        let (variable, manager) = (&self.scope.variables[index], &self.scope.manager);
        let value = match self.mode {
            Mode::TypeCheck => manager.constant(variable.low.clone().into())?.diagram,
            _ => variable.value(manager)?,
        };
        Ok(Term::exact(variable.kind, value))
    }
}
