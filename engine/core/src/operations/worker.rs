//! One thread's view of a running operation: MakeNode, MakeLeaf, the cache and forking.

use std::mem::{needs_drop, take};

use super::job::{Aborted, Job, Reason, Step};
use super::outcome::Outcome;
use super::progress::{Entry, Trail};
use super::stack;
use crate::accuracy::{Magnitude, Norm, RunningError};
use crate::error::Error;
use crate::tables::{
    Cache, Id, Key, Leaves, Node, Nodes, Shortage, WeightedNode, WeightedNodes, WideKey, WorkerState,
};
use crate::values::Value;
use crate::values::arithmetic::{self, Rounded};

/// A worker checks whether to abort once in this many steps.
const STEPS_PER_POLL: u32 = 1024;
/// A worker also checks after each value of at least this many bytes, because `STEPS_PER_POLL` steps on
/// such values can take seconds.
const LONG_VALUE_BYTES: usize = 512;
/// The nodes and cache entries that fill about a megabyte.
const PREFETCH_CAPACITY: usize = 1 << 15;

/// A function that computes the result for two leaves.
pub(crate) type OnLeaves<'a> = &'a (dyn Fn(&mut Worker, Id, Id) -> Step<Outcome> + Sync);

/// The context of one task, which every recursive call is given.
pub(crate) struct Worker<'a> {
    job: &'a Job<'a>,
    nodes: &'a Nodes,
    cache: &'a Cache,
    /// Whether the tables are too large for the processor's caches, so that prefetching pays.
    pub should_prefetch: bool,
    state: &'a mut WorkerState,
    /// The steps in `state` that are in the critical path already, or belong to other tasks.
    counted: u32,
    /// The number of further levels at which this task may fork.
    forks: u32,
    /// The depth of the recursion.
    depth: u32,
    /// The recursion needs no look at the stack while it stays above this address.
    floor: usize,
    /// The calls at smaller depths than these were running at the last poll, and at the one before. The
    /// latter are large enough to keep their results.
    polled_depths: [u32; 2],
    trail: &'a mut Trail,
}

impl<'a> Worker<'a> {
    #[inline]
    pub(super) fn new(
        job: &'a Job<'a>,
        state: &'a mut WorkerState,
        trail: &'a mut Trail,
        forks: u32,
        depth: u32,
    ) -> Self {
        let (nodes, cache, counted) = (job.nodes, job.cache, state.steps);
        Self {
            job,
            nodes,
            cache,
            should_prefetch: nodes.store.capacity() + cache.capacity() >= PREFETCH_CAPACITY,
            state,
            counted,
            forks,
            depth,
            floor: stack::position().saturating_sub(stack::UNCHECKED),
            polled_depths: [0; 2],
            trail,
        }
    }

    /// Runs a task that starts at `depth` on one of the pool's threads.
    pub(super) fn on_pool<T>(
        job: &Job,
        trail: &mut Trail,
        forks: u32,
        depth: u32,
        work: impl FnOnce(&mut Worker) -> T,
    ) -> T {
        let mut state = WorkerState::default();
        let mut worker = Worker::new(job, &mut state, trail, forks, depth);
        worker.swap_state();
        let result = work(&mut worker);
        worker.swap_state();
        result
    }

    /// Takes this thread's state from the job, or puts it back for the thread's next task.
    fn swap_state(&mut self) {
        self.trail.critical_path += (self.state.steps - self.counted) as usize;
        self.job.worker_states.swap(self.state);
        self.counted = self.state.steps;
    }

