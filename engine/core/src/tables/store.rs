//! A lock-free hash set of values in numbered slots: the common part of the unique table and the leaf
//! table.
//!
//! A worker writes a value into a slot that it alone has claimed, then publishes the slot's number
//! in an empty bucket with one compare-and-swap. Buckets are never emptied while workers run, so
//! all inserts of one value meet at the first empty bucket of its probe sequence, and one wins.

use std::io;
use std::mem::{MaybeUninit, needs_drop, take};

use crossbeam::utils::CachePadded;

use super::interrupt::Interrupt;
use super::parallelism::Parallelism;
use super::prefetch::prefetch;
use super::sync::Ordering::{Acquire, Relaxed, Release};
use super::sync::{Array, AtomicU8, AtomicU32, AtomicUsize, UnsafeCell};

/// Half of the buckets stay empty, so every probe sequence ends, and soon.
const BUCKETS_PER_SLOT: usize = 2;
const EMPTY: u32 = 0;
/// A rebuild shares the slots out among the workers in runs of this many, and checks for an interrupt
/// before each run.
const REBUILD_RUN: usize = if cfg!(loom) { 1 } else { 1 << 13 };

/// The slots that one worker may fill: those in `next..end` that the last collection left free.
#[derive(Default, PartialEq)]
pub(crate) struct Claim {
    next: u32,
    end: u32,
    /// The number of slots filled since [`Self::take_filled`] was last called.
    filled: u32,
}

impl Claim {
    #[inline]
    pub(super) fn has_just_filled(&self, slot: u32) -> bool {
        self.next.wrapping_sub(slot) <= 16
    }

    pub(super) fn take_filled(&mut self) -> u32 {
        take(&mut self.filled)
    }
}

/// Linear probing that wraps around and never ends.
pub(super) struct Probe<'a> {
    buckets: &'a [AtomicU32],
    position: usize,
}

impl<'a> Probe<'a> {
    #[inline]
    pub fn advance(&mut self) -> &'a AtomicU32 {
        let bucket = &self.buckets[self.position];
        self.position = if self.position + 1 == self.buckets.len() { 0 } else { self.position + 1 };
        bucket
    }
}

/// Where [`Store::compact`] has moved the values from the slot `first` on.
pub(super) struct Moves {
    first: u32,
    slots: Vec<u32>,
}

impl Moves {
    pub fn is_empty(&self) -> bool {
        self.slots.is_empty()
    }

    #[inline]
    pub fn new_slot(&self, old: u32) -> u32 {
        old.checked_sub(self.first).map_or(old, |place| self.slots[place as usize])
    }
}

/// Where a value is after [`Store::intern`].
pub(super) struct Interned {
    pub slot: u32,
    pub is_new: bool,
}

pub(crate) struct Store<T> {
    /// A slot is initialised exactly if its number is in a bucket, or its owner is in `intern`.
    slots: Array<UnsafeCell<MaybeUninit<T>>>,
    /// Non-zero for the slots in use. A collection clears the marks, and sets those of the survivors again.
    marks: Array<AtomicU8>,
    /// A bucket is `EMPTY`, or holds a slot number plus one in the bits of `slot_mask`. The bits above
    /// those come from the value's hash, and spare most comparisons with other values.
    buckets: Array<AtomicU32>,
    /// The number of usable slots. The arrays may be longer after a failed resize.
    capacity: usize,
    slot_mask: u32,
    /// The number of slots in a claim.
    block: usize,
    /// The number of marked slots.
    kept: usize,
    /// These counters change with every claim, so they are kept off the cache lines that lookups read.
    claimed: CachePadded<Claimed>,
}

#[derive(Default)]
struct Claimed {
    /// The first slot that is in no claim.
    end: AtomicUsize,
    /// The number of unmarked slots before `end`.
    free_slots: AtomicUsize,
}

// SAFETY: a slot is written only by the worker that claimed it, before the release that publishes
// it, and is read by others only after an acquire of its number. Values cross threads both by
// reference and to be dropped, hence both bounds.
unsafe impl<T: Send + Sync> Sync for Store<T> {}

impl<T: PartialEq + Send + Sync> Store<T> {
    /// An id has 31 bits for the slot.
    pub const MAX_CAPACITY: usize = (1 << 31) - 1;
    pub const BYTES_PER_SLOT: usize = size_of::<T>() + 1 + 4 * BUCKETS_PER_SLOT;

