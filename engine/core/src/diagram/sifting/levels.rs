//! A private copy of some diagrams, in which two adjacent levels can be swapped.

use std::mem::take;
use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::error::Result;
use crate::resources::{Lease, Resources};
use crate::tables::Node;

/// A slot takes 16 bytes, up to 12 in the lists of a level and a swap, and up to 20 in a swap's unique table.
const BYTES_PER_SLOT: usize = 48;
/// With this many slots, a reference count still fits in 32 bits.
const MAX_SLOTS: usize = 1 << 30;
/// Cancellation and the deadline are checked once for this many nodes that are looked at.
const NODES_PER_CHECK: usize = 1 << 12;
const NO_SLOT: u32 = u32::MAX;

/// A node or a leaf. The first child of a free slot is the next free slot.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    /// The variable as the original diagrams number it, or [`Node::BOTTOM`] for a leaf.
    pub variable: u32,
    pub children: [u32; 2],
    /// The number of edges and roots that lead here.
    references: u32,
}

pub(super) struct Level {
    pub variable: u32,
    /// The slots of its nodes. There is always one, since no order changes what a function depends on.
    pub nodes: Vec<u32>,
}

/// Reduced diagrams with no dead nodes. A slot stands for the same function for as long as it is in use, so
/// swaps leave the roots and the leaves where they are. After an error the copy is good only for dropping.
pub(super) struct Levels<'a> {
    pub slots: Vec<Slot>,
    pub levels: Vec<Level>,
    first_free: u32,
    /// The number of inner nodes.
    size: usize,
    leaves: usize,
    unchecked: usize,
    resources: &'a Resources,
    reserve: &'a (dyn Fn(usize) -> Result<Lease> + Sync),
    memory: Vec<Lease>,
}

