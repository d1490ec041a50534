//! The errors of the engine.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use crate::source::SourceError;

/// The result of a fallible call into the engine.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a call failed. The manager and its diagrams stay usable after any of these.
///
/// ```
/// use spinney::{Error, Manager, Operator, Settings};
///
/// let manager = Manager::<f64>::new(Settings::new())?;
/// let (one, zero) = (manager.one(), manager.zero());
/// assert!(matches!(one.apply(Operator::Divide, &zero), Err(Error::NotFinite)));
/// assert_eq!(one.plus(&zero)?.diagram, one);
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The live diagrams and the running operation do not fit in the memory cap.
    #[error("the memory cap of {cap} bytes was reached{}", need.as_ref().map_or(String::new(), |need| format!(": {need}")))]
    #[non_exhaustive]
    MemoryLimit {
        /// The cap in bytes.
        cap: usize,
        /// What the work would need, where that is known.
        need: Option<String>,
    },
    /// The deadline of the manager's resources passed.
    #[error("the time limit was reached")]
    TimeLimit,
    /// An operation took more steps than [`Manager::set_step_limit`](crate::Manager::set_step_limit) allows.
    #[error("the limit on the steps of an operation was reached")]
    StepLimit,
    /// [`Cancel::cancel`](crate::Cancel::cancel) was called.
    #[error("the operation was cancelled")]
    Cancelled,
    /// The allowed error cannot be certified with the given settings. The text says what to change.
    #[error("{0}")]
    Accuracy(String),
    /// A leaf would have been NaN or infinite.
    #[error("a value is not a finite number")]
    NotFinite,
    /// The operands do not share a manager.
    #[error("the diagrams belong to different managers")]
    ForeignDiagram,
    /// A node would have had a child whose variable does not come after its own.
    #[error("variable {variable} does not come before variable {child} of its child")]
    #[non_exhaustive]
    VariableOrder {
        /// The variable of the node.
        variable: u32,
        /// The variable of the child.
        child: u32,
    },
    /// An argument is out of range, or does not fit the others.
    #[error("{0}")]
    InvalidArgument(String),
    /// The leaf type does not have this operation.
    #[error("{0}")]
    LeafType(String),
    /// An input file is wrong.
    #[error(transparent)]
    Source(#[from] SourceError),
    /// A file or stream could not be written.
    #[error("cannot write {}: {cause}", file.as_deref().unwrap_or("the output".as_ref()).display())]
    #[non_exhaustive]
    Output {
        /// The path, unless the output went to a writer.
        file: Option<PathBuf>,
        /// What the system said.
        cause: Arc<io::Error>,
    },
    /// The operating system refused to start the worker threads.
    #[error("cannot start worker threads: {0}")]
    Threads(String),
}

impl Error {
    /// An [`Error::Output`] with this cause, to which [`saved::replace`](crate::saved::replace) adds the path.
    pub fn output(cause: io::Error) -> Self {
        Self::Output { file: None, cause: Arc::new(cause) }
    }

    /// Adds to an [`Error::MemoryLimit`] what the work would need. Any other error stays as it is.
    #[must_use]
    pub fn with_need(self, need: impl FnOnce() -> String) -> Self {
        match self {
            Self::MemoryLimit { cap, .. } => Self::MemoryLimit { cap, need: Some(need()) },
            other => other,
        }
    }

    pub(crate) fn unordered() -> Self {
        Self::LeafType("complex leaves have no order, so this operation needs real ones".into())
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::InvalidArgument(message.into())
    }
}