    pub(super) fn new() -> Self {
        let (slots, marks, buckets) = (Array::new(), Array::new(), Array::new());
        Self {
            slots,
            marks,
            buckets,
            capacity: 0,
            slot_mask: 0,
            block: 1,
            kept: 0,
            claimed: Default::default(),
        }
    }

    #[inline]
    pub fn capacity(&self) -> usize {
        self.capacity
    }

    /// The number of slots that were live at the last collection.
    pub fn kept(&self) -> usize {
        self.kept
    }

    /// The number of slots handed to workers since the last collection.
    #[inline]
    pub fn taken(&self) -> usize {
        self.claimed.free_slots.load(Relaxed)
    }

    #[inline]
    pub fn free(&self) -> usize {
        self.capacity - self.kept - self.taken()
    }

    /// The value in a slot whose number came from an [`Id`](super::id::Id), a bucket or a mark.
    #[inline]
    pub(super) fn get(&self, slot: u32) -> &T {
        // SAFETY: such a slot is initialised, and is not written again before a collection frees
        // it, which takes `&mut self`.
        self.slots[slot as usize].with(|value| unsafe { (*value).assume_init_ref() })
    }

    /// The buckets for `hash`.
    #[inline]
    pub(super) fn probe(&self, hash: u64) -> Probe<'_> {
        let buckets = &self.buckets[..self.capacity * BUCKETS_PER_SLOT];
        Probe { buckets, position: (((hash >> 32) * buckets.len() as u64) >> 32) as usize }
    }

    #[inline]
    fn entry(&self, hash: u64, slot: u32) -> u32 {
        hash as u32 & !self.slot_mask | (slot + 1)
    }

    /// The slot in a filled bucket, unless its hash bits rule the value out.
    #[inline]
    fn candidate(&self, hash: u64, entry: u32) -> Option<u32> {
        ((entry ^ hash as u32) & !self.slot_mask == 0).then(|| (entry & self.slot_mask) - 1)
    }

    /// Yields every slot with this hash that was published along `probe`. It may yield others too, so callers
    /// compare the values.
    #[inline]
    pub(super) fn candidates(&self, hash: u64, mut probe: Probe) -> impl Iterator<Item = u32> {
        // Acquire: the slot's contents were written before its number was released.
        std::iter::repeat_with(move || probe.advance().load(Acquire))
            .take_while(|&entry| entry != EMPTY)
            .filter_map(move |entry| self.candidate(hash, entry))
    }

    /// Finds `value`, or adds it. `None` if it is absent and no slot is left.
    ///
    /// `next` gives each bucket to try, from the value and from the candidate in the bucket before. Equal
    /// values must come with the same hash and the same endless sequence. `claim` must have been used with no
    /// other store, and not before the last rebuild.
    #[inline]
    pub(super) fn intern<'a>(
        &'a self,
        claim: &mut Claim,
        value: T,
        hash: u64,
        mut next: impl FnMut(&T, Option<&T>) -> &'a AtomicU32,
    ) -> Option<Interned> {
        // This moves on from a filled bucket, unless it holds the value.
        let mut bucket = next(&value, None);
        let mut pass = |entry, value: &T| match self.candidate(hash, entry) {
            Some(slot) if self.get(slot) == value => Err(Interned { slot, is_new: false }),
            other => Ok(next(value, other.map(|slot| self.get(slot)))),
        };
        // Acquire: the slot's contents were written before its number was released.
        while let entry @ 1.. = bucket.load(Acquire) {
            match pass(entry, &value) {
                Ok(next) => bucket = next,
                Err(found) => return Some(found),
            }
        }

        let own = self.next_free_slot(claim)?;
        let cell = &self.slots[own as usize];
        // SAFETY: the slot is free and in this worker's claim, so nobody else touches it.
        cell.with_mut(|place| unsafe { (*place).write(value) });
        // Release publishes the slot. Acquire lets a loser read the winner's.
        while let Err(entry) = bucket.compare_exchange(EMPTY, self.entry(hash, own), Release, Acquire) {
            match pass(entry, self.get(own)) {
                Ok(next) => bucket = next,
                Err(found) => {
                    // SAFETY: the slot was written above and never published. It stays in the claim.
                    cell.with_mut(|place| unsafe { (*place).assume_init_drop() });
                    return Some(found);
                }
            }
        }
        self.marks[own as usize].store(1, Relaxed);
        (claim.next, claim.filled) = (own + 1, claim.filled.wrapping_add(1));
        Some(Interned { slot: own, is_new: true })
    }

    /// Moves `claim` to its next free slot, and claims another block if need be.
    #[inline]
    fn next_free_slot(&self, claim: &mut Claim) -> Option<u32> {
        loop {
            if claim.next == claim.end {
                (claim.next, claim.end) = self.claim_block()?;
            }
            if !self.is_marked(claim.next) {
                return Some(claim.next);
            }
            claim.next += 1;
        }
    }

    #[cold]
    fn claim_block(&self) -> Option<(u32, u32)> {
        loop {
            // Relaxed: the counter only keeps the blocks apart. It publishes nothing.
            let start = self.claimed.end.fetch_add(self.block, Relaxed);
            let end = self.capacity.min(start + self.block);
            let marks = self.marks.get(start..end).filter(|marks| !marks.is_empty())?;
            let free_slots = marks.iter().filter(|mark| mark.load(Relaxed) == 0).count();
            if free_slots > 0 {
                self.claimed.free_slots.fetch_add(free_slots, Relaxed);
                return Some((start as u32, end as u32));
            }
        }
    }
}

