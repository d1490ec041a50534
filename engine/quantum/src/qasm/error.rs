//! The reader's result type, and wording that its messages share.

use spinney_core::source::SourceError;

pub(super) type Result<T> = std::result::Result<T, SourceError>;

/// `count` and `noun`, in the plural where that is needed.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
