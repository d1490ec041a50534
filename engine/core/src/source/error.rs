//! An error in an input file.

use std::fmt;
use std::ops::Range;

use super::quote::printable;

/// Characters kept of a long line, before and from the start of the error.
const CONTEXT_BEFORE: usize = 80;
const CONTEXT_AFTER: usize = 120;

/// What is wrong with an input, and where.
///
/// It displays on one line, as ``bell.qasm, line 5: unknown gate `frobnicate` ``. The accessors give what
/// is needed to show the line with the fault underlined.
#[derive(Clone, Debug)]
pub struct SourceError(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    file: String,
    message: String,
    place: Option<Place>,
}

#[derive(Clone, Debug)]
struct Place {
    line: usize,
    column: usize,
    text: String,
    span: Range<usize>,
}

impl SourceError {
    /// An error about a whole file.
    pub fn new(file: impl Into<String>, message: impl Into<String>) -> Self {
        Self(Box::new(Details { file: file.into(), message: message.into(), place: None }))
    }

    pub(super) fn located(file: &str, text: &str, span: Range<usize>, message: String) -> Self {
        let place = Some(Place::find(text, span));
        Self(Box::new(Details { file: file.to_owned(), message, place }))
    }

    /// The name of the input.
    pub fn file(&self) -> &str {
        &self.0.file
    }

    /// The cause, without the file and line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The line, counted from 1, unless the error is about the whole file.
    pub fn line(&self) -> Option<usize> {
        self.0.place.as_ref().map(|place| place.line)
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.place.as_ref().map(|place| place.column)
    }

    /// The line, fit to print: clipped around the fault if it is long, and with control characters replaced.
    pub fn line_text(&self) -> Option<&str> {
        self.0.place.as_ref().map(|place| place.text.as_str())
    }

    /// The bytes of [`line_text`](Self::line_text) that are at fault.
    pub fn span_in_line(&self) -> Option<Range<usize>> {
        self.0.place.as_ref().map(|place| place.span.clone())
    }
}

impl Place {
    fn find(text: &str, span: Range<usize>) -> Self {
        let boundary =
            |at: usize| (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0);
        let (head, tail) = text.split_at(boundary(span.start));
        let before = head.rsplit('\n').next().unwrap_or_default();
        let after = tail.split('\n').next().unwrap_or_default();
        let from = before.char_indices().nth_back(CONTEXT_BEFORE - 1).map_or(0, |(at, _)| at);
        let to = after.char_indices().nth(CONTEXT_AFTER).map_or(after.len(), |(at, _)| at);
        let (fault, rest) = after[..to].split_at(boundary(span.end).saturating_sub(head.len()).min(to));

        let mut shown = String::from(if from > 0 { "…" } else { "" });
        let mut append = |part: &str| {
            shown.extend(part.chars().map(printable));
            shown.len()
        };
        let span = append(&before[from..])..append(fault);
        append(rest);
        append(if to < after.len() { "…" } else { "" });
        Self { line: head.matches('\n').count() + 1, column: before.chars().count() + 1, text: shown, span }
    }
}

impl fmt::Display for SourceError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line() {
            Some(line) => write!(formatter, "{}, line {line}: {}", self.file(), self.message()),
            None => write!(formatter, "{}: {}", self.file(), self.message()),
        }
    }
}

impl std::error::Error for SourceError {}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Source;

    #[test]
    fn columns_count_characters_and_spans_stop_at_the_line_end() {
        let error = Source::from_text("test", "one\nπ two\nthree").error(7..99, "bad");
        assert_eq!((error.line(), error.column()), (Some(2), Some(3)));
        assert_eq!((error.line_text(), error.span_in_line()), (Some("π two"), Some(3..6)));
    }

    #[test]
    fn long_lines_are_clipped_around_the_fault() {
        let padding = "é".repeat(5000);
        let error =
            Source::from_text("test", format!("{padding}fault{padding}")).error(10_000..10_005, "bad");
        let text = error.line_text().unwrap();
        assert_eq!(text.chars().count(), CONTEXT_BEFORE + CONTEXT_AFTER + 2);
        assert_eq!(&text[error.span_in_line().unwrap()], "fault");
        assert_eq!(error.column(), Some(5001));
    }

    #[test]
    fn any_span_gives_a_valid_place() {
        let source = Source::from_text("test", "π\n\u{1b}é");
        for (start, end) in (0..9).flat_map(|start| (0..9).map(move |end| (start, end))) {
            let error = source.error(start..end, "bad");
            assert!(error.line_text().unwrap().get(error.span_in_line().unwrap()).is_some());
        }
    }
}
