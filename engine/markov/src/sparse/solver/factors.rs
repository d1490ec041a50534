//! The LU factors of the equations of one policy, complete or without fill-in.
//!
//! As in the algorithm of Grassmann, Taksar and Heyman, a pivot is the sum of the weights that still leave its state.
//! Nothing is subtracted, so stiff models lose no digits. Without fill-in, a weight that is dropped counts as leaving.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use spinney_core::{Lease, Result};

use super::arithmetic::{Arithmetic, greatest};
use super::equations::Equations;
use super::real::Real;
use crate::sparse::pattern::NONE;
use crate::sparse::{CHECK_INTERVAL, Pattern};

/// An order of elimination, and estimates of what complete factors cost in it.
pub(super) struct Order {
    /// The unknown at each position.
    unknowns: Vec<u32>,
    pub entries: f64,
    pub operations: f64,
}

impl Order {
    /// An order in which an unknown comes after those that it is most likely to move to, as far as cycles allow. Factors
    /// without fill-in then lose only the less likely paths.
    pub fn of_flow<T: Real>(equations: &Equations<T>, policy: &[u32]) -> Self {
        let pattern = &equations.pattern;
        let likely = |unknown: usize| {
            let entries = pattern.entries(policy[unknown] as usize);
            let least = greatest(&equations.weights[entries.clone()]).scaled(0.5);
            entries
                .filter(move |&entry| equations.weights[entry] >= least)
                .map(|entry| pattern.columns[entry] as usize)
        };
        let (mut unknowns, mut is_seen, mut path) =
            (Vec::with_capacity(policy.len()), vec![false; policy.len()], Vec::new());
        for root in 0..policy.len() {
            path.extend((!std::mem::replace(&mut is_seen[root], true)).then(|| (root, likely(root))));
            while let Some((unknown, targets)) = path.last_mut() {
                if let Some(target) = targets.find(|&target| !std::mem::replace(&mut is_seen[target], true)) {
                    path.push((target, likely(target)));
                } else {
                    unknowns.push(*unknown as u32);
                    path.pop();
                }
            }
        }
        Self { unknowns, entries: 0.0, operations: 0.0 }
    }

    /// The approximate minimum degree order, which keeps the fill-in small.
    pub fn sparse<T: Real>(pattern: &Pattern, policy: &[u32], arithmetic: &Arithmetic<T>) -> Result<Self> {
        let _memory = arithmetic.reserve(0, 12 * pattern.columns.len() + 32 * policy.len())?;
        let (mut starts, mut columns) = (vec![0], Vec::new());
        for (unknown, &row) in policy.iter().enumerate() {
            let mut targets: Vec<_> = pattern
                .targets(row as usize)
                .iter()
                .map(|&target| target as usize)
                .chain([unknown])
                .collect();
            targets.sort_unstable();
            targets.dedup();
            columns.extend(targets);
            starts.push(columns.len());
        }
        let (unknowns, _, info) = amd::order(policy.len(), &starts, &columns, &amd::Control::default())
            .expect("the pattern is valid");
        let unknowns = unknowns.into_iter().map(|unknown| unknown as u32).collect();
        Ok(Self { unknowns, entries: 2.0 * info.lnz as f64, operations: info.n_mult_subs_lu as f64 })
    }
}

/// The rows of a triangular factor, by position.
struct Triangle<T> {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<T>,
}

impl<T: Real> Triangle<T> {
    fn new() -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }

    #[inline]
    fn row(&self, position: usize) -> impl Iterator<Item = (usize, &T)> {
        let entries = self.starts[position]..self.starts[position + 1];
        self.columns[entries.clone()].iter().map(|&column| column as usize).zip(&self.values[entries])
    }

    #[inline]
    fn push(&mut self, column: usize, value: T) {
        self.columns.push(column as u32);
        self.values.push(value);
    }

    #[inline(always)]
    fn sum(&self, position: usize, start: T, x: &[T]) -> T {
        self.row(position).fold(start, |sum, (column, value)| sum.plus(&value.times(&x[column])))
    }
}

pub(super) struct Factors<T> {
    unknowns: Vec<u32>,
    lower: Triangle<T>,
    /// Its rows are divided by their pivots.
    upper: Triangle<T>,
    /// The reciprocal of each pivot.
    scales: Vec<T>,
    _memory: Lease,
}

