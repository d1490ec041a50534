//! A state as an array. Operations wait in a queue, so that the array can apply many in one pass.

use spinney_core::{Error, ErrorBound, Lease, Magnitude, Manager, Result};

use super::{Form, Outcomes};
use crate::Representation;
use crate::dense::{Array, Step};
use crate::numbers::{Leaf, integers};
use crate::simulation::bound::rounding;
use crate::simulation::operation::Operation;
use crate::state::Part;

/// The queue is emptied once it has one block for this many entries, within the limits below.
const ENTRIES_PER_BLOCK: usize = 32;
const MIN_BLOCKS: usize = 1 << 8;
const MAX_BLOCKS: usize = 1 << 17;

pub(in crate::simulation) struct Dense<V: Leaf> {
    array: Array<V>,
    /// The variable at each bit of an index, once the queue has been applied.
    variables: Vec<u32>,
    queue: Vec<Step<V>>,
    queued_blocks: usize,
    queue_memory: Lease,
}

impl<V: Leaf> Dense<V> {
    /// `variables` go by bit.
    pub fn new(array: Array<V>, variables: Vec<u32>) -> Self {
        let queue_memory = array.resources().lease();
        Self { array, variables, queue: Vec::new(), queued_blocks: 0, queue_memory }
    }

    /// A variable that is not in the array yet gets the next bit.
    fn bit(&self, variable: u32) -> u32 {
        self.variables.iter().take_while(|&&other| other != variable).count() as u32
    }

    /// Queues an operation, and bounds its rounding.
    fn push(
        &mut self,
        Operation { target, mut controls, mut selectors, blocks }: Operation<V>,
        length: Magnitude,
    ) -> Result<Magnitude> {
        let variables = controls.iter_mut().map(|(variable, _)| variable).chain(&mut selectors);
        variables.for_each(|variable| *variable = self.bit(*variable));
        let step = Step { target: self.bit(target), controls, selectors, blocks };
        if step.target as usize == self.variables.len() {
            self.variables.push(target);
        }
        let error = step.error(self.array.precision(), length);
        self.queued_blocks += step.blocks.len();
        let bytes = self.queued_blocks * 4 * (size_of::<V>() + step.blocks[0][0].allocated_bytes());
        self.queue.push(step);

        let is_full = self.queued_blocks >= (self.size()? / ENTRIES_PER_BLOCK).clamp(MIN_BLOCKS, MAX_BLOCKS);
        if is_full || self.queue_memory.grow(bytes.saturating_sub(self.queue_memory.bytes())).is_err() {
            self.flush()?;
        }
        Ok(error)
    }

    fn flush(&mut self) -> Result<()> {
        self.array.apply(&self.queue)?;
        self.queue.clear();
        self.queued_blocks = 0;
        Ok(())
    }
}

impl<V: Leaf> Form<V> for Dense<V> {
    fn representation(&self) -> Representation {
        Representation::Dense
    }

    fn manager(&self) -> Option<&Manager<V>> {
        None
    }

    fn size(&self) -> Result<usize> {
        Ok(1 << self.variables.len())
    }

    /// It may be called only while the queue is empty, as it is after `measure`.
    fn try_clone(&self) -> Result<Box<dyn Form<V>>> {
        debug_assert!(self.queue.is_empty());
        Ok(Box::new(Self::new(self.array.try_clone()?, self.variables.clone())))
    }

    fn insert(&mut self, values: &[(u32, bool)]) -> Result<ErrorBound> {
        // These blocks only move entries, which is exact.
        for &(variable, value) in values {
            let block = if value { [0, 1, 1, 0] } else { [1, 0, 0, 1] };
            self.push(Operation::plain(variable, integers(block, self.array.precision())), Magnitude::ONE)?;
        }
        Ok(ErrorBound::ZERO)
    }

    fn prepare_entry(&mut self, operation: &mut Operation<V::Wide>, value: bool) {
        if value {
            operation.swap_columns();
        }
    }

    fn apply(&mut self, operation: Operation<V::Wide>, length: Magnitude) -> Result<ErrorBound> {
        let (operation, moved) = operation.narrow::<V>(self.array.precision());
        Ok(rounding(moved * length + self.push(operation, length)?))
    }

    fn any_variable(&self) -> Option<u32> {
        self.variables.last().copied()
    }

    fn measure(&mut self, variable: u32) -> Result<Outcomes> {
        self.flush()?;
        Ok(Outcomes {
            lengths: self.array.lengths(self.bit(variable))?,
            are_same: false,
            error: ErrorBound::ZERO,
        })
    }

    fn collapse(&mut self, variable: u32, value: bool, length: Magnitude) -> Result<(Magnitude, bool)> {
        self.array.collapse(self.bit(variable), value)?;
        self.variables.retain(|&other| other != variable);
        Ok((Magnitude::ONE / length, true))
    }

    fn to_array(&mut self, _: &[u32], _: u32) -> Result<(Array<V>, Magnitude)> {
        Err(Error::InvalidArgument("the state is an array already".into()))
    }

    fn into_part(mut self: Box<Self>, _: u32) -> Result<(Part<V>, Vec<u32>)> {
        self.flush()?;
        self.variables.reverse();
        Ok((Part::Dense(self.array), self.variables))
    }
}
