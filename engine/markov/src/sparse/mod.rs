//! The sparse engine, which numbers the reachable states and lists their transitions.
//!
//! `explorer.rs` builds a [`Graph`] from a model in the PRISM language, `components.rs` analyses it, and `solver/` finds
//! and proves the values of queries on it.

mod components;
mod explorer;
mod generator;
mod guards;
mod initial;
mod machine;
mod numbers;
mod pattern;
mod rewards;
mod solver;
mod states;

use std::collections::HashMap;
use std::sync::Arc;

pub(crate) use explorer::Explorer;
use indexmap::IndexMap;
use machine::Machine;
pub(crate) use numbers::{Collector, Numbers};
pub(crate) use pattern::Pattern;
use rug::Integer;
use rustc_hash::FxBuildHasher;
use spinney_core::{Lease, Resources, Result};
pub(crate) use states::{Field, States};

use crate::Kind;
use crate::check::{Attempt, Solution, Space, Task};
use crate::system::System;
use crate::terms::{TermId, Terms, Value, Values};

/// The deadline and the cancel switch are checked once in this many states.
const CHECK_INTERVAL: usize = 1 << 12;

/// Whether each state is a member.
pub(crate) type Set = Vec<bool>;

/// The values of all states, with the memory that they take.
pub(crate) type Column = Arc<(Vec<Value>, Lease)>;

/// A model as a sparse matrix. Every state has a row, and every row has an entry.
pub(crate) struct Graph {
    pub kind: Kind,
    pub pattern: Pattern,
    /// The positive rate or probability of each entry. The probabilities of a row add up to exactly 1.
    pub weights: Numbers,
    /// The index of each entry's action. It is empty if no reward depends on that.
    pub actions: Vec<u32>,
    /// The variables of each state, or its number in a `.tra` file.
    pub states: States,
    pub fields: Vec<Field>,
    pub system: Option<Arc<System>>,
    pub all: Set,
    pub labels: HashMap<String, Set>,
    pub resources: Resources,
    pub memory: Lease,
}

pub(crate) fn members(set: &[bool]) -> impl DoubleEndedIterator<Item = usize> + Clone {
    set.iter().enumerate().filter_map(|(state, &is_in)| is_in.then_some(state))
}

/// The column that has `value(state)` for each state of `set`.
fn tabulate(set: &Set, resources: &Resources, mut value: impl FnMut(usize) -> Value) -> Result<Column> {
    let memory = resources.reserve(set.len() * size_of::<Value>())?;
    let mut column = Vec::with_capacity(set.len());
    for chunk in set.chunks(CHECK_INTERVAL) {
        resources.check()?;
        let states = chunk.iter().zip(column.len()..);
        column.extend(states.map(|(&is_in, state)| if is_in { value(state) } else { Value::ZERO }));
    }
    Ok(Arc::new((column, memory)))
}

impl Graph {
    fn least(&self, states: impl Iterator<Item = usize>) -> Option<usize> {
        states.min_by_key(|&state| self.states.get(state))
    }

    /// The end of a message that names a state.
    fn describe(&self, state: usize) -> String {
        let state = self.states.get(state);
        match &self.system {
            Some(system) => system.describe(self.fields.iter().map(|field| field.get(state).0)),
            None => format!(", in state {}", state[0]),
        }
    }
}

fn counts(column: &Column, set: &Set) -> IndexMap<Value, usize, FxBuildHasher> {
    let (mut counts, mut run) = (IndexMap::default(), (Value::ZERO, 0));
    for value in members(set).map(|state| column.0[state]) {
        if value != run.0 {
            *counts.entry(run.0).or_default() += run.1;
            run = (value, 0);
        }
        run.1 += 1;
    }
    *counts.entry(run.0).or_default() += run.1;
    counts.retain(|_, count| *count > 0);
    counts
}

impl Space for Graph {
    type Set = Set;
    type Column = Column;

    fn all(&self) -> &Set {
        &self.all
    }

    fn label(&self, name: &str) -> &Set {
        &self.labels[name]
    }

    fn without(&self, set: &Set, other: &Set) -> Result<Set> {
        Ok(set.iter().zip(other).map(|(a, b)| a & !b).collect())
    }

    fn count(&self, set: &Set) -> Result<Integer> {
        Ok(set.iter().filter(|&&is_in| is_in).count().into())
    }

    fn first(&self, set: &Set) -> Result<Option<(Set, String)>> {
        let only = |first| (0..set.len()).map(|state| state == first).collect();
        Ok(self.least(members(set)).map(|first| (only(first), self.describe(first))))
    }

    fn column(&self, set: &Set, value: Value) -> Result<Column> {
        tabulate(set, &self.resources, |_| value)
    }

    fn evaluate(
        &self,
        terms: &Terms,
        root: TermId,
        inputs: &[(TermId, Column)],
        set: &Set,
        values: &mut Values,
    ) -> Result<Column> {
        if let Some((_, column)) = inputs.iter().find(|(input, _)| *input == root) {
            return Ok(Arc::clone(column));
        }
        let mut machine = Machine::new(terms, &self.fields)?;
        let (program, result) = (machine.compile([root], values)?, machine.register(root));
        let inputs: Vec<_> =
            inputs.iter().map(|(term, column)| (machine.register(*term), &column.0)).collect();
        tabulate(set, &self.resources, |state| {
            inputs.iter().for_each(|&(register, column)| machine.registers[register] = column[state]);
            machine.run_in(self.states.get(state), &program, values);
            machine.registers[result]
        })
    }

    fn distinct(&self, column: &Column, set: &Set) -> Result<Vec<Value>> {
        Ok(counts(column, set).into_keys().collect())
    }

    fn tally(&self, column: &Column, set: &Set) -> Result<Vec<(Value, Integer)>> {
        Ok(counts(column, set).into_iter().map(|(value, count)| (value, count.into())).collect())
    }

    fn select(&self, column: &Column, set: &Set, test: impl Fn(Value) -> bool + Sync) -> Result<Set> {
        Ok(set.iter().zip(&column.0).map(|(&is_in, &value)| is_in && test(value)).collect())
    }

    fn solve(&self, task: &Task<Set>) -> Attempt<Box<dyn Solution<Set, Column>>> {
        solver::solve(self, task)
    }
}
