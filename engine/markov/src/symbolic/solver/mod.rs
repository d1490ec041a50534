//! Encloses the values of queries on a chain of diagrams.
//!
//! Graph searches first find the states whose value is exactly 0, 1 or infinite. PRISM and Storm call them Prob0 and
//! Prob1. The other states form a linear recurrence, which `iteration.rs` follows in several ways at once.

mod distribution;
mod iteration;
mod race;
mod solution;
mod tracked;

pub(crate) use distribution::distribution;
use iteration::Recurrence;
use rug::Float;
use solution::Solved;
use spinney_core::{Error, Magnitude, Manager, Result, Settings, Value};
use tracked::{Arithmetic, Tracked};

use super::graph::{can_reach, supports};
use super::{Chain, Exact};
use crate::check::{Attempt, Earning, Failure, Report, Solution, Solver, Task};
use crate::query::{Duration, Rewards};

pub(super) fn solve(chain: &Chain, task: &Task<Exact>) -> Attempt<Box<dyn Solution<Exact, Exact>>> {
    Ok(Box::new(match task.effort.bits {
        _ if task.effort.is_exact => Err(Failure::Imprecise),
        f32::MANTISSA_DIGITS => solve_in::<f32>(chain, task),
        f64::MANTISSA_DIGITS => solve_in::<f64>(chain, task),
        _ => solve_in::<Float>(chain, task),
    }?))
}

fn solve_in<V: Value>(chain: &Chain, task: &Task<Exact>) -> Attempt<Solved> {
    let (exact, delta) = (chain.manager(), task.effort.request.delta.unwrap_or_default());
    let settings = Settings::new()
        .with_precision(task.effort.bits)
        .with_delta(delta)
        .with_resources(exact.resources().clone());
    let arithmetic = Arithmetic::new(Manager::<V>::new(settings)?, chain)?;
    let mut solver = Symbolic { chain, task, arithmetic, relation: chain.matrix.nonzero()?, steps: 0.0 };
    let Vector { tracked, gap, support, certain, infinite } = match solver.answer(chain, task) {
        Err(Failure::Error(Error::NotFinite)) => Err(Failure::Imprecise),
        vector => vector,
    }?;
    let is_lost = tracked.relative > Magnitude::new(0.5);
    if !is_lost && !tracked.absolute.merging.is_finite() {
        return Err(Error::Accuracy("merging leaves no bound at all: it takes a smaller delta".into()).into());
    } else if is_lost || !(tracked.absolute.total() + gap).is_finite() {
        return Err(Failure::Imprecise);
    }
    let mut diagram = exact.import(&tracked.diagram.snapshot()?)?.diagram;
    for (set, leaf) in
        [(support.not()?, solution::ZERO), (certain, solution::ONE), (infinite, solution::INFINITE)]
    {
        diagram = set.if_then_else(&exact.constant(leaf.into())?.diagram, &diagram)?;
    }
    let (rounding, merging) =
        (tracked.range(&solver.arithmetic.set(task.wanted)?.diagram)?.1.rounding, tracked.absolute.merging);
    let report = Report {
        rounding,
        merging,
        stopping: gap.times_power_of_two(-1),
        steps: solver.steps,
        is_costly: false,
    };
    Ok(Solved {
        diagram,
        relative: tracked.relative,
        absolute: tracked.absolute.total(),
        gap,
        ceiling: tracked.size,
        report,
    })
}

struct Symbolic<'a, V> {
    chain: &'a Chain,
    task: &'a Task<'a, Exact>,
    arithmetic: Arithmetic<V>,
    relation: Exact,
    steps: f64,
}

struct Vector<V> {
    /// A lower bound on each value, apart from its own errors.
    tracked: Tracked<V>,
    /// How far a value may lie above that, because an iteration was stopped.
    gap: Magnitude,
    /// The states whose value is above 0.
    support: Exact,
    /// Some of the states whose value is 1, and all whose value is infinite.
    certain: Exact,
    infinite: Exact,
}

impl<V: Value> Symbolic<'_, V> {
    fn none(&self) -> Exact {
        self.chain.manager().zero()
    }

    fn can_reach(&self, hold: &Exact, goal: &Exact) -> Result<Exact> {
        can_reach(&self.relation, hold, goal, self.chain.variables)
    }

    fn rewards(&self, rewards: Rewards, has_actions: bool) -> Result<Vector<V>> {
        let (exact, uncertainty) = self.chain.rewards(rewards, has_actions)?;
        let (tracked, support) = (self.arithmetic.values(&exact, uncertainty)?, exact.nonzero()?);
        Ok(Vector { tracked, gap: Magnitude::ZERO, support, certain: self.none(), infinite: self.none() })
    }

    /// Follows the states of `moving` for so many steps, or else until they have left it, which they must do.
    fn follow(
        &mut self,
        start: Vector<V>,
        moving: &Exact,
        steps: Option<u64>,
        rewards: Option<&Vector<V>>,
        wanted: &Exact,
    ) -> Result<Vector<V>> {
        let (starts, certain) = (wanted.and(moving)?, start.certain.and_not(moving)?);
        if starts.is_zero() || self.task.is_qualitative {
            return Ok(Vector { certain, ..start });
        }
        let recurrence = Recurrence::new(
            &self.arithmetic,
            self.chain,
            &start.tracked,
            [moving, &starts],
            steps,
            rewards.map(|rewards| &rewards.tracked),
        )?;
        let estimate = race::run(&recurrence, &race::methods(&recurrence), self.task.effort)?;
        self.steps += estimate.steps;
        let tracked = self.arithmetic.choose(moving, &estimate.values, &start.tracked)?;
        let size = if rewards.is_some() { Magnitude::INFINITY } else { start.tracked.size };
        Ok(Vector { tracked: Tracked { size, ..tracked }, gap: start.gap + estimate.gap, certain, ..start })
    }
}

