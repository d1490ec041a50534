//! One attempt at an operation: what its workers share, and the reasons for which it may abort.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::progress::SavedResults;
use super::stack::Segments;
use crate::error::Error;
use crate::resources::Resources;
use crate::tables::{Cache, Flag, Nodes, Shortage, WorkerStates};

/// The result of a recursive call, unless the whole recursion unwinds.
pub(crate) type Step<T> = std::result::Result<T, Aborted>;

/// Shows that [`Job::reason`] is set. It has no size, so that results can be returned in registers.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Aborted(());

/// The reason why a recursion ends without a result.
pub(crate) enum Reason {
    /// A table needs a pause, after which the operation goes on.
    Shortage(Shortage),
    /// The operation goes on elsewhere: on the pool because it has proved large, or on its caller's thread
    /// because others want the pool.
    Move,
    Failed(Error),
}

impl From<Shortage> for Reason {
    fn from(shortage: Shortage) -> Self {
        Self::Shortage(shortage)
    }
}

impl From<Error> for Reason {
    fn from(error: Error) -> Self {
        Self::Failed(error)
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
    /// Why the first task aborted. The other tasks see it and unwind too.
    pub reason: OnceLock<Reason>,
}

impl Job<'_> {
    #[cold]
    pub fn abort(&self, reason: impl Into<Reason>) -> Aborted {
        self.reason.get_or_init(|| reason.into());
        Aborted(())
    }

    /// Fails if another worker has aborted.
    #[inline]
    pub fn check_others(&self) -> Step<()> {
        self.reason.get().map_or(Ok(()), |_| Err(Aborted(())))
    }

    /// Also fails if the work was cancelled, its time is up, or it must make way.
    pub fn check(&self) -> Step<()> {
        self.check_others()?;
        self.resources.check().map_err(|error| self.abort(error))?;
        if self.is_pause_wanted.is_some_and(|flag| flag.load(Relaxed)) {
            Err(self.abort(Shortage::Pause))
        } else if self.fork_depth > 0 && self.resources.pool.users() > 1 {
            Err(self.abort(Reason::Move))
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
            Err(self.abort(Error::StepLimit))
        } else if repeats >= self.limits.repeats {
            Err(self.abort(Shortage::Cache))
        } else if steps >= self.limits.serial_steps && self.resources.pool.users() == 0 {
            Err(self.abort(Reason::Move))
        } else {
            Ok(())
        }
    }
}
