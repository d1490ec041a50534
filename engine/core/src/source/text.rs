//! The decoded text of an input.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::error::SourceError;
use super::{decode, stream};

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
    text: String,
}

impl Source {
    /// Takes text that is already decoded. Errors give `name` as the file.
    pub fn from_text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::new(name.into(), None, text.into())
    }

    /// Decodes UTF-8, or UTF-16 or UTF-32 in either byte order, with or without a byte-order mark.
    /// Gzip data is unpacked first, up to 1 GiB.
    ///
    /// The bytes of a legacy code page become U+FFFD, which readers accept only in comments.
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Result<Self, SourceError> {
        let bytes = bytes.into();
        let is_packed = bytes.starts_with(&stream::GZIP_MARK);
        let bytes = if is_packed { stream::unpack(&bytes[..], stream::LIMIT) } else { Ok(bytes) };
        Self::decoded(name.into(), None, bytes)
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
        Self::decoded(name.into(), None, stream::read(reader, "input", stream::LIMIT))
    }

    /// Reads a file and decodes it as [`from_bytes`](Self::from_bytes) does.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, SourceError> {
        let path = path.as_ref();
        let file = File::open(path).map_err(|cause| format!("cannot read the file: {cause}"));
        let bytes = file.and_then(|file| stream::read(file, "file", u64::MAX));
        Self::decoded(path.display().to_string(), Some(path.to_owned()), bytes)
    }

    fn decoded(
        name: String,
        path: Option<PathBuf>,
        bytes: Result<Vec<u8>, String>,
    ) -> Result<Self, SourceError> {
        match bytes.and_then(decode::decode) {
            Ok(text) => Ok(Self::new(name, path, text)),
            Err(message) => Err(SourceError::new(name, message)),
        }
    }

    fn new(name: String, path: Option<PathBuf>, text: String) -> Self {
        Self(Arc::new(Contents { name, path, text: decode::normalise(text) }))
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

impl fmt::Debug for Source {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Source").field("name", &self.name()).finish_non_exhaustive()
    }
}
