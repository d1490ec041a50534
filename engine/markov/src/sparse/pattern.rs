//! The shape of a sparse matrix whose rows are grouped by state.

use std::ops::Range;

/// The index of no state, row or class.
pub(crate) const NONE: u32 = u32::MAX;

/// Compressed sparse rows. A state of an MDP has a row for each choice, and any other state has one row.
#[derive(Clone, Debug)]
pub(crate) struct Pattern {
    /// The first row of each state, and then the number of rows.
    groups: Vec<u32>,
    /// The first entry of each row, and then the number of entries.
    starts: Vec<u32>,
    /// The target state of each entry. A row may have a target more than once.
    pub columns: Vec<u32>,
}

impl Default for Pattern {
    fn default() -> Self {
        Self { groups: vec![0], starts: vec![0], columns: Vec::new() }
    }
}

impl Pattern {
    #[inline]
    pub fn states(&self) -> usize {
        self.groups.len() - 1
    }

    #[inline]
    pub fn row_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn has_choices(&self) -> bool {
        self.row_count() > self.states()
    }

    #[inline]
    pub fn rows(&self, state: usize) -> Range<usize> {
        self.groups[state] as usize..self.groups[state + 1] as usize
    }

    #[inline]
    pub fn entries(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    #[inline]
    pub fn targets(&self, row: usize) -> &[u32] {
        &self.columns[self.entries(row)]
    }

    /// The entries of all the rows of a state.
    #[inline]
    pub fn state_entries(&self, state: usize) -> Range<usize> {
        let rows = self.rows(state);
        self.starts[rows.start] as usize..self.starts[rows.end] as usize
    }

    pub fn longest_row(&self) -> usize {
        self.starts.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0) as usize
    }

    /// Ends a row before the entry `end`, which need not have been added yet.
    #[inline]
    pub fn end_row_at(&mut self, end: usize) {
        self.starts.push(end as u32);
    }

    #[inline]
    pub fn end_row(&mut self) {
        self.end_row_at(self.columns.len());
    }

    #[inline]
    pub fn end_state(&mut self) {
        self.groups.push(self.row_count() as u32);
    }

    pub fn bytes(&self) -> usize {
        size_of::<u32>() * (self.groups.len() + self.starts.len() + self.columns.len())
    }

    /// The pattern with one row for each state, which lists the rows that lead to it, and the state of each row.
    pub fn reversed(&self) -> (Self, Vec<u32>) {
        let mut starts = vec![0; self.states() + 1];
        self.columns.iter().for_each(|&target| starts[target as usize] += 1);
        (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
        let (mut columns, mut owners) = (vec![0; self.columns.len()], Vec::with_capacity(self.row_count()));
        for state in 0..self.states() {
            for row in self.rows(state) {
                owners.push(state as u32);
                for &target in self.targets(row) {
                    starts[target as usize] -= 1;
                    columns[starts[target as usize] as usize] = row as u32;
                }
            }
        }
        (Self { groups: (0..=self.states() as u32).collect(), starts, columns }, owners)
    }
}
