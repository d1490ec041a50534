//! One call of a recursion: where it runs, and why it may abort.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use crate::error::Error;
use crate::resources::Resources;
use crate::tables::{Cache, Nodes, Shortage, WorkerStates};

/// The result of a recursive call.
pub(crate) type Step<T> = std::result::Result<T, Abort>;

/// Why a recursion unwinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Abort {
    Shortage(Shortage),
    /// The operation is worth the pool.
    MoveToPool,
    Cancelled,
    TimeLimit,
    NotFinite,
    /// The job's `failure` says why.
    Failed,
}

impl From<Shortage> for Abort {
    fn from(shortage: Shortage) -> Self {
        Self::Shortage(shortage)
    }
}

/// What the workers of one attempt share.
pub(super) struct Job<'a> {
    pub nodes: &'a Nodes,
    pub cache: &'a Cache,
    pub worker_states: &'a WorkerStates,
    pub resources: &'a Resources,
    pub fresh_tag: u32,
    /// How many levels of forks a task makes, at first and again when it is stolen.
    pub fork_depth: u32,
    /// Written once in many steps.
    pub steps: AtomicUsize,
    /// The attempt aborts for this reason after this many steps.
    pub limit: (usize, Abort),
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

    /// Takes a worker's report of its steps, and tells it whether to go on.
    #[cold]
    pub fn poll(&self, steps: u32) -> Step<()> {
        self.check()?;
        let (limit, abort) = self.limit;
        if self.steps.fetch_add(steps as usize, Relaxed) >= limit { Err(abort) } else { Ok(()) }
    }
}
