//! The paper's Algorithm 2, Multiply: a matrix times a vector.
//!
//! Level i is the vector's variable i, and the matrix's row variable 2i and column variable 2i + 1. The
//! recursion visits every level, even one that both operands skip. There it adds a product to itself, which
//! doubles it, as the sum over that column bit requires.
//!
//! With "or" for the sum and "and" for the product, the same recursion finds successors and predecessors.

use super::apply::Pointwise;
use super::job::Step;
use super::outcome::Outcome;
use super::tag::Kind;
use super::worker::{OnLeaves, Worker};
use crate::tables::{Id, Key};

pub(crate) struct Multiply<'a> {
    tag: u32,
    is_transposed: bool,
    /// The sum. Its norm is also the one in which the whole product's error is measured.
    plus: Pointwise<'a>,
    times: OnLeaves<'a>,
    /// Entry i is the identity matrix on the levels from i down. The last entry is the leaf 1.
    identities: Vec<Id>,
}

impl<'a> Multiply<'a> {
    pub fn new(
        worker: &mut Worker,
        kind: Kind,
        levels: u32,
        plus: Pointwise<'a>,
        times: OnLeaves<'a>,
    ) -> Step<Self> {
        let mut identities = vec![Id::ONE; levels as usize + 1];
        for level in (0..levels).rev() {
            let below = identities[level as usize + 1];
            identities[level as usize] = make_blocks(worker, level, [below, Id::ZERO, Id::ZERO, below])?;
        }
        let is_transposed = matches!(kind, Kind::MultiplyTransposed | Kind::Successors);
        Ok(Self { tag: kind.tag(plus.norm, levels), is_transposed, plus, times, identities })
    }

    #[inline]
    pub fn multiply(&self, worker: &mut Worker, matrix: Id, vector: Id, level: u32) -> Step<Outcome> {
        // Terminal cases.
        if matrix == Id::ZERO || vector == Id::ZERO {
            return Ok(Outcome::exact(Id::ZERO));
        }
        if matrix == self.identities[level as usize] {
            return Ok(Outcome::exact(vector));
        }
        if level as usize + 1 == self.identities.len() {
            return (self.times)(worker, matrix, vector);
        }
        self.recurse(worker, matrix, vector, level)
    }

    fn recurse(&self, worker: &mut Worker, matrix: Id, vector: Id, level: u32) -> Step<Outcome> {
        let key = Key::new(self.tag, matrix, vector, level);
        if let Some(known) = worker.cache_get(key) {
            return Ok(known);
        }

        // R_r = M_r0 · V_0 + M_r1 · V_1, for each row half r.
        let (upper, lower) = worker.cofactors(matrix, 2 * level);
        let [(m00, m01), (m10, m11)] = [upper, lower].map(|row| worker.cofactors(row, 2 * level + 1));
        let rows = if self.is_transposed { [(m00, m10), (m01, m11)] } else { [(m00, m01), (m10, m11)] };
        let (v0, v1) = worker.cofactors(vector, level);
        let has_work = |m: Id, v: Id| m != Id::ZERO && v != Id::ZERO;
        if worker.should_prefetch {
            let products = rows.into_iter().flat_map(|(m0, m1)| [(m0, v0), (m1, v1)]);
            for (m, v) in products.filter(|&(m, v)| has_work(m, v)) {
                worker.prefetch(Key::new(self.tag, m, v, level + 1), [m, v]);
            }
        }
        let are_both_large =
            rows[0] != rows[1] && rows.iter().all(|&(m0, m1)| has_work(m0, v0) || has_work(m1, v1));
        let halves = worker.both(are_both_large, |worker, row| {
            let (m0, m1) = rows[usize::from(row)];
            match (has_work(m0, v0), has_work(m1, v1)) {
                (true, true) => self.sum_of_products(worker, [(m0, v0), (m1, v1)], level + 1),
                (true, false) => self.multiply(worker, m0, v0, level + 1),
                (false, _) => self.multiply(worker, m1, v1, level + 1),
            }
        })?;

        let result = worker.join_halves(level, halves, self.plus.norm)?;
        Ok(worker.cache_put(key, result))
    }

    /// The errors of the two products pass through the exact sum unchanged, so all three add.
    fn sum_of_products(&self, worker: &mut Worker, terms: [(Id, Id); 2], level: u32) -> Step<Outcome> {
        let are_both_large = terms[0] != terms[1] && terms.iter().all(|(_, vector)| !vector.is_leaf());
        let (left, right) = worker.both(are_both_large, |worker, column| {
            let (matrix, vector) = terms[usize::from(column)];
            self.multiply(worker, matrix, vector, level)
        })?;
        Ok(self.plus.apply(worker, left.id, right.id)?.after(left.error + right.error))
    }
}

/// The matrix with these four blocks, row by row, at `level`.
pub(crate) fn make_blocks(worker: &mut Worker, level: u32, [a, b, c, d]: [Id; 4]) -> Step<Id> {
    let upper = worker.make_node(2 * level + 1, a, b)?;
    let lower = worker.make_node(2 * level + 1, c, d)?;
    worker.make_node(2 * level, upper, lower)
}
