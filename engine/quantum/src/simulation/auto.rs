//! The automatic strategy.
//!
//! No one gate order suits all circuits, and a bad one can cost exponentially more. So when the state
//! of the first order grows large a second starts, and whichever looks cheaper takes the next step.

use spinney_core::{Error, Result};

use super::matrices::Shape;
use super::schedule::{Dependencies, Order};
use super::stepper::Stepper;
use super::{Context, Ending, layout};
use crate::Gate;
use crate::numbers::Leaf;

/// The second order runs only while it looks this many times cheaper, which caps the work it wastes.
const HANDICAP: f64 = 4.0;
/// A state is large if it has more nodes than this for each qubit.
const LARGE_WIDTH: usize = 32;

pub(super) fn run<V: Leaf>(context: &Context<V>, gates: &[Gate]) -> Result<Ending<V>> {
    let qubits = context.circuit.qubits();
    let shapes = context.matrices.shapes();
    let dependencies = Dependencies::new(gates, &shapes, qubits);
    let start = |order, handicap| Run::new(context, gates, &shapes, dependencies.schedule(order), handicap);

    let mut runs = vec![start(Order::Eager, 1.0)];
    let mut rival = Some(Order::Lazy);
    let mut done = 0;
    loop {
        let best = usize::from(runs.len() > 1 && runs[1].estimate() < runs[0].estimate());
        if runs[best].done == gates.len() || context.is_doomed(&runs[best].stepper.register) {
            let Run { stepper, variables, done, .. } = runs.swap_remove(best);
            return Ok(Ending::new(stepper.register, variables, done, gates.len()));
        }
        match runs[best].step() {
            Err(Error::MemoryLimit { .. }) if runs.len() > 1 => drop(runs.remove(best)),
            result => result?,
        }
        if runs[0].stepper.size > LARGE_WIDTH * qubits as usize {
            runs.extend(rival.take().map(|order| start(order, HANDICAP)));
        }
        done = runs.iter().fold(done, |most, run| most.max(run.done));
        context.options.report(done, gates.len());
    }
}

/// The simulation in one order of gates.
struct Run<'a, V: Leaf> {
    context: &'a Context<'a, V>,
    gates: &'a [Gate],
    schedule: Vec<u32>,
    /// By wire.
    variables: Vec<u32>,
    stepper: Stepper<V>,
    done: usize,
    /// The sum of the sizes at all gates so far.
    spent: f64,
    handicap: f64,
}

impl<'a, V: Leaf> Run<'a, V> {
    fn new(
        context: &'a Context<V>,
        gates: &'a [Gate],
        shapes: &[Shape],
        schedule: Vec<u32>,
        handicap: f64,
    ) -> Self {
        let in_order = schedule.iter().map(|&gate| &gates[gate as usize]);
        let variables = layout::variables(in_order, shapes, context.circuit.qubits());
        let mut stepper = Stepper::new(context.register());
        stepper.allow_reordering(context, gates);
        Self { context, gates, schedule, variables, stepper, done: 0, spent: 0.0, handicap }
    }

    /// The cost of the whole run if the state keeps its size.
    fn estimate(&self) -> f64 {
        self.handicap * (self.spent + self.stepper.size as f64 * (self.gates.len() - self.done) as f64)
    }

    fn step(&mut self) -> Result<()> {
        let gates = self.schedule[self.done..].iter().map(|&gate| &self.gates[gate as usize]);
        let taken = self.stepper.step(self.context, gates, &self.variables)?;
        self.done += taken;
        self.spent += (self.stepper.size * taken) as f64;
        Ok(())
    }
}
