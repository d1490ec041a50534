//! Turns expressions into terms: it looks up their names, and checks their types.

use std::collections::HashMap;
use std::fmt;

use rug::Integer;
use spinney_core::source::parse_decimal;
use spinney_core::{Resources, Result};

use super::expression::{Expression, Step, function};
use super::formula::Input;
use super::lexer::{Kind, Token, shortened};
use super::renaming::Renaming;
use super::scope::{Label, Meaning, Scope};
use crate::limits;
use crate::stack::with_stack;
use crate::terms::{Binary, Number, Operation, TermId, Terms, Type, Unary};

/// What an expression may mention.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// Constants only.
    Constant,
    /// Constants and variables.
    Model,
    /// Constants, variables, labels and the operators of properties.
    Property,
}

pub(super) struct Resolver<'a> {
    pub scope: &'a Scope,
    pub terms: Terms,
    /// What each [`Operation::Input`] stands for.
    pub inputs: Vec<Input>,
    mode: Mode,
    renaming: Option<&'a Renaming<'a>>,
    /// The terms by name, or by label in its quotes: first those read without the renaming, then those read with
    /// it. A name maps to `None` while it is being resolved, which detects circular definitions.
    known: [HashMap<String, Option<TermId>>; 2],
    depth: usize,
}

impl<'a> Resolver<'a> {
    pub fn new(scope: &'a Scope, mode: Mode, resources: &Resources) -> Self {
        let terms = Terms::new(resources);
        Self { scope, terms, inputs: Vec::new(), mode, renaming: None, known: Default::default(), depth: 0 }
    }

    /// From now on, reads expressions as part of a module with this renaming.
    pub fn enter(&mut self, renaming: Option<&'a Renaming<'a>>) {
        self.renaming = renaming.filter(|renaming| !renaming.is_empty());
        self.known[1].clear();
    }

    pub fn term(&mut self, expression: &Expression) -> Result<TermId> {
        self.resolve(expression, self.renaming)
    }

    pub fn typed(&mut self, expression: &Expression, kind: Type, role: impl fmt::Display) -> Result<TermId> {
        let term = self.term(expression)?;
        self.require(term, kind, role, &expression.start)
    }

    /// The value of a term that must be a finite constant.
    pub fn number(&self, term: TermId, role: &str, place: &Token) -> Result<Number> {
        let Some(number) = self.terms.constant(term) else {
            let is_variable = |&id: &TermId| matches!(self.terms[id].operation, Operation::Variable(_));
            return Err(place.error(match self.terms.needed_by([term]).into_iter().find(is_variable) {
                Some(id) => {
                    format!("{} is a variable, but {role} must be constant", self.terms[id].place.shown())
                }
                None => format!("{role} must be constant"),
            }));
        };
        number.as_fault().map_or_else(|| Ok(number.clone()), |fault| Err(fault.error(&self.terms, &[], "")))
    }

    /// The value of a constant Boolean or integer expression.
    pub fn integer(&mut self, expression: &Expression, kind: Type, role: &str) -> Result<Integer> {
        let term = self.typed(expression, kind, role)?;
        let number = self.number(term, role, &expression.start)?;
        Ok(number.ends().map_or_else(Integer::new, |[value, _]| value.numer().clone()))
    }

    /// Fails if the definition of a constant or formula has a mistake.
    pub fn check(&mut self, name: &Token) -> Result<()> {
        self.name(name, None).map(drop)
    }

    /// The term as one of type `wanted`, if it may stand for that.
    pub fn require(
        &mut self,
        term: TermId,
        wanted: Type,
        role: impl fmt::Display,
        place: &Token,
    ) -> Result<TermId> {
        match (self.terms[term].kind, wanted) {
            (Type::Quotient, Type::Int) => {
                self.terms.add(Operation::Unary(Unary::Whole, term), wanted, place)
            }
            (found, _) if found == wanted || (found != Type::Bool && wanted == Type::Double) => Ok(term),
            (found, Type::Double) => Err(place.error(format!("{role} must be a number, but is {found}"))),
            (found, _) => Err(place.error(format!("{role} must be {wanted}, but is {found}"))),
        }
    }

