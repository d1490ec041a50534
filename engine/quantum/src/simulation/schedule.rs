//! Orders in which the gates of a circuit can run.
//!
//! A gate *writes* its target unless it is diagonal, and *reads* its other wires. Gates that only read
//! a wire commute on it, so a gate depends on the last writer of each of its wires, and a writer also
//! on the readers since then. A gate runs only when a later one needs it, deepest dependency first.
//! That keeps qubits out of the state for as long as possible, and lines up gates that can be fused.

use std::cmp::Reverse;
use std::mem::{replace, take};

use spinney_core::Magnitude;

use super::matrices::Shapes;
use super::matrix::Shape;
use crate::Gate;

/// Which gates run for their own sake, in file order. The others run when those need them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    /// Those that nothing depends on. This can put off the gates that would free an ancilla.
    Lazy,
    /// Also every controlled writer. This can entangle qubits long before they are needed.
    Eager,
    /// All of them. The author of a circuit may know best.
    File,
}

pub(super) struct Dependencies<'a> {
    gates: Vec<&'a Gate>,
    shapes: Shapes<'a>,
    pub wires: u32,
    /// The dependencies of gate g are `needs[starts[g]..starts[g + 1]]`.
    needs: Vec<u32>,
    starts: Vec<usize>,
    /// The chains of dependencies that lead from a writer to each gate. Unlike the longest chain, their
    /// number tells a gate that gathers many wires from one at the end of a single long wire.
    depths: Vec<Magnitude>,
}

enum Task {
    Visit(u32),
    Run(u32),
}

impl<'a> Dependencies<'a> {
    pub fn new(gates: Vec<&'a Gate>, shapes: Shapes<'a>, wires: u32) -> Self {
        let mut this = Self { gates, shapes, wires, needs: Vec::new(), starts: vec![0], depths: Vec::new() };
        let mut writers = vec![None; wires as usize];
        let mut readers = vec![Vec::new(); wires as usize];
        for number in 0..this.gates.len() as u32 {
            let gate = this.gates[number as usize];
            let (start, writes) = (this.needs.len(), this.writes(number));
            let read = gate.controls.iter().map(|&(wire, _)| wire).chain((!writes).then_some(gate.target));
            for wire in read {
                this.needs.extend(writers[wire as usize]);
                readers[wire as usize].push(number);
            }
            if writes {
                this.needs.extend(writers[gate.target as usize].replace(number));
                this.needs.extend(take(&mut readers[gate.target as usize]));
            }
            let own = if writes { Magnitude::ONE } else { Magnitude::ZERO };
            this.depths
                .push(this.needs[start..].iter().fold(own, |sum, &need| sum + this.depths[need as usize]));
            this.starts.push(this.needs.len());
        }
        this
    }

    fn writes(&self, gate: u32) -> bool {
        self.shapes.of(self.gates[gate as usize]) != Shape::Diagonal
    }

    fn of(&self, gate: u32) -> &[u32] {
        &self.needs[self.starts[gate as usize]..self.starts[gate as usize + 1]]
    }

    /// All gates, each after those that it depends on.
    pub fn schedule(&self, order: Order) -> Vec<&'a Gate> {
        if order == Order::File {
            return self.gates.clone();
        }
        let mut is_needed = vec![false; self.gates.len()];
        self.needs.iter().for_each(|&need| is_needed[need as usize] = true);
        let is_root = |&gate: &u32| {
            let is_controlled = !self.gates[gate as usize].controls.is_empty();
            !is_needed[gate as usize] || (order == Order::Eager && is_controlled && self.writes(gate))
        };

        let mut schedule = Vec::with_capacity(self.gates.len());
        let mut has_run = vec![false; self.gates.len()];
        let mut tasks: Vec<_> = (0..self.gates.len() as u32).rev().filter(is_root).map(Task::Visit).collect();
        let mut writers = Vec::new();
        while let Some(task) = tasks.pop() {
            match task {
                Task::Run(gate) if !replace(&mut has_run[gate as usize], true) => {
                    schedule.push(self.gates[gate as usize])
                }
                Task::Visit(gate) if !has_run[gate as usize] => {
                    // Diagonal gates run just before the one that needs them, and so after all writers.
                    tasks.push(Task::Run(gate));
                    for &need in self.of(gate).iter().rev().filter(|&&need| !has_run[need as usize]) {
                        if self.writes(need) {
                            writers.push(need);
                        } else {
                            tasks.push(Task::Run(need));
                            writers.extend(self.of(need).iter().filter(|&&writer| !has_run[writer as usize]));
                        }
                    }
                    let target = self.gates[gate as usize].target;
                    writers.sort_unstable_by_key(|&writer| {
                        (
                            Reverse(self.depths[writer as usize]),
                            self.gates[writer as usize].target == target,
                            writer,
                        )
                    });
                    writers.dedup();
                    tasks.extend(writers.drain(..).rev().map(Task::Visit));
                }
                _ => {}
            }
        }
        schedule
    }
}
