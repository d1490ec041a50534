//! The names and labels that a model declares.

use std::collections::HashMap;

use rug::Rational;
use spinney_core::{Manager, Result};

use super::constants::{Definition, definitions};
use super::expression::{Expression, Type};
use super::lexer::{Token, shortened};
use super::variable::Variable;
use crate::chain::{Chain, Exact};

pub(super) enum Meaning {
    /// The type is `None` for a constant given with a `.tra` file, which takes the type of its value.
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

    /// The scope of a chain from a `.tra` file, which has labels but no variables.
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
            Some(_) => Err(place.error(format!("`{}` is declared twice", shortened(name)))),
            None => Ok(()),
        }
    }

    /// The number of bits that encode the variables.
    pub(super) fn bits(&self) -> u32 {
        self.variables.last().map_or(0, |variable| variable.bits.end)
    }
}
