//! From a circuit to its final state.

mod bound;
mod branching;
mod candidate;
mod components;
mod context;
mod costs;
mod final_state;
mod footprint;
mod forms;
mod fusion;
mod layout;
mod matrices;
mod matrix;
mod operation;
mod preparation;
mod product;
mod race;
mod register;
mod schedule;
mod script;
mod search;
mod sifting;
mod simplify;
mod start;
mod stepper;
mod swaps;
#[cfg(test)]
mod tests;
mod textbook;

use context::Context;
use num_complex::{Complex32, Complex64};
use script::Script;
use search::{Attempt, Overrun};
use spinney_core::{Error, Result, with_default_floats};
use start::Start;

use crate::numbers::Leaf;
use crate::{Circuit, Options, Samples, State};

/// What is tried at one precision and δ after another.
trait Task {
    type Output;

    fn run<V: Leaf>(&self, context: &Context<V>, script: Script) -> Result<Result<Self::Output, Overrun>>;
}

struct FinalState;

impl Task for FinalState {
    type Output = State;

    fn run<V: Leaf>(&self, context: &Context<V>, script: Script) -> Result<Result<State, Overrun>> {
        final_state::run(context, script)
    }
}

struct Shots {
    shots: u64,
    seed: u64,
}

impl Task for Shots {
    type Output = Samples;

    fn run<V: Leaf>(&self, context: &Context<V>, script: Script) -> Result<Result<Samples, Overrun>> {
        branching::run(context, script, self.shots, self.seed)
    }
}

impl Circuit {
    /// Runs the circuit on |0…0⟩ or the options' initial state, up to its final measurements. It starts again,
    /// with a smaller δ or more bits, if the bound passes the error that the options allow.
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
        with_default_floats(|| {
            let start = Start::new(self, options)?;
            let state = self.search(options, &start, &FinalState)?;
            let error = start.total_error(state.error());
            Ok(state.with_error(error))
        })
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
            return with_default_floats(|| {
                let start = Start::new(self, options)?;
                let samples = self.search(options, &start, &Shots { shots, seed })?;
                Ok(Samples { error: start.total_error(samples.error), ..samples })
            });
        }
        let state = self.simulate(options)?;
        Ok(Samples {
            counts: state.sample(shots, seed)?,
            error: state.error(),
            precision: state.precision(),
            delta: state.delta(),
            representation: state.representation(),
            branches: 1,
            nodes: state.node_count()?.total(),
        })
    }

    fn search<T: Task>(&self, options: &Options, start: &Start, task: &T) -> Result<T::Output> {
        let request = start.remaining(options.accuracy)?;
        let mut attempt = Attempt::first(&request);
        loop {
            let outcome = match attempt.precision {
                24 => self.attempt::<Complex32, T>(options, start, attempt, task),
                53 => self.attempt::<Complex64, T>(options, start, attempt, task),
                _ => self.attempt::<rug::Complex, T>(options, start, attempt, task),
            };
            attempt = match outcome {
                Ok(Ok(output)) => return Ok(output),
                Ok(Err(overrun)) => attempt.after(overrun, &request)?,
                Err(error @ Error::MemoryLimit { .. }) => {
                    attempt.after_memory_limit(&request).ok_or(error)?
                }
                Err(error @ Error::StepLimit) => attempt.after_step_limit().ok_or(error)?,
                Err(error) => return Err(error),
            };
        }
    }

    fn attempt<V: Leaf, T: Task>(
        &self,
        options: &Options,
        start: &Start,
        attempt: Attempt,
        task: &T,
    ) -> Result<Result<T::Output, Overrun>> {
        let (context, script) = Context::<V>::new(self, options, start, attempt)?;
        task.run(&context, script)
    }
}
