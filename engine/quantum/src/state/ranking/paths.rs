//! The largest amplitudes of a diagram, without visiting the others.
//!
//! Each node records its best path to a leaf. Lawler's method then gives the basis states in order. The states
//! that remain are split into classes, each of which shares a prefix with a state already taken and then
//! differs from it. The next state is the best of one of these classes.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use rug::{Float, Integer};
use spinney_core::{Link, Result};

use super::list::{List, Ranked, Request};
use crate::state::graph::{Graph, Node};

/// The best path from each node: the most probable, and among equals the one with the lowest index. It takes 0
/// for each variable that it skips.
struct Paths<'a> {
    graph: &'a Graph<Float>,
    /// By variable.
    qubits: &'a [u32],
    /// For each variable, the highest qubit of it and all later ones.
    highest_from: Vec<u32>,
    /// For each node, the leaf that its path ends in, and whether it starts with the high edge.
    best: Vec<(u32, bool)>,
    /// For each node of a weighted graph, the probability of its path. In an MTBDD that is the leaf's.
    probabilities: Vec<Float>,
}

pub(super) fn rank(graph: &Graph<Float>, qubits: &[u32], request: &Request) -> Result<List> {
    let paths = Paths::new(graph, qubits, request)?;
    let one = Float::with_val(request.working_bits(), 1);
    let mut list = request.list();
    // The best state of each class, with the first variable that is not part of the class's prefix.
    let mut classes = BTreeSet::<(Ranked, u32)>::new();
    let best = one.clone() * paths.probability(graph.root);
    if !best.is_zero() {
        classes.insert((request.ranked(best, paths.complete(graph.root, Integer::new())), 0));
    }
    while list.entries.len() < request.count
        && let Some((taken, first_free)) = classes.pop_first()
    {
        let room = request.count - list.entries.len() - 1;
        let (mut link, mut prefix, mut above) = (graph.root, Integer::new(), one.clone());
        for (variable, &qubit) in (0..).zip(qubits) {
            let bit = taken.index.get_bit(qubit);
            let (children, other) = (graph.children(link, variable), usize::from(!bit));
            if variable >= first_free && !paths.probability(children[other]).is_zero() {
                let probability = paths.through(link, variable, other) * &above;
                let may_rank = |(worst, _): &(Ranked, u32)| request.rank(&probability) <= worst.rank;
                if !probability.is_zero() && (classes.len() < room || classes.last().is_some_and(may_rank)) {
                    request.resources.check()?;
                    let index = paths.complete(children[other], prefix.set_bit(qubit, !bit).clone());
                    classes.insert((request.ranked(probability, index), variable + 1));
                    if classes.len() > room {
                        classes.pop_last();
                    } else {
                        list.admit()?;
                    }
                }
            }
            if let Some(weight) = graph.weight(link, variable, bit.into()) {
                above *= weight;
            }
            prefix.set_bit(qubit, bit);
            link = children[usize::from(bit)];
        }
        list.entries.push(taken);
    }
    Ok(list)
}

impl<'a> Paths<'a> {
    fn new(graph: &'a Graph<Float>, qubits: &'a [u32], request: &Request) -> Result<Self> {
        let mut highest_from = qubits.to_vec();
        for variable in (1..qubits.len()).rev() {
            highest_from[variable - 1] = highest_from[variable - 1].max(highest_from[variable]);
        }
        let best = Vec::with_capacity(graph.nodes.len());
        let mut paths = Self { graph, qubits, highest_from, best, probabilities: Vec::new() };
        for (index, &Node { variable, children }) in (0..).zip(&graph.nodes) {
            if index % (1 << 10) == 0 {
                request.resources.check()?;
            }
            let [low, high] = [0, 1].map(|side| paths.through(Link::Node(index), variable, side));
            let goes_high = match request.rank(&high).cmp(&request.rank(&low)) {
                Ordering::Equal => paths.high_has_lower_index(variable, children),
                order => order.is_lt(),
            };
            paths.best.push((paths.leaf(children[usize::from(goes_high)]), goes_high));
            if graph.is_weighted() {
                paths.probabilities.push(if goes_high { high } else { low });
            }
        }
        Ok(paths)
    }

    fn leaf(&self, link: Link) -> u32 {
        match link {
            Link::Leaf(leaf) => leaf,
            Link::Node(node) => self.best[node as usize].0,
        }
    }

    /// The probability of the best path from `link`.
    fn probability(&self, link: Link) -> &Float {
        match link {
            Link::Node(node) if self.graph.is_weighted() => &self.probabilities[node as usize],
            _ => &self.graph.leaves[self.leaf(link) as usize],
        }
    }

    /// The probability of the best path from `link` on which `variable` has the value `side`.
    fn through(&self, link: Link, variable: u32, side: usize) -> Float {
        let below = self.probability(self.graph.children(link, variable)[side]).clone();
        self.graph.weight(link, variable, side).into_iter().fold(below, |below, weight| below * weight)
    }

    /// The first step of the best path from `link`: its variable, the value of that, and where it leads.
    fn step(&self, link: Link) -> Option<(u32, bool, Link)> {
        let Link::Node(index) = link else { return None };
        let (node, (_, goes_high)) = (self.graph.nodes[index as usize], self.best[index as usize]);
        Some((node.variable, goes_high, node.children[usize::from(goes_high)]))
    }

    /// Whether the best path through the second of a node's children has the lower index. The highest qubit on
    /// which the two paths differ decides, and in a reordered diagram that may lie below the node's `variable`.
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
    fn complete(&self, mut link: Link, mut index: Integer) -> Integer {
        while let Some((variable, bit, child)) = self.step(link) {
            index.set_bit(self.qubits[variable as usize], bit);
            link = child;
        }
        index
    }
}
