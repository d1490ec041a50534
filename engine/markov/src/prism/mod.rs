//! The PRISM language: text, then syntax, then exact diagrams. No step lists states.

mod arithmetic;
mod commands;
mod composition;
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
mod scope;
mod term;
#[cfg(test)]
mod tests;
mod variable;

pub(super) use composition::build;
pub(super) use declarations::Definition;
pub use property::Property;
pub(super) use scope::Scope;
use spinney_core::Result;

/// Combines neighbours until one item is left, so that no operand is passed over more than log n times.
fn balanced<T>(mut items: Vec<T>, combine: impl Fn(T, T) -> Result<T>) -> Result<Option<T>> {
    while items.len() > 1 {
        let mut rest = std::mem::take(&mut items).into_iter();
        while let Some(first) = rest.next() {
            items.push(match rest.next() {
                Some(second) => combine(first, second)?,
                None => first,
            });
        }
    }
    Ok(items.pop())
}

/// Runs one level of a recursion whose depth the input decides, on a new stack if this one is short.
fn deeper<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 4 << 20, level)
}
