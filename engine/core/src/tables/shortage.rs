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
    /// Memory for the limbs of big numbers, or for a segment of the stack.
    Heap,
    /// The operation may be repeating work that the cache was too small to keep.
    Cache,
    /// Fresh cache tags.
    Tags,
    /// Nothing yet, but a garbage collection is due before the operation starts.
    Garbage,
    /// Nothing, but another caller needs a pause.
    Pause,
}
