//! Three ways to run the recurrence. After the same number of steps all give the same x and y, but
//! which gets there first depends on the model.

use spinney_core::{Magnitude, Manager, Result, Value};

use super::system::{Goal, System};
use super::tracked::{Arithmetic, Tracked, size};
use super::{Racer, Reading};
use crate::chain::{Chain, Exact};

/// What a call into the engine costs by itself, in nodes.
const CALL_COST: f64 = 30.0;
/// Up to this many steps, a backward iteration runs to its end. Beyond, it finds y too, to stop early.
const SHORT_HORIZON: u64 = 1 << 12;
/// Between two readings the steps grow by this share, so that readings cost little and stop little late.
const READING_SHARE: u64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    /// Follows the distribution from a single state. It touches only the states that hold some of it.
    Forward,
    /// Finds x and y for all states at once.
    Backward,
    /// The same, but squares the matrix after each step. It suits small chains that are slow to end.
    Squaring,
}

/// The recurrence in floating point.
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

pub(super) struct Iteration<'a, V> {
    problem: &'a Problem<V>,
    method: Method,
    /// A^m and Σ_{j<m} A^j·b, where m is the length of a stride.
    matrix: Tracked<V>,
    success: Tracked<V>,
    /// x: a constant going forward, and otherwise a vector.
    reached: Tracked<V>,
    /// y, or going forward the distribution whose mass on the undecided states it is.
    remaining: Option<Tracked<V>>,
    strides: u64,
    steps: f64,
    /// The cost so far and that of the next stride, in nodes.
    spent: f64,
    stride_cost: f64,
}

impl<'a, V: Value> Iteration<'a, V> {
    pub fn new(problem: &'a Problem<V>, method: Method) -> Self {
        let is_short =
            matches!(problem.goal, Goal::Reach { steps: Some(steps), .. } if steps <= SHORT_HORIZON);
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
            strides: 0,
            steps: 0.0,
            spent: 0.0,
            stride_cost: 0.0,
        };
        this.stride_cost = this.cost(0.0, problem.matrix_nodes);
        this
    }

    /// A guess at the cost of a stride, from the nodes of the vectors and of the matrix.
    fn cost(&self, vectors: f64, matrix: f64) -> f64 {
        CALL_COST
            + match self.method {
                Method::Forward => 2.0 * vectors,
                Method::Backward => vectors + matrix,
                Method::Squaring => matrix + (matrix * matrix).min(self.problem.states.powi(3)),
            }
    }

    /// The strides up to the next reading.
    fn batch(&self) -> u64 {
        if self.method == Method::Squaring { 1 } else { 1 + self.strides / READING_SHARE }
    }

    fn is_finished(&self) -> bool {
        self.problem.goal.steps().is_some_and(|steps| match self.method {
            Method::Squaring => steps.unbounded_shr(self.strides as u32) == 0,
            _ => self.strides == steps,
        })
    }

    fn stride(&mut self) -> Result<()> {
        let arithmetic = &self.problem.arithmetic;
        let is_squaring = self.method == Method::Squaring;
        if is_squaring && self.strides > 0 {
            self.success = arithmetic.sum(&arithmetic.pull(&self.matrix, &self.success)?, &self.success)?;
            self.matrix = arithmetic.square(&self.matrix)?;
        }
        // A given number of steps is made up of the powers of two in its binary form.
        let is_taken =
            !is_squaring || self.problem.goal.steps().is_none_or(|steps| steps >> self.strides & 1 == 1);
        match (self.method, &mut self.remaining) {
            (Method::Forward, Some(distribution)) => {
                self.reached =
                    arithmetic.sum(&self.reached, &arithmetic.mean(distribution, &self.success)?)?;
                *distribution = arithmetic.push(&self.matrix, distribution)?;
            }
            (_, remaining) if is_taken => {
                self.reached =
                    arithmetic.sum(&arithmetic.pull(&self.matrix, &self.reached)?, &self.success)?;
                *remaining =
                    remaining.as_ref().map(|values| arithmetic.pull(&self.matrix, values)).transpose()?;
            }
            _ => {}
        }
        self.steps += if is_squaring { f64::from(is_taken) * (self.strides as f64).exp2() } else { 1.0 };
        self.strides += 1;
        Ok(())
    }

    fn read(&self) -> Result<Reading> {
        let Problem { arithmetic, starts, undecided, goal, .. } = self.problem;
        let remaining = |remaining: &Tracked<V>| match self.method {
            Method::Forward => arithmetic.mean(remaining, undecided)?.range(&starts.diagram),
            _ => remaining.range(&starts.diagram),
        };
        let (range, error) = match (goal, &self.remaining) {
            (Goal::Stay { .. }, Some(values)) if self.is_finished() => remaining(values)?,
            _ => self.reached.range(&starts.diagram)?,
        };
        Ok(match &self.remaining {
            _ if self.is_finished() => Reading { range, gap: Magnitude::ZERO, error },
            None => Reading { range, gap: Magnitude::ONE, error },
            Some(values) => {
                let ([_, gap], gap_error) = remaining(values)?;
                Reading { range, gap: Magnitude::of_float(&gap), error: error + gap_error }
            }
        })
    }
}

impl<V: Value> Racer for Iteration<'_, V> {
    fn steps(&self) -> f64 {
        self.steps
    }

    fn outlay(&self) -> f64 {
        (self.spent + self.batch() as f64 * self.stride_cost).min(1e300)
    }

    fn advance(&mut self) -> Result<Option<Reading>> {
        self.spent = self.outlay();
        for _ in 0..self.batch() {
            if !self.is_finished() {
                self.stride()?;
            }
        }
        let nodes = |tracked: &Tracked<V>| tracked.diagram.node_count().map(|count| count.total() as f64);
        let vectors = nodes(&self.reached)? + self.remaining.as_ref().map_or(Ok(0.0), nodes)?;
        let matrix =
            if self.method == Method::Squaring { nodes(&self.matrix)? } else { self.problem.matrix_nodes };
        self.stride_cost = self.cost(vectors, matrix);
        self.read().map(Some)
    }
}
