//! Multiplies neighbouring gates together, so that one pass over the state applies them all.
//!
//! Gates with one target, and diagonal gates on any wires, combine into a 2×2 block on that target for
//! each value of the other wires. Known qubits are resolved on the way, and never reach the state.

use smallvec::SmallVec;
use spinney_core::{Magnitude, Resources, Result};

use super::matrix::{Matrix, Shape};
use super::operation::Operation;
use super::register::Register;
use crate::numbers::{Leaf, Wide, integers};

/// Bounds the memory of a group.
const MAX_TERMS: usize = 1 << 12;

/// Variables, and the values that they must have.
type Conditions = SmallVec<[(u32, bool); 4]>;

struct Term<'a, W> {
    conditions: Conditions,
    matrix: &'a Matrix<W>,
    /// With a row, the term multiplies by that entry of the diagonal. Without, it applies the matrix.
    row: Option<usize>,
}

/// The variables that a group of gates touches.
#[derive(Clone, Default)]
struct Footprint {
    target: Option<u32>,
    /// The conditions that all terms share. `None` before the first term.
    controls: Option<Conditions>,
    /// The variables of all conditions.
    tested: SmallVec<[u32; 12]>,
}

impl Footprint {
    fn include(&mut self, conditions: &Conditions) {
        self.controls.get_or_insert_with(|| conditions.clone()).retain(|shared| conditions.contains(shared));
        for (variable, _) in conditions {
            if !self.tested.contains(variable) {
                self.tested.push(*variable);
            }
        }
    }

    fn controls(&self) -> impl Iterator<Item = (u32, bool)> {
        self.controls.iter().flatten().copied().filter(|&(variable, _)| Some(variable) != self.target)
    }

    fn selectors(&self) -> impl Iterator<Item = u32> {
        let is_control = |variable| self.controls().any(|(control, _)| control == variable);
        self.tested
            .iter()
            .copied()
            .filter(move |&variable| Some(variable) != self.target && !is_control(variable))
    }
}

/// Gates that wait to be applied as one operation.
pub(super) struct Group<'a, W> {
    terms: Vec<Term<'a, W>>,
    footprint: Footprint,
    /// Bounds the distance between the product of the terms, as it will be computed, and the exact one.
    error: Magnitude,
}

impl<'a, W: Wide> Group<'a, W> {
    pub fn new() -> Self {
        Self { terms: Vec::new(), footprint: Footprint::default(), error: Magnitude::ZERO }
    }

