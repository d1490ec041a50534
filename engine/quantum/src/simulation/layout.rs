//! The variable order, chosen from the circuit.
//!
//! By default a wire lies above all that entered a superposition before it, so that the gates on a new
//! wire touch only the top of the diagram. Another order replaces that if it keeps wires that share
//! gates much closer together.

use std::collections::VecDeque;
use std::mem::replace;

use super::matrices::Shapes;
use crate::Gate;

/// How much narrower another order must promise to be.
const MARGIN: f64 = 4.0;

/// The variable of each wire when the highest is on top.
pub(super) fn natural(wires: u32) -> Vec<u32> {
    (0..wires).rev().collect()
}

/// The variable of each wire, for gates that run in the given order.
pub(super) fn variables<'a>(gates: impl Iterator<Item = &'a Gate>, shapes: Shapes, wires: u32) -> Vec<u32> {
    let graph = Graph::new(gates, shapes, wires);
    let mut order = graph.entered.clone();
    let mut least = graph.width(&order) / MARGIN;
    // No order has less than one node on each level.
    if least > order.len() as f64 {
        let mut by_number = order.clone();
        by_number.sort_unstable();
        for rival in [by_number, graph.search(VecDeque::pop_front), graph.search(VecDeque::pop_back)] {
            let width = graph.width(&rival);
            if width < least {
                (order, least) = (rival, width);
            }
        }
    }
    order.extend((0..wires).filter(|&wire| !graph.has_entered[wire as usize]));
    let mut variables = vec![0; wires as usize];
    for (wire, variable) in order.into_iter().zip((0..wires).rev()) {
        variables[wire as usize] = variable;
    }
    variables
}

/// The wires that may enter a superposition, joined where they share a gate after that.
struct Graph {
    entered: Vec<u32>,
    has_entered: Vec<bool>,
    neighbours: Vec<Vec<u32>>,
}

impl Graph {
    fn new<'a>(gates: impl Iterator<Item = &'a Gate>, shapes: Shapes, wires: u32) -> Self {
        let (mut entered, mut has_entered) = (Vec::new(), vec![false; wires as usize]);
        let mut neighbours = vec![Vec::new(); wires as usize];
        for gate in gates {
            if shapes.superposes(gate, &has_entered) && !replace(&mut has_entered[gate.target as usize], true)
            {
                entered.push(gate.target);
            }
            let mut joined = gate.wires().filter(|&wire| has_entered[wire as usize]);
            if let Some(hub) = joined.next() {
                for wire in joined {
                    neighbours[hub as usize].push(wire);
                    neighbours[wire as usize].push(hub);
                }
            }
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        Self { entered, has_entered, neighbours }
    }

    /// A breadth-first or a depth-first order, as `next` takes from the front or the back. Each
    /// component starts at a wire with the fewest neighbours, which is likely to be at its edge.
    fn search(&self, next: fn(&mut VecDeque<u32>) -> Option<u32>) -> Vec<u32> {
        let mut starts = self.entered.clone();
        starts.sort_by_key(|&wire| self.neighbours[wire as usize].len());
        let (mut order, mut is_placed) = (Vec::new(), vec![false; self.neighbours.len()]);
        let mut pending = VecDeque::new();
        for start in starts {
            pending.push_back(start);
            while let Some(wire) = next(&mut pending) {
                if !replace(&mut is_placed[wire as usize], true) {
                    order.push(wire);
                    pending.extend(
                        self.neighbours[wire as usize].iter().filter(|&&other| !is_placed[other as usize]),
                    );
                }
            }
        }
        order
    }

    /// A guess at the size of the diagram: each cut between two levels doubles for every wire that is
    /// joined across it, on the side that has fewer.
    fn width(&self, order: &[u32]) -> f64 {
        let mut places = vec![0; self.neighbours.len()];
        (0..).zip(order).for_each(|(place, &wire)| places[wire as usize] = place);
        // How the two counts change at the cut after each place.
        let mut changes = vec![[0i32; 2]; order.len()];
        for (place, &wire) in order.iter().enumerate() {
            let reach = self.neighbours[wire as usize].iter().map(|&other| places[other as usize]);
            let (first, last) =
                reach.fold((place, place), |(first, last), other| (first.min(other), last.max(other)));
            for (side, from, to) in [(0, place, last), (1, first, place)] {
                changes[from][side] += 1;
                changes[to][side] -= 1;
            }
        }
        let mut counts = [0; 2];
        let cut = |change: [i32; 2]| {
            counts = [counts[0] + change[0], counts[1] + change[1]];
            2f64.powi(counts[0].min(counts[1]).min(900))
        };
        changes.into_iter().map(cut).sum()
    }
}
