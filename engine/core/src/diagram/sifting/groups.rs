//! The groups of variables that sifting moves, and the numbers that they get in the end.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::diagram::handle::check_count;
use crate::error::{Error, Result};

/// Disjoint sets of variables, each in rising order and none empty.
pub(super) struct Groups(Vec<Vec<u32>>);

impl Groups {
    pub fn new(given: &[Vec<u32>]) -> Result<Self> {
        let mut owners = FxHashMap::default();
        for (index, group) in given.iter().enumerate() {
            for &variable in group {
                check_count(variable.saturating_add(1))?;
                let owner = *owners.entry(variable).or_insert(index);
                if owner != index {
                    return Err(Error::invalid(format!(
                        "variable {variable} is in group {owner} and in group {index}, but groups must not overlap"
                    )));
                }
            }
        }
        let sorted = given.iter().map(|group| Vec::from_iter(BTreeSet::from_iter(group.iter().copied())));
        Ok(Self(sorted.filter(|group| !group.is_empty()).collect()))
    }

    /// Gives each variable of the sorted `support` that has no group one of its own, and numbers the groups
    /// from the top down. Returns the group of each of those variables.
    pub fn cover(&mut self, support: &[u32]) -> Vec<usize> {
        let grouped = self.variables();
        let loose = support.iter().filter(|variable| !grouped.contains(variable));
        self.0.extend(loose.map(|&variable| vec![variable]));
        let level = |variable: &u32| support.binary_search(variable).ok();
        self.0.sort_by_cached_key(|group| *group.iter().find(|v| level(v).is_some()).unwrap_or(&group[0]));
        let mut owners = vec![0; support.len()];
        for (index, group) in self.0.iter().enumerate() {
            group.iter().filter_map(level).for_each(|level| owners[level] = index);
        }
        owners
    }

    /// The permutation that puts the groups in `sifted` into that order, and leaves the others in their
    /// places between them. It is a sorted list of pairs of an old and a new number.
    pub fn renaming(&self, sifted: &[usize]) -> Vec<(u32, u32)> {
        let mut order = Vec::from_iter(0..self.0.len());
        BTreeSet::from_iter(sifted).into_iter().zip(sifted).for_each(|(&place, &group)| order[place] = group);
        let old = self.variables();
        let numbers = Vec::from_iter(&old);
        let mut pairs = Vec::with_capacity(numbers.len());
        for group in order {
            pairs.extend(self.0[group].iter().copied().zip(*numbers[pairs.len()]..));
        }
        // A group gets consecutive numbers, so where the old ones have gaps it displaces unused variables.
        let new = BTreeSet::from_iter(pairs.iter().map(|&(_, new)| new));
        pairs.extend(new.difference(&old).copied().zip(old.difference(&new).copied()));
        pairs.sort_unstable();
        pairs
    }

    fn variables(&self) -> BTreeSet<u32> {
        self.0.iter().flatten().copied().collect()
    }
}
