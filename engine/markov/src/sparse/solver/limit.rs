//! Unbounded queries, one strongly connected component at a time.
//!
//! The value of a state is the best over its rows of (reward + Σ weight · value) / Σ weight. That holds for rates as
//! for probabilities, and a transition from a state to itself may be left out of both sums. An end component, where a
//! path can stay forever, is collapsed to one unknown with an extra row for staying. The equations then have exactly
//! one solution.

use spinney_core::Lease;

use super::equations::Equations;
use super::real::Real;
use super::vector::Vector;
use super::{RowRewards, Sparse, gain};
use crate::check::{Attempt, Failure};
use crate::query::Direction;
use crate::sparse::components::{Backward, each_component};
use crate::sparse::pattern::NONE;
use crate::sparse::{CHECK_INTERVAL, Set, members};

/// What it is worth to stay in an end component forever.
pub(super) enum Stay<'a, T> {
    /// 0 or 1, if no reward is earned there.
    Worth(bool),
    /// The best long-run average of these rewards.
    Gain(&'a RowRewards<T>),
    /// Staying is not an option.
    Never,
}

pub(super) struct Limit<'a, T> {
    solver: &'a Sparse<'a, T>,
    /// The values of the states that do not move, and of the components that are solved.
    vector: Vector<T>,
    /// The rewards that add up along a path.
    rewards: Option<&'a RowRewards<T>>,
    stay: Stay<'a, T>,
    is_qualitative: bool,
    /// The unknown of each state of the current component, and [`NONE`] for any other state.
    unknowns: Vec<u32>,
    _memory: Lease,
}

impl<T: Real> Sparse<'_, T> {
    /// Encloses (reward + Σ weight · value) / Σ weight over the entries of a row that do not lead to `skipped`. It is
    /// `None` if there are none, or one of them has an infinite value.
    #[inline]
    pub(super) fn average(
        &self,
        row: usize,
        skipped: Option<usize>,
        reward: Option<&T>,
        vector: &Vector<T>,
    ) -> Option<[T; 2]> {
        let (pattern, arithmetic) = (&self.graph.pattern, &self.arithmetic);
        let reward = reward.filter(|reward| !reward.is_zero());
        let mut low = reward.cloned().unwrap_or_else(T::zero);
        let (mut high, mut total, mut range) = (low.clone(), T::zero(), None::<[T; 2]>);
        for entry in pattern.entries(row) {
            let target = pattern.columns[entry] as usize;
            if vector.is_infinite(target) {
                return None;
            } else if Some(target) != skipped {
                let (weight, [least, most]) = (self.weight(entry), &vector.bounds[target]);
                (low, high, total) =
                    (low.plus(&weight.times(least)), high.plus(&weight.times(most)), total.plus(weight));
                range = Some(range.map_or_else(
                    || [least.clone(), most.clone()],
                    |[a, b]| [a.lesser(least), b.greater(most)],
                ));
            }
        }
        let ([least, most], slack) = (range?, arithmetic.slack((2 * pattern.entries(row).len() + 4) as f64));
        let (low, high) =
            (arithmetic.down(&low.over(&total), &slack), arithmetic.up(&high.over(&total), &slack));
        Some([low.greater(&least), if reward.is_some() { high } else { high.lesser(&most) }])
    }

    /// The best of the enclosures of a state's rows.
    #[inline]
    pub(super) fn best(&self, rows: impl Iterator<Item = [T; 2]>) -> [T; 2] {
        let best = rows.reduce(|[a, b], [c, d]| [self.arithmetic.best(a, &c), self.arithmetic.best(b, &d)]);
        best.expect("a state with a finite value has a row with one")
    }

    pub(super) fn in_range(&self, vector: Vector<T>) -> Attempt<Vector<T>> {
        let is_sound = vector.bounds.iter().flatten().all(|bound| self.arithmetic.is_in_range(bound));
        if is_sound { Ok(vector) } else { Err(Failure::Imprecise) }
    }
}

impl<'a, T: Real> Limit<'a, T> {
    pub fn new(
        solver: &'a Sparse<'a, T>,
        vector: Vector<T>,
        rewards: Option<&'a RowRewards<T>>,
        stay: Stay<'a, T>,
        is_qualitative: bool,
    ) -> Attempt<Self> {
        // The search for components takes up to five more indices for each state.
        let memory = solver.arithmetic.reserve(0, 6 * vector.bounds.len())?;
        Ok(Self { solver, vector, rewards, stay, is_qualitative, unknowns: Vec::new(), _memory: memory })
    }

    pub fn solve(mut self, moving: &Set, wanted: &Set) -> Attempt<Vector<T>> {
        let (solver, mut count) = (self.solver, 0);
        let pattern = &solver.graph.pattern;
        each_component(pattern, &pattern.columns, moving, members(wanted).rev(), |states| {
            count += 1;
            if count % CHECK_INTERVAL == 0 {
                solver.graph.resources.check()?;
            }
            let &mut [state] = states else { return self.component(states) };
            let state = state as usize;
            let value = |row| {
                solver
                    .average(row, Some(state), self.reward(row), &self.vector)
                    .or_else(|| self.looping(state, row))
            };
            self.vector.bounds[state] = solver.best(pattern.rows(state).filter_map(value));
            Ok(())
        })?;
        solver.in_range(self.vector)
    }

