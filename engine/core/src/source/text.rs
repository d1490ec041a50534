//! The decoded text of an input.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::decode;
use super::error::SourceError;
use super::refusal::Refusal;
use super::stream::{self, Reader};
use crate::error::{Error, Result};
use crate::resources::{Lease, Resources};

/// A named text, decoded and with every line end turned into `\n`. Clones share the text.
///
/// ```
/// use spinney::source::Source;
///
/// let source = Source::from_bytes("bell.qasm", b"\xEF\xBB\xBFqreg q[2];\r\nhh q;")?;
/// assert_eq!(source.text(), "qreg q[2];\nhh q;");
/// assert_eq!(source.error(11..13, "no such gate").to_string(), "bell.qasm, line 2: no such gate");
/// # Ok::<(), spinney::source::SourceError>(())
/// ```
#[derive(Clone)]
pub struct Source(Arc<Contents>);

struct Contents {
    name: String,
    path: Option<PathBuf>,
    text: Arc<String>,
    /// The lease that counts the text, if it counts against a cap.
    memory: Option<Lease>,
}

impl Source {
    /// Takes text that is already decoded. Errors give `name` as the file.
    pub fn from_text(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text = Arc::new(decode::normalise(text.into()));
        Self(Arc::new(Contents { name: name.into(), path: None, text, memory: None }))
    }

    /// Decodes UTF-8, or UTF-16 or UTF-32 in either byte order, with or without a byte-order mark.
    /// Gzip data is unpacked first, up to 1 GiB.
    ///
    /// The bytes of a legacy code page become U+FFFD, which readers accept only in comments.
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Result<Self, SourceError> {
        without_limits(|resources| Self::read(name.into(), None, &bytes.into()[..], u64::MAX, resources))
    }

    /// Reads a stream of up to 1 GiB to its end, and decodes it as [`from_bytes`](Self::from_bytes) does.
    ///
    /// ```
    /// use spinney::source::Source;
    ///
    /// let source = Source::from_reader("<pipe>", "dtmc\r\n0 0 1".as_bytes())?;
    /// assert_eq!(source.text(), "dtmc\n0 0 1");
    /// # Ok::<(), spinney::source::SourceError>(())
    /// ```
    pub fn from_reader(name: impl Into<String>, reader: impl Read) -> Result<Self, SourceError> {
        without_limits(|resources| Self::from_reader_with(name, reader, resources))
    }

    /// Does what [`from_reader`](Self::from_reader) does, under the limits of `resources`. The text counts
    /// against the memory cap from its first byte until the last clone is dropped.
    ///
    /// ```
    /// use spinney::{Error, Resources, source::Source};
    ///
    /// let resources = Resources::new().with_memory(1 << 20);
    /// let endless = std::io::repeat(b' ');
    /// assert!(matches!(Source::from_reader_with("<pipe>", endless, &resources), Err(Error::MemoryLimit { .. })));
    /// ```
    pub fn from_reader_with(
        name: impl Into<String>,
        reader: impl Read,
        resources: &Resources,
    ) -> Result<Self> {
        Self::read(name.into(), None, reader, stream::LIMIT, resources)
    }

    /// Reads a file and decodes it as [`from_bytes`](Self::from_bytes) does.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, SourceError> {
        without_limits(|resources| Self::open_with(path, resources))
    }

    /// Does what [`open`](Self::open) does, under limits as [`from_reader_with`](Self::from_reader_with) has them.
    pub fn open_with(path: impl AsRef<Path>, resources: &Resources) -> Result<Self> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        let file = File::open(path)
            .map_err(|cause| SourceError::new(&name, format!("cannot read the file: {cause}")))?;
        Self::read(name, Some(path.to_owned()), file, u64::MAX, resources)
    }

    /// A source that shares this one's text, and counts it against the memory cap of `resources`. A text that
    /// this source counts there already is not counted twice.
    pub fn counted(&self, resources: &Resources) -> Result<Self> {
        let Contents { name, path, text, memory } = &*self.0;
        if memory.as_ref().is_some_and(|memory| memory.is_from(&resources.budget)) {
            return Ok(self.clone());
        }
        let memory = Some(resources.reserve(text.len())?);
        Ok(Self(Arc::new(Contents {
            name: name.clone(),
            path: path.clone(),
            text: Arc::clone(text),
            memory,
        })))
    }

    fn read(
        name: String,
        path: Option<PathBuf>,
        input: impl Read,
        limit: u64,
        resources: &Resources,
    ) -> Result<Self> {
        let (mut memory, noun) = (resources.lease(), if path.is_some() { "file" } else { "input" });
        let text = Reader { resources, memory: &memory }
            .read(input, noun, limit)
            .and_then(|bytes| decode::decode(bytes, |length| memory.grow(length).map_err(Refusal::Limit)))
            .map_err(|refusal| refusal.about(&name))?;
        let text = Arc::new(decode::normalise(text));
        memory.set_bytes(text.len());
        Ok(Self(Arc::new(Contents { name, path, text, memory: Some(memory) })))
    }

    /// The name that errors give as the file.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.0.text
    }

    /// The file that this was read from, if any.
    pub fn path(&self) -> Option<&Path> {
        self.0.path.as_deref()
    }

    /// An error at the bytes `span` of [`text`](Self::text). Finding the line takes a scan of the text.
    pub fn error(&self, span: Range<usize>, message: impl Into<String>) -> SourceError {
        SourceError::located(self.name(), self.text(), span, message.into())
    }
}

fn without_limits(read: impl FnOnce(&Resources) -> Result<Source>) -> Result<Source, SourceError> {
    read(&Resources::new().with_memory(usize::MAX)).map_err(|error| match error {
        Error::Source(error) => error,
        limit => unreachable!("no limit was set: {limit}"),
    })
}

impl fmt::Debug for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Source").field("name", &self.name()).finish_non_exhaustive()
    }
}
