//! Decoding the bytes of a text file, in any Unicode encoding and with any line ends.

use super::refusal::Refusal;

/// How the code units of UTF-16 or UTF-32 are laid out.
#[derive(Clone, Copy)]
struct Wide {
    width: usize,
    big_endian: bool,
}

const UTF_16_LE: Wide = Wide { width: 2, big_endian: false };
const UTF_16_BE: Wide = Wide { width: 2, big_endian: true };
const UTF_32_LE: Wide = Wide { width: 4, big_endian: false };
const UTF_32_BE: Wide = Wide { width: 4, big_endian: true };

/// `make_room` is told the length of the text before it is made, unless the bytes are the text already.
pub(super) fn decode(
    bytes: Vec<u8>,
    make_room: impl FnOnce(usize) -> Result<(), Refusal>,
) -> Result<String, Refusal> {
    let text = match Wide::detect(&bytes) {
        Some(wide) => collect(wide.decode(&bytes)?, make_room)?,
        None => String::from_utf8(bytes).or_else(|error| collect(lossy(error.as_bytes()), make_room))?,
    };
    if text.contains('\0') {
        return Err("this is not plain text: it holds zero bytes, as binary files and archives do"
            .to_owned()
            .into());
    }
    Ok(text)
}

fn collect(
    characters: impl Iterator<Item = char> + Clone,
    make_room: impl FnOnce(usize) -> Result<(), Refusal>,
) -> Result<String, Refusal> {
    let length = characters.clone().map(char::len_utf8).sum();
    make_room(length)?;
    let mut text = String::with_capacity(length);
    text.extend(characters);
    Ok(text)
}

/// Lossy decoding never swallows an ASCII byte, so comments and lines end where they should.
fn lossy(bytes: &[u8]) -> impl Iterator<Item = char> + Clone {
    bytes.utf8_chunks().flat_map(|chunk| {
        chunk.valid().chars().chain(chunk.invalid().first().map(|_| char::REPLACEMENT_CHARACTER))
    })
}

/// Drops a byte-order mark and the end-of-file mark of DOS, and makes every line end `\n`.
pub(super) fn normalise(mut text: String) -> String {
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    text.truncate(text.trim_end_matches('\u{1a}').len());
    // Editors break lines at all of these, so a comment must not run on past one.
    const LINE_ENDS: [char; 3] = ['\r', '\u{2028}', '\u{2029}'];
    if LINE_ENDS.iter().any(|&end| text.contains(end)) {
        // This works in place, since a copy would double the memory of a large file.
        let (mut bytes, mut from, mut to) = (text.into_bytes(), 0, 0);
        while from < bytes.len() {
            let (byte, length) = match bytes[from..] {
                [b'\r', b'\n', ..] => (b'\n', 2),
                [b'\r', ..] => (b'\n', 1),
                [0xE2, 0x80, 0xA8 | 0xA9, ..] => (b'\n', 3),
                _ => (bytes[from], 1),
            };
            bytes[to] = byte;
            (from, to) = (from + length, to + 1);
        }
        bytes.truncate(to);
        text = String::from_utf8(bytes).expect("whole characters were replaced");
    }
    text.shrink_to_fit();
    text
}

impl Wide {
    fn detect(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [0xFF, 0xFE, 0, 0, ..] | [1..=0x7F, 0, 0, 0, ..] => Some(UTF_32_LE),
            [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=0x7F, ..] => Some(UTF_32_BE),
            // Every format read here starts with an ASCII character, whose high byte is zero.
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => Some(UTF_16_LE),
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => Some(UTF_16_BE),
            _ => None,
        }
    }

    fn decode(self, bytes: &[u8]) -> Result<impl Iterator<Item = char> + Clone, String> {
        if !bytes.len().is_multiple_of(self.width) {
            return Err(format!(
                "the text starts as UTF-{} but ends in the middle of a character: it is cut short, or mixes \
                 encodings",
                8 * self.width
            ));
        }
        let units = bytes.chunks_exact(self.width).map(move |unit| {
            let append = |value: u32, byte: &u8| value << 8 | u32::from(*byte);
            if self.big_endian { unit.iter().fold(0, append) } else { unit.iter().rev().fold(0, append) }
        });
        // One of these two is empty.
        let count = |width| if self.width == width { usize::MAX } else { 0 };
        let narrow = char::decode_utf16(units.clone().take(count(2)).map(|unit| unit as u16)).map(Result::ok);
        let wide = units.take(count(4)).map(char::from_u32);
        Ok(narrow.chain(wide).map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)))
    }
}

#[cfg(test)]
mod tests {
    use crate::source::Source;

    const CLEAN: &str = "// é π 😀\nqreg q[1];\n\nh q;";

    fn read(bytes: impl Into<Vec<u8>>) -> String {
        Source::from_bytes("test", bytes).unwrap().text().to_owned()
    }

    #[test]
    fn every_encoding_mark_and_line_end_gives_the_same_text() {
        for mark in ["", "\u{feff}"] {
            for line_end in ["\n", "\r\n", "\r", "\u{2028}"] {
                let text = format!("{mark}{}", CLEAN.replace('\n', line_end));
                let wide = || text.chars().map(u32::from);
                let encodings: [Vec<u8>; 5] = [
                    text.bytes().collect(),
                    text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
                    text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
                    wide().flat_map(u32::to_le_bytes).collect(),
                    wide().flat_map(u32::to_be_bytes).collect(),
                ];
                for bytes in encodings {
                    assert_eq!(read(bytes), CLEAN);
                }
                assert_eq!(Source::from_text("test", text).text(), CLEAN);
            }
        }
    }

    #[test]
    fn a_legacy_byte_does_not_swallow_the_line_end() {
        assert_eq!(read(b"// caf\xE9\nh q;\x1A"), "// caf\u{fffd}\nh q;");
    }

    #[test]
    fn binary_and_truncated_files_are_refused() {
        let message = |bytes: &[u8]| Source::from_bytes("test", bytes).unwrap_err().to_string();
        assert!(message(b"PK\x03\x04\0\0").starts_with("test: this is not plain text"));
        assert!(message(b"\xFF\xFEh\0 ").contains("cut short"));
    }
}
