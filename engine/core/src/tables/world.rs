//! Stopping the world: operations share the tables, and one that runs short takes them for itself.
//!
//! No operation waits half done. It is abandoned, room is made, and it starts again. So a collection
//! needs no roots but the users' handles, and the recursions protect nothing.

use std::mem::take;

use slab::Slab;

use super::sync::{Mutex, RwLock, RwLockReadGuard, RwLockWriteGuard};
use super::{Halt, Id, Shortage, Tables};
use crate::{Result, Value};

/// Only callers take these locks, never the pool's threads, so a stop can always use the pool.
pub(crate) struct World<V> {
    tables: RwLock<Tables<V>>,
    roots: Mutex<Slab<Id>>,
}

impl<V> World<V> {
    pub fn new(tables: Tables<V>) -> Self {
        Self { tables: RwLock::new(tables), roots: Mutex::default() }
    }

    /// Keeps collections out. The caller must not take the tables again before it drops the guard.
    pub fn read(&self) -> RwLockReadGuard<'_, Tables<V>> {
        self.tables.read()
    }

    /// Keeps `id` alive until the key is released. The caller must still have the tables it came from.
    pub fn hold(&self, id: Id) -> usize {
        self.roots.lock().insert(id)
    }

    pub fn release(&self, key: usize) {
        self.roots.lock().remove(key);
    }
}

impl<V: Value> World<V> {
    /// Calls `attempt` until it has enough room, or the memory cap is reached.
    pub fn run<T>(&self, attempt: &mut dyn FnMut(&Tables<V>) -> Result<T, Shortage>) -> Result<T> {
        let mut tables = self.read();
        let mut looks_ahead = true;
        // Another caller's stop may be halted between our collection and our turn to read.
        while tables.owes_collection() || (take(&mut looks_ahead) && tables.next_operation_may_run_short()) {
            drop(tables);
            let mut stopped = self.tables.write();
            if stopped.owes_collection() || stopped.next_operation_may_run_short() {
                stopped.unless_halted(|tables| tables.collect(self.roots(), false))?;
            }
            drop(stopped);
            tables = self.read();
        }
        let shortage = match attempt(&tables) {
            Ok(done) => return Ok(done),
            Err(shortage) => shortage,
        };
        let (stops, cache_capacity) = (tables.stops, tables.cache.capacity());
        drop(tables);

        // From here on the tables are ours, so other callers cannot use up the room that we make.
        let mut tables = self.tables.write();
        if shortage == Shortage::Cache && !tables.owes_collection() {
            // Callers that ran short together would otherwise each multiply the size.
            if tables.cache.capacity() <= cache_capacity {
                tables.grow(shortage);
            }
        } else if tables.stops == stops || tables.owes_collection() {
            tables.unless_halted(|tables| tables.collect(self.roots(), false))?;
        }
        self.persist(tables, attempt)
    }

    fn persist<T>(
        &self,
        mut tables: RwLockWriteGuard<'_, Tables<V>>,
        attempt: &mut dyn FnMut(&Tables<V>) -> Result<T, Shortage>,
    ) -> Result<T> {
        let mut has_trimmed = false;
        loop {
            let shortage = match tables.crowding().map_or_else(|| attempt(&tables), Err) {
                Ok(done) => return Ok(done),
                Err(shortage) => shortage,
            };
            // Growth keeps the garbage and the cache, and so the work done so far.
            if !tables.unless_halted(|tables| tables.grow(shortage))? {
                tables.unless_halted(|tables| tables.collect(self.roots(), true))?;
                if std::mem::replace(&mut has_trimmed, true) {
                    return Err(tables.resources.budget.exhausted());
                }
            }
        }
    }

    /// Frees all that no handle reaches, and gives spare memory back.
    pub fn collect(&self) {
        let mut tables = self.tables.write();
        tables.halt = Halt::default();
        tables.collect(self.roots(), true);
    }

    /// The same, but it heeds cancellation and the deadline.
    pub fn try_collect(&self) -> Result<()> {
        self.tables.write().unless_halted(|tables| tables.collect(self.roots(), true))
    }

    /// Complete only while the world is stopped: then roots can go, but none can come.
    fn roots(&self) -> Vec<Id> {
        self.roots.lock().iter().map(|(_, &id)| id).collect()
    }
}

impl<V> Tables<V> {
    /// Runs a stop that cancellation and the deadline may cut short.
    fn unless_halted<R>(&mut self, stop: impl FnOnce(&mut Self) -> R) -> Result<R> {
        self.halt = Halt::watching(&self.resources);
        let done = stop(self);
        self.halt.reason().cloned().map_or(Ok(done), Err)
    }

    fn owes_collection(&self) -> bool {
        self.halt.reason().is_some()
    }
}
