//! A diagram copied into plain arrays.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::handle::{Bounded, Diagram};
use super::inspection::map_bytes;
use super::manager::Manager;
use crate::accuracy::{ErrorBound, Magnitude};
use crate::error::Result;
use crate::resources::{Lease, with_default_floats};
use crate::tables::Id;
use crate::values::{Value, arithmetic, functions};

/// A place in a [`Snapshot`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Link {
    /// An index into [`Snapshot::nodes`].
    Node(u32),
    /// An index into [`Snapshot::leaves`].
    Leaf(u32),
}

/// An inner node of a [`Snapshot`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Branch {
    /// The variable that it tests.
    pub variable: u32,
    /// The child where the variable is false.
    pub low: Link,
    /// The child where the variable is true.
    pub high: Link,
}

/// A copy of a diagram that needs no manager, for algorithms of your own.
///
/// The order of its parts depends only on the function, so equal diagrams have equal snapshots, also
/// across managers.
///
/// ```
/// use spinney::{Link, Manager, Settings};
///
/// let snapshot = Manager::<f64>::new(Settings::new())?.variable(7)?.snapshot()?;
/// assert_eq!(snapshot.root(), Link::Node(0));
/// assert_eq!((snapshot.nodes()[0].variable, snapshot.leaves()), (7, &[0.0, 1.0][..]));
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Snapshot<V> {
    nodes: Vec<Branch>,
    leaves: Vec<V>,
}

impl<V: PartialEq> PartialEq for Snapshot<V> {
    fn eq(&self, other: &Self) -> bool {
        self.nodes == other.nodes && with_default_floats(|| self.leaves == other.leaves)
    }
}

impl<V> Snapshot<V> {
    /// The top of the diagram.
    pub fn root(&self) -> Link {
        self.nodes.len().checked_sub(1).map_or(Link::Leaf(0), |last| Link::Node(last as u32))
    }

    /// The inner nodes, children before parents.
    pub fn nodes(&self) -> &[Branch] {
        &self.nodes
    }

    /// The distinct values.
    pub fn leaves(&self) -> &[V] {
        &self.leaves
    }
}

impl<V: Value> Manager<V> {
    /// Copies a snapshot in, from any leaf type. Each leaf is rounded to the nearest value, and none is
    /// merged. Real types take the real part. The bound holds for each entry.
    ///
    /// ```
    /// use spinney::{Manager, Settings, rug::Rational};
    ///
    /// let third = Manager::<Rational>::new(Settings::new())?.constant((1, 3).into())?.diagram;
    /// let rounded = Manager::<f64>::new(Settings::new())?.import(&third.snapshot()?)?;
    /// assert_eq!(rounded.diagram.value(), Some(1.0 / 3.0));
    /// assert_eq!(rounded.error.total().to_string(), "1.851e-17");
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn import<W: Value>(&self, snapshot: &Snapshot<W>) -> Result<Bounded<V>> {
        with_default_floats(|| {
            // The import holds a converted value and an id for each leaf, and an id for each node.
            let limbs = arithmetic::small::<V>(1, self.precision()).allocated_bytes();
            let ids = (snapshot.nodes.len() + snapshot.leaves.len()) * size_of::<Id>();
            let _memory = self.reserve(ids + snapshot.leaves.len() * (size_of::<V>() + limbs))?;
            let mut moved = Magnitude::ZERO;
            let mut convert = |leaf| {
                self.resources().check()?;
                let (value, distance) = functions::convert::<W, V>(leaf, self.precision())?;
                moved = moved.max(distance);
                Ok(value)
            };
            let values = snapshot.leaves.iter().map(&mut convert).collect::<Result<Vec<_>>>()?;
            let diagram = self.assemble(&values, &snapshot.nodes)?;
            Ok(Bounded { diagram, error: ErrorBound::new(moved, Magnitude::ZERO) })
        })
    }

    /// The diagram with exactly these finite leaves and ordered nodes, laid out as in a [`Snapshot`].
    pub(crate) fn assemble(&self, values: &[V], branches: &[Branch]) -> Result<Diagram<V>> {
        let span = branches.iter().map(|node| node.variable + 1).max().unwrap_or(0);
        self.compute_exactly(0, span, &|worker, table| {
            let (mut leaves, mut nodes) =
                (Vec::with_capacity(values.len()), Vec::with_capacity(branches.len()));
            for value in values {
                leaves.push(worker.descend(|worker| worker.make_exact_leaf(table, value.clone()))?);
            }
            for node in branches {
                let [low, high] = [node.low, node.high].map(|link| match link {
                    Link::Node(place) => nodes[place as usize],
                    Link::Leaf(place) => leaves[place as usize],
                });
                nodes.push(worker.descend(|worker| worker.make_node(node.variable, low, high))?);
            }
            Ok(nodes.last().copied().unwrap_or(leaves[0]))
        })
    }
}

impl<V: Value> Diagram<V> {
    /// Copies the diagram out of its manager. The copy must fit under the memory cap while it is made,
    /// and no longer counts after that.
    pub fn snapshot(&self) -> Result<Snapshot<V>> {
        Ok(self.counted_snapshot()?.0)
    }

    /// Makes a snapshot, and returns it with a lease that keeps it counted against the memory cap.
    pub(crate) fn counted_snapshot(&self) -> Result<(Snapshot<V>, Lease)> {
        let (mut inner, mut values, mut limbs) = (0, 0, 0);
        self.walk(|tables, id, _| {
            if id.is_leaf() {
                values += 1;
                limbs += tables.leaves.get(id).allocated_bytes();
            } else {
                inner += 1;
            }
        })?;
        let copy = inner * size_of::<Branch>() + values * size_of::<V>() + limbs;
        let mut memory = self.manager().reserve(copy + map_bytes::<u32>(inner + values))?;
        let (mut nodes, mut leaves) = (Vec::with_capacity(inner), Vec::with_capacity(values));
        let mut places = FxHashMap::with_capacity_and_hasher(inner + values, FxBuildHasher);
        self.walk(|tables, id, top| {
            let link = |child: Id| (if child.is_leaf() { Link::Leaf } else { Link::Node })(places[&child]);
            let count = if id.is_leaf() {
                leaves.push(tables.leaves.get(id).clone());
                leaves.len()
            } else {
                nodes.push(Branch { variable: top.variable, low: link(top.low), high: link(top.high) });
                nodes.len()
            };
            places.insert(id, count as u32 - 1);
        })?;
        memory.set_bytes(copy);
        Ok((Snapshot { nodes, leaves }, memory))
    }
}