    /// Keeps the rest of the recursion on this thread.
    pub fn stop_forking(&mut self) {
        self.forks = 0;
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

    /// The top variable of two diagrams, and their low and their high cofactors. One that skips the variable
    /// is its own cofactor.
    #[inline(always)]
    pub fn split(&self, a: Id, b: Id) -> (u32, [(Id, Id); 2]) {
        let (top_a, top_b) = (self.top(a), self.top(b));
        let variable = top_a.variable.min(top_b.variable);
        let ((a0, a1), (b0, b1)) = (top_a.cofactors(a, variable), top_b.cofactors(b, variable));
        (variable, [(a0, b0), (a1, b1)])
    }

    /// Whether the low edges of both diagrams reach a leaf within `levels` nodes.
    #[inline]
    pub fn is_near_leaves(&self, a: Id, b: Id, levels: u32) -> bool {
        [a, b].into_iter().all(|id| (0..levels).fold(id, |id, _| self.top(id).low).is_leaf())
    }

    /// The paper's MakeNode.
    #[inline]
    pub fn make_node(&mut self, variable: u32, low: Id, high: Id) -> Step<Id> {
        self.nodes.make(&mut self.state.nodes, variable, low, high).ok_or_else(|| self.fail(Shortage::Nodes))
    }

    /// MakeNode on two computed halves, with their errors combined in `norm`.
    #[inline(always)]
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
            return Err(self.fail(Error::NotFinite));
        }
        if needs_drop::<V>() && computed.value.allocated_bytes() >= LONG_VALUE_BYTES {
            self.check()?;
        }
        let rounding = computed.error();
        let (id, moved) =
            leaves.make(&mut self.state.leaves, computed.value).map_err(|shortage| self.fail(shortage))?;
        Ok(Outcome { id, error: RunningError::new(rounding, moved.into()) })
    }

    /// The leaf for exactly this finite value, which must have the leaves' precision. It is never merged.
    pub fn make_exact_leaf<V: Value>(&mut self, leaves: &Leaves<V>, value: V) -> Step<Id> {
        leaves
            .make_exact(&mut self.state.leaves, Rounded::exact(value).canonical(leaves.precision()).value)
            .map_err(|shortage| self.fail(shortage))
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
        nodes.merge(&mut self.state.weighted, node).map_err(|shortage| self.fail(shortage))
    }

    /// Stores exactly this weighted node.
    pub fn make_exact_weighted<V: Value>(
        &mut self,
        nodes: &WeightedNodes<V>,
        node: WeightedNode<V>,
    ) -> Step<Id> {
        nodes.make_exact(&mut self.state.weighted, node).map_err(|shortage| self.fail(shortage))
    }

    /// Fails if the operation should abort. Call it in work that is slow or that does not recurse, where
    /// the regular check in [`Self::descend`] would come too late.
    pub fn check(&self) -> Step<()> {
        self.job.check()
    }

    /// Ends the attempt with an error or a shortage, unless another worker has ended it first.
    pub fn fail(&self, reason: impl Into<Reason>) -> Aborted {
        self.job.abort(reason)
    }

    /// Makes one recursive call. It counts the step, checks now and then whether to abort, and extends the
    /// stack if that runs low.
    #[inline(always)]
    pub fn descend<T>(&mut self, below: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        self.state.steps += 1;
        if self.state.steps >= STEPS_PER_POLL {
            self.poll()?;
        }
        self.depth += 1;
        let result = if stack::position() < self.floor { self.with_stack(below) } else { below(self) };
        self.depth -= 1;
        result
    }

    #[cold]
    fn poll(&mut self) -> Step<()> {
        self.trail.critical_path += (self.state.steps - take(&mut self.counted)) as usize;
        self.note_polls(1);
        let (steps, repeats) = self.state.report();
        self.job.poll(steps, repeats)
    }

    fn note_polls(&mut self, polls: u32) {
        self.trail.polls = self.trail.polls.saturating_add(polls);
        for _ in 0..polls.min(2) {
            self.polled_depths = [self.depth + 1, self.polled_depths[0]];
        }
    }

    /// Runs `work`, on another segment if the stack is low.
    #[cold]
    #[inline(never)]
    fn with_stack<T>(&mut self, work: impl FnOnce(&mut Self) -> Step<T>) -> Step<T> {
        let (job, floor) = (self.job, stack::floor());
        self.floor = floor;
        if stack::position() >= floor {
            return work(self);
        }
        let result = job.segments.extend(job.resources, |floor| {
            self.floor = floor;
            work(self)
        });
        self.floor = floor;
        result.map_err(|shortage| self.fail(shortage))?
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
        let (job, forks, depth) = (self.job, self.forks - 1, self.depth);
        let task = |side: bool, is_stolen: bool| {
            // A steal shows that some worker was idle, so the stolen task is split finely again.
            let (forks, mut trail) = (if is_stolen { job.fork_depth } else { forks }, Trail::default());
            let result = Worker::on_pool(job, &mut trail, forks, depth, |worker| {
                job.check_others()?;
                worker.with_stack(|worker| half(worker, side))
            });
            (result, trail)
        };
        // The next task on this thread goes on with its claimed slots. It may be a half, or a stolen task.
        self.swap_state();
        let (low, high) =
            rayon::join_context(|_| task(false, false), |context| task(true, context.migrated()));
        self.swap_state();
        self.trail.critical_path += low.1.critical_path.max(high.1.critical_path);
        for trail in [low.1, high.1] {
            self.note_polls(trail.polls);
            self.trail.results.extend(trail.results);
        }
        Ok((low.0?, high.0?))
    }
}

