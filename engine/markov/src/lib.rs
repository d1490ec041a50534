//! Markov chains and decision processes, checked with a proven error bound.
//!
//! A [`Model`] is built once, exactly, and then answers any number of [`Property`] queries.
//!
//! ```
//! use spinney::markov::{Model, ModelOptions, Options, Property};
//! use spinney::source::Source;
//! use spinney::{Manager, Settings};
//!
//! let text = "dtmc
//!     const int N;
//!     module sender
//!         tries : [0..N];
//!         sent : bool;
//!         [] !sent & tries<N -> 0.9 : (sent'=true) + 0.1 : (tries'=tries+1);
//!         [] sent | tries=N -> true;
//!     endmodule";
//! let options = ModelOptions::new().with_constant("N", "3");
//! let model = Model::from_source(&Source::from_text("sender.pm", text), &options)?;
//! assert_eq!(*model.states(), 7);
//! let answer = model.check(&Property::parse("P=? [ F sent ]")?, &Options::new())?;
//! assert!(answer.error_bound().to_f64() <= 1e-9);
//!
//! // The chance of having sent after two steps, from the distribution.
//! let manager = Manager::<f64>::new(Settings::new())?;
//! let after_two = model.distribution(&manager, 2)?.diagram;
//! let sent = manager.import(&model.states_where("sent")?.snapshot()?)?.diagram;
//! let chance = after_two.inner_product(&sent, model.variables())?.diagram.evaluate(&[])?;
//! assert!((chance - 0.99).abs() < 1e-15);
//! # Ok::<(), spinney::Error>(())
//! ```

#![forbid(unsafe_code)]

mod answer;
mod check;
mod engines;
mod explicit;
mod foreign;
mod kind;
mod limits;
mod model;
mod options;
mod prism;
mod query;
mod sparse;
mod stack;
mod symbolic;
mod system;
mod terms;

pub use answer::Answer;
pub use engines::Engine;
pub use kind::Kind;
pub use model::{Model, ModelOptions};
pub use options::Options;
pub use prism::{Properties, Property};
