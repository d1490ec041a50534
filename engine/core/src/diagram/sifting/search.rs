//! Rudell's sifting, on blocks of adjacent levels.

use std::cmp::Reverse;
use std::ops::Range;

use super::levels::Levels;
use crate::error::Result;

/// A block goes no further in one direction once the size is this share above the least on its way.
const GROWTH_DIVISOR: usize = 5;
/// It may always add this many nodes, since a share of a small diagram allows almost no move.
const FREE_GROWTH: usize = 32;

/// The levels of one group.
#[derive(Clone)]
struct Block {
    group: usize,
    levels: Range<usize>,
}

struct Search<'a, 'b> {
    copy: &'a mut Levels<'b>,
    /// From the top down.
    blocks: Vec<Block>,
}

/// Brings the levels of each group together, and sifts the groups until a whole pass gains nothing. `groups`
/// has the group of each level, and they start in the order of their numbers. Returns them from the top down.
pub(super) fn sift(copy: &mut Levels, mut groups: Vec<usize>) -> Result<Vec<usize>> {
    for next in 1..groups.len() {
        let mut level = next;
        while level > 0 && groups[level - 1] > groups[level] {
            level -= 1;
            copy.swap(level)?;
            groups.swap(level, level + 1);
        }
    }
    let mut blocks = Vec::<Block>::new();
    for run in groups.chunk_by(PartialEq::eq) {
        let first = blocks.last().map_or(0, |block| block.levels.end);
        blocks.push(Block { group: run[0], levels: first..first + run.len() });
    }
    let mut search = Search { copy, blocks };
    // No order gives fewer nodes than one for each level.
    while search.copy.size() > groups.len() && search.pass()? {}
    Ok(search.blocks.iter().map(|block| block.group).collect())
}

impl Search<'_, '_> {
    /// Sifts each block once, the widest first, and returns whether that gained anything.
    fn pass(&mut self) -> Result<bool> {
        let before = self.copy.size();
        let mut turns = self.blocks.clone();
        turns.sort_by_cached_key(|block| Reverse(self.copy.width(block.levels.clone())));
        for turn in turns {
            self.copy.poll(self.blocks.len())?;
            self.sift_block(self.blocks.iter().take_while(|block| block.group != turn.group).count())?;
        }
        Ok(self.copy.size() < before)
    }

    /// Tries the block at `start` in other places, and leaves it at the best. It moves only for a gain.
    fn sift_block(&mut self, start: usize) -> Result<()> {
        let (mut place, mut best_place, mut best_size) = (start, start, self.copy.size());
        // The way to the first end is always walked twice, so that should be the nearer one.
        let is_low = 2 * start >= self.blocks.len();
        for is_downwards in [is_low, !is_low] {
            self.shift(place, start)?;
            place = start;
            // The levels behind the block keep their nodes as it goes on, and each other level keeps one.
            let behind = if is_downwards { 0..start } else { start + 1..self.blocks.len() };
            let mut floor = self.copy.levels.len() + behind.map(|other| self.surplus(other)).sum::<usize>();
            let (end, mut least) = (if is_downwards { self.blocks.len() - 1 } else { 0 }, self.copy.size());
            while place != end
                && floor < best_size
                && self.copy.size() <= least + (least / GROWTH_DIVISOR).max(FREE_GROWTH)
            {
                let next = if is_downwards { place + 1 } else { place - 1 };
                self.shift(place, next)?;
                floor += self.surplus(place);
                (place, least) = (next, least.min(self.copy.size()));
                if least < best_size {
                    (best_place, best_size) = (place, least);
                }
            }
        }
        self.shift(place, best_place)
    }

    /// The nodes of the block at `place`, beyond one for each of its levels.
    fn surplus(&self, place: usize) -> usize {
        let levels = &self.blocks[place].levels;
        self.copy.width(levels.clone()) - levels.len()
    }

    /// Moves a block to another place.
    fn shift(&mut self, from: usize, to: usize) -> Result<()> {
        (from..to).chain((to..from).rev()).try_for_each(|place| self.exchange(place))
    }

    /// Exchanges the block at `place` with the one below it.
    fn exchange(&mut self, place: usize) -> Result<()> {
        let [upper, lower] = [place, place + 1].map(|place| self.blocks[place].levels.clone());
        for level in upper.clone().rev() {
            (level..level + lower.len()).try_for_each(|level| self.copy.swap(level))?;
        }
        let border = upper.start + lower.len();
        self.blocks.swap(place, place + 1);
        self.blocks[place].levels = upper.start..border;
        self.blocks[place + 1].levels = border..lower.end;
        Ok(())
    }
}
