//! Result codes, and the message of the last failure.

use std::any::Any;
use std::cell::RefCell;
use std::ffi::{CString, c_char};

use spinney::Error;
use spinney::source::SourceError;

/// How a call ended. The values are fixed, and later versions may add more.
#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum spinney_result {
    /// Success.
    Ok = 0,
    /// A pointer that is needed is NULL.
    NullPointer = 1,
    /// An argument is out of range, or does not fit the others.
    InvalidArgument = 2,
    /// The handles belong to different managers.
    ForeignHandle = 3,
    /// The leaf type lacks the operation, or cannot hold the number.
    LeafType = 4,
    /// A node's variable does not come before those of its children.
    VariableOrder = 5,
    /// The result does not fit in the buffer.
    BufferTooSmall = 6,
    /// A value would have been NaN or infinite.
    NotFinite = 7,
    /// The memory cap was reached.
    MemoryLimit = 8,
    /// The timeout has passed.
    TimeLimit = 9,
    /// The cancel switch is on.
    Cancelled = 10,
    /// The accuracy asked for cannot be certified.
    Accuracy = 11,
    /// A circuit, model, property or saved file is wrong or unreadable. The message names the file, line and cause.
    Input = 12,
    /// No call gives this: if the system refuses to start threads, the caller's thread does the work.
    Threads = 13,
    /// A callback returned failure.
    CallbackFailed = 14,
    /// A callback called a function that it must not.
    InsideCallback = 15,
    /// A bug in the library. Please report it with the message.
    Internal = 16,
    /// A file cannot be written. The message names it and the cause.
    Output = 17,
    /// An operation took more steps than its manager's limit.
    StepLimit = 18,
}

pub(crate) type Result<T> = std::result::Result<T, Failure>;

pub(crate) struct Failure {
    code: spinney_result,
    message: String,
}

thread_local! {
    static LAST_ERROR: RefCell<Option<CString>> = const { RefCell::new(None) };
}

impl Failure {
    #[cold]
    pub(crate) fn new(code: spinney_result, message: impl Into<String>) -> Self {
        Self { code, message: message.into() }
    }

    pub(crate) fn null(name: &str) -> Self {
        Self::new(spinney_result::NullPointer, format!("`{name}` is NULL"))
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(spinney_result::InvalidArgument, message)
    }

    pub(crate) fn panic(payload: &(dyn Any + Send)) -> Self {
        let cause = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref().copied());
        Self::new(spinney_result::Internal, format!("internal error: {}", cause.unwrap_or("no cause given")))
    }

    /// Makes this the thread's last error.
    pub(crate) fn record(self) -> spinney_result {
        let message = CString::new(self.message.replace('\0', "\u{fffd}")).ok();
        // This fails only while the thread exits, once `LAST_ERROR` has been destroyed.
        let _ = LAST_ERROR.try_with(|last| last.replace(message));
        self.code
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let code = match error {
            Error::MemoryLimit { .. } => spinney_result::MemoryLimit,
            Error::TimeLimit => spinney_result::TimeLimit,
            Error::StepLimit => spinney_result::StepLimit,
            Error::Cancelled => spinney_result::Cancelled,
            Error::Accuracy(_) => spinney_result::Accuracy,
            Error::NotFinite => spinney_result::NotFinite,
            Error::ForeignDiagram => spinney_result::ForeignHandle,
            Error::VariableOrder { .. } => spinney_result::VariableOrder,
            Error::InvalidArgument(_) => spinney_result::InvalidArgument,
            Error::LeafType(_) => spinney_result::LeafType,
            Error::Source(_) => spinney_result::Input,
            Error::Output { .. } => spinney_result::Output,
            Error::Threads(_) => spinney_result::Threads,
            _ => spinney_result::Internal,
        };
        Self::new(code, error.to_string())
    }
}

impl From<SourceError> for Failure {
    fn from(error: SourceError) -> Self {
        Error::from(error).into()
    }
}

/// The library's version, such as "0.1.0". The string is static.
#[unsafe(no_mangle)]
pub extern "C" fn spinney_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Why the last call that failed on this thread did so, or "" if none has. The string is borrowed
/// until the next failure on this thread, or the thread's end.
#[unsafe(no_mangle)]
pub extern "C" fn spinney_last_error() -> *const c_char {
    let last = LAST_ERROR.try_with(|last| last.borrow().as_ref().map(|message| message.as_ptr()));
    last.ok().flatten().unwrap_or(c"".as_ptr())
}
