//! Applies steps to an array, one block at a time.

use std::sync::{Mutex, PoisonError};

use pulp::Arch;
use spinney_core::{Magnitude, Resources, Result};

use super::array::{Array, both, entry_bytes};
use super::chunk::{Chunk, LANES, Lanes};
use super::entry::{Entry, Real};
use super::kernel::Call;
use super::program::Program;
use super::schedule::{Pass, Schedule};
use super::step::Step;

/// A pass ends once its tables have half as many entries as the array, kept within these limits.
const TABLE_ENTRIES: [usize; 2] = [1 << 9, 1 << 18];

impl<V: Entry> Array<V> {
    /// Applies the steps. One whose target is the number of bits first adds that bit, in state 0.
    ///
    /// With η the [`Step::error`] of a step M at length 1, and g ≥ max(1, ‖M‖), the result is within
    /// (∏(g + η) − ∏g)·max(1, ‖x‖) of the exact one, although steps that commute may change places. A step that is
    /// not unitary keeps its place, so the list may also be bounded as if it were cut before and after that step.
    /// The result does not depend on the number of threads.
    pub fn apply(&mut self, steps: &[Step<V>]) -> Result<()> {
        let mut schedule = Schedule::new(steps, self.bits, self.block_bits)?;
        let (mut pass, mut program) = (Pass::default(), Program::new(self.precision()));
        let (resources, buffers) = (self.resources().clone(), Mutex::default());
        let (memory, entry_bytes) = (resources.lease(), entry_bytes::<V>(self.precision()));
        while let Some(step) = steps.get(schedule.first()) {
            if step.target == self.bits {
                self.grow(self.bits + 1)?;
            }
            // Tables of rug numbers take long to copy, so their limit shrinks with the blocks.
            let max_entries = ((1 << self.bits) / 2).clamp(TABLE_ENTRIES[0], TABLE_ENTRIES[1]);
            schedule.take(self.bits, max_entries.min(16 << self.block_bits), &mut pass);

            let (is_parallel, blocks) = (self.is_parallel(), 1 << self.bits.saturating_sub(self.block_bits));
            let is_scattered = !(pass.inside + 1).is_power_of_two();
            let threads = if is_parallel { resources.threads().min(blocks) } else { 1 };
            let entries = pass.table_entries + if is_scattered { threads << self.block_bits } else { 0 };
            let bytes = entries * entry_bytes;
            memory.grow(bytes.saturating_sub(memory.bytes())).map_err(|error| {
                error.with_need(|| Self::need(self.room, self.precision(), Magnitude::new(bytes as f64)))
            })?;
            program.compile(steps, &pass);

            let sweep = Sweep {
                program: &program,
                inside: pass.inside / LANES,
                instructions: self.instructions,
                resources: &resources,
                is_parallel,
                buffers: &buffers,
            };
            let mut run = || sweep.split(vec![&mut self.chunks[..]], 0);
            if is_parallel { resources.install(run)? } else { run() }?;
        }
        Ok(())
    }
}

/// One pass over the array.
struct Sweep<'a, V: Entry> {
    program: &'a Program<V>,
    /// The bits of a chunk's index that vary inside a block.
    inside: usize,
    instructions: Arch,
    resources: &'a Resources,
    is_parallel: bool,
    /// The buffers that no thread is using.
    buffers: &'a Mutex<Vec<Vec<Chunk<V::Real>>>>,
}

impl<V: Entry> Sweep<'_, V> {
    /// Halves equally long pieces until they make one block. `number` spells the bits outside it so far.
    fn split(&self, pieces: Vec<&mut [Chunk<V::Real>]>, number: usize) -> Result<()> {
        let half = pieces[0].len() / 2;
        if (pieces[0].len() - 1) & !self.inside == 0 {
            return self.gather(pieces, number);
        }
        self.resources.check()?;
        let halves = pieces.into_iter().map(|piece| piece.split_at_mut(half));
        if half & self.inside != 0 {
            return self.split(halves.flat_map(<[_; 2]>::from).collect(), number);
        }
        let (low, high) = halves.unzip();
        both(self.is_parallel, || self.split(low, 2 * number), || self.split(high, 2 * number + 1)).map(drop)
    }

    /// Pieces that lie a power of two apart would evict one another from the cache, so they are copied together.
    fn gather(&self, mut pieces: Vec<&mut [Chunk<V::Real>]>, number: usize) -> Result<()> {
        if let [block] = &mut pieces[..] {
            return self.run(block, number);
        }
        let buffers = || self.buffers.lock().unwrap_or_else(PoisonError::into_inner);
        let mut buffer = buffers().pop().unwrap_or_default();
        buffer.clear();
        buffer.reserve_exact(pieces.len() * pieces[0].len());
        pieces.iter().for_each(|piece| buffer.extend_from_slice(piece));
        self.run(&mut buffer, number)?;
        for (results, piece) in buffer.chunks(pieces[0].len()).zip(pieces) {
            piece.iter_mut().zip(results).for_each(|(chunk, result)| chunk.set(result));
        }
        buffers().push(buffer);
        Ok(())
    }

    fn run(&self, block: &mut [Chunk<V::Real>], number: usize) -> Result<()> {
        let Program { instructions, actions, uniform, varying, .. } = self.program;
        let base = number * block.len();
        // The deadline is checked once for each step's worth of work on a full block.
        for batch in instructions.chunks((1 << self.inside.count_ones()) / block.len()) {
            self.resources.check()?;
            for instruction in batch {
                if instruction.varies {
                    self.dispatch(Call { instruction, actions, factors: varying, block, base });
                } else {
                    self.dispatch(Call { instruction, actions, factors: uniform, block, base });
                }
            }
        }
        Ok(())
    }

    fn dispatch(&self, call: Call<V::Real, impl Lanes<V::Real>>) {
        if const { V::Real::MACHINE_BITS.is_some() } {
            self.instructions.dispatch(call)
        } else {
            call.run::<true>()
        }
    }
}
