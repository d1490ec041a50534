//! The lock-free tables, and the stops in which they are collected and grown.

#![allow(unsafe_code)]

#[cfg(not(loom))]
mod array;
mod cache;
mod collection;
mod crew;
mod halt;
mod heap;
mod id;
mod leaves;
#[cfg(all(test, loom))]
mod models;
mod nodes;
mod seats;
mod sizing;
mod store;
mod sync;
#[cfg(all(test, not(loom)))]
mod tests;
mod world;

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

pub(crate) use cache::{Cache, Key};
use crew::Crew;
use halt::Halt;
pub(crate) use id::Id;
pub(crate) use leaves::Leaves;
pub(crate) use nodes::{Node, Nodes};
pub(crate) use seats::{Seat, Seats};
pub(crate) use sizing::{Demand, Peaks};
pub(crate) use world::World;

use crate::resources::Lease;
use crate::{Magnitude, Resources, Result, Value};

/// Cache tags below this name a fixed operation. The rest are handed out for one call each.
pub(crate) const FIRST_FRESH_TAG: u32 = 1 << 28;

/// What an operation ran out of. It is abandoned, and runs again once there is room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortage {
    Nodes,
    Leaves,
    /// Memory for the limbs of big numbers.
    Heap,
    /// The operation has taken many more steps than the cache has entries.
    Cache,
    Tags,
}

/// Everything that workers share. `&Tables` is the right to run, and `&mut Tables` a stopped world.
pub(crate) struct Tables<V> {
    pub nodes: Nodes,
    pub leaves: Leaves<V>,
    pub cache: Cache,
    pub seats: Seats,
    pub peaks: Peaks,
    resources: Resources,
    /// The memory of the arrays.
    lease: Lease,
    /// No table shrinks below this.
    least_capacity: usize,
    collections: u64,
    /// Counts collections and growth.
    stops: u64,
    halt: Halt,
    next_tag: AtomicU64,
}

impl<V: Value> Tables<V> {
    pub fn new(delta: Magnitude, precision: u32, capacity: usize, resources: Resources) -> Result<Self> {
        let mut tables = Self {
            nodes: Nodes::new(),
            leaves: Leaves::new(delta, precision, Lease::new(&resources.budget)),
            cache: Cache::new(),
            seats: Seats::default(),
            peaks: Peaks::default(),
            lease: Lease::new(&resources.budget),
            resources,
            least_capacity: capacity.clamp(2, store::Store::<Node>::MAX_CAPACITY),
            collections: 0,
            stops: 0,
            halt: Halt::default(),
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
