//! Finds the swaps that a compiler wrote as three `cx` gates. Renaming two wires does the same for free.

use super::matrices::Matrices;
use crate::Gate;
use crate::numbers::Wide;

/// Removes such swaps from `gates`, and returns the wire that now holds what each of the `wires` held at the end.
pub(super) fn remove<W: Wide>(gates: &mut Vec<Gate>, matrices: &Matrices<W>, wires: u32) -> Vec<u32> {
    let mut names: Vec<_> = (0..wires).collect();
    // By wire: the last two gates that name it.
    let mut recent = vec![[None; 2]; wires as usize];
    let mut is_kept = vec![true; gates.len()];
    let as_cx = |gate: &Gate| match gate.controls[..] {
        [(control, true)] if matrices[gate.matrix].is([0, 1, 1, 0]) => Some((control, gate.target)),
        _ => None,
    };
    for place in 0..gates.len() {
        let written = as_cx(&gates[place]);
        gates[place].rename(&names);
        if let Some((first, second)) = written
            && let (a, b) = (names[first as usize], names[second as usize])
            && let [Some(older), Some(newer)] = recent[a as usize]
            && recent[a as usize] == recent[b as usize]
            && [older, newer].map(|place: usize| as_cx(&gates[place])) == [Some((a, b)), Some((b, a))]
        {
            [older, newer, place].into_iter().for_each(|place| is_kept[place] = false);
            (recent[a as usize], recent[b as usize]) = ([None; 2], [None; 2]);
            names.swap(first as usize, second as usize);
        } else {
            gates[place]
                .wires()
                .for_each(|wire| recent[wire as usize] = [recent[wire as usize][1], Some(place)]);
        }
    }
    let mut is_kept = is_kept.into_iter();
    gates.retain(|_| is_kept.next() == Some(true));
    names
}
