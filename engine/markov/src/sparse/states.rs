//! States as packed words, and the hash table that numbers them.

use spinney_core::{Lease, Result};

use super::pattern::NONE;
use crate::system::Variable;
use crate::terms::Value;

/// Where a variable lies in a state. Earlier variables take earlier words and higher bits, so the order of the words is
/// that of the values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Field {
    pub word: usize,
    pub shift: u32,
    mask: u64,
    pub low: i64,
}

impl Field {
    /// The fields of some variables, and the number of words that they take.
    pub fn layout(variables: &[Variable]) -> (Vec<Self>, usize) {
        let (mut word, mut shift) = (0, u64::BITS);
        let place = |variable: &Variable| {
            let bits = variable.bits();
            if shift < bits {
                (word, shift) = (word + 1, u64::BITS);
            }
            shift -= bits;
            Self { word, shift, mask: (1 << bits) - 1, low: variable.low }
        };
        (variables.iter().map(place).collect(), word + 1)
    }

    #[inline]
    pub fn offset(&self, state: &[u64]) -> u64 {
        state[self.word] >> self.shift & self.mask
    }

    #[inline]
    pub fn get(&self, state: &[u64]) -> Value {
        Value(self.low + self.offset(state) as i64)
    }

    /// The bits of a value that is in range.
    #[inline]
    pub fn bits(&self, value: i64) -> u64 {
        ((value - self.low) as u64) << self.shift
    }
}

/// The states of a model, by number.
#[derive(Default)]
pub(crate) struct States {
    pub width: usize,
    pub words: Vec<u64>,
}

impl States {
    #[inline]
    pub fn get(&self, index: usize) -> &[u64] {
        &self.words[index * self.width..][..self.width]
    }
}

/// Numbers states in the order in which they are first seen, by open addressing.
pub(crate) struct Numbering {
    pub states: States,
    count: usize,
    /// A slot holds the upper half of a state's hash above its number plus 1, or 0 if it is empty. The hash's highest
    /// bits choose the slot, so the table grows without reading the states.
    slots: Vec<u64>,
    memory: Lease,
}

impl Numbering {
    pub fn new(width: usize, memory: Lease) -> Self {
        Self { states: States { width, words: Vec::new() }, count: 0, slots: vec![0; 1 << 10], memory }
    }

    pub fn len(&self) -> usize {
        self.count
    }

    #[inline]
    fn home(&self, hash: u64) -> usize {
        (hash >> 32 << 32 >> (u64::BITS - self.slots.len().trailing_zeros())) as usize
    }

    /// Appends the numbers of some states to `numbers`. There must be fewer than [`NONE`] states afterwards.
    pub fn number_all(&mut self, states: &[u64], numbers: &mut Vec<u32>) -> Result<()> {
        const GROUP: usize = 32;
        let width = self.states.width;
        for group in states.chunks(GROUP * width) {
            if 8 * (self.count + GROUP) > 5 * self.slots.len() {
                self.grow()?;
            }
            // Reading the slots of a whole group first lets their cache misses overlap.
            let (mut hashes, mut touched) = ([0; GROUP], 0);
            for (hash, state) in hashes.iter_mut().zip(group.chunks_exact(width)) {
                *hash = state.iter().fold(0, |hash, word| mix(hash ^ word));
                touched ^= self.slots[self.home(*hash)];
            }
            std::hint::black_box(touched);
            numbers
                .extend(group.chunks_exact(width).zip(hashes).map(|(state, hash)| self.number(state, hash)));
        }
        Ok(())
    }

    #[inline]
    fn number(&mut self, state: &[u64], hash: u64) -> u32 {
        let (mut place, tag) = (self.home(hash), hash >> 32);
        loop {
            let slot = self.slots[place];
            if slot == 0 {
                state.iter().for_each(|&word| self.states.words.push(word));
                self.count += 1;
                self.slots[place] = tag << 32 | self.count as u64;
                return self.count as u32 - 1;
            }
            let number = slot as u32 - 1;
            if slot >> 32 == tag && self.states.get(number as usize).iter().zip(state).all(|(a, b)| a == b) {
                return number;
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
    }

    fn grow(&mut self) -> Result<()> {
        debug_assert!(self.count < NONE as usize);
        let size = 2 * self.slots.len();
        self.memory.grow((size + size / 2) * size_of::<u64>() - self.memory.bytes())?;
        for slot in std::mem::replace(&mut self.slots, vec![0; size]).into_iter().filter(|&slot| slot != 0) {
            let mut place = self.home(slot);
            while self.slots[place] != 0 {
                place = (place + 1) & (size - 1);
            }
            self.slots[place] = slot;
        }
        Ok(())
    }
}

#[inline]
fn mix(word: u64) -> u64 {
    let product = u128::from(word ^ 0x2D35_8DCC_AA6C_78A5) * 0x9E37_79B9_7F4A_7C15;
    (product as u64 ^ (product >> 64) as u64).wrapping_mul(0xD6E8_FEB8_6659_FD93)
}
