//! The leaf table: the unique table for values, and the paper's MakeLeaf.
//!
//! A new value is merged into an existing leaf that lies within δ. To find such leaves, values are hashed
//! by the cell of a [`Grid`] that holds them, their *home* cell. A value near an edge also searches the
//! neighbouring cell.

use std::mem::needs_drop;

use super::id::{Id, mix};
use super::interrupt::Interrupt;
use super::parallelism::Parallelism;
use super::shortage::Shortage;
use super::store::{Claim, Store};
use crate::accuracy::Magnitude;
use crate::resources::Lease;
use crate::values::{Cells, Grid, Scalar, Value, arithmetic};

/// Workers report the heap memory of their new leaves in batches of this many bytes.
const HEAP_BATCH: usize = 8 << 10;

/// While it reinserts one slot, a rebuild prefetches the bucket of the slot this far ahead.
const LOOK_AHEAD: u32 = 16;

/// The leaf slots that one worker has claimed, and the heap memory that it has yet to report.
#[derive(Default)]
pub(crate) struct LeafClaim {
    slots: Claim,
    unreported_bytes: usize,
}

pub(crate) struct Leaves<V> {
    /// Holds finite, canonical values, each hashed by its home cell. Slots 0 and 1 hold 0 and 1.
    pub store: Store<V>,
    /// The grid that values are hashed by, or `None` if δ is zero.
    grid: Option<Grid>,
    precision: u32,
    /// Counts the heap memory of big numbers against the cap. It is exact after a collection, and in
    /// between lags by at most one batch for each worker.
    pub(super) heap: Lease,
}

impl<V: Value> Leaves<V> {
    pub(super) fn new(delta: Magnitude, precision: u32, heap: Lease) -> Self {
        Self { store: Store::new(), grid: Grid::new(delta), precision, heap }
    }

    /// Fills the first two slots of an empty table.
    pub(super) fn add_constants(&self) -> Result<(), Shortage> {
        let mut claim = LeafClaim::default();
        for (value, id) in [(0, Id::ZERO), (1, Id::ONE)] {
            let made = self.make_exact(&mut claim, arithmetic::small(value, self.precision))?;
            debug_assert_eq!(made, id);
        }
        Ok(())
    }

    #[inline]
    pub fn precision(&self) -> u32 {
        self.precision
    }

    #[inline]
    pub fn get(&self, id: Id) -> &V {
        assert!(id.is_leaf());
        self.store.get(id.slot())
    }

    /// The leaf for a finite, canonical value, and a bound on how far from the value it is.
    ///
    /// An exact match wins. Otherwise the leaf is 0 if that is within δ, or else the nearest leaf
    /// within δ, or else new. Close values that race may both become leaves, but equal ones cannot.
    #[inline]
    pub fn make(&self, claim: &mut LeafClaim, value: V) -> Result<(Id, Magnitude), Shortage> {
        if arithmetic::is_zero(&value) {
            return Ok((Id::ZERO, Magnitude::ZERO));
        }
        let (re, im) = cells(self.grid.as_ref(), &value);
        if let Some(grid) = &self.grid
            && let Some(found) = self.nearest(&value, re, im, grid)
        {
            return Ok(found);
        }
        Ok((self.intern(claim, value, mix(re.home, im.home))?, Magnitude::ZERO))
    }

    /// The leaf for exactly this finite, canonical value, whatever else is within δ.
    pub fn make_exact(&self, claim: &mut LeafClaim, value: V) -> Result<Id, Shortage> {
        let hash = home_hash(self.grid.as_ref(), &value);
        self.intern(claim, value, hash)
    }

    /// The existing leaf that [`Self::make`] prefers for `value`, with its distance, if any is within δ.
    #[inline]
    fn nearest(&self, value: &V, re: Cells, im: Cells, grid: &Grid) -> Option<(Id, Magnitude)> {
        let mut best: Option<(Id, Magnitude)> = None;
        // This searches one cell. It returns an exact match, and otherwise updates `best`.
        let mut search = |re: u64, im: u64| {
            for slot in self.store.candidates(mix(re, im)) {
                let (id, leaf) = (Id::leaf(slot), self.store.get(slot));
                if leaf == value {
                    return Some(id);
                }
                if !arithmetic::are_clearly_apart(leaf, value, grid)
                    && let Some(distance) = arithmetic::within(leaf, value, grid.delta)
                    && best.is_none_or(|(closest, least)| {
                        id == Id::ZERO || (closest != Id::ZERO && distance < least)
                    })
                {
                    best = Some((id, distance));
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
        best
    }

    #[inline]
    fn intern(&self, claim: &mut LeafClaim, value: V, hash: u64) -> Result<Id, Shortage> {
        let bytes = value.allocated_bytes();
        let interned = self.store.intern(&mut claim.slots, value, hash, self.store.probe(hash));
        let interned = interned.ok_or(Shortage::Leaves)?;
        if needs_drop::<V>() && interned.is_new {
            claim.unreported_bytes += bytes;
            if claim.unreported_bytes >= HEAP_BATCH {
                if !self.heap.extend(claim.unreported_bytes) {
                    return Err(Shortage::Heap);
                }
                claim.unreported_bytes = 0;
            }
        }
        Ok(Id::leaf(interned.slot))
    }

    /// Drops the unmarked values. [`Self::rebuild`] must follow.
    pub(super) fn sweep(&mut self, parallelism: Parallelism) {
        self.store.sweep(parallelism);
        if needs_drop::<V>() {
            self.heap.set_bytes(self.store.marked().map(Value::allocated_bytes).sum());
        }
    }

    pub(super) fn rebuild(&mut self, threads: usize, parallelism: Parallelism, interrupt: &Interrupt) {
        self.store.rebuild(threads, parallelism, interrupt, |store, slot| {
            // Only machine numbers are prefetched: hashing a big number twice costs more than the cache
            // miss.
            if let Some(later) = store.if_marked(slot + LOOK_AHEAD).filter(|_| !needs_drop::<V>()) {
                store.prefetch(home_hash(self.grid.as_ref(), later));
            }
            let hash = home_hash(self.grid.as_ref(), store.get(slot));
            store.place(slot, hash, store.probe(hash));
        });
    }
}

/// The cells of a value along the real and the imaginary axis. Without a grid each value has its own.
#[inline]
fn cells<V: Value>(grid: Option<&Grid>, value: &V) -> (Cells, Cells) {
    let along =
        |part: &V::Part| grid.map_or_else(|| Cells::alone(part.fingerprint()), |grid| part.cells(grid));
    (along(value.re()), value.im().map_or(Cells::alone(0), along))
}

#[inline]
fn home_hash<V: Value>(grid: Option<&Grid>, value: &V) -> u64 {
    let (re, im) = cells(grid, value);
    mix(re.home, im.home)
}
