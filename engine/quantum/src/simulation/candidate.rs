//! One way to simulate a component: a form and an order of gates, with a forecast of its cost.

use spinney_core::{Error, Result};

use super::context::Context;
use super::costs::Costs;
use super::layout;
use super::schedule::{Dependencies, Order};
use super::stepper::Stepper;
use crate::numbers::Leaf;
use crate::{Gate, Representation};

/// One operation may always cost this many times what starting one does.
const LEAST_ALLOWANCE: f64 = 400.0;
/// Beyond that, it may cost this many times all that the candidate has spent so far.
const ALLOWANCE_GROWTH: f64 = 4.0;
/// The cost of a gate is averaged over about this many recent operations.
const AVERAGED_OPERATIONS: f64 = 8.0;
/// A candidate whose bound has passed the limit needs another attempt, which may cost this many times as much.
const RETRY_COST: f64 = 30.0;

pub(super) struct Candidate<'a, V: Leaf> {
    context: &'a Context<'a, V>,
    pub gates: Vec<&'a Gate>,
    /// By wire.
    pub variables: Vec<u32>,
    pub stepper: Stepper<V>,
    pub done: usize,
    /// Where it goes back to if an operation is stopped: the stepper, `done` and `spent` as they were.
    checkpoint: Option<(Stepper<V>, usize, f64)>,
    pub spent: f64,
    /// Moving averages of the cost of an operation and of the gates in one.
    recent: (f64, f64),
    /// What the next operation costs at least, if it was stopped.
    pub stopped_at: f64,
}

impl<'a, V: Leaf> Candidate<'a, V> {
    pub fn new(
        context: &'a Context<V>,
        representation: Representation,
        dependencies: &Dependencies<'a>,
        order: Order,
        wires: &[u32],
    ) -> Result<Self> {
        let gates = dependencies.schedule(order);
        let variables = if representation == Representation::Dense || order == Order::File {
            layout::natural(dependencies.wires)
        } else {
            layout::variables(gates.iter().copied(), context.matrices.shapes(), dependencies.wires)
        };
        let variables = context.start.arrange(wires, variables);
        let stepper = Stepper::new(context.register(representation, wires, &variables)?);
        Ok(Self {
            context,
            gates,
            variables,
            stepper,
            done: 0,
            checkpoint: None,
            spent: 0.0,
            recent: (0.0, 1.0),
            stopped_at: 0.0,
        })
    }

    pub fn representation(&self) -> Representation {
        self.stepper.register.form().representation()
    }

    pub fn is_over_limit(&self) -> bool {
        self.context.is_over_limit(&self.stepper.register)
    }

    /// The cost of the remaining gates, if they are like the recent ones.
    pub fn forecast(&self) -> f64 {
        let rest = (self.recent.0 / self.recent.1 * (self.gates.len() - self.done) as f64)
            .max(2.0 * self.stopped_at);
        if self.is_over_limit() { RETRY_COST * (self.spent + rest) } else { rest }
    }

    /// The most that the next operation may cost while there are other candidates.
    pub fn allowance(&self, costs: Costs) -> f64 {
        (LEAST_ALLOWANCE * costs.operation).max(ALLOWANCE_GROWTH * self.spent)
    }

    /// Applies the next operation. One that costs more than the `allowance` is stopped, and can be tried again.
    pub fn step(&mut self, costs: Costs, allowance: Option<f64>) -> Result<()> {
        let step_cost = costs.step(self.representation());
        // A checkpoint copies a byte for each wire, so it is taken only after that much work.
        let is_due = |&(_, _, spent): &(_, _, f64)| self.spent - spent >= self.variables.len() as f64;
        if allowance.is_none() {
            self.checkpoint = None;
        } else if self.checkpoint.as_ref().is_none_or(is_due) {
            self.checkpoint = Some((self.stepper.try_clone()?, self.done, self.spent));
        }
        let gates = self.gates[self.done..].iter().copied();
        let limit = allowance.map(|allowance| (allowance / step_cost) as u64);
        let (taken, steps) = match self.stepper.step(self.context, gates, &self.variables, limit) {
            Err(Error::StepLimit) if let Some((stepper, done, _)) = self.checkpoint.take() => {
                (self.stepper, self.done, self.stopped_at) = (stepper, done, allowance.unwrap_or_default());
                self.spent += self.stopped_at;
                return Ok(());
            }
            result => result?,
        };
        let cost = costs.operation + steps as f64 * step_cost;
        let average = |old: f64, new: f64| old + (new - old) / AVERAGED_OPERATIONS;
        self.recent = (average(self.recent.0, cost), average(self.recent.1, taken as f64));
        (self.done, self.spent, self.stopped_at) = (self.done + taken, self.spent + cost, 0.0);
        Ok(())
    }

    /// Goes on as an array, with the remaining `gates` in a new order.
    pub fn make_dense(&mut self, gates: Vec<&'a Gate>) -> Result<()> {
        self.checkpoint = None;
        self.gates.splice(self.done.., gates);
        self.stepper.register.make_dense()
    }
}
