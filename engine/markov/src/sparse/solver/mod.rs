//! Encloses the values of queries on a graph. `docs/markov-bounds.md` derives each bound.
//!
//! `limit.rs` takes the unbounded queries apart into strongly connected components. Fast methods with no guarantee
//! (`optimal.rs`, `linear.rs`) estimate the solution of each, and a check that needs only the model then proves a bound
//! (`equations.rs`, `gain.rs`). `transient.rs` follows the bounded queries step by step.

mod arithmetic;
mod equations;
mod factors;
mod gain;
mod limit;
mod linear;
mod optimal;
mod pair;
mod poisson;
mod real;
mod squaring;
mod step;
mod transient;
mod vector;

use arithmetic::Arithmetic;
use limit::{Limit, Stay};
use real::{Fraction, Real};
use rug::Float;
use spinney_core::{Lease, Result};
use vector::{Solved, Vector};

use super::{Column, Graph, Numbers, Set};
use crate::check::{Attempt, Earning, Failure, PAIR_BITS, Report, Solution, Solver, Space, Task};
use crate::query::{Duration, Rewards};

/// Fractions are tried only on graphs with at most this many transitions.
const MAX_EXACT_ENTRIES: usize = 1 << 22;

pub(super) fn solve(graph: &Graph, task: &Task<Set>) -> Attempt<Box<dyn Solution<Set, Column>>> {
    match task.effort.bits {
        _ if task.effort.is_exact && graph.pattern.columns.len() > MAX_EXACT_ENTRIES => {
            Err(Failure::Imprecise)
        }
        _ if task.effort.is_exact => solve_in::<Fraction>(graph, task),
        ..=f64::MANTISSA_DIGITS => solve_in::<f64>(graph, task),
        bits if bits <= PAIR_BITS => solve_in::<pair::Pair>(graph, task),
        _ => solve_in::<Float>(graph, task),
    }
}

fn solve_in<T: Real>(graph: &Graph, task: &Task<Set>) -> Attempt<Box<dyn Solution<Set, Column>>> {
    let (bits, resources) = (task.effort.bits, &graph.resources);
    let mut arithmetic = Arithmetic::<T>::new(task.effort, resources, task.direction, bits);
    let memory = arithmetic.reserve(graph.weights.table.len(), 0)?;
    let weights = arithmetic.rounded(&graph.weights.table).ok_or(Failure::Imprecise)?;
    let (is_qualitative, report) = (task.is_qualitative, Report::default());
    let mut solver = Sparse { graph, arithmetic, weights, is_qualitative, report, memory };
    let vector = solver.answer(graph, task)?;
    Ok(Box::new(Solved { vector, bits, report: solver.report, resources: resources.clone() }))
}

struct Sparse<'a, T> {
    graph: &'a Graph,
    arithmetic: Arithmetic<'a, T>,
    /// The graph's table of weights, rounded.
    weights: Vec<T>,
    is_qualitative: bool,
    report: Report,
    memory: Lease,
}

/// The reward of each row of the graph.
struct RowRewards<T> {
    table: Vec<T>,
    indices: Vec<u32>,
}

impl<T> RowRewards<T> {
    #[inline]
    fn get(&self, row: usize) -> &T {
        &self.table[self.indices[row] as usize]
    }
}

impl<T: Real> Sparse<'_, T> {
    #[inline]
    fn weight(&self, entry: usize) -> &T {
        &self.weights[self.graph.weights.indices[entry] as usize]
    }

    fn vector(&self, bounds: impl FnMut(usize) -> [T; 2]) -> Result<Vector<T>> {
        let states = self.graph.pattern.states();
        let memory = self.arithmetic.reserve(2 * states, 0)?;
        Ok(Vector { bounds: (0..states).map(bounds).collect(), infinite: Set::new(), _memory: memory })
    }

    fn constant(&self, truth: bool) -> [T; 2] {
        [self.arithmetic.truth(truth), self.arithmetic.truth(truth)]
    }

    fn rounded(&mut self, Numbers { table, indices }: Numbers) -> Attempt<RowRewards<T>> {
        self.memory.grow(self.arithmetic.bytes(table.len(), 0))?;
        Ok(RowRewards { table: self.arithmetic.rounded(&table).ok_or(Failure::Imprecise)?, indices })
    }

    fn rewards(&mut self, rewards: Rewards, has_actions: bool) -> Attempt<RowRewards<T>> {
        self.rounded(self.graph.rewards(rewards, has_actions, &self.memory)?)
    }

    /// Encloses one of the model's numbers.
    fn enclosed(&self, value: &T) -> [T; 2] {
        let slack = self.arithmetic.slack(1.0);
        [self.arithmetic.down(value, &slack), self.arithmetic.up(value, &slack)]
    }

    /// The states where [`Solver::absorption`] is above 0.
    fn may_absorb(&self, moving: &Set, target: &Set, staying: bool, wanted: &Set) -> Attempt<Set> {
        let start = self.vector(|state| self.constant(target[state]))?;
        Ok(Limit::new(self, start, None, Stay::Worth(staying), true)?.solve(moving, wanted)?.support())
    }

    fn gains(&self, rewards: &RowRewards<T>, wanted: &Set, is_qualitative: bool) -> Attempt<Vector<T>> {
        let start = self.vector(|_| self.constant(false))?;
        Limit::new(self, start, None, Stay::Gain(rewards), is_qualitative)?.solve(&self.graph.all, wanted)
    }
}

