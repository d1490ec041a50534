//! Collects finished registers into a [`State`].

use spinney_core::{ErrorBound, Magnitude, Result};

use super::bound::RunningBound;
use super::context::Context;
use super::register::{Parts, Register};
use super::script::Script;
use crate::numbers::Leaf;
use crate::state::{Description, Factor, Part, inverse};
use crate::{Representation, State};

pub(super) struct Product<'a, V: Leaf> {
    context: &'a Context<'a, V>,
    script: &'a Script,
    /// By wire.
    qubits: Vec<u32>,
    factors: Vec<Factor<V>>,
    pub bound: RunningBound,
    /// The largest δ of a factor, in the units of its amplitudes for an MTBDD.
    delta: Magnitude,
}

impl<'a, V: Leaf> Product<'a, V> {
    pub fn new(context: &'a Context<V>, script: &'a Script) -> Self {
        let (qubits, bound) = (inverse(&script.wires).unwrap_or_default(), RunningBound::default());
        Self { context, script, qubits, factors: Vec::new(), bound, delta: Magnitude::ZERO }
    }

    /// Adds the state of some `wires`, which have these `variables` in the register.
    pub fn push_register(&mut self, register: Register<V>, wires: &[u32], variables: &[u32]) -> Result<()> {
        let (parts, error) = register.finish(self.context.attempt.precision)?;
        let wires: Vec<_> =
            inverse(variables).into_iter().flatten().map(|place| wires[place as usize]).collect();
        self.push(parts, error, &wires);
        Ok(())
    }

    /// Adds parts whose product is within `error` of a state of length 1. `wires` go by variable.
    pub fn push(&mut self, parts: Parts<V>, error: ErrorBound, wires: &[u32]) {
        self.bound.charge(error);
        for (part, mut qubits) in parts {
            self.delta = self.delta.max(match part {
                Part::Mtbdd { exponent, .. } => self.context.attempt.delta.times_power_of_two(exponent),
                Part::Weighted(_) => self.context.delta(Representation::Weighted),
                Part::Dense(_) | Part::Qubit(_) => self.context.attempt.delta,
            });
            qubits
                .iter_mut()
                .for_each(|variable| *variable = self.qubits[wires[*variable as usize] as usize]);
            self.factors.push(Factor { part, qubits });
        }
    }

    pub fn into_state(self) -> Result<State> {
        let description = Description {
            error: self.bound.0,
            delta: self.delta,
            classical_bits: self.context.circuit.classical_bits(),
            measurements: self.script.measurements.clone(),
        };
        State::new(self.factors, description, self.context.attempt.precision, self.context.resources())
    }
}
