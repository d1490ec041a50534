//! The files that `--save` and `--dot` name.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use spinney::saved;

use crate::failure::{Failure, Result};
use crate::{input, output};

/// The most inner nodes and leaves that `--dot` draws. Nobody could read a larger drawing.
const DRAWN_NODES: usize = 2000;

/// The identity of a file, which tells whether two paths lead to the same one.
#[derive(PartialEq)]
enum Place {
    /// A device and an inode.
    Existing(u64, u64),
    New(PathBuf),
}

impl Place {
    fn of(path: &Path) -> Option<Self> {
        if input::is_standard_input(path) {
            return Self::standard_output();
        }
        let new = || {
            let path = std::path::absolute(path).ok()?;
            Some(Self::New(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))
        };
        path.metadata().ok().map(|file| Self::Existing(file.dev(), file.ino())).or_else(new)
    }

    fn standard_output() -> Option<Self> {
        let file = File::from(io::stdout().as_fd().try_clone_to_owned().ok()?).metadata().ok()?;
        Some(Self::Existing(file.dev(), file.ino()))
    }
}

fn is_discarded(path: &Path) -> bool {
    path == Path::new("/dev/null")
}

/// Whether `path` is `-`, or another name for standard output. The report must then stay out of it.
pub fn is_standard_output(path: &Path) -> bool {
    !is_discarded(path) && Place::of(path).is_some_and(|place| Some(place) == Place::standard_output())
}

/// Refuses, before any work is done, destinations that cannot be written or would overwrite one another or
/// an input.
pub fn check<'a>(
    sources: impl IntoIterator<Item = &'a Path>,
    destinations: &[(&str, Option<&Path>)],
    json: bool,
) -> Result<()> {
    let mut taken = Vec::new();
    for source in sources.into_iter().filter(|source| !input::is_standard_input(source) && source.is_file()) {
        taken.extend(Place::of(source).map(|place| ("the input", place)));
    }
    if json {
        taken.extend(Place::standard_output().map(|place| ("--json", place)));
    }
    for &(option, path) in destinations {
        let Some(path) = path.filter(|path| !is_discarded(path)) else { continue };
        if !is_standard_output(path) {
            saved::check_writable(path).map_err(|error| Failure::Usage(format!("{option}: {error}")))?;
        }
        let Some(place) = Place::of(path) else { continue };
        if let Some((rival, _)) = taken.iter().find(|(_, other)| *other == place) {
            return Err(Failure::Usage(format!("{option} {} is the same file as {rival}", path.display())));
        }
        taken.push((option, place));
    }
    Ok(())
}

pub fn write(path: &Path, contents: impl FnOnce(&mut dyn Write) -> spinney::Result<()>) -> Result<()> {
    if is_standard_output(path) {
        output::print(|out| Ok(contents(out)?))
    } else {
        Ok(saved::replace(path, contents)?)
    }
}

/// Writes the drawing of a diagram of `nodes` nodes, unless it is too large.
pub fn draw(
    path: &Path,
    nodes: usize,
    drawing: impl FnOnce(&mut dyn Write) -> spinney::Result<()>,
) -> Result<()> {
    if nodes > DRAWN_NODES {
        return Err(Failure::Usage(format!(
            "--dot: a diagram of {nodes} nodes is too large to draw (the limit is {DRAWN_NODES})"
        )));
    }
    write(path, drawing)
}
