//! One step of a model, over the states that move: x ↦ the best over the rows of constant + Σ probability · x.
//!
//! A CTMC is uniformised. It then takes λ steps on average in the time t, and a rate r becomes the probability r·t/λ.
//! The rest of each row is a self-loop.

use spinney_core::{Lease, Result};

use super::arithmetic::{Arithmetic, dot, greatest};
use super::real::Real;
use super::vector::Vector;
use super::{RowRewards, Sparse};
use crate::check::{Attempt, Failure};
use crate::sparse::pattern::NONE;
use crate::sparse::{Pattern, Set, members};
use crate::terms::Number;

/// λ exceeds the fastest state by this factor, which leaves every self-loop a probability above 1/64.
const HEADROOM: f64 = 1.02;
/// States are sorted by their number of entries within runs of this many, which keeps neighbours near one another.
const RUN: usize = 1 << 12;

pub(super) struct Step<T> {
    /// The state of the graph at each position.
    pub states: Vec<u32>,
    pub pattern: Pattern,
    pub probabilities: Vec<T>,
    /// The end of each run of rows that have the same number of entries.
    run_ends: Vec<usize>,
    /// For each row, its reward plus what it gets from the states that do not move.
    pub constants: Vec<T>,
    /// Whether some row leads to a state that does not move.
    pub has_exits: bool,
    pub greatest_reward: T,
    /// The most roundings that one step takes.
    pub roundings: f64,
    /// λ, for a CTMC.
    pub mean: Option<f64>,
    _memory: Lease,
}

impl<T: Real> Step<T> {
    /// The states that do not move keep their upper bounds in `vector`.
    pub fn new(
        solver: &mut Sparse<T>,
        vector: &Vector<T>,
        moving: &Set,
        time: Option<&Number>,
        rewards: Option<&RowRewards<T>>,
    ) -> Attempt<Self> {
        let graph = &solver.graph.pattern;
        let mut states: Vec<_> = members(moving).map(|state| state as u32).collect();
        let (entries, rows) = states.iter().fold((0, 0), |(entries, rows), &state| {
            (entries + graph.state_entries(state as usize).len() + 1, rows + graph.rows(state as usize).len())
        });
        let memory = solver
            .arithmetic
            .reserve(entries + rows + 3 * states.len(), entries + rows + 2 * states.len() + moving.len())?;
        let uniformised = time.map(|time| Uniformised::new(solver, &states, time)).transpose()?;
        let is_kept =
            |state: u32, target: u32| moving[target as usize] && (time.is_none() || target != state);
        for run in states.chunks_mut(RUN) {
            run.sort_by_cached_key(|&state| {
                graph.columns[graph.state_entries(state as usize)]
                    .iter()
                    .filter(|&&target| is_kept(state, target))
                    .count()
            });
        }
        let mut positions = vec![NONE; moving.len()];
        states.iter().zip(0..).for_each(|(&state, position)| positions[state as usize] = position);

        let weights = uniformised.as_ref().map_or(&solver.weights, |uniformised| &uniformised.probabilities);
        let (mut pattern, mut probabilities, mut constants) =
            (Pattern::default(), Vec::with_capacity(entries), Vec::with_capacity(rows));
        let (mut has_exits, mut greatest_reward) = (false, T::zero());
        for &state in &states {
            for row in graph.rows(state as usize) {
                let mut constant = rewards.map_or_else(T::zero, |rewards| rewards.get(row).clone());
                if let Some(uniformised) = &uniformised {
                    constant = constant.times(&uniformised.step_time);
                    pattern.columns.push(positions[state as usize]);
                    probabilities.push(uniformised.self_loop(solver, state, row));
                }
                greatest_reward = greatest_reward.greater(&constant);
                for (entry, &target) in graph.entries(row).zip(graph.targets(row)) {
                    let probability = &weights[solver.graph.weights.indices[entry] as usize];
                    if is_kept(state, target) {
                        pattern.columns.push(positions[target as usize]);
                        probabilities.push(probability.clone());
                    } else if target != state {
                        (constant, has_exits) =
                            (constant.plus(&probability.times(&vector.bounds[target as usize][1])), true);
                    }
                }
                constants.push(constant);
                pattern.end_row();
            }
            pattern.end_state();
        }
        let roundings = graph.longest_row() as f64
            + uniformised.as_ref().map_or(2.0, |uniformised| uniformised.roundings);
        let run_ends = (1..=rows)
            .filter(|&end| end == rows || pattern.entries(end).len() != pattern.entries(end - 1).len())
            .collect();
        let mean = uniformised.map(|uniformised| uniformised.mean);
        Ok(Self {
            states,
            pattern,
            probabilities,
            run_ends,
            constants,
            has_exits,
            greatest_reward,
            roundings,
            mean,
            _memory: memory,
        })
    }

