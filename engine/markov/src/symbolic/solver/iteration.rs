//! Value iteration: forward, backward, and by repeated squaring.
//!
//! Let A be the rows of the states that move, and b what they gain in one step. After k steps of the chain,
//! x = Σ_{j<k} A^j·b has been gained, and y = A^k·1 is the probability of moving still. So the value lies between x and
//! x + y·U, if none is above U. All three methods give the same x and y for the same k, but which gets there soonest
//! depends on the model.

use spinney_core::{ErrorBound, Magnitude, Result, Value};

use super::tracked::{Arithmetic, Tracked, size};
use crate::symbolic::{Chain, Exact};

/// The fixed cost of one iteration, in nodes, however small its diagrams are.
const CALL_COST: f64 = 30.0;
/// With a step bound up to this, the backward methods compute x alone and run to the bound. With a larger one
/// they also compute y, which doubles the work but lets them end early.
const SMALL_STEP_BOUND: u64 = 1 << 12;
/// Each turn runs the iterations so far divided by this, plus one. Estimates are then rare enough to cost
/// little, and the iteration overshoots its target by at most that fraction.
const BATCH_DIVISOR: u64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    /// Moves the distribution forward from a single initial state. It touches only the states that have some
    /// probability at that step.
    Forward,
    /// Finds x and y for all states at once.
    Backward,
    /// Works like `Backward`, but squares the matrix between iterations, so each covers twice as many steps
    /// as the last. It suits small chains that converge slowly.
    Squaring,
}

/// The recurrence, rounded to the leaf type `V`. The three methods share one.
pub(super) struct Recurrence<'a, V> {
    arithmetic: &'a Arithmetic<V>,
    matrix: Tracked<V>,
    gain: Tracked<V>,
    /// The values of the moving states after the last step.
    last: Tracked<V>,
    moving: Tracked<V>,
    /// The moving states whose values are wanted.
    pub starts: Tracked<V>,
    has_one_start: bool,
    zero: Tracked<V>,
    steps: Option<u64>,
    /// U, if it is known beforehand.
    ceiling: Magnitude,
    matrix_nodes: f64,
    states: f64,
}

/// What a method knows about the values of the starts.
pub(super) struct Estimate<V> {
    pub values: Tracked<V>,
    /// How far each exact value may lie above its estimate, because the iteration has not ended.
    pub gap: Magnitude,
    pub steps: f64,
}

impl<'a, V: Value> Recurrence<'a, V> {
    pub fn new(
        arithmetic: &'a Arithmetic<V>,
        chain: &Chain,
        values: &Tracked<V>,
        [moving, starts]: [&Exact; 2],
        steps: Option<u64>,
        rewards: Option<&Tracked<V>>,
    ) -> Result<Self> {
        // The columns of the other states need not be removed, because the vectors that A multiplies are zero there.
        let rows = moving.as_rows(chain.variables)?.if_then_else(&chain.matrix, &chain.manager().zero())?;
        let (matrix, zero) = (arithmetic.probabilities(&rows)?, arithmetic.zero());
        let (mut gain, mut ceiling) =
            (arithmetic.multiply(&matrix, &arithmetic.choose(moving, &zero, values)?)?, values.size);
        if let Some(rewards) = rewards {
            gain = arithmetic.sum(&gain, &arithmetic.choose(moving, rewards, &zero)?)?;
            ceiling = steps.map_or(Magnitude::INFINITY, |steps| {
                ceiling + Magnitude::new(1.001 * steps as f64) * rewards.size
            });
        }
        Ok(Self {
            last: arithmetic.choose(moving, values, &zero)?,
            moving: arithmetic.set(moving)?,
            starts: arithmetic.set(starts)?,
            has_one_start: starts.nonzero_count(chain.variables)? == 1,
            matrix_nodes: rows.node_count()?.total() as f64,
            states: size(moving, chain.variables)?.to_f64(),
            arithmetic,
            matrix,
            gain,
            zero,
            steps,
            ceiling,
        })
    }

    pub fn can_go_forward(&self) -> bool {
        self.has_one_start && self.ceiling.is_finite()
    }
}

/// The progress of one method on a [`Recurrence`].
pub(super) struct Iteration<'a, V> {
    problem: &'a Recurrence<'a, V>,
    method: Method,
    /// A^m, where m is the number of steps that one iteration covers. Only squaring makes m larger than 1.
    matrix: Tracked<V>,
    /// Σ_{j<m} A^j·b, the gain of one iteration.
    gain: Tracked<V>,
    /// x. The forward method has it for its one start, as a constant. The others have it as a vector.
    reached: Tracked<V>,
    /// y as a vector, or `None` if it is not computed. The forward method keeps the current distribution
    /// here, and y is the mass of that on the moving states.
    remaining: Option<Tracked<V>>,
    /// A^k times the values after the last step, for the backward methods.
    last: Tracked<V>,
    iterations: u64,
    pub steps: f64,
    /// The cost of the iterations so far, in nodes.
    spent: f64,
    /// The estimated cost of the next iteration, in nodes.
    iteration_cost: f64,
}

impl<'a, V: Value> Iteration<'a, V> {
    pub fn new(problem: &'a Recurrence<V>, method: Method) -> Self {
        let is_short = problem.steps.is_some_and(|steps| steps <= SMALL_STEP_BOUND);
        let mut this = Self {
            problem,
            method,
            matrix: problem.matrix.clone(),
            gain: problem.gain.clone(),
            last: problem.last.clone(),
            reached: problem.zero.clone(),
            remaining: match method {
                Method::Forward => Some(problem.starts.clone()),
                _ => (!is_short).then(|| problem.moving.clone()),
            },
            iterations: 0,
            steps: 0.0,
            spent: 0.0,
            iteration_cost: 0.0,
        };
        this.iteration_cost = this.estimate_cost(0.0, problem.matrix_nodes);
        this
    }