impl<T: Real> Factors<T> {
    /// The unknown `pinned` is kept at 0.
    pub fn new(
        equations: &Equations<T>,
        policy: &[u32],
        pinned: Option<usize>,
        Order { unknowns, .. }: Order,
        is_complete: bool,
        arithmetic: &Arithmetic<T>,
    ) -> Result<Self> {
        let (count, pattern) = (policy.len(), &equations.pattern);
        let memory = arithmetic.reserve(3 * count, 8 * count)?;
        let mut positions: Vec<_> = (0..count).collect();
        unknowns.iter().enumerate().for_each(|(position, &unknown)| positions[unknown as usize] = position);
        let (mut lower, mut upper, mut scales) =
            (Triangle::new(), Triangle::<T>::new(), Vec::with_capacity(count));
        // For each finished row, the share of its pivot that leaves the component.
        let mut leaving: Vec<T> = Vec::with_capacity(count);
        // The current row has a weight for each position that is marked with its own.
        let (mut weights, mut marks) = (vec![T::zero(); count], vec![NONE; count]);
        let (mut earlier, mut later, mut paid) = (BinaryHeap::new(), Vec::new(), 0);
        for (position, unknown) in unknowns.iter().map(|&unknown| unknown as usize).enumerate() {
            let (row, mark) = (policy[unknown] as usize, position as u32);
            let mut exit = equations.exits[row].clone();
            let mut add =
                |column: usize, weight: T, may_fill: bool, weights: &mut [T], earlier: &mut BinaryHeap<_>| {
                    if marks[column] == mark {
                        weights[column] = weights[column].plus(&weight);
                    } else if column != position && !may_fill {
                        exit = exit.plus(&weight);
                    } else if column != position {
                        (marks[column], weights[column]) = (mark, weight);
                        if column < position { earlier.push(Reverse(column)) } else { later.push(column) }
                    }
                };
            for entry in pattern.entries(row).filter(|_| pinned != Some(unknown)) {
                add(
                    positions[pattern.columns[entry] as usize],
                    equations.weights[entry].clone(),
                    true,
                    &mut weights,
                    &mut earlier,
                );
            }
            let mut inherited = T::zero();
            while let Some(Reverse(pivot)) = earlier.pop() {
                let weight = weights[pivot].clone();
                upper.row(pivot).for_each(|(column, share)| {
                    add(column, weight.times(share), is_complete, &mut weights, &mut earlier)
                });
                inherited = inherited.plus(&weight.times(&leaving[pivot]));
                lower.push(pivot, weight);
            }
            let exit = exit.plus(&inherited);
            let scale = match pinned == Some(unknown) {
                true => T::zero(),
                false => arithmetic
                    .one
                    .over(&later.iter().fold(exit.clone(), |sum, &column| sum.plus(&weights[column]))),
            };
            later.drain(..).for_each(|column| upper.push(column, weights[column].times(&scale)));
            leaving.push(if pinned == Some(unknown) { arithmetic.one.clone() } else { exit.times(&scale) });
            scales.push(scale);
            [&mut lower, &mut upper].into_iter().for_each(|factor| factor.starts.push(factor.columns.len()));
            let entries = lower.columns.len() + upper.columns.len() - paid;
            if entries > CHECK_INTERVAL {
                arithmetic.resources.check()?;
                memory.grow(arithmetic.bytes(entries, entries))?;
                paid += entries;
            }
        }
        Ok(Self { unknowns, lower, upper, scales, _memory: memory })
    }

    /// Replaces a right-hand side by the solution. `ordered` is scratch space.
    pub fn solve(&self, x: &mut [T], ordered: &mut Vec<T>) {
        ordered.resize(self.scales.len(), T::zero());
        for (position, (scale, &unknown)) in self.scales.iter().zip(&self.unknowns).enumerate() {
            ordered[position] = self.lower.sum(position, x[unknown as usize].clone(), ordered).times(scale);
        }
        for (position, &unknown) in self.unknowns.iter().enumerate().rev() {
            ordered[position] = self.upper.sum(position, ordered[position].clone(), ordered);
            x[unknown as usize] = ordered[position].clone();
        }
    }
}