    pub fn apply(&self, x: &[T], results: &mut [T], arithmetic: &Arithmetic<T>) -> Result<()> {
        let pattern = &self.pattern;
        arithmetic.fill(results, self.probabilities.len(), |mut first: usize, mut results| {
            if pattern.has_choices() {
                let value = |row: usize| {
                    self.constants[row].plus(&dot(
                        &self.probabilities[pattern.entries(row)],
                        pattern.targets(row),
                        x,
                    ))
                };
                for (result, rows) in results.iter_mut().zip((first..).map(|position| pattern.rows(position)))
                {
                    *result = arithmetic.raised(
                        rows.clone()
                            .skip(1)
                            .fold(value(rows.start), |best, row| arithmetic.best(best, &value(row))),
                    );
                }
                return;
            }
            for &end in &self.run_ends[self.run_ends.partition_point(|&end| end <= first)..] {
                let Some(run) =
                    results.split_off_mut(..results.len().min(end - first)).filter(|run| !run.is_empty())
                else {
                    break;
                };
                // The compiler unrolls the sums whose length it knows.
                match pattern.entries(first).len() {
                    0 => run
                        .iter_mut()
                        .zip(&self.constants[first..])
                        .for_each(|(result, constant)| *result = arithmetic.raised(constant.clone())),
                    1 => self.apply_run(1, first, x, run, arithmetic),
                    2 => self.apply_run(2, first, x, run, arithmetic),
                    3 => self.apply_run(3, first, x, run, arithmetic),
                    4 => self.apply_run(4, first, x, run, arithmetic),
                    5 => self.apply_run(5, first, x, run, arithmetic),
                    6 => self.apply_run(6, first, x, run, arithmetic),
                    7 => self.apply_run(7, first, x, run, arithmetic),
                    length => self.apply_run(length, first, x, run, arithmetic),
                }
                first += run.len();
            }
        })
    }

    /// Applies the rows from `first` on, which all have `length` entries.
    #[inline(always)]
    fn apply_run(&self, length: usize, first: usize, x: &[T], results: &mut [T], arithmetic: &Arithmetic<T>) {
        let start = self.pattern.entries(first).start;
        let rows = self.probabilities[start..]
            .chunks_exact(length)
            .zip(self.pattern.columns[start..].chunks_exact(length));
        for ((result, constant), (probabilities, columns)) in
            results.iter_mut().zip(&self.constants[first..]).zip(rows)
        {
            *result = arithmetic.raised(constant.plus(&dot(probabilities, columns, x)));
        }
    }
}

struct Uniformised<T: Real> {
    mean: f64,
    /// t/λ
    step_time: T,
    /// The graph's table of rates, as probabilities.
    probabilities: Vec<T>,
    /// The same with more bits, since a self-loop is a difference.
    wide: Vec<T::Wide>,
    wide_one: T::Wide,
    /// The roundings of a probability and of its use, apart from the sum over a row.
    roundings: f64,
}

impl<T: Real> Uniformised<T> {
    fn new(solver: &mut Sparse<T>, states: &[u32], time: &Number) -> Attempt<Self> {
        let (graph, times) = (solver.graph, std::slice::from_ref(time));
        let rounded_time = solver
            .arithmetic
            .rounded(times)
            .filter(|_| !solver.arithmetic.is_exact())
            .ok_or(Failure::Imprecise)?
            .remove(0);
        let exit_rate = |&state: &u32| {
            let entries = graph
                .pattern
                .state_entries(state as usize)
                .filter(|&entry| graph.pattern.columns[entry] != state);
            entries.fold(T::zero(), |sum, entry| sum.plus(solver.weight(entry)))
        };
        let mean =
            (greatest(&states.iter().map(exit_rate).collect::<Vec<_>>()).times(&rounded_time).to_f64()
                * HEADROOM)
                .max(0.0625);
        if mean > 1e280 {
            return Err(spinney_core::Error::Accuracy(
                "the time bound times the fastest rate is beyond the limit of 1e280".into(),
            )
            .into());
        }
        let Arithmetic { effort, resources, direction, bits, unit, .. } = solver.arithmetic;
        let mut wide = Arithmetic::<T::Wide>::new(effort, resources, direction, bits + 64);
        let (rates, time) =
            wide.rounded(&graph.weights.table).zip(wide.rounded(times)).ok_or(Failure::Imprecise)?;
        let step_time = time[0].over(&wide.one.scaled(mean));
        let probabilities: Vec<_> = rates.iter().map(|rate| rate.times(&step_time)).collect();
        // A self-loop has the absolute error of a sum over its row, which is at most 64 times that as a relative one.
        let cancellation = 64.0 * (graph.pattern.longest_row() as f64 + 6.0) * (wide.unit / unit).to_f64();
        Ok(Self {
            mean,
            step_time: T::narrowed(&step_time, bits),
            probabilities: probabilities.iter().map(|probability| T::narrowed(probability, bits)).collect(),
            wide: probabilities,
            wide_one: wide.one,
            roundings: 5.0 + cancellation,
        })
    }

    fn self_loop(&self, solver: &Sparse<T>, state: u32, row: usize) -> T {
        let graph = solver.graph;
        let entries = graph.pattern.entries(row).filter(|&entry| graph.pattern.columns[entry] != state);
        let rest = entries.fold(self.wide_one.clone(), |rest, entry| {
            rest.minus(&self.wide[graph.weights.indices[entry] as usize])
        });
        T::narrowed(&rest, solver.arithmetic.bits)
    }
}
