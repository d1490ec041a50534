//! The handle to a weighted vector, and what can be read off it.

use std::fmt;
use std::sync::Arc;

use rug::Complex;

use crate::accuracy::{ErrorBound, Magnitude};
use crate::diagram::{Manager, NodeCount};
use crate::error::{Error, Result};
use crate::operations::walk::post_order;
use crate::operations::weighted::{Context, Edge, Scaled, length_factor};
use crate::operations::{Step, Worker};
use crate::resources::with_default_floats;
use crate::tables::{self, Access, DiagramKind, Id, Root, Tables};
use crate::values::Value;
use crate::values::arithmetic::{self, Rounded};

/// The length of a vector stays within 2 to the plus or minus this power, well inside the range of a bound.
pub(super) const MAX_EXPONENT: i64 = 1 << 26;
/// An entry is multiplied out with this many more bits than the weights have.
const GUARD_BITS: u32 = 64;

/// A vector as an edge-weighted diagram, with floating-point weights of type `V`.
///
/// Variable 0 is the highest bit of an index, as in a [`Diagram`](crate::Diagram). But a variable that the
/// diagram skips is 0: all entries where it is 1 are zero. So a vector needs no number of variables, and has
/// the same length over any that include its own.
///
/// A handle keeps its nodes and its manager alive, is cheap to clone, and may go to any thread. Equal handles
/// are equal vectors, but equal vectors may have been rounded into different diagrams. The
/// [module](crate::weighted) has an example.
#[derive(Clone)]
pub struct Vector<V> {
    root: Arc<Root>,
    manager: Manager<V>,
    weight: V,
    exponent: i64,
}

/// A computed vector, and a bound on its Euclidean distance from the exact result for the same operands.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bounded<V> {
    /// The result.
    pub vector: Vector<V>,
    /// The error of this one operation.
    pub error: ErrorBound,
}

/// A recursion on the weighted nodes of a manager.
pub(super) type Recursion<'a, V, T> = &'a (dyn Fn(&mut Worker, &Context<V>, &Tables<V>) -> Step<T> + Sync);

/// Normalising a node takes a square root, which rationals do not have.
pub(super) fn check_floating<V: Value>() -> Result<()> {
    if arithmetic::is_exact::<V>() {
        return Err(Error::LeafType("weighted vectors need floating-point numbers, not rationals".into()));
    }
    Ok(())
}

impl<V: Value> Manager<V> {
    pub(super) fn run_weighted<T: Send, R>(
        &self,
        tag_count: u32,
        recursion: Recursion<V, T>,
        keep: impl Fn(&mut Access<V>, T) -> R,
    ) -> Result<R> {
        check_floating::<V>()?;
        self.run_on_tables(
            tag_count,
            &|worker, tables| recursion(worker, &Context::new(worker, &tables.weighted)?, tables),
            keep,
        )
    }

    /// Runs a recursion whose operands and result lie over `span` variables.
    pub(super) fn compute_weighted(
        &self,
        tag_count: u32,
        span: u32,
        recursion: Recursion<V, Scaled<V>>,
    ) -> Result<Bounded<V>> {
        self.run_weighted(tag_count, recursion, |access, result| {
            let error = result.error() * length_factor(self.precision(), span);
            let Scaled { edge: Edge { node: id, weight, .. }, exponent } = result;
            let exponent = if id == Id::ZERO { 0 } else { exponent };
            if !arithmetic::is_finite(&weight) {
                return Err(Error::NotFinite);
            }
            // A rug number can lie past the range of a magnitude, and is then not brought near 1.
            if exponent.abs() > MAX_EXPONENT || !weight.magnitude().is_finite() {
                return Err(Error::invalid("the length of a weighted vector must stay within 2^±2^26"));
            }
            let (root, tables) = access.protect(DiagramKind::Weighted, id, span);
            let weight = Rounded::exact(weight).canonical(self.precision()).value;
            Ok(Bounded {
                vector: Vector { root, manager: Self::from_tables(tables), weight, exponent },
                error,
            })
        })?
    }

