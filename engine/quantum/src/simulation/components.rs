//! Groups of wires that share no gate and no factor of the start. The state is the product of theirs, so each is simulated alone.

use super::start::Start;
use crate::Gate;

pub(super) struct Component {
    /// The wires of the circuit, in rising order.
    pub wires: Vec<u32>,
    /// They name wires by their places in `wires`.
    pub gates: Vec<Gate>,
}

impl Component {
    pub fn whole(gates: Vec<Gate>, wires: u32) -> Self {
        Self { wires: (0..wires).collect(), gates }
    }

    pub fn split(gates: Vec<Gate>, wires: u32, start: &Start) -> Vec<Self> {
        // This is a union-find forest, in which the root of a tree is its lowest wire.
        let mut parents: Vec<_> = (0..wires as usize).collect();
        let root = |parents: &mut [usize], mut wire: usize| {
            while parents[wire] != wire {
                parents[wire] = parents[parents[wire]];
                wire = parents[wire];
            }
            wire
        };
        let by_gates =
            gates.iter().flat_map(|gate| gate.controls.iter().map(|&(control, _)| [control, gate.target]));
        let by_start =
            start.outlines.iter().flat_map(|factor| factor.qubits.windows(2).map(|pair| [pair[0], pair[1]]));
        for pair in by_gates.chain(by_start) {
            let [a, b] = pair.map(|wire| root(&mut parents, wire as usize));
            parents[a.max(b)] = a.min(b);
        }

        // By wire: its component, and its place in that.
        let (mut components, mut owners, mut places) = (Vec::<Self>::new(), Vec::new(), Vec::new());
        for wire in 0..wires {
            let owner = owners.get(root(&mut parents, wire as usize)).copied().unwrap_or(components.len());
            if owner == components.len() {
                components.push(Self::whole(Vec::new(), 0));
            }
            owners.push(owner);
            places.push(components[owner].wires.len() as u32);
            components[owner].wires.push(wire);
        }
        for mut gate in gates {
            let owner = owners[gate.target as usize];
            gate.rename(&places);
            components[owner].gates.push(gate);
        }
        components
    }
}
