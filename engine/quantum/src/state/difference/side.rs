//! One state of a comparison, arranged so that it can be split on one qubit after another in a given order.

use rug::Complex;
use smallvec::SmallVec;
use spinney_core::weighted::Bounded;
use spinney_core::{Diagram, Error, Link, Magnitude, Manager, Result};

use crate::numbers::Leaf;
use crate::state::factor::{Factor, Part, View};
use crate::state::graph::{Graph, number_bytes, to_link, to_place};

/// An array with more bits than this is large.
const SMALL_ARRAY_BITS: usize = 10;
/// The walk remembers nothing within this many levels from the end of a large array.
const FORGOTTEN_LEVELS: usize = 5;

/// A factor of any leaf type.
pub(in crate::state) trait Operand {
    fn qubits(&self) -> &[u32];
    fn size(&self) -> Result<usize>;
    fn is_array(&self) -> bool;
    fn is_mtbdd(&self) -> bool;
    fn view(&self) -> Result<View<'_, Complex>>;
    /// A copy of an MTBDD, and its exponent.
    fn mtbdd_in(&self, manager: &Manager<Complex>) -> Result<(Diagram<Complex>, i64)>;
    /// A weighted copy whose variables have the new `names`, and the exponent that scales it.
    fn weighted_in(&self, manager: &Manager<Complex>, names: &[u32]) -> Result<(Bounded<Complex>, i64)>;
}

impl<V: Leaf> Operand for Factor<V> {
    fn qubits(&self) -> &[u32] {
        &self.qubits
    }

    fn size(&self) -> Result<usize> {
        Ok(self.node_count()?.total())
    }

    fn is_array(&self) -> bool {
        matches!(self.part, Part::Dense(_))
    }

    fn is_mtbdd(&self) -> bool {
        matches!(self.part, Part::Mtbdd { .. })
    }

    fn view(&self) -> Result<View<'_, Complex>> {
        self.amplitudes()
    }

    fn mtbdd_in(&self, manager: &Manager<Complex>) -> Result<(Diagram<Complex>, i64)> {
        let Part::Mtbdd { diagram, exponent } = &self.part else { return Err(Error::ForeignDiagram) };
        Ok((manager.import(&diagram.snapshot()?)?.diagram, *exponent))
    }

    fn weighted_in(&self, manager: &Manager<Complex>, names: &[u32]) -> Result<(Bounded<Complex>, i64)> {
        let memory = manager.resources().lease();
        let (list, exponent) = self.to_list(manager.resources(), &memory)?;
        Ok((manager.import_weighted(&[(&list, names)])?, exponent))
    }
}

/// The subvector that remains once the qubits above some level have values, up to a weight. It is given by a
/// place in each factor that has been begun and not finished, and is `None` if it is zero. A place in an array
/// is the part of the index that is known.
pub(super) type Position = Option<SmallVec<[u64; 2]>>;

/// What one level of the order means to this state.
#[derive(Clone, Copy, Default)]
struct Level {
    factor: usize,
    variable: u32,
    /// Where a position holds the place in this factor.
    slot: usize,
    is_first: bool,
    is_last: bool,
    is_forgotten: bool,
}

pub(super) struct Side<'a> {
    /// Each factor with its number of variables.
    views: Vec<(View<'a, Complex>, u32)>,
    levels: Vec<Level>,
    /// The state is the product of these numbers and the vector at the first position.
    pub scales: Vec<Complex>,
    /// How far reordering has moved the state, as a share of its length.
    pub error: Magnitude,
}

