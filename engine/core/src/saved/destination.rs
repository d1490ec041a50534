//! Replacing a file in one step.

use std::fs::{self, File, Metadata, OpenOptions};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use crate::error::{Error, Result};

/// As many symbolic links in a row as Linux follows.
const MAX_LINKS: usize = 40;

enum Target {
    /// A regular file, with its metadata if it exists. The path is no symbolic link.
    File(PathBuf, Option<Metadata>),
    /// A device, a pipe or an open descriptor, which a rename would remove rather than write to.
    Stream,
}

/// Gives `path` the contents that `write` produces. A reader finds the old file or the new one, whole,
/// even if the process is killed or the machine stops.
///
/// The contents go to a temporary file beside `path`, which is synced and renamed, or removed on failure.
/// A file that exists keeps its permissions, and is refused if they forbid writing. Symbolic links are
/// followed and kept. Devices, pipes and descriptors such as `/dev/stdout` are written to directly.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("one.dot");
/// use spinney::{Error, Manager, Settings, saved};
///
/// let snapshot = Manager::<f64>::new(Settings::new())?.one().snapshot()?;
/// saved::replace(&path, |file| snapshot.dot().write(file).map_err(Error::output))?;
/// assert!(std::fs::read_to_string(&path)?.starts_with("digraph"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn replace(path: impl AsRef<Path>, write: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
    let path = path.as_ref();
    let attempt = || match Target::find(path).map_err(Error::output)? {
        Target::Stream => write(&mut OpenOptions::new().append(true).open(path).map_err(Error::output)?),
        Target::File(path, earlier) => {
            let mut temporary = begin(&path, earlier.as_ref()).map_err(Error::output)?;
            write(temporary.as_file_mut())?;
            commit(temporary, &path).map_err(Error::output)
        }
    };
    attempt().map_err(|error| about(path, error))
}

/// Fails if [`replace`] could not begin, and changes nothing. Call it before long work.
///
/// Devices and pipes pass untried, since to open one can block or end its reader's input.
pub fn check_writable(path: impl AsRef<Path>) -> Result<()> {
    let outcome = Target::find(path.as_ref()).and_then(|target| match target {
        Target::Stream => Ok(()),
        Target::File(path, earlier) => begin(&path, earlier.as_ref()).map(drop),
    });
    outcome.map_err(|cause| about(path.as_ref(), Error::output(cause)))
}

fn about(path: &Path, error: Error) -> Error {
    match error {
        Error::Output { file: None, cause } => Error::Output { file: Some(path.to_owned()), cause },
        other => other,
    }
}

impl Target {
    fn find(path: &Path) -> io::Result<Self> {
        let earlier = match fs::metadata(path) {
            Ok(metadata) if metadata.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(metadata) if !metadata.is_file() => return Ok(Self::Stream),
            Ok(metadata) => Some(metadata),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        // `canonicalize` would fail on a link to a file that is still to be made.
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let folder = folder(&path).canonicalize()?;
            if earlier.is_some() && (folder.starts_with("/proc") || folder == Path::new("/dev/fd")) {
                return Ok(Self::Stream);
            }
            let Ok(next) = fs::read_link(&path) else { break };
            path = folder.join(next);
        }
        let ends_in =
            |name: &std::ffi::OsStr| path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes());
        if !path.file_name().is_some_and(ends_in) {
            return Err(io::Error::new(ErrorKind::InvalidInput, "the path does not end in a file name"));
        }
        Ok(Self::File(path, earlier))
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn begin(path: &Path, earlier: Option<&Metadata>) -> io::Result<NamedTempFile> {
    if earlier.is_some() {
        // A rename needs permission on the folder only, so check here that the file itself may be written.
        OpenOptions::new().write(true).open(path)?;
    }
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if earlier.is_some() { 0o600 } else { 0o666 });
    // The names of `tempfile` would leave a handle on a C program's main thread, which valgrind calls a leak.
    let name = format!(".spinney-{:016x}.tmp", RandomState::new().hash_one(std::process::id()));
    let name = std::path::absolute(folder(path))?.join(name);
    let temporary = NamedTempFile::from_parts(options.open(&name)?, TempPath::try_from_path(name)?);
    if let Some(earlier) = earlier {
        // Only some users may give a file away, and only some file systems have modes.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(temporary.as_file(), None, Some(earlier.gid()));
            let _ = fchown(temporary.as_file(), Some(earlier.uid()), None);
        }
        let _ = temporary.as_file().set_permissions(earlier.permissions());
    }
    Ok(temporary)
}

fn commit(temporary: NamedTempFile, path: &Path) -> io::Result<()> {
    temporary.as_file().sync_all()?;
    temporary.persist(path)?;
    // Syncing the folder gets the new name to the disk sooner. Not every system can do it, and a failure is
    // harmless, since the path holds a whole file either way.
    let _ = File::open(folder(path)).and_then(|folder| folder.sync_all());
    Ok(())
}
