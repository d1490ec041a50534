//! References to nodes and leaves.

/// A slot of the node table or of the leaf table, told apart by the lowest bit.
///
/// Only the tables make ids, and only for filled slots. An id stays valid until a garbage collection finds
/// it unreachable. So code may keep one only while it holds the lock on the tables, or while a root reaches
/// it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(u32);

impl Id {
    pub const ZERO: Self = Self::leaf(0);
    pub const ONE: Self = Self::leaf(1);

    #[inline]
    pub(super) const fn leaf(slot: u32) -> Self {
        Self(slot << 1)
    }

    #[inline]
    pub(super) const fn inner(slot: u32) -> Self {
        Self(slot << 1 | 1)
    }

    #[inline]
    pub(super) fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    #[inline]
    pub fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn slot(self) -> u32 {
        self.0 >> 1
    }

    #[inline]
    pub fn is_leaf(self) -> bool {
        self.0 & 1 == 0
    }
}

/// A diagram that a handle keeps alive. The two kinds have separate tables of inner nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Root {
    Mtbdd(Id),
    Weighted(Id),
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
