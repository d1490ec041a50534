//! The reasons for which an operation needs a pause.

/// The resource that an operation ran out of. The operation aborts, and runs again once a pause has made
/// room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortage {
    /// Slots of the unique table.
    Nodes,
    /// Slots of the leaf table.
    Leaves,
    /// Slots of the unique table of weighted diagrams.
    WeightedNodes,
    /// Memory for the limbs of big numbers.
    Heap,
    /// The operation has taken many more steps than the cache has entries.
    Cache,
    /// Fresh cache tags.
    Tags,
}
