//! The largest amplitudes, without visiting the others.
//!
//! Each node knows its best path to a leaf. Lawler's method then gives the basis states in order: those
//! not yet taken fall into classes by the variable at which they leave a taken one, and the next is the
//! best of one class.

use std::cmp::{Ordering, Reverse};
use std::collections::BTreeSet;

use rug::Integer;
use rug::float::OrdFloat;
use spinney_core::{Link, Resources, Result};

use super::Description;
use super::graph::{Graph, number_bytes};

/// The best basis state of a class. Better ones sort first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Candidate<'a> {
    weight: Reverse<&'a OrdFloat>,
    /// Bit i is qubit i.
    index: Integer,
    /// The class is the states that agree with `index` on the variables below this.
    first_free: u32,
}

/// The best path from each node: to the heaviest leaf, and among equals with the lowest index. It takes 0
/// for each variable that it skips.
struct Paths<'a> {
    graph: &'a Graph,
    /// By variable.
    qubits: Vec<u32>,
    /// For each variable, the highest qubit of it and all later ones.
    highest_from: Vec<u32>,
    /// For each node, the leaf that its path ends in, and whether it starts with the high edge.
    best: Vec<(u32, bool)>,
}

/// The indices of the `count` largest amplitudes that are not zero, in order.
pub(super) fn largest(
    graph: &Graph,
    description: &Description,
    resources: &Resources,
    count: usize,
    precision: u32,
) -> Result<Vec<Integer>> {
    let paths = Paths::new(graph, description.qubits(), resources)?;
    // What one result takes in the end: its index, its bit string and its amplitude.
    let width = description.places.len();
    let entry_bytes = 2 * number_bytes(width as u32) + width + 2 * number_bytes(precision);
    let memory = resources.lease();

    let mut ranking = Vec::new();
    let mut queue = BTreeSet::from([paths.candidate(graph.root, Integer::new(), 0)]);
    while ranking.len() < count
        && let Some(taken) = queue.pop_first().filter(|best| !best.weight.0.as_float().is_zero())
    {
        let room = count - ranking.len() - 1;
        let (mut link, mut prefix) = (graph.root, Integer::new());
        for (variable, &qubit) in (0..).zip(&paths.qubits) {
            let bit = taken.index.get_bit(qubit);
            let children = graph.children(link, variable).unwrap_or([link; 2]);
            let other = children[usize::from(!bit)];
            let may_rank = |worst: &Candidate| paths.weight(other) >= worst.weight.0;
            if variable >= taken.first_free
                && !paths.weight(other).as_float().is_zero()
                && (queue.len() < room || queue.last().is_some_and(may_rank))
            {
                resources.check()?;
                queue.insert(paths.candidate(other, prefix.set_bit(qubit, !bit).clone(), variable + 1));
                if queue.len() > room {
                    queue.pop_last();
                } else {
                    memory.grow(entry_bytes)?;
                }
            }
            prefix.set_bit(qubit, bit);
            link = children[usize::from(bit)];
        }
        ranking.push(taken.index);
    }
    Ok(ranking)
}

impl<'a> Paths<'a> {
    fn new(graph: &'a Graph, qubits: Vec<u32>, resources: &Resources) -> Result<Self> {
        let mut highest_from = qubits.clone();
        for variable in (1..qubits.len()).rev() {
            highest_from[variable - 1] = highest_from[variable - 1].max(highest_from[variable]);
        }
        let mut paths = Self { graph, qubits, highest_from, best: Vec::with_capacity(graph.nodes.len()) };
        for (index, node) in graph.nodes.iter().enumerate() {
            if index.is_multiple_of(1 << 10) {
                resources.check()?;
            }
            let goes_high = match paths.weight(node.high).cmp(paths.weight(node.low)) {
                Ordering::Equal => paths.high_has_lower_index(node.variable, [node.low, node.high]),
                order => order.is_gt(),
            };
            paths.best.push((paths.leaf(if goes_high { node.high } else { node.low }), goes_high));
        }
        Ok(paths)
    }

    fn leaf(&self, link: Link) -> u32 {
        match link {
            Link::Leaf(leaf) => leaf,
            Link::Node(node) => self.best[node as usize].0,
        }
    }

    fn weight(&self, link: Link) -> &'a OrdFloat {
        self.graph.weights[self.leaf(link) as usize].as_ord()
    }

    /// The first step of the path from `link`: its variable, the value of that, and where it leads.
    fn step(&self, link: Link) -> Option<(u32, bool, Link)> {
        let Link::Node(index) = link else { return None };
        let (node, (_, goes_high)) = (self.graph.nodes[index as usize], self.best[index as usize]);
        Some((node.variable, goes_high, if goes_high { node.high } else { node.low }))
    }

    /// The highest qubit on which the two paths differ decides, and in a reordered diagram that may lie
    /// further down than `variable`.
    fn high_has_lower_index(&self, variable: u32, mut links: [Link; 2]) -> bool {
        let (mut deciding, mut is_lower) = (self.qubits[variable as usize], false);
        while links[0] != links[1] {
            let steps = links.map(|link| self.step(link));
            let next = steps.iter().flatten().map(|step| step.0).min();
            let Some(next) = next.filter(|&next| self.highest_from[next as usize] > deciding) else { break };
            let mut bits = [false; 2];
            for (side, step) in steps.into_iter().enumerate() {
                if let Some((_, bit, child)) = step.filter(|step| step.0 == next) {
                    (bits[side], links[side]) = (bit, child);
                }
            }
            if bits[0] != bits[1] && self.qubits[next as usize] > deciding {
                (deciding, is_lower) = (self.qubits[next as usize], bits[0]);
            }
        }
        is_lower
    }

    /// Completes `index`, which leads to `link`, along the best path.
    fn candidate(&self, mut link: Link, mut index: Integer, first_free: u32) -> Candidate<'a> {
        while let Some((variable, bit, child)) = self.step(link) {
            index.set_bit(self.qubits[variable as usize], bit);
            link = child;
        }
        Candidate { weight: Reverse(self.weight(link)), index, first_free }
    }
}
