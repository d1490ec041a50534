//! A parallel MTBDD engine whose numerical results come with a proven error bound.
//!
//! A [`Manager`] holds [`Diagram`]s: vectors and matrices with their equal parts shared. Leaves that
//! lie within a threshold δ are merged, and each operation returns a bound on what that and rounding
//! have cost. On top of this, the module `quantum` simulates circuits and `markov` checks Markov chains.
//! Each is a default feature of that name, and without them this crate is the engine alone.
//!
//! ```
//! use spinney::{Magnitude, Manager, Norm, Settings};
//!
//! let manager = Manager::<f64>::new(Settings::new().with_delta(Magnitude::new(1e-15)))?;
//! let matrix = manager.matrix(&[0.9, 0.2, 0.1, 0.8])?.diagram;
//! let vector = manager.vector(&[0.25, 0.75])?.diagram;
//! let product = matrix.multiply(&vector, Norm::Sum, 1)?;
//! println!("{:?}, within {}", product.diagram.to_vector(1)?, product.error.total());
//! # assert!(product.error.total().to_f64() < 1e-15);
//! # Ok::<(), spinney::Error>(())
//! ```

#![forbid(unsafe_code)]

#[doc(inline)]
pub use spinney_core::*;
#[cfg(feature = "markov")]
#[doc(inline)]
pub use spinney_markov as markov;
#[cfg(feature = "quantum")]
#[doc(inline)]
pub use spinney_quantum as quantum;
