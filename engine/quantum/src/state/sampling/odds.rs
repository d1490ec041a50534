//! How the probability of a factor divides between the two values of each variable in turn.

use rug::Float;
use spinney_core::{Lease, Link, Magnitude, Resources, Result};

use crate::state::factor::{Entries, View};
use crate::state::graph::{to_link, to_place};

/// The sums over fewer than 2 to this power entries of an array are not stored, but found when needed.
const BLOCK_BITS: u32 = 6;

/// In an array, the places form a binary heap: the root is 1, and place i has the children 2i and 2i + 1.
pub(super) struct Odds<'a> {
    view: View<'a, Float>,
    variables: u32,
    /// The probability under each place, up to a constant. In an MTBDD it is a mean and not a sum, because
    /// a mean is the same across skipped levels.
    masses: Vec<Magnitude>,
    _memory: Lease,
}

impl<'a> Odds<'a> {
    pub fn new(view: View<'a, Float>, variables: u32, resources: &Resources) -> Result<Self> {
        let mut masses = Vec::new();
        let _memory = resources.lease();
        if let View::Array(array) = view {
            let blocks = 1 << variables.saturating_sub(BLOCK_BITS);
            _memory.grow(2 * blocks * size_of::<Magnitude>())?;
            masses.resize(2 * blocks, Magnitude::ZERO);
            for place in (1..2 * blocks).rev() {
                resources.check()?;
                masses[place] = match place < blocks {
                    true => masses[2 * place] + masses[2 * place + 1],
                    false => sum(array, variables, place as u64),
                };
            }
        }
        let mut odds = Self { view, variables, masses, _memory };
        if let View::Graph(graph) = &odds.view {
            odds.masses.reserve_exact(graph.nodes.len());
            for (place, node) in (0..).zip(&graph.nodes) {
                let [low, high] = odds.halves(place, node.variable).1;
                odds.masses.push((low + high).times_power_of_two(if graph.is_weighted() { 0 } else { -1 }));
            }
        }
        Ok(odds)
    }

    pub fn root(&self) -> u64 {
        match &self.view {
            View::Graph(graph) => to_place(graph.root),
            View::Array(_) => 1,
        }
    }

    pub fn mass(&self, place: u64) -> Magnitude {
        self.masses.get(place as usize).copied().unwrap_or_else(|| match (&self.view, to_link(place)) {
            (View::Graph(graph), Link::Leaf(leaf) | Link::Node(leaf)) => {
                Magnitude::of_float(&graph.leaves[leaf as usize])
            }
            (View::Array(array), _) => sum(*array, self.variables, place),
        })
    }

    /// Whether an MTBDD skips `variable` here, so that both values are equally likely and lead to `place`.
    pub fn is_skipped(&self, place: u64, variable: u32) -> bool {
        let View::Graph(graph) = &self.view else { return false };
        !graph.is_weighted() && graph.node_at(to_link(place), variable).is_none()
    }

    /// Where the two values of `variable` lead from `place`, and the odds between them.
    pub fn halves(&self, place: u64, variable: u32) -> ([u64; 2], [Magnitude; 2]) {
        let View::Graph(graph) = &self.view else {
            let children = [2 * place, 2 * place + 1];
            return (children, children.map(|child| self.mass(child)));
        };
        let children = graph.children(to_link(place), variable).map(to_place);
        let weight =
            |side| graph.weight(to_link(place), variable, side).map_or(Magnitude::ONE, Magnitude::of_float);
        (children, [0, 1].map(|side| weight(side) * self.mass(children[side])))
    }
}

/// The sum of the squared moduli of the entries under `place`.
fn sum(array: &dyn Entries, variables: u32, place: u64) -> Magnitude {
    let below = variables - place.ilog2();
    let first = ((place << below) - (1 << variables)) as usize;
    let moduli = (first..first + (1 << below)).map(|index| array.modulus(index));
    moduli.fold(Magnitude::ZERO, |sum, modulus| sum + modulus * modulus)
}