    fn resolve(&mut self, expression: &Expression, renaming: Option<&Renaming>) -> Result<TermId> {
        let mut stack = Vec::new();
        let pop =
            |stack: &mut Vec<TermId>| stack.pop().expect("the parser puts operands before their operator");
        for (step, token) in expression.steps.iter() {
            let term = match step {
                Step::Operand => self.operand(token, renaming)?,
                Step::Operator(operator) => with_stack(|| self.operator(operator, token))?,
                Step::Unary(operator) => self.unary(*operator, pop(&mut stack), token)?,
                Step::Binary(operator) => {
                    let right = pop(&mut stack);
                    self.binary(*operator, [pop(&mut stack), right], token)?
                }
                Step::Call(count) => {
                    let name = renaming.map_or(token.text(), |renaming| renaming.apply(token.text()));
                    self.call(name, &stack.split_off(stack.len() - count), token)?
                }
                Step::Choose => {
                    let (otherwise, then) = (pop(&mut stack), pop(&mut stack));
                    self.choose([pop(&mut stack), then, otherwise], token)?
                }
            };
            stack.push(term);
        }
        Ok(pop(&mut stack))
    }

    fn require_operand(&mut self, term: TermId, wanted: Type, operator: &Token) -> Result<TermId> {
        self.require(term, wanted, format_args!("an operand of `{}`", operator.text()), operator)
    }

    pub fn unary(&mut self, operator: Unary, operand: TermId, place: &Token) -> Result<TermId> {
        let (wanted, kind) = match operator {
            Unary::Not => (Type::Bool, Type::Bool),
            Unary::Floor | Unary::Ceil | Unary::Round => (Type::Double, Type::Int),
            _ => (Type::Double, self.terms[operand].kind),
        };
        let operand = self.require_operand(operand, wanted, place)?;
        self.terms.add(Operation::Unary(operator, operand), kind, place)
    }

    pub fn binary(&mut self, operator: Binary, [a, b]: [TermId; 2], place: &Token) -> Result<TermId> {
        let wider = self.terms[a].kind.max(self.terms[b].kind);
        let (wanted, kind) = match operator {
            Binary::Implies | Binary::Iff | Binary::Or | Binary::And => (Type::Bool, Type::Bool),
            Binary::Equal | Binary::Unequal if self.terms[a].kind == Type::Bool => (Type::Bool, Type::Bool),
            _ if operator.is_comparison() => (Type::Double, Type::Bool),
            Binary::Modulo => (Type::Int, Type::Int),
            Binary::Divide => (Type::Double, wider.max(Type::Quotient)),
            Binary::Log => (Type::Double, Type::Double),
            _ => (Type::Double, wider),
        };
        let operator =
            if (operator, kind) == (Binary::Power, Type::Int) { Binary::IntegerPower } else { operator };
        let operands = [self.require_operand(a, wanted, place)?, self.require_operand(b, wanted, place)?];
        self.terms.add(Operation::Binary(operator, operands), kind, place)
    }

    fn call(&mut self, name: &str, arguments: &[TermId], place: &Token) -> Result<TermId> {
        match function(name, arguments.len(), place)? {
            Step::Binary(operator) => {
                let first = self.require_operand(arguments[0], Type::Double, place)?;
                arguments[1..].iter().try_fold(first, |a, &b| self.binary(operator, [a, b], place))
            }
            Step::Unary(operator) => self.unary(operator, arguments[0], place),
            _ => Ok(arguments[0]),
        }
    }

    pub fn choose(&mut self, [condition, then, otherwise]: [TermId; 3], place: &Token) -> Result<TermId> {
        self.require(condition, Type::Bool, "the condition of `?`", place)?;
        let branches = if self.terms[then].kind == Type::Bool { Type::Bool } else { Type::Double };
        self.require(otherwise, branches, "like the first branch of `?`, the second", place)?;
        let kind = self.terms[then].kind.max(self.terms[otherwise].kind);
        self.terms.add(Operation::Choose([condition, then, otherwise]), kind, place)
    }

