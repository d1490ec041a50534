//! Why an input was not read, before its name is known.

use super::error::SourceError;
use crate::error::Error;

#[derive(Debug)]
pub(super) enum Refusal {
    /// What is wrong with the input.
    Input(String),
    /// The memory cap, the deadline or the cancel switch.
    Limit(Error),
}

impl Refusal {
    pub fn about(self, name: &str) -> Error {
        match self {
            Self::Input(message) => SourceError::new(name, message).into(),
            Self::Limit(error) => error,
        }
    }
}

impl From<String> for Refusal {
    fn from(message: String) -> Self {
        Self::Input(message)
    }
}
