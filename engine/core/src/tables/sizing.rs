//! The policy that chooses the capacities of the tables, within the memory cap.
//!
//! A collection leaves each table room for its live entries, plus spare slots for the largest recent
//! operation (`wanted_capacity`). A table that an operation still fills is at least doubled. Every request
//! is then cut down to what the cap allows (`affordable`).

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::cache::Cache;
use super::demand::{Demand, Peaks};
use super::nodes::{Node, Nodes};
use super::parallelism::Parallelism;
use super::shortage::Shortage;
use super::store::Store;
use super::table_set::Tables;
use super::weighted::WeightedNode;
use crate::values::{Value, arithmetic};

/// A table gets three spare slots for each used one, up to this many. Small tables cost little memory, and
/// the extra room makes pauses rarer.
const SMALL: usize = 1 << 19;
/// A pause stops all callers, so tables that several use at once grow to this size for each, however little
/// survives.
const SLOTS_PER_CALLER: usize = 1 << 14;
/// The cache takes at most one part in this many of the memory cap.
const CACHE_SHARE: usize = 8;
/// A table counts as full if a pause leaves less than one slot in this many free. To go on with it would
/// mean a collection after every few inserts.
const LEAST_FREE_SHARE: usize = 16;

/// How much room a collection leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Sizing {
    /// Enough for operations like the recent ones.
    Roomy,
    /// Little more than the survivors need.
    Tight,
}

/// The numbers of slots and of cache entries.
#[derive(Clone, Copy)]
pub(super) struct Capacities {
    pub nodes: usize,
    pub leaves: usize,
    pub weighted: usize,
    pub cache: usize,
}

/// The capacity that `store` should have after a collection, given its `live` entries and the `demand` of
/// the largest recent operation.
///
/// A collection costs time in proportion to all the tables, whichever of them filled up. So a table that
/// was filling gets at least a quarter of `largest_other`, the size of the largest other table. Otherwise a
/// small, busy table would cause frequent collections of the large ones.
fn wanted_capacity<T: PartialEq + Send + Sync>(
    store: &Store<T>,
    live: usize,
    demand: usize,
    largest_other: usize,
) -> usize {
    let was_busy = store.taken() > store.free();
    let spare = (3 * live).min(SMALL).max(live).max(demand * 3 / 2);
    (live + spare).max(if was_busy { largest_other / 4 } else { 0 })
}

/// The capacity to change to. A table grows by at least half, and without `trim` it shrinks only if it is
/// sixteen times too large, so that its size does not swing back and forth.
fn with_hysteresis(capacity: usize, wanted: usize, trim: bool) -> usize {
    if wanted > capacity {
        wanted.max(capacity + capacity / 2)
    } else if trim {
        wanted
    } else if wanted < capacity / 16 {
        4 * wanted
    } else {
        capacity
    }
}

impl<V: Value> Tables<V> {
    const BYTES_PER_LEAF: usize = Store::<V>::BYTES_PER_SLOT + Nodes::BYTES_PER_LEAF;
    const BYTES_PER_WEIGHTED: usize = Store::<WeightedNode<V>>::BYTES_PER_SLOT;

    /// Notes what an operation has used. A collection is then due if a table has fewer free slots than recent
    /// operations needed, and has been used enough for a collection to help.
    pub fn record(&self, demand: Demand) {
        self.peaks.record(demand);
        let is_low = |free, taken, capacity: usize, peak: &AtomicUsize| {
            free < peak.load(Relaxed) && taken > capacity / 8
        };
        let (nodes, leaves, weighted) = (&self.nodes.store, &self.leaves.store, &self.weighted.store);
        if is_low(nodes.free(), nodes.taken(), nodes.capacity(), &self.peaks.nodes)
            || is_low(leaves.free(), leaves.taken(), leaves.capacity(), &self.peaks.leaves)
            || is_low(weighted.free(), weighted.taken(), weighted.capacity(), &self.peaks.weighted)
        {
            self.is_running_low.store(true, Relaxed);
        }
    }

