//! A unique table whose entries merge within δ. It holds the leaves of MTBDDs, and the nodes of
//! edge-weighted diagrams.
//!
//! A new entry is merged into an existing one that has the same links, and whose value lies within δ. To
//! find such entries, they are hashed by their links and by the cell of a [`Grid`] that holds the value,
//! their *home* cell. A value near an edge also searches the neighbouring cell.
//!
//! Entries that must not merge, such as those of a loaded diagram, can crowd into one cell. So a probe that
//! has passed [`CROWD`] entries within δ goes on by the hash of the exact value.

use std::mem::needs_drop;

use super::id::{Id, mix};
use super::interrupt::Interrupt;
use super::parallelism::Parallelism;
use super::prefetch::with_look_ahead;
use super::shortage::Shortage;
use super::store::{Claim, Store};
use super::sync::AtomicU32;
use crate::accuracy::Magnitude;
use crate::resources::Lease;
use crate::values::{Cells, Grid, Scalar, Value, arithmetic};

/// Workers report the heap memory of their new entries in batches of this many bytes.
const HEAP_BATCH: usize = 8 << 10;

/// A new entry is otherwise within δ of a stored one only after a race, so this many are a crowd.
const CROWD: u32 = 4;

/// What a [`MergingTable`] holds.
pub(crate) trait Entry: PartialEq + Send + Sync {
    type Value: Value;

    /// What an operation is short of when the table is full.
    const SHORTAGE: Shortage;

    fn id(slot: u32) -> Id;

    /// The finite, canonical value that may move by δ.
    fn value(&self) -> &Self::Value;

    /// What must be equal for two entries to merge, if anything.
    fn links(&self) -> Option<[u64; 2]>;

    /// The memory that the entry owns outside the table.
    fn heap_bytes(&self) -> usize;
}

/// The slots that one worker has claimed, and the heap memory that it has yet to report.
#[derive(Default)]
pub(crate) struct MergingClaim {
    slots: Claim,
    unreported_bytes: usize,
}

impl MergingClaim {
    pub(super) fn take_filled(&mut self) -> u32 {
        self.slots.take_filled()
    }
}

pub(crate) struct MergingTable<T> {
    pub store: Store<T>,
    /// The grid that values are hashed by, or `None` if δ is zero.
    grid: Option<Grid>,
    precision: u32,
    /// Counts the heap memory of big numbers against the cap. It is exact after a collection, and in
    /// between lags by at most one batch for each worker.
    pub(super) heap: Lease,
}

impl<T: Entry> MergingTable<T> {
    pub(super) fn new(delta: Magnitude, precision: u32, heap: Lease) -> Self {
        Self { store: Store::new(), grid: Grid::new(delta), precision, heap }
    }

    #[inline]
    pub fn precision(&self) -> u32 {
        self.precision
    }

    /// The entry in a slot whose number the operation cache has held since the entry was made.
    #[inline]
    pub fn get_cached(&self, slot: u32) -> &T {
        self.store.get(slot)
    }

    pub fn delta(&self) -> Magnitude {
        self.grid.map_or(Magnitude::ZERO, |grid| grid.delta)
    }

    #[inline]
    pub fn get(&self, id: Id) -> &T {
        assert!(id == T::id(id.slot()));
        self.store.get(id.slot())
    }

    /// The stored entry for `entry`, and a bound on the distance between their values.
    ///
    /// An exact match wins. Otherwise it is the nearest entry within δ, or else new. Close entries that race
    /// may both be stored, but equal ones cannot.
    #[inline]
    pub fn merge(&self, claim: &mut MergingClaim, entry: T) -> Result<(Id, Magnitude), Shortage> {
        let (re, im) = cells(self.grid.as_ref(), entry.value());
        if let Some(grid) = &self.grid
            && let Some(found) = self.nearest(&entry, re, im, grid)
        {
            return Ok(found);
        }
        let hash = hash(&entry, re.home, im.home);
        Ok((self.intern(claim, entry, hash)?, Magnitude::ZERO))
    }

    /// The id of exactly this entry, whatever else is within δ.
    pub fn make_exact(&self, claim: &mut MergingClaim, entry: T) -> Result<Id, Shortage> {
        let hash = home_hash(self.grid.as_ref(), &entry);
        self.intern(claim, entry, hash)
    }

    /// Starts to fetch the bucket at which the search for `entry` begins.
    #[inline]
    pub fn prefetch(&self, entry: &T) {
        self.store.prefetch(home_hash(self.grid.as_ref(), entry));
    }

    /// A hash of the home cell of `value`, which most values within δ of it share.
    #[inline]
    pub fn cell(&self, value: &T::Value) -> u64 {
        home_hash(self.grid.as_ref(), value)
    }

