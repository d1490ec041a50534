//! The private state of each worker: the table slots that it has claimed, and its step count.
//!
//! A worker claims slots in blocks, so that most inserts touch no shared counter. Tasks are far shorter
//! than it takes to fill a block, so the state is stored here between tasks, and the thread's next task
//! goes on with it. A pause discards all states, because it reassigns the free slots.

use std::mem::take;
use std::sync::OnceLock;

use crossbeam::queue::SegQueue;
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
    /// The recursion steps since the worker last checked whether to abort.
    pub steps: u32,
}

/// The states that are not in use at the moment.
#[derive(Default)]
pub(crate) struct WorkerStates {
    /// One state for each thread of the pool. Only that thread touches it, so its lock is never contended.
    of_pool: OnceLock<Box<[CachePadded<Mutex<WorkerState>>]>>,
    /// The states of operations that ran on their callers' threads. Any caller may take any of them.
    of_callers: SegQueue<WorkerState>,
}

impl WorkerStates {
    /// Takes the state of the pool's thread with this index. A caller's thread passes `None`, and gets a
    /// state that an earlier caller put back, or a new one.
    #[inline]
    pub fn take(&self, thread: Option<usize>) -> WorkerState {
        match thread {
            Some(thread) => take(&mut self.in_pool(thread).lock()),
            None => self.of_callers.pop().unwrap_or_default(),
        }
    }

    /// Stores a state for the next task. `thread` is the same as for [`Self::take`].
    #[inline]
    pub fn put_back(&self, thread: Option<usize>, state: WorkerState) {
        match thread {
            Some(thread) => *self.in_pool(thread).lock() = state,
            None => self.of_callers.push(state),
        }
    }

    fn in_pool(&self, thread: usize) -> &Mutex<WorkerState> {
        let all = || (0..rayon::current_num_threads()).map(|_| Default::default()).collect();
        &self.of_pool.get_or_init(all)[thread]
    }
}