/// The steps of garbage collection: unmark, mark what stays, sweep, compact, resize, rebuild. Growth takes
/// only the last two.
///
/// No operation runs during a pause, and each parallel loop ends in a join, so marks and buckets need no
/// memory ordering here.
impl<T: PartialEq + Send + Sync> Store<T> {
    #[inline]
    fn is_marked(&self, slot: u32) -> bool {
        self.marks[slot as usize].load(Relaxed) != 0
    }

    pub(super) fn unmark(&mut self, parallelism: Parallelism) {
        self.marks.clear(parallelism);
    }

    /// Marks a slot, and returns whether it was unmarked. Racing workers may both get true, which only
    /// repeats some work.
    #[inline]
    pub(super) fn mark(&self, slot: u32) -> bool {
        let is_new = !self.is_marked(slot);
        if is_new {
            self.marks[slot as usize].store(1, Relaxed);
        }
        is_new
    }

    /// Drops the unmarked values. A type that needs dropping must use this store's buckets only.
    pub(super) fn sweep(&mut self, parallelism: Parallelism) {
        if needs_drop::<T>() {
            parallelism.sum(self.buckets.len(), 1 << 15, |range| {
                for slot in
                    published(&self.buckets[range], self.slot_mask).filter(|&slot| !self.is_marked(slot))
                {
                    // SAFETY: the slot is initialised and in one bucket only, `&mut self` keeps
                    // readers out, and `rebuild` forgets the bucket before they return.
                    self.slots[slot as usize].with_mut(|place| unsafe { (*place).assume_init_drop() });
                }
                0
            });
        }
    }

    pub(super) fn count_marked(&self, parallelism: Parallelism) -> usize {
        parallelism.sum(self.capacity, 1 << 16, |slots| {
            self.marks[slots].iter().map(|mark| usize::from(mark.load(Relaxed))).sum()
        })
    }

    /// The least capacity that holds every marked slot.
    pub(super) fn extent(&self) -> usize {
        self.marks.iter().rposition(|mark| mark.load(Relaxed) != 0).map_or(0, |last| last + 1)
    }

    /// Moves the marked values into the first `capacity` slots, which must be enough for them.
    pub(super) fn compact(&mut self, capacity: usize) -> Moves {
        let first = capacity.min(self.capacity) as u32;
        let is_marked = |slot: &u32| self.is_marked(*slot);
        let end = (first..self.capacity as u32).rfind(is_marked).map_or(first, |last| last + 1);
        let mut slots = vec![0; (end - first) as usize];
        for (old, new) in (first..end).filter(is_marked).zip((0..first).filter(|slot| !is_marked(slot))) {
            // SAFETY: the old slot is initialised and the new one is free. They exchange their marks below,
            // and `&mut self` keeps readers out.
            let value = self.slots[old as usize].with(|place| unsafe { (*place).assume_init_read() });
            // SAFETY: as above.
            self.slots[new as usize].with_mut(|place| _ = unsafe { (*place).write(value) });
            self.marks[old as usize].store(0, Relaxed);
            self.marks[new as usize].store(1, Relaxed);
            slots[(old - first) as usize] = new;
        }
        Moves { first, slots }
    }

    /// Changes each marked value. The buckets must then be rebuilt.
    pub(super) fn change_marked(&mut self, change: impl Fn(&mut T)) {
        for slot in (0..self.capacity).filter(|&slot| self.is_marked(slot as u32)) {
            // SAFETY: a marked slot is initialised, and `&mut self` keeps readers out.
            self.slots[slot].with_mut(|place| change(unsafe { (*place).assume_init_mut() }));
        }
    }

