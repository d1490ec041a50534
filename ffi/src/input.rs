//! A circuit or a model, as C gives it.

use std::path::Path;

use spinney::source::Source;
use spinney::{Resources, Result};

#[derive(Clone, Copy)]
pub(crate) enum Input<'a> {
    File(&'a Path),
    Text(&'a str),
}

impl Input<'_> {
    /// Reads the input under the limits of `resources`. Errors call a text `name`.
    pub(crate) fn read(self, name: &str, resources: &Resources) -> Result<Source> {
        match self {
            Self::File(path) => Source::open_with(path, resources),
            // The copy has to fit before it is made. Its reader counts it from then on.
            Self::Text(text) => resources.reserve(text.len()).map(|_| Source::from_text(name, text)),
        }
    }
}
