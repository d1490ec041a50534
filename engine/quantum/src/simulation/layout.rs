//! The variable order, chosen from the circuit.
//!
//! By default a wire lies above all that entered a superposition before it, so that the gates on a new
//! wire touch only the top of the diagram. Another order replaces that if it keeps wires that share
//! gates closer together.

use std::collections::VecDeque;
use std::mem::replace;

use super::matrices::Shapes;
use super::sifting;
use crate::Gate;

/// How much narrower another order must promise to be.
const MARGIN: f64 = 1.5;
/// Sifting is worth its time while the best order so far promises more nodes than this on each level.
const SIFTING_WIDTH: f64 = 4.0;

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
        for mut rival in
            [order.clone(), by_number, graph.search(VecDeque::pop_front), graph.search(VecDeque::pop_back)]
        {
            if rival.len() <= sifting::MAX_WIRES && least > SIFTING_WIDTH * rival.len() as f64 {
                rival = sifting::sift(&rival, &graph.neighbours);
            }
            // It is tried upside down too.
            for _ in 0..2 {
                let width = graph.width(&rival);
                if width < least {
                    (order, least) = (rival.clone(), width);
                }
                rival.reverse();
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

    /// A guess at the size of the diagram, for an order that starts at the bottom. A level has a node for each
    /// value of the wires above it that are joined to one below.
    fn width(&self, order: &[u32]) -> f64 {
        let mut places = vec![0; self.neighbours.len()];
        (0..).zip(order).for_each(|(place, &wire)| places[wire as usize] = place);
        // How the number of such wires changes at each place.
        let mut changes = vec![0i32; order.len()];
        for (place, &wire) in order.iter().enumerate() {
            let reach = self.neighbours[wire as usize].iter().map(|&other| places[other as usize]);
            changes[reach.fold(place, usize::min)] += 1;
            changes[place] -= 1;
        }
        let mut count = 0;
        let level = |change| {
            count += change;
            2f64.powi(count.min(900))
        };
        changes.into_iter().map(level).sum()
    }
}
