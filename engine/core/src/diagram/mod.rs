//! The safe face of the engine: managers, and handles to their diagrams.

#![forbid(unsafe_code)]

mod abstraction;
mod arithmetic;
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
mod snapshot;
mod variables;

pub use abstraction::Reduction;
pub use dot::Dot;
pub use handle::{Bounded, Diagram};
pub use inspection::NodeCount;
pub use local_matrix::LocalMatrix;
pub use manager::{Manager, Statistics};
pub use operators::{Comparison, Function, Operator};
pub use paths::{Entries, Paths};
pub use settings::Settings;
pub use snapshot::{Branch, Link, Snapshot};
