//! Edge-weighted diagrams (EVDDs, or QMDDs): vectors whose subvectors are shared up to a factor.
//!
//! An MTBDD shares subvectors that are equal. With a weight on each edge, a diagram also shares those that
//! are multiples of one another, so a product of n different rotations has n nodes in place of 2^n. A
//! [`Vector`] lives in a [`Manager`](crate::Manager) beside its MTBDDs, under the same limits, and each
//! operation returns a bound on its Euclidean error.
//!
//! Each node stands for a vector of length 1, so the manager's δ is relative here. Two nodes merge if their
//! weights are within δ, and a part that is at most δ times as long as what it came from is dropped.
//!
//! ```
//! use spinney::{LocalMatrix, Magnitude, Manager, Settings};
//!
//! let manager = Manager::<f64>::new(Settings::new().with_delta(Magnitude::new(1e-14)))?;
//! let (mut vector, mut bound) = (manager.weighted_unit()?, Magnitude::ZERO);
//! for variable in (0..100).rev() {
//!     let (sin, cos) = (0.01 * f64::from(variable + 1)).sin_cos();
//!     let turned = vector.transform(&LocalMatrix::new(variable, [cos, -sin, sin, cos]))?;
//!     (vector, bound) = (turned.vector, bound + turned.error.total());
//! }
//! assert_eq!(vector.node_count()?.inner, 100);
//! assert!(bound.to_f64() < 1e-13);
//! # Ok::<(), spinney::Error>(())
//! ```

#![forbid(unsafe_code)]

mod algebra;
mod conversion;
mod dot;
mod encoding;
mod snapshot;
mod vector;

pub use snapshot::{Node, Snapshot};
pub use vector::{Bounded, Vector};
