//! From a stream, gzipped or not, to its bytes.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;

use super::decode::decode;
use super::refusal::Refusal;
use crate::resources::{Lease, Resources};

/// The most that is taken from an input whose size is not known: a pipe may never end, and a small
/// gzipped file may unpack to a thousand times its size.
pub(super) const LIMIT: u64 = 1 << 30;
const GZIP_MARK: [u8; 2] = [0x1F, 0x8B];

/// A whole number of code units in every encoding.
const CHUNK_BYTES: usize = 1 << 16;

/// Reads under the limits of `resources`, and adds what it has read to `memory`.
pub(super) struct Reader<'a> {
    pub resources: &'a Resources,
    pub memory: &'a Lease,
}

impl Reader<'_> {
    /// Reads at most `plain_limit` bytes, or unpacks at most [`LIMIT`]. Messages call the input `noun`.
    pub fn read(&self, mut input: impl Read, noun: &str, plain_limit: u64) -> Result<Vec<u8>, Refusal> {
        let unreadable = |cause| format!("cannot read the {noun}: {cause}");
        let mut start = Vec::new();
        input.by_ref().take(GZIP_MARK.len() as u64).read_to_end(&mut start).map_err(unreadable)?;
        let input = start.chain(input);
        if start == GZIP_MARK {
            return self.unpack(input, LIMIT);
        }
        let bytes = self.read_while_text(input, plain_limit, unreadable)?;
        Ok(bytes.ok_or_else(|| {
            format!("the {noun} is longer than {} GiB: give it as a file", plain_limit >> 30)
        })?)
    }

    fn unpack(&self, input: impl Read, limit: u64) -> Result<Vec<u8>, Refusal> {
        let unreadable = |cause: io::Error| match cause.raw_os_error() {
            Some(_) => format!("cannot read the gzip data: {cause}"),
            None => format!("the gzip data is damaged or cut short: {cause}"),
        };
        let bytes = self.read_while_text(MultiGzDecoder::new(input), limit, unreadable)?;
        Ok(bytes.ok_or_else(|| {
            format!("the gzip data holds more than {} GiB: unpack it to a file", limit >> 30)
        })?)
    }

    /// `None` if there are more than `limit` bytes. Stops early if the start already fails to decode, since a
    /// binary file may be huge and a device endless.
    fn read_while_text(
        &self,
        input: impl Read,
        limit: u64,
        unreadable: impl Fn(io::Error) -> String,
    ) -> Result<Option<Vec<u8>>, Refusal> {
        let (mut input, mut bytes) = (input.take(limit.saturating_add(1)), Vec::new());
        loop {
            let count =
                input.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut bytes).map_err(&unreadable)?;
            // The vector's spare room is not counted, because it is never touched.
            self.memory.grow(count).and_then(|()| self.resources.check()).map_err(Refusal::Limit)?;
            // To read again after the end would make a terminal wait for a second Ctrl-D.
            if count < CHUNK_BYTES
                || (bytes.len() == CHUNK_BYTES && decode(bytes.clone(), |_| Ok(())).is_err())
            {
                return Ok((bytes.len() as u64 <= limit).then_some(bytes));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use flate2::Compression;
    use flate2::read::GzEncoder;

    use super::*;
    use crate::source::Source;

    fn packed(input: impl Read) -> Vec<u8> {
        let mut bytes = Vec::new();
        GzEncoder::new(input, Compression::fast()).read_to_end(&mut bytes).unwrap();
        bytes
    }

    #[test]
    fn text_is_read_to_its_end_and_binary_data_is_not() {
        let resources = &Resources::new();
        let reader = Reader { resources, memory: &resources.lease() };
        let read = |byte| reader.read(io::repeat(byte).take(1 << 20), "input", LIMIT).unwrap();
        assert_eq!(read(b' ').len(), 1 << 20);
        let start = read(0);
        assert!(start.len() < 1 << 20 && Source::from_bytes("test", start).is_err());
    }

    #[test]
    fn reading_and_unpacking_stop_at_the_limit() {
        let resources = &Resources::new();
        let reader = Reader { resources, memory: &resources.lease() };
        let message = |result: Result<_, Refusal>| result.unwrap_err().about("test").to_string();
        assert!(message(reader.read(io::repeat(b' '), "input", 1 << 20)).contains("longer than"));
        let bytes = packed(io::repeat(b' ').take(1 << 20));
        assert_eq!(reader.unpack(&bytes[..], 1 << 20).unwrap().len(), 1 << 20);
        assert!(message(reader.unpack(&bytes[..], (1 << 20) - 1)).contains("holds more than"));
    }

    #[test]
    fn members_are_joined_and_then_decoded() {
        let bytes = [&b"\xFF\xFEa\0\r"[..], b"", b"\0\n\0b\0"].map(packed).concat();
        assert_eq!(Source::from_reader("test", &bytes[..]).unwrap().text(), "a\nb");
        assert_eq!(Source::from_bytes("test", bytes).unwrap().text(), "a\nb");
    }

    #[test]
    fn damage_is_refused() {
        let bytes = packed(&b"qreg q[1];\nh q;\n"[..]);
        let mut damaged: Vec<_> = (2..bytes.len()).map(|length| bytes[..length].to_vec()).collect();
        damaged.push([&bytes[..], b"x q;"].concat());
        // The checksum, and then the length, end a member.
        for place in [12, bytes.len() - 8, bytes.len() - 4] {
            damaged.push(bytes.clone());
            damaged.last_mut().unwrap()[place] ^= 1;
        }
        for bytes in damaged {
            let message = Source::from_bytes("test", bytes).unwrap_err().to_string();
            assert!(message.starts_with("test: the gzip data is damaged or cut short"), "{message}");
        }
    }
}
