//! The loops of garbage collection and growth, which run on the worker threads when the tables are large.

use std::ops::Range;

#[cfg(not(loom))]
use rayon::prelude::*;

use super::sync::sum_in_parallel;

/// Whether a loop runs on the current thread or on all workers. Use `Workers` only from inside the
/// manager's pool, since rayon would otherwise start its global pool.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Parallelism {
    Serial,
    Workers,
}

impl Parallelism {
    /// Cuts `0..len` into ranges of `size`, and adds up what `work` returns for them.
    pub fn sum(self, len: usize, size: usize, work: impl Fn(Range<usize>) -> usize + Sync) -> usize {
        let range = |number: usize| work(number * size..len.min((number + 1) * size));
        match self {
            Self::Serial => work(0..len),
            Self::Workers => sum_in_parallel(len.div_ceil(size), &range),
        }
    }

    #[cfg(not(loom))]
    pub fn for_each_chunk<T: Send>(self, items: &mut [T], size: usize, work: impl Fn(&mut [T]) + Sync) {
        match self {
            Self::Serial => work(items),
            Self::Workers => items.par_chunks_mut(size).for_each(&work),
        }
    }
}