impl<T: Real> Solver for Sparse<'_, T> {
    type Space = Graph;
    type Vector = Vector<T>;

    fn indicator(&mut self, set: &Set) -> Attempt<Vector<T>> {
        Ok(self.vector(|state| self.constant(set[state]))?)
    }

    fn state_rewards(&mut self, rewards: Rewards) -> Attempt<Vector<T>> {
        let rewards = self.rewards(rewards, false)?;
        Ok(self.vector(|state| self.enclosed(rewards.get(self.graph.pattern.rows(state).start)))?)
    }

    fn masked(&mut self, mut vector: Vector<T>, kept: &Set, others: bool) -> Attempt<Vector<T>> {
        vector
            .bounds
            .iter_mut()
            .zip(kept)
            .filter(|(_, is_kept)| !**is_kept)
            .for_each(|(bounds, _)| *bounds = self.constant(others));
        Ok(vector)
    }

    fn next(&mut self, vector: Vector<T>) -> Attempt<Vector<T>> {
        let best = |state| {
            self.best(self.graph.pattern.rows(state).filter_map(|row| self.average(row, None, None, &vector)))
        };
        self.in_range(self.vector(best)?)
    }

    fn transient(
        &mut self,
        vector: Vector<T>,
        moving: &Set,
        duration: &Duration,
        rewards: Option<Rewards>,
        wanted: &Set,
    ) -> Attempt<Vector<T>> {
        let rewards = rewards.map(|rewards| self.rewards(rewards, true)).transpose()?;
        if duration.is_zero() {
            Ok(vector)
        } else {
            self.follow(vector, moving, duration, rewards.as_ref(), wanted)
        }
    }

    fn absorption(&mut self, moving: &Set, target: &Set, staying: bool, wanted: &Set) -> Attempt<Vector<T>> {
        let start = self.indicator(target)?;
        Limit::new(self, start, None, Stay::Worth(staying), self.is_qualitative)?.solve(moving, wanted)
    }

    fn expected(&mut self, rewards: Rewards, goal: Option<&Set>, wanted: &Set) -> Attempt<Vector<T>> {
        let (graph, rewards) = (self.graph, self.rewards(rewards, true)?);
        let open = goal.map_or_else(|| Ok(graph.all.clone()), |goal| graph.without(&graph.all, goal))?;
        let mut start = self.vector(|_| self.constant(false))?;
        // The total of a path is infinite exactly where its long-run average is above 0.
        let stay;
        (start.infinite, stay) = match goal {
            Some(_) => (self.may_absorb(&open, &open, true, wanted)?, Stay::Never),
            None => (self.gains(&rewards, wanted, true)?.support(), Stay::Worth(false)),
        };
        let moving = graph.without(&open, &start.infinite)?;
        if !start.infinite.contains(&true) {
            start.infinite.clear();
        }
        Limit::new(self, start, Some(&rewards), stay, self.is_qualitative)?.solve(&moving, wanted)
    }

    fn long_run(&mut self, earning: Earning<Set>, wanted: &Set) -> Attempt<Vector<T>> {
        let rewards = match earning {
            Earning::Presence(states) => self.rounded(self.graph.presence(states))?,
            Earning::Rewards(rewards) => self.rewards(rewards, true)?,
        };
        self.gains(&rewards, wanted, self.is_qualitative)
    }
}
