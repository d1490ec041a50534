//! Mark-and-sweep garbage collection, and growth.

use std::collections::VecDeque;

use super::heap;
use super::id::Id;
use super::parallelism::Parallelism;
use super::roots::{Kind, Root};
use super::shortage::Shortage;
use super::sizing::Sizing;
use super::table_set::{FIRST_FRESH_TAG, Tables};
use crate::values::Value;

/// A pause uses the workers from this capacity on. On smaller tables it is over before they have woken.
const PARALLEL_CAPACITY: usize = 1 << 15;
/// Marking goes breadth first until it has this many subdiagrams to share out.
const FRONTIER: usize = 512;
/// Marking checks for an interrupt once in this many descents to a leaf or a marked node.
const PATHS_PER_CHECK: u32 = 1 << 12;

impl<V: Value> Tables<V> {
    /// Frees what `roots` do not reach, and resizes the tables to suit the rest.
    pub(super) fn collect(&mut self, roots: &[&Root], sizing: Sizing) {
        self.pause(|tables, parallelism| {
            tables.nodes.store.unmark(parallelism);
            tables.leaves.store.unmark(parallelism);
            tables.weighted.store.unmark(parallelism);
            let ids = |kind| roots.iter().filter(move |root| root.kind == kind).map(|root| root.id());
            let plain = ids(Kind::Mtbdd).chain([Id::ZERO, Id::ONE]).collect();
            tables.mark(plain, parallelism, |id| tables.mark_one(id));
            tables.mark(ids(Kind::Weighted).collect(), parallelism, |id| tables.mark_one_weighted(id));
            if tables.interrupt.reason().is_some() {
                return;
            }
            tables.leaves.sweep(parallelism);
            tables.weighted.sweep(parallelism);
            let mut capacities = tables.capacities_for_survivors(sizing, parallelism);
            tables.empty_cache(capacities.cache, parallelism);
            let has_compacted = tables.compact(&mut capacities, roots);
            tables.names.keep(roots, has_compacted);
            tables.resize(capacities);
            tables.rebuild_nodes(parallelism);
            tables.rebuild_leaves(parallelism);
            tables.rebuild_weighted(parallelism);
            tables.collections += 1;
            tables.put_off = None;
            tables.next_tag = u64::from(FIRST_FRESH_TAG).into();
        });
    }

    /// Enlarges the table that ran short, and keeps all nodes, leaves and cached results. Returns false if
    /// growth cannot cure the shortage, as at the memory cap.
    pub(super) fn grow(&mut self, shortage: Shortage) -> bool {
        self.pause(|tables, parallelism| match shortage {
            Shortage::Nodes => {
                let has_grown = tables.double_nodes();
                tables.rebuild_nodes(parallelism);
                has_grown
            }
            Shortage::Leaves => {
                let has_grown = tables.double_leaves();
                tables.rebuild_leaves(parallelism);
                has_grown
            }
            Shortage::WeightedNodes => {
                let has_grown = tables.double_weighted();
                tables.rebuild_weighted(parallelism);
                has_grown
            }
            Shortage::Cache => {
                // A cache that cannot grow stops asking, and the operation goes on with it.
                tables.enlarge_cache(parallelism);
                true
            }
            Shortage::Heap | Shortage::Tags | Shortage::Garbage | Shortage::Pause => false,
        })
    }

    /// Runs the `work` of one pause, on the workers if the tables are large.
    fn pause<R: Send>(&mut self, work: impl FnOnce(&mut Self, Parallelism) -> R + Send) -> R {
        self.pauses += 1;
        *self.is_running_low.get_mut() = false;
        let pool = self.resources.pool.clone();
        let capacity =
            self.nodes.store.capacity().max(self.leaves.store.capacity()).max(self.weighted.store.capacity());
        let used = self.resources.budget.used();
        let done = match (capacity >= PARALLEL_CAPACITY).then(|| pool.claim()).flatten() {
            Some(workers) => workers.run(|| work(self, Parallelism::Workers)),
            None => work(self, Parallelism::Serial),
        };
        heap::release_if_near_cap(&self.resources.budget, used.max(self.resources.budget.used()));
        done
    }

    pub(super) fn rebuild_nodes(&mut self, parallelism: Parallelism) {
        self.nodes.rebuild(self.resources.threads(), parallelism, &self.interrupt);
    }

    pub(super) fn rebuild_leaves(&mut self, parallelism: Parallelism) {
        self.leaves.rebuild(self.resources.threads(), parallelism, &self.interrupt);
    }

    fn rebuild_weighted(&mut self, parallelism: Parallelism) {
        self.weighted.rebuild(self.resources.threads(), parallelism, &self.interrupt);
    }

    /// Marks all that `roots` reach. `mark_one` marks an id, and returns its children if it is a new node.
    fn mark(
        &self,
        roots: Vec<Id>,
        parallelism: Parallelism,
        mark_one: impl Fn(Id) -> Option<[Id; 2]> + Sync,
    ) {
        let mut frontier = VecDeque::from(roots);
        while parallelism == Parallelism::Workers
            && frontier.len() < FRONTIER
            && let Some(id) = frontier.pop_front()
        {
            frontier.extend(mark_one(id).into_iter().flatten());
        }
        let frontier = Vec::from(frontier);
        parallelism.sum(frontier.len(), 4, |range| {
            let mut pending = frontier[range].to_vec();
            let mut paths = 0u32;
            while let Some(mut id) = pending.pop() {
                if paths.is_multiple_of(PATHS_PER_CHECK) && self.interrupt.is_due() {
                    break;
                }
                paths = paths.wrapping_add(1);
                while let Some([low, high]) = mark_one(id) {
                    pending.push(low);
                    id = high;
                }
            }
            0
        });
    }

    /// Marks `id`, and returns its children if it is an inner node that was not marked before.
    #[inline]
    fn mark_one(&self, id: Id) -> Option<[Id; 2]> {
        if id.is_leaf() {
            self.leaves.store.mark(id.slot());
            return None;
        }
        self.nodes.store.mark(id.slot()).then(|| self.nodes.get(id)).map(|node| [node.low, node.high])
    }

    #[inline]
    fn mark_one_weighted(&self, id: Id) -> Option<[Id; 2]> {
        (!id.is_leaf() && self.weighted.store.mark(id.slot())).then(|| self.weighted.get(id).children)
    }
}
