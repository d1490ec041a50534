//! The public API: managers, and handles to their diagrams.
//!
//! The methods here check their arguments, run a recursion from `operations`, and wrap the resulting id in
//! a handle. `manager.rs` and `handle.rs` define the two types, and each other file adds methods on one
//! topic.

#![forbid(unsafe_code)]

mod abstraction;
mod arithmetic;
mod callback;
mod construction;
mod dot;
mod handle;
mod inspection;
mod linear;
mod local_matrix;
mod logic;
mod manager;
mod measurement;
mod operators;
mod paths;
mod scale;
mod settings;
mod sifting;
mod snapshot;
mod variables;

pub use abstraction::Reduction;
pub use dot::Dot;
pub(crate) use dot::{DOT_HEADER, Name, Quoted};
pub(crate) use handle::check_count;
pub use handle::{Bounded, Diagram};
pub use inspection::NodeCount;
pub(crate) use inspection::map_bytes;
pub use local_matrix::LocalMatrix;
pub use manager::{Manager, Statistics};
pub use operators::{Comparison, Function, Operator};
pub use paths::{Entries, Paths};
pub use settings::Settings;
pub use sifting::Reordered;
pub use snapshot::{Branch, Link, Snapshot};
