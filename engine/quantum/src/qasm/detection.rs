//! Finds which version of OpenQASM a file is in.
//!
//! Text that both versions accept means the same in both, so a wrong guess gives an error and never another
//! circuit. That is why version 3 refuses `^` and `1/2` in an angle, which it would read differently.

use spinney_core::source::Source;

use super::lexer::{Kind, Tokens};
use super::version::{Version, is_word_of_3};

/// The version in the header, or else that of the first thing that only one version has.
pub(super) fn version_of(source: &Source) -> Version {
    first_sign(source).unwrap_or(Version::Two)
}

/// Scans for the first token that decides the version. Text that cannot be split into tokens ends the scan,
/// and the parser reports it later.
fn first_sign(source: &Source) -> Option<Version> {
    let mut tokens = Tokens::at(source, Version::Three, 0).ok()?;
    let mut previous = ";";
    loop {
        let token = tokens.peek();
        let is_new_word = || is_word_of_3(token.text);
        match (previous, token.kind, token.text) {
            (_, Kind::End, _) => return None,
            ("OPENQASM", _, number) => return Version::from_number(number),
            ("include", _, "\"qelib1.inc\"" | "'qelib1.inc'" | "\"hqslib1.inc\"") => {
                return Some(Version::Two);
            }
            ("include", _, "\"stdgates.inc\"" | "'stdgates.inc'") => return Some(Version::Three),
            ("gate" | "opaque", ..) if is_new_word() => return Some(Version::Two),
            (";" | "{" | "}", ..) if is_new_word() => return Some(Version::Three),
            (_, Kind::Physical, _) | (_, _, "@" | "=" | "**" | "!" | "!=") => return Some(Version::Three),
            _ => previous = token.text,
        }
        tokens.take().ok()?;
    }
}