    #[inline]
    pub(super) fn is_collection_due(&self) -> bool {
        self.put_off.is_some() || self.is_running_low.load(Relaxed)
    }

    /// Whether a collection is a better cure than growth for an operation that has used `demand` so far. It
    /// is not if that operation has filled half of the table itself, and would have to do so again.
    pub(super) fn is_worth_collecting(&self, shortage: Shortage, demand: Demand) -> bool {
        match shortage {
            Shortage::Nodes => 2 * demand.nodes < self.nodes.store.capacity(),
            Shortage::Leaves => 2 * demand.leaves < self.leaves.store.capacity(),
            Shortage::WeightedNodes => 2 * demand.weighted < self.weighted.store.capacity(),
            Shortage::Heap | Shortage::Tags | Shortage::Garbage => true,
            Shortage::Cache | Shortage::Pause => false,
        }
    }

    /// The resource, if any, of which the last pause left too little to be worth another attempt.
    pub(super) fn nearly_full(&self) -> Option<Shortage> {
        let is_full = |kept: usize, capacity: usize| capacity - kept < capacity / LEAST_FREE_SHARE;
        let heap = self.leaves.heap.bytes() + self.weighted.heap.bytes();
        if is_full(self.nodes.store.kept(), self.nodes.store.capacity()) {
            Some(Shortage::Nodes)
        } else if is_full(self.leaves.store.kept(), self.leaves.store.capacity()) {
            Some(Shortage::Leaves)
        } else if is_full(self.weighted.store.kept(), self.weighted.store.capacity()) {
            Some(Shortage::WeightedNodes)
        } else {
            let budget = &self.resources.budget;
            (heap > 0 && !budget.covers(budget.used() + heap / LEAST_FREE_SHARE)).then_some(Shortage::Heap)
        }
    }

    /// The number of repeated steps after which an operation should abort and ask for a larger cache.
    #[inline]
    pub fn repeats_for_cache(&self) -> usize {
        if self.cache.is_at_limit { usize::MAX } else { self.cache.capacity() }
    }

    /// Gives new tables their first capacity, which takes at most about a quarter of the free memory.
    /// Returns false if the cap does not allow even the smallest tables.
    pub(super) fn allocate(&mut self, first: usize) -> bool {
        let bytes_per_slot = Nodes::BYTES_PER_NODE + Self::BYTES_PER_LEAF + Cache::BYTES_PER_ENTRY;
        let budget = &self.resources.budget;
        if !budget
            .covers(budget.used().saturating_add(self.least_capacity.saturating_mul(4 * bytes_per_slot)))
        {
            self.least_capacity = (budget.available() / (4 * bytes_per_slot)).clamp(2, self.least_capacity);
        }
        let first = first.clamp(2, self.least_capacity);
        self.resize_nodes(first);
        self.resize_leaves(first);
        // This writes to the cache's pages. A fresh page that is first read and then written faults twice.
        self.empty_cache(first, Parallelism::Serial);
        self.rebuild_nodes(Parallelism::Serial);
        self.rebuild_leaves(Parallelism::Serial);
        self.nodes.store.capacity() > 0 && self.leaves.store.capacity() > 1 && self.cache.capacity() > 0
    }

