//! The names of a model, and the meaning that they give to a property.

use std::collections::HashMap;

use rug::Rational;
use spinney_core::source::Source;
use spinney_core::{Manager, Result};

use super::declarations::{Definition, definitions};
use super::evaluator::{Evaluator, Mode};
use super::expression::Expression;
use super::fault::shown;
use super::lexer::Token;
use super::parser::Parser;
use super::property::{Bound, Path, Property};
use super::term::Type;
use super::variable::Variable;
use crate::chain::{Chain, Exact};
use crate::query::Query;

pub(super) enum Meaning {
    /// A constant that no file declares has the type of its value.
    Constant(Option<Type>, Expression),
    Formula(Expression),
    /// An index into the scope's variables.
    Variable(usize),
}

pub(super) enum Label {
    Defined(Expression),
    Set(Exact),
}

pub(crate) struct Scope {
    pub(super) manager: Manager<Rational>,
    pub(super) names: HashMap<String, Meaning>,
    pub(super) labels: HashMap<String, Label>,
    pub(super) variables: Vec<Variable>,
}

impl Scope {
    pub(super) fn new(manager: &Manager<Rational>) -> Self {
        Self {
            manager: manager.clone(),
            names: HashMap::new(),
            labels: HashMap::new(),
            variables: Vec::new(),
        }
    }

    /// The scope of a chain that has no variables.
    pub fn of_labels(chain: &Chain, labels: Vec<(String, Exact)>, constants: &[Definition]) -> Result<Self> {
        let mut scope = Self::new(chain.matrix.manager());
        scope.labels.insert("init".into(), Label::Set(chain.initial.clone()));
        scope.labels.extend(labels.into_iter().map(|(name, states)| (name, Label::Set(states))));
        for (name, value) in definitions(constants)? {
            scope.declare(name.text(), &name, Meaning::Constant(None, value))?;
        }
        Ok(scope)
    }

    pub(super) fn declare(&mut self, name: &str, place: &Token, meaning: Meaning) -> Result<()> {
        match self.names.insert(name.into(), meaning) {
            Some(_) => Err(place.error(format!("`{}` is declared twice", super::lexer::shortened(name)))),
            None => Ok(()),
        }
    }

    /// The number of bits that spell the variables.
    pub(super) fn bits(&self) -> u32 {
        self.variables.last().map_or(0, |variable| variable.bits.end)
    }

    pub fn states_where(&self, text: &str, chain: &Chain) -> Result<Exact> {
        let mut parser = Parser::new(&Source::from_text("expression", text), None)?;
        let expression = parser.expression()?;
        parser.end()?;
        self.states(&expression, chain)
    }

    pub fn query(&self, property: &Property, chain: &Chain) -> Result<Query> {
        let states = |expression| self.states(expression, chain);
        let steps = |bound: &Option<Bound>| bound.as_ref().map(|bound| self.steps(bound)).transpose();
        Ok(match &property.0 {
            Path::Next { goal } => Query::Next { goal: states(goal)? },
            Path::Until { hold, bound, goal } => Query::Until {
                hold: hold.as_ref().map_or_else(|| Ok(self.manager.one()), states)?,
                steps: steps(bound)?,
                goal: states(goal)?,
            },
            Path::Globally { bound, hold } => Query::Globally { steps: steps(bound)?, hold: states(hold)? },
        })
    }

    fn states(&self, expression: &Expression, chain: &Chain) -> Result<Exact> {
        let term = Evaluator::new(self, Mode::Property).typed(expression, Type::Bool, "a state formula")?;
        term.faults.refuse_in(&chain.reachable, &self.variables, chain.variables)?;
        term.low.and(&chain.reachable)
    }

    fn steps(&self, bound: &Bound) -> Result<u64> {
        let value = Evaluator::new(self, Mode::Constant).constant(&bound.steps, Type::Int, "a step bound")?;
        let least = u8::from(bound.is_strict);
        (value.clone() - least).to_u64().ok_or_else(|| {
            let value = shown(&value.into());
            bound.steps.start.error(format!("the step bound {value} is not between {least} and 2^64 - 1"))
        })
    }
}