impl<'a> Side<'a> {
    /// `order` gives the level of each qubit. A diagram whose variables do not follow it is rebuilt in `manager`.
    pub fn new(factors: &[&'a dyn Operand], order: &[u32], manager: &Manager<Complex>) -> Result<Self> {
        let levels = vec![Level::default(); order.len()];
        let mut side = Self { views: Vec::new(), levels, scales: Vec::new(), error: Magnitude::ZERO };
        for factor in factors {
            manager.resources().check()?;
            let own: Vec<_> = factor.qubits().iter().map(|&qubit| order[qubit as usize] as usize).collect();
            let mut sorted = own.clone();
            sorted.sort_unstable();
            let (view, variables) = if factor.is_array() || own == sorted {
                (factor.view()?, &own)
            } else {
                let rank = |level| sorted.partition_point(|other| other < level) as u32;
                (side.reorder(*factor, &Vec::from_iter(own.iter().map(rank)), manager)?, &sorted)
            };
            side.add(view, variables, [sorted.first(), sorted.last()]);
        }
        let mut open = Vec::new();
        for level in &mut side.levels {
            level.slot = open.iter().position(|&factor| factor == level.factor).unwrap_or(open.len());
            open.extend(level.is_first.then_some(level.factor));
            if level.is_last {
                open.swap_remove(level.slot);
            }
        }
        side.scales.retain(|scale| *scale != 1);
        Ok(side)
    }

    fn reorder(
        &mut self,
        factor: &dyn Operand,
        names: &[u32],
        manager: &Manager<Complex>,
    ) -> Result<View<'a, Complex>> {
        let (Bounded { vector, error, .. }, exponent) = factor.weighted_in(manager, names)?;
        if !error.total().is_zero() {
            // The norm is rounded upwards, so only half of it is a safe divisor.
            let share = error.total() / vector.norm()?.times_power_of_two(-1);
            self.error += share + share * self.error;
        }
        self.scales.push(Complex::with_val(2, 1) << exponent as isize);
        Ok(View::Graph(Graph::of_weighted(&vector, |bits| 2 * number_bytes(bits), |weight| weight)?))
    }

    /// Adds a factor whose variables are at `levels`.
    fn add(&mut self, view: View<'a, Complex>, levels: &[usize], [first, last]: [Option<&usize>; 2]) {
        let factor = self.views.len();
        for (variable, level) in (0..).zip(levels) {
            let (is_first, is_last) = (Some(level) == first, Some(level) == last);
            self.levels[*level] = Level { factor, variable, is_first, is_last, ..self.levels[*level] };
        }
        match (&view, last) {
            (View::Graph(graph), _) => {
                self.scales.push(graph.scale.clone());
                if let (Link::Leaf(leaf), None) = (graph.root, last) {
                    self.scales.push(graph.leaves[leaf as usize].clone());
                }
            }
            (View::Array(array), None) => self.scales.push(array.entry(0)),
            (View::Array(_), Some(&last)) if levels.len() > SMALL_ARRAY_BITS => {
                self.levels[last + 1 - FORGOTTEN_LEVELS..=last]
                    .iter_mut()
                    .for_each(|level| level.is_forgotten = true);
            }
            (View::Array(_), Some(_)) => {}
        }
        self.views.push((view, levels.len() as u32));
    }

    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    /// Whether a position at `level` is too cheap to be worth its memory.
    pub fn is_forgotten(&self, level: usize) -> bool {
        self.levels[level].is_forgotten
    }

    /// The half of `position` in which the qubit at `level` has the value `side`, and its exact weight.
    pub fn half(&self, position: &Position, level: usize, side: usize) -> (Position, Complex) {
        let small = |value: u8| Complex::with_val(2, value);
        let Some(mut places) = position.clone() else { return (None, small(0)) };
        let Level { factor, variable, slot, is_first, is_last, .. } = self.levels[level];
        let (view, variables) = &self.views[factor];
        if is_first {
            places.push(if let View::Graph(graph) = view { to_place(graph.root) } else { 0 });
        }
        let weight = match view {
            View::Array(array) => {
                places[slot] |= (side as u64) << (variables - 1 - variable);
                is_last.then(|| array.entry(places[slot] as usize))
            }
            View::Graph(graph) => {
                let link = to_link(places[slot]);
                let child = graph.children(link, variable)[side];
                places[slot] = to_place(child);
                // An MTBDD has only its leaves, and the leaves of a weighted diagram are 0 and 1.
                let leaf =
                    if let Link::Leaf(leaf) = child { Some(&graph.leaves[leaf as usize]) } else { None };
                let leaf = leaf.filter(|leaf| leaf.is_zero() || is_last && !graph.is_weighted());
                leaf.or(graph.weight(link, variable, side)).cloned()
            }
        };
        if is_last {
            places.swap_remove(slot);
        }
        let weight = weight.unwrap_or_else(|| small(1));
        ((!weight.is_zero()).then_some(places), weight)
    }
}
