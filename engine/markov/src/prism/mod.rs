//! The PRISM language, for models and for properties.
//!
//! `program.rs` and `property.rs` parse the text. `resolver.rs` gives the names in an expression their meaning and
//! checks its types, which turns it into a term. With it, `declarations.rs` and `commands.rs` make a
//! [`System`](crate::system::System) of a program, and `formula.rs` makes a [`Formula`] of a property.

mod commands;
mod constants;
mod declarations;
mod expression;
mod formula;
mod lexer;
mod operator;
mod parser;
mod program;
mod property;
mod renaming;
mod resolver;
mod scope;
#[cfg(test)]
mod tests;

pub(crate) use constants::Definition;
pub(crate) use declarations::read;
pub(crate) use formula::{Formula, Input};
pub(crate) use lexer::{Token, shortened};
pub(crate) use operator::Filter;
pub use property::{Properties, Property};
pub(crate) use scope::{Given, Scope};
