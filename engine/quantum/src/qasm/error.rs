//! The reader's result type, its warnings, and wording that its messages share.

use spinney_core::source::{Source, SourceError};

use crate::circuit::Location;

pub(super) type Result<T> = std::result::Result<T, SourceError>;

/// Warnings. Each cause is reported once, at the first place where it arises.
#[derive(Default)]
pub(super) struct Notes(Vec<(&'static str, String)>);

impl Notes {
    pub fn has(&self, cause: &str) -> bool {
        self.0.iter().any(|(known, _)| *known == cause)
    }

    pub fn add(&mut self, cause: &'static str, location: Location, sources: &[Source]) {
        if !self.has(cause) {
            let line = location.error(sources, "").line().unwrap_or(1);
            self.0.push((cause, format!("{}:{line}: {cause}", sources[location.source].name())));
        }
    }

    pub fn finish(self) -> Vec<String> {
        self.0.into_iter().map(|(_, note)| note).collect()
    }
}

/// `count` and `noun`, in the plural where that is needed.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