    #[inline]
    fn reward(&self, row: usize) -> Option<&'a T> {
        self.rewards.map(|rewards| rewards.get(row)).filter(|reward| !reward.is_zero())
    }

    /// The worth of taking a row forever, if it leads only to its own state and that is an option.
    fn looping(&self, state: usize, row: usize) -> Option<[T; 2]> {
        let is_loop = self.solver.graph.pattern.targets(row).iter().all(|&target| target as usize == state);
        match self.stay {
            Stay::Worth(truth) if is_loop && self.reward(row).is_none() => Some(self.solver.constant(truth)),
            Stay::Gain(rewards) if is_loop => Some(self.solver.enclosed(rewards.get(row))),
            _ => None,
        }
    }

    fn component(&mut self, states: &mut [u32]) -> Attempt<()> {
        let arithmetic = &self.solver.arithmetic;
        arithmetic.resources.check()?;
        self.unknowns.resize(self.vector.bounds.len(), NONE);
        // States are numbered breadth first, so this order tends to put a state after those that it leads to.
        states.sort_unstable_by(|a, b| b.cmp(a));
        self.number(states.chunks(1));
        let mut equations = self.equations(states.chunks(1).map(|class| (class, None)), None)?;
        let mut components = self.end_components(&equations)?;
        if !components.is_empty() {
            drop(equations);
            components.iter_mut().flatten().for_each(|member| *member = states[*member as usize]);
            states.iter().for_each(|&state| self.unknowns[state as usize] = NONE);
            let worths: Vec<_> =
                components.iter_mut().map(|members| self.worth(members)).collect::<Attempt<_>>()?;
            self.number(components.iter().map(Vec::as_slice));
            let others: Vec<_> =
                states.iter().copied().filter(|&state| self.unknowns[state as usize] == NONE).collect();
            let classes = components.iter().map(Vec::as_slice).chain(others.chunks(1));
            self.number(classes.clone());
            equations =
                self.equations(classes.zip(worths.into_iter().chain(std::iter::repeat(None))), None)?;
        }
        let [low, high] = equations.enclose(arithmetic, self.is_qualitative)?;
        for &state in &*states {
            let unknown = std::mem::replace(&mut self.unknowns[state as usize], NONE) as usize;
            self.vector.bounds[state as usize] = [low[unknown].clone(), high[unknown].clone()];
        }
        Ok(())
    }

    fn number<'s>(&mut self, classes: impl Iterator<Item = &'s [u32]>) {
        for (class, unknown) in classes.zip(0..) {
            class.iter().for_each(|&state| self.unknowns[state as usize] = unknown);
        }
    }

    /// The end components in which no reward adds up, as lists of unknowns.
    fn end_components(&self, equations: &Equations<T>) -> Attempt<Vec<Vec<u32>>> {
        let is_free = |(exit, reward): (&T, &T)| exit.is_zero() && reward.is_zero();
        let allowed: Vec<_> = equations.exits.iter().zip(&equations.constants[1]).map(is_free).collect();
        let pattern = &equations.pattern;
        Ok(if !allowed.contains(&false) && !equations.has_barred_rows {
            vec![(0..pattern.states() as u32).collect()]
        } else if !pattern.has_choices() && !equations.has_barred_rows
            || matches!(self.stay, Stay::Never) && self.solver.arithmetic.direction == Direction::Max
        {
            Vec::new()
        } else {
            Backward::new(pattern).end_components(allowed, self.solver.arithmetic.resources)?
        })
    }

    /// The worth of staying in an end component of several states.
    fn worth(&mut self, states: &mut [u32]) -> Attempt<Option<[T; 2]>> {
        Ok(match self.stay {
            Stay::Never => None,
            Stay::Worth(truth) => Some(self.solver.constant(truth)),
            Stay::Gain(rewards) => {
                states.sort_unstable_by(|a, b| b.cmp(a));
                self.number(states.chunks(1));
                let equations = self.equations(states.chunks(1).map(|class| (class, None)), Some(rewards))?;
                states.iter().for_each(|&state| self.unknowns[state as usize] = NONE);
                Some(gain::enclose(&equations, &self.solver.arithmetic, self.is_qualitative)?)
            }
        })
    }

    /// The equations of some classes of states, each with the worth of staying in it. With `inside`, they have only the
    /// rows that stay among the classes, and those rewards.
    fn equations<'s>(
        &self,
        classes: impl Iterator<Item = (&'s [u32], Option<[T; 2]>)>,
        inside: Option<&RowRewards<T>>,
    ) -> Attempt<Equations<T>> {
        let (solver, pattern) = (self.solver, &self.solver.graph.pattern);
        let mut equations = Equations::new(&solver.arithmetic);
        for ((states, worth), own) in classes.zip(0..) {
            for (state, row) in states
                .iter()
                .flat_map(|&state| pattern.rows(state as usize).map(move |row| (state as usize, row)))
            {
                let unknown = |target: &u32| self.unknowns[*target as usize];
                let is_barred = |target: &u32| {
                    inside.map_or_else(
                        || self.vector.is_infinite(*target as usize),
                        |_| unknown(target) == NONE,
                    )
                };
                if pattern.targets(row).iter().all(|target| unknown(target) == own) {
                    if let Some(worth) = self.looping(state, row).filter(|_| inside.is_none()) {
                        equations.add_staying(&worth, &solver.arithmetic);
                    }
                } else if pattern.targets(row).iter().any(is_barred) {
                    equations.has_barred_rows = true;
                } else {
                    equations.start_row(inside.map(|rewards| rewards.get(row)).or_else(|| self.reward(row)));
                    for (entry, target) in pattern.entries(row).zip(pattern.targets(row)) {
                        match unknown(target) {
                            NONE => equations
                                .add_exit(solver.weight(entry), &self.vector.bounds[*target as usize]),
                            other if other != own => equations.add_entry(solver.weight(entry), other),
                            _ => {}
                        }
                    }
                    equations.end_row(pattern.entries(row).len());
                }
            }
            worth.inspect(|worth| equations.add_staying(worth, &solver.arithmetic));
            equations.end_unknown(&solver.arithmetic)?;
        }
        Ok(equations)
    }
}
