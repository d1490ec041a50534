//! The core of Spinney: lock-free tables, the operations on decision diagrams, and their error bounds.
//!
//! Programs use it through the crate `spinney`, which re-exports all of it. Start at [`Manager`].

#![deny(unsafe_code)]

pub mod accuracy;
mod diagram;
mod error;
mod limits;
mod operations;
mod resources;
pub mod saved;
pub mod source;
mod tables;
mod values;
pub mod weighted;

pub use accuracy::{ErrorBound, Magnitude, Norm};
pub use diagram::{
    Bounded, Branch, Comparison, Diagram, Dot, Entries, Function, Link, LocalMatrix, Manager, NodeCount,
    Operator, Paths, Reduction, Reordered, Settings, Snapshot, Statistics,
};
pub use error::{Error, Result};
pub use limits::{MAX_PRECISION, MAX_VARIABLES};
pub use num_complex;
pub use resources::{Cancel, Lease, MAX_THREADS, Resources, prefer_huge_pages, with_default_floats};
pub use rug;
pub use values::Value;
