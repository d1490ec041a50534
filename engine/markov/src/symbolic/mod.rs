//! The symbolic engine, which holds a DTMC as decision diagrams.
//!
//! `composition.rs` builds a [`Chain`] from a model in the PRISM language, and `listed.rs` from a list of transitions.
//! `graph.rs` analyses it, and `solver/` encloses the values of queries on it.

mod combine;
mod commands;
mod composition;
mod evaluator;
mod graph;
mod listed;
mod rewards;
mod solver;
mod variable;

use std::collections::HashMap;
use std::sync::Arc;

pub(crate) use composition::build;
use evaluator::{Evaluator, code, leaves, value};
use rug::{Integer, Rational};
pub(crate) use solver::distribution;
use spinney_core::{Diagram, Magnitude, Manager, Result};
use variable::Encoding;

use crate::check::{Attempt, Solution, Space, Task};
use crate::system::System;
use crate::terms::{TermId, Terms, Value, Values};

/// A diagram with rational leaves, in the chain's own manager. A set of states is such a diagram with leaves 0 and 1,
/// and a column has the words of [`Value`]s.
pub(crate) type Exact = Diagram<Rational>;

/// States are the assignments to `variables` variables, and sets of them are vectors.
pub(crate) struct Chain {
    pub variables: u32,
    /// The row of each reachable state is not negative and adds up to 1. Other rows are zero.
    pub matrix: Exact,
    pub reachable: Exact,
    labels: HashMap<String, Exact>,
    /// A bound on the relative error of the matrix's entries, which is zero unless the model has irrational
    /// probabilities. Since it is relative, an entry is zero exactly where the true probability is.
    uncertainty: Magnitude,
    system: Option<Arc<System>>,
    encodings: Vec<Encoding>,
    /// For each action, the number of ways to take it in each state.
    counts: Vec<Exact>,
}

impl Chain {
    fn manager(&self) -> &Manager<Rational> {
        self.matrix.manager()
    }

    /// The end of a message that names a state.
    fn describe(&self, state: &[bool]) -> String {
        match &self.system {
            Some(system) => variable::describe(system, &self.encodings, state),
            None => {
                format!(", in state {}", state.iter().fold(0, |number, &bit| 2 * number + u64::from(bit)))
            }
        }
    }
}

impl Space for Chain {
    type Set = Exact;
    type Column = Exact;

    fn all(&self) -> &Exact {
        &self.reachable
    }

    fn label(&self, name: &str) -> &Exact {
        &self.labels[name]
    }

    fn without(&self, set: &Exact, other: &Exact) -> Result<Exact> {
        set.and_not(other)
    }

    fn count(&self, set: &Exact) -> Result<Integer> {
        set.nonzero_count(self.variables)
    }

    fn first(&self, set: &Exact) -> Result<Option<(Exact, String)>> {
        let Some(state) = set.witness(self.variables)? else { return Ok(None) };
        let only = self.manager().cube(&(0..).zip(state.iter().copied()).collect::<Vec<_>>())?;
        Ok(Some((only, self.describe(&state))))
    }

    fn column(&self, set: &Exact, value: Value) -> Result<Exact> {
        Ok(set.times(&self.manager().constant(code(value))?.diagram)?.diagram)
    }

    fn evaluate(
        &self,
        terms: &Terms,
        root: TermId,
        inputs: &[(TermId, Exact)],
        _: &Exact,
        values: &mut Values,
    ) -> Result<Exact> {
        let mut evaluator = Evaluator::new(terms, &self.encodings, self.manager(), values);
        inputs.iter().try_for_each(|(term, column)| evaluator.define(*term, column.clone()))?;
        evaluator.column(root)
    }

    fn distinct(&self, column: &Exact, set: &Exact) -> Result<Vec<Value>> {
        Ok(leaves(column, set)?.iter().map(value).collect())
    }

    fn tally(&self, column: &Exact, set: &Exact) -> Result<Vec<(Value, Integer)>> {
        let count = |wanted| Ok((wanted, self.count(&self.select(column, set, |value| value == wanted)?)?));
        self.distinct(column, set)?.into_iter().map(count).collect()
    }

    fn select(&self, column: &Exact, set: &Exact, test: impl Fn(Value) -> bool + Sync) -> Result<Exact> {
        column.map_with(|leaf| Ok(u8::from(test(value(leaf))).into()))?.diagram.and(set)
    }

    fn solve(&self, task: &Task<Exact>) -> Attempt<Box<dyn Solution<Exact, Exact>>> {
        solver::solve(self, task)
    }
}
