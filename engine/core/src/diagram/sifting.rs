//! Variable reordering. The search runs on a private copy, so the manager's own order never changes.

mod groups;
mod levels;
mod search;

use groups::Groups;
use levels::Levels;
use rustc_hash::FxHashMap;

use super::handle::Diagram;
use super::manager::Manager;
use crate::error::Result;
use crate::tables::Id;
use crate::values::Value;

/// Other callers may pause the tables after this many nodes are copied.
const NODES_PER_LOCK: usize = 1 << 8;
/// What the lists of groups, levels and blocks take for each variable, at most.
const BYTES_PER_VARIABLE: usize = 256;

/// What [`Manager::sift`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reordered<V> {
    /// The given diagrams, each renamed by `order`.
    pub diagrams: Vec<Diagram<V>>,
    /// Pairs of a variable's old and new number, as [`Diagram::rename`] takes them, sorted by the old. They
    /// are a permutation, and cover all variables of the diagrams and the groups.
    pub order: Vec<(u32, u32)>,
    /// The inner nodes of the given diagrams. One that several of them share counts once.
    pub nodes_before: usize,
    /// The inner nodes of `diagrams`, counted in the same way.
    pub nodes_after: usize,
}

impl<V> Reordered<V> {
    /// The pairs with which [`Diagram::rename`] goes back to the old order, sorted by the new number.
    pub fn inverse(&self) -> Vec<(u32, u32)> {
        let mut pairs: Vec<_> = self.order.iter().map(|&(old, new)| (new, old)).collect();
        pairs.sort_unstable();
        pairs
    }
}

impl<V: Value> Manager<V> {
    /// Searches by Rudell's sifting for an order of the variables in which `diagrams` together have fewer
    /// nodes, and renames them to it. It is exact, and the given diagrams stay as they are.
    ///
    /// The variables of each group get consecutive numbers, and keep their order among themselves. Groups must
    /// not overlap. The result is never larger than the input, unless a group first had to be brought together.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let mut pairs = manager.zero();
    /// for i in 0..8 {
    ///     pairs = pairs.or(&manager.variable(i)?.and(&manager.variable(8 + i)?)?)?;
    /// }
    /// let sifted = manager.sift(&[pairs.clone()], &[])?;
    /// assert_eq!((sifted.nodes_before, sifted.nodes_after), (510, 16));
    /// assert_eq!(pairs.rename(&sifted.order)?, sifted.diagrams[0]);
    /// assert_eq!(sifted.diagrams[0].rename(&sifted.inverse())?, pairs);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn sift(&self, diagrams: &[Diagram<V>], groups: &[Vec<u32>]) -> Result<Reordered<V>> {
        diagrams.iter().try_for_each(|diagram| self.check_owns(diagram))?;
        self.resources().check()?;
        let reserve = |bytes| self.reserve(bytes);
        let _for_groups =
            reserve(groups.iter().map(Vec::len).sum::<usize>().saturating_mul(BYTES_PER_VARIABLE))?;
        let mut groups = Groups::new(groups)?;

        // The copy knows leaves only by their ids, which the pin and the caller's handles keep valid.
        let _pin = self.tables()?.pin();
        let mut copy = Levels::new(self.resources(), &reserve);
        let origin = self.copy_into(&mut copy, diagrams)?;
        let _for_levels = reserve(copy.levels.len() * BYTES_PER_VARIABLE + size_of_val(&*origin.leaves))?;
        let nodes_before = copy.size();

        let support: Vec<_> = copy.levels.iter().map(|level| level.variable).collect();
        let sifted = search::sift(&mut copy, groups.cover(&support))?;
        let order = groups.renaming(&sifted);

        let renamed = self.copy_back(&copy, &origin, &order)?.into_iter().zip(diagrams);
        let diagrams = renamed.map(|(new, old)| new.known_set_if(old.is_known_set())).collect();
        Ok(Reordered { diagrams, order, nodes_before, nodes_after: copy.size() })
    }

    /// Copies the diagrams breadth first, and each shared node once.
    fn copy_into(&self, copy: &mut Levels, diagrams: &[Diagram<V>]) -> Result<Origin> {
        // These two fit in the bytes that the copy reserves for its swaps.
        let (mut ids, mut slots) = (Vec::new(), FxHashMap::default());
        let mut slot_of = |id: Id, ids: &mut Vec<Id>| {
            *slots.entry(id).or_insert_with(|| {
                ids.push(id);
                ids.len() as u32 - 1
            })
        };
        copy.make_room(diagrams.len())?;
        let roots: Vec<_> = diagrams.iter().map(|diagram| slot_of(diagram.id(), &mut ids)).collect();
        let mut leaves = Vec::new();
        while copy.slots.len() < ids.len() {
            let batch = copy.slots.len()..ids.len().min(copy.slots.len() + NODES_PER_LOCK);
            copy.poll(batch.len())?;
            copy.make_room(ids.len() + 2 * batch.len())?;
            let tables = self.tables()?;
            for slot in batch {
                let (id, node) = (ids[slot], tables.nodes.get(ids[slot]));
                leaves.extend(id.is_leaf().then_some((slot as u32, id)));
                copy.push(node.variable, [node.low, node.high].map(|child| slot_of(child, &mut ids)));
            }
        }
        drop((ids, slots));
        copy.link(&roots)?;
        Ok(Origin { roots, leaves })
    }

    /// Makes the nodes of the copy in the manager, from the bottom up, with the new numbers of `order`.
    fn copy_back(&self, copy: &Levels, origin: &Origin, order: &[(u32, u32)]) -> Result<Vec<Diagram<V>>> {
        let renamed = |variable| order[order.partition_point(|&(old, _)| old < variable)].1;
        let span = copy.levels.last().map_or(0, |level| renamed(level.variable) + 1);
        self.run(
            0,
            &|worker, _| {
                let mut ids = vec![Id::ZERO; copy.slots.len()];
                origin.leaves.iter().for_each(|&(slot, id)| ids[slot as usize] = id);
                for level in copy.levels.iter().rev() {
                    let variable = renamed(level.variable);
                    for &slot in &level.nodes {
                        let [low, high] = copy.slots[slot as usize].children.map(|child| ids[child as usize]);
                        ids[slot as usize] =
                            worker.descend(|worker| worker.make_node(variable, low, high))?;
                    }
                }
                Ok(Vec::from_iter(origin.roots.iter().map(|&root| ids[root as usize])))
            },
            |access, roots| roots.into_iter().map(|id| Diagram::new(access, id, span)).collect(),
        )
    }
}

/// The slots of a copy that tie it to the manager.
struct Origin {
    /// One for each diagram.
    roots: Vec<u32>,
    leaves: Vec<(u32, Id)>,
}
