//! The owner of a set of tables.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::{Bounded, Diagram, Settings};
use crate::operations::{Call, Outcome, Step, Worker, callback};
use crate::resources::Lease;
use crate::tables::{Id, Leaves, Tables, World};
use crate::{Error, Magnitude, Norm, Resources, Result, Value};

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
pub struct Manager<V>(Arc<Shared<V>>);

struct Shared<V> {
    world: World<V>,
    resources: Resources,
    precision: u32,
    delta: Magnitude,
}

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

    pub(super) fn world(&self) -> &World<V> {
        &self.0.world
    }

    /// Keeps collections out while ids are followed.
    pub(super) fn tables(&self) -> Result<impl Deref<Target = Tables<V>>> {
        callback::check_outside()?;
        Ok(self.world().read())
    }

    /// The same for methods that cannot fail. To use them in a leaf function is a bug in the caller.
    pub(super) fn tables_or_panic(&self) -> impl Deref<Target = Tables<V>> {
        self.tables().unwrap_or_else(|error| panic!("{error}"))
    }

    pub(super) fn check_owns(&self, diagram: &Diagram<V>) -> Result<()> {
        if self == diagram.manager() { Ok(()) } else { Err(Error::ForeignDiagram) }
    }
}

impl<V: Value> Manager<V> {
    /// A manager with small, empty tables. It starts no threads yet.
    pub fn new(settings: Settings) -> Result<Self> {
        let precision = settings.checked_precision::<V>()?;
        let tables = Tables::new(settings.delta, precision, settings.capacity(), settings.resources.clone())?;
        let Settings { delta, resources, .. } = settings;
        Ok(Self(Arc::new(Shared { world: World::new(tables), resources, precision, delta })))
    }

    /// Frees what no handle reaches and gives spare memory back. It waits for running operations.
    pub fn collect(&self) {
        drop(self.tables_or_panic());
        self.world().collect();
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
        }
    }

    /// Does what [`Resources::reserve`] does. If the bytes do not fit, the tables first give up their
    /// garbage and spare room.
    pub fn reserve(&self, bytes: usize) -> Result<Lease> {
        callback::check_outside()?;
        self.resources().reserve(bytes).or_else(|_| {
            self.world().try_collect()?;
            self.resources().reserve(bytes)
        })
    }

    /// Runs a recursion that needs `tag_count` fresh cache tags, as often as it takes. `keep` gets
    /// its result before any collection can, and must turn the ids in it into handles.
    pub(super) fn run<T: Send, R>(
        &self,
        tag_count: u32,
        recursion: &(dyn Fn(&mut Worker, &Leaves<V>) -> Step<T> + Sync),
        keep: impl Fn(T) -> R,
    ) -> Result<R> {
        callback::check_outside()?;
        self.resources().check()?;
        let mut call = Call::new(self.resources(), tag_count);
        self.world().run(&mut |tables| Ok(call.attempt(tables, recursion)?.map(&keep)))?
    }

    /// Runs an exact recursion whose result lies over `variables` variables.
    pub(super) fn compute_exactly(
        &self,
        tag_count: u32,
        variables: u32,
        recursion: &(dyn Fn(&mut Worker, &Leaves<V>) -> Step<Id> + Sync),
    ) -> Result<Diagram<V>> {
        self.run(tag_count, recursion, |id| Diagram::new(self, id, variables))
    }

    /// Runs a recursion whose result lies over `variables` variables, with its tally in `norm`.
    pub(super) fn compute(
        &self,
        tag_count: u32,
        (norm, variables): (Norm, u32),
        recursion: &(dyn Fn(&mut Worker, &Leaves<V>) -> Step<Outcome> + Sync),
    ) -> Result<Bounded<V>> {
        self.run(tag_count, recursion, |Outcome { id, tally }| Bounded {
            diagram: Diagram::new(self, id, variables),
            error: tally.to_bound(norm, variables),
        })
    }
}

impl<V> Clone for Manager<V> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

/// A manager equals its clones only.
impl<V> PartialEq for Manager<V> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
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
