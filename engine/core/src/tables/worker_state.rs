//! Where workers leave their claims between tasks.

use std::mem::take;
use std::sync::OnceLock;

use crossbeam::queue::SegQueue;
use crossbeam::utils::CachePadded;
use parking_lot::Mutex;

use super::leaves::LeafClaim;
use super::store::Claim;

/// What one worker owns while it runs.
#[derive(Default)]
pub(crate) struct WorkerState {
    pub nodes: Claim,
    pub leaves: LeafClaim,
    /// The steps taken since the worker last looked up from its work.
    pub steps: u32,
}

/// A state for each thread of the pool, and one for each caller that is at work.
#[derive(Default)]
pub(crate) struct WorkerStates {
    /// Each is touched by its own thread only, so its lock is never contended.
    of_pool: OnceLock<Box<[CachePadded<Mutex<WorkerState>>]>>,
    of_callers: SegQueue<WorkerState>,
}

impl WorkerStates {
    /// Takes the state of this thread of the pool, or else any that a caller left.
    #[inline]
    pub fn take(&self, thread: Option<usize>) -> WorkerState {
        match thread {
            Some(thread) => take(&mut self.in_pool(thread).lock()),
            None => self.of_callers.pop().unwrap_or_default(),
        }
    }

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