impl<V: Value> Solver for Symbolic<'_, V> {
    type Space = Chain;
    type Vector = Vector<V>;

    fn indicator(&mut self, set: &Exact) -> Attempt<Vector<V>> {
        let tracked = self.arithmetic.set(set)?;
        Ok(Vector {
            tracked,
            gap: Magnitude::ZERO,
            support: set.clone(),
            certain: set.clone(),
            infinite: self.none(),
        })
    }

    fn state_rewards(&mut self, rewards: Rewards) -> Attempt<Vector<V>> {
        Ok(self.rewards(rewards, false)?)
    }

    fn masked(&mut self, vector: Vector<V>, kept: &Exact, others: bool) -> Attempt<Vector<V>> {
        let others = if others { self.chain.reachable.clone() } else { self.none() };
        let tracked = self.arithmetic.choose(kept, &vector.tracked, &self.arithmetic.set(&others)?)?;
        let (support, certain) =
            (kept.if_then_else(&vector.support, &others)?, kept.if_then_else(&vector.certain, &others)?);
        Ok(Vector { tracked, support, certain, ..vector })
    }

    fn next(&mut self, vector: Vector<V>) -> Attempt<Vector<V>> {
        let all = &self.chain.reachable;
        self.transient(vector, all, &Duration::Steps(1), None, all)
    }

    fn transient(
        &mut self,
        vector: Vector<V>,
        moving: &Exact,
        duration: &Duration,
        rewards: Option<Rewards>,
        wanted: &Exact,
    ) -> Attempt<Vector<V>> {
        let &Duration::Steps(steps) = duration else { unreachable!("a chain of diagrams is a DTMC") };
        let rewards = rewards.map(|rewards| self.rewards(rewards, true)).transpose()?;
        let earning = rewards.as_ref().map_or_else(|| self.none(), |rewards| rewards.support.clone());
        let (support, ever) =
            supports(&self.relation, &vector.support, moving, &earning, steps, self.chain.variables)?;
        if steps == 0 {
            return Ok(vector);
        }
        let (moving, wanted) = (moving.and(&ever)?, wanted.and(&support)?);
        let vector = self.follow(vector, &moving, Some(steps), rewards.as_ref(), &wanted)?;
        // The states outside the support were not asked for, but later steps read their values.
        let tracked = self.arithmetic.choose(&support, &vector.tracked, &self.arithmetic.zero())?;
        Ok(Vector { tracked, support, ..vector })
    }

    fn absorption(
        &mut self,
        moving: &Exact,
        target: &Exact,
        staying: bool,
        wanted: &Exact,
    ) -> Attempt<Vector<V>> {
        // A path that never leaves almost surely reaches a state from which no path does.
        let (all, mut target) = (&self.chain.reachable, target.and_not(moving)?);
        if staying {
            target = all.and_not(&self.can_reach(moving, &all.and_not(&moving.or(&target)?)?)?)?;
        }
        let support = self.can_reach(moving, &target)?;
        let certain = all.and_not(&self.can_reach(&support.and_not(&target)?, &all.and_not(&support)?)?)?;
        let (start, undecided) = (self.indicator(&certain)?, support.and_not(&certain)?);
        Ok(Vector { support, ..self.follow(start, &undecided, None, None, wanted)? })
    }

    fn expected(&mut self, rewards: Rewards, goal: Option<&Exact>, wanted: &Exact) -> Attempt<Vector<V>> {
        let (all, rewards) = (&self.chain.reachable, self.rewards(rewards, true)?);
        // The total of a path is finite if it reaches a state from which no reward can be earned.
        let goal = goal
            .map_or_else(|| all.and_not(&self.can_reach(all, &rewards.support)?), |goal| Ok(goal.clone()))?;
        let open = all.and_not(&goal)?;
        let infinite = self.can_reach(&open, &all.and_not(&self.can_reach(&open, &goal)?)?)?;
        let open = open.and_not(&infinite)?;
        let (support, start) =
            (self.can_reach(&open, &rewards.support.and(&open)?)?, self.indicator(&self.none())?);
        Ok(Vector {
            infinite,
            support: support.clone(),
            ..self.follow(start, &support, None, Some(&rewards), wanted)?
        })
    }

    fn long_run(&mut self, _: Earning<Exact>, _: &Exact) -> Attempt<Vector<V>> {
        unreachable!("long-run averages go to the sparse engine")
    }
}
