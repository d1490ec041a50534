//! Error bounds: the numbers that hold them, the norms that they are measured in, and the worst case
//! that Brand, Quist, van Dijk and Laarman prove in "Numerical Errors in Quantitative System Analysis
//! With Decision Diagrams".

mod advice;
mod coarse;
mod decimal;
mod magnitude;
mod request;
mod running;
#[cfg(test)]
mod tests;
mod worst_case;

pub use advice::{Advice, Unattainable};
pub(crate) use coarse::Coarse;
pub use decimal::{printing_error, to_decimal};
pub use magnitude::{Magnitude, ParseMagnitudeError};
pub use request::Request;
pub(crate) use running::RunningError;
pub use running::{ErrorBound, Norm};
pub use worst_case::WorstCase;
