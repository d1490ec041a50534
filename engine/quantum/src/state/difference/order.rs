//! An order of the qubits in which to walk two states together.

use std::collections::VecDeque;

use super::side::Operand;

/// The level of each qubit. Each factor of the leading state stays in one piece and in its own order. The
/// pieces that a factor of the other state touches come close together, because the cost of the walk is
/// exponential in the number of factors that it has begun and not yet finished.
pub(super) fn common([leader, other]: [&[&dyn Operand]; 2], qubits: usize) -> Vec<u32> {
    let [leading_owners, other_owners] = [leader, other].map(|factors| {
        let mut owners = vec![0; qubits];
        for (index, factor) in factors.iter().enumerate() {
            factor.qubits().iter().for_each(|&qubit| owners[qubit as usize] = index);
        }
        owners
    });
    let (mut levels, mut next) = (vec![None; qubits], 0..);
    let mut is_visited = vec![false; other.len()];
    // A breadth-first search over the factors of the other state.
    let mut queue = VecDeque::new();
    for start in 0..other.len() {
        queue.push_back(start);
        while let Some(index) = queue.pop_front() {
            if std::mem::replace(&mut is_visited[index], true) {
                continue;
            }
            for &qubit in other[index].qubits() {
                if levels[qubit as usize].is_none() {
                    for &member in leader[leading_owners[qubit as usize]].qubits() {
                        levels[member as usize] = next.next();
                        queue.push_back(other_owners[member as usize]);
                    }
                }
            }
        }
    }
    levels.into_iter().flatten().collect()
}
