//! The leaf table: the unique table for values, and the paper's MakeLeaf.

use super::id::Id;
use super::merging::{Entry, MergingClaim, MergingTable};
use super::shortage::Shortage;
use crate::accuracy::Magnitude;
use crate::values::{Value, arithmetic};

/// Holds finite, canonical values. Slots 0 and 1 hold 0 and 1.
pub(crate) type Leaves<V> = MergingTable<V>;

impl<V: Value> Entry for V {
    type Value = V;

    const SHORTAGE: Shortage = Shortage::Leaves;

    #[inline]
    fn id(slot: u32) -> Id {
        Id::leaf(slot)
    }

    #[inline]
    fn value(&self) -> &V {
        self
    }

    #[inline]
    fn links(&self) -> Option<[u64; 2]> {
        None
    }

    #[inline]
    fn heap_bytes(&self) -> usize {
        self.allocated_bytes()
    }
}

impl<V: Value> Leaves<V> {
    /// Fills the first two slots of an empty table.
    pub(super) fn add_constants(&self) -> Result<(), Shortage> {
        let mut claim = MergingClaim::default();
        for (value, id) in [(0, Id::ZERO), (1, Id::ONE)] {
            let made = self.make_exact(&mut claim, arithmetic::small(value, self.precision()))?;
            debug_assert_eq!(made, id);
        }
        Ok(())
    }

    /// The leaf for a finite, canonical value, and a bound on how far from the value it is. This is
    /// [`Self::merge`], except that 0 is preferred to any other leaf within δ that is not an exact match.
    #[inline]
    pub fn make(&self, claim: &mut MergingClaim, value: V) -> Result<(Id, Magnitude), Shortage> {
        if arithmetic::is_zero(&value) { Ok((Id::ZERO, Magnitude::ZERO)) } else { self.merge(claim, value) }
    }
}
