//! The reasons for which an operation needs a pause.

/// What an operation ran out of. It is abandoned, and runs again once there is room.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortage {
    Nodes,
    Leaves,
    /// Memory for the limbs of big numbers.
    Heap,
    /// The operation has taken many more steps than the cache has entries.
    Cache,
    Tags,
}
