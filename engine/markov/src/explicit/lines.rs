//! The lines, words and numbers of both kinds of file. Each is a slice of the source's text, so an error can
//! find its position from its address.

use spinney_core::source::Source;
use spinney_core::{Error, Result};

/// State numbers fit in 32 bits. A file with a line for each of so many states would exceed 100 GB.
pub(super) const MAX_STATES: u64 = 1 << 32;

/// The lines that are not blank, trimmed.
pub(super) fn lines(source: &Source) -> impl Iterator<Item = &str> {
    source.text().lines().map(str::trim).filter(|line| !line.is_empty())
}

pub(super) fn is_comment(line: &str) -> bool {
    line.starts_with('#')
}

/// The lines that are not blank, without their comments.
pub(super) fn content(source: &Source) -> impl Iterator<Item = &str> {
    lines(source).filter(|line| !is_comment(line)).filter_map(|line| line.split('#').next())
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Parses a whole number. One that overflows becomes `u64::MAX`, which every limit then refuses.
pub(super) fn whole_number(word: &str) -> Option<u64> {
    is_digits(word).then(|| word.parse().unwrap_or(u64::MAX))
}

/// An error at `part`, which is a slice of the source's text.
pub(super) fn fault(source: &Source, part: &str, message: impl Into<String>) -> Error {
    let start = part.as_ptr().addr().wrapping_sub(source.text().as_ptr().addr());
    source.error(start..start.saturating_add(part.len()), message).into()
}

/// Reads the number of one of `states` states.
pub(super) fn state(source: &Source, word: &str, states: u64) -> Result<u32> {
    let message = match whole_number(word) {
        Some(state) if state < states => return Ok(state as u32),
        Some(MAX_STATES..) => format!("the state number is beyond the limit of {MAX_STATES} states"),
        Some(state) => format!("there is no state {state}: the chain's states are 0 to {}", states - 1),
        None => "expected the number of a state".into(),
    };
    Err(fault(source, word, message))
}
