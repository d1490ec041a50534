//! Graph analysis: strongly connected components, closed sets and end components. None of it looks at a number, so its
//! results are exact.

use spinney_core::{Resources, Result};

use super::pattern::{NONE, Pattern};

/// Calls `visit` on each strongly connected component that `roots` reach through `open` states, after the components
/// that it leads to. `columns` stands in for the pattern's, and an entry that is [`NONE`] is skipped.
///
/// This is Tarjan's algorithm, with an explicit stack.
pub(crate) fn each_component<E>(
    pattern: &Pattern,
    columns: &[u32],
    open: &[bool],
    roots: impl Iterator<Item = usize>,
    mut visit: impl FnMut(&mut [u32]) -> Result<(), E>,
) -> Result<(), E> {
    // A rank is 0 until the state is met, then its position on the stack plus 1, and `NONE` once it is done.
    let mut ranks: Vec<u32> = open.iter().map(|&is_open| if is_open { 0 } else { NONE }).collect();
    // The path holds each ancestor, its next entry, and the least rank that it is known to reach.
    let (mut stack, mut path) = (Vec::<u32>::new(), Vec::<[u32; 3]>::new());
    for root in roots {
        if ranks[root] != 0 {
            continue;
        }
        stack.push(root as u32);
        ranks[root] = 1;
        let (mut state, mut entries, mut least) = (root, pattern.state_entries(root), 1);
        loop {
            if let Some(entry) = entries.next() {
                let target = columns[entry] as usize;
                match ranks.get(target) {
                    Some(0) => {
                        path.push([state as u32, entries.start as u32, least]);
                        stack.push(target as u32);
                        (state, entries, least) = (target, pattern.state_entries(target), stack.len() as u32);
                        ranks[target] = least;
                    }
                    Some(&rank) => least = least.min(rank),
                    None => {}
                }
                continue;
            }
            if least == ranks[state] {
                let start = least as usize - 1;
                stack[start..].iter().for_each(|&member| ranks[member as usize] = NONE);
                visit(&mut stack[start..])?;
                stack.truncate(start);
            }
            let Some([parent, next, known]) = path.pop() else { break };
            state = parent as usize;
            (entries, least) = (next as usize..pattern.state_entries(state).end, least.min(known));
        }
    }
    Ok(())
}

/// A pattern together with its reverse, for searches that go backwards.
pub(crate) struct Backward<'a> {
    pattern: &'a Pattern,
    sources: Pattern,
    owners: Vec<u32>,
}

impl<'a> Backward<'a> {
    pub fn new(pattern: &'a Pattern) -> Self {
        let (sources, owners) = pattern.reversed();
        Self { pattern, sources, owners }
    }

    /// The largest set in which every state has an allowed row that stays in the set. The rows that leave it are no
    /// longer allowed afterwards.
    pub fn closed_set(&self, allowed: &mut [bool]) -> Vec<bool> {
        let count = |state| self.pattern.rows(state).filter(|&row| allowed[row]).count() as u32;
        let mut counts: Vec<_> = (0..self.pattern.states()).map(count).collect();
        let mut removed: Vec<_> = (0..counts.len()).filter(|&state| counts[state] == 0).collect();
        while let Some(state) = removed.pop() {
            for &row in self.sources.targets(state) {
                if std::mem::take(&mut allowed[row as usize]) {
                    let owner = self.owners[row as usize] as usize;
                    counts[owner] -= 1;
                    removed.extend((counts[owner] == 0).then_some(owner));
                }
            }
        }
        counts.into_iter().map(|count| count > 0).collect()
    }

    /// The maximal end components over the allowed rows that have more than one state. The pattern must have no
    /// entry from a state to itself.
    pub fn end_components(&self, mut allowed: Vec<bool>, resources: &Resources) -> Result<Vec<Vec<u32>>> {
        let pattern = self.pattern;
        allowed
            .iter_mut()
            .enumerate()
            .for_each(|(row, is_allowed)| *is_allowed &= !pattern.entries(row).is_empty());
        loop {
            resources.check()?;
            let open = self.closed_set(&mut allowed);
            let mut columns = pattern.columns.clone();
            (0..allowed.len())
                .filter(|&row| !allowed[row])
                .for_each(|row| columns[pattern.entries(row)].fill(NONE));
            let (mut found, mut firsts, mut is_stable) = (Vec::new(), vec![NONE; open.len()], true);
            each_component(pattern, &columns, &open, 0..open.len(), |members| -> Result<()> {
                let first = members[0];
                members.iter().for_each(|&member| firsts[member as usize] = first);
                for row in members.iter().flat_map(|&member| pattern.rows(member as usize)) {
                    if allowed[row]
                        && pattern.targets(row).iter().any(|&target| firsts[target as usize] != first)
                    {
                        (allowed[row], is_stable) = (false, false);
                    }
                }
                found.extend(is_stable.then(|| members.to_vec()));
                Ok(())
            })?;
            if is_stable {
                return Ok(found);
            }
        }
    }

    /// Changes a policy so that every state leads to a state or a row that `is_end` accepts. A state that does so
    /// already keeps its row.
    pub fn redirect(&self, policy: &mut [u32], is_end: impl Fn(usize, usize) -> bool) {
        let states = 0..policy.len();
        let mut leads: Vec<_> = states.clone().map(|state| is_end(state, policy[state] as usize)).collect();
        let mut pending: Vec<_> = states.filter(|&state| leads[state]).collect();
        let rows = 0..self.owners.len() as u32;
        let mut spare: Vec<_> =
            rows.filter(|&row| is_end(self.owners[row as usize] as usize, row as usize)).collect();
        loop {
            while let Some(state) = pending.pop() {
                for &row in self.sources.targets(state) {
                    let owner = self.owners[row as usize] as usize;
                    if !leads[owner] && policy[owner] == row {
                        leads[owner] = true;
                        pending.push(owner);
                    } else if !leads[owner] {
                        spare.push(row);
                    }
                }
            }
            let Some(row) = spare.pop() else { return };
            let owner = self.owners[row as usize] as usize;
            if !std::mem::replace(&mut leads[owner], true) {
                policy[owner] = row;
                pending.push(owner);
            }
        }
    }
}
