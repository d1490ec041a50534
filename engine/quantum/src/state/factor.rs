//! The parts that a state is made of.

use rug::{Complex, Float};
use spinney_core::weighted::{Snapshot, Vector};
use spinney_core::{Diagram, ErrorBound, Lease, Magnitude, NodeCount, Resources, Result};

use super::graph::{Graph, number_bytes};
use crate::dense::Array;
use crate::numbers::Leaf;
use crate::options::Representation;

/// The amplitudes of the factors are multiplied together with this many more bits than the state has.
pub(super) const GUARD_BITS: u32 = 64;

/// The state of a group of qubits, in one form. All its numbers have the precision of the whole state.
pub(crate) enum Part<V: Leaf> {
    /// An amplitude is a leaf times 2^`exponent`.
    Mtbdd {
        diagram: Diagram<V>,
        exponent: i64,
    },
    Weighted(Vector<V>),
    Dense(Array<V>),
    Qubit([V; 2]),
}

/// One factor of the tensor product that a state is.
pub(crate) struct Factor<V: Leaf> {
    pub part: Part<V>,
    /// The qubit of each variable. Variable 0 is the top of a diagram, and the highest bit of an array's index.
    pub qubits: Vec<u32>,
}

/// What a state holds besides its factors.
#[derive(Clone, Debug)]
pub(crate) struct Description {
    /// A bound on the Euclidean distance of the factors' exact product from the exact state.
    pub error: ErrorBound,
    pub delta: Magnitude,
    pub classical_bits: u32,
    /// Pairs of a qubit and the bit that it is measured into, in the circuit's order.
    pub measurements: Vec<(u32, u32)>,
}

/// A factor as the algorithms that read it see it, with numbers of type `T` in place of a diagram's own.
pub(super) enum View<'a, T> {
    Graph(Graph<T>),
    Array(&'a dyn Entries),
}

/// An array of amplitudes of any type.
pub(super) trait Entries {
    fn entry(&self, index: usize) -> Complex;
    /// The modulus of an entry, rounded upwards by a few parts in 2^52.
    fn modulus(&self, index: usize) -> Magnitude;
    fn are_equal(&self, first: usize, second: usize) -> bool;
}

impl<V: Leaf> Entries for Array<V> {
    fn entry(&self, index: usize) -> Complex {
        self.get(index).to_complex()
    }

    fn modulus(&self, index: usize) -> Magnitude {
        self.get(index).magnitude()
    }

    fn are_equal(&self, first: usize, second: usize) -> bool {
        self.get(first) == self.get(second)
    }
}

impl<V: Leaf> Entries for [V; 2] {
    fn entry(&self, index: usize) -> Complex {
        self[index].to_complex()
    }

    fn modulus(&self, index: usize) -> Magnitude {
        self[index].magnitude()
    }

    fn are_equal(&self, first: usize, second: usize) -> bool {
        self[first] == self[second]
    }
}

impl<V: Leaf> Factor<V> {
    pub(super) fn representation(&self) -> Representation {
        match self.part {
            Part::Mtbdd { .. } => Representation::Mtbdd,
            Part::Weighted(_) | Part::Qubit(_) => Representation::Weighted,
            Part::Dense(_) => Representation::Dense,
        }
    }

    /// The size, without the terminal of a weighted diagram. A single qubit counts as one weighted node.
    pub(super) fn node_count(&self) -> Result<NodeCount> {
        let mut count = NodeCount::default();
        match &self.part {
            Part::Mtbdd { diagram, .. } => count = diagram.node_count()?,
            Part::Weighted(vector) => count.inner = vector.node_count()?.inner,
            Part::Dense(array) => count.leaves = 1 << array.bits(),
            Part::Qubit(_) => count.inner = 1,
        }
        Ok(count)
    }

    /// Whether this is one qubit that is exactly |0⟩ or |1⟩, so that a product with it needs no rounding.
    pub(super) fn is_basis_state(&self) -> bool {
        let Part::Qubit(pair) = &self.part else { return false };
        (0..2).any(|side| pair[side].magnitude().is_zero() && pair[1 - side].to_complex() == 1)
    }

    /// The amplitude where each variable has the given value. Only that of a weighted diagram is inexact, by
    /// less than 2^-(p+40) of its modulus at a precision of p bits.
    pub(super) fn amplitude(&self, assignment: &[bool]) -> Result<Complex> {
        let index = || assignment.iter().fold(0, |index, &bit| 2 * index + usize::from(bit));
        Ok(match &self.part {
            Part::Mtbdd { diagram, exponent } => {
                diagram.evaluate(assignment)?.to_complex() << *exponent as isize
            }
            Part::Weighted(vector) => vector.evaluate(assignment)?,
            Part::Dense(array) => array.entry(index()),
            Part::Qubit(pair) => pair.entry(index()),
        })
    }

    /// The view with the amplitudes themselves.
    pub(super) fn amplitudes(&self) -> Result<View<'_, Complex>> {
        self.view(|precision| 2 * number_bytes(precision), |value| value)
    }

    /// The view with squared moduli of `bits` bits.
    pub(super) fn probabilities(&self, bits: u32) -> Result<View<'_, Float>> {
        self.view(|_| number_bytes(bits), |value| Float::with_val(bits, value.norm_ref()))
    }

    fn view<T>(&self, bytes: impl Fn(u32) -> usize, convert: impl Fn(Complex) -> T) -> Result<View<'_, T>> {
        Ok(match &self.part {
            Part::Mtbdd { diagram, exponent } => {
                View::Graph(Graph::of_mtbdd(diagram, *exponent, bytes, convert)?)
            }
            Part::Weighted(vector) => View::Graph(Graph::of_weighted(vector, bytes, convert)?),
            Part::Dense(array) => View::Array(array),
            Part::Qubit(pair) => View::Array(pair),
        })
    }

    /// A list of weighted nodes whose vector times 2^e is exactly this factor, and that e. The list is
    /// charged to `memory`.
    pub(super) fn to_list(&self, resources: &Resources, memory: &Lease) -> Result<(Snapshot<V>, i64)> {
        let bytes = |example: &V| 3 * size_of::<V>() + 2 * example.allocated_bytes() + 24;
        let (list, exponent) = match &self.part {
            Part::Mtbdd { diagram, exponent } => {
                (Snapshot::from_mtbdd(&diagram.snapshot()?, self.qubits.len() as u32, resources)?, *exponent)
            }
            Part::Weighted(vector) => (vector.snapshot()?, 0),
            Part::Dense(array) => {
                let _memory = resources.reserve((2 * bytes(&array.get(0))) << array.bits())?;
                (
                    Snapshot::from_entries(&Vec::from_iter(
                        (0..1 << array.bits()).map(|index| array.get(index)),
                    ))?,
                    0,
                )
            }
            Part::Qubit(pair) => (Snapshot::from_entries(pair)?, 0),
        };
        memory.grow(list.nodes().len() * bytes(list.scale().0))?;
        Ok((list, exponent))
    }
}

/// The place of each qubit in `order`, if that is a permutation.
pub(crate) fn inverse(order: &[u32]) -> Option<Vec<u32>> {
    let mut places = vec![u32::MAX; order.len()];
    for (place, &qubit) in (0..).zip(order) {
        *places.get_mut(qubit as usize).filter(|known| **known == u32::MAX)? = place;
    }
    Some(places)
}

/// The qubits of all factors, one factor after another.
pub(super) fn concatenated<V: Leaf>(factors: &[Factor<V>]) -> Vec<u32> {
    factors.iter().flat_map(|factor| &factor.qubits).copied().collect()
}
