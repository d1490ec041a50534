//! Improves an order of wires by moving one at a time to its best place, judged by which wires share gates.

/// A set of wires is one machine word, which makes the search cheap enough for any circuit that needs it.
type Set = u128;
pub(super) const MAX_WIRES: usize = Set::BITS as usize;
const MAX_ROUNDS: usize = 6;

/// Some wires, and all that share a gate with one of them.
#[derive(Clone, Copy, Default)]
struct Side {
    wires: Set,
    neighbours: Set,
}

impl Side {
    fn with(self, other: Self) -> Self {
        Self { wires: self.wires | other.wires, neighbours: self.neighbours | other.neighbours }
    }

    /// A guess at the nodes on the level between this side and the one `above` it.
    fn width(self, above: Self) -> f64 {
        (1u64 << (above.wires & self.neighbours).count_ones().min(60)) as f64
    }
}

/// Sifts at most [`MAX_WIRES`] wires, the lowest first. `neighbours` go by wire, and name only wires in `order`.
pub(super) fn sift(order: &[u32], neighbours: &[Vec<u32>]) -> Vec<u32> {
    let mut bits = vec![0; neighbours.len()];
    order.iter().enumerate().for_each(|(place, &wire)| bits[wire as usize] = 1 << place);
    let side = |&wire: &u32| Side {
        wires: bits[wire as usize],
        neighbours: neighbours[wire as usize].iter().fold(0, |set, &other| set | bits[other as usize]),
    };
    let mut sides: Vec<_> = order.iter().map(side).collect();
    for _ in 0..MAX_ROUNDS {
        let mut has_moved = false;
        for bit in 0..order.len() {
            let from = sides.iter().take_while(|side| side.wires != 1 << bit).count();
            let moving = sides.remove(from);
            let to = best_place(&sides, moving, from);
            sides.insert(to, moving);
            has_moved |= to != from;
        }
        if !has_moved {
            break;
        }
    }
    sides.iter().map(|side| order[side.wires.trailing_zeros() as usize]).collect()
}

/// Where among the `others` a wire gives the least sum of widths. A tie keeps it at its `old` place.
fn best_place(others: &[Side], moving: Side, old: usize) -> usize {
    let mut after = vec![Side::default(); others.len() + 1];
    (0..others.len()).rev().for_each(|place| after[place] = after[place + 1].with(others[place]));
    // Passing one wire changes only the cut between the two.
    let (mut before, mut change, mut best) = (Side::default(), 0.0, (0.0, 0));
    for (place, &other) in others.iter().enumerate() {
        change +=
            before.with(other).width(after[place + 1].with(moving)) - before.with(moving).width(after[place]);
        before = before.with(other);
        if change < best.0 || (change == best.0 && place + 1 == old) {
            best = (change, place + 1);
        }
    }
    best.1
}
