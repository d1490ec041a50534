//! The private state of each worker: the table slots that it has claimed, and its step count.
//!
//! A worker claims slots in blocks, so that most inserts touch no shared counter. Tasks are far shorter
//! than it takes to fill a block, so the state is stored here between tasks, and the thread's next task
//! goes on with it. A pause discards all states, because it reassigns the free slots.

use std::mem::take;
use std::sync::OnceLock;

use crossbeam::utils::CachePadded;
use parking_lot::Mutex;

use super::merging::MergingClaim;
use super::store::Claim;

/// The state that a worker has to itself while it runs a task.
#[derive(Default)]
pub(crate) struct WorkerState {
    pub nodes: Claim,
    pub leaves: MergingClaim,
    pub weighted: MergingClaim,
    /// The recursion steps since the worker last reported them and checked whether to abort.
    pub steps: u32,
    /// The results that it has put in the cache since then.
    pub puts: u32,
}

impl WorkerState {
    pub(super) fn has_claim(&self) -> bool {
        self.nodes != Claim::default()
    }

    /// Returns the steps since the last report, and how many of them may have repeated earlier work: those
    /// that went into the cache and made no new node or leaf. Both counts then start again.
    pub fn report(&mut self) -> (u32, u32) {
        let made = self.nodes.take_filled() + self.leaves.take_filled() + self.weighted.take_filled();
        let steps = take(&mut self.steps);
        (steps, take(&mut self.puts).min(steps.saturating_sub(made)))
    }
}

/// One state for each thread of the pool. Only that thread touches it, so its lock is never contended.
#[derive(Default)]
pub(crate) struct WorkerStates(OnceLock<Box<[CachePadded<Mutex<WorkerState>>]>>);

impl WorkerStates {
    /// Exchanges `state` with the stored one of this thread, which must belong to the pool.
    #[inline]
    pub fn swap(&self, state: &mut WorkerState) {
        let all = || (0..rayon::current_num_threads()).map(|_| Default::default()).collect();
        let thread = rayon::current_thread_index().expect("only the pool's threads fork");
        std::mem::swap(state, &mut self.0.get_or_init(all)[thread].lock());
    }
}
