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

use std::io;

use super::id::{Id, mix};
use super::parallelism::Parallelism;
use super::sync::Ordering::{Acquire, Relaxed, Release};
use super::sync::{Array, AtomicU64, fence};

const STAMP_UNIT: u64 = 1 << 32;
/// An entry whose stamp gets here takes no more writes until it is cleared, so no stamp repeats.
const LAST_STAMP: u64 = (u32::MAX - 1) as u64 * STAMP_UNIT;

/// An operation and its operands. No tag is zero, and each is used with one kind of result only.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Key {
    tag: u32,
    operands: u64,
    third: u32,
}

impl Key {
    #[inline]
    pub fn new(tag: u32, first: Id, second: Id, third: u32) -> Self {
        Self { tag, operands: join(first.bits(), second.bits()), third }
    }
}

#[inline]
fn join(high: u32, low: u32) -> u64 {
    u64::from(high) << 32 | u64::from(low)
}

pub(crate) struct Cache {
    /// The number of entries is a power of two. The ids in them are always valid, because every garbage
    /// collection clears the cache.
    entries: Array<[AtomicU64; 4]>,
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

    /// Looks up a result that is one diagram, and returns it with its payload.
    #[inline]
    pub fn get(&self, key: Key) -> Option<(Id, u64)> {
        self.get_number(key).map(|(result, payload)| (Id::from_bits(result), payload))
    }

    #[inline]
    pub fn put(&self, key: Key, result: Id, payload: u64) {
        self.put_number(key, result.bits(), payload);
    }

    /// Looks up a result that is two diagrams, and returns them with their payload. The second diagram is
    /// stored in the place of the key's third operand, which must be zero.
    #[inline]
    pub fn get_pair(&self, key: Key) -> Option<([Id; 2], u64)> {
        let (results, payload) = self.read(key)?;
        Some(([results as u32, (results >> 32) as u32].map(Id::from_bits), payload))
    }

    #[inline]
    pub fn put_pair(&self, key: Key, [first, second]: [Id; 2], payload: u64) {
        debug_assert_eq!(key.third, 0);
        self.write(key, join(second.bits(), first.bits()), payload);
    }

    /// Looks up a result that is not a diagram, but a number of 96 bits.
    #[inline]
    pub fn get_number(&self, key: Key) -> Option<(u32, u64)> {
        let (results, payload) = self.read(key)?;
        ((results >> 32) as u32 == key.third).then_some((results as u32, payload))
    }

    #[inline]
    pub fn put_number(&self, key: Key, result: u32, payload: u64) {
        self.write(key, join(key.third, result), payload);
    }

    #[inline]
    fn entry(&self, key: Key) -> &[AtomicU64; 4] {
        &self.entries[mix(key.operands, join(key.tag, key.third)) as usize & (self.entries.len() - 1)]
    }

    #[inline]
    fn read(&self, key: Key) -> Option<(u64, u64)> {
        let [head, operands, results, payload] = self.entry(key);
        // Acquire: see the words, and the nodes that they name, as the writer of this stamp did.
        let before = head.load(Acquire);
        if before & (STAMP_UNIT | u64::from(u32::MAX)) != u64::from(key.tag)
            || operands.load(Relaxed) != key.operands
        {
            return None;
        }
        let found = (results.load(Relaxed), payload.load(Relaxed));
        // Pairs with the writer's fence: if any word came from a later write, its stamp shows below.
        fence(Acquire);
        (head.load(Relaxed) == before).then_some(found)
    }

    #[inline]
    fn write(&self, key: Key, new_results: u64, new_payload: u64) {
        let [head, operands, results, payload] = self.entry(key);
        let before = head.load(Relaxed);
        let is_open = before & STAMP_UNIT == 0 && before < LAST_STAMP;
        // Acquire: the previous writer's words must not land after these.
        if !is_open || head.compare_exchange(before, before + STAMP_UNIT, Acquire, Relaxed).is_err() {
            return;
        }
        fence(Release);
        operands.store(key.operands, Relaxed);
        results.store(new_results, Relaxed);
        payload.store(new_payload, Relaxed);
        head.store(join((before >> 32) as u32 + 2, key.tag), Release);
    }

    pub(super) fn clear(&mut self, parallelism: Parallelism) {
        self.entries.clear(parallelism);
    }

    /// Changes the capacity to a power of two. Growth loses nothing: each entry is copied to all
    /// the places where its key could now belong.
    pub(super) fn resize(&mut self, capacity: usize, parallelism: Parallelism) -> io::Result<()> {
        let old = self.entries.len();
        self.entries.resize(capacity)?;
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
