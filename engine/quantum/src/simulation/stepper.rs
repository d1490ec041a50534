//! Applies gates in fused groups, whose size follows the size of the state.

use spinney_core::{Manager, Result};

use super::context::Context;
use super::fusion::Group;
use super::register::Register;
use crate::numbers::Leaf;
use crate::{Gate, Representation};

const MIN_SELECTORS: u32 = 2;
const MAX_SELECTORS: u32 = 10;
/// A table's blocks times the precision stay below this, which keeps it to a megabyte.
const TABLE_BITS: u32 = 1 << 20;
/// Nodes are counted again after this many operations, or after this many times their number were made.
/// The count is serial, so it is rarer once the size no longer limits fusion.
const COUNT_INTERVAL: usize = 4;

pub(super) struct Stepper<V: Leaf> {
    pub register: Register<V>,
    /// The nodes at the last count, or the entries of an array.
    pub size: usize,
    /// The work since the last count, in nodes.
    uncounted: usize,
}

/// A fused table may have one block for this many nodes or entries of the state.
fn size_per_block(representation: Representation) -> usize {
    match representation {
        Representation::Mtbdd => 16,
        Representation::Weighted => 4,
        Representation::Dense => 128,
    }
}

impl<V: Leaf> Stepper<V> {
    pub fn new(register: Register<V>) -> Self {
        Self { register, size: 1, uncounted: 0 }
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self { register: self.register.try_clone()?, ..*self })
    }

    /// Applies as many of `gates` as fuse into one operation. `variables` go by wire.
    ///
    /// It returns the number of gates, and of the steps that a diagram's recursions took. After an error, such as
    /// passing the `step_limit`, the register must not be used again.
    pub fn step<'a>(
        &mut self,
        context: &Context<V>,
        gates: impl Iterator<Item = &'a Gate>,
        variables: &[u32],
        step_limit: Option<u64>,
    ) -> Result<(usize, u64)> {
        let max_selectors = self.max_selectors(context.attempt.precision)?;
        let mut group = Group::new();
        let mut state = Ok(());
        let taken = gates.take_while(|gate| {
            // Gates on known qubits never reach the form, and a group takes any number of them.
            state = context.resources().check();
            let controls = gate.controls.iter().map(|&(wire, value)| (variables[wire as usize], value));
            let action = (&context.matrices[gate.matrix], variables[gate.target as usize]);
            state.is_ok() && group.take(&mut self.register, action, controls, max_selectors as usize)
        });
        let taken = taken.count();
        state?;
        let Some(manager) = self.register.form().manager().cloned() else {
            group.apply(&mut self.register, context.resources())?;
            return Ok((taken, 0));
        };

        let (nodes_before, steps_before) = counters(&manager);
        manager.set_step_limit(step_limit);
        let result = group.apply(&mut self.register, context.resources());
        manager.set_step_limit(None);
        result?;
        let (nodes, steps) = counters(&manager);
        // Both counters depend on the threads, which must not show in a result at δ = 0.
        if manager.delta().is_zero() {
            self.uncounted += self.size;
            return Ok((taken, self.size as u64));
        }
        self.uncounted += nodes.abs_diff(nodes_before);
        Ok((taken, steps - steps_before))
    }

    fn max_selectors(&mut self, precision: u32) -> Result<u32> {
        let form = self.register.form();
        let per_block = size_per_block(form.representation());
        let interval =
            if self.size < per_block << MAX_SELECTORS { COUNT_INTERVAL } else { 3 * COUNT_INTERVAL };
        if form.manager().is_none() || self.uncounted >= interval * self.size {
            (self.size, self.uncounted) = (form.size()?, 0);
        }
        let selectors = (self.size / per_block).max(1).ilog2().clamp(MIN_SELECTORS, MAX_SELECTORS);
        Ok(selectors.min((TABLE_BITS / precision).ilog2()))
    }
}

/// The nodes in a manager's tables, and the steps that its recursions have taken.
fn counters<V: Leaf>(manager: &Manager<V>) -> (usize, u64) {
    let statistics = manager.statistics();
    (statistics.nodes + statistics.weighted_nodes, statistics.steps)
}
