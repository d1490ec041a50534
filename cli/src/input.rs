//! The FILE argument.

use std::io;
use std::path::Path;

use spinney::saved::Saved;
use spinney::source::Source;
use spinney::{Resources, Result};

pub fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

/// Reads a saved diagram or state, from standard input for `-`.
pub fn read_saved(path: &Path, resources: &Resources) -> Result<Saved> {
    if is_standard_input(path) {
        Saved::from_reader("<stdin>", io::stdin(), resources)
    } else {
        Saved::open(path, resources)
    }
}

/// Reads a text file, or standard input for `-`.
pub fn read(path: &Path, resources: &Resources) -> Result<Source> {
    if is_standard_input(path) {
        Source::from_reader_with("<stdin>", io::stdin(), resources)
    } else {
        Source::open_with(path, resources)
    }
}
