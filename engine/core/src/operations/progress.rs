//! The results that an aborted attempt hands to the next, so that a pause for growth loses no work.
//!
//! The next attempt starts from the root again. It needs the results of the large subproblems that were
//! finished beside the path to where the last one stopped, and the lossy cache may have dropped those long
//! ago. There are only a few for each level, so the workers keep them aside.

use rustc_hash::FxHashMap;

use crate::tables::{Id, Key, WideKey};

/// A result makes those needless that are more than this many levels below it. Nearer ones may belong to its
/// caller, as the two products do whose sum it is.
const LEVELS_KEPT: u32 = 2;

/// What was put in the cache.
pub(super) enum Entry {
    Narrow(Key, [u64; 2]),
    Wide(WideKey, (Id, [u64; 5])),
}

/// What a task leaves behind, apart from its result.
#[derive(Default)]
pub(super) struct Trail {
    /// The results of large subproblems, each with its depth in the recursion.
    pub results: Vec<(u32, Entry)>,
    /// The longest chain of steps that had to follow one another.
    pub critical_path: usize,
    /// The number of times that the task and its subtasks have polled.
    pub polls: u32,
}

impl Trail {
    pub fn keep(&mut self, depth: u32, entry: Entry) {
        while self.results.pop_if(|(deeper, _)| *deeper > depth + LEVELS_KEPT).is_some() {}
        self.results.push((depth, entry));
    }
}

/// The results that all earlier attempts of a call have kept.
#[derive(Default)]
pub(super) struct SavedResults {
    pub narrow: FxHashMap<Key, [u64; 2]>,
    pub wide: FxHashMap<WideKey, (Id, [u64; 5])>,
    /// All of them were found at smaller depths than this, so most lookups need not look here.
    pub depth: u32,
}

impl SavedResults {
    pub fn extend(&mut self, results: Vec<(u32, Entry)>) {
        for (depth, entry) in results {
            self.depth = self.depth.max(depth + 1);
            match entry {
                Entry::Narrow(key, words) => _ = self.narrow.insert(key, words),
                Entry::Wide(key, result) => _ = self.wide.insert(key, result),
            }
        }
    }
}
