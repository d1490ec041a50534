//! The types that leaves hold, and their arithmetic with its rounding error.
//!
//! A [`Value`] is made of one or two real numbers, each a [`Scalar`]. `machine.rs`, `big.rs` and `exact.rs`
//! implement the scalars, and `arithmetic.rs` builds real and complex arithmetic on them.

pub(crate) mod arithmetic;
mod big;
pub(crate) mod bytes;
pub(crate) mod encoding;
mod exact;
pub(crate) mod functions;
mod fused;
mod grid;
mod machine;
mod scalar;
mod size;
#[cfg(test)]
mod tests;
mod text;
mod value;

pub(crate) use grid::{Cells, Grid};
pub(crate) use scalar::Scalar;
pub(crate) use size::Size;
pub use value::Value;
