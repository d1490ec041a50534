//! The operation cache: lossy, direct-mapped and lock-free.
//!
//! An entry is four words under a version stamp, which is odd during a write. A reader that meets
//! a write misses, and a writer that meets one gives up, so nobody waits and readers write nothing.
//!
//! | Word | High half | Low half |
//! |---|---|---|
//! | 0 | stamp | tag of the operation |
//! | 1 | first operand | second operand |
//! | 2 | third operand, or second result | result |
//! | 3 | running error, or other payload | |
//!
//! A result of a weighted diagram needs more room, and takes a *wide* entry: two neighbours, which are read
//! and written under both their stamps. The first keeps the tag and the operands. The second has a flag in
//! its stamp, so that it never passes for an entry of its own, and the result in place of a tag.

use std::io;

use super::id::{Id, mix};
use super::parallelism::Parallelism;
use super::prefetch::prefetch;
use super::sync::Ordering::{Acquire, Relaxed, Release};
use super::sync::{Array, AtomicU64, fence};

/// The stamp's lowest bit, which is set during a write.
const BUSY: u64 = 1 << 32;
/// The stamp's next bit, which marks the second half of a wide entry.
const CONTINUATION: u64 = 1 << 33;
/// The rest of the stamp counts the writes.
const STAMP_UNIT: u64 = 1 << 34;
/// An entry whose stamp gets here takes no more writes until it is cleared, so no stamp repeats.
const LAST_STAMP: u64 = 0u64.wrapping_sub(STAMP_UNIT);

type Entry = [AtomicU64; 4];

/// The key of a wide entry. `spread` only picks the place, so a hit must be checked against its words.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct WideKey {
    pub tag: u32,
    pub operands: [u32; 2],
    pub spread: u64,
}

/// An operation and its operands. No tag is zero, and each is used with one kind of result only.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Key {
    tag: u32,
    operands: u64,
    pub third: u32,
}

impl Key {
    #[inline]
    pub fn new(tag: u32, first: Id, second: Id, third: u32) -> Self {
        Self { tag, operands: join(first.bits(), second.bits()), third }
    }

    /// A key whose first operand is any number.
    #[inline]
    pub fn of_number(tag: u32, number: usize, third: u32) -> Self {
        Self { tag, operands: number as u64, third }
    }
}

