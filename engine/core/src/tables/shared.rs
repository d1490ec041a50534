//! The tables as callers share them: the lock around them, each caller's state, and the reference count.
//!
//! A small call writes only to memory of its own thread, so callers do not slow each other down.

use std::mem::take;
use std::ops::Deref;
use std::ptr;
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Weak};

use parking_lot::Mutex;

use super::id::Id;
use super::lock::{ReadGuard, ShardedLock, WriteGuard};
use super::roots::{Kind, Root, Roots};
use super::sync::AtomicBool;
use super::table_set::Tables;
use super::worker_state::WorkerState;
use crate::accuracy::Magnitude;
use crate::resources::Resources;
use crate::values::Value;

/// A counted reference to the tables of a manager.
pub(crate) struct SharedTables<V>(Arc<Counter<V>>);

/// Each handle holds a reference, so one count for all would be a cache line that every call writes to.
/// Instead each caller counts the handles that it makes, and only the counters are counted together.
#[repr(align(128))]
struct Counter<V> {
    shared: Arc<Shared<V>>,
    /// The manager's first counter keeps the callers' alive, so that they are not made anew for each call.
    others: Mutex<Vec<SharedTables<V>>>,
}

/// What a manager's callers share. The public fields can be read without the lock.
pub(crate) struct Shared<V> {
    lock: ShardedLock<Tables<V>, Caller<V>>,
    first_counter: Weak<Counter<V>>,
    /// The number of operations that a garbage collection must wait for. See `retry.rs`.
    pub(super) unfinished: AtomicUsize,
    pub resources: Resources,
    pub precision: u32,
    pub delta: Magnitude,
    pub step_limit: AtomicUsize,
}

/// What a calling thread has to itself while it uses the tables.
struct Caller<V> {
    state: WorkerState,
    roots: Roots,
    counter: Weak<Counter<V>>,
}

impl<V> Default for Caller<V> {
    fn default() -> Self {
        Self { state: WorkerState::default(), roots: Roots::default(), counter: Weak::new() }
    }
}

impl<V: Value> SharedTables<V> {
    pub fn new(tables: Tables<V>) -> Self {
        Self(Arc::new_cyclic(|first_counter| {
            let shared = Shared {
                first_counter: first_counter.clone(),
                unfinished: AtomicUsize::new(0),
                resources: tables.resources.clone(),
                precision: tables.leaves.precision(),
                delta: tables.leaves.delta(),
                step_limit: usize::MAX.into(),
                lock: ShardedLock::new(tables),
            };
            Counter { shared: Arc::new(shared), others: Mutex::default() }
        }))
    }
}

impl<V> SharedTables<V> {
    /// Gives shared access to the tables, and holds off pauses until the guard is dropped. The caller must
    /// not lock the tables again before that, since a waiting pause would deadlock with it.
    #[inline]
    pub fn read(&self) -> Reading<'_, V> {
        Reading { guard: self.lock.read(), owner: self }
    }

    /// Waits until no other caller uses the tables. Running operations make way within a thousand steps.
    pub(super) fn pause(&self) -> Pause<'_, V> {
        Pause { guard: self.lock.write(), owner: self }
    }

    #[cold]
    fn with_new_counter(&self) -> Self {
        let new = Self(Arc::new(Counter { shared: Arc::clone(&self.0.shared), others: Mutex::default() }));
        if let Some(first) = self.first_counter.upgrade() {
            first.others.lock().push(new.clone());
        }
        new
    }
}

impl<V> Deref for SharedTables<V> {
    type Target = Shared<V>;

    #[inline]
    fn deref(&self) -> &Shared<V> {
        &self.0.shared
    }
}

impl<V> Clone for SharedTables<V> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<V> PartialEq for SharedTables<V> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        ptr::eq::<Shared<V>>(&**self, &**other)
    }
}

/// Shared access to the tables.
pub(crate) struct Reading<'a, V> {
    guard: ReadGuard<'a, Tables<V>, Caller<V>>,
    owner: &'a SharedTables<V>,
}

impl<V> Reading<'_, V> {
    #[inline]
    pub fn access(&mut self) -> Access<'_, V> {
        let (tables, caller) = self.guard.split();
        Access { tables, is_pause_wanted: Some(self.owner.lock.is_wanted()), caller, owner: self.owner }
    }
}

impl<V> Deref for Reading<'_, V> {
    type Target = Tables<V>;

    #[inline]
    fn deref(&self) -> &Tables<V> {
        &self.guard
    }
}

/// Exclusive access to the tables.
pub(super) struct Pause<'a, V> {
    guard: WriteGuard<'a, Tables<V>, Caller<V>>,
    owner: &'a SharedTables<V>,
}

impl<V> Pause<'_, V> {
    pub fn tables(&mut self) -> &mut Tables<V> {
        self.guard.split().0
    }

    /// Access for an operation that no other caller can interrupt.
    pub fn access(&mut self) -> Access<'_, V> {
        let (tables, mut callers) = self.guard.split();
        Access { tables, is_pause_wanted: None, caller: callers.swap_remove(0), owner: self.owner }
    }

    /// The tables and the lists of roots, for work that reassigns the free slots and so voids all claims.
    pub fn without_claims(&mut self) -> (&mut Tables<V>, Vec<&mut Roots>) {
        let (tables, mut callers) = self.guard.split();
        take(&mut tables.worker_states);
        tables.callers = callers.iter().filter(|caller| caller.state.has_claim()).count().max(1);
        callers.iter_mut().for_each(|caller| caller.state = WorkerState::default());
        (tables, callers.into_iter().map(|caller| &mut caller.roots).collect())
    }
}

/// What a caller needs to run an operation, and to make handles for its results.
pub(crate) struct Access<'a, V> {
    pub tables: &'a Tables<V>,
    /// Set while another caller waits for a pause.
    pub is_pause_wanted: Option<&'a AtomicBool>,
    caller: &'a mut Caller<V>,
    owner: &'a SharedTables<V>,
}

impl<V> Access<'_, V> {
    /// The state for a recursion on the caller's own thread.
    #[inline]
    pub fn state(&mut self) -> &mut WorkerState {
        &mut self.caller.state
    }

    /// The two parts of a handle: a root that keeps `id` alive, and a reference that keeps the tables alive.
    #[inline]
    pub fn protect(&mut self, kind: Kind, id: Id, span: u32) -> (Arc<Root>, SharedTables<V>) {
        let reference = self.caller.counter.upgrade().map(SharedTables).unwrap_or_else(|| {
            let new = self.owner.with_new_counter();
            self.caller.counter = Arc::downgrade(&new.0);
            new
        });
        (self.caller.roots.add(&self.tables.names, kind, id, span), reference)
    }
}
