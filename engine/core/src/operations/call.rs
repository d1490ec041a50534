//! One call of an operation: whether it runs on the caller's thread or on the pool, and its attempts.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;

use super::job::{Abort, Job, Step};
use super::worker::Worker;
use crate::error::{Error, Result};
use crate::resources::Resources;
use crate::tables::{Demand, Shortage, Tables};
use crate::values::Value;

/// An operation starts on its caller's thread, and moves to the pool once it has taken this many
/// steps. By then the hand-off costs a small share of its time.
const LARGE: usize = 1 << 11;
/// To start the pool's threads costs more, so the first operation to use them must be this large.
const FIRST_LARGE: usize = 1 << 13;

/// The state that a call keeps from one attempt to the next.
pub(crate) struct Call<'a> {
    resources: &'a Resources,
    tag_count: u32,
    step_limit: usize,
    /// The first fresh tag, and the number of collections before it was handed out.
    fresh_tag: Option<(u32, u64)>,
    /// The most steps that any attempt has taken.
    steps: usize,
}

impl<'a> Call<'a> {
    /// A call that needs `tag_count` cache tags of its own, and fails if an attempt passes `step_limit`.
    pub fn new(resources: &'a Resources, tag_count: u32, step_limit: usize) -> Self {
        Self { resources, tag_count, step_limit, fresh_tag: None, steps: 0 }
    }

    /// Runs `recursion` to its end, to an error, or until the tables run short.
    pub fn attempt<V: Value, T: Send>(
        &mut self,
        tables: &Tables<V>,
        recursion: &(dyn Fn(&mut Worker, &Tables<V>) -> Step<T> + Sync),
    ) -> Result<Result<T>, Shortage> {
        let fresh_tag = self.fresh_tag(tables)?;
        let (nodes, leaves, weighted) =
            (tables.nodes.store.taken(), tables.leaves.store.taken(), tables.weighted.store.taken());
        loop {
            let job = self.job(tables, fresh_tag);
            let run = || recursion(&mut Worker::new(&job, job.fork_depth), tables);
            let result = match if job.fork_depth > 0 { self.resources.pool.run(run) } else { Ok(run()) } {
                Ok(result) => result,
                Err(error) => return Ok(Err(error)),
            };
            let steps = job.steps.into_inner();
            self.steps = self.steps.max(steps);
            tables.count_steps(steps);
            tables.peaks.record(Demand {
                nodes: tables.nodes.store.taken() - nodes,
                leaves: tables.leaves.store.taken() - leaves,
                weighted: tables.weighted.store.taken() - weighted,
                steps: self.steps,
            });
            return Ok(match result {
                Ok(done) => Ok(done),
                Err(Abort::MoveToPool) => continue,
                Err(Abort::Shortage(shortage)) => return Err(shortage),
                Err(Abort::Cancelled) => Err(Error::Cancelled),
                Err(Abort::TimeLimit) => Err(Error::TimeLimit),
                Err(Abort::StepLimit) => Err(Error::StepLimit),
                Err(Abort::NotFinite | Abort::Failed) => {
                    Err(job.failure.into_inner().unwrap_or(Error::NotFinite))
                }
            });
        }
    }

    /// The first fresh tag for the next attempt. Unless a collection has cleared the cache, it is the same
    /// as in the last attempt, so that the results of that one are found again.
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
        let mut limit = (tables.steps_for_cache(), Abort::Shortage(Shortage::Cache));
        let mut fork_depth = 0;
        let large = if self.resources.pool.is_started() { LARGE } else { FIRST_LARGE };
        if threads > 1 && expected_steps >= large {
            // This makes enough tasks to balance the load, but leaves each about a hundred steps or more.
            fork_depth = (expected_steps.ilog2() - 6).min(9 + threads.ilog2());
        } else if threads > 1 && limit.0 > large {
            limit = (large, Abort::MoveToPool);
        }
        if self.step_limit <= limit.0 {
            limit = (self.step_limit, Abort::StepLimit);
        }
        Job {
            nodes: &tables.nodes,
            cache: &tables.cache,
            worker_states: &tables.worker_states,
            resources: self.resources,
            fresh_tag,
            fork_depth,
            steps: AtomicUsize::new(0),
            limit,
            abort: OnceLock::new(),
            failure: OnceLock::new(),
        }
    }
}
