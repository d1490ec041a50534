//! From a circuit to its final state.

mod auto;
mod branching;
mod footprint;
mod fusion;
mod layout;
mod matrices;
mod register;
mod schedule;
mod script;
mod search;
mod stepper;
#[cfg(test)]
mod tests;
mod textbook;

use crate::numbers::Leaf;
use matrices::Matrices;
use num_complex::{Complex32, Complex64};
use register::Register;
use script::Script;
use search::{Attempt, Overrun};
use spinney_core::{Error, Lease, Magnitude, Manager, Result, Settings};

use super::state::{Description, Factor, Part};
use super::{Circuit, Options, Samples, State, Strategy};

/// What the strategies work with.
struct Context<'a, V: Leaf> {
    circuit: &'a Circuit,
    options: &'a Options,
    manager: Manager<V>,
    matrices: Matrices<V::Wide>,
    limit: Magnitude,
    _memory: Lease,
}

/// Where a strategy stopped: at the end, or when the bound passed the limit.
struct Ending<V: Leaf> {
    register: Register<V>,
    /// By wire.
    variables: Vec<u32>,
    /// The share of the gates that have run.
    progress: f64,
}

impl<V: Leaf> Ending<V> {
    fn new(register: Register<V>, variables: Vec<u32>, done: usize, total: usize) -> Self {
        Self { register, variables, progress: done.max(1) as f64 / total.max(1) as f64 }
    }
}

impl<V: Leaf> Context<'_, V> {
    /// The state |0…0⟩. It is rescaled unless that would change the meaning of the user's δ.
    fn register(&self) -> Register<V> {
        Register::new(
            &self.manager,
            self.circuit.qubits(),
            self.options.accuracy.delta.is_none_or(Magnitude::is_zero),
        )
    }

    fn is_doomed(&self, register: &Register<V>) -> bool {
        register.error().total() > self.limit
    }

    fn script(&self) -> Script {
        Script::new(self.circuit, self.matrices.not(), self.options.strategy == Strategy::Auto)
    }

    /// The state at the end of `script`. `variables` go by wire.
    fn state(&self, register: Register<V>, script: &Script, variables: &[u32]) -> Result<State> {
        let (diagram, exponent, error) = register.finish()?;
        let mut qubits = vec![0; script.wires.len()];
        (0..).zip(&script.wires).for_each(|(qubit, &wire)| qubits[variables[wire as usize] as usize] = qubit);
        let description = Description {
            error,
            delta: self.manager.delta().times_power_of_two(exponent),
            classical_bits: self.circuit.classical_bits(),
            measurements: script.measurements.clone(),
        };
        let factor = Factor { part: Part::Mtbdd { diagram, exponent }, qubits };
        State::new(vec![factor], description, self.manager.precision(), &self.options.resources)
    }
}

/// What is tried at one precision and δ after another.
trait Task {
    type Output;

    fn run<V: Leaf>(&self, context: &Context<V>) -> Result<Result<Self::Output, Overrun>>;
}

struct FinalState;

impl Task for FinalState {
    type Output = State;

    fn run<V: Leaf>(&self, context: &Context<V>) -> Result<Result<State, Overrun>> {
        let script = context.script();
        let gates = script.gates().next().unwrap_or_default();
        let Ending { register, variables, progress } = match context.options.strategy {
            Strategy::Auto => auto::run(context, gates)?,
            Strategy::Textbook => textbook::run(context, gates)?,
        };
        if context.is_doomed(&register) {
            return Ok(Err(Overrun { error: register.error(), progress }));
        }
        let state = context.state(register, &script, &variables)?;
        let error = state.decimal_error();
        Ok(if error.total() <= context.limit { Ok(state) } else { Err(Overrun { error, progress }) })
    }
}

struct Shots {
    shots: u64,
    seed: u64,
}

impl Task for Shots {
    type Output = Samples;

    fn run<V: Leaf>(&self, context: &Context<V>) -> Result<Result<Samples, Overrun>> {
        branching::run(context, self.shots, self.seed)
    }
}

impl Circuit {
    /// Runs the circuit on |0…0⟩, up to its final measurements. It starts again, with a smaller δ or
    /// more bits, if the bound passes the error that the options allow.
    ///
    /// A [dynamic](Self::is_dynamic) circuit has no one final state: use [`sample`](Self::sample).
    ///
    /// ```
    /// use spinney::Magnitude;
    /// use spinney::quantum::{Circuit, Options};
    ///
    /// let circuit = Circuit::from_qasm(r#"include "qelib1.inc"; qreg q[3000]; h q;"#)?;
    /// let state = circuit.simulate(&Options::new())?;
    /// assert!(state.error().total() < Magnitude::new(1e-11));
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn simulate(&self, options: &Options) -> Result<State> {
        if let Some(error) = self.first_dynamic() {
            return Err(error.into());
        }
        self.search(options, &FinalState)
    }

    /// Runs any circuit `shots` times. Where it measures midway or resets, the shots are split among the
    /// outcomes, and each branch is simulated once. Progress is counted in shots.
    ///
    /// ```
    /// use spinney::quantum::{Circuit, Options};
    ///
    /// let circuit = Circuit::from_qasm(
    ///     "qreg q[1]; creg c[1]; U(1, 0, 0) q; measure q -> c; if (c == 1) U(pi, 0, 0) q; measure q -> c;",
    /// )?;
    /// let samples = circuit.sample(1_000_000, 7, &Options::new())?;
    /// assert_eq!((samples.counts["0"], samples.branches), (1_000_000, 2));
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn sample(&self, shots: u64, seed: u64, options: &Options) -> Result<Samples> {
        State::check_shots(shots)?;
        if self.is_dynamic() {
            return self.search(options, &Shots { shots, seed });
        }
        let state = self.simulate(options)?;
        Ok(Samples {
            counts: state.sample(shots, seed)?,
            error: state.error(),
            precision: state.precision(),
            delta: state.delta(),
            branches: 1,
            nodes: state.node_count()?.total(),
        })
    }

    fn search<T: Task>(&self, options: &Options, task: &T) -> Result<T::Output> {
        let mut attempt = Attempt::first(&options.accuracy);
        loop {
            let outcome = match attempt.precision {
                24 => self.context::<Complex32>(options, attempt).and_then(|context| task.run(&context)),
                53 => self.context::<Complex64>(options, attempt).and_then(|context| task.run(&context)),
                _ => self.context::<rug::Complex>(options, attempt).and_then(|context| task.run(&context)),
            };
            attempt = match outcome {
                Ok(Ok(output)) => return Ok(output),
                Ok(Err(overrun)) => attempt.after(overrun, &options.accuracy)?,
                Err(error @ Error::MemoryLimit { .. }) => {
                    attempt.after_memory_limit(&options.accuracy).ok_or(error)?
                }
                Err(error) => return Err(error),
            };
        }
    }

    fn context<'a, V: Leaf>(&'a self, options: &'a Options, attempt: Attempt) -> Result<Context<'a, V>> {
        let Attempt { precision, delta, limit, .. } = attempt;
        let settings = Settings::new().with_precision(precision).with_delta(delta);
        let _memory = options.resources.reserve(footprint::bytes(self))?;
        let manager = Manager::<V>::new(settings.with_resources(options.resources.clone()))?;
        let matrices = Matrices::evaluate(self, precision, &options.resources)?;
        Ok(Context { circuit: self, options, manager, matrices, limit, _memory })
    }
}
