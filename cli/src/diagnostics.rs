//! Notes, warnings and errors, which go to standard error.

use std::io::{self, IsTerminal, Write};

use annotate_snippets::{Level, Message, Renderer};

pub fn note(text: &str) {
    emit(Level::Note.title(text));
}

pub fn warn(text: &str) {
    emit(Level::Warning.title(text));
}

/// Writes to standard error. If that fails, there is nowhere left to say so.
pub fn emit(message: Message) {
    let mut stream = io::stderr().lock();
    let has_colour =
        stream.is_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    let renderer = if has_colour { Renderer::styled() } else { Renderer::plain() };
    // Source lines are clipped before they get here, so the renderer must not clip them again.
    _ = writeln!(stream, "{}", renderer.term_width(usize::MAX / 2).render(message));
}
