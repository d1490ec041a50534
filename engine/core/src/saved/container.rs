//! The frame of a saved file: a header, tagged sections and a checksum.

use std::fmt::Display;
use std::io::{self, BufWriter, Read, Write};
use std::ops::Range;

use flate2::{Crc, CrcWriter};

use crate::error::{Error, Result};
use crate::resources::{Lease, Resources};
use crate::source::SourceError;
use crate::values::encoding::{Decoded, take, take_array, take_u32, take_u64};

/// As in PNG, the high bit and the line ends show a file that was copied as text.
const MAGIC: [u8; 8] = *b"\x89SPN\r\n\x1a\n";
const VERSION: u32 = 1;
const CHECKSUM_BYTES: usize = 4;
/// The magic number, the version, the length of the file, and a checksum of these.
const HEADER_BYTES: usize = 20 + CHECKSUM_BYTES;
/// A section's tag and length.
const LABEL_BYTES: u64 = 12;
/// Cancellation and the deadline are checked once in this many bytes.
const CHUNK_BYTES: usize = 1 << 16;

/// The name of a section. A reader skips an unknown section whose tag starts with a lower-case letter, and
/// refuses a file that has any other unknown one.
pub type Tag = [u8; 4];

pub(super) const HEAD: Tag = *b"HEAD";
pub(super) const LEAVES: Tag = *b"LEAF";
pub(super) const NODES: Tag = *b"NODE";

/// A whole file in memory, whose checksums have been verified.
pub(super) struct Container {
    pub name: String,
    bytes: Vec<u8>,
    /// Where the data of each section lies in `bytes`, in the order of the file.
    sections: Vec<(Tag, Range<usize>)>,
    memory: Lease,
}

fn checksum(bytes: &[u8]) -> [u8; CHECKSUM_BYTES] {
    let mut crc = Crc::new();
    crc.update(bytes);
    crc.sum().to_le_bytes()
}

impl Container {
    pub fn read(name: String, mut reader: impl Read, resources: &Resources) -> Result<Self> {
        let memory = resources.lease();
        let mut file = Self { name, bytes: Vec::new(), sections: Default::default(), memory };
        let mut crc = Crc::new();
        file.fill(&mut reader, HEADER_BYTES as u64, &mut crc, resources)?;
        let length = file.check_header()?;
        file.fill(&mut reader, length - CHECKSUM_BYTES as u64, &mut crc, resources)?;
        let (end, expected) = (file.bytes.len(), crc.sum().to_le_bytes());
        file.fill(&mut reader, length.saturating_add(1), &mut crc, resources)?;
        match file.bytes.len() as u64 {
            found if found < length => {
                Err(file.refusal(format_args!("the file is cut short: it has {found} of {length} bytes")))
            }
            found if found > length => Err(file.altered("more follows its end")),
            _ if file.bytes[end..] != expected => Err(file.altered("its checksum does not match")),
            _ => file.find_sections(end, resources).map(|()| file),
        }
    }

    /// Reads until there are `length` bytes or the input ends. Memory grows only with what has arrived.
    fn fill(
        &mut self,
        reader: &mut impl Read,
        length: u64,
        crc: &mut Crc,
        resources: &Resources,
    ) -> Result<()> {
        loop {
            resources.check()?;
            let start = self.bytes.len();
            let missing = usize::try_from(length - start as u64).unwrap_or(usize::MAX);
            let wanted = missing.min(CHUNK_BYTES);
            if start + wanted > self.bytes.capacity() {
                let room = missing.min(CHUNK_BYTES.max(start / 4));
                let growth = start + room - self.bytes.capacity();
                if !self.memory.extend(growth) || self.bytes.try_reserve_exact(room).is_err() {
                    return Err(resources.budget.exhausted());
                }
            }
            let outcome = reader.take(wanted as u64).read_to_end(&mut self.bytes);
            let count =
                outcome.map_err(|cause| self.refusal(format_args!("cannot read the file: {cause}")))?;
            crc.update(&self.bytes[start..]);
            if count < CHUNK_BYTES {
                return Ok(());
            }
        }
    }

    /// Checks the header, and returns the length that it gives for the file.
    fn check_header(&self) -> Result<u64> {
        let header = &self.bytes[..];
        if header.is_empty() {
            return Err(self.refusal("the file is empty"));
        }
        if header.iter().zip(MAGIC).any(|(&found, expected)| found != expected) {
            return Err(self.refusal("this is not a file that Spinney saved: it lacks the magic number"));
        }
        let fields = |mut bytes: &[u8]| -> Decoded<_> {
            take(&mut bytes, MAGIC.len() as u64)?;
            Ok((take_u32(&mut bytes)?, take_u64(&mut bytes)?, take_array(&mut bytes)?))
        };
        let (version, length, stored) =
            fields(header).map_err(|_| self.refusal("the file is cut short within its header"))?;
        if stored != checksum(&header[..HEADER_BYTES - CHECKSUM_BYTES]) {
            Err(self.altered("the checksum of its header does not match"))
        } else if version > VERSION {
            Err(self.too_new(format_args!("has format version {version}, and this release reads {VERSION}")))
        } else if version == 0 || length < (HEADER_BYTES + CHECKSUM_BYTES) as u64 {
            Err(self.malformed("its header gives an impossible version or length"))
        } else {
            Ok(length)
        }
    }

