//! One thread's view of a running operation: MakeNode, MakeLeaf, the cache and forking.

use std::mem::{needs_drop, take};

use super::job::{Abort, Job, Step};
use super::outcome::Outcome;
use crate::accuracy::{Magnitude, Norm, RunningError};
use crate::error::Error;
use crate::tables::{
    Cache, Id, Key, Leaves, Node, Nodes, Shortage, WeightedNode, WeightedNodes, WorkerState,
};
use crate::values::Value;
use crate::values::arithmetic::{self, Rounded};

/// A worker checks whether to abort once in this many steps.
const STEPS_PER_POLL: u32 = 1024;
/// A worker also checks after each value of at least this many bytes, because `STEPS_PER_POLL` steps on
/// such values can take seconds.
const LONG_VALUE_BYTES: usize = 512;
/// The stack is checked once in this many levels, which use far less than `STACK_RESERVE`.
const LEVELS_PER_CHECK: u32 = 64;
const STACK_RESERVE: usize = 256 << 10;
const STACK_SEGMENT: usize = 8 << 20;

/// A function that computes the result for two leaves.
pub(crate) type OnLeaves<'a> = &'a (dyn Fn(&mut Worker, Id, Id) -> Step<Outcome> + Sync);

/// The context of one task, which every recursive call is given.
pub(crate) struct Worker<'a> {
    job: &'a Job<'a>,
    nodes: &'a Nodes,
    pub cache: &'a Cache,
    /// This thread's number in the pool, if the job runs there.
    thread: Option<usize>,
    state: WorkerState,
    /// The number of further levels at which this task may fork.
    forks: u32,
    /// The depth of the recursion within this task.
    depth: u32,
}

impl<'a> Worker<'a> {
    pub(super) fn new(job: &'a Job<'a>, forks: u32) -> Self {
        let thread = if job.fork_depth > 0 { rayon::current_thread_index() } else { None };
        Self {
            job,
            nodes: job.nodes,
            cache: job.cache,
            thread,
            state: job.worker_states.take(thread),
            forks,
            depth: 0,
        }
    }

    /// The first of the fresh cache tags that this call asked for.
    #[inline]
    pub fn fresh_tag(&self) -> u32 {
        self.job.fresh_tag
    }

    #[inline]
    pub fn top(&self, id: Id) -> Node {
        self.nodes.get(id)
    }

    /// The low and high cofactors of a diagram with respect to `variable`, which must not come after its
    /// top variable.
    #[inline]
    pub fn cofactors(&self, id: Id, variable: u32) -> (Id, Id) {
        self.top(id).cofactors(id, variable)
    }

    /// The paper's MakeNode.
    #[inline]
    pub fn make_node(&mut self, variable: u32, low: Id, high: Id) -> Step<Id> {
        self.nodes.make(&mut self.state.nodes, variable, low, high).ok_or(Abort::Shortage(Shortage::Nodes))
    }

    /// MakeNode on two computed halves, with their errors combined in `norm`.
    #[inline]
    pub fn join_halves(
        &mut self,
        variable: u32,
        (low, high): (Outcome, Outcome),
        norm: Norm,
    ) -> Step<Outcome> {
        let id = self.make_node(variable, low.id, high.id)?;
        Ok(Outcome { id, error: RunningError::of_halves(low.error, high.error, norm) })
    }

    /// The paper's MakeLeaf. The error is the value's own, plus the distance that merging moves it.
    #[inline]
    pub fn make_leaf<V: Value>(&mut self, leaves: &Leaves<V>, computed: Rounded<V>) -> Step<Outcome> {
        let computed = computed.canonical(leaves.precision());
        if !arithmetic::is_finite(&computed.value) {
            return Err(Abort::NotFinite);
        }
        if needs_drop::<V>() && computed.value.allocated_bytes() >= LONG_VALUE_BYTES {
            self.check()?;
        }
        let rounding = computed.error();
        let (id, moved) = leaves.make(&mut self.state.leaves, computed.value)?;
        Ok(Outcome { id, error: RunningError { rounding, merging: moved.into() } })
    }

    /// The leaf for exactly this finite value, which must have the leaves' precision. It is never merged.
    pub fn make_exact_leaf<V: Value>(&mut self, leaves: &Leaves<V>, value: V) -> Step<Id> {
        Ok(leaves
            .make_exact(&mut self.state.leaves, Rounded::exact(value).canonical(leaves.precision()).value)?)
    }

