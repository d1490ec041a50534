//! A saved file that has been read into memory.

use std::fmt::{self, Display};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::container::{Container, HEAD, Tag};
use super::leaf_type::LeafType;
use crate::accuracy::ErrorBound;
use crate::error::{Error, Result};
use crate::resources::Resources;
use crate::source::SourceError;
use crate::values::encoding::{Decoded, take_magnitude, take_u32};

/// A saved file in memory, whose version and checksum have been checked. Loading it checks the rest.
///
/// Its bytes count against the memory cap until it is dropped.
pub struct Saved {
    pub(super) container: Container,
    pub(super) leaf_type: LeafType,
    pub(super) precision: u32,
    pub(super) error: ErrorBound,
}

impl Saved {
    /// Reads a file. One that is cut short, altered or too new gives an [`Error::Source`] with the cause.
    pub fn open(path: impl AsRef<Path>, resources: &Resources) -> Result<Self> {
        let name = path.as_ref().display().to_string();
        match File::open(path) {
            Ok(file) => Self::from_reader(name, file, resources),
            Err(cause) => Err(SourceError::new(name, format!("cannot read the file: {cause}")).into()),
        }
    }

    /// Reads a stream to its end. Errors give `name` as the file.
    pub fn from_reader(name: impl Into<String>, reader: impl Read, resources: &Resources) -> Result<Self> {
        let container = Container::read(name.into(), reader, resources)?;
        let (code, precision, error) = container.parse(HEAD, |bytes| {
            let (code, precision) = (take_u32(bytes)?, take_u32(bytes)?);
            Ok((code, precision, ErrorBound::new(take_magnitude(bytes)?, take_magnitude(bytes)?)))
        })?;
        let leaf_type = LeafType::from_code(code)
            .ok_or_else(|| container.too_new(format_args!("has the unknown leaf type {code}")))?;
        if !leaf_type.precisions().contains(&precision) {
            return Err(container.malformed(format_args!("{leaf_type} leaves cannot have {precision} bits")));
        }
        Ok(Self { container, leaf_type, precision, error })
    }

    /// The type of the leaves.
    pub fn leaf_type(&self) -> LeafType {
        self.leaf_type
    }

    /// The mantissa bits of the leaves, or 0 if they are exact.
    pub fn precision(&self) -> u32 {
        self.precision
    }

    /// The bound that was saved.
    pub fn error(&self) -> ErrorBound {
        self.error
    }

    /// Whether the file has the section `QUBS`, which the format reserves for a quantum state.
    pub fn is_state(&self) -> bool {
        self.has_section(*b"QUBS")
    }

    /// Whether the file has a section with this tag.
    pub fn has_section(&self, tag: Tag) -> bool {
        self.container.has(tag)
    }

    /// Fails if the file needs a section that is not among the `known` ones, as a later release's file may.
    pub fn check_sections(&self, known: &[Tag]) -> Result<()> {
        self.container.check_known(&[&[HEAD], known].concat())
    }

    /// Parses the section with this tag by calling `read`, which must take all of its bytes. The functions
    /// of [`encoding`](super::encoding) take numbers off the front.
    pub fn read_section<T>(&self, tag: Tag, read: impl FnOnce(&mut &[u8]) -> Decoded<T>) -> Result<T> {
        self.container.parse(tag, read)
    }

    /// An error that names this file, and says that it breaks the format.
    pub fn malformed(&self, cause: impl Display) -> Error {
        self.container.malformed(cause)
    }

    /// An error that names this file, and gives `cause` as it is.
    pub fn refusal(&self, cause: impl Display) -> Error {
        self.container.refusal(cause)
    }
}

impl fmt::Debug for Saved {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Saved")
            .field("name", &self.container.name)
            .field("leaf_type", &self.leaf_type)
            .field("precision", &self.precision)
            .finish_non_exhaustive()
    }
}
