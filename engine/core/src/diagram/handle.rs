//! Handles to diagrams, which are the roots of garbage collection.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::manager::Manager;
use crate::accuracy::{ErrorBound, Norm};
use crate::error::{Error, Result};
use crate::limits::MAX_VARIABLES;
use crate::operations::{Outcome, Step, Worker};
use crate::tables::{Access, DiagramKind, Id, Leaves, Root};
use crate::values::Value;

/// A function from Boolean variables to values: a vector, a matrix or a set.
///
/// A handle keeps its nodes and its manager alive, is cheap to clone, and may go to any thread. Two
/// handles are equal exactly if they have one manager and are the same function.
///
/// A vector of 2^n entries has the variables 0..n, with the highest bit of the index at variable 0.
/// A matrix interleaves them: bit i from the top is variable 2i for rows and 2i + 1 for columns.
/// A set is 1 on its members and 0 elsewhere; operations on sets take any other value for 1.
///
/// ```
/// use spinney::{Manager, Norm, Settings};
///
/// let manager = Manager::<f64>::new(Settings::new())?;
/// let matrix = manager.matrix(&[1.0, 2.0, 3.0, 4.0])?.diagram;
/// let vector = manager.vector(&[1.0, 0.1])?.diagram;
/// let product = matrix.multiply(&vector, Norm::Euclidean, 1)?;
/// assert_eq!(product.diagram.to_vector(1)?, [1.2, 3.4]);
/// assert!(product.error.total().to_f64() < 1e-15);
/// # Ok::<(), spinney::Error>(())
/// ```
pub struct Diagram<V> {
    root: Arc<Root>,
    manager: Manager<V>,
}

/// A computed diagram, and a bound on its distance from the exact result for the same operands.
///
/// The bound is in the norm that the operation was given, or else in [`Norm::Max`].
///
/// ```
/// use spinney::{Manager, Settings};
///
/// let manager = Manager::<f64>::new(Settings::new())?;
/// let (a, b) = (manager.constant(0.1)?.diagram, manager.constant(0.2)?.diagram);
/// let sum = a.plus(&b)?;
/// assert_eq!(sum.diagram.value(), Some(0.1 + 0.2));
/// assert_eq!(sum.error.total().to_string(), "2.776e-17");
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bounded<V> {
    /// The result.
    pub diagram: Diagram<V>,
    /// The error of this one operation.
    pub error: ErrorBound,
}

impl<V> Diagram<V> {
    /// Makes a handle that protects `id` from garbage collection. All its variables are below `span`.
    #[inline]
    pub(crate) fn new(access: &mut Access<V>, id: Id, span: u32) -> Self {
        let (root, tables) = access.protect(DiagramKind::Mtbdd, id, if id.is_leaf() { 0 } else { span });
        Self { root, manager: Manager::from_tables(tables) }
    }

    /// A handle to the leaf 0 or 1, which needs no protection.
    pub(super) fn constant(manager: &Manager<V>, id: Id) -> Self {
        Self { root: Arc::new(Root::constant(id)), manager: manager.clone() }
    }

    /// The manager that holds this diagram.
    pub fn manager(&self) -> &Manager<V> {
        &self.manager
    }

    /// The id is valid only while the tables are locked or pinned, so ask for it inside the recursion.
    pub(super) fn id(&self) -> Id {
        self.root.id()
    }

    pub(super) fn is_known_set(&self) -> bool {
        self.root.is_set.load(Relaxed)
    }

    /// Notes that all leaves are 0 or 1, if `is_set`.
    pub(super) fn known_set_if(self, is_set: bool) -> Self {
        if is_set {
            self.root.is_set.store(true, Relaxed);
        }
        self
    }

    pub(super) fn span(&self) -> u32 {
        self.root.span
    }
}

impl<V: Value> Diagram<V> {
    pub(super) fn check_pair_within(&self, other: &Self, variables: u32) -> Result<()> {
        self.manager().check_owns(other)?;
        self.check_within(variables)?;
        other.check_within(variables)
    }

    /// Fails unless all variables of the diagram are below `variables`.
    pub(crate) fn check_within(&self, variables: u32) -> Result<()> {
        check_count(variables)?;
        if self.span() > variables
            && let Some(last) = self.support()?.pop().filter(|&last| last >= variables)
        {
            return Err(Error::invalid(format!(
                "the diagram depends on variable {last}, but only the first {variables} variables are in use"
            )));
        }
        Ok(())
    }
}

impl<V: Value> Manager<V> {
    pub(super) fn check_owns(&self, diagram: &Diagram<V>) -> Result<()> {
        if self == diagram.manager() { Ok(()) } else { Err(Error::ForeignDiagram) }
    }

    /// Runs an exact recursion, and returns a handle to its result. All variables of the result must be
    /// below `variables`.
    pub(super) fn compute_exactly(
        &self,
        tag_count: u32,
        variables: u32,
        recursion: &(dyn Fn(&mut Worker, &Leaves<V>) -> Step<Id> + Sync),
    ) -> Result<Diagram<V>> {
        self.run(tag_count, recursion, |access, id| Diagram::new(access, id, variables))
    }

    /// Runs a numerical recursion, and returns its result with an error bound. The recursion must measure
    /// its error in `norm`, and all variables of the result must be below `variables`.
    pub(super) fn compute(
        &self,
        tag_count: u32,
        (norm, variables): (Norm, u32),
        recursion: &(dyn Fn(&mut Worker, &Leaves<V>) -> Step<Outcome> + Sync),
    ) -> Result<Bounded<V>> {
        self.run(tag_count, recursion, |access, Outcome { id, error }| Bounded {
            diagram: Diagram::new(access, id, variables),
            error: error.to_bound(norm, variables),
        })
    }
}

pub(crate) fn check_count(variables: u32) -> Result<()> {
    if variables > MAX_VARIABLES {
        return Err(Error::invalid(format!(
            "{variables} variables are more than the limit of {MAX_VARIABLES}"
        )));
    }
    Ok(())
}

impl<V> Clone for Diagram<V> {
    fn clone(&self) -> Self {
        Self { root: Arc::clone(&self.root), manager: self.manager.clone() }
    }
}

impl<V> PartialEq for Diagram<V> {
    fn eq(&self, other: &Self) -> bool {
        self.root.name == other.root.name && self.manager() == other.manager()
    }
}

impl<V> Eq for Diagram<V> {}

impl<V> Hash for Diagram<V> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.root.name.hash(state);
    }
}

impl<V> fmt::Debug for Diagram<V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.id().is_leaf() { "leaf" } else { "node" };
        write!(formatter, "Diagram({kind} {})", self.id().slot())
    }
}
