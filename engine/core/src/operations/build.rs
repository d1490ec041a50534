//! Diagrams from dense and sparse data. Errors are measured in the maximum norm.

use std::ops::Range;

use super::job::Step;
use super::outcome::Outcome;
use super::worker::Worker;
use crate::accuracy::Norm;
use crate::tables::{Id, Key};

/// A part with fewer entries than this is not worth a parallel task.
const LARGE: usize = 256;

/// The fresh cache tags that building from this many entries needs.
pub(crate) fn tag_count(entries: usize) -> u32 {
    (entries > LARGE).into()
}

/// Builds the part of `entries` entries that starts at `index`. No part comes up twice, so only large ones go
/// into the cache, where an attempt after a pause finds them.
#[inline]
fn build_once(
    worker: &mut Worker,
    (variable, index, entries): (u32, usize, usize),
    are_both_large: bool,
    half: impl Fn(&mut Worker, bool) -> Step<Outcome> + Sync,
) -> Step<Outcome> {
    let key = (entries > LARGE).then(|| Key::of_number(worker.fresh_tag(), index, variable));
    if let Some(known) = key.and_then(|key| worker.cache_get(key)) {
        return Ok(known);
    }
    let halves = worker.both(are_both_large, half)?;
    let result = worker.join_halves(variable, halves, Norm::Max)?;
    Ok(key.map_or(result, |key| worker.cache_put(key, result)))
}

/// Data with an entry for every index.
pub(crate) struct Dense<'a> {
    /// What each variable adds to the index when it is 1.
    pub strides: &'a [usize],
    pub leaf: &'a (dyn Fn(&mut Worker, usize) -> Step<Outcome> + Sync),
}

impl Dense<'_> {
    pub fn build(&self, worker: &mut Worker, variable: u32, index: usize) -> Step<Outcome> {
        let Some(&stride) = self.strides.get(variable as usize) else {
            return (self.leaf)(worker, index);
        };
        let entries = 1 << (self.strides.len() - variable as usize);
        build_once(worker, (variable, index, entries), entries > LARGE, |worker, high| {
            self.build(worker, variable + 1, index + if high { stride } else { 0 })
        })
    }
}

/// Data that is zero except for the listed entries.
pub(crate) struct Sparse<'a> {
    pub variables: u32,
    /// A sorted list with a pair for each entry: its assignment, with the last variable in the lowest bit,
    /// and its index in the caller's list.
    pub keys: &'a [(u128, usize)],
    /// Makes the leaf for a range of `keys` that all have the same assignment.
    pub leaf: &'a (dyn Fn(&mut Worker, Range<usize>) -> Step<Outcome> + Sync),
}

impl Sparse<'_> {
    pub fn build(&self, worker: &mut Worker, variable: u32, run: Range<usize>) -> Step<Outcome> {
        if run.is_empty() {
            return Ok(Outcome::exact(Id::ZERO));
        }
        if variable == self.variables {
            return (self.leaf)(worker, run);
        }
        let is_low = |(key, _): &(u128, usize)| key.unbounded_shr(self.variables - 1 - variable) & 1 == 0;
        let middle = run.start + self.keys[run.clone()].partition_point(is_low);
        let are_both_large = (middle - run.start).min(run.end - middle) > LARGE / 8;
        build_once(worker, (variable, run.start, run.len()), are_both_large, |worker, high| {
            self.build(worker, variable + 1, if high { middle..run.end } else { run.start..middle })
        })
    }
}
