//! Value iteration: forward, backward, and by repeated squaring.
//!
//! The notation is that of `system.rs`. After k steps of the chain, x is the probability of having succeeded
//! and y that of being still undecided. All three methods give the same x and y for the same k, but which
//! gets there soonest depends on the model.

use spinney_core::{Magnitude, Manager, Result, Value};

use super::candidate::{Candidate, Estimate};
use super::system::{Goal, System};
use super::tracked::{Arithmetic, Tracked, size};
use crate::chain::{Chain, Exact};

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

/// The linear system, rounded to the leaf type `V`. The three methods share one.
pub(super) struct Problem<V> {
    arithmetic: Arithmetic<V>,
    matrix: Tracked<V>,
    success: Tracked<V>,
    undecided: Tracked<V>,
    starts: Tracked<V>,
    zero: Tracked<V>,
    goal: Goal,
    matrix_nodes: f64,
    states: f64,
}

impl<V: Value> Problem<V> {
    pub fn new(
        manager: Manager<V>,
        chain: &Chain,
        system: &System,
        (matrix, success): &(Exact, Exact),
    ) -> Result<Self> {
        let arithmetic = Arithmetic::new(manager, chain)?;
        Ok(Self {
            matrix: arithmetic.probabilities(matrix)?,
            success: arithmetic.probabilities(success)?,
            undecided: arithmetic.set(&system.undecided)?,
            starts: arithmetic.set(&system.starts)?,
            zero: arithmetic.set(&matrix.manager().zero())?,
            goal: system.goal.clone(),
            matrix_nodes: matrix.node_count()?.total() as f64,
            states: size(&system.undecided, chain.variables)?.to_f64(),
            arithmetic,
        })
    }
}

/// The progress of one method on a [`Problem`].
pub(super) struct Iteration<'a, V> {
    problem: &'a Problem<V>,
    method: Method,
    /// A^m, where m is the number of steps that one iteration covers. Only squaring makes m larger than 1.
    matrix: Tracked<V>,
    /// Σ_{j<m} A^j·b, the probability of success within one iteration.
    success: Tracked<V>,
    /// x. The forward method has it for its one initial state, as a constant. The others have it as a vector.
    reached: Tracked<V>,
    /// y as a vector, or `None` if it is not computed. The forward method keeps the current distribution
    /// here, and y is the mass of that on the undecided states.
    remaining: Option<Tracked<V>>,
    iterations: u64,
    steps: f64,
    /// The cost of the iterations so far, in nodes.
    spent: f64,
    /// The estimated cost of the next iteration, in nodes.
    iteration_cost: f64,
}

impl<'a, V: Value> Iteration<'a, V> {
    pub fn new(problem: &'a Problem<V>, method: Method) -> Self {
        let is_short =
            matches!(problem.goal, Goal::Reach { steps: Some(steps), .. } if steps <= SMALL_STEP_BOUND);
        let mut this = Self {
            problem,
            method,
            matrix: problem.matrix.clone(),
            success: problem.success.clone(),
            reached: problem.zero.clone(),
            remaining: match method {
                Method::Forward => Some(problem.starts.clone()),
                _ => (!is_short).then(|| problem.undecided.clone()),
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
        self.problem.goal.steps().is_some_and(|steps| match self.method {
            Method::Squaring => steps.unbounded_shr(self.iterations as u32) == 0,
            _ => self.iterations == steps,
        })
    }

    fn iterate(&mut self) -> Result<()> {
        let arithmetic = &self.problem.arithmetic;
        let is_squaring = self.method == Method::Squaring;
        if is_squaring && self.iterations > 0 {
            self.success =
                arithmetic.sum(&arithmetic.multiply(&self.matrix, &self.success)?, &self.success)?;
            self.matrix = arithmetic.square(&self.matrix)?;
        }
        // Squaring reaches a step bound by applying A^(2^i) only where bit i of the bound is set.
        let is_taken =
            !is_squaring || self.problem.goal.steps().is_none_or(|steps| steps >> self.iterations & 1 == 1);
        match (self.method, &mut self.remaining) {
            (Method::Forward, Some(distribution)) => {
                self.reached =
                    arithmetic.sum(&self.reached, &arithmetic.inner_product(distribution, &self.success)?)?;
                *distribution = arithmetic.multiply_transposed(&self.matrix, distribution)?;
            }
            (_, remaining) if is_taken => {
                self.reached =
                    arithmetic.sum(&arithmetic.multiply(&self.matrix, &self.reached)?, &self.success)?;
                *remaining =
                    remaining.as_ref().map(|values| arithmetic.multiply(&self.matrix, values)).transpose()?;
            }
            _ => {}
        }
        self.steps += if is_squaring { f64::from(is_taken) * (self.iterations as f64).exp2() } else { 1.0 };
        self.iterations += 1;
        Ok(())
    }

    fn estimate(&self) -> Result<Estimate> {
        let Problem { arithmetic, starts, undecided, goal, .. } = self.problem;
        let remaining = |remaining: &Tracked<V>| match self.method {
            Method::Forward => arithmetic.inner_product(remaining, undecided)?.range(&starts.diagram),
            _ => remaining.range(&starts.diagram),
        };
        let (range, error) = match (goal, &self.remaining) {
            (Goal::Stay { .. }, Some(values)) if self.is_finished() => remaining(values)?,
            _ => self.reached.range(&starts.diagram)?,
        };
        Ok(match &self.remaining {
            _ if self.is_finished() => Estimate { range, gap: Magnitude::ZERO, error },
            None => Estimate { range, gap: Magnitude::ONE, error },
            Some(values) => {
                let ([_, gap], gap_error) = remaining(values)?;
                Estimate { range, gap: Magnitude::of_float(&gap), error: error + gap_error }
            }
        })
    }
}

impl<V: Value> Candidate for Iteration<'_, V> {
    fn steps(&self) -> f64 {
        self.steps
    }

    fn cost(&self) -> f64 {
        (self.spent + self.batch_size() as f64 * self.iteration_cost).min(1e300)
    }

    fn advance(&mut self) -> Result<Option<Estimate>> {
        self.spent = self.cost();
        for _ in 0..self.batch_size() {
            if !self.is_finished() {
                self.iterate()?;
            }
        }
        let nodes = |tracked: &Tracked<V>| tracked.diagram.node_count().map(|count| count.total() as f64);
        let vectors = nodes(&self.reached)? + self.remaining.as_ref().map_or(Ok(0.0), nodes)?;
        let matrix =
            if self.method == Method::Squaring { nodes(&self.matrix)? } else { self.problem.matrix_nodes };
        self.iteration_cost = self.estimate_cost(vectors, matrix);
        self.estimate().map(Some)
    }
}
