//! The manager, which owns the tables and runs operations on them.

use std::fmt;
use std::sync::atomic::Ordering::Relaxed;

use super::settings::Settings;
use crate::accuracy::Magnitude;
use crate::error::Result;
use crate::operations::{Call, Step, Worker, callback};
use crate::resources::{Lease, Resources, with_default_floats};
use crate::tables::{Access, Leaves, Reading, SharedTables, Tables};
use crate::values::Value;

/// Holds diagrams with leaves of type `V`. Its tables grow and are collected by themselves.
///
/// Clones share the tables, and any number of threads may use them at once. Managers have nothing
/// in common unless they are given the same [`Resources`].
///
/// ```
/// use spinney::{Manager, Settings};
///
/// let manager = Manager::<f64>::new(Settings::new())?;
/// let x = manager.variable(0)?;
/// let [a, b] = std::thread::scope(|scope| {
///     [(); 2].map(|()| scope.spawn(|| x.plus(&x))).map(|thread| thread.join().unwrap())
/// });
/// assert_eq!(a?.diagram, b?.diagram);
/// # Ok::<(), spinney::Error>(())
/// ```
pub struct Manager<V>(SharedTables<V>);

/// The state of a manager's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Slots for inner nodes that are in use. Just after [`Manager::collect`] these are the live ones.
    pub nodes: usize,
    /// Slots for leaves that are in use, counted in the same way. 0 and 1 are always there.
    pub leaves: usize,
    /// The inner nodes that fit before the next collection or growth.
    pub node_capacity: usize,
    /// The leaves that fit before the next collection or growth.
    pub leaf_capacity: usize,
    /// The entries of the operation cache.
    pub cache_capacity: usize,
    /// The garbage collections so far.
    pub collections: u64,
    /// Slots for the nodes of [weighted](crate::weighted) vectors that are in use, counted as `nodes` are.
    pub weighted_nodes: usize,
    /// The recursion steps of all operations so far, which are counted in batches of about a thousand. It
    /// measures work in a way that is repeatable on one thread.
    pub steps: u64,
    /// The steps among them that had to follow one another, given how the operations were split into tasks.
    /// No number of cores can make them faster than `steps / critical_path` times one.
    pub critical_path: u64,
}

impl<V> Manager<V> {
    /// The mantissa bits of the leaves, or 0 if they are exact.
    pub fn precision(&self) -> u32 {
        self.0.precision
    }

    /// The merging threshold δ.
    pub fn delta(&self) -> Magnitude {
        self.0.delta
    }

    /// The threads, memory cap, deadline and cancel switch.
    pub fn resources(&self) -> &Resources {
        &self.0.resources
    }

    /// Makes each later operation fail with [`Error::StepLimit`](crate::Error) once it has taken about `steps`
    /// recursion steps, as [`Statistics::steps`] counts them. `None` lifts the limit. Unlike a deadline, this
    /// gives up at the same point in every run on one thread.
    ///
    /// ```
    /// use spinney::{Error, Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let vector = manager.vector(&Vec::from_iter((0..1 << 14).map(f64::from)))?.diagram;
    /// manager.set_step_limit(Some(2000));
    /// assert!(matches!(vector.times(&vector), Err(Error::StepLimit)));
    /// manager.set_step_limit(None);
    /// assert!(vector.times(&vector).is_ok());
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn set_step_limit(&self, steps: Option<u64>) {
        self.0.step_limit.store(steps.and_then(|steps| steps.try_into().ok()).unwrap_or(usize::MAX), Relaxed);
    }

    pub(crate) fn shared_tables(&self) -> &SharedTables<V> {
        &self.0
    }

    pub(crate) fn from_tables(tables: SharedTables<V>) -> Self {
        Self(tables)
    }

    /// Locks the tables for reading, so that no garbage collection runs while the caller follows ids. It
    /// fails inside a user's leaf function.
    pub(crate) fn tables(&self) -> Result<Reading<'_, V>> {
        callback::check_outside()?;
        Ok(self.shared_tables().read())
    }

    /// Does what [`Self::tables`] does, for methods that cannot return an error. To call those from a leaf
    /// function is a bug in the caller, so this panics.
    pub(super) fn tables_or_panic(&self) -> Reading<'_, V> {
        self.tables().unwrap_or_else(|error| panic!("{error}"))
    }
}

