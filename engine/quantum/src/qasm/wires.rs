//! Lists of qubits or of bits.

use std::ops::Range;
use std::rc::Rc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wire {
    Quantum,
    Classical,
}

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Operand {
    /// It takes no index, and can be mixed with registers of any size.
    One(u32),
    Run(Range<u32>),
    List(Rc<[u32]>),
}

impl Operand {
    pub fn new(start: u32, size: Option<u32>) -> Self {
        size.map_or(Self::One(start), |size| Self::Run(start..start + size))
    }

    pub fn from_list(list: Vec<u32>) -> Self {
        match list.first() {
            Some(&first) if list.windows(2).all(|pair| pair[0] + 1 == pair[1]) => {
                Self::new(first, Some(list.len() as u32))
            }
            _ => Self::List(list.into()),
        }
    }

    /// The qubit or bit that the operand stands for in the given repetition of its statement.
    pub fn at(&self, repetition: u32) -> u32 {
        match self {
            Self::One(wire) => *wire,
            Self::Run(range) => range.start + repetition,
            Self::List(list) => list[repetition as usize],
        }
    }

    pub fn len(&self) -> u32 {
        self.register_size().unwrap_or(1)
    }

    pub fn register_size(&self) -> Option<u32> {
        match self {
            Self::One(_) => None,
            Self::Run(range) => Some(range.end - range.start),
            Self::List(list) => Some(list.len() as u32),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        (0..self.len()).map(|index| self.at(index))
    }

    pub fn as_range(&self) -> Option<Range<u32>> {
        match self {
            Self::One(wire) => Some(*wire..*wire + 1),
            Self::Run(range) => Some(range.clone()),
            Self::List(_) => None,
        }
    }

    /// The wires at `positions`, which must be in range.
    pub fn select(&self, positions: &Self) -> Self {
        match positions {
            Self::One(position) => Self::One(self.at(*position)),
            _ => Self::from_list(positions.iter().map(|position| self.at(position)).collect()),
        }
    }
}

pub(super) fn are_distinct(wires: impl Iterator<Item = u32>) -> bool {
    let mut wires: smallvec::SmallVec<[u32; 8]> = wires.collect();
    wires.sort_unstable();
    wires.windows(2).all(|pair| pair[0] != pair[1])
}
