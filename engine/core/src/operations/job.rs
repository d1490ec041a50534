//! One attempt at an operation: what its workers share, and the reasons for which it may abort.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::error::Error;
use crate::resources::Resources;
use crate::tables::{Cache, Nodes, Shortage, WorkerStates};

/// The result of a recursive call, or the reason why the whole recursion unwinds.
pub(crate) type Step<T> = std::result::Result<T, Abort>;

/// The reason why a recursion ends without a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abort {
    /// A table needs a pause, after which the operation starts again.
    Shortage(Shortage),
    /// The operation has proved large, and starts again on the thread pool.
    MoveToPool,
    Cancelled,
    TimeLimit,
    StepLimit,
    NotFinite,
    /// The operation failed with the error in [`Job::failure`].
    Failed,
}

impl From<Shortage> for Abort {
    fn from(shortage: Shortage) -> Self {
        Self::Shortage(shortage)
    }
}

/// The state that all workers of one attempt share.
pub(super) struct Job<'a> {
    pub nodes: &'a Nodes,
    pub cache: &'a Cache,
    pub worker_states: &'a WorkerStates,
    pub resources: &'a Resources,
    /// The first of the cache tags that belong to this call alone.
    pub fresh_tag: u32,
    /// The number of levels at which a task forks, counted from the root or from where it was stolen. It is
    /// zero if the job runs on its caller's thread.
    pub fork_depth: u32,
    /// The recursion steps so far. Workers add theirs in batches, so there is little contention.
    pub steps: AtomicUsize,
    /// The number of steps after which the attempt aborts, and the reason that it then gives.
    pub limit: (usize, Abort),
    /// The first abort of any task. The other tasks see it and unwind too.
    pub abort: OnceLock<Abort>,
    pub failure: OnceLock<Error>,
}

impl Job<'_> {
    /// Fails if another worker has aborted, the work was cancelled, or its time is up.
    pub fn check(&self) -> Step<()> {
        if let Some(&abort) = self.abort.get() {
            return Err(abort);
        }
        self.resources.check().map_err(|error| match error {
            Error::Cancelled => Abort::Cancelled,
            _ => Abort::TimeLimit,
        })
    }

    /// Adds a worker's `steps` to the count, and fails if the job should abort.
    #[cold]
    pub fn poll(&self, steps: u32) -> Step<()> {
        self.check()?;
        let (limit, abort) = self.limit;
        if self.steps.fetch_add(steps as usize, Relaxed) >= limit { Err(abort) } else { Ok(()) }
    }
}
