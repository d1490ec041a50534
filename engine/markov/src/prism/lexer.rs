//! Splits text into tokens.

use std::ops::Range;

use spinney_core::source::Source;
use spinney_core::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Name,
    Number,
    /// A name in double quotes.
    Label,
    Symbol,
    End,
}

/// A piece of input, which errors can point at.
#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub source: Source,
    pub span: Range<usize>,
}

/// Longer symbols come before their prefixes.
const SYMBOLS: [&str; 30] = [
    "<=>", "<=", ">=", "!=", "=>", "->", "..", "<", ">", "=", "!", "&", "|", "+", "-", "*", "/", "^", "%",
    "?", ":", ";", ",", "'", "(", ")", "[", "]", "{", "}",
];

impl Token {
    /// The first token at or after byte `from`.
    pub fn read(source: &Source, from: usize) -> Result<Self> {
        let mut rest = source.text()[from..].trim_start();
        while rest.starts_with("//") {
            rest = rest.split_once('\n').map_or("", |(_, after)| after).trim_start();
        }
        let start = source.text().len() - rest.len();
        let token = |kind, length: usize| Self { kind, source: source.clone(), span: start..start + length };
        let Some(first) = rest.chars().next() else {
            // An error at the end belongs on the last line that has a token.
            return Ok(Self { span: from..from, ..token(Kind::End, 0) });
        };
        if first.is_ascii_alphabetic() || first == '_' {
            let length =
                rest.bytes().take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
            Ok(token(Kind::Name, length))
        } else if let length @ 1.. = number_length(rest.as_bytes()) {
            Ok(token(Kind::Number, length))
        } else if first == '"' {
            match rest[1..].find(|character: char| character == '"' || character.is_control()) {
                Some(length) if rest[1 + length..].starts_with('"') => Ok(token(Kind::Label, length + 2)),
                _ => Err(token(Kind::Label, 1).error("this quotation mark is never closed")),
            }
        } else if let Some(symbol) = SYMBOLS.iter().find(|&symbol| rest.starts_with(symbol)) {
            Ok(token(Kind::Symbol, symbol.len()))
        } else {
            Err(token(Kind::Symbol, first.len_utf8()).error(format!("unexpected character {first:?}")))
        }
    }

    pub fn following(&self) -> Result<Self> {
        Self::read(&self.source, self.span.end)
    }

    pub fn text(&self) -> &str {
        &self.source.text()[self.span.clone()]
    }

    /// The text, without a label's quotes.
    pub fn name(&self) -> &str {
        self.text().trim_matches('"')
    }

    /// The token as a message shows it.
    pub fn shown(&self) -> String {
        if self.kind == Kind::End { "the end".into() } else { format!("`{}`", shortened(self.text())) }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.source.error(self.span.clone(), message).into()
    }
}

/// Cuts text to a length that suits a message.
pub(crate) fn shortened(text: &str) -> String {
    text.char_indices().nth(60).map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}

/// The length of the number at the start of `bytes`. A point belongs to it only before a digit, so that
/// `0..5` is three tokens.
fn number_length(bytes: &[u8]) -> usize {
    let digits = |from: usize| bytes.iter().skip(from).take_while(|byte| byte.is_ascii_digit()).count();
    let mut length = digits(0);
    if bytes.get(length) == Some(&b'.') && digits(length + 1) > 0 {
        length += 1 + digits(length + 1);
    }
    if length > 0 && matches!(bytes.get(length), Some(b'e' | b'E')) {
        let exponent = length + 1 + usize::from(matches!(bytes.get(length + 1), Some(b'+' | b'-')));
        if digits(exponent) > 0 {
            length = exponent + digits(exponent);
        }
    }
    length
}
