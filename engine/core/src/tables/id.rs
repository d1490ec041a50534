//! References to nodes and leaves.

use std::num::NonZero;

/// A slot of the node table or of the leaf table, told apart by the lowest bit.
///
/// Only the tables make ids, and only for filled slots. A garbage collection may free or move
/// a slot. So code may keep an id only while it holds the lock on the tables, or while it has a pin and a
/// root reaches the id.
///
/// No id is zero, which leaves that value for an abort. A recursion's result then fits in two registers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(NonZero<u32>);

impl Id {
    pub const ZERO: Self = Self::leaf(0);
    pub const ONE: Self = Self::leaf(1);

    #[inline]
    pub(super) const fn leaf(slot: u32) -> Self {
        Self::from_bits((slot + 1) << 1)
    }

    #[inline]
    pub(super) const fn inner(slot: u32) -> Self {
        Self::from_bits((slot + 1) << 1 | 1)
    }

    #[inline]
    pub const fn from_bits(bits: u32) -> Self {
        Self(NonZero::new(bits).expect("the bits came from an id"))
    }

    #[inline]
    pub fn bits(self) -> u32 {
        self.0.get()
    }

    #[inline]
    pub fn slot(self) -> u32 {
        (self.bits() >> 1) - 1
    }

    #[inline]
    pub fn is_leaf(self) -> bool {
        self.bits() & 1 == 0
    }

    /// Whether this is the leaf 0 or the leaf 1.
    #[inline]
    pub fn is_constant(self) -> bool {
        self == Self::ZERO || self == Self::ONE
    }
}

/// Mixes two words into one whose every bit depends on both.
#[inline]
pub(super) fn mix(a: u64, b: u64) -> u64 {
    let fold = |word: u64, factor: u64| {
        let product = u128::from(word) * u128::from(factor);
        (product >> 64) as u64 ^ product as u64
    };
    fold(fold(a, 0x9e37_79b9_7f4a_7c15) ^ b, 0xd6e8_feb8_6659_fd93)
}