    fn find_sections(&mut self, end: usize, resources: &Resources) -> Result<()> {
        let mut rest = &self.bytes[HEADER_BYTES..end];
        while !rest.is_empty() {
            resources.check()?;
            let mut next = || -> Decoded<([u8; 4], usize)> {
                let (tag, length) = (take_array(&mut rest)?, take_u64(&mut rest)?);
                Ok((tag, take(&mut rest, length)?.len()))
            };
            let (tag, length) = next().map_err(|_| self.malformed("a section is longer than the file"))?;
            // The list may have twice the room that it uses.
            self.memory.grow(2 * size_of::<(Tag, Range<usize>)>())?;
            self.sections.push((tag, end - rest.len() - length..end - rest.len()));
        }
        Ok(())
    }

    /// Fails if the file has a section that is not in `known`, and that a reader may not skip.
    pub fn check_known(&self, known: &[Tag]) -> Result<()> {
        let is_unknown = |tag: &&Tag| !tag[0].is_ascii_lowercase() && !known.contains(tag);
        match self.sections.iter().map(|(tag, _)| tag).find(is_unknown) {
            Some(tag) => Err(self.too_new(format_args!("has the unknown section {}", tag.escape_ascii()))),
            None => Ok(()),
        }
    }

    pub fn has(&self, tag: Tag) -> bool {
        self.sections.iter().any(|(own, _)| *own == tag)
    }

    pub fn section(&self, tag: Tag) -> Result<&[u8]> {
        let mut found = self.sections.iter().filter(|(own, _)| *own == tag);
        match (found.next(), found.next()) {
            (Some((_, range)), None) => Ok(&self.bytes[range.clone()]),
            (None, _) => Err(self.malformed(format_args!("it has no {} section", tag.escape_ascii()))),
            _ => Err(self.malformed(format_args!("it has two {} sections", tag.escape_ascii()))),
        }
    }

    /// Parses a section with `read`, which must use all of its bytes.
    pub fn parse<T>(&self, tag: Tag, read: impl FnOnce(&mut &[u8]) -> Decoded<T>) -> Result<T> {
        let mut bytes = self.section(tag)?;
        read(&mut bytes)
            .and_then(|value| if bytes.is_empty() { Ok(value) } else { Err("it has bytes to spare") })
            .map_err(|cause| self.malformed(format_args!("the data of {}: {cause}", tag.escape_ascii())))
    }

    pub fn refusal(&self, cause: impl Display) -> Error {
        SourceError::new(&self.name, cause.to_string()).into()
    }

    pub fn malformed(&self, cause: impl Display) -> Error {
        self.refusal(format_args!("the file is malformed: {cause}"))
    }

    pub fn too_new(&self, cause: impl Display) -> Error {
        self.refusal(format_args!("the file needs a newer release of Spinney: it {cause}"))
    }

    fn altered(&self, cause: &str) -> Error {
        self.refusal(format_args!("the file is damaged or altered: {cause}"))
    }
}

/// A function that passes a section's contents, piece by piece, to the function that it is given. It is run
/// twice, the first time only to find the length.
pub type Contents<'a> = &'a dyn Fn(&mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()>;

pub(super) fn write(writer: &mut dyn Write, sections: &[(Tag, Contents)]) -> Result<()> {
    let measure = |(_, contents): &(Tag, Contents)| {
        let mut length = 0;
        contents(&mut |piece| {
            length += piece.len() as u64;
            Ok(())
        })?;
        Ok(length)
    };
    let lengths = sections.iter().map(measure).collect::<Result<Vec<u64>>>()?;
    let body: u64 = lengths.iter().map(|length| LABEL_BYTES + length).sum();
    let length = body + (HEADER_BYTES + CHECKSUM_BYTES) as u64;
    let header = [&MAGIC[..], &VERSION.to_le_bytes(), &length.to_le_bytes()].concat();

    let mut writer = BufWriter::with_capacity(CHUNK_BYTES, CrcWriter::new(writer));
    let mut put = |piece: &[u8]| writer.write_all(piece).map_err(Error::output);
    put(&header)?;
    put(&checksum(&header))?;
    for ((tag, contents), length) in sections.iter().zip(lengths) {
        put(tag)?;
        put(&length.to_le_bytes())?;
        contents(&mut put)?;
    }
    let mut finish = || -> io::Result<()> {
        writer.flush()?;
        let sum = writer.get_ref().crc().sum();
        writer.write_all(&sum.to_le_bytes())?;
        writer.flush()
    };
    finish().map_err(Error::output)
}
