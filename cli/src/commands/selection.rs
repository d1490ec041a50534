//! Which amplitudes of a state `simulate` and `inspect` print.

use std::collections::HashSet;

use spinney::quantum::{Amplitude, State};

use crate::failure::Result;

/// The amplitudes shown when nothing is asked for.
pub const DEFAULT_TOP: usize = 8;

/// The amplitudes of `wanted` and then the `top` largest, each once.
pub fn select(state: &State, wanted: &[String], top: usize) -> Result<Vec<(String, Amplitude)>> {
    let mut selection = Vec::new();
    let mut chosen = HashSet::new();
    for bits in wanted.iter().filter(|bits| chosen.insert(*bits)) {
        selection.push((bits.clone(), state.amplitude(bits)?));
    }
    if top > 0 {
        selection.extend(state.largest(top)?.into_iter().filter(|(bits, _)| !chosen.contains(bits)));
    }
    Ok(selection)
}

pub fn parse_bits(text: &str) -> std::result::Result<String, &'static str> {
    let is_binary = !text.is_empty() && text.bytes().all(|digit| matches!(digit, b'0' | b'1'));
    is_binary.then(|| text.to_owned()).ok_or("give one 0 or 1 for each qubit")
}
