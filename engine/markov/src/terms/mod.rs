//! Expressions whose names are resolved and whose types are checked, and what their operators mean.
//!
//! The sparse and the symbolic engine evaluate the same [`Terms`], and both take the meaning of each operator
//! from [`Number`]. An error such as `mod(1,0)` is a value like any other, so it matters only where it is used.

mod fault;
mod functions;
mod number;
mod operators;
mod values;

use std::sync::Arc;

pub(crate) use fault::{Cause, Fault, shown};
pub(crate) use number::Number;
pub(crate) use operators::{Binary, Role, Type, Unary};
use rustc_hash::FxHashSet;
use spinney_core::{Lease, Resources, Result};
pub(crate) use values::{Value, Values};

use crate::prism::Token;

/// The index of a term. Operands have lower indices than the terms that use them.
pub(crate) type TermId = usize;

#[derive(Clone, Debug)]
pub(crate) enum Operation {
    Constant(Arc<Number>),
    /// The index of one of the model's variables.
    Variable(usize),
    /// A value that a property's checker computes for each state, such as that of a `P` operator.
    Input(usize),
    Unary(Unary, TermId),
    Binary(Binary, [TermId; 2]),
    /// `?:`
    Choose([TermId; 3]),
}

impl Operation {
    pub fn operands(&self) -> &[TermId] {
        match self {
            Self::Constant(_) | Self::Variable(_) | Self::Input(_) => &[],
            Self::Unary(_, operand) => std::slice::from_ref(operand),
            Self::Binary(_, operands) => operands,
            Self::Choose(operands) => operands,
        }
    }
}

pub(crate) struct Term {
    pub operation: Operation,
    pub kind: Type,
    pub place: Token,
}

/// An acyclic graph of terms, in which a formula is one term however often it is used.
pub(crate) struct Terms {
    list: Vec<Term>,
    resources: Resources,
    memory: Lease,
}

impl Terms {
    pub fn new(resources: &Resources) -> Self {
        Self { list: Vec::new(), resources: resources.clone(), memory: resources.lease() }
    }

    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn resources(&self) -> &Resources {
        &self.resources
    }

    /// Adds a term. If its operands are constants, it becomes one too.
    pub fn add(&mut self, operation: Operation, kind: Type, place: &Token) -> Result<TermId> {
        self.resources.check()?;
        let id = self.list.len();
        let folded = match &operation {
            Operation::Unary(operator, a) => self.constant(*a).map(|a| a.unary(*operator, id)),
            Operation::Binary(operator, [a, b]) => {
                self.constant(*a).zip(self.constant(*b)).map(|(a, b)| a.binary(*operator, b, id))
            }
            Operation::Choose([condition, then, otherwise]) => match self.constant(*condition) {
                Some(fault @ Number::Fault(_)) => Some(fault.clone()),
                Some(truth) => self.constant(if truth.is_zero() { *otherwise } else { *then }).cloned(),
                None => None,
            },
            _ => None,
        };
        let operation = folded.map_or(operation, |number| Operation::Constant(Arc::new(number)));
        let bytes = if let Operation::Constant(number) = &operation { number.bytes() } else { 0 };
        self.memory.grow(size_of::<Term>() + bytes)?;
        self.list.push(Term { operation, kind, place: place.clone() });
        Ok(id)
    }

    pub fn add_constant(&mut self, number: impl Into<Number>, kind: Type, place: &Token) -> Result<TermId> {
        self.add(Operation::Constant(Arc::new(number.into())), kind, place)
    }

    pub fn constant(&self, id: TermId) -> Option<&Number> {
        if let Operation::Constant(number) = &self[id].operation { Some(number) } else { None }
    }

    /// The terms that `roots` depend on, themselves included, in an order in which they can be evaluated.
    pub fn needed_by(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
        let (mut found, mut pending) = (FxHashSet::default(), Vec::from_iter(roots));
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(self[id].operation.operands());
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        found
    }
}

impl std::ops::Index<TermId> for Terms {
    type Output = Term;

    fn index(&self, id: TermId) -> &Term {
        &self.list[id]
    }
}
