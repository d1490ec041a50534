//! Rewrites a list of gates into a shorter one.
//!
//! Compilers break gates down into `cx` and rotations, which hides the structure that a diagram needs, and joins
//! qubits that never become entangled. Each rule here is an identity of exact unitaries:
//!
//! - Gates on one wire are multiplied together. The product waits for as long as it commutes with what follows.
//! - A diagonal gate between two equal controlled X gates is a controlled phase.
//! - A control on a wire that is still in a basis state is either always met or never.
//! - A gate on a wire that is still in one of its eigenvectors only puts a phase on its controls.

use smallvec::SmallVec;
use spinney_core::{ErrorBound, Magnitude, Resources, Result};

use super::matrices::Matrices;
use super::matrix::{Matrix, Shape};
use crate::Gate;
use crate::numbers::Wide;

/// Each use of an eigenvector is charged its error, so it is used only while that is at most this many times δ.
const EIGENVECTOR_DELTAS: f64 = 16.0;

type Controls = SmallVec<[(u32, bool); 2]>;

#[derive(Clone)]
struct Wire<W> {
    /// The product of the gates on this wire alone that follow all of the output.
    waiting: Option<Matrix<W>>,
    /// The last gate of the output that names the wire.
    last_named: Option<usize>,
    /// The last gate of the output that can change its value.
    last_written: Option<usize>,
}

pub(super) struct Simplifier<'a, W> {
    matrices: &'a mut Matrices<W>,
    delta: Magnitude,
    /// Whether all wires start in |0⟩.
    starts_at_zero: bool,
    wires: Vec<Wire<W>>,
    /// Each gate comes with the one before it on its target. `None` is a gate that was taken back.
    output: Vec<Option<(Gate, Option<usize>)>>,
    /// The global phase, as a multiple of the identity.
    phase: Option<Matrix<W>>,
    /// Bounds the distance between the exact results of the input and the output.
    error: ErrorBound,
}

impl<'a, W: Wide> Simplifier<'a, W> {
    pub fn new(matrices: &'a mut Matrices<W>, wires: u32, delta: Magnitude, starts_at_zero: bool) -> Self {
        let wires = vec![Wire { waiting: None, last_named: None, last_written: None }; wires as usize];
        Self {
            matrices,
            delta,
            starts_at_zero,
            wires,
            output: Vec::new(),
            phase: None,
            error: ErrorBound::ZERO,
        }
    }

    /// Replaces `gates`, and bounds how far that moves their result.
    pub fn run(mut self, gates: &mut Vec<Gate>, resources: &Resources) -> Result<ErrorBound> {
        for Gate { matrix, target, controls } in gates.drain(..) {
            resources.check()?;
            self.add(self.matrices[matrix].clone(), target, &controls)?;
        }
        (0..self.wires.len() as u32).try_for_each(|wire| self.flush(wire))?;
        if let Some(phase) = self.phase {
            gates.push(Gate { matrix: self.matrices.insert(phase)?, target: 0, controls: Controls::new() });
        }
        gates.extend(self.output.into_iter().flatten().map(|(gate, _)| gate));
        Ok(self.error)
    }

    /// The tidy product of `earlier` followed by `later`.
    fn product(&mut self, later: &Matrix<W>, earlier: &Matrix<W>) -> Matrix<W> {
        let (product, distance) = later.times(earlier).tidy(self.delta);
        self.error += distance;
        product
    }

    /// Adds a matrix to a product in which `None` stands for the identity.
    fn follow(&mut self, earlier: Option<Matrix<W>>, later: Matrix<W>) -> Option<Matrix<W>> {
        let product = if let Some(earlier) = earlier { self.product(&later, &earlier) } else { later };
        (!product.is([1, 0, 0, 1])).then_some(product)
    }

    fn waiting_shape(&self, wire: u32) -> Shape {
        self.wires[wire as usize].waiting.as_ref().map_or(Shape::Diagonal, |matrix| matrix.shape)
    }

    /// Whether the output leaves the wire in |0⟩.
    fn is_zero(&self, wire: u32) -> bool {
        self.starts_at_zero && self.wires[wire as usize].last_written.is_none()
    }

    fn add(&mut self, matrix: Matrix<W>, target: u32, controls: &[(u32, bool)]) -> Result<()> {
        if matrix.is([1, 0, 0, 1]) {
            return Ok(());
        }
        let mut unknown = Controls::new();
        for &(wire, value) in controls {
            match self.waiting_shape(wire) {
                shape if shape == Shape::Full || !self.is_zero(wire) => unknown.push((wire, value)),
                shape if value != (shape == Shape::Antidiagonal) => return Ok(()),
                _ => {}
            }
        }
        if unknown.is_empty() {
            let earlier = self.wires[target as usize].waiting.take();
            self.wires[target as usize].waiting = self.follow(earlier, matrix);
            return Ok(());
        }
        if let Some(eigenvalue) = self.eigenvalue(&matrix, target) {
            return self.add_phase(&eigenvalue, &unknown);
        }
        if matrix.shape == Shape::Diagonal && unknown.len() == 1 && !matrix.entries[0].is(1) {
            self.add_phase(&matrix, &unknown)?;
            let rest = self.normalised(&matrix);
            return self.add(rest, target, &unknown);
        }
        self.add_controlled(matrix, target, &unknown)
    }

