//! Builds a chain from a model in the PRISM language, symbolically: no step lists the states.
//!
//! `program.rs` parses the text, and `declarations.rs` gives its names their meaning. `evaluator.rs` turns an
//! expression into a diagram, and `commands.rs` turns the commands of a module into a matrix.
//! `composition.rs` composes the modules in parallel. Properties are parsed in `property.rs`, and become
//! queries in `resolve.rs`.

mod arithmetic;
mod combine;
mod commands;
mod composition;
mod constants;
mod declarations;
mod evaluator;
mod expression;
mod fault;
mod lexer;
mod limits;
mod numbers;
mod parser;
mod program;
mod property;
mod renaming;
mod resolve;
mod scope;
mod stack;
mod term;
#[cfg(test)]
mod tests;
mod variable;

pub(super) use composition::build;
pub(super) use constants::Definition;
pub use property::Property;
pub(super) use resolve::{query, states_where};
pub(super) use scope::Scope;
