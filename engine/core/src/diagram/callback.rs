//! Apply with a user's function on the leaves.
//!
//! The function may take long, wait for other threads or use rayon, so it never runs while the tables are
//! locked. A first pass finds the pairs of leaves, the function is called for each, and a second pass
//! builds the result.

use std::collections::hash_map::Entry;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use parking_lot::Mutex;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::handle::{Bounded, Diagram};
use super::manager::Manager;
use crate::accuracy::Norm;
use crate::error::Result;
use crate::operations::apply::Pointwise;
use crate::operations::{Laws, Outcome, Worker, callback};
use crate::resources::{Lease, reset_floats, with_default_floats};
use crate::tables::{Id, Shortage};
use crate::values::Value;
use crate::values::arithmetic::Rounded;

/// The values of this many pairs are copied out of the tables at once.
const BATCH: usize = 64;
/// From this many pairs on, the function runs on the worker threads.
const LARGE: usize = 1 << 12;

type Pair = (Id, Id);

/// The pairs of leaves that meet, and the place of each in that list.
#[derive(Default)]
struct Pairs {
    list: Vec<Pair>,
    places: FxHashMap<Pair, usize>,
}

impl<V: Value> Diagram<V> {
    /// Applies your own function to each entry, as [`apply_with`](Self::apply_with) does to two.
    pub fn map_with(&self, function: impl Fn(&V) -> Result<V> + Sync) -> Result<Bounded<V>> {
        self.apply_with(&self.manager().zero(), |a, _| function(a))
    }

    /// Applies your own function entry by entry. Its error or panic ends the operation, and reaches you.
    ///
    /// The function runs once for each distinct pair of values, on any thread. It may block or use rayon,
    /// and holds up no other caller. It must not use a manager or a diagram: methods that can fail then
    /// may, and the others may panic. The bound covers what the engine does to the values that it returns,
    /// not its own rounding. It starts with the [default arithmetic](crate::with_default_floats), whatever the
    /// caller has, and any change that it makes to that is undone.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let (a, b) = (manager.vector(&[3.0, 5.0])?.diagram, manager.vector(&[4.0, 12.0])?.diagram);
    /// assert_eq!(a.apply_with(&b, |a, b| Ok(a.hypot(*b)))?.diagram.to_vector(1)?, [5.0, 13.0]);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn apply_with(
        &self,
        other: &Self,
        function: impl Fn(&V, &V) -> Result<V> + Sync,
    ) -> Result<Bounded<V>> {
        let manager = self.manager();
        manager.check_owns(other)?;
        let (_pin, memory) = (manager.tables()?.pin(), manager.resources().lease());
        let Pairs { list, places } = self.pairs(other, &memory)?;
        // The engine must not go on in a floating-point state that the function has left behind.
        let function = |a: &V, b: &V| with_default_floats(|| function(a, b));
        let values = with_default_floats(|| manager.evaluate_all(&list, &function, &memory))?;
        manager.compute(1, (Norm::Max, self.span().max(other.span())), &|worker, leaves| {
            let on_leaves = &|worker: &mut Worker, a, b| {
                let place = places[&(a, b)];
                worker.make_leaf(leaves, Rounded::exact(values[place / BATCH][place % BATCH].clone()))
            };
            let pass = Pointwise::new(worker.fresh_tag(), Norm::Max, Laws::NONE, on_leaves);
            pass.apply(worker, self.id(), other.id())
        })
    }

    fn pairs(&self, other: &Self, memory: &Lease) -> Result<Pairs> {
        // Both containers may be half empty, and each pair gets a value.
        let bytes = 2 * (2 * size_of::<Pair>() + size_of::<usize>()) + size_of::<V>();
        let pairs = Mutex::new(Pairs::default());
        let on_leaves = &|worker: &mut Worker, a, b| {
            let Pairs { list, places } = &mut *pairs.lock();
            if let Entry::Vacant(place) = places.entry((a, b)) {
                if list.len() % BATCH == 0 {
                    memory.grow(BATCH * bytes).map_err(|_| worker.fail(Shortage::Heap))?;
                }
                place.insert(list.len());
                list.push((a, b));
            }
            Ok(Outcome::exact(Id::ZERO))
        };
        self.manager().compute_exactly(1, 0, &|worker, _| {
            worker.stop_forking();
            let pass = Pointwise::new(worker.fresh_tag(), Norm::Max, Laws::NONE, on_leaves);
            Ok(pass.apply(worker, self.id(), other.id())?.id)
        })?;
        Ok(pairs.into_inner())
    }
}

impl<V: Value> Manager<V> {
    /// The function's value for each pair, in batches.
    fn evaluate_all(
        &self,
        pairs: &[Pair],
        function: &(dyn Fn(&V, &V) -> Result<V> + Sync),
        memory: &Lease,
    ) -> Result<Vec<Vec<V>>> {
        /// Tells the other threads to stop unless it is forgotten, which an error or a panic prevents.
        struct Failure<'a>(&'a AtomicBool);

        impl Drop for Failure<'_> {
            fn drop(&mut self) {
                self.0.store(true, Relaxed);
            }
        }

        let pool = (pairs.len() >= LARGE).then(|| self.resources().pool.claim()).flatten();
        // A thread of the host's own pool may run the host's other tasks while the function waits in rayon.
        // Those must be free to use managers.
        let is_guarded = pool.is_some() || rayon::current_thread_index().is_none();
        let has_failed = AtomicBool::new(false);
        let batch = |pairs: &[Pair]| {
            let failure = Failure(&has_failed);
            let tables = self.shared_tables().read();
            let copy = |id| tables.leaves.get(id).clone();
            let arguments: Vec<_> = pairs.iter().map(|&(a, b)| (copy(a), copy(b))).collect();
            drop(tables);
            let mut values = Vec::with_capacity(pairs.len());
            for (a, b) in arguments.iter().take_while(|_| !has_failed.load(Relaxed)) {
                self.resources().check()?;
                values.push(if is_guarded { callback::guarded(|| function(a, b)) } else { function(a, b) }?);
            }
            let limbs = values.iter().map(V::allocated_bytes).sum();
            memory
                .grow(limbs)
                .or_else(|_| self.shared_tables().trim(true).and_then(|()| memory.grow(limbs)))?;
            std::mem::forget(failure);
            Ok(values)
        };
        match pool {
            Some(pool) => pool.run(|| {
                let values = catch_unwind(AssertUnwindSafe(|| pairs.par_chunks(BATCH).map(batch).collect()));
                // Tasks that the function gave to rayon may have changed the state of any worker.
                rayon::broadcast(|_| reset_floats());
                values.unwrap_or_else(|panic| resume_unwind(panic))
            }),
            None => pairs.chunks(BATCH).map(batch).collect(),
        }
    }
}