    /// Estimates the cost of one iteration from the node counts of the vectors and of the matrix.
    fn estimate_cost(&self, vectors: f64, matrix: f64) -> f64 {
        CALL_COST
            + match self.method {
                Method::Forward => 2.0 * vectors,
                Method::Backward => vectors + matrix,
                Method::Squaring => matrix + (matrix * matrix).min(self.problem.states.powi(3)),
            }
    }

    /// The number of iterations in the next turn.
    fn batch_size(&self) -> u64 {
        if self.method == Method::Squaring { 1 } else { 1 + self.iterations / BATCH_DIVISOR }
    }

    fn is_finished(&self) -> bool {
        self.problem.steps.is_some_and(|steps| match self.method {
            Method::Squaring => steps.unbounded_shr(self.iterations as u32) == 0,
            _ => self.iterations == steps,
        })
    }

    fn iterate(&mut self) -> Result<()> {
        let Recurrence { arithmetic, ceiling, .. } = *self.problem;
        let is_squaring = self.method == Method::Squaring;
        if is_squaring && self.iterations > 0 {
            self.gain =
                arithmetic.sum(&arithmetic.multiply(&self.matrix, &self.gain)?, &self.gain)?.capped(ceiling);
            self.matrix = arithmetic.square(&self.matrix)?;
        }
        // Squaring reaches a step bound by applying A^(2^i) only where bit i of the bound is set.
        let is_taken =
            !is_squaring || self.problem.steps.is_none_or(|steps| steps >> self.iterations & 1 == 1);
        match (self.method, &mut self.remaining) {
            (Method::Forward, Some(distribution)) => {
                self.reached =
                    arithmetic.sum(&self.reached, &arithmetic.inner_product(distribution, &self.gain)?)?;
                *distribution = arithmetic.multiply_transposed(&self.matrix, distribution)?;
            }
            (_, remaining) if is_taken => {
                self.reached =
                    arithmetic.sum(&arithmetic.multiply(&self.matrix, &self.reached)?, &self.gain)?;
                self.last = arithmetic.multiply(&self.matrix, &self.last)?;
                *remaining =
                    remaining.as_ref().map(|values| arithmetic.multiply(&self.matrix, values)).transpose()?;
            }
            _ => {}
        }
        self.reached.size = self.reached.size.min(ceiling);
        self.steps += if is_squaring { f64::from(is_taken) * (self.iterations as f64).exp2() } else { 1.0 };
        self.iterations += 1;
        Ok(())
    }

    fn estimate(&self) -> Result<Estimate<V>> {
        let Recurrence { arithmetic, starts, moving, ceiling, .. } = self.problem;
        let estimate = |values, gap| Ok(Estimate { values, gap, steps: self.steps });
        let remaining = match (self.method, &self.remaining) {
            (Method::Forward, Some(distribution)) if self.is_finished() => {
                let last = arithmetic.inner_product(distribution, &self.problem.last)?;
                return estimate(arithmetic.sum(&self.reached, &last)?, Magnitude::ZERO);
            }
            _ if self.is_finished() => {
                return estimate(arithmetic.sum(&self.reached, &self.last)?, Magnitude::ZERO);
            }
            (_, None) => return estimate(self.reached.clone(), *ceiling),
            (Method::Forward, Some(distribution)) => arithmetic.inner_product(distribution, moving)?,
            (_, Some(remaining)) => remaining.clone(),
        };
        let half = Magnitude::new(0.5);
        let most = remaining.ceiling(&if ceiling.is_finite() { starts } else { moving }.diagram)?;
        let gap = if ceiling.is_finite() {
            most * *ceiling
        } else if most <= half {
            // U ≤ max x + max y · U, so U ≤ 2 max x once no y is above 1/2.
            remaining.ceiling(&starts.diagram)? * self.reached.ceiling(&moving.diagram)?.times_power_of_two(1)
        } else {
            Magnitude::INFINITY
        };
        // Once merging makes up most of the bound on y, more steps cannot close the gap.
        if remaining.absolute.merging > (most * Magnitude::new(0.9)).min(half) {
            let absolute = self.reached.absolute + ErrorBound::new(Magnitude::ZERO, gap);
            return estimate(Tracked { absolute, ..self.reached.clone() }, Magnitude::ZERO);
        }
        estimate(self.reached.clone(), gap)
    }

    /// The total cost that the method will have reached after its next turn.
    pub fn cost(&self) -> f64 {
        (self.spent + self.batch_size() as f64 * self.iteration_cost).min(1e300)
    }

    /// Takes one turn.
    pub fn advance(&mut self) -> Result<Estimate<V>> {
        self.spent = self.cost();
        for _ in 0..self.batch_size() {
            if !self.is_finished() {
                self.iterate()?;
            }
        }
        let nodes = |tracked: &Tracked<V>| tracked.diagram.node_count().map(|count| count.total() as f64);
        let vectors =
            nodes(&self.reached)? + nodes(&self.last)? + self.remaining.as_ref().map_or(Ok(0.0), nodes)?;
        let matrix =
            if self.method == Method::Squaring { nodes(&self.matrix)? } else { self.problem.matrix_nodes };
        self.iteration_cost = self.estimate_cost(vectors, matrix);
        self.estimate()
    }
}