    /// Changes the capacity, which must cover the marks. A failure leaves a store that works.
    pub(super) fn resize(&mut self, capacity: usize) -> io::Result<()> {
        self.capacity = self.capacity.min(capacity);
        self.slots.resize(capacity)?;
        self.marks.resize(capacity)?;
        self.buckets.resize(capacity * BUCKETS_PER_SLOT)?;
        self.capacity = capacity;
        Ok(())
    }

    /// Empties the buckets, and has `place` put the marked slots back with [`Self::place`], some at a time.
    /// All claims become void.
    pub(super) fn rebuild(
        &mut self,
        threads: usize,
        parallelism: Parallelism,
        interrupt: &Interrupt,
        place: impl Fn(&Self, &[u32]) + Sync,
    ) {
        self.buckets.clear(parallelism);
        self.slot_mask = ((self.capacity + 1).next_power_of_two() - 1) as u32;
        // Part-used claims must not tie up much of a small table.
        self.block = (self.capacity / (16 * threads)).clamp(1, 1024);
        self.claimed = Default::default();
        let refill = |run: usize| {
            let slots = (run * REBUILD_RUN) as u32..self.capacity.min((run + 1) * REBUILD_RUN) as u32;
            let slots: Vec<_> = slots.filter(|&slot| self.is_marked(slot)).collect();
            if !interrupt.is_due() {
                place(self, &slots);
            } else if needs_drop::<T>() {
                // Even after an interrupt each value needs a bucket, because `sweep` and `drop` find values
                // there. Any bucket will do, and filling them in order is much faster than hashing.
                for &slot in &slots {
                    let mut probe = Probe { position: slot as usize * BUCKETS_PER_SLOT, ..self.probe(0) };
                    self.place(slot, 0, |_, _| probe.advance());
                }
            }
            slots.len()
        };
        self.kept = parallelism.sum(self.capacity.div_ceil(REBUILD_RUN), 1, |runs| runs.map(refill).sum());
    }

    /// Starts to fetch the first bucket for `hash`, so that its probe need not wait for memory.
    #[inline]
    pub(super) fn prefetch(&self, hash: u64) {
        prefetch(self.probe(hash).advance());
    }

    /// Starts to fetch the value in a slot.
    #[inline]
    pub(super) fn prefetch_slot(&self, slot: u32) {
        prefetch(self.slots.as_ptr().wrapping_add(slot as usize));
    }

    /// Puts `slot` in the first empty bucket that `next` gives, which is as for [`Self::intern`].
    #[inline]
    pub(super) fn place<'a>(
        &self,
        slot: u32,
        hash: u64,
        mut next: impl FnMut(&T, Option<&T>) -> &'a AtomicU32,
    ) {
        let mut passed = None;
        while let Err(entry) = self.try_place(slot, hash, next(self.get(slot), passed)) {
            passed = self.candidate(hash, entry).map(|other| self.get(other));
        }
    }

    /// Puts `slot` in this bucket, or fails with what is there.
    #[inline]
    pub(super) fn try_place(&self, slot: u32, hash: u64, bucket: &AtomicU32) -> Result<u32, u32> {
        bucket.compare_exchange(EMPTY, self.entry(hash, slot), Relaxed, Relaxed)
    }

    /// The length of the longest run of filled buckets, which bounds the length of every probe.
    #[cfg(all(test, not(loom)))]
    pub(super) fn longest_run(&self) -> usize {
        self.buckets.split(|bucket| bucket.load(Relaxed) == EMPTY).map(<[_]>::len).max().unwrap_or(0)
    }

    /// The marked values.
    pub(super) fn marked(&self) -> impl Iterator<Item = &T> {
        (0..self.capacity as u32).filter(|&slot| self.is_marked(slot)).map(|slot| self.get(slot))
    }
}

fn published(buckets: &[AtomicU32], slot_mask: u32) -> impl Iterator<Item = u32> {
    buckets.iter().filter_map(move |bucket| (bucket.load(Relaxed) & slot_mask).checked_sub(1))
}

impl<T> Drop for Store<T> {
    fn drop(&mut self) {
        if needs_drop::<T>() {
            for slot in published(&self.buckets, self.slot_mask) {
                // SAFETY: each initialised slot is in exactly one bucket, and nobody else is left.
                self.slots[slot as usize].with_mut(|place| unsafe { (*place).assume_init_drop() });
            }
        }
    }
}