    /// The weighted vector that is 1 where all variables are 0, and zero elsewhere.
    pub fn weighted_unit(&self) -> Result<Vector<V>> {
        let unit = || Scaled::new(Edge::unit(Id::ONE, self.precision()), 0);
        Ok(self.compute_weighted(0, 0, &|_, _, _| Ok(unit()))?.vector)
    }
}

impl<V> Vector<V> {
    /// The manager that holds this vector.
    pub fn manager(&self) -> &Manager<V> {
        &self.manager
    }

    /// Whether all entries are zero.
    pub fn is_zero(&self) -> bool {
        self.root.id() == Id::ZERO
    }

    pub(super) fn span(&self) -> u32 {
        self.root.span
    }
}

impl<V: Value> Vector<V> {
    /// Its node is valid only while the tables are locked, so ask for it inside the recursion.
    pub(super) fn scaled(&self) -> Scaled<V> {
        Scaled { edge: Edge::exact(self.root.id(), self.weight.clone()), exponent: self.exponent }
    }

    /// Calls `visit` once with each inner node, children first.
    pub(super) fn walk(&self, mut visit: impl FnMut(Id, &tables::WeightedNode<V>)) -> Result<()> {
        let tables = self.manager().tables()?;
        let top = |id: Id| {
            let [low, high] = if id.is_leaf() { [id; 2] } else { tables.weighted.get(id).children };
            tables::Node { variable: 0, low, high }
        };
        post_order(top, self.manager().resources(), self.root.id(), |id, _| {
            if !id.is_leaf() {
                visit(id, tables.weighted.get(id));
            }
        })
    }

    /// The number of inner nodes. The one leaf is the terminal.
    pub fn node_count(&self) -> Result<NodeCount> {
        let mut inner = 0;
        self.walk(|_, _| inner += 1)?;
        Ok(NodeCount { inner, leaves: 1 })
    }

    /// The Euclidean length, rounded upwards.
    pub fn norm(&self) -> Result<Magnitude> {
        let length = self.manager().run_weighted(
            0,
            &|worker, context, _| context.length(worker, self.root.id()),
            |_, length| length,
        )?;
        Ok(length * self.weight.magnitude().times_power_of_two(self.exponent))
    }

    /// The entry where each variable has the given value, and those past the end of `assignment` are 0.
    ///
    /// It is a product of weights that may lie far below the range of `V`. So it comes as a rug number with 64
    /// more bits than they have, and with p-bit weights it is off by less than 2^-(p+40) of its modulus,
    /// unless it underflows even there, below 2^-2^30.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let vector = Manager::<f64>::new(Settings::new())?.weighted_vector(&[1.0, 2.0, 3.0, 6.0])?;
    /// let entry = vector.vector.evaluate(&[true, false])?;
    /// assert!((entry.real().to_f64() - 3.0).abs() <= vector.error.total().to_f64());
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn evaluate(&self, assignment: &[bool]) -> Result<Complex> {
        with_default_floats(|| {
            let tables = self.manager().tables()?;
            let bits = self.manager().precision() + GUARD_BITS;
            let mut entry = Complex::with_val(bits, self.weight.to_complex()) << self.exponent as isize;
            // Each variable that is 1 must be met on the way, or the entry is zero.
            let (mut id, mut ones) = (self.root.id(), assignment.iter().filter(|&&value| value).count());
            while !id.is_leaf() {
                let node = tables.weighted.get(id);
                let side = usize::from(assignment.get(node.variable as usize) == Some(&true));
                entry *= node.weights[side].to_complex();
                (id, ones) = (node.children[side], ones - side);
            }
            Ok(if ones == 0 && id == Id::ONE { entry } else { Complex::new(bits) })
        })
    }
}

impl<V: PartialEq> PartialEq for Vector<V> {
    fn eq(&self, other: &Self) -> bool {
        with_default_floats(|| {
            (self.root.name, &self.weight, self.exponent) == (other.root.name, &other.weight, other.exponent)
                && self.manager() == other.manager()
        })
    }
}

impl<V> fmt::Debug for Vector<V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Vector({})", self.root.id().slot())
    }
}