/// The operation cache, with the results of earlier attempts behind it.
impl Worker<'_> {
    /// Starts to fetch what a later call on two diagrams begins with: their top nodes and its cache entry.
    #[inline]
    pub fn prefetch(&self, key: Key, operands: [Id; 2]) {
        self.cache.prefetch(key);
        operands.into_iter().for_each(|id| self.nodes.prefetch(id));
    }

    /// Looks up a result and its running error.
    #[inline(always)]
    pub fn cache_get(&self, key: Key) -> Option<Outcome> {
        let (id, word) = self.cache_get_number(key)?;
        Some(Outcome { id: Id::from_bits(id), error: RunningError::from_word(word) })
    }

    /// Stores a result and its running error, and returns them.
    #[inline]
    pub fn cache_put(&mut self, key: Key, outcome: Outcome) -> Outcome {
        self.cache_put_number(key, (outcome.id.bits(), outcome.error.to_word()));
        outcome
    }

    /// Looks up a result that is not a diagram, but a number of 96 bits.
    #[inline(always)]
    pub fn cache_get_number(&self, key: Key) -> Option<(u32, u64)> {
        let [first, second] = self.get(key, |[first, _]| (first >> 32) as u32 == key.third)?;
        Some((first as u32, second))
    }

    #[inline]
    pub fn cache_put_number(&mut self, key: Key, (first, second): (u32, u64)) {
        self.put(key, [u64::from(key.third) << 32 | u64::from(first), second]);
    }

    /// Looks up a result that is two diagrams. The second takes the place of the key's third operand, which
    /// must be zero.
    #[inline]
    pub fn cache_get_pair(&self, key: Key) -> Option<([Id; 2], RunningError)> {
        let [ids, word] = self.get(key, |_| true)?;
        Some(([ids as u32, (ids >> 32) as u32].map(Id::from_bits), RunningError::from_word(word)))
    }

    #[inline]
    pub fn cache_put_pair(&mut self, key: Key, ([first, second], error): ([Id; 2], RunningError)) {
        debug_assert_eq!(key.third, 0);
        self.put(key, [u64::from(second.bits()) << 32 | u64::from(first.bits()), error.to_word()]);
    }

    /// Looks up a diagram and five words.
    #[inline]
    pub fn cache_get_wide(&self, key: WideKey) -> Option<(Id, [u64; 5])> {
        let saved = (self.depth < self.job.saved.depth).then(|| self.job.saved.wide.get(&key).copied());
        saved.flatten().or_else(|| self.cache.get_wide(key))
    }

    #[inline]
    pub fn cache_put_wide(&mut self, key: WideKey, id: Id, words: [u64; 5]) {
        self.cache.put_wide(key, id, words);
        self.count_put(2, || Entry::Wide(key, (id, words)));
    }

    #[inline(always)]
    fn get(&self, key: Key, is_match: impl FnOnce(&[u64; 2]) -> bool) -> Option<[u64; 2]> {
        let cached = self.cache.get(key).filter(is_match);
        if cached.is_none() && self.depth < self.job.saved.depth {
            self.get_saved(key).copied()
        } else {
            cached
        }
    }

    #[inline(never)]
    fn get_saved(&self, key: Key) -> Option<&[u64; 2]> {
        self.job.saved.narrow.get(&key)
    }

    #[inline(always)]
    fn put(&mut self, key: Key, words: [u64; 2]) {
        self.cache.put(key, words);
        self.count_put(1, || Entry::Narrow(key, words));
    }

    #[inline(always)]
    fn count_put(&mut self, entries: u32, entry: impl FnOnce() -> Entry) {
        self.state.puts = self.state.puts.wrapping_add(entries);
        if self.depth < self.polled_depths[0] {
            self.finish_polled(entry());
        }
    }

    /// Notes the end of a call during which the worker polled.
    #[cold]
    fn finish_polled(&mut self, entry: Entry) {
        if self.depth < self.polled_depths[1] {
            self.trail.keep(self.depth, entry);
        }
        self.polled_depths = self.polled_depths.map(|depth| depth.min(self.depth));
    }
}
