//! One attempt at an operation: what its workers share, and the reasons for which it may abort.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::progress::SavedResults;
use super::stack::Segments;
use crate::error::Error;
use crate::resources::Resources;
use crate::tables::{Cache, Flag, Nodes, Shortage, WorkerStates};

/// The result of a recursive call, or the reason why the whole recursion unwinds.
pub(crate) type Step<T> = std::result::Result<T, Abort>;

/// The reason why a recursion ends without a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abort {
    /// A table needs a pause, after which the operation goes on.
    Shortage(Shortage),
    /// The operation goes on elsewhere: on the pool because it has proved large, or on its caller's thread
    /// because others want the pool.
    Move,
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

/// The counts at which an attempt aborts.
pub(super) struct Limits {
    /// The steps that the user allows.
    pub steps: usize,
    /// The repeated steps that show the cache to be too small.
    pub repeats: usize,
    /// The steps that make it worth moving to the pool.
    pub serial_steps: usize,
}

/// The state that all workers of one attempt share.
pub(super) struct Job<'a> {
    pub nodes: &'a Nodes,
    pub cache: &'a Cache,
    pub saved: &'a SavedResults,
    pub worker_states: &'a WorkerStates,
    pub resources: &'a Resources,
    pub is_pause_wanted: Option<&'a Flag>,
    /// The first of the cache tags that belong to this call alone.
    pub fresh_tag: u32,
    /// The number of levels at which a task forks, counted from the root or from where it was stolen. It is
    /// zero if the job runs on its caller's thread.
    pub fork_depth: u32,
    pub limits: Limits,
    /// The recursion steps of the whole call so far. Workers add theirs in batches, so there is little
    /// contention.
    pub steps: AtomicUsize,
    /// The steps among them that a larger cache might have saved.
    pub repeats: AtomicUsize,
    pub segments: Segments,
    /// The first abort of any task. The other tasks see it and unwind too.
    pub abort: OnceLock<Abort>,
    pub failure: OnceLock<Error>,
}

impl Job<'_> {
    /// Fails if another worker has aborted, the work was cancelled, its time is up, or it must make way.
    pub fn check(&self) -> Step<()> {
        if let Some(&abort) = self.abort.get() {
            return Err(abort);
        }
        self.resources.check().map_err(|error| match error {
            Error::Cancelled => Abort::Cancelled,
            _ => Abort::TimeLimit,
        })?;
        if self.is_pause_wanted.is_some_and(|flag| flag.load(Relaxed)) {
            Err(Shortage::Pause.into())
        } else if self.fork_depth > 0 && self.resources.pool.users() > 1 {
            Err(Abort::Move)
        } else {
            Ok(())
        }
    }

    /// Adds a worker's `steps` and `repeats` to the counts, and fails if the job should abort.
    pub fn poll(&self, steps: u32, repeats: u32) -> Step<()> {
        let steps = self.steps.fetch_add(steps as usize, Relaxed);
        let repeats = self.repeats.fetch_add(repeats as usize, Relaxed);
        self.check()?;
        if steps >= self.limits.steps {
            Err(Abort::StepLimit)
        } else if repeats >= self.limits.repeats {
            Err(Shortage::Cache.into())
        } else if steps >= self.limits.serial_steps && self.resources.pool.users() == 0 {
            Err(Abort::Move)
        } else {
            Ok(())
        }
    }
}
