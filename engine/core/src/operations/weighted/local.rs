//! A local matrix times a weighted vector. It runs the same program as the kernel for MTBDDs does.
//!
//! To scale a subvector costs one product here, so the recursion ends at the last variable that the matrix
//! names, unless it has to add.

use super::context::Context;
use super::edge::Edge;
use crate::operations::job::Step;
use crate::operations::local::{Pair, Program, Single};
use crate::operations::worker::Worker;
use crate::tables::Id;
use crate::values::arithmetic::{self, SizeOf};
use crate::values::{Size, Value};

pub(crate) struct Kernel<'a, V: Value> {
    context: &'a Context<'a, V>,
    program: &'a Program,
    entries: &'a [V],
    /// No entry of the matrix has a larger modulus, the identity where a control is off included.
    gain: SizeOf<V>,
}

impl<'a, V: Value> Kernel<'a, V> {
    pub fn new(context: &'a Context<V>, program: &'a Program, entries: &'a [V]) -> Self {
        let larger = |most, size| if size > most { size } else { most };
        Self {
            context,
            program,
            entries,
            gain: entries.iter().map(arithmetic::size).fold(Size::of(1.0), larger),
        }
    }

    /// Each single has a cache tag, and each pair one for each row and each choice of the pivot.
    pub fn tag_count(program: &Program) -> u32 {
        (program.singles.len() + 4 * program.pairs.len()) as u32
    }

    /// The action at `place` times the vector of `x`.
    pub fn single(&self, worker: &mut Worker, mut place: u32, x: Id) -> Step<Edge<V>> {
        let (context, top) = (self.context, self.context.top(x));
        let action = loop {
            // Terminal cases.
            match self.program.singles[place as usize] {
                _ if x == Id::ZERO => return Ok(context.unit(x)),
                Single::Keep => return Ok(context.unit(x)),
                Single::Clear => return Ok(context.unit(Id::ZERO)),
                Single::Scale(entry) => return Ok(Edge::exact(x, self.entries[entry as usize].clone())),
                // The vector skips this variable, so it is 0.
                Single::Split { variable, next } if variable < top => place = next[0],
                action => break action,
            }
        };

        let key = (worker.fresh_tag() + place, [x, Id::ZERO]);
        context.cached(worker, key, (&context.unit(Id::ZERO).weight, self.gain), |worker| {
            let (variable, halves) = match action {
                Single::Mix { variable, pair } if variable <= top => {
                    let [low, high] = context.cofactors(x, variable);
                    let is_large = !low.node.is_leaf() && !high.node.is_leaf() && low.node != high.node;
                    let row =
                        |worker: &mut Worker, row| self.row(worker, pair, row, low.clone(), high.clone());
                    (variable, worker.both(is_large, row)?)
                }
                _ => {
                    let next = match action {
                        Single::Split { variable, next } if variable == top => next,
                        _ => [place; 2],
                    };
                    let edges = context.cofactors(x, top);
                    let is_large = |side: usize| next[side] != Program::KEEP && !edges[side].node.is_leaf();
                    let are_alike = (next[0], edges[0].node) == (next[1], edges[1].node);
                    let half = |worker: &mut Worker, high| {
                        let edge = &edges[usize::from(high)];
                        Ok(self.single(worker, next[usize::from(high)], edge.node)?.times(&edge.weight))
                    };
                    (top, worker.both(is_large(0) && is_large(1) && !are_alike, half)?)
                }
            };
            context.join(worker, variable, halves)
        })
    }

    /// One row of the pair action at `place` times the two halves `x` and `y` at the target.
    fn row(&self, worker: &mut Worker, place: u32, row: bool, x: Edge<V>, y: Edge<V>) -> Step<Edge<V>> {
        let context = self.context;
        match self.program.pairs[place as usize] {
            // Terminal cases.
            _ if x.is_zero() && y.is_zero() => {
                Ok(context.unit(Id::ZERO).after((x.error + y.error) * self.gain))
            }
            Pair::Apart { rows, is_crossed } => {
                let operand = if row == is_crossed { x } else { y };
                let result = self.single(worker, rows[usize::from(row)], operand.node)?;
                Ok(result.times(&operand.weight).after(operand.error * self.gain))
            }
            Pair::Combine(block) => {
                let entries = &self.entries[4 * block as usize + 2 * usize::from(row)..];
                context.plus(worker, x.times(&entries[0]), y.times(&entries[1]))
            }
            Pair::Split { variable, next } => {
                let top = context.top(x.node).min(context.top(y.node));
                if variable < top {
                    return worker.descend(|worker| self.row(worker, next[0], row, x, y));
                }
                let next = if variable == top { next } else { [place; 2] };
                let tag =
                    worker.fresh_tag() + self.program.singles.len() as u32 + 4 * place + 2 * u32::from(row);
                context.linear(worker, ([tag, tag + 1], self.gain), [x, y], top, |worker, high, x, y| {
                    self.row(worker, next[usize::from(high)], row, x, y)
                })
            }
        }
    }
}