impl<'a> Levels<'a> {
    /// An empty copy, which asks `reserve` for its memory.
    pub fn new(resources: &'a Resources, reserve: &'a (dyn Fn(usize) -> Result<Lease> + Sync)) -> Self {
        let (slots, levels, memory) = Default::default();
        Self {
            slots,
            levels,
            first_free: NO_SLOT,
            size: 0,
            leaves: 0,
            unchecked: 0,
            resources,
            reserve,
            memory,
        }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// The number of nodes on these levels.
    pub fn width(&self, levels: Range<usize>) -> usize {
        self.levels[levels].iter().map(|level| level.nodes.len()).sum()
    }

    /// Counts work on this many nodes, and now and then fails if the search should abort.
    #[inline]
    pub fn poll(&mut self, nodes: usize) -> Result<()> {
        self.unchecked += nodes;
        if self.unchecked >= NODES_PER_CHECK {
            self.unchecked = 0;
            self.resources.check()?;
        }
        Ok(())
    }

    /// Makes sure that `count` slots in all can be in use.
    pub fn make_room(&mut self, count: usize) -> Result<()> {
        let old = self.slots.capacity();
        if count > MAX_SLOTS {
            return Err(self.resources.memory_limit());
        } else if count > old {
            let new = count.max(old + old / 4);
            self.memory.push((self.reserve)((new - old).saturating_mul(BYTES_PER_SLOT))?);
            self.slots
                .try_reserve_exact(new - self.slots.len())
                .map_err(|_| self.resources.memory_limit())?;
        }
        Ok(())
    }

    /// Fills the next slot. Its children may come later, and a leaf's are ignored.
    pub fn push(&mut self, variable: u32, children: [u32; 2]) {
        self.slots.push(Slot { variable, children, references: 0 });
    }

    /// Follows the last [`Self::push`]: counts the references, and sorts the nodes into levels.
    pub fn link(&mut self, roots: &[u32]) -> Result<()> {
        roots.iter().for_each(|&root| self.slots[root as usize].references += 1);
        let mut levels = FxHashMap::<u32, Vec<u32>>::default();
        for slot in 0..self.slots.len() {
            self.poll(1)?;
            let Slot { variable, children, .. } = self.slots[slot];
            if variable == Node::BOTTOM {
                self.leaves += 1;
            } else {
                levels.entry(variable).or_default().push(slot as u32);
                children.iter().for_each(|&child| self.slots[child as usize].references += 1);
            }
        }
        self.size = self.slots.len() - self.leaves;
        self.levels = levels.into_iter().map(|(variable, nodes)| Level { variable, nodes }).collect();
        self.levels.sort_unstable_by_key(|level| level.variable);
        Ok(())
    }

    /// Swaps `level` with the one below it, in time linear in the nodes of the two.
    pub fn swap(&mut self, level: usize) -> Result<()> {
        self.levels.swap(level, level + 1);
        let (rising, falling) = (self.levels[level].variable, self.levels[level + 1].variable);
        let mut lower = take(&mut self.levels[level + 1].nodes);
        self.poll(lower.len())?;
        // A node with no child on the other level goes down as it is.
        let has_rising_child = |slot: &mut u32| {
            self.slots[*slot as usize]
                .children
                .iter()
                .any(|&child| self.slots[child as usize].variable == rising)
        };
        let crossing: Vec<_> = lower.extract_if(.., has_rising_child).collect();
        if !crossing.is_empty() {
            self.make_room(self.leaves + self.size + 2 * crossing.len())?;
            self.rewrite(&crossing, rising, falling, &mut lower)?;
            let mut upper = take(&mut self.levels[level].nodes);
            self.poll(upper.len())?;
            upper.retain(|&slot| !self.free_if_dead(slot));
            upper.extend(crossing);
            upper.shrink_to(2 * upper.len());
            lower.shrink_to(2 * lower.len());
            self.levels[level].nodes = upper;
        }
        self.levels[level + 1].nodes = lower;
        Ok(())
    }

    /// Turns each of `crossing` into a node that tests `rising`, and adds the new children to `lower`.
    fn rewrite(&mut self, crossing: &[u32], rising: u32, falling: u32, lower: &mut Vec<u32>) -> Result<()> {
        // Only the lower level gets nodes that may exist already. A swap visits all of its nodes anyway, so
        // its unique table is made here and not kept.
        let mut unique = FxHashMap::with_capacity_and_hasher(lower.len() + 2 * crossing.len(), FxBuildHasher);
        unique.extend(lower.iter().map(|&slot| (self.slots[slot as usize].children, slot)));
        for &slot in crossing {
            self.poll(1)?;
            let [low, high] = self.slots[slot as usize].children.map(|child| {
                let below = &mut self.slots[child as usize];
                below.references -= 1;
                if below.variable == rising { below.children } else { [child; 2] }
            });
            let children = [[low[0], high[0]], [low[1], high[1]]].map(|pair| {
                let child = if pair[0] == pair[1] {
                    pair[0]
                } else {
                    *unique.entry(pair).or_insert_with(|| {
                        let new = self.add(falling, pair);
                        lower.push(new);
                        new
                    })
                };
                self.slots[child as usize].references += 1;
                child
            });
            let node = &mut self.slots[slot as usize];
            (node.variable, node.children) = (rising, children);
        }
        Ok(())
    }

    fn add(&mut self, variable: u32, children: [u32; 2]) -> u32 {
        children.iter().for_each(|&child| self.slots[child as usize].references += 1);
        self.size += 1;
        let slot = self.first_free;
        if slot == NO_SLOT {
            self.push(variable, children);
            return self.slots.len() as u32 - 1;
        }
        self.first_free = self.slots[slot as usize].children[0];
        self.slots[slot as usize] = Slot { variable, children, references: 0 };
        slot
    }

    /// The children of a node that dies in a swap live on, since its former parents still lead to them.
    fn free_if_dead(&mut self, slot: u32) -> bool {
        let Slot { children, references, .. } = self.slots[slot as usize];
        if references == 0 {
            children.iter().for_each(|&child| self.slots[child as usize].references -= 1);
            self.slots[slot as usize].children[0] = self.first_free;
            self.first_free = slot;
            self.size -= 1;
        }
        references == 0
    }
}
