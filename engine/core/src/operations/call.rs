//! One call of an operation: whether it runs on the caller's thread or on the pool, and its attempts.

use std::mem::take;
use std::sync::OnceLock;

use super::job::{Job, Limits, Reason, Step};
use super::progress::{SavedResults, Trail};
use super::stack::Segments;
use super::worker::Worker;
use crate::error::Result;
use crate::resources::{Claim, Resources};
use crate::tables::{Access, Demand, Shortage, Tables};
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
    /// The number of collections before the last attempt. Each further one voids the next three fields.
    collections: Option<u64>,
    fresh_tag: u32,
    saved: SavedResults,
    /// What the attempts have used together.
    demand: Demand,
    /// Once the call has found the pool busy or has had to leave it, the steps before it tries again. They
    /// double each time, so that a recursion which caches nothing still ends.
    serial_steps: Option<usize>,
}

impl<'a> Call<'a> {
    /// A call that needs `tag_count` cache tags of its own, and fails after `step_limit` steps.
    #[inline]
    pub fn new(resources: &'a Resources, tag_count: u32, step_limit: usize) -> Self {
        let (saved, demand) = Default::default();
        Self {
            resources,
            tag_count,
            step_limit,
            collections: None,
            fresh_tag: 0,
            saved,
            demand,
            serial_steps: None,
        }
    }

    /// Runs `recursion` to its end, to an error, or until the tables run short.
    #[inline]
    pub fn attempt<V: Value, T: Send>(
        &mut self,
        access: &mut Access<V>,
        recursion: &(dyn Fn(&mut Worker, &Tables<V>) -> Step<T> + Sync),
    ) -> Result<Result<T>, (Shortage, Demand)> {
        let tables = access.tables;
        if self.collections != Some(tables.collections()) {
            self.start_afresh(tables).map_err(|shortage| (shortage, self.demand))?;
        }
        loop {
            let taken =
                || [tables.nodes.store.taken(), tables.leaves.store.taken(), tables.weighted.store.taken()];
            let (before, (pool, fork_depth, serial_steps)) = (taken(), self.place(tables));
            let mut job = Job {
                nodes: &tables.nodes,
                cache: &tables.cache,
                saved: &self.saved,
                worker_states: &tables.worker_states,
                resources: self.resources,
                is_pause_wanted: access.is_pause_wanted,
                fresh_tag: self.fresh_tag,
                fork_depth,
                limits: Limits { steps: self.step_limit, repeats: tables.repeats_for_cache(), serial_steps },
                steps: self.demand.steps.into(),
                repeats: self.demand.repeats.into(),
                segments: Segments::default(),
                reason: OnceLock::new(),
            };
            let (work, mut trail) = (|worker: &mut Worker| recursion(worker, tables), Trail::default());
            let result = match pool {
                Some(pool) => pool.run(|| Worker::on_pool(&job, &mut trail, fork_depth, 0, work)),
                None => work(&mut Worker::new(&job, access.state(), &mut trail, 0, 0)),
            };

            let (steps, repeats) = (*job.steps.get_mut(), *job.repeats.get_mut());
            let reason = if result.is_err() { job.reason.take() } else { None };
            let new_steps = steps - self.demand.steps;
            // Most small calls have nothing to report, since workers count their steps in batches.
            if new_steps > 0 || result.is_err() || tables.peaks.recent_steps() > 0 {
                tables.count_steps(new_steps, if fork_depth > 0 { trail.critical_path } else { new_steps });
                let (after, demand) = (taken(), &mut self.demand);
                demand.nodes += after[0] - before[0];
                demand.leaves += after[1] - before[1];
                demand.weighted += after[2] - before[2];
                (demand.steps, demand.repeats) = (steps, repeats);
                tables.record(*demand);
            }
            if let Ok(done) = result {
                return Ok(Ok(done));
            }
            self.saved.extend(trail.results);
            match reason.expect("an abort has a reason") {
                Reason::Move => self.serial_steps = Some(if fork_depth > 0 { 2 * steps + LARGE } else { 0 }),
                Reason::Shortage(shortage) => return Err((shortage, self.demand)),
                Reason::Failed(error) => return Ok(Err(error)),
            }
        }
    }

    /// Prepares the first attempt, or the first since a collection.
    #[inline]
    fn start_afresh<V: Value>(&mut self, tables: &Tables<V>) -> Result<(), Shortage> {
        if self.tag_count > 0 {
            self.fresh_tag = tables.fresh_tags(self.tag_count)?;
        }
        if self.collections.replace(tables.collections()).is_some() {
            take(&mut self.saved);
            self.demand = Demand::default();
        }
        Ok(())
    }

    /// Where the next attempt runs: the pool, if it gets it, its fork depth, and after how many steps of the
    /// call it moves there if not.
    #[inline]
    fn place<V: Value>(&self, tables: &Tables<V>) -> (Option<Claim<'a>>, u32, usize) {
        let (pool, steps) = (&self.resources.pool, self.demand.steps);
        let threads = pool.threads();
        let expected = steps.max(tables.peaks.recent_steps());
        let large = if pool.is_started() { LARGE } else { FIRST_LARGE };
        if threads == 1 {
            (None, 0, usize::MAX)
        } else if let Some(least) = self.serial_steps.filter(|&least| steps < least) {
            (None, 0, least)
        } else if expected < large {
            (None, 0, large)
        } else if let Some(claim) = pool.claim() {
            // This makes enough tasks to balance the load, but leaves each about a hundred steps or more.
            (Some(claim), (expected.ilog2() - 6).min(9 + threads.ilog2()), usize::MAX)
        } else {
            (None, 0, 2 * steps + large)
        }
    }
}
