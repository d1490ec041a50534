//! Applies gates in fused groups, whose size follows the size of the state.

use spinney_core::{Magnitude, Result};

use super::Context;
use super::fusion::Group;
use super::matrices::Shape;
use super::register::Register;
use crate::Gate;
use crate::numbers::Leaf;

/// A fused table may have one block for this many nodes of the state, within the two limits below.
const NODES_PER_BLOCK: usize = 16;
const MIN_SELECTORS: u32 = 2;
const MAX_SELECTORS: u32 = 10;
/// A table's blocks times the precision stay below this, which keeps it to a megabyte.
const TABLE_BITS: u32 = 1 << 20;
/// Nodes are counted again after this many operations, or after this many times their number were made.
/// The count is serial, so it is rarer once the size no longer limits fusion.
const COUNT_INTERVAL: usize = 4;

#[derive(Clone)]
pub(super) struct Stepper<V: Leaf> {
    pub register: Register<V>,
    /// The nodes at the last count.
    pub size: usize,
    /// The work since the last count, in nodes.
    uncounted: usize,
}

impl<V: Leaf> Stepper<V> {
    pub fn new(register: Register<V>) -> Self {
        Self { register, size: 1, uncounted: 0 }
    }

    /// Accounts for running `gates` in the order of a schedule, which takes matrices that are all but
    /// diagonal to commute. The circuit in which they are the nearest diagonal unitaries allows that,
    /// and each of those is within twice its error of ours.
    pub fn allow_reordering(&mut self, context: &Context<V>, gates: &[Gate]) {
        let diagonal = gates
            .iter()
            .map(|gate| &context.matrices[gate.matrix])
            .filter(|matrix| matrix.shape == Shape::Diagonal);
        let sum = diagonal.fold(Magnitude::ZERO, |sum, matrix| sum + matrix.shape_error);
        self.register.charge_rounding(sum.times_power_of_two(1));
    }

    /// Applies as many of `gates` as fuse into one operation, and returns their number. `variables` go
    /// by wire.
    pub fn step<'a>(
        &mut self,
        context: &Context<V>,
        gates: impl Iterator<Item = &'a Gate>,
        variables: &[u32],
    ) -> Result<usize> {
        let Context { manager, matrices, .. } = context;
        let interval =
            if self.size < NODES_PER_BLOCK << MAX_SELECTORS { COUNT_INTERVAL } else { 3 * COUNT_INTERVAL };
        if self.uncounted >= interval * self.size {
            (self.size, self.uncounted) = (self.register.diagram().node_count()?.total(), 0);
        }
        let max_selectors = (self.size / NODES_PER_BLOCK).max(1).ilog2().clamp(MIN_SELECTORS, MAX_SELECTORS);
        let max_selectors = max_selectors.min((TABLE_BITS / manager.precision()).ilog2());
        let mut group = Group::new();
        let mut state = Ok(());
        let taken = gates.take_while(|gate| {
            // Gates on known qubits never reach the manager, and a group takes any number of them.
            state = manager.resources().check();
            let controls = gate.controls.iter().map(|&(wire, value)| (variables[wire as usize], value));
            let action = (&matrices[gate.matrix], variables[gate.target as usize]);
            state.is_ok() && group.take(&mut self.register, action, controls, max_selectors as usize)
        });
        let taken = taken.count();
        state?;
        let nodes_before = manager.statistics().nodes;
        group.apply(&mut self.register, manager.resources())?;

        // The number of nodes made depends on the threads, which must not show in a result at δ = 0.
        let made = manager.statistics().nodes.abs_diff(nodes_before);
        self.uncounted += if manager.delta().is_zero() { self.size } else { made };
        Ok(taken)
    }
}
