//! Recognises the model formats of other tools that are not read, so that an error can name them.

use spinney_core::Result;
use spinney_core::source::{Source, SourceError};

/// Fails if the source is in such a format. Neither the PRISM language nor a `.tra` file can start as they do.
pub(crate) fn refuse(source: &Source) -> Result<()> {
    let mut lines = source.text().lines().map(str::trim_start);
    let first = lines.find(|line| !line.is_empty() && !line.starts_with("//")).unwrap_or_default();
    let format = if first.starts_with('{') {
        "JANI or another JSON format"
    } else if first.starts_with("@type") {
        "Storm's DRN format"
    } else {
        return Ok(());
    };
    let message =
        format!("the model is in {format}, which is not supported; the PRISM language and .tra files are");
    Err(SourceError::new(source.name(), message).into())
}
