//! Garbage collection and growth. Nothing moves, so ids stay the same.

use std::collections::VecDeque;

use super::{Crew, FIRST_FRESH_TAG, Id, Seats, Shortage, Tables, heap};
use crate::Value;

/// Smaller tables are maintained faster than the workers wake.
const PARALLEL_CAPACITY: usize = 1 << 15;
/// Marking goes breadth first until it has this many subdiagrams to share out.
const FRONTIER: usize = 512;
/// Marking looks for a reason to halt once in this many descents.
const PATHS_PER_CHECK: u32 = 1 << 12;

impl<V: Value> Tables<V> {
    /// Frees what `roots` do not reach, and resizes the tables to suit the rest. With `trim` they
    /// keep no more than they need.
    pub(super) fn collect(&mut self, roots: Vec<Id>, trim: bool) {
        self.stop(|tables, crew| {
            tables.nodes.store.unmark(crew);
            tables.leaves.store.unmark(crew);
            tables.mark(roots, crew);
            if tables.halt.reason().is_some() {
                return;
            }
            tables.leaves.sweep(crew);
            tables.cache.clear(crew);
            tables.resize_for_survivors(trim, crew);
            tables.rebuild_nodes(crew);
            tables.rebuild_leaves(crew);
            tables.collections += 1;
            tables.next_tag = u64::from(FIRST_FRESH_TAG).into();
        });
    }

    /// Makes more of what ran short, and keeps all nodes, leaves and cached results. False at the cap.
    pub(super) fn grow(&mut self, shortage: Shortage) -> bool {
        self.stop(|tables, crew| match shortage {
            Shortage::Nodes => {
                tables.nodes.mark_all(crew);
                let has_grown = tables.double_nodes();
                tables.rebuild_nodes(crew);
                has_grown
            }
            Shortage::Leaves => {
                tables.leaves.store.mark_published(&[], crew);
                let has_grown = tables.double_leaves();
                tables.rebuild_leaves(crew);
                has_grown
            }
            Shortage::Cache => {
                // A cache that cannot grow stops asking, and the operation goes on with it.
                tables.enlarge_cache(crew);
                true
            }
            Shortage::Heap | Shortage::Tags => false,
        })
    }

    fn stop<R: Send>(&mut self, work: impl FnOnce(&mut Self, Crew) -> R + Send) -> R {
        self.stops += 1;
        self.seats = Seats::default();
        let pool = self.resources.pool.clone();
        let capacity = self.nodes.store.capacity().max(self.leaves.store.capacity());
        let used = self.resources.budget.used();
        let mut work = Some(work);
        let mut run = |crew| work.take().map(|work| work(self, crew));
        let in_pool = capacity >= PARALLEL_CAPACITY && pool.threads() > 1;
        // If the threads cannot start, the work is still there to be done alone.
        let done = in_pool.then(|| pool.run(|| run(Crew::Workers)).ok().flatten()).flatten();
        let done = done.or_else(|| run(Crew::Alone)).expect("one of the two crews ran");
        heap::release_if_near_cap(&self.resources.budget, used.max(self.resources.budget.used()));
        done
    }

    pub(super) fn rebuild_nodes(&mut self, crew: Crew) {
        self.nodes.rebuild(self.resources.threads(), crew, &self.halt);
    }

    pub(super) fn rebuild_leaves(&mut self, crew: Crew) {
        self.leaves.rebuild(self.resources.threads(), crew, &self.halt);
    }

    fn mark(&self, roots: Vec<Id>, crew: Crew) {
        let mut frontier = VecDeque::from(roots);
        frontier.extend([Id::ZERO, Id::ONE]);
        while crew == Crew::Workers
            && frontier.len() < FRONTIER
            && let Some(id) = frontier.pop_front()
        {
            frontier.extend(self.mark_one(id).into_iter().flatten());
        }
        let frontier = Vec::from(frontier);
        crew.sum(frontier.len(), 4, |range| {
            let mut pending = frontier[range].to_vec();
            let mut paths = 0u32;
            while let Some(mut id) = pending.pop() {
                if paths.is_multiple_of(PATHS_PER_CHECK) && self.halt.is_due() {
                    break;
                }
                paths = paths.wrapping_add(1);
                while let Some([low, high]) = self.mark_one(id) {
                    pending.push(low);
                    id = high;
                }
            }
            0
        });
    }

    /// The children, if `id` is a node that was not marked before.
    #[inline]
    fn mark_one(&self, id: Id) -> Option<[Id; 2]> {
        if id.is_leaf() {
            self.leaves.store.mark(id.slot());
            return None;
        }
        self.nodes.store.mark(id.slot()).then(|| self.nodes.get(id)).map(|node| [node.low, node.high])
    }
}
