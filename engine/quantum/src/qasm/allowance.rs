//! The memory and time that reading a circuit may take.

use std::cell::OnceCell;

use spinney_core::source::SourceError;
use spinney_core::{Error, Lease, Resources};

use super::error::Result;

/// Memory is leased in pieces of this size, and the deadline is checked at each.
const PIECE: usize = 4 << 10;

/// The reader fails with a [`SourceError`] only, so this keeps the real cause when that is a limit.
pub(super) struct Allowance {
    pub resources: Resources,
    memory: Lease,
    limit: OnceCell<Error>,
}

impl Allowance {
    pub fn new(resources: &Resources) -> Self {
        Self { resources: resources.clone(), memory: resources.lease(), limit: OnceCell::new() }
    }

    pub fn unlimited() -> Self {
        Self::new(&Resources::new().with_memory(usize::MAX))
    }

    /// Makes sure that `bytes` in all count against the cap.
    pub fn cover(&self, bytes: usize) -> Result<()> {
        match bytes.saturating_sub(self.memory.bytes()) {
            0 => Ok(()),
            more => self
                .resources
                .check()
                .and_then(|()| self.memory.grow(more.max(PIECE)))
                .map_err(|limit| self.reached(limit)),
        }
    }

    /// Keeps `limit`, and returns an error that ends the reading in its place.
    pub fn reached(&self, limit: Error) -> SourceError {
        SourceError::new("", self.limit.get_or_init(|| limit).to_string())
    }

    /// Why the reading ended with `error`.
    pub fn cause(&self, error: SourceError) -> Error {
        self.limit.get().cloned().unwrap_or(error.into())
    }
}
