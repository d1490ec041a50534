//! Ending a garbage collection or growth early, on cancellation or at the deadline. On large tables either
//! takes seconds, which is too long to ignore a Ctrl-C.
//!
//! An interrupted pause leaves every node and leaf that a handle reaches in its slot, so diagrams can still
//! be read. But the marks and the hash buckets may be incomplete, so nothing can be inserted safely. The
//! next operation therefore starts with a full collection.

use std::sync::OnceLock;

use crate::error::Error;
use crate::resources::Resources;

/// Tells a pause when to end early, and afterwards records that it did. The default value never interrupts.
#[derive(Default)]
pub(crate) struct Interrupt {
    resources: Option<Resources>,
    reason: OnceLock<Error>,
}

impl Interrupt {
    /// An interrupt that fires when `resources` are cancelled or their deadline passes.
    pub fn watching(resources: &Resources) -> Self {
        Self { resources: Some(resources.clone()), reason: OnceLock::new() }
    }

    /// Whether the pause should end now. Once this has returned true it always does, even if the cancel
    /// switch is reset, because by then some worker has skipped a part of its work.
    pub fn is_due(&self) -> bool {
        if let Some(Err(error)) = self.resources.as_ref().map(Resources::check) {
            self.reason.get_or_init(|| error);
        }
        self.reason().is_some()
    }

    /// The error that interrupted the pause, or `None` if no work was skipped.
    #[inline]
    pub fn reason(&self) -> Option<&Error> {
        self.reason.get()
    }
}
