//! The result of a numerical recursion.

use crate::accuracy::RunningError;
use crate::tables::Id;

/// A computed diagram, and how far it is from the exact result for the same operands.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Outcome {
    pub id: Id,
    pub error: RunningError,
}

impl Outcome {
    #[inline]
    pub fn exact(id: Id) -> Self {
        Self { id, error: RunningError::EXACT }
    }

    /// Adds the error that the operands of this result already had.
    #[inline]
    pub fn after(self, earlier: RunningError) -> Self {
        Self { error: self.error + earlier, ..self }
    }
}
