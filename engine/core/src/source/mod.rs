//! Input text for the readers, and errors that point into it.

mod decimal;
mod decode;
mod error;
mod quote;
mod refusal;
mod stream;
mod text;

pub use decimal::{DecimalError, parse_decimal};
pub use error::SourceError;
pub use quote::quoted;
pub use text::Source;