    /// Takes a gate, unless the group would then need more than `max_selectors`. An empty group takes any.
    pub fn take<V: Leaf<Wide = W>>(
        &mut self,
        register: &mut Register<V>,
        (matrix, target): (&'a Matrix<W>, u32),
        controls: impl Iterator<Item = (u32, bool)>,
        max_selectors: usize,
    ) -> bool {
        // What the register knows of the group's own target is out of date.
        let known = |variable| register.known(variable).filter(|_| Some(variable) != self.footprint.target);
        let mut conditions = Conditions::new();
        for (variable, value) in controls {
            match known(variable) {
                Some(actual) if actual != value => return true,
                Some(_) => {}
                None => conditions.push((variable, value)),
            }
        }

        let mut terms = SmallVec::<[Term<W>; 2]>::new();
        let mut footprint = self.footprint.clone();
        match (matrix.shape, known(target)) {
            (Shape::Diagonal | Shape::Antidiagonal, Some(column)) if conditions.is_empty() => {
                let row = column != (matrix.shape == Shape::Antidiagonal);
                register.bound.charge_rounding(matrix.error);
                register.multiply_phase(
                    &matrix.entries[2 * usize::from(row) + usize::from(column)],
                    matrix.is_exact,
                );
                register.set_known(target, row);
                return true;
            }
            (Shape::Diagonal, value) => {
                for row in (0..2).filter(|&row| !matrix.entries[3 * row].is(1)) {
                    let mut conditions = conditions.clone();
                    match value {
                        Some(value) if usize::from(value) != row => continue,
                        Some(_) => {}
                        None => conditions.push((target, row == 1)),
                    }
                    terms.push(Term { conditions, matrix, row: Some(row) });
                }
            }
            _ if *footprint.target.get_or_insert(target) != target => return false,
            _ => terms.push(Term { conditions, matrix, row: None }),
        }
        terms.iter().for_each(|term| footprint.include(&term.conditions));
        let is_first = self.terms.is_empty();
        if !is_first && (self.terms.len() >= MAX_TERMS || footprint.selectors().count() > max_selectors) {
            return false;
        }

        self.error = matrix.error_after(self.error, is_first, false);
        self.terms.extend(terms);
        self.footprint = footprint;
        true
    }

    /// Applies the gates, and leaves the group empty.
    pub fn apply<V: Leaf<Wide = W>>(
        &mut self,
        register: &mut Register<V>,
        resources: &Resources,
    ) -> Result<()> {
        let Self { terms, mut footprint, mut error } = std::mem::replace(self, Self::new());
        // Any variable will do as the target of a diagonal matrix.
        footprint.target =
            footprint.target.or_else(|| footprint.selectors().max()).or(footprint.tested.first().copied());
        let Some(target) = footprint.target else {
            register.bound.charge_rounding(error);
            return Ok(());
        };
        let mut selectors: Vec<_> = footprint.selectors().collect();
        selectors.sort_unstable();

        let identity = integers::<W, 4>([1, 0, 0, 1], register.wide_bits());
        let mut blocks = vec![identity; 1 << selectors.len()];
        for term in &terms {
            if blocks.len() > 16 || register.wide_bits() > f64::MANTISSA_DIGITS {
                resources.check()?;
            }
            term.multiply(&mut blocks, target, &selectors);
        }
        if terms.len() > 1 {
            // Entries that are exactly 0 or 1 save the kernel work.
            let snap = |block: &mut [W; 4]| {
                block.iter_mut().fold(Magnitude::ZERO, |moved, entry| moved.hypot(entry.snap()))
            };
            error += blocks.iter_mut().map(snap).max().unwrap_or_default();
        }
        register
            .apply(Operation { target, controls: footprint.controls().collect(), selectors, blocks }, error)
    }
}

impl<W: Wide> Term<'_, W> {
    /// Multiplies the blocks that meet the conditions by this term, from the left.
    fn multiply(&self, blocks: &mut [[W; 4]], target: u32, selectors: &[u32]) {
        let (mut mask, mut wanted, mut rows) = (0, 0, 0..4);
        for &(variable, value) in &self.conditions {
            if variable == target {
                rows = if value { 2..4 } else { 0..2 };
            } else if let Some(bit) = selectors.iter().rev().position(|&selector| selector == variable) {
                mask |= 1 << bit;
                wanted |= usize::from(value) << bit;
            }
        }
        let [a, b, c, d] = &self.matrix.entries;
        let scale = |entries: &mut [W], factor: &W| {
            if !factor.is(1) {
                entries.iter_mut().for_each(|entry| *entry = entry.times(factor));
            }
        };
        for (_, block) in blocks.iter_mut().enumerate().filter(|(index, _)| index & mask == wanted) {
            if let Some(row) = self.row {
                scale(&mut block[rows.clone()], &self.matrix.entries[3 * row]);
            } else if self.matrix.shape == Shape::Antidiagonal {
                block.rotate_left(2);
                scale(&mut block[..2], b);
                scale(&mut block[2..], c);
            } else {
                let entry = |left: &W, right: &W, column: usize| {
                    left.times(&block[column]).plus(&right.times(&block[2 + column]))
                };
                *block = [entry(a, b, 0), entry(a, b, 1), entry(c, d, 0), entry(c, d, 1)];
            }
        }
    }
}
