//! The fused kernel: a 2×2 matrix on one variable, applied without a matrix diagram.
//!
//! The variable that the matrix acts on is the *target*. Above it the recursion follows one diagram. At the
//! target it takes the two cofactors x and y, and from there on follows both, to yield a·x + b·y and c·x +
//! d·y at once. That makes no diagrams for the four products, and each entry is merged once, not three
//! times.
//!
//! A [`Program`] says what to do at each variable. Its actions are *singles*, which work on one diagram,
//! and *pairs*, which work on the two cofactors together.

use super::job::Step;
use super::outcome::Outcome;
use super::worker::Worker;
use crate::accuracy::{Norm, RunningError};
use crate::tables::{Id, Key, Node};

/// An action on one diagram. `next` and `pair` are indices into the lists of a [`Program`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Single {
    /// Leaves the diagram as it is.
    Keep,
    /// Multiplies by zero.
    Clear,
    /// Goes on with one of two singles, by the value of `variable`.
    Split { variable: u32, next: [u32; 2] },
    /// Multiplies by a matrix entry. The entries of all blocks are numbered in a row, four to a block.
    Scale(u32),
    /// Hands the cofactors at the target to a pair.
    Mix { variable: u32, pair: u32 },
}

/// An action on the two cofactors at the target.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Pair {
    /// Applies a diagonal block, or an antidiagonal one if `is_crossed`. Each result then depends on one
    /// cofactor only, so each row is a single.
    Apart { rows: [u32; 2], is_crossed: bool },
    /// Goes on with one of two pairs, by the value of `variable`.
    Split { variable: u32, next: [u32; 2] },
    /// Multiplies by the 2×2 block with this index.
    Combine(u32),
}

/// A local matrix as a small decision diagram of actions. Each action has a cache tag of its own.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub singles: Vec<Single>,
    pub pairs: Vec<Pair>,
    pub start: u32,
}

impl Program {
    /// The index of the only [`Single::Keep`].
    pub const KEEP: u32 = 0;

    pub fn tag_count(&self) -> u32 {
        (self.singles.len() + self.pairs.len()) as u32
    }
}

/// Two results, and their error as if they were the halves of one node.
type Outcomes = ([Id; 2], RunningError);
/// Multiplies a leaf by the matrix entry with the given index.
type Scale<'a> = &'a (dyn Fn(&mut Worker, u32, Id) -> Step<Outcome> + Sync);
/// Multiplies two leaves by the 2×2 block with the given index.
type Combine<'a> = &'a (dyn Fn(&mut Worker, u32, Id, Id) -> Step<(Outcome, Outcome)> + Sync);

/// A program, together with the arithmetic on leaves that it needs.
pub(crate) struct Kernel<'a> {
    pub program: &'a Program,
    pub norm: Norm,
    pub scale: Scale<'a>,
    pub combine: Combine<'a>,
}

