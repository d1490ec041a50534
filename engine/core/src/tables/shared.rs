//! The lock around the tables, the roots of garbage collection, and the loop that retries an operation.
//!
//! Running operations share the read side of the lock. A pause for collection or growth takes the write
//! side.
//!
//! An operation that runs out of room does not wait half done. It aborts, its caller makes room, and it
//! starts again. So the users' handles are the only roots, and unlike in Sylvan or CUDD the recursions need
//! not protect their intermediate results.

use std::mem::take;

use slab::Slab;

use super::id::Root;
use super::interrupt::Interrupt;
use super::shortage::Shortage;
use super::sync::{Mutex, RwLock, RwLockReadGuard, RwLockWriteGuard};
use super::table_set::Tables;
use crate::error::Result;
use crate::values::Value;

/// The tables of a manager and their roots. Only the threads that call into the manager take these locks.
/// The pool's threads never do, so they are always free to help with a pause.
pub(crate) struct SharedTables<V> {
    tables: RwLock<Tables<V>>,
    roots: Mutex<Slab<Root>>,
}

impl<V> SharedTables<V> {
    pub fn new(tables: Tables<V>) -> Self {
        Self { tables: RwLock::new(tables), roots: Mutex::default() }
    }

    /// Gives shared access to the tables, and holds off pauses until the guard is dropped. The caller must
    /// not lock the tables again before that, since a waiting pause would deadlock with it.
    pub fn read(&self) -> RwLockReadGuard<'_, Tables<V>> {
        self.tables.read()
    }

    /// Makes `root` a root until the returned key is passed to [`Self::unprotect`]. The caller must still
    /// hold the lock under which it got `root`, or a collection could already have freed it.
    pub fn protect(&self, root: Root) -> usize {
        self.roots.lock().insert(root)
    }

    pub fn unprotect(&self, key: usize) {
        self.roots.lock().remove(key);
    }
}

impl<V: Value> SharedTables<V> {
    /// Runs an operation. Each time `attempt` reports a shortage, this makes room and calls it again, until
    /// it succeeds or the memory cap is reached.
    pub fn run<T>(&self, attempt: &mut dyn FnMut(&Tables<V>) -> Result<T, Shortage>) -> Result<T> {
        let mut tables = self.read();
        let mut looks_ahead = true;
        // Collect first if the last pause was interrupted, or if the operation is unlikely to fit. This is
        // a loop because another caller's pause may be interrupted before we get the read lock back.
        while tables.needs_collection() || (take(&mut looks_ahead) && tables.next_operation_may_run_short()) {
            drop(tables);
            let mut paused = self.tables.write();
            if paused.needs_collection() || paused.next_operation_may_run_short() {
                paused.unless_interrupted(|tables| tables.collect(self.roots(), false))?;
            }
            drop(paused);
            tables = self.read();
        }
        let shortage = match attempt(&tables) {
            Ok(done) => return Ok(done),
            Err(shortage) => shortage,
        };
        let (pauses, cache_capacity) = (tables.pauses, tables.cache.capacity());
        drop(tables);

        // Keep the write lock until the operation is done, so that other callers cannot use up the room
        // that we make.
        let mut tables = self.tables.write();
        if shortage == Shortage::Cache && !tables.needs_collection() {
            // Grow the cache only if no other caller has done so meanwhile. Callers that ran short together
            // would otherwise each multiply its size.
            if tables.cache.capacity() <= cache_capacity {
                tables.grow(shortage);
            }
        } else if tables.pauses == pauses || tables.needs_collection() {
            tables.unless_interrupted(|tables| tables.collect(self.roots(), false))?;
        }
        self.retry_exclusively(tables, attempt)
    }

    /// Retries under the write lock, and grows whichever table runs short. If the cap refuses growth, a
    /// collection trims all tables to free memory. If it refuses again, the operation fails.
    fn retry_exclusively<T>(
        &self,
        mut tables: RwLockWriteGuard<'_, Tables<V>>,
        attempt: &mut dyn FnMut(&Tables<V>) -> Result<T, Shortage>,
    ) -> Result<T> {
        let mut has_trimmed = false;
        loop {
            let shortage = match tables.nearly_full().map_or_else(|| attempt(&tables), Err) {
                Ok(done) => return Ok(done),
                Err(shortage) => shortage,
            };
            // Growth keeps the dead nodes and the cache, so the next attempt finds the work done so far.
            if !tables.unless_interrupted(|tables| tables.grow(shortage))? {
                tables.unless_interrupted(|tables| tables.collect(self.roots(), true))?;
                if std::mem::replace(&mut has_trimmed, true) {
                    return Err(tables.resources.budget.exhausted());
                }
            }
        }
    }

    /// Frees all that no handle reaches, and gives spare memory back.
    pub fn collect(&self) {
        let mut tables = self.tables.write();
        tables.interrupt = Interrupt::default();
        tables.collect(self.roots(), true);
    }

    /// Does what [`Self::collect`] does, but ends early on cancellation or at the deadline.
    pub fn try_collect(&self) -> Result<()> {
        self.tables.write().unless_interrupted(|tables| tables.collect(self.roots(), true))
    }

    /// The current roots. Call this under the write lock: handles may then still be dropped, but no new
    /// root can appear, so the list misses nothing.
    fn roots(&self) -> Vec<Root> {
        self.roots.lock().iter().map(|(_, &root)| root).collect()
    }
}

impl<V> Tables<V> {
    /// Runs a pause that cancellation and the deadline may cut short.
    fn unless_interrupted<R>(&mut self, pause: impl FnOnce(&mut Self) -> R) -> Result<R> {
        self.interrupt = Interrupt::watching(&self.resources);
        let done = pause(self);
        self.interrupt.reason().cloned().map_or(Ok(done), Err)
    }

    /// Whether the last pause was interrupted, so that nothing may be inserted before a full collection.
    fn needs_collection(&self) -> bool {
        self.interrupt.reason().is_some()
    }
}
