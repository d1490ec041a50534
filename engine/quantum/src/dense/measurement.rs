//! The lengths of an array's halves, and the choice of one of them.

use std::array;

use spinney_core::{Error, Magnitude, Result};

use super::array::{Array, both, chunk_count};
use super::chunk::{Chunk, LANE_BITS, LANES, Lanes};
use super::entry::{Entry, Real};

/// The squares of this many chunks are added one after another, and those sums in pairs.
const CHUNKS_PER_SUM: usize = 8;

/// Sums of squares, by the value of a bit that chooses between chunks, and then by lane.
type Squares<T> = [[<T as Real>::Square; LANES]; 2];

impl<V: Entry> Array<V> {
    /// The Euclidean lengths of the halves in which `bit` is 0 and 1. They are within 2^-47 of their size plus
    /// 2^-800, on either side, and the same for any number of threads.
    pub fn lengths(&self, bit: u32) -> Result<[Magnitude; 2]> {
        self.check_bit(bit)?;
        let is_parallel = self.is_parallel();
        let sum = || self.squares(0, self.chunks.len(), bit, is_parallel);
        let squares = if is_parallel { self.resources().install(sum)? } else { sum() }?;
        let mut halves = [<V::Real as Real>::Square::default(); 2];
        for (side, lanes) in squares.into_iter().enumerate() {
            for (lane, square) in lanes.into_iter().enumerate() {
                let half = &mut halves[side | lane >> bit & 1];
                *half = *half + square;
            }
        }
        Ok(halves.map(V::Real::root))
    }

    fn squares(&self, first: usize, count: usize, bit: u32, is_parallel: bool) -> Result<Squares<V::Real>> {
        let block = chunk_count(self.block_bits);
        if count == block.min(self.chunks.len()) {
            self.resources().check()?;
        }
        if count > CHUNKS_PER_SUM {
            let half = |first| move || self.squares(first, count / 2, bit, is_parallel);
            let [low, high] = both(is_parallel && count > block, half(first), half(first + count / 2))?;
            return Ok(array::from_fn(|side| array::from_fn(|lane| low[side][lane] + high[side][lane])));
        }
        let mut sums = Squares::<V::Real>::default();
        for (index, chunk) in (first..).zip(&self.chunks[first..first + count]) {
            for (lane, sum) in sums[(index * LANES) >> bit & 1].iter_mut().enumerate() {
                let [re, im] = chunk.lane(lane);
                *sum = *sum + (re.square() + im.square());
            }
        }
        Ok(sums)
    }

    /// Keeps the half in which `bit` is `value`, and removes that bit. Higher bits move down. This is exact.
    pub fn collapse(&mut self, bit: u32, value: bool) -> Result<()> {
        self.check_bit(bit)?;
        let source =
            |index: usize| (index >> bit << 1 | usize::from(value)) << bit | index & ((1 << bit) - 1);
        if self.bits <= LANE_BITS {
            // The lanes past the end of the result take their zeros from here.
            let zero = Chunk::zero(self.precision());
            let chunks = [&self.chunks[0], &zero];
            self.chunks[0] =
                Chunk::from_lanes(|lane| chunks[source(lane) / LANES].lane(source(lane) % LANES));
        } else {
            let sources: [usize; LANES] = array::from_fn(source);
            for index in 0..self.chunks.len() / 2 {
                if index & (chunk_count(self.block_bits) - 1) == 0 {
                    self.resources().check()?;
                }
                if bit < LANE_BITS {
                    let pair = &self.chunks[2 * index..2 * index + 2];
                    let kept =
                        Chunk::from_lanes(|lane| pair[sources[lane] / LANES].lane(sources[lane] % LANES));
                    self.chunks[index].set(&kept);
                } else {
                    self.chunks.swap(index, source(index * LANES) / LANES);
                }
            }
        }
        self.bits -= 1;
        self.chunks.truncate(chunk_count(self.bits));
        Ok(())
    }

    fn check_bit(&self, bit: u32) -> Result<()> {
        let missing = || Error::InvalidArgument(format!("an array of {} bits has no bit {bit}", self.bits));
        (bit < self.bits).then_some(()).ok_or_else(missing)
    }
}
