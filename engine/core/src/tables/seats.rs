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
pub(crate) struct Seat {
    pub nodes: Claim,
    pub leaves: LeafClaim,
    /// The steps taken since the worker last looked up from its work.
    pub steps: u32,
}

/// A seat for each thread of the pool, and one for each caller that is at work.
#[derive(Default)]
pub(crate) struct Seats {
    /// Each is touched by its own thread only, so its lock is never contended.
    of_pool: OnceLock<Box<[CachePadded<Mutex<Seat>>]>>,
    of_callers: SegQueue<Seat>,
}

impl Seats {
    /// Takes the seat of this thread of the pool, or else any that a caller left.
    #[inline]
    pub fn take(&self, thread: Option<usize>) -> Seat {
        match thread {
            Some(thread) => take(&mut self.in_pool(thread).lock()),
            None => self.of_callers.pop().unwrap_or_default(),
        }
    }

    #[inline]
    pub fn leave(&self, thread: Option<usize>, seat: Seat) {
        match thread {
            Some(thread) => *self.in_pool(thread).lock() = seat,
            None => self.of_callers.push(seat),
        }
    }

    fn in_pool(&self, thread: usize) -> &Mutex<Seat> {
        let all = || (0..rayon::current_num_threads()).map(|_| Default::default()).collect();
        &self.of_pool.get_or_init(all)[thread]
    }
}
