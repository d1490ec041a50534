//! Stopping the tables: operations share the tables, and one that runs short takes them for itself.
//!
//! No operation waits half done. It is abandoned, room is made, and it starts again. So a collection
//! needs no roots but the users' handles, and the recursions protect nothing.

use std::mem::take;

use slab::Slab;

use super::id::Id;
use super::interrupt::Interrupt;
use super::shortage::Shortage;
use super::sync::{Mutex, RwLock, RwLockReadGuard, RwLockWriteGuard};
use super::table_set::Tables;
use crate::error::Result;
use crate::values::Value;

/// Only callers take these locks, never the pool's threads, so a pause can always use the pool.
pub(crate) struct SharedTables<V> {
    tables: RwLock<Tables<V>>,
    roots: Mutex<Slab<Id>>,
}

impl<V> SharedTables<V> {
    pub fn new(tables: Tables<V>) -> Self {
        Self { tables: RwLock::new(tables), roots: Mutex::default() }
    }

    /// Keeps collections out. The caller must not take the tables again before it drops the guard.
    pub fn read(&self) -> RwLockReadGuard<'_, Tables<V>> {
        self.tables.read()
    }

    /// Keeps `id` alive until the key is released. The caller must still have the tables it came from.
    pub fn protect(&self, id: Id) -> usize {
        self.roots.lock().insert(id)
    }

    pub fn unprotect(&self, key: usize) {
        self.roots.lock().remove(key);
    }
}

impl<V: Value> SharedTables<V> {
    /// Calls `attempt` until it has enough room, or the memory cap is reached.
    pub fn run<T>(&self, attempt: &mut dyn FnMut(&Tables<V>) -> Result<T, Shortage>) -> Result<T> {
        let mut tables = self.read();
        let mut looks_ahead = true;
        // Another caller's pause may be interrupted between our collection and our turn to read.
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

        // From here on the tables are ours, so other callers cannot use up the room that we make.
        let mut tables = self.tables.write();
        if shortage == Shortage::Cache && !tables.needs_collection() {
            // Callers that ran short together would otherwise each multiply the size.
            if tables.cache.capacity() <= cache_capacity {
                tables.grow(shortage);
            }
        } else if tables.pauses == pauses || tables.needs_collection() {
            tables.unless_interrupted(|tables| tables.collect(self.roots(), false))?;
        }
        self.retry_exclusively(tables, attempt)
    }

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
            // Growth keeps the garbage and the cache, and so the work done so far.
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

    /// The same, but it heeds cancellation and the deadline.
    pub fn try_collect(&self) -> Result<()> {
        self.tables.write().unless_interrupted(|tables| tables.collect(self.roots(), true))
    }

    /// Complete only while the world is stopped: then roots can go, but none can come.
    fn roots(&self) -> Vec<Id> {
        self.roots.lock().iter().map(|(_, &id)| id).collect()
    }
}

impl<V> Tables<V> {
    /// Runs a pause that cancellation and the deadline may cut short.
    fn unless_interrupted<R>(&mut self, pause: impl FnOnce(&mut Self) -> R) -> Result<R> {
        self.interrupt = Interrupt::watching(&self.resources);
        let done = pause(self);
        self.interrupt.reason().cloned().map_or(Ok(done), Err)
    }

    fn needs_collection(&self) -> bool {
        self.interrupt.reason().is_some()
    }
}