    /// The stored node for a normalised weighted node, and how far merging moved the weight beside the pivot.
    #[inline]
    pub fn merge_weighted<V: Value>(
        &mut self,
        nodes: &WeightedNodes<V>,
        node: WeightedNode<V>,
    ) -> Step<(Id, Magnitude)> {
        if needs_drop::<V>() && node.weights[0].allocated_bytes() >= LONG_VALUE_BYTES {
            self.check()?;
        }
        Ok(nodes.merge(&mut self.state.weighted, node)?)
    }

    /// Stores exactly this weighted node.
    pub fn make_exact_weighted<V: Value>(
        &mut self,
        nodes: &WeightedNodes<V>,
        node: WeightedNode<V>,
    ) -> Step<Id> {
        Ok(nodes.make_exact(&mut self.state.weighted, node)?)
    }

    /// Fails if the operation should abort. Call it in work that is slow or that does not recurse, where
    /// the regular check in [`Self::descend`] would come too late.
    pub fn check(&self) -> Step<()> {
        self.job.check()
    }

    /// Ends the operation with `error`, unless another worker failed first.
    #[cold]
    pub fn fail(&self, error: Error) -> Abort {
        self.job.failure.get_or_init(|| error);
        Abort::Failed
    }

    /// Looks up a result and its running error in the operation cache.
    #[inline]
    pub fn cache_get(&self, key: Key) -> Option<Outcome> {
        self.cache.get(key).map(|(id, word)| Outcome { id, error: RunningError::from_word(word) })
    }

    /// Stores a result and its running error in the operation cache, and returns them.
    #[inline]
    pub fn cache_put(&self, key: Key, outcome: Outcome) -> Outcome {
        self.cache.put(key, outcome.id, outcome.error.to_word());
        outcome
    }

    /// Makes one recursive call. It counts the step, checks now and then whether to abort, and extends the
    /// stack if that runs low.
    #[inline(always)]
    pub fn descend<T>(&mut self, below: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        self.state.steps += 1;
        if self.state.steps >= STEPS_PER_POLL {
            self.job.poll(take(&mut self.state.steps))?;
        }
        self.depth += 1;
        let result = if self.depth.is_multiple_of(LEVELS_PER_CHECK) {
            with_stack(|| below(self))
        } else {
            below(self)
        };
        self.depth -= 1;
        result
    }

    /// Makes the two recursive calls `half(worker, false)` and `half(worker, true)`, like Sylvan's SPAWN,
    /// CALL and SYNC. They may run in parallel if `are_both_large`. Pass false for that when either is a
    /// terminal case, which is not worth a task.
    #[inline(always)]
    pub fn both<T: Send>(
        &mut self,
        are_both_large: bool,
        half: impl Fn(&mut Worker, bool) -> Step<T> + Sync,
    ) -> Step<(T, T)> {
        self.descend(
            #[inline(always)]
            |worker| {
                if worker.forks > 0 && are_both_large {
                    worker.fork(&half)
                } else {
                    Ok((half(worker, false)?, half(worker, true)?))
                }
            },
        )
    }

    #[inline(never)]
    fn fork<T: Send>(&mut self, half: &(dyn Fn(&mut Worker, bool) -> Step<T> + Sync)) -> Step<(T, T)> {
        let (job, forks) = (self.job, self.forks - 1);
        let task = |side: bool, is_stolen: bool| {
            if let Some(&abort) = job.abort.get() {
                return Err(abort);
            }
            // A steal shows that some worker was idle, so the stolen task is split finely again.
            let mut worker = Worker::new(job, if is_stolen { job.fork_depth } else { forks });
            with_stack(|| half(&mut worker, side)).map_err(|abort| *job.abort.get_or_init(|| abort))
        };
        // Put the state back, so that the next task on this thread can use its claimed slots. That task may
        // be one of the halves, or a stolen one.
        job.worker_states.put_back(self.thread, take(&mut self.state));
        let (low, high) =
            rayon::join_context(|_| task(false, false), |context| task(true, context.migrated()));
        self.state = job.worker_states.take(self.thread);
        Ok((low?, high?))
    }
}

impl Drop for Worker<'_> {
    fn drop(&mut self) {
        self.job.worker_states.put_back(self.thread, take(&mut self.state));
    }
}

#[cold]
#[inline(never)]
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(STACK_RESERVE, STACK_SEGMENT, work)
}
