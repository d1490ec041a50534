//! Splits text into tokens, one at a time.

use std::ops::Range;

use spinney_core::source::{Source, SourceError, quoted};

use super::error::Result;
use super::version::{self, Version};
use crate::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    /// A physical qubit, such as `$0`.
    Physical,
    Integer,
    Real,
    /// In quotes, which are part of the token's text.
    Text,
    Symbol,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    /// Whether it is `=`, or an operator joined to one as in `+=`.
    pub fn is_assignment(&self) -> bool {
        self.kind == Kind::Symbol
            && self.text.ends_with('=')
            && !matches!(self.text, "==" | "!=" | "<=" | ">=")
    }

    pub fn quoted(&self) -> String {
        if self.kind == Kind::End { "the end of the file".into() } else { quoted(self.text) }
    }
}

/// The tokens of one source, with one of lookahead.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    source: &'a Source,
    pub version: Version,
    next: Token<'a>,
    previous: Token<'a>,
}

impl<'a> Tokens<'a> {
    /// The tokens from the byte `start` on.
    pub fn at(source: &'a Source, version: Version, start: usize) -> Result<Self> {
        let next = scan(source, version, start)?;
        Ok(Self { source, version, next, previous: next })
    }

    /// Reads on by the rules of `version`.
    pub fn switch_to(&mut self, version: Version) -> Result<()> {
        (self.version, self.next) = (version, scan(self.source, version, self.next.start)?);
        Ok(())
    }

    /// Takes the rest of the line, from the next token on.
    pub fn take_line(&mut self) -> Result<Token<'a>> {
        self.next.text = self.source.text()[self.next.start..].lines().next().unwrap_or_default();
        self.take()
    }

    pub fn peek(&self) -> Token<'a> {
        self.next
    }

    /// Where the last token taken ends.
    pub fn position(&self) -> usize {
        self.previous.span().end
    }

    pub fn take(&mut self) -> Result<Token<'a>> {
        let following = scan(self.source, self.version, self.next.span().end)?;
        self.previous = std::mem::replace(&mut self.next, following);
        Ok(self.previous)
    }

    /// Takes the next token if it is `text`.
    pub fn accept(&mut self, text: &str) -> Result<bool> {
        let found = self.next.text == text;
        if found {
            self.take()?;
        }
        Ok(found)
    }

    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text)? {
            return Ok(());
        }
        // A missing semicolon belongs to the line that lacks it, not to the next statement.
        let gap = self.source.text().get(self.position()..self.next.start).unwrap_or_default();
        let blamed =
            if self.next.kind == Kind::End || gap.contains('\n') { self.previous } else { self.next };
        Err(self.error(blamed, format!("expected `{text}`, found {}", self.next.quoted())))
    }

    pub fn expect_kind(&mut self, kind: Kind, wanted: &str) -> Result<Token<'a>> {
        if self.next.kind == kind { self.take() } else { Err(self.unexpected(wanted)) }
    }

    pub fn unexpected(&self, wanted: &str) -> SourceError {
        let blamed = if self.next.kind == Kind::End { self.previous } else { self.next };
        self.error(blamed, format!("expected {wanted}, found {}", self.next.quoted()))
    }

    pub fn error(&self, token: Token<'_>, message: impl Into<String>) -> SourceError {
        self.source.error(token.span(), message)
    }

    /// An error from `first` to the last token taken.
    pub fn error_since(&self, first: Token<'_>, message: impl ToString) -> SourceError {
        self.source.error(first.start..self.position().max(first.start), message.to_string())
    }
}

