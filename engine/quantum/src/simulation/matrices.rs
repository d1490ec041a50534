//! The distinct gate matrices of a circuit, evaluated once.

use std::ops::Index;

use spinney_core::{Lease, Magnitude, Resources, Result, Value};

use crate::numbers::Wide;
use crate::{Circuit, Evaluator, MatrixId, PreciseMatrix};

/// An evaluator remembers its angles. It is replaced once they may take some megabytes: after this many
/// bits of precision in all.
const EVALUATOR_BITS: u32 = 1 << 21;

/// Which entries of a matrix are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Diagonal,
    Antidiagonal,
    /// It makes superpositions.
    Full,
}

pub(super) struct Matrix<W> {
    pub entries: [W; 4],
    pub shape: Shape,
    /// Bounds the spectral distance from the exact unitary.
    pub error: Magnitude,
    /// The share of `error` from before the entries were rounded. It is what a shape may be off by.
    pub shape_error: Magnitude,
    /// Whether all entries are 0, ±1 or ±i, so that multiplying by it rounds nothing.
    pub is_exact: bool,
}

pub(super) struct Matrices<W> {
    all: Vec<Matrix<W>>,
    _memory: Lease,
}

impl<W: Wide> Matrices<W> {
    pub fn evaluate(circuit: &Circuit, precision: u32, resources: &Resources) -> Result<Self> {
        let (count, bits) = (circuit.matrix_count(), W::bits(precision));
        let each = size_of::<Matrix<W>>() + 4 * W::small(1, bits).allocated_bytes();
        let _memory = resources.reserve((count + 1) * each)?;
        let mut all = Vec::with_capacity(count + 1);
        // A number's own record weighs about as much as 1,024 bits.
        let batch = (EVALUATOR_BITS / (precision + 1024)) as usize;
        for first in (0..count).step_by(batch) {
            let mut evaluator = Evaluator::new(circuit, precision);
            for id in first..count.min(first + batch) {
                resources.check()?;
                all.push(Matrix::new(&evaluator.matrix(MatrixId(id as u32))?, bits));
            }
        }
        let not = PreciseMatrix {
            entries: [0, 1, 1, 0].map(|entry| rug::Complex::with_val(2, entry)),
            error: Magnitude::ZERO,
        };
        all.push(Matrix::new(&not, bits));
        Ok(Self { all, _memory })
    }

    /// X, which is there whether or not the circuit has it.
    pub fn not(&self) -> MatrixId {
        MatrixId(self.all.len() as u32 - 1)
    }

    pub fn shapes(&self) -> Vec<Shape> {
        self.all.iter().map(|matrix| matrix.shape).collect()
    }
}

impl<W> Index<MatrixId> for Matrices<W> {
    type Output = Matrix<W>;

    fn index(&self, id: MatrixId) -> &Matrix<W> {
        &self.all[id.0 as usize]
    }
}

impl<W: Wide> Matrix<W> {
    fn new(PreciseMatrix { entries: precise, error }: &PreciseMatrix, bits: u32) -> Self {
        let shape = match precise.each_ref().map(rug::Complex::is_zero) {
            [_, true, true, _] => Shape::Diagonal,
            [true, _, _, true] => Shape::Antidiagonal,
            _ => Shape::Full,
        };
        let is_unit = |part: &rug::Float| *part.as_abs() == 1;
        let is_plain = |entry: &rug::Complex| match (entry.real().is_zero(), entry.imag().is_zero()) {
            (true, true) => true,
            (true, false) => is_unit(entry.imag()),
            (false, true) => is_unit(entry.real()),
            (false, false) => false,
        };
        let entries = precise.each_ref().map(|entry| W::rounded(entry, bits));
        let [a, b, c, d] = [0, 1, 2, 3].map(|place| match is_plain(&precise[place]) {
            true => Magnitude::ZERO,
            false => entries[place].to_complex().distance(&precise[place]),
        });
        // The spectral norm is at most that of the diagonal plus that of the rest, and the Frobenius norm.
        let moved = (a.max(d) + b.max(c)).min(a.hypot(b).hypot(c.hypot(d)));
        let is_exact = shape != Shape::Full && precise.iter().all(is_plain);
        Self { entries, shape, error: *error + moved, shape_error: *error, is_exact }
    }
}