    /// The capacities that suit the marked entries. None is below their number.
    pub(super) fn capacities_for_survivors(
        &mut self,
        sizing: Sizing,
        parallelism: Parallelism,
    ) -> Capacities {
        let trim = sizing == Sizing::Tight;
        if trim {
            self.peaks = Peaks::default();
        }
        let demand = self.peaks.decay();
        let shared = if trim || self.callers == 1 { 0 } else { SLOTS_PER_CALLER * self.callers };
        let least = self.least_capacity.max(shared.min(2 * self.nodes.store.capacity()));
        let (nodes, leaves) = (&self.nodes.store, &self.leaves.store);
        let (live_nodes, live_leaves) = (nodes.count_marked(parallelism), leaves.count_marked(parallelism));

        let weighted = &self.weighted.store;
        let live_weighted = weighted.count_marked(parallelism);

        // A weighted result takes two entries.
        let entries = (2 * demand.repeats).max(live_nodes / 16).max(live_weighted).max(least);
        let entries = with_hysteresis(self.cache.capacity(), entries, trim);
        let (for_nodes, for_leaves) = if trim {
            (live_nodes + live_nodes / 4, live_leaves + live_leaves / 4)
        } else {
            (
                wanted_capacity(nodes, live_nodes, demand.nodes, leaves.capacity().max(4 * entries)),
                wanted_capacity(leaves, live_leaves, demand.leaves, nodes.capacity().max(entries)),
            )
        };
        let for_weighted = if trim {
            live_weighted + live_weighted / 4
        } else {
            wanted_capacity(weighted, live_weighted, demand.weighted, nodes.capacity().max(4 * entries))
        };
        let settled = |capacity, wanted: usize| with_hysteresis(capacity, wanted.max(least), trim);
        Capacities {
            nodes: settled(nodes.capacity(), for_nodes),
            leaves: settled(leaves.capacity(), for_leaves),
            weighted: if weighted.capacity() > 0 { settled(weighted.capacity(), for_weighted) } else { 0 },
            cache: entries,
        }
    }

    /// Discards all cached results, and changes the capacity as far as the cap allows.
    pub(super) fn empty_cache(&mut self, capacity: usize, parallelism: Parallelism) {
        self.cache.is_at_limit = false;
        self.resize_cache(capacity, |cache, capacity| cache.resize(capacity));
        self.cache.clear(parallelism);
    }

    /// Changes the numbers of slots as far as the cap allows. The buckets must then be rebuilt.
    pub(super) fn resize(&mut self, capacities: Capacities) {
        self.resize_nodes(capacities.nodes);
        self.resize_leaves(capacities.leaves);
        self.resize_weighted(capacities.weighted);
    }

    /// Doubles the unique table, as far as the cap allows. Returns whether it gained enough to matter.
    pub(super) fn double_nodes(&mut self) -> bool {
        let before = self.nodes.store.capacity();
        self.resize_nodes(doubled(before));
        self.nodes.store.capacity() > before + before / LEAST_FREE_SHARE / 2
    }

    /// Does the same as [`Self::double_nodes`] for the leaf table.
    pub(super) fn double_leaves(&mut self) -> bool {
        let before = self.leaves.store.capacity();
        self.resize_leaves(doubled(before));
        self.leaves.store.capacity() > before + before / LEAST_FREE_SHARE / 2
    }

    /// Does the same for the table of weighted nodes, which may have had no slots so far.
    pub(super) fn double_weighted(&mut self) -> bool {
        let before = self.weighted.store.capacity();
        self.resize_weighted(doubled(before).max(self.least_capacity.min(self.nodes.store.capacity())));
        self.weighted.store.capacity() > before + before / LEAST_FREE_SHARE / 2
    }

    pub(super) fn enlarge_cache(&mut self, parallelism: Parallelism) {
        let before = self.cache.capacity();
        self.resize_cache((4 * before).max(self.least_capacity), |cache, capacity| {
            cache.enlarge(capacity, parallelism)
        });
        self.cache.is_at_limit = self.cache.capacity() == before;
    }

    /// The capacity nearest to `wanted` that the cap allows. Near the cap a table takes half of what
    /// is left, so that the others can still grow.
    fn affordable(&self, capacity: usize, wanted: usize, bytes_per_slot: usize) -> usize {
        let budget = &self.resources.budget;
        let bytes = wanted.saturating_sub(capacity).saturating_mul(2 * bytes_per_slot);
        if bytes == 0 || budget.covers(budget.used().saturating_add(bytes)) {
            wanted
        } else {
            capacity + budget.available() / (2 * bytes_per_slot)
        }
    }

