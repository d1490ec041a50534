//! Stack space for deeply nested input.

/// Runs one level of a recursion whose depth the input decides. It moves to a new stack if little of the
/// current one is left.
pub(crate) fn with_stack<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, level)
}
