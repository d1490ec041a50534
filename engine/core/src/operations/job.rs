//! One call of a recursion: where it runs, and why it may stop.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::Worker;
use crate::tables::{Cache, Demand, Leaves, Nodes, Seats, Shortage, Tables};
use crate::{Error, Resources, Result, Value};

/// An operation starts on its caller's thread, and moves to the pool once it has taken this many
/// steps. By then the hand-off costs a small share of its time.
const LARGE: usize = 1 << 11;
/// To start the pool's threads costs more, so the first operation to use them must be this large.
const FIRST_LARGE: usize = 1 << 13;

/// The result of a recursive call.
pub(crate) type Step<T> = std::result::Result<T, Stop>;

/// Why a recursion unwinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Short(Shortage),
    /// The operation is worth the pool.
    Large,
    Cancelled,
    TimeLimit,
    NotFinite,
    /// The job's `failure` says why.
    Failed,
}

impl From<Shortage> for Stop {
    fn from(shortage: Shortage) -> Self {
        Self::Short(shortage)
    }
}

/// What the workers of one attempt share.
pub(super) struct Job<'a> {
    pub nodes: &'a Nodes,
    pub cache: &'a Cache,
    pub seats: &'a Seats,
    resources: &'a Resources,
    pub fresh_tag: u32,
    /// How many levels of forks a task makes, at first and again when it is stolen.
    pub fork_depth: u32,
    /// Written once in many steps.
    steps: AtomicUsize,
    /// The attempt stops for this reason after this many steps.
    limit: (usize, Stop),
    pub stop: OnceLock<Stop>,
    pub failure: OnceLock<Error>,
}

impl Job<'_> {
    /// Fails if another worker has stopped, the work was cancelled, or its time is up.
    pub fn check(&self) -> Step<()> {
        if let Some(&stop) = self.stop.get() {
            return Err(stop);
        }
        self.resources.check().map_err(|error| match error {
            Error::Cancelled => Stop::Cancelled,
            _ => Stop::TimeLimit,
        })
    }

    /// Takes a worker's report of its steps, and tells it whether to go on.
    #[cold]
    pub fn poll(&self, steps: u32) -> Step<()> {
        self.check()?;
        let (limit, stop) = self.limit;
        if self.steps.fetch_add(steps as usize, Relaxed) >= limit { Err(stop) } else { Ok(()) }
    }
}

/// What a call remembers from one attempt to the next.
pub(crate) struct Call<'a> {
    resources: &'a Resources,
    tag_count: u32,
    /// The first fresh tag, and the number of collections before it was handed out.
    fresh_tag: Option<(u32, u64)>,
    steps: usize,
}

impl<'a> Call<'a> {
    /// A call that needs `tag_count` cache tags of its own.
    pub fn new(resources: &'a Resources, tag_count: u32) -> Self {
        Self { resources, tag_count, fresh_tag: None, steps: 0 }
    }

    /// Runs `recursion` to its end, to an error, or until the tables run short.
    pub fn attempt<V: Value, T: Send>(
        &mut self,
        tables: &Tables<V>,
        recursion: &(dyn Fn(&mut Worker, &Leaves<V>) -> Step<T> + Sync),
    ) -> Result<Result<T>, Shortage> {
        let fresh_tag = self.fresh_tag(tables)?;
        let (nodes, leaves) = (tables.nodes.store.taken(), tables.leaves.store.taken());
        loop {
            let job = self.job(tables, fresh_tag);
            let run = || recursion(&mut Worker::new(&job, job.fork_depth), &tables.leaves);
            let result = match if job.fork_depth > 0 { self.resources.pool.run(run) } else { Ok(run()) } {
                Ok(result) => result,
                Err(error) => return Ok(Err(error)),
            };
            self.steps = self.steps.max(job.steps.into_inner());
            tables.peaks.record(Demand {
                nodes: tables.nodes.store.taken() - nodes,
                leaves: tables.leaves.store.taken() - leaves,
                steps: self.steps,
            });
            return Ok(match result {
                Ok(done) => Ok(done),
                Err(Stop::Large) => continue,
                Err(Stop::Short(shortage)) => return Err(shortage),
                Err(Stop::Cancelled) => Err(Error::Cancelled),
                Err(Stop::TimeLimit) => Err(Error::TimeLimit),
                Err(Stop::NotFinite | Stop::Failed) => {
                    Err(job.failure.into_inner().unwrap_or(Error::NotFinite))
                }
            });
        }
    }

    /// The same tags as in the last attempt if its results are still in the cache.
    fn fresh_tag<V: Value>(&mut self, tables: &Tables<V>) -> Result<u32, Shortage> {
        match self.fresh_tag {
            _ if self.tag_count == 0 => Ok(0),
            Some((tag, collections)) if collections == tables.collections() => Ok(tag),
            _ => Ok(self.fresh_tag.insert((tables.fresh_tags(self.tag_count)?, tables.collections())).0),
        }
    }

    fn job<'t, V: Value>(&self, tables: &'t Tables<V>, fresh_tag: u32) -> Job<'t>
    where
        'a: 't,
    {
        let threads = self.resources.threads();
        let expected_steps = self.steps.max(tables.peaks.recent_steps());
        let mut limit = (tables.steps_for_cache(), Stop::Short(Shortage::Cache));
        let mut fork_depth = 0;
        let large = if self.resources.pool.is_started() { LARGE } else { FIRST_LARGE };
        if threads > 1 && expected_steps >= large {
            // Enough tasks to balance, and few enough that each has about a hundred steps or more.
            fork_depth = (expected_steps.ilog2() - 6).min(9 + threads.ilog2());
        } else if threads > 1 && limit.0 > large {
            limit = (large, Stop::Large);
        }
        Job {
            nodes: &tables.nodes,
            cache: &tables.cache,
            seats: &tables.seats,
            resources: self.resources,
            fresh_tag,
            fork_depth,
            steps: AtomicUsize::new(0),
            limit,
            stop: OnceLock::new(),
            failure: OnceLock::new(),
        }
    }
}
