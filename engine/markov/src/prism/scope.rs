//! The names and labels that a model or a property file declares.

use std::collections::{HashMap, HashSet};

use spinney_core::Result;

use super::constants::{Definition, definitions};
use super::expression::Expression;
use super::lexer::{Token, shortened};
use super::program::Definitions;
use crate::Kind;
use crate::system::Variable;
use crate::terms::Type;

#[derive(Clone)]
pub(super) enum Meaning {
    /// The type is `None` for a constant that only the user gives, which takes the type of its value.
    Constant(Option<Type>, Expression),
    /// A constant of a property file that was given no value.
    Missing,
    Formula(Expression),
    /// An index into the scope's variables.
    Variable(usize),
}

#[derive(Clone)]
pub(super) enum Label {
    Defined(Expression),
    /// A set that the built model holds, such as that of its deadlocks.
    Stored,
}

/// What the user gives besides the model.
#[derive(Clone, Debug, Default)]
pub(crate) struct Given {
    pub constants: Vec<Definition>,
    /// The names that occur in the properties. The user may give these a value even if the model lacks them.
    pub wanted: HashSet<String>,
}

#[derive(Clone)]
pub(crate) struct Scope {
    pub(super) kind: Kind,
    pub(super) names: HashMap<String, Meaning>,
    pub(super) labels: HashMap<String, Label>,
    pub(super) variables: Vec<Variable>,
    /// The names of the reward structures.
    pub(super) rewards: Vec<Option<String>>,
}

impl Scope {
    pub(super) fn new(kind: Kind) -> Self {
        let labels = ["init", "deadlock"].map(|name| (name.into(), Label::Stored)).into();
        Self { kind, names: HashMap::new(), labels, variables: Vec::new(), rewards: Vec::new() }
    }

    /// The scope of a model from a `.tra` file, which has labels but no variables.
    pub fn of_labels<'a>(
        kind: Kind,
        labels: impl Iterator<Item = &'a String>,
        given: &Given,
    ) -> Result<Self> {
        let mut scope = Self::new(kind);
        scope.labels.extend(labels.map(|name| (name.clone(), Label::Stored)));
        for (name, value) in definitions(&given.constants)? {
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

    /// Adds the definitions of a file. A constant that it leaves open takes the value that the user gave.
    pub(super) fn define(&mut self, definitions: &Definitions) -> Result<()> {
        for constant in &definitions.constants {
            let name = &constant.name;
            let given = match self.names.get(name.text()) {
                Some(Meaning::Constant(None, value)) if constant.value.is_some() => {
                    return Err(value
                        .start
                        .error(format!("{} already has a value in its file", name.shown())));
                }
                Some(Meaning::Constant(None, value)) => Some(value.clone()),
                _ => None,
            };
            if given.is_some() {
                self.names.remove(name.text());
            }
            let value = given.or_else(|| constant.value.clone());
            let meaning =
                value.map_or(Meaning::Missing, |value| Meaning::Constant(Some(constant.kind), value));
            self.declare(name.text(), name, meaning)?;
        }
        for (name, body) in &definitions.formulas {
            self.declare(name.text(), name, Meaning::Formula(body.clone()))?;
        }
        for (name, body) in &definitions.labels {
            let complaint = match self.labels.insert(name.name().into(), Label::Defined(body.clone())) {
                None => continue,
                Some(_) if matches!(name.name(), "init" | "deadlock") => "is built in",
                Some(_) => "is declared twice",
            };
            return Err(name.error(format!("the label {} {complaint}", shortened(name.text()))));
        }
        Ok(())
    }
}
