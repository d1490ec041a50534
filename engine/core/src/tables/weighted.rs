//! The unique table of edge-weighted diagrams. Nodes with the same children merge if their weights are close.

use super::id::Id;
use super::merging::{Entry, MergingTable};
use super::shortage::Shortage;
use crate::values::Value;

/// In these diagrams [`Id::ONE`] is the terminal, and an edge of weight zero leads to [`Id::ZERO`].
pub(crate) type WeightedNodes<V> = MergingTable<WeightedNode<V>>;

/// The vector whose halves at `variable` are the children's vectors times their weights.
///
/// The squared moduli of the two weights add up to 1, to within the tolerance that
/// `operations::weighted` checks. The high weight is not zero, since a skipped variable stands for that.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WeightedNode<V> {
    pub variable: u32,
    pub children: [Id; 2],
    pub weights: [V; 2],
    /// The pivot is real and positive, which fixes the phase of the node. Nodes merge by the other weight.
    pub pivot: Pivot,
}

/// The edge of a node whose weight is the pivot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pivot {
    Low,
    High,
    /// The entry is no node. It holds two numbers that are too long for the operation cache.
    Neither,
}

impl<V: Value> Entry for WeightedNode<V> {
    type Value = V;

    const SHORTAGE: Shortage = Shortage::WeightedNodes;

    #[inline]
    fn id(slot: u32) -> Id {
        Id::inner(slot)
    }

    #[inline]
    fn value(&self) -> &V {
        &self.weights[usize::from(self.pivot == Pivot::Low)]
    }

    #[inline]
    fn links(&self) -> Option<[u64; 2]> {
        let [low, high] = self.children.map(|child| u64::from(child.bits()));
        Some([low << 32 | high, u64::from(self.variable) << 2 | self.pivot as u64])
    }

    fn heap_bytes(&self) -> usize {
        self.weights.iter().map(Value::allocated_bytes).sum()
    }
}