#[inline]
fn join(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

pub(crate) struct Cache {
    /// The number of entries is a power of two. The ids in them are always valid, because every garbage
    /// collection clears the cache.
    entries: Array<Entry>,
    /// Whether the memory cap refused the last growth.
    pub(super) is_at_limit: bool,
}

impl Cache {
    pub const BYTES_PER_ENTRY: usize = 32;

    pub(super) fn new() -> Self {
        Self { entries: Array::new(), is_at_limit: false }
    }

    #[inline]
    pub fn capacity(&self) -> usize {
        self.entries.len()
    }

    /// Starts to fetch the entry for `key`, so that a later lookup need not wait for memory.
    #[inline]
    pub fn prefetch(&self, key: Key) {
        prefetch(self.entry(key));
    }

    #[inline]
    fn entry(&self, key: Key) -> &Entry {
        &self.entries[mix(key.operands, join(key.tag, key.third)) as usize & (self.entries.len() - 1)]
    }

    /// The last two words of the entry, if it has the key's tag and first two operands.
    #[inline]
    pub fn get(&self, key: Key) -> Option<[u64; 2]> {
        let [head, operands, results, payload] = self.entry(key);
        // Acquire: see the words, and the nodes that they name, as the writer of this stamp did.
        let before = head.load(Acquire);
        if before % STAMP_UNIT != u64::from(key.tag) || operands.load(Relaxed) != key.operands {
            return None;
        }
        let found = [results.load(Relaxed), payload.load(Relaxed)];
        // Pairs with the writer's fence: if any word came from a later write, its stamp shows below.
        fence(Acquire);
        (head.load(Relaxed) == before).then_some(found)
    }

    #[inline]
    pub fn put(&self, key: Key, [results, payload]: [u64; 2]) {
        let entry = self.entry(key);
        if let Some(before) = begin_write(entry) {
            finish_write(entry, before, key.tag.into(), [key.operands, results, payload]);
        }
    }

    /// The two halves of a wide entry, unless the cache has only one entry.
    #[inline]
    fn halves(&self, key: WideKey) -> Option<&[Entry; 2]> {
        let hash = mix(join(key.operands[0], key.operands[1]), key.spread ^ u64::from(key.tag));
        self.entries[hash as usize & (self.entries.len() - 1) & !1..].first_chunk()
    }

    /// A diagram and five words.
    #[inline]
    pub fn get_wide(&self, key: WideKey) -> Option<(Id, [u64; 5])> {
        let [first, second] = self.halves(key)?;
        // Acquire: as in `read`. The first half is published last, so the second is at least as new.
        let before = first[0].load(Acquire);
        if before % STAMP_UNIT != u64::from(key.tag)
            || first[1].load(Relaxed) != join(key.operands[0], key.operands[1])
        {
            return None;
        }
        // Acquire: if the second half is from a later write, that write's claim on the first shows below.
        let continuation = second[0].load(Acquire);
        let words = [&first[2], &first[3], &second[1], &second[2], &second[3]].map(|word| word.load(Relaxed));
        fence(Acquire);
        let is_whole = continuation & (BUSY | CONTINUATION) == CONTINUATION
            && first[0].load(Relaxed) == before
            && second[0].load(Relaxed) == continuation;
        is_whole.then_some((Id::from_bits(continuation as u32), words))
    }

    #[inline]
    pub fn put_wide(&self, key: WideKey, result: Id, [a, b, c, d, e]: [u64; 5]) {
        let Some([first, second]) = self.halves(key) else { return };
        let Some(before) = begin_write(first) else { return };
        let Some(before_second) = begin_write(second) else {
            // Nothing has changed, so the old stamp is true again.
            return first[0].store(before, Release);
        };
        finish_write(second, before_second, CONTINUATION | u64::from(result.bits()), [c, d, e]);
        finish_write(first, before, key.tag.into(), [join(key.operands[0], key.operands[1]), a, b]);
    }

    pub(super) fn clear(&mut self, parallelism: Parallelism) {
        self.entries.clear(parallelism);
    }

    /// Changes the capacity to a power of two. [`Self::clear`] must follow.
    pub(super) fn resize(&mut self, capacity: usize) -> io::Result<()> {
        self.entries.resize(capacity)
    }

    /// Raises the capacity to a power of two, and loses nothing: each entry is copied to all the places where
    /// its key could now belong.
    pub(super) fn enlarge(&mut self, capacity: usize, parallelism: Parallelism) -> io::Result<()> {
        let old = self.entries.len();
        self.resize(capacity)?;
        if old > 0 && capacity > old {
            parallelism.sum(capacity - old, 1 << 14, |range| {
                for position in range {
                    for (to, from) in
                        self.entries[old + position].iter().zip(&self.entries[position & (old - 1)])
                    {
                        to.store(from.load(Relaxed), Relaxed);
                    }
                }
                0
            });
        }
        Ok(())
    }
}

/// Marks an entry as busy and returns its head, unless another write is under way or its stamps are used up.
#[inline]
fn begin_write([head, ..]: &Entry) -> Option<u64> {
    let before = head.load(Relaxed);
    let is_open = before & BUSY == 0 && before < LAST_STAMP;
    // Acquire: the previous writer's words must not land after the next ones.
    (is_open && head.compare_exchange(before, before | BUSY, Acquire, Relaxed).is_ok()).then_some(before)
}

/// Fills a busy entry, and publishes it under the next stamp with `label` in the rest of its head.
#[inline]
fn finish_write([head, rest @ ..]: &Entry, before: u64, label: u64, words: [u64; 3]) {
    fence(Release);
    rest.iter().zip(words).for_each(|(place, word)| place.store(word, Relaxed));
    head.store((before - before % STAMP_UNIT + STAMP_UNIT) | label, Release);
}
