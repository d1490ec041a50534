//! The largest amplitudes. Each factor is ranked by itself, and the rankings are then multiplied together.

mod list;
mod paths;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use list::{List, Ranked, Request};
use rug::{Float, Integer};
use spinney_core::{Magnitude, Resources, Result};

use super::factor::{Entries, Factor, View};
use crate::numbers::Leaf;

/// The indices of the `count` largest amplitudes that are not zero. Bit i of an index is qubit i.
pub(super) fn largest<V: Leaf>(
    factors: &[Factor<V>],
    count: usize,
    precision: u32,
    resources: &Resources,
) -> Result<Vec<Integer>> {
    let width = factors.iter().map(|factor| factor.qubits.len()).sum();
    let request = Request::new(count, width, precision, resources);
    let mut ranking = None;
    for factor in factors {
        let own = match factor.probabilities(request.working_bits())? {
            View::Graph(graph) => paths::rank(&graph, &factor.qubits, &request)?,
            View::Array(array) => rank_array(array, &factor.qubits, &request)?,
        };
        ranking = Some(match ranking {
            Some(earlier) => multiply(&earlier, &own, &request)?,
            None => own,
        });
    }
    Ok(ranking.into_iter().flat_map(|list| list.entries).map(|entry| entry.index).collect())
}

fn rank_array(array: &dyn Entries, qubits: &[u32], request: &Request) -> Result<List> {
    let mut list = request.list();
    let mut best = BinaryHeap::<Ranked>::new();
    // No entry whose modulus is at most this can be among the best.
    let mut threshold = Magnitude::ZERO;
    // Equal entries often come in runs, and then share the rug number.
    let mut last: Option<(usize, Ranked)> = None;
    for place in 0..1usize << qubits.len() {
        if place.is_multiple_of(1 << 12) {
            request.resources.check()?;
        }
        if array.modulus(place) <= threshold {
            continue;
        }
        if !last.as_ref().is_some_and(|(earlier, _)| array.are_equal(*earlier, place)) {
            let probability = Float::with_val(request.working_bits(), array.entry(place).norm_ref());
            last = Some((place, request.ranked(probability, Integer::new())));
        }
        let Some((_, entry)) = &mut last else { continue };
        for (bit, &qubit) in qubits.iter().rev().enumerate() {
            entry.index.set_bit(qubit, place >> bit & 1 == 1);
        }
        if best.len() < request.count {
            list.admit()?;
            best.push(entry.clone());
        } else if let Some(mut worst) = best.peek_mut().filter(|worst| *entry < **worst) {
            worst.clone_from(entry);
        } else {
            continue;
        }
        if let Some(worst) = best.peek().filter(|_| best.len() == request.count) {
            // Ties are decided at twice the precision, which can be far coarser than a double.
            let margin = 1.0 - 0.5f64.powi(request.tie_bits.min(50) as i32 - 2);
            threshold = Magnitude::of_float(worst.probability.as_float()).sqrt() * Magnitude::new(margin);
        }
    }
    list.entries = best.into_sorted_vec();
    Ok(list)
}

/// The ranking of the tensor product of two factors. The pairs of their entries form a table that is sorted
/// along its rows and columns, so the next pair always neighbours one that has been taken.
fn multiply(rows: &List, columns: &List, request: &Request) -> Result<List> {
    let pair = |row: usize, column: usize| {
        let (a, b) = (rows.entries.get(row)?, columns.entries.get(column)?);
        let probability = a.probability.as_float().clone() * b.probability.as_float();
        Some(Reverse((request.ranked(probability, Integer::from(&a.index | &b.index)), row, column)))
    };
    let mut list = request.list();
    let mut frontier = BinaryHeap::from_iter(pair(0, 0));
    while list.entries.len() < request.count
        && let Some(Reverse((entry, row, column))) = frontier.pop()
    {
        list.admit()?;
        list.entries.push(entry);
        frontier.extend(pair(row, column + 1));
        frontier.extend((column == 0).then(|| pair(row + 1, 0)).flatten());
    }
    Ok(list)
}
