//! The lock-free tables of a manager: the unique tables, the leaf table and the operation cache.
//!
//! Operations use the tables concurrently and never resize them. Garbage collection and growth happen in a
//! *pause*, during which one caller has exclusive access and no operation runs. `shared.rs` has the lock,
//! `retry.rs` decides when to pause, `collection.rs` does the work of a pause, and `sizing.rs` chooses the new
//! capacities.

#![allow(unsafe_code)]

#[cfg(not(loom))]
mod array;
mod cache;
mod collection;
mod compaction;
mod demand;
mod heap;
mod id;
mod interrupt;
mod leaves;
mod lock;
mod merging;
#[cfg(all(test, loom))]
mod models;
mod nodes;
mod parallelism;
mod prefetch;
mod retry;
mod roots;
mod shared;
mod shortage;
mod sizing;
mod store;
mod sync;
mod table_set;
#[cfg(all(test, not(loom)))]
mod tests;
mod weighted;
mod worker_state;

pub(crate) use cache::{Cache, Key, WideKey};
pub(crate) use compaction::Pin;
pub(crate) use demand::Demand;
pub(crate) use id::Id;
pub(crate) use leaves::Leaves;
pub(crate) use nodes::{Node, Nodes};
pub(crate) use roots::{Kind as DiagramKind, Root};
pub(crate) use shared::{Access, Reading, SharedTables};
pub(crate) use shortage::Shortage;
pub(crate) use sync::AtomicBool as Flag;
pub(crate) use table_set::{FIRST_FRESH_TAG, Tables};
pub(crate) use weighted::{Pivot, WeightedNode, WeightedNodes};
pub(crate) use worker_state::{WorkerState, WorkerStates};
