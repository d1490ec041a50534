//! A 2×2 matrix that is near a unitary one, and arithmetic that keeps track of how near.

use spinney_core::{ErrorBound, Magnitude, Value};

use crate::numbers::{Wide, integers};
use crate::{MatrixId, PreciseMatrix};

/// Which entries of a matrix are zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Diagonal,
    Antidiagonal,
    /// It makes superpositions.
    Full,
}

/// It stands for an exact unitary matrix of the same shape.
#[derive(Clone)]
pub(super) struct Matrix<W> {
    pub entries: [W; 4],
    pub shape: Shape,
    /// Bounds the spectral distance from the exact unitary.
    pub error: Magnitude,
    /// Bounds the distance between that unitary and the one in the file, whose zeros may only be tiny.
    pub shape_error: Magnitude,
    /// Whether all entries are 0, ±1 or ±i, so that multiplying by it rounds nothing.
    pub is_exact: bool,
    /// Its place among the circuit's matrices, once it has one.
    pub id: Option<MatrixId>,
    bits: u32,
}

impl<W: Wide> Matrix<W> {
    fn new(entries: [W; 4], shape: Shape, error: Magnitude, bits: u32) -> Self {
        let is_exact = match shape {
            Shape::Diagonal => entries[0].is_unit() && entries[3].is_unit(),
            Shape::Antidiagonal => entries[1].is_unit() && entries[2].is_unit(),
            Shape::Full => false,
        };
        Self { entries, shape, error, shape_error: Magnitude::ZERO, is_exact, id: None, bits }
    }

    pub fn identity(bits: u32) -> Self {
        Self::new(integers([1, 0, 0, 1], bits), Shape::Diagonal, Magnitude::ZERO, bits)
    }

    pub fn not(bits: u32) -> Self {
        Self::new(integers([0, 1, 1, 0], bits), Shape::Antidiagonal, Magnitude::ZERO, bits)
    }

    pub fn rounded(PreciseMatrix { entries: precise, error }: &PreciseMatrix, bits: u32) -> Self {
        let shape = match precise.each_ref().map(rug::Complex::is_zero) {
            [_, true, true, _] => Shape::Diagonal,
            [true, _, _, true] => Shape::Antidiagonal,
            _ => Shape::Full,
        };
        let entries = precise.each_ref().map(|entry| W::rounded(entry, bits));
        let [a, b, c, d] =
            [0, 1, 2, 3].map(|place| match precise[place].is_zero() || precise[place].is_unit() {
                true => Magnitude::ZERO,
                false => entries[place].to_complex().distance(&precise[place]),
            });
        // The spectral norm is at most that of the diagonal plus that of the rest, and the Frobenius norm.
        let moved = (a.max(d) + b.max(c)).min(a.hypot(b).hypot(c.hypot(d)));
        let shape_error = if shape == Shape::Full { Magnitude::ZERO } else { error.times_power_of_two(1) };
        Self { shape_error, ..Self::new(entries, shape, *error + moved, bits) }
    }

    /// Whether it is exactly these integers.
    pub fn is(&self, integers: [i8; 4]) -> bool {
        self.error.is_zero() && self.entries.iter().zip(integers).all(|(entry, integer)| entry.is(integer))
    }

    /// Bounds the error of this matrix times one that has the error `earlier`. That product rounds nothing if
    /// `is_exact`, and needs no sums if `is_sparse`.
    pub fn error_after(&self, earlier: Magnitude, is_exact: bool, is_sparse: bool) -> Magnitude {
        // An entry of a product is off by at most (√5 + 1)·u of the sum of its two terms' moduli. Those
        // sums have a Frobenius norm of at most 2 for unitary factors; √2, with no sum, if one is sparse.
        let roundoffs = match self.shape {
            _ if is_exact || self.is_exact => 0.0,
            Shape::Full if !is_sparse => 6.5,
            _ => 3.2,
        };
        let rounding = Magnitude::new(roundoffs).times_power_of_two(-i64::from(self.bits));
        earlier + (self.error + rounding * (Magnitude::ONE + self.error)) * (Magnitude::ONE + earlier)
    }

    /// The matrix of `earlier` followed by this one.
    pub fn times(&self, earlier: &Self) -> Self {
        let entries = [0, 1, 2, 3].map(|place| {
            let (row, column) = (&self.entries[place & 2..], &earlier.entries[place & 1..]);
            let terms = [(&row[0], &column[0]), (&row[1], &column[2])];
            let products = terms.into_iter().filter(|(a, b)| !a.is(0) && !b.is(0)).map(|(a, b)| a.times(b));
            products.reduce(|sum, product| sum.plus(&product)).unwrap_or_else(|| W::small(0, self.bits))
        });
        let shape = match (self.shape, earlier.shape) {
            (Shape::Full, _) | (_, Shape::Full) => Shape::Full,
            (left, right) if left == right => Shape::Diagonal,
            _ => Shape::Antidiagonal,
        };
        let error = self.error_after(earlier.error, earlier.is_exact, earlier.shape != Shape::Full);
        Self::new(entries, shape, error, self.bits)
    }

    /// The conjugate transpose, which is the inverse of a unitary matrix.
    pub fn adjoint(&self) -> Self {
        Self::new(
            [0, 2, 1, 3].map(|place| self.entries[place].conjugate()),
            self.shape,
            self.error,
            self.bits,
        )
    }

    /// A diagonal matrix whose entries are each 1, for `None`, or the one in a given row of this diagonal matrix.
    pub fn pick(&self, rows: [Option<usize>; 2]) -> Self {
        let [a, d] =
            rows.map(|row| row.map_or_else(|| W::small(1, self.bits), |row| self.entries[3 * row].clone()));
        let [b, c] = integers([0, 0], self.bits);
        Self::new([a, b, c, d], Shape::Diagonal, self.error, self.bits)
    }

    /// Removes rounding noise, and a pair of entries that are at most `delta`. The result may stand for another
    /// unitary, and comes with a bound on the distance between the two.
    pub fn tidy(self, delta: Magnitude) -> (Self, ErrorBound) {
        let Self { mut entries, mut shape, mut error, bits, .. } = self;
        error += entries.iter_mut().fold(Magnitude::ZERO, |moved, entry| moved.hypot(entry.snap()));
        let mut distance = ErrorBound::ZERO;
        for (sparse, places) in [(Shape::Diagonal, [1, 2]), (Shape::Antidiagonal, [0, 3])] {
            let dropped = entries[places[0]].magnitude().max(entries[places[1]].magnitude());
            if shape == Shape::Full && dropped <= delta {
                // The unitary has at most s in those places, so its other entries are within s² of modulus 1.
                let s = error + dropped;
                places.into_iter().for_each(|place| entries[place] = W::small(0, bits));
                (shape, error) = (sparse, error + s * s);
                distance = ErrorBound::new(error, dropped);
            }
        }
        let mut tidy = Self::new(entries, shape, error, bits);
        if tidy.is_exact {
            distance.rounding += std::mem::take(&mut tidy.error);
        }
        (tidy, distance)
    }
}