impl Kernel<'_> {
    /// Applies the single with the index `place` to the diagram `x`.
    #[inline]
    pub fn single(&self, worker: &mut Worker, place: u32, x: Id) -> Step<Outcome> {
        // Terminal cases.
        if place == Program::KEEP || x == Id::ZERO {
            return Ok(Outcome::exact(x));
        }
        match self.program.singles[place as usize] {
            Single::Clear => Ok(Outcome::exact(Id::ZERO)),
            Single::Scale(entry) if x.is_leaf() => (self.scale)(worker, entry, x),
            _ => self.recurse_single(worker, place, x),
        }
    }

    fn recurse_single(&self, worker: &mut Worker, place: u32, x: Id) -> Step<Outcome> {
        let (action, top) = (self.program.singles[place as usize], worker.top(x));
        // Just above the leaves, computing is cheaper than the cache.
        let is_flat = matches!(action, Single::Scale(_)) && top.low.is_leaf() && top.high.is_leaf();
        let key = (!is_flat).then(|| Key::new(worker.fresh_tag() + place, x, Id::ZERO, 0));
        if let Some(known) = key.and_then(|key| worker.cache_get(key)) {
            return Ok(known);
        }

        let result = match action {
            Single::Mix { variable, pair } if variable <= top.variable => {
                let (low, high) = top.cofactors(x, variable);
                let ([low, high], error) = self.pair(worker, pair, low, high)?;
                Outcome { id: worker.make_node(variable, low, high)?, error }
            }
            _ => {
                let (variable, next) = match action {
                    Single::Split { variable, next } if variable <= top.variable => (variable, next),
                    _ => (top.variable, [place; 2]),
                };
                let (low, high) = top.cofactors(x, variable);
                let halves = self.singles(worker, next, [low, high])?;
                worker.join_halves(variable, halves, self.norm)?
            }
        };
        Ok(key.map_or(result, |key| worker.cache_put(key, result)))
    }

    #[inline(always)]
    fn singles(&self, worker: &mut Worker, places: [u32; 2], operands: [Id; 2]) -> Step<(Outcome, Outcome)> {
        let is_large = |side: usize| places[side] != Program::KEEP && !operands[side].is_leaf();
        worker.both(is_large(0) && is_large(1), |worker, high| {
            self.single(worker, places[usize::from(high)], operands[usize::from(high)])
        })
    }

    /// Applies the pair with the index `place` to the cofactors `x` and `y`.
    #[inline]
    fn pair(&self, worker: &mut Worker, place: u32, x: Id, y: Id) -> Step<Outcomes> {
        // Terminal cases.
        let (first, second) = match self.program.pairs[place as usize] {
            _ if x == Id::ZERO && y == Id::ZERO => return Ok(([x, y], RunningError::EXACT)),
            Pair::Apart { rows, is_crossed } => {
                let operands = if is_crossed { [y, x] } else { [x, y] };
                if rows == [Program::KEEP; 2] {
                    return Ok((operands, RunningError::EXACT));
                }
                self.singles(worker, rows, operands)?
            }
            Pair::Combine(matrix) if x.is_leaf() && y.is_leaf() => (self.combine)(worker, matrix, x, y)?,
            _ => return self.recurse_pair(worker, place, x, y),
        };
        Ok(([first.id, second.id], RunningError::of_halves(first.error, second.error, self.norm)))
    }

    fn recurse_pair(&self, worker: &mut Worker, place: u32, x: Id, y: Id) -> Step<Outcomes> {
        let (top_x, top_y) = (worker.top(x), worker.top(y));
        let top = top_x.variable.min(top_y.variable);
        let (variable, next) = match self.program.pairs[place as usize] {
            Pair::Split { variable, next } if variable <= top => (variable, next),
            _ => (top, [place; 2]),
        };
        debug_assert_ne!(variable, Node::BOTTOM);
        let ((x0, x1), (y0, y1)) = (top_x.cofactors(x, variable), top_y.cofactors(y, variable));
        let (is_low_flat, is_high_flat) = (x0.is_leaf() && y0.is_leaf(), x1.is_leaf() && y1.is_leaf());

        let is_flat =
            is_low_flat && is_high_flat && matches!(self.program.pairs[place as usize], Pair::Combine(_));
        let tag = worker.fresh_tag() + self.program.singles.len() as u32 + place;
        let key = (!is_flat).then(|| Key::new(tag, x, y, 0));
        if let Some(known) = key.and_then(|key| worker.cache_get_pair(key)) {
            return Ok(known);
        }

        let ((low, low_error), (high, high_error)) =
            worker.both(!is_low_flat && !is_high_flat, |worker, high| {
                if high { self.pair(worker, next[1], x1, y1) } else { self.pair(worker, next[0], x0, y0) }
            })?;
        let results =
            [worker.make_node(variable, low[0], high[0])?, worker.make_node(variable, low[1], high[1])?];
        // A mean over all entries does not depend on the order in which the levels are combined.
        let error = RunningError::of_halves(low_error, high_error, self.norm);
        if let Some(key) = key {
            worker.cache_put_pair(key, (results, error));
        }
        Ok((results, error))
    }
}