fn scan(source: &Source, version: Version, from: usize) -> Result<Token<'_>> {
    let start = skip_blanks(source, from)?;
    let rest = &source.text()[start..];
    let bytes = rest.as_bytes();
    let is_3 = version == Version::Three;
    let (kind, length) = match bytes {
        [] => (Kind::End, 0),
        _ if is_3 && rest.starts_with(|first: char| first.is_alphabetic() || first == '_') => {
            (Kind::Name, rest.find(|next: char| !next.is_alphanumeric() && next != '_').unwrap_or(rest.len()))
        }
        [b'$', digits @ ..] if digits.first().is_some_and(u8::is_ascii_digit) => {
            let length = 1 + digits.iter().take_while(|byte| byte.is_ascii_digit()).count();
            if !is_3 {
                return Err(source.error(start..start + length, version::needs_version_3("a physical qubit")));
            }
            (Kind::Physical, length)
        }
        [b'*', b'*', b'=', ..] | [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] if is_3 => (Kind::Symbol, 3),
        [b'*', b'*', ..] | [b'&', b'&', ..] | [b'|', b'|', ..] | [b'<', b'<', ..] | [b'>', b'>', ..]
            if is_3 =>
        {
            (Kind::Symbol, 2)
        }
        [first, b'=', ..] if is_3 && b"!<>+-*/%&|^".contains(first) => (Kind::Symbol, 2),
        [b'0', b'b' | b'B' | b'o' | b'x' | b'X', digit, ..] if is_3 && digit.is_ascii_hexdigit() => (
            Kind::Integer,
            2 + bytes[2..].iter().take_while(|&&byte| byte.is_ascii_hexdigit() || byte == b'_').count(),
        ),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => (
            Kind::Name,
            bytes.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count(),
        ),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => number(bytes, is_3),
        [quote @ (b'"' | b'\''), inside @ ..] => {
            match inside.iter().position(|byte| byte == quote || *byte == b'\n') {
                Some(end) if inside[end] == *quote => (Kind::Text, end + 2),
                _ => return Err(source.error(start..start + 1, "the quote is not closed on this line")),
            }
        }
        [b'-', b'>', ..] | [b'=', b'=', ..] => (Kind::Symbol, 2),
        [byte, ..] if byte.is_ascii_punctuation() => (Kind::Symbol, 1),
        _ => return Err(bad_character(source, start)),
    };
    if matches!(kind, Kind::Integer | Kind::Real) && length > limits::LITERAL_LENGTH {
        let message = format!("the number is longer than the limit of {} characters", limits::LITERAL_LENGTH);
        return Err(source.error(start..start + length, message));
    }
    Ok(Token { kind, text: &rest[..length], start })
}

fn skip_blanks(source: &Source, from: usize) -> Result<usize> {
    let text = source.text();
    let mut rest = &text[from..];
    loop {
        // Files joined end to end have byte-order marks in the middle.
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let position = text.len() - rest.len();
        if rest.starts_with("//") {
            rest = rest.split_once('\n').map_or("", |(_, after)| after);
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let unclosed = || source.error(position..position + 2, "the comment is never closed");
            rest = comment.split_once("*/").ok_or_else(unclosed)?.1;
        } else {
            return Ok(position);
        }
    }
}

/// With `has_separators`, an underscore may stand between two digits.
fn number(bytes: &[u8], has_separators: bool) -> (Kind, usize) {
    let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    let is_separator =
        |at: usize| has_separators && bytes[at] == b'_' && is_digit(at - 1) && is_digit(at + 1);
    let after_digits = |from: usize| {
        (from..bytes.len()).find(|&at| !is_digit(at) && !is_separator(at)).unwrap_or(bytes.len())
    };
    let whole = after_digits(0);
    let mantissa = if bytes.get(whole) == Some(&b'.') { after_digits(whole + 1) } else { whole };
    let end = match bytes[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => {
            after_digits(mantissa + 2)
        }
        _ => mantissa,
    };
    (if end == whole { Kind::Integer } else { Kind::Real }, end)
}

fn bad_character(source: &Source, start: usize) -> SourceError {
    let found = source.text()[start..].chars().next().unwrap_or_default();
    let message = match found {
        char::REPLACEMENT_CHARACTER => {
            "a character outside a comment is neither ASCII nor valid Unicode; retype it".into()
        }
        'π' => "unexpected character `π`: write `pi`, or start the file with `OPENQASM 3.0;`".into(),
        _ => format!("unexpected character `{}` (U+{:04X})", found.escape_debug(), u32::from(found)),
    };
    source.error(start..start + found.len_utf8(), message)
}
