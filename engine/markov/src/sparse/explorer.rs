//! Lists the reachable states of a model in the PRISM language, breadth first.

use std::collections::HashMap;
use std::sync::Arc;

use spinney_core::{Lease, Result};

use super::generator::{Batch, Generator};
use super::initial::InitialStates;
use super::numbers::Collector;
use super::pattern::Pattern;
use super::states::{Field, Numbering};
use super::{Graph, Set};
use crate::system::{Repairs, System};

/// Targets are numbered once there are this many, or when no other state is waiting.
const BATCH: usize = 1 << 10;
/// The limit on transitions, which leaves room for one more batch in 32 bits.
const MAX_TRANSITIONS: usize = u32::MAX as usize - (1 << 26);

/// An exploration that can be paused, so that the symbolic engine may have a try.
pub(crate) struct Explorer<'a> {
    system: &'a Arc<System>,
    fields: &'a [Field],
    initial: InitialStates<'a>,
    initial_count: usize,
    generator: Generator<'a>,
    numbering: Numbering,
    pattern: Pattern,
    weights: Collector,
    /// The action of each transition, if some reward depends on it.
    actions: Option<Vec<u32>>,
    deadlocks: Vec<u32>,
    /// The boxes of initial states and the transitions so far.
    work: usize,
    memory: Lease,
}

impl<'a> Explorer<'a> {
    /// `layout` is that of the system's variables.
    pub fn new(system: &'a Arc<System>, (fields, width): &'a (Vec<Field>, usize)) -> Result<Self> {
        let resources = system.terms.resources();
        Ok(Self {
            system,
            fields,
            initial: InitialStates::new(system, fields),
            initial_count: 0,
            generator: Generator::new(system, fields)?,
            numbering: Numbering::new(*width, resources.lease()),
            pattern: Pattern::default(),
            weights: Collector::default(),
            actions: system
                .rewards
                .iter()
                .flatten()
                .any(|rewards| !rewards.actions.is_empty())
                .then(Vec::new),
            deadlocks: Vec::new(),
            work: 0,
            memory: resources.lease(),
        })
    }

    /// The share of the states found that have not been expanded. It stays large while their number grows exponentially.
    pub fn waiting_share(&self) -> f64 {
        1.0 - self.pattern.states() as f64 / self.numbering.len().max(1) as f64
    }

    /// The memory that the graph takes so far.
    pub fn bytes(&self) -> usize {
        self.memory.bytes()
    }

    /// Goes on until there are about `limit` transitions. It returns whether the exploration is complete.
    pub fn run(&mut self, limit: usize) -> Result<bool> {
        let (width, mut batch) = (self.numbering.states.width, Batch::default());
        while !self.initial.is_done() || self.pattern.states() < self.numbering.len() {
            if self.work >= limit {
                return Ok(false);
            } else if self.initial.is_done() {
                self.expand(&mut batch)?;
            } else {
                self.numbering.number_all(&self.initial.more(16 * BATCH, width)?, &mut Vec::new())?;
                self.initial_count = self.numbering.len();
                self.work += if self.initial.is_done() { 0 } else { 64 * BATCH };
            }
            self.account()?;
        }
        Ok(true)
    }

    /// Expands states until a batch of transitions has been added, or no state is left.
    fn expand(&mut self, batch: &mut Batch) -> Result<()> {
        let end = self.work + BATCH;
        while self.work < end && self.pattern.states() < self.numbering.len() {
            while batch.weights.len() < BATCH && self.pattern.states() < self.numbering.len() {
                let state = self.pattern.states();
                if !self.generator.expand(self.numbering.states.get(state), batch)? {
                    self.deadlocks.push(state as u32);
                }
                batch.ends.iter().for_each(|end| self.pattern.end_row_at(self.pattern.columns.len() + end));
                self.pattern.end_state();
            }
            self.work += batch.weights.len();
            self.numbering.number_all(&batch.targets, &mut self.pattern.columns)?;
            batch.weights.drain(..).for_each(|weight| self.weights.push(weight));
            if let Some(actions) = &mut self.actions {
                actions.extend(&batch.actions);
            }
            batch.targets.clear();
            batch.actions.clear();
        }
        Ok(())
    }

    fn account(&self) -> Result<()> {
        self.generator.values.check()?;
        let transitions = self.pattern.columns.len();
        if transitions + self.numbering.len() > MAX_TRANSITIONS {
            return Err(self.system.terms.resources().memory_limit());
        }
        let indices = transitions * (1 + usize::from(self.actions.is_some())) + self.deadlocks.len();
        let bytes =
            self.pattern.bytes() + indices * size_of::<u32>() + size_of_val(&self.numbering.states.words[..]);
        self.memory.grow(bytes - self.memory.bytes())
    }

    /// The graph of a complete exploration.
    pub fn finish(self) -> Result<(Graph, Repairs)> {
        let Self { system, generator: Generator { values, mut repairs, .. }, pattern, memory, .. } = self;
        let (resources, count) = (system.terms.resources(), pattern.states());
        system.require_initial_state(self.initial_count > 0)?;
        if let Some(fault) = self.weights.fault(&values) {
            values.check()?;
            return Err(fault.error(&system.terms, &system.variables, ""));
        }
        let initial: Set = (0..count).map(|state| state < self.initial_count).collect();
        let mut deadlocks = vec![false; count];
        self.deadlocks.iter().for_each(|&state| deadlocks[state as usize] = true);
        memory.grow(3 * count)?;
        let graph = Graph {
            kind: system.kind,
            weights: self.weights.finish(&values, &memory)?,
            actions: self.actions.unwrap_or_default(),
            states: self.numbering.states,
            fields: self.fields.to_vec(),
            system: Some(Arc::clone(system)),
            all: vec![true; count],
            labels: HashMap::from([("init".into(), initial), ("deadlock".into(), deadlocks)]),
            resources: resources.clone(),
            pattern,
            memory,
        };
        let first = graph.least(self.deadlocks.iter().map(|&state| state as usize));
        repairs.deadlocks = first.map(|state| (self.deadlocks.len().into(), graph.describe(state)));
        Ok((graph, repairs))
    }
}