    /// The existing entry that is preferred for `entry`, with its distance, if any is within δ.
    #[inline]
    fn nearest(&self, entry: &T, re: Cells, im: Cells, grid: &Grid) -> Option<(Id, Magnitude)> {
        let mut best: Option<(Id, Magnitude)> = None;
        let mut crowd = 0;
        // This searches one cell. It returns an exact match, and otherwise updates `best`.
        let mut search = |re: u64, im: u64| {
            let hash = hash(entry, re, im);
            for slot in self.store.candidates(hash, self.store.probe(hash)) {
                let (id, stored) = (T::id(slot), self.store.get(slot));
                if stored == entry {
                    return Some(id);
                }
                if let Some(distance) = distance(stored, entry, grid) {
                    crowd += 1;
                    if best.is_none_or(|(closest, least)| {
                        id == Id::ZERO || (closest != Id::ZERO && distance < least)
                    }) {
                        best = Some((id, distance));
                    }
                }
            }
            None
        };
        if let Some(exact) = search(re.home, im.home) {
            return Some((exact, Magnitude::ZERO));
        }
        for cell in
            [re.neighbour.zip(Some(im.home)), Some(re.home).zip(im.neighbour), re.neighbour.zip(im.neighbour)]
        {
            if let Some(exact) = cell.and_then(|(re, im)| search(re, im)) {
                return Some((exact, Magnitude::ZERO));
            }
        }
        if crowd >= CROWD {
            let probe = self.store.probe(home_hash(None, entry));
            let mut slots = self.store.candidates(hash(entry, re.home, im.home), probe);
            return slots
                .find(|&slot| self.store.get(slot) == entry)
                .map(|slot| (T::id(slot), Magnitude::ZERO))
                .or(best);
        }
        best
    }

    #[inline]
    fn intern(&self, claim: &mut MergingClaim, entry: T, hash: u64) -> Result<Id, Shortage> {
        let bytes = entry.heap_bytes();
        let interned =
            self.store.intern(&mut claim.slots, entry, hash, probe(&self.store, self.grid.as_ref(), hash));
        let interned = interned.ok_or(T::SHORTAGE)?;
        if needs_drop::<T>() && interned.is_new {
            claim.unreported_bytes += bytes;
            if claim.unreported_bytes >= HEAP_BATCH {
                if !self.heap.extend(claim.unreported_bytes) {
                    return Err(Shortage::Heap);
                }
                claim.unreported_bytes = 0;
            }
        }
        Ok(T::id(interned.slot))
    }

    /// Drops the unmarked values. [`Self::rebuild`] must follow.
    pub(super) fn sweep(&mut self, parallelism: Parallelism) {
        self.store.sweep(parallelism);
        if needs_drop::<T>() {
            self.heap.set_bytes(self.store.marked().map(T::heap_bytes).sum());
        }
    }

    pub(super) fn rebuild(&mut self, threads: usize, parallelism: Parallelism, interrupt: &Interrupt) {
        let grid = self.grid.as_ref();
        self.store.rebuild(threads, parallelism, interrupt, |store, slots| {
            let hashed: Vec<_> = slots.iter().map(|&slot| (slot, home_hash(grid, store.get(slot)))).collect();
            let place = |&(slot, hash): &_| store.place(slot, hash, probe(store, grid, hash));
            with_look_ahead(&hashed, |&(_, hash)| store.prefetch(hash), place);
        });
    }
}

/// The buckets for an entry whose home cell has this hash. Filled buckets never change, so equal entries
/// pass the same crowd, and leave the cell at the same bucket.
#[inline]
fn probe<'a, T: Entry>(
    store: &'a Store<T>,
    grid: Option<&'a Grid>,
    hash: u64,
) -> impl FnMut(&T, Option<&T>) -> &'a AtomicU32 {
    let (mut probe, mut crowd) = (store.probe(hash), 0);
    move |entry, passed| {
        if passed.zip(grid).is_some_and(|(passed, grid)| distance(passed, entry, grid).is_some()) {
            crowd += 1;
            if crowd == CROWD {
                probe = store.probe(home_hash(None, entry));
            }
        }
        probe.advance()
    }
}

/// A bound on the distance between two entries, if they can merge.
#[inline]
fn distance<T: Entry>(a: &T, b: &T, grid: &Grid) -> Option<Magnitude> {
    let may_merge = a.links() == b.links() && !arithmetic::are_clearly_apart(a.value(), b.value(), grid);
    may_merge.then(|| arithmetic::within(a.value(), b.value(), grid.delta)).flatten()
}

/// The cells of a value along the real and the imaginary axis. Without a grid each value has its own.
#[inline(always)]
fn cells<V: Value>(grid: Option<&Grid>, value: &V) -> (Cells, Cells) {
    let along =
        |part: &V::Part| grid.map_or_else(|| Cells::alone(part.fingerprint()), |grid| part.cells(grid));
    (along(value.re()), value.im().map_or(Cells::alone(0), along))
}

/// The hash that `entry` would have in the cell with these keys.
#[inline]
fn hash<T: Entry>(entry: &T, re: u64, im: u64) -> u64 {
    let cell = mix(re, im);
    entry.links().map_or(cell, |[children, rest]| mix(children, cell ^ rest))
}

#[inline]
fn home_hash<T: Entry>(grid: Option<&Grid>, entry: &T) -> u64 {
    let (re, im) = cells(grid, entry.value());
    hash(entry, re.home, im.home)
}