impl<V: Value> Manager<V> {
    /// A manager with small, empty tables. It starts no threads yet.
    ///
    /// ```
    /// use spinney::{Manager, Settings, num_complex::Complex64, rug::Float};
    ///
    /// assert_eq!(Manager::<Complex64>::new(Settings::new())?.precision(), 53);
    /// assert_eq!(Manager::<Float>::new(Settings::new().with_precision(200))?.precision(), 200);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn new(settings: Settings) -> Result<Self> {
        let precision = settings.checked_precision::<V>()?;
        let tables = with_default_floats(|| {
            Tables::new(settings.delta, precision, settings.capacities(), settings.resources)
        })?;
        Ok(Self(SharedTables::new(tables)))
    }

    /// Frees what no handle reaches and gives spare memory back. It waits for large operations that
    /// are running.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let vector = manager.vector(&[2.0, 3.0])?;
    /// manager.collect();
    /// assert_eq!(manager.statistics().nodes, 1);
    /// drop(vector);
    /// manager.collect();
    /// assert_eq!(manager.statistics().nodes, 0);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn collect(&self) {
        drop(self.tables_or_panic());
        with_default_floats(|| self.shared_tables().trim(false)).expect("only an interruption is an error");
    }

    /// How full the tables are.
    pub fn statistics(&self) -> Statistics {
        let tables = self.tables_or_panic();
        let (nodes, leaves) = (&tables.nodes.store, &tables.leaves.store);
        Statistics {
            nodes: nodes.kept() + nodes.taken(),
            leaves: leaves.kept() + leaves.taken(),
            node_capacity: nodes.capacity(),
            leaf_capacity: leaves.capacity(),
            cache_capacity: tables.cache.capacity(),
            collections: tables.collections(),
            weighted_nodes: tables.weighted.store.kept() + tables.weighted.store.taken(),
            steps: tables.steps(),
            critical_path: tables.critical_path(),
        }
    }

    /// Does what [`Resources::reserve`] does. If the bytes do not fit, the tables first give up their
    /// garbage and spare room.
    pub fn reserve(&self, bytes: usize) -> Result<Lease> {
        callback::check_outside()?;
        self.resources().reserve(bytes).or_else(|_| {
            with_default_floats(|| self.shared_tables().trim(true))?;
            self.resources().reserve(bytes)
        })
    }

    /// Runs a recursion that needs `tag_count` fresh cache tags, and restarts it after each pause that it
    /// needs. `keep` gets the result while the tables are still locked, and must turn any ids in it into
    /// handles.
    pub(super) fn run<T: Send, R>(
        &self,
        tag_count: u32,
        recursion: &(dyn Fn(&mut Worker, &Leaves<V>) -> Step<T> + Sync),
        keep: impl Fn(&mut Access<V>, T) -> R,
    ) -> Result<R> {
        self.run_on_tables(tag_count, &|worker, tables| recursion(worker, &tables.leaves), keep)
    }

    /// Does the same for a recursion that needs more of the tables than the leaves.
    pub(crate) fn run_on_tables<T: Send, R>(
        &self,
        tag_count: u32,
        recursion: &(dyn Fn(&mut Worker, &Tables<V>) -> Step<T> + Sync),
        keep: impl Fn(&mut Access<V>, T) -> R,
    ) -> Result<R> {
        callback::check_outside()?;
        self.resources().check()?;
        let mut call = Call::new(self.resources(), tag_count, self.0.step_limit.load(Relaxed));
        with_default_floats(|| {
            self.shared_tables()
                .run(&mut |access| Ok(call.attempt(access, recursion)?.map(|done| keep(access, done))))
        })?
    }
}

impl<V> Clone for Manager<V> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// A manager equals its clones only.
impl<V> PartialEq for Manager<V> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<V> Eq for Manager<V> {}

impl<V> fmt::Debug for Manager<V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Manager")
            .field("precision", &self.precision())
            .field("delta", &self.delta())
            .finish_non_exhaustive()
    }
}
