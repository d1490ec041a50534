//! The largest amplitudes. Each factor is ranked by itself, and the rankings are then multiplied together.

mod array;
mod list;
mod paths;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use list::{List, Request};
use rug::Integer;
use spinney_core::{Resources, Result};

use super::factor::{Factor, View};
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
            View::Array(array) => array::rank(array, &factor.qubits, &request)?,
        };
        ranking = Some(match ranking {
            Some(earlier) => multiply(&earlier, &own, &request)?,
            None => own,
        });
    }
    Ok(ranking.into_iter().flat_map(|list| list.entries).map(|entry| entry.index).collect())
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
