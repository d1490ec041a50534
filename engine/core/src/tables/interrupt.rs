//! Cutting a collection or growth short, since on large tables either takes seconds.
//!
//! An interrupted pause keeps every slot that handles reach, so diagrams can still be read. Its marks and
//! buckets are of no use for making more, so a whole collection is owed before the next operation.

use std::sync::OnceLock;

use crate::error::Error;
use crate::resources::Resources;

/// Whether the latest pause should end early, or did. The default never interrupts.
#[derive(Default)]
pub(crate) struct Interrupt {
    resources: Option<Resources>,
    reason: OnceLock<Error>,
}

impl Interrupt {
    pub fn watching(resources: &Resources) -> Self {
        Self { resources: Some(resources.clone()), reason: OnceLock::new() }
    }

    /// Once true it stays so, even if the cancel switch is reset.
    pub fn is_due(&self) -> bool {
        if let Some(Err(error)) = self.resources.as_ref().map(Resources::check) {
            self.reason.get_or_init(|| error);
        }
        self.reason().is_some()
    }

    /// Why some of the work was left out.
    #[inline]
    pub fn reason(&self) -> Option<&Error> {
        self.reason.get()
    }
}
