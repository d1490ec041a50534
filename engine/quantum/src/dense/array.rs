//! The array and its memory.

use pulp::Arch;
use rayon::prelude::*;
use spinney_core::{Lease, Magnitude, Resources, Result};

use super::chunk::{Chunk, LANE_BITS, LANES, Lanes};
use super::entry::{Entry, Real, integer};

/// The bound on underflow holds up to this many bits, and no machine has memory for more.
pub(crate) const MAX_BITS: u32 = 48;
/// A block of 2 to this power doubles takes 256 KiB, which fits in a core's second-level cache.
const BLOCK_BITS: u32 = 14;
/// Threads share an array of at least 2 to this power blocks.
const PARALLEL_BITS: u32 = 2;
/// An array grows by this many blocks between two looks at the deadline.
const BLOCKS_PER_CHECK: usize = 16;

/// The 2^`bits` entries of a vector. After a call that changes them has failed, they mean nothing.
pub(crate) struct Array<V: Entry> {
    /// An array of fewer entries than a chunk has zeros in the other lanes.
    pub(super) chunks: Vec<Chunk<V::Real>>,
    pub(super) bits: u32,
    /// The bits that `chunks` has the capacity for, and that `memory` pays for.
    pub(super) room: u32,
    memory: Lease,
    precision: u32,
    resources: Resources,
    /// A block, the unit of work for a thread, has 2 to this power entries. That is at least two chunks.
    pub(super) block_bits: u32,
    pub(super) instructions: Arch,
}

impl<V: Entry> Array<V> {
    /// The array of no bits whose one entry is 1. It can grow to `room` bits without a copy.
    pub fn unit(room: u32, precision: u32, resources: &Resources) -> Result<Self> {
        let mut array = Self::zeros_with_room(0, room, precision, resources)?;
        array.set(0, integer(1, precision));
        Ok(array)
    }

    pub fn zeros(bits: u32, precision: u32, resources: &Resources) -> Result<Self> {
        Self::zeros_with_room(bits, bits, precision, resources)
    }

    pub fn zeros_with_room(bits: u32, room: u32, precision: u32, resources: &Resources) -> Result<Self> {
        let mut array = Self::unfilled(bits, room, precision, resources)?;
        array.grow(bits)?;
        Ok(array)
    }

    /// An array whose chunks the caller has yet to add.
    pub(super) fn unfilled(bits: u32, room: u32, precision: u32, resources: &Resources) -> Result<Self> {
        // A product of rug numbers takes time up to the square of their words, and a block must stay brief.
        let rug_bits = || 11u32.saturating_sub(2 * precision.div_ceil(64).max(1).ilog2()).max(LANE_BITS + 1);
        let mut array = Self {
            chunks: Vec::new(),
            bits,
            room: 0,
            memory: resources.lease(),
            precision,
            resources: resources.clone(),
            block_bits: V::Real::MACHINE_BITS.map_or_else(rug_bits, |_| BLOCK_BITS),
            instructions: Arch::new(),
        };
        array.reserve(room.max(bits))?;
        Ok(array)
    }

    /// Makes room for `room` bits, without touching the memory.
    fn reserve(&mut self, room: u32) -> Result<()> {
        let bytes = Self::bytes(room, self.precision).to_f64() as usize;
        let memory = self.resources.reserve(bytes).and_then(|memory| {
            let fits = room <= MAX_BITS
                && self.chunks.try_reserve_exact(chunk_count(room) - self.chunks.len()).is_ok();
            if fits { Ok(memory) } else { Err(self.resources.memory_limit()) }
        });
        self.memory =
            memory.map_err(|error| error.with_need(|| Self::need(room, self.precision, Magnitude::ZERO)))?;
        self.room = room;
        spinney_core::prefer_huge_pages(self.chunks.spare_capacity_mut());
        Ok(())
    }

    /// Says what an array of `bits` bits needs, with `extra` bytes to work in.
    pub fn need(bits: u32, precision: u32, extra: Magnitude) -> String {
        format!("a dense state of {bits} qubits needs {}", describe(Self::bytes(bits, precision) + extra))
    }

