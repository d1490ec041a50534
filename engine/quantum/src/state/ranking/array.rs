//! The largest amplitudes of an array, in one pass. Most entries are ruled out without a rug number.

use std::collections::BinaryHeap;

use rug::float::Round;
use rug::{Float, Integer};
use spinney_core::{Magnitude, Result};

use super::list::{List, Ranked, Request};
use crate::state::factor::Entries;

/// A state whose moduli all tie usually has few distinct entries. This many of them are remembered.
const REMEMBERED: usize = 16;

pub(super) fn rank(array: &dyn Entries, qubits: &[u32], request: &Request) -> Result<List> {
    // For each bit of a place in the array, how many of the qubits are lower than its own.
    let shifts: Vec<_> =
        qubits.iter().rev().map(|own| qubits.iter().filter(|other| *other < own).count()).collect();
    // A short number that sorts as the index of the basis state does.
    let order = |place: usize| {
        shifts.iter().enumerate().map(|(bit, shift)| (place >> bit & 1) << shift).sum::<usize>()
    };

    let mut list = request.list();
    let mut best = BinaryHeap::<(Ranked, usize)>::new();
    // No entry whose modulus is at most this can be among the best.
    let mut threshold = if request.count == 0 { Magnitude::INFINITY } else { Magnitude::ZERO };
    // Places whose entries are no larger than the last of the best, and whether they are smaller.
    let mut beaten = Vec::<(usize, bool)>::new();
    for place in 0..1usize << qubits.len() {
        if place.is_multiple_of(1 << 12) {
            request.resources.check()?;
        }
        if array.modulus(place) <= threshold {
            continue;
        }
        let known = beaten.iter().position(|&(other, _)| array.are_equal(other, place));
        if known.zip(best.peek()).is_some_and(|(known, last)| beaten[known].1 || order(place) > last.1) {
            continue;
        }
        let mut index = Integer::new();
        for (bit, &qubit) in qubits.iter().rev().enumerate() {
            index.set_bit(qubit, place >> bit & 1 == 1);
        }
        let entry =
            request.ranked(Float::with_val(request.working_bits(), array.entry(place).norm_ref()), index);
        if best.len() < request.count {
            list.admit()?;
            best.push((entry, order(place)));
        } else if let Some(mut last) = best.peek_mut() {
            if entry > last.0 {
                let verdict = (place, entry.rank > last.0.rank);
                match known {
                    Some(known) => beaten[known] = verdict,
                    None => beaten.extend((beaten.len() < REMEMBERED).then_some(verdict)),
                }
                continue;
            }
            *last = (entry, order(place));
        }
        if let Some((last, _)) = best.peek().filter(|_| best.len() == request.count) {
            // The step down leaves room for moduli that are smaller, but tie once their squares are rounded.
            let root = last.probability.as_float().sqrt_ref();
            let mut root = Float::with_val_round(53.min(request.tie_bits - 1), root, Round::Down).0;
            root.next_down();
            threshold = Magnitude::of_float(&root);
            beaten.retain(|&(other, _)| array.modulus(other) > threshold);
        }
    }
    list.entries = best.into_sorted_vec().into_iter().map(|(entry, _)| entry).collect();
    Ok(list)
}
