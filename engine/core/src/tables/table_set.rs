//! The unique table, the leaf table and the operation cache of one manager.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::cache::Cache;
use super::demand::Peaks;
use super::interrupt::Interrupt;
use super::leaves::Leaves;
use super::nodes::{Node, Nodes};
use super::shortage::Shortage;
use super::store::Store;
use super::worker_state::WorkerStates;
use crate::accuracy::Magnitude;
use crate::error::Result;
use crate::resources::{Lease, Resources};
use crate::values::Value;

/// Cache tags below this name a fixed operation. The rest are handed out for one call each.
pub(crate) const FIRST_FRESH_TAG: u32 = 1 << 28;

/// Everything that workers share. `&Tables` is the right to run, and `&mut Tables` a stopped world.
pub(crate) struct Tables<V> {
    pub nodes: Nodes,
    pub leaves: Leaves<V>,
    pub cache: Cache,
    pub worker_states: WorkerStates,
    pub peaks: Peaks,
    pub(super) resources: Resources,
    /// The memory of the arrays.
    pub(super) lease: Lease,
    /// No table shrinks below this.
    pub(super) least_capacity: usize,
    pub(super) collections: u64,
    /// Counts collections and growth.
    pub(super) pauses: u64,
    pub(super) interrupt: Interrupt,
    pub(super) next_tag: AtomicU64,
}

impl<V: Value> Tables<V> {
    pub fn new(delta: Magnitude, precision: u32, capacity: usize, resources: Resources) -> Result<Self> {
        let mut tables = Self {
            nodes: Nodes::new(),
            leaves: Leaves::new(delta, precision, Lease::new(&resources.budget)),
            cache: Cache::new(),
            worker_states: WorkerStates::default(),
            peaks: Peaks::default(),
            lease: Lease::new(&resources.budget),
            resources,
            least_capacity: capacity.clamp(2, Store::<Node>::MAX_CAPACITY),
            collections: 0,
            pauses: 0,
            interrupt: Interrupt::default(),
            next_tag: AtomicU64::new(FIRST_FRESH_TAG.into()),
        };
        if !tables.allocate() || tables.leaves.add_constants().is_err() {
            return Err(tables.resources.budget.exhausted());
        }
        Ok(tables)
    }

    /// The number of collections so far. Each one empties the cache and voids all fresh tags.
    pub fn collections(&self) -> u64 {
        self.collections
    }

    /// The first of `count` tags that nothing in the cache has.
    pub fn fresh_tags(&self, count: u32) -> Result<u32, Shortage> {
        let first = self.next_tag.fetch_add(count.into(), Relaxed);
        u32::try_from(first + u64::from(count)).map(|end| end - count).map_err(|_| Shortage::Tags)
    }
}