    /// If the state of `wire` is known to be an eigenvector of `matrix`: a diagonal matrix that starts with the value.
    fn eigenvalue(&mut self, matrix: &Matrix<W>, wire: u32) -> Option<Matrix<W>> {
        if !self.is_zero(wire) {
            return None;
        }
        // The state is the first column of the waiting matrix, so that is the basis to look in.
        let (in_basis, distance) = match &self.wires[wire as usize].waiting {
            Some(basis) if basis.shape == Shape::Antidiagonal && matrix.shape == Shape::Diagonal => {
                return Some(matrix.pick([Some(1), None]));
            }
            Some(basis) if basis.shape == Shape::Full => {
                if basis.error > self.delta * Magnitude::new(EIGENVECTOR_DELTAS) {
                    return None;
                }
                basis.adjoint().times(&matrix.times(basis)).tidy(self.delta)
            }
            _ => (matrix.clone(), ErrorBound::ZERO),
        };
        (in_basis.shape == Shape::Diagonal).then(|| {
            self.error += distance;
            in_basis
        })
    }

    /// Multiplies by the first entry of `diagonal` where all `controls` are met.
    fn add_phase(&mut self, diagonal: &Matrix<W>, controls: &[(u32, bool)]) -> Result<()> {
        let Some((&(target, value), others)) = controls.split_last() else {
            let earlier = self.phase.take();
            self.phase = self.follow(earlier, diagonal.pick([Some(0); 2]));
            return Ok(());
        };
        let (phase, distance) =
            diagonal.pick([!value, value].map(|is_met| is_met.then_some(0))).tidy(self.delta);
        self.error += distance;
        self.add(phase, target, others)
    }

    /// A diagonal matrix divided by its first entry.
    fn normalised(&mut self, diagonal: &Matrix<W>) -> Matrix<W> {
        self.product(&diagonal.pick([None, Some(1)]), &diagonal.pick([None, Some(0)]).adjoint())
    }

    fn add_controlled(&mut self, matrix: Matrix<W>, target: u32, controls: &[(u32, bool)]) -> Result<()> {
        // The gate goes into the output, and so in front of the waiting matrices. One that flips a wire flips the
        // value that a control on it asks for.
        let mut moved = Controls::new();
        for &(wire, value) in controls {
            if self.waiting_shape(wire) == Shape::Full {
                self.flush(wire)?;
            }
            moved.push((wire, value != (self.waiting_shape(wire) == Shape::Antidiagonal)));
        }
        let waits_diagonal = self.waiting_shape(target) == Shape::Diagonal;
        if waits_diagonal && matrix.is([0, 1, 1, 0]) && self.take_back_not(target, &moved) {
            // X·D·X is D with its entries exchanged. D goes on waiting, and the gate makes up the difference.
            let Some(between) = self.wires[target as usize].waiting.clone() else { return Ok(()) };
            let difference = self.product(&between.pick([Some(1), Some(0)]), &between.adjoint());
            return self.add(difference, target, controls);
        }
        if !(waits_diagonal && matrix.shape == Shape::Diagonal) {
            self.flush(target)?;
        }
        self.emit(matrix, target, moved)
    }

    /// Removes the last gate on `target`, if that is an X with these controls, which nothing has written since.
    fn take_back_not(&mut self, target: u32, controls: &Controls) -> bool {
        let Some(place) = self.wires[target as usize].last_named else { return false };
        let is_match = |(gate, _): &mut (Gate, _)| {
            (gate.target, &gate.controls) == (target, controls)
                && self.matrices[gate.matrix].is([0, 1, 1, 0])
                && controls.iter().all(|&(wire, _)| self.wires[wire as usize].last_written < Some(place))
        };
        let Some((_, before)) = self.output[place].take_if(is_match) else { return false };
        self.wires[target as usize].last_named = before;
        true
    }

    /// Moves the waiting matrix of a wire into the output. A diagonal one gives its first entry to the global phase.
    fn flush(&mut self, wire: u32) -> Result<()> {
        let Some(mut matrix) = self.wires[wire as usize].waiting.take() else { return Ok(()) };
        if matrix.shape == Shape::Diagonal && !matrix.entries[0].is(1) {
            self.add_phase(&matrix, &[])?;
            matrix = self.normalised(&matrix);
        }
        if matrix.is([1, 0, 0, 1]) { Ok(()) } else { self.emit(matrix, wire, Controls::new()) }
    }

    fn emit(&mut self, matrix: Matrix<W>, target: u32, controls: Controls) -> Result<()> {
        let place = Some(self.output.len());
        controls.iter().for_each(|&(wire, _)| self.wires[wire as usize].last_named = place);
        let wire = &mut self.wires[target as usize];
        if matrix.shape != Shape::Diagonal {
            wire.last_written = place;
        }
        let before = std::mem::replace(&mut wire.last_named, place);
        self.output.push(Some((Gate { matrix: self.matrices.insert(matrix)?, target, controls }, before)));
        Ok(())
    }
}
