//! Pieces of an input, made safe to show in a message.

/// A piece of input in backquotes, for a message: cut to 60 characters, with control characters replaced.
pub fn quoted(text: &str) -> String {
    let mut characters = text.chars().map(printable);
    let shown: String = characters.by_ref().take(60).collect();
    format!("`{shown}{}`", if characters.next().is_some() { "…" } else { "" })
}

/// Keeps a file from sending commands to the terminal that shows its errors.
pub(super) fn printable(character: char) -> char {
    if character.is_control() && character != '\t' { char::REPLACEMENT_CHARACTER } else { character }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotations_are_short_and_printable() {
        assert_eq!(quoted("a\u{1b}[2J"), "`a\u{fffd}[2J`");
        assert_eq!(quoted(&"é".repeat(61)), format!("`{}…`", "é".repeat(60)));
    }
}