    fn operand(&mut self, token: &Token, renaming: Option<&Renaming>) -> Result<TermId> {
        match (token.kind, token.text()) {
            (Kind::Number, text) => {
                let value =
                    (text.len() <= limits::DIGITS).then(|| parse_decimal(text, limits::DIGITS as u32).ok());
                let value = value.flatten().ok_or_else(|| {
                    token.error(format!("the length or exponent of a number is above {}", limits::DIGITS))
                })?;
                let kind = if text.contains(['.', 'e', 'E']) { Type::Double } else { Type::Int };
                self.terms.add_constant(value, kind, token)
            }
            (Kind::Label, _) => self.label(token),
            (_, text @ ("true" | "false")) => {
                self.terms.add_constant(u8::from(text == "true"), Type::Bool, token)
            }
            _ => self.name(token, renaming),
        }
    }

    pub fn input(&mut self, input: Input, kind: Type, place: &Token) -> Result<TermId> {
        self.inputs.push(input);
        self.terms.add(Operation::Input(self.inputs.len() - 1), kind, place)
    }

    fn label(&mut self, token: &Token) -> Result<TermId> {
        if self.mode != Mode::Property {
            return Err(token.error("a label can be used only in a state formula of a property"));
        }
        let labels = &self.scope.labels;
        self.once(token.text(), false, token, |this| match labels.get(token.name()) {
            Some(Label::Stored) => this.input(Input::Label(token.name().into()), Type::Bool, token),
            Some(Label::Defined(expression)) => this.resolve(expression, None),
            None => {
                let mut known: Vec<_> = labels.keys().map(|name| format!("{name:?}")).collect();
                known.sort();
                let known = shortened(&known.join(", "));
                Err(token.error(format!("unknown label {}; the model has {known}", shortened(token.text()))))
            }
        })
    }

    fn name(&mut self, token: &Token, renaming: Option<&Renaming>) -> Result<TermId> {
        let name = renaming.map_or(token.text(), |renaming| renaming.apply(token.text()));
        let error = |complaint: &str| token.error(format!("`{}` {complaint}", shortened(name)));
        let meaning = self.scope.names.get(name).ok_or_else(|| error("is not declared"))?;
        // A renaming reaches into the body of a formula, unless it replaces the formula itself.
        let renaming = renaming.filter(|_| matches!(meaning, Meaning::Formula(_)) && name == token.text());
        self.once(name, renaming.is_some(), token, |this| match meaning {
            Meaning::Missing => Err(error(&format!("has no value; give --const {}=...", shortened(name)))),
            Meaning::Variable(_) if this.mode == Mode::Constant => {
                Err(error("is a variable, but a constant value is needed here"))
            }
            &Meaning::Variable(index) => {
                this.terms.add(Operation::Variable(index), this.scope.variables[index].kind, token)
            }
            Meaning::Formula(body) => this.resolve(body, renaming),
            Meaning::Constant(kind, value) => {
                let term = this.resolve(value, None)?;
                let (kind, role) =
                    (kind.unwrap_or(this.terms[term].kind), format!("the constant `{}`", shortened(name)));
                let term = this.require(term, kind, &role, &value.start)?;
                match this.terms.constant(term).cloned() {
                    Some(number) => this.terms.add_constant(number, kind, token),
                    None => this.number(term, &role, &value.start).map(|_| term),
                }
            }
        })
    }

    /// The term of a definition, which `resolve` makes on its first use.
    fn once(
        &mut self,
        name: &str,
        is_renamed: bool,
        place: &Token,
        resolve: impl FnOnce(&mut Self) -> Result<TermId>,
    ) -> Result<TermId> {
        let error = |complaint: &str| place.error(format!("`{}` {complaint}", shortened(name)));
        let table = usize::from(is_renamed);
        if let Some(known) = self.known[table].get(name) {
            return known.ok_or_else(|| error("is defined in terms of itself"));
        }
        if self.depth == limits::REFERENCES {
            return Err(error(&format!("is more than {} definitions deep", limits::REFERENCES)));
        }
        self.known[table].insert(name.into(), None);
        self.depth += 1;
        let term = with_stack(|| resolve(self));
        self.depth -= 1;
        match term {
            Ok(term) => self.known[table].insert(name.into(), Some(term)),
            Err(_) => self.known[table].remove(name),
        };
        term
    }
}
