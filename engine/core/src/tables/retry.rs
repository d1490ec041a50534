//! The loop that runs an operation, and decides between garbage collection and growth when it runs short.
//!
//! An operation that runs out of room does not wait half done. It aborts, a pause makes room, and it starts
//! again. So the users' handles are the only roots, and unlike in Sylvan or CUDD the recursions need not
//! protect their intermediate results. The other running operations abort too, so nobody waits for them.
//!
//! After growth an operation finds its earlier results and goes on where it was. A collection discards them.
//! So while a large operation is *unfinished*, the tables grow, and the collection is *put off* until it ends.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::demand::Demand;
use super::interrupt::Interrupt;
use super::roots::Roots;
use super::shared::{Access, Pause, SharedTables};
use super::shortage::Shortage;
use super::sizing::Sizing;
use super::sync::wait_a_moment;
use super::table_set::Tables;
use crate::error::Result;
use crate::values::Value;

/// An operation is large once it has taken this many steps, or aborted this often.
const LARGE_STEPS: usize = 1 << 12;
const LARGE_ABORTS: u32 = 3;

/// One try at an operation. It fails with what it lacks, and with what the operation has used so far.
pub(crate) type Attempt<'a, V, T> = dyn FnMut(&mut Access<V>) -> Result<T, (Shortage, Demand)> + 'a;

/// Counts an operation as unfinished until it is dropped.
struct Unfinished<'a>(&'a AtomicUsize);

impl Drop for Unfinished<'_> {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}

impl<V: Value> SharedTables<V> {
    /// Runs an operation. Each time `attempt` reports a shortage, this makes room and calls it again, until
    /// it succeeds or the memory cap is reached.
    #[inline]
    pub fn run<T>(&self, attempt: &mut Attempt<V, T>) -> Result<T> {
        let (mut first_collections, mut unfinished, mut aborts) = (None, None, 0);
        loop {
            let mut tables = self.read();
            let (pauses, collections) = (tables.pauses, tables.collections());
            let has_collected = *first_collections.get_or_insert(collections) != collections;
            // To collect beforehand is cheaper than to abort half way.
            let is_due = aborts == 0 && tables.is_collection_due() && self.unfinished.load(Relaxed) == 0;
            let (shortage, demand) = if is_due || tables.needs_collection() {
                (Shortage::Garbage, Demand::default())
            } else {
                match attempt(&mut tables.access()) {
                    Ok(done) => return Ok(done),
                    Err(stop) => stop,
                }
            };
            aborts += 1;
            // A collection that is put off waits for no further operations, or overlapping ones could delay
            // it for ever. But none loses its work twice.
            let may_delay = tables.put_off.is_none() || has_collected;
            if unfinished.is_none() && may_delay && (demand.steps >= LARGE_STEPS || aborts >= LARGE_ABORTS) {
                self.unfinished.fetch_add(1, Relaxed);
                unfinished = Some(Unfinished(&self.unfinished));
            }
            drop(tables);
            if shortage == Shortage::Pause {
                continue;
            }

            let mut pause = self.pause();
            // If another caller has paused meanwhile, that may have made the room.
            if pause.tables().pauses == pauses || pause.tables().needs_collection() {
                let is_alone = self.unfinished.load(Relaxed) == usize::from(unfinished.is_some());
                let may_collect = !has_collected && pause.tables().is_worth_collecting(shortage, demand);
                if !pause.make_room(shortage, may_collect, is_alone)? {
                    return pause.run_at_cap(attempt, has_collected);
                }
            }
        }
    }

    /// Frees all that no handle reaches, and gives spare memory back. It waits for the large operations that
    /// are under way. If it `is_interruptible`, cancellation and the deadline end it early.
    pub fn trim(&self, is_interruptible: bool) -> Result<()> {
        let mut first_collections = None;
        loop {
            let mut pause = self.pause();
            let collections = pause.tables().collections();
            if *first_collections.get_or_insert(collections) != collections {
                return Ok(());
            }
            pause.tables().put_off = Some(Sizing::Tight);
            if self.unfinished.load(Relaxed) == 0 {
                return pause.collect(Sizing::Tight, is_interruptible);
            }
            drop(pause);
            while self.unfinished.load(Relaxed) > 0 && self.read().collections() == collections {
                if is_interruptible {
                    self.resources.check()?;
                }
                wait_a_moment();
            }
        }
    }
}

impl<V: Value> Pause<'_, V> {
    /// Collects or grows, and returns false if the cap leaves no way to cure the shortage.
    fn make_room(&mut self, shortage: Shortage, may_collect: bool, is_alone: bool) -> Result<bool> {
        if self.tables().needs_collection() || shortage == Shortage::Tags || (may_collect && is_alone) {
            self.collect(Sizing::Roomy, true)?;
            let still_short = self.tables().nearly_full();
            return still_short.map_or(Ok(true), |shortage| self.grow(shortage));
        }
        if may_collect {
            self.tables().put_off.get_or_insert(Sizing::Roomy);
        }
        if shortage == Shortage::Garbage { Ok(true) } else { self.grow(shortage) }
    }

    /// Finishes an operation for which the cap has refused growth. The other callers wait, so that they
    /// cannot use up the room. Each refusal frees more: first the garbage, then the tables' spare room.
    #[cold]
    fn run_at_cap<T>(mut self, attempt: &mut Attempt<V, T>, has_collected: bool) -> Result<T> {
        for sizing in [Sizing::Roomy, Sizing::Tight].into_iter().skip(has_collected.into()) {
            self.collect(sizing, true)?;
            loop {
                let shortage = match self.tables().nearly_full() {
                    Some(shortage) => shortage,
                    None => match attempt(&mut self.access()) {
                        Ok(done) => return Ok(done),
                        Err((shortage, _)) => shortage,
                    },
                };
                if !self.grow(shortage)? {
                    break;
                }
            }
        }
        self.collect(Sizing::Tight, true)?;
        Err(self.tables().resources.budget.exhausted())
    }

    fn collect(&mut self, sizing: Sizing, is_interruptible: bool) -> Result<()> {
        self.unless_interrupted(is_interruptible, |tables, mut lists| {
            let roots: Vec<_> = lists.iter_mut().flat_map(|list| list.live()).collect();
            tables.collect(&roots, tables.put_off.map_or(sizing, |put_off| put_off.max(sizing)));
        })
    }

    fn grow(&mut self, shortage: Shortage) -> Result<bool> {
        self.unless_interrupted(true, |tables, _| tables.grow(shortage))
    }

    fn unless_interrupted<R>(
        &mut self,
        is_interruptible: bool,
        work: impl FnOnce(&mut Tables<V>, Vec<&mut Roots>) -> R,
    ) -> Result<R> {
        let (tables, lists) = self.without_claims();
        tables.interrupt =
            if is_interruptible { Interrupt::watching(&tables.resources) } else { Interrupt::default() };
        let done = work(tables, lists);
        tables.interrupt.reason().cloned().map_or(Ok(done), Err)
    }
}

impl<V> Tables<V> {
    /// Whether the last pause was interrupted, so that nothing may be inserted before a full collection.
    #[inline]
    fn needs_collection(&self) -> bool {
        self.interrupt.reason().is_some()
    }
}
