//! Sums, products and unions of many diagrams.

use rug::Rational;
use spinney_core::{Manager, Result};

use super::Exact;

/// Combines the items as a balanced tree, so that each takes part in at most log n operations. A fold from
/// the left would traverse the growing result n times.
pub(super) fn balanced<T>(mut items: Vec<T>, combine: impl Fn(T, T) -> Result<T>) -> Result<Option<T>> {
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

/// The sum of some diagrams, or 0.
pub(super) fn sum(manager: &Manager<Rational>, terms: Vec<Exact>) -> Result<Exact> {
    Ok(balanced(terms, |a, b| Ok(a.plus(&b)?.diagram))?.unwrap_or_else(|| manager.zero()))
}

pub(super) fn product(manager: &Manager<Rational>, factors: impl Iterator<Item = Exact>) -> Result<Exact> {
    Ok(balanced(factors.collect(), |a, b| Ok(a.times(&b)?.diagram))?.unwrap_or_else(|| manager.one()))
}

pub(super) fn union(manager: &Manager<Rational>, sets: impl Iterator<Item = Exact>) -> Result<Exact> {
    Ok(balanced(sets.collect(), |a, b| a.or(&b))?.unwrap_or_else(|| manager.zero()))
}
