//! The unique table, the leaf table and the operation cache of one manager.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::cache::Cache;
use super::compaction::Pin;
use super::demand::Peaks;
use super::interrupt::Interrupt;
use super::leaves::Leaves;
use super::nodes::{Node, Nodes};
use super::roots::Names;
use super::shortage::Shortage;
use super::sizing::Sizing;
use super::store::Store;
use super::weighted::WeightedNodes;
use super::worker_state::WorkerStates;
use crate::accuracy::Magnitude;
use crate::error::Result;
use crate::resources::{Lease, Resources};
use crate::values::Value;

/// A tag names the operation in a cache key. Tags below this one belong to operations that mean the same in
/// every call. The others are *fresh* tags, each of which is given to a single call.
pub(crate) const FIRST_FRESH_TAG: u32 = 1 << 28;

/// The tables that all workers of a manager share. Operations run on `&Tables`, and a pause needs `&mut
/// Tables`, so the borrow checker keeps the two apart.
pub(crate) struct Tables<V> {
    /// The unique table of inner nodes.
    pub nodes: Nodes,
    pub leaves: Leaves<V>,
    /// The unique table of weighted diagrams. It has no slots until an operation needs it.
    pub weighted: WeightedNodes<V>,
    pub cache: Cache,
    pub worker_states: WorkerStates,
    pub peaks: Peaks,
    pub(super) names: Names,
    /// Compaction waits while this has clones.
    pub(super) pin: Pin,
    /// A garbage collection that waits for large operations to end.
    pub(super) put_off: Option<Sizing>,
    /// Whether the next large operation is unlikely to fit before a pause.
    pub(super) is_running_low: AtomicBool,
    /// The number of threads that made nodes between the last two pauses.
    pub(super) callers: usize,
    pub(super) resources: Resources,
    /// Counts the memory of the tables' arrays against the cap.
    pub(super) lease: Lease,
    /// No table shrinks below this capacity.
    pub(super) least_capacity: usize,
    pub(super) collections: u64,
    /// The number of pauses so far, for collection or for growth.
    pub(super) pauses: u64,
    /// Records whether the latest pause was interrupted.
    pub(super) interrupt: Interrupt,
    /// The next fresh tag. It has 64 bits so that requests past the last tag cannot wrap around.
    pub(super) next_tag: AtomicU64,
    /// The recursion steps of all operations so far.
    steps: AtomicU64,
    /// The steps among them that had to follow one another.
    critical_path: AtomicU64,
}

impl<V: Value> Tables<V> {
    /// Tables of `first` slots each, which a collection leaves with at least `least`.
    pub fn new(
        delta: Magnitude,
        precision: u32,
        [first, least]: [usize; 2],
        resources: Resources,
    ) -> Result<Self> {
        let mut tables = Self {
            nodes: Nodes::new(),
            leaves: Leaves::new(delta, precision, Lease::new(&resources.budget)),
            weighted: WeightedNodes::new(delta, precision, Lease::new(&resources.budget)),
            cache: Cache::new(),
            worker_states: WorkerStates::default(),
            peaks: Peaks::default(),
            names: Names::default(),
            pin: Pin::default(),
            put_off: None,
            is_running_low: AtomicBool::new(false),
            callers: 1,
            lease: Lease::new(&resources.budget),
            resources,
            least_capacity: least.clamp(2, Store::<Node>::MAX_CAPACITY),
            collections: 0,
            pauses: 0,
            interrupt: Interrupt::default(),
            next_tag: AtomicU64::new(FIRST_FRESH_TAG.into()),
            steps: AtomicU64::new(0),
            critical_path: AtomicU64::new(0),
        };
        if !tables.allocate(first) || tables.leaves.add_constants().is_err() {
            return Err(tables.resources.budget.exhausted());
        }
        Ok(tables)
    }

    /// The number of collections so far. Each one empties the cache and voids all fresh tags.
    pub fn collections(&self) -> u64 {
        self.collections
    }

    pub fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }

    pub fn critical_path(&self) -> u64 {
        self.critical_path.load(Relaxed)
    }

    /// Workers report their steps in batches, so most small operations have none to add and write nothing.
    #[inline]
    pub fn count_steps(&self, steps: usize, critical_path: usize) {
        if steps > 0 {
            self.steps.fetch_add(steps as u64, Relaxed);
            self.critical_path.fetch_add(critical_path.min(steps) as u64, Relaxed);
        }
    }

    /// Reserves `count` consecutive tags that no cache entry has, and returns the first.
    pub fn fresh_tags(&self, count: u32) -> Result<u32, Shortage> {
        let first = self.next_tag.fetch_add(count.into(), Relaxed);
        u32::try_from(first + u64::from(count)).map(|end| end - count).map_err(|_| Shortage::Tags)
    }
}
