//! The distinct gate matrices of a circuit, evaluated once, and those that simplifying it adds.

use std::ops::Index;

use spinney_core::{Lease, Resources, Result};

use super::matrix::{Matrix, Shape};
use crate::numbers::Wide;
use crate::{Circuit, Evaluator, Gate, MatrixId};

/// An evaluator remembers its angles. It is replaced once they may take some megabytes: after this many
/// bits of precision in all.
const EVALUATOR_BITS: u32 = 1 << 21;

pub(super) struct Matrices<W> {
    all: Vec<Matrix<W>>,
    /// By matrix.
    shapes: Vec<Shape>,
    /// X, which is there whether or not the circuit has it.
    pub not: MatrixId,
    /// The memory that one matrix takes.
    pub bytes_each: usize,
    memory: Lease,
}

impl<W: Wide> Matrices<W> {
    pub fn evaluate(circuit: &Circuit, precision: u32, resources: &Resources) -> Result<Self> {
        let (count, bits) = (circuit.matrix_count(), W::bits(precision));
        let bytes_each = size_of::<Matrix<W>>() + 4 * W::small(1, bits).allocated_bytes();
        let memory = resources.reserve((count + 1) * bytes_each)?;
        let (all, not) = (Vec::with_capacity(count + 1), MatrixId(count as u32));
        let mut matrices = Self { all, shapes: Vec::new(), not, bytes_each, memory };
        // A number's own record weighs about as much as 1,024 bits.
        let batch = (EVALUATOR_BITS / (precision + 1024)) as usize;
        for first in (0..count).step_by(batch) {
            let mut evaluator = Evaluator::new(circuit, precision);
            for id in first..count.min(first + batch) {
                resources.check()?;
                matrices.insert(Matrix::rounded(&evaluator.matrix(MatrixId(id as u32))?, bits))?;
            }
        }
        matrices.insert(Matrix::not(bits))?;
        Ok(matrices)
    }

    /// The place of `matrix`, which is added unless it has one.
    pub fn insert(&mut self, mut matrix: Matrix<W>) -> Result<MatrixId> {
        if let Some(id) = matrix.id {
            return Ok(id);
        }
        if self.all.len() == self.all.capacity() {
            let more = self.all.len() / 2 + 16;
            self.memory.grow(more * self.bytes_each)?;
            self.all.reserve_exact(more);
        }
        let id = *matrix.id.insert(MatrixId(self.all.len() as u32));
        self.shapes.push(matrix.shape);
        self.all.push(matrix);
        Ok(id)
    }

    pub fn shapes(&self) -> Shapes<'_> {
        Shapes(&self.shapes)
    }
}

impl<W> Index<MatrixId> for Matrices<W> {
    type Output = Matrix<W>;

    fn index(&self, id: MatrixId) -> &Matrix<W> {
        &self.all[id.0 as usize]
    }
}

/// All that the planning of a run needs to know of the matrices.
#[derive(Clone, Copy)]
pub(super) struct Shapes<'a>(&'a [Shape]);

impl Shapes<'_> {
    pub fn of(self, gate: &Gate) -> Shape {
        self.0[gate.matrix.0 as usize]
    }

    /// Whether a gate can put its target into a superposition, given the wires that may be in one.
    pub fn superposes(self, gate: &Gate, has_entered: &[bool]) -> bool {
        match self.of(gate) {
            Shape::Diagonal => false,
            Shape::Antidiagonal => gate.controls.iter().any(|&(wire, _)| has_entered[wire as usize]),
            Shape::Full => true,
        }
    }
}