    /// Reserves `added_bytes` under the cap, runs `resize`, and sets the lease to what the tables then
    /// hold. If the cap or the system refuses the memory, the capacity stays as it was, and callers check
    /// for that.
    fn resize_within_budget(
        &mut self,
        added_bytes: usize,
        resize: impl FnOnce(&mut Self) -> std::io::Result<()>,
    ) {
        if added_bytes == 0 || self.lease.extend(added_bytes) {
            let _ = resize(self);
        }
        self.lease.set_bytes(
            self.nodes.store.capacity() * Nodes::BYTES_PER_NODE
                + self.leaves.store.capacity() * Self::BYTES_PER_LEAF
                + self.weighted.store.capacity() * Self::BYTES_PER_WEIGHTED
                + self.cache.capacity() * Cache::BYTES_PER_ENTRY,
        );
    }

    fn resize_nodes(&mut self, wanted: usize) {
        let before = self.nodes.store.capacity();
        let capacity =
            self.affordable(before, wanted.min(Store::<Node>::MAX_CAPACITY), Nodes::BYTES_PER_NODE);
        if capacity != before {
            self.resize_within_budget(capacity.saturating_sub(before) * Nodes::BYTES_PER_NODE, |tables| {
                tables.nodes.resize(capacity)
            });
        }
    }

    fn resize_leaves(&mut self, wanted: usize) {
        let before = self.leaves.store.capacity();
        // Big numbers keep their limbs outside the table, so leave room under the cap for those as well.
        let limbs = arithmetic::small::<V>(1, self.leaves.precision()).allocated_bytes();
        let capacity =
            self.affordable(before, wanted.min(Store::<V>::MAX_CAPACITY), Self::BYTES_PER_LEAF + limbs / 2);
        if capacity != before {
            self.resize_within_budget(capacity.saturating_sub(before) * Self::BYTES_PER_LEAF, |tables| {
                // Every leaf needs its bucket for a first parent, even if one of these steps fails.
                tables.nodes.cover_leaves(capacity.max(before))?;
                tables.leaves.store.resize(capacity)?;
                tables.nodes.cover_leaves(capacity)
            });
        }
    }

    fn resize_weighted(&mut self, wanted: usize) {
        let before = self.weighted.store.capacity();
        let limbs = arithmetic::small::<V>(1, self.leaves.precision()).allocated_bytes();
        let capacity =
            self.affordable(before, wanted.min(Store::<V>::MAX_CAPACITY), Self::BYTES_PER_WEIGHTED + limbs);
        if capacity != before {
            self.resize_within_budget(capacity.saturating_sub(before) * Self::BYTES_PER_WEIGHTED, |tables| {
                tables.weighted.store.resize(capacity)
            });
        }
    }

    fn resize_cache(&mut self, wanted: usize, resize: impl FnOnce(&mut Cache, usize) -> std::io::Result<()>) {
        let before = self.cache.capacity();
        let mut capacity = wanted.next_power_of_two();
        while capacity > before.max(1)
            && !(self.resources.budget.covers(capacity * Cache::BYTES_PER_ENTRY * CACHE_SHARE)
                && self.affordable(before, capacity, Cache::BYTES_PER_ENTRY) == capacity)
        {
            capacity /= 2;
        }
        if capacity != before {
            let added_bytes = capacity.saturating_sub(before) * Cache::BYTES_PER_ENTRY;
            self.resize_within_budget(added_bytes, |tables| resize(&mut tables.cache, capacity));
        }
    }
}

/// Twice `capacity`, or up to four times for a small table, since each growth restarts an operation.
fn doubled(capacity: usize) -> usize {
    capacity + (3 * capacity).min(SMALL).max(capacity)
}
