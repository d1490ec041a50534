//! Lines and words. Each is a slice of its source, and so knows its own place.

use spinney_core::Error;
use spinney_core::source::Source;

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

/// A whole number. One too large for the type is past every limit, and becomes the largest.
pub(super) fn whole_number(word: &str) -> Option<u64> {
    is_digits(word).then(|| word.parse().unwrap_or(u64::MAX))
}

/// An error at `part`, which is a slice of the source's text.
pub(super) fn fault(source: &Source, part: &str, message: impl Into<String>) -> Error {
    let start = part.as_ptr().addr().wrapping_sub(source.text().as_ptr().addr());
    source.error(start..start.saturating_add(part.len()), message).into()
}
