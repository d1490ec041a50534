//! Why a command failed: what it tells the user, and its exit status.

use std::io;

use annotate_snippets::{Level, Snippet};
use spinney::Error;
use spinney::source::SourceError;

use crate::{diagnostics, stage};

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    #[error(transparent)]
    Engine(#[from] Error),
    /// Arguments that parse, but do not suit the input or each other.
    #[error("{0}")]
    Usage(String),
    /// An accuracy is out of reach, and the text says what would help.
    #[error("{0}")]
    Unattainable(String),
    /// A failure to write. Failures to read are `SourceError`s.
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    /// Parts of the work failed, and each has been reported. This is the exit status.
    #[error("some of the work failed")]
    Reported(u8),
}

impl From<SourceError> for Failure {
    fn from(error: SourceError) -> Self {
        Self::Engine(error.into())
    }
}

impl Failure {
    /// Explains the failure on standard error, and returns the exit status.
    pub fn report(&self) -> u8 {
        let status = self.status();
        let title = self.to_string();
        let stage = stage::describe().filter(|_| matches!(status, 3 | 130));
        let mut message =
            Level::Error.title(&title).footers(stage.as_deref().map(|stage| Level::Note.title(stage)));
        if let Self::Engine(Error::Source(error)) = self {
            message = message.snippets(snippet(error));
        }
        if status != 0 && !matches!(self, Self::Reported(_)) {
            diagnostics::emit(message.footers(self.help().map(|help| Level::Help.title(help))));
        }
        status
    }

    fn status(&self) -> u8 {
        match self {
            // A reader such as `head` has all that it wanted.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => 0,
            Self::Engine(Error::Output { file: None, cause, .. })
                if cause.kind() == io::ErrorKind::BrokenPipe =>
            {
                0
            }
            Self::Output(_) | Self::Engine(Error::Output { .. }) => 1,
            Self::Unattainable(_) => 4,
            Self::Reported(status) => *status,
            Self::Engine(
                Error::MemoryLimit { .. } | Error::TimeLimit | Error::StepLimit | Error::Threads(_),
            ) => 3,
            Self::Engine(Error::Accuracy(_)) => 4,
            Self::Engine(Error::Cancelled) => 130,
            Self::Engine(_) | Self::Usage(_) => 2,
        }
    }

    fn help(&self) -> Option<&'static str> {
        match self {
            Self::Engine(Error::MemoryLimit { .. }) => Some("--memory sets the cap"),
            Self::Engine(Error::TimeLimit) => Some("--timeout sets the limit"),
            Self::Engine(Error::Threads(_)) => Some("ask for fewer with --threads"),
            Self::Engine(Error::Accuracy(_)) => {
                Some("raise --max-error, or change --precision or --delta; left out, they are chosen to suit")
            }
            _ => None,
        }
    }
}

/// The line at fault, unless the error is about a whole file.
fn snippet(error: &SourceError) -> Option<Snippet<'_>> {
    let underline = Level::Error.span(error.span_in_line()?);
    Some(Snippet::source(error.line_text()?).line_start(error.line()?).annotation(underline))
}