    /// Adds zeros until there are `bits` bits.
    pub(super) fn grow(&mut self, bits: u32) -> Result<()> {
        if bits > self.room {
            self.reserve(bits)?;
        }
        self.bits = bits;
        self.add_zeros(chunk_count(bits) - self.chunks.len())
    }

    pub(super) fn add_zeros(&mut self, count: usize) -> Result<()> {
        let zero = Chunk::zero(self.precision);
        self.add_chunks(count, |_| zero.clone())
    }

    /// Adds `count` chunks. The system takes longer to supply fresh pages than to fill them, so threads help.
    fn add_chunks(&mut self, count: usize, chunk: impl Fn(usize) -> Chunk<V::Real> + Sync) -> Result<()> {
        let batch = BLOCKS_PER_CHECK * chunk_count(self.block_bits);
        let is_parallel = count >= batch && self.is_parallel();
        let batch = if is_parallel { batch * self.resources.threads() } else { batch };
        for first in (0..count).step_by(batch) {
            self.resources.check()?;
            let range = first..count.min(first + batch);
            if is_parallel {
                self.resources.install(|| self.chunks.par_extend(range.into_par_iter().map(&chunk)))?;
            } else {
                self.chunks.extend(range.map(&chunk));
            }
        }
        Ok(())
    }

    /// A copy with the same room.
    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = Self::unfilled(self.bits, self.room, self.precision, &self.resources)?;
        copy.add_chunks(self.chunks.len(), |index| self.chunks[index].clone())?;
        Ok(copy)
    }

    /// The memory of an array of `bits` bits.
    pub fn bytes(bits: u32, precision: u32) -> Magnitude {
        Magnitude::new(entry_bytes::<V>(precision) as f64).times_power_of_two(bits.max(LANE_BITS).into())
    }

    pub fn bits(&self) -> u32 {
        self.bits
    }

    pub fn precision(&self) -> u32 {
        self.precision
    }

    pub fn resources(&self) -> &Resources {
        &self.resources
    }

    /// The entry at an `index` below 2^`bits`.
    #[inline]
    pub fn get(&self, index: usize) -> V {
        V::join(self.chunks[index / LANES].lane(index % LANES).map(Clone::clone))
    }

    /// Changes the entry at an `index` below 2^`bits`. A rug value is rounded to the array's precision.
    #[inline]
    pub fn set(&mut self, index: usize, value: V) {
        self.chunks[index / LANES].set_lane(index % LANES, value.split());
    }

    /// Sets each entry from its index.
    pub fn fill(&mut self, mut entry: impl FnMut(usize) -> V) -> Result<()> {
        for index in 0..1 << self.bits {
            if index & ((1 << self.block_bits) - 1) == 0 {
                self.resources.check()?;
            }
            self.set(index, entry(index));
        }
        Ok(())
    }

    pub(super) fn is_parallel(&self) -> bool {
        self.bits >= self.block_bits + PARALLEL_BITS && self.resources.start_threads()
    }
}

pub(super) fn chunk_count(bits: u32) -> usize {
    1 << bits.saturating_sub(LANE_BITS)
}

pub(super) fn entry_bytes<V: Entry>(precision: u32) -> usize {
    size_of::<V>() + integer::<V>(0, precision).allocated_bytes()
}

/// Runs both closures, on the current pool's threads if `is_parallel`.
pub(super) fn both<R: Send>(
    is_parallel: bool,
    a: impl FnOnce() -> Result<R> + Send,
    b: impl FnOnce() -> Result<R> + Send,
) -> Result<[R; 2]> {
    if is_parallel {
        let (a, b) = rayon::join(a, b);
        Ok([a?, b?])
    } else {
        Ok([a()?, b()?])
    }
}

/// A number of bytes in the largest unit that it fills, rounded upwards to tenths.
fn describe(bytes: Magnitude) -> String {
    let power = (bytes.log2() / 10.0) as usize;
    match ["bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"].get(power) {
        Some(unit) => {
            format!("{} {unit}", (bytes.to_f64() / 1024f64.powi(power as i32) * 10.0).ceil() / 10.0)
        }
        None => format!("{bytes:.1} bytes"),
    }
}
