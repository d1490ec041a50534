//! From a stream, gzipped or not, to its bytes.

use std::io::{self, Read};

use flate2::read::MultiGzDecoder;

use super::decode::decode;

/// The most that is taken from an input whose size is not known: a pipe may never end, and a small
/// gzipped file may unpack to a thousand times its size.
pub(super) const LIMIT: u64 = 1 << 30;
pub(super) const GZIP_MARK: [u8; 2] = [0x1F, 0x8B];

/// Reads at most `plain_limit` bytes, or unpacks at most [`LIMIT`]. Messages call the input `noun`.
pub(super) fn read(mut input: impl Read, noun: &str, plain_limit: u64) -> Result<Vec<u8>, String> {
    let unreadable = |cause| format!("cannot read the {noun}: {cause}");
    let mut start = Vec::new();
    input.by_ref().take(GZIP_MARK.len() as u64).read_to_end(&mut start).map_err(unreadable)?;
    let input = start.chain(input);
    if start == GZIP_MARK {
        return unpack(input, LIMIT);
    }
    let bytes = read_while_text(input, plain_limit).map_err(unreadable)?;
    bytes.ok_or_else(|| format!("the {noun} is longer than {} GiB: give it as a file", plain_limit >> 30))
}

pub(super) fn unpack(input: impl Read, limit: u64) -> Result<Vec<u8>, String> {
    match read_while_text(MultiGzDecoder::new(input), limit) {
        Ok(Some(bytes)) => Ok(bytes),
        Ok(None) => Err(format!("the gzip data holds more than {} GiB: unpack it to a file", limit >> 30)),
        Err(cause) if cause.raw_os_error().is_some() => Err(format!("cannot read the gzip data: {cause}")),
        Err(cause) => Err(format!("the gzip data is damaged or cut short: {cause}")),
    }
}

/// `None` if there are more than `limit` bytes. Stops early if the start already fails to decode, since a
/// binary file may be huge and a device endless.
fn read_while_text(input: impl Read, limit: u64) -> io::Result<Option<Vec<u8>>> {
    // A whole number of code units in every encoding.
    const SAMPLE_BYTES: u64 = 1 << 16;
    let (mut input, mut bytes) = (input.take(limit.saturating_add(1)), Vec::new());
    input.by_ref().take(SAMPLE_BYTES).read_to_end(&mut bytes)?;
    // To read again after the end would make a terminal wait for a second Ctrl-D.
    if bytes.len() as u64 == SAMPLE_BYTES && decode(bytes.clone()).is_ok() {
        input.read_to_end(&mut bytes)?;
    }
    Ok((bytes.len() as u64 <= limit).then_some(bytes))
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
        let read = |byte| read_while_text(io::repeat(byte).take(1 << 20), LIMIT).unwrap().unwrap();
        assert_eq!(read(b' ').len(), 1 << 20);
        let start = read(0);
        assert!(start.len() < 1 << 20 && Source::from_bytes("test", start).is_err());
    }

    #[test]
    fn reading_and_unpacking_stop_at_the_limit() {
        assert!(read(io::repeat(b' '), "input", 1 << 20).unwrap_err().contains("longer than"));
        let bytes = packed(io::repeat(b' ').take(1 << 20));
        assert_eq!(unpack(&bytes[..], 1 << 20).unwrap().len(), 1 << 20);
        assert!(unpack(&bytes[..], (1 << 20) - 1).unwrap_err().contains("holds more than"));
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
