//! One operation on an array, and the bound on its rounding.

use std::slice;

use num_complex::Complex64;
use spinney_core::Magnitude;

use super::entry::{Entry, Real, equals};
use super::rounding::{dot_error, longest, underflow};

/// A step counts as unitary if each entry of M*·M is within this of the identity's, for each block M.
const UNITARY_TOLERANCE: f64 = 1.0 / (1 << 15) as f64;

/// A table of 2×2 blocks on one bit of the index. It acts where all controls have their given values.
#[derive(Clone, Debug)]
pub(crate) struct Step<V> {
    pub target: u32,
    pub controls: Vec<(u32, bool)>,
    /// These bits, in any order, spell the index of the block. The first is its highest bit.
    pub selectors: Vec<u32>,
    /// Each block is given row by row.
    pub blocks: Vec<[V; 4]>,
}

impl<V: Entry> Step<V> {
    /// Bounds the Euclidean distance of the computed result from M·x, if ‖x‖ is at most `length` and no entry
    /// overflows.
    pub fn error(&self, precision: u32, length: Magnitude) -> Magnitude {
        let inexact = self.blocks.iter().filter(|block| !is_exact(block));
        let mut full = inexact.clone().filter(|block| !is_sparse(block)).map(|block| &block[..]).peekable();
        let mut sparse = inexact.filter(|block| is_sparse(block)).flatten().map(slice::from_ref).peekable();
        let full = full.peek().is_some().then(|| dot_error::<V>(2, precision) * longest(full));
        let sparse = sparse.peek().is_some().then(|| dot_error::<V>(1, precision) * longest(sparse));
        full.max(sparse).map_or(Magnitude::ZERO, |rounding| rounding * length + underflow::<V>())
    }

    pub(super) fn is_diagonal(&self) -> bool {
        self.blocks.iter().all(|[_, b, c, _]| equals(b, 0) && equals(c, 0))
    }

    /// Whether the step all but keeps the length of every vector.
    pub(super) fn is_unitary(&self) -> bool {
        let approximate = |entry: &V| {
            let [re, im] = entry.split();
            Complex64::new(re.approximate(), im.approximate())
        };
        self.blocks.iter().all(|block| {
            let [a, b, c, d] = block.each_ref().map(approximate);
            let overlap = (a.conj() * b + c.conj() * d).l1_norm();
            let defects = [a.norm_sqr() + c.norm_sqr() - 1.0, b.norm_sqr() + d.norm_sqr() - 1.0, overlap];
            defects.iter().all(|defect| defect.abs() <= UNITARY_TOLERANCE)
        })
    }
}

/// Whether a block is diagonal or antidiagonal.
fn is_sparse<V: Entry>([a, b, c, d]: &[V; 4]) -> bool {
    (equals(b, 0) && equals(c, 0)) || (equals(a, 0) && equals(d, 0))
}

/// Whether each row of a block has one entry 0, and the other 0, ±1 or ±i.
fn is_exact<V: Entry>(block: &[V; 4]) -> bool {
    block.chunks(2).all(|row| {
        let mut parts = row.iter().flat_map(V::split).filter(|part| !part.equals(0));
        parts.next().is_none_or(|part| part.equals(1) || part.equals(-1)) && parts.next().is_none()
    })
}
