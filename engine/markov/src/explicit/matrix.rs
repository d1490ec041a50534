//! From a list of transitions to a stochastic matrix.

use rug::{Float, Rational};
use rustc_hash::FxHashSet;
use spinney_core::source::Source;
use spinney_core::{Manager, Resources, Result};

use super::lines::fault;
use super::transitions::{CHECK_INTERVAL, Transition, Transitions};
use super::value::{Values, is_zero};
use crate::chain::Exact;

/// A row may miss 1 by one part in this many, as in PRISM.
const TOLERANCE: u32 = 100_000;
/// The limit on the denominator of a row's sum, which grows with every term if the fractions are unrelated.
const MAX_SUM_BITS: u32 = 1 << 16;
/// Entries are parsed and added to the matrix in batches of this many, because a rational takes several times
/// the memory of its text.
const BATCH: usize = 1 << 16;

/// The states that can be reached from the initial ones.
pub(super) struct Reachable {
    pub states: FxHashSet<u32>,
    /// The reachable states with no transition, sorted.
    pub deadlocks: Vec<u32>,
}

impl Reachable {
    /// Searches the list of transitions, which visits each once. A symbolic search would traverse the matrix
    /// once for each distance from the initial states.
    pub fn search(transitions: &Transitions, initial: &[u32], resources: &Resources) -> Result<Self> {
        let mut this = Self { states: initial.iter().copied().collect(), deadlocks: Vec::new() };
        let mut pending: Vec<_> = this.states.iter().copied().collect();
        for visits in 0.. {
            let Some(state) = pending.pop() else { break };
            if visits % CHECK_INTERVAL == 0 {
                resources.check()?;
            }
            let mut row = transitions.row(state).peekable();
            if row.peek().is_none() {
                this.deadlocks.push(state);
            }
            let targets = row.filter(|entry| !is_zero(entry.value)).map(|entry| entry.to);
            pending.extend(targets.filter(|&target| this.states.insert(target)));
        }
        this.deadlocks.sort_unstable();
        Ok(this)
    }
}

/// The matrix of the reachable states, and which of them had their row scaled. Every row is checked.
pub(super) fn build(
    transitions: &Transitions,
    reach: &Reachable,
    manager: &Manager<Rational>,
    variables: u32,
) -> Result<(Exact, Vec<u32>)> {
    let loops = reach.deadlocks.iter().map(|&state| (state.into(), state.into(), Rational::from(1)));
    let mut matrix = manager.sparse_matrix(variables, &loops.collect::<Vec<_>>())?.diagram;
    let (mut values, mut batch, mut scaled) = (Values::default(), Vec::new(), Vec::new());
    let mut rows = transitions.list.chunk_by(|a, b| a.from == b.from).peekable();
    while let Some(row) = rows.next() {
        manager.resources().check()?;
        let (state, start) = (row[0].from, batch.len());
        let sum = append(transitions.source, row, &mut values, &mut batch)?;
        if !reach.states.contains(&state) {
            batch.truncate(start);
        } else if sum != 1 {
            batch[start..].iter_mut().for_each(|(_, _, value)| *value /= &sum);
            scaled.push(state);
        }
        if batch.len() >= BATCH || rows.peek().is_none() {
            matrix = matrix.plus(&manager.sparse_matrix(variables, &batch)?.diagram)?.diagram;
            batch.clear();
        }
    }
    Ok((matrix, scaled))
}

/// Appends a row's entries, and returns their sum, which is near 1.
fn append<'a>(
    source: &Source,
    row: &[Transition<'a>],
    values: &mut Values<'a>,
    entries: &mut Vec<(u64, u64, Rational)>,
) -> Result<Rational> {
    let mut sum = Rational::new();
    for &Transition { from, to, value: text } in row {
        let value = values.get(text).map_err(|message| fault(source, text, message))?;
        sum += &value;
        if sum.denom().significant_bits() > MAX_SUM_BITS {
            let message =
                format!("the fractions of state {from} need a denominator of over {MAX_SUM_BITS} bits");
            return Err(fault(source, text, message));
        }
        entries.push((from.into(), to.into(), value));
    }
    if sum != 1 && Rational::from(&sum - 1).abs() * TOLERANCE > 1 {
        let hint = if sum > 1 { " (if they are rates: a CTMC is not supported)" } else { "" };
        let (state, sum) = (row[0].from, Float::with_val(64, &sum));
        let sum = if (1e-4..1e9).contains(&sum) { sum.to_f64().to_string() } else { format!("{sum:.6e}") };
        let message = format!("the probabilities of state {state} add up to {sum}, not 1{hint}");
        return Err(fault(source, row[0].value, message));
    }
    Ok(sum)
}
