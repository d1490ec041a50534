//! The operator `filter`, which combines the values of many states.

use super::evaluation::Evaluation;
use super::{Attempt, Space};
use crate::prism::Filter;
use crate::terms::{Binary, Cause, Fault, Number, TermId, Value};

impl<S: Space> Evaluation<'_, S> {
    /// The column of the filter `term`.
    pub(super) fn filter(
        &mut self,
        term: TermId,
        filter: Filter,
        operand: TermId,
        states: TermId,
    ) -> Attempt<S::Column> {
        let (space, states) = (self.space, self.set(states, self.space.all())?);
        let count = match filter {
            Filter::Count | Filter::Sum | Filter::ForAll | Filter::Exists => space.count(&states)?,
            _ => self.require_states(term, &states)?,
        };
        let result: Number = match filter {
            Filter::Count => space.count(&self.set(operand, &states)?)?.into(),
            Filter::ForAll => u8::from(self.set(operand, &states)? == states).into(),
            Filter::Exists => u8::from(space.count(&self.set(operand, &states)?)? > 0).into(),
            Filter::State if count > 1 => {
                let message = format!("a `state` filter needs exactly one state, but {count} satisfy it");
                return Err(self.formula.terms[term].place.error(message).into());
            }
            Filter::First | Filter::State => {
                let first = space.first(&states)?.map_or(states, |(first, _)| first);
                let [value, _] = self.extremes(operand, &first)?;
                value
            }
            Filter::Min | Filter::Max | Filter::Range => {
                let [least, greatest] = self.extremes(operand, &states)?;
                if matches!(filter, Filter::Min) { least } else { greatest }
            }
            Filter::Sum => self.sum(term, operand, &states)?,
            Filter::Average => self.sum(term, operand, &states)?.binary(Binary::Divide, &count.into(), term),
            Filter::ArgMin => return self.optimal_states(term, Binary::Min, operand, &states),
            Filter::ArgMax => return self.optimal_states(term, Binary::Max, operand, &states),
        };
        Ok(space.column(space.all(), self.values.value(result))?)
    }

    fn sum(&mut self, term: TermId, operand: TermId, states: &S::Set) -> Attempt<Number> {
        let (column, _) = self.checked(operand, states)?;
        let mut sum = Number::from(0);
        for (value, count) in self.space.tally(&column, states)? {
            self.values.check()?;
            sum = sum.binary(
                Binary::Plus,
                &self.values.number(value).binary(Binary::Times, &count.into(), term),
                term,
            );
        }
        Ok(sum)
    }

    /// The states that have the least or the greatest value. Several count only if their values are known exactly.
    fn optimal_states(
        &mut self,
        term: TermId,
        operator: Binary,
        operand: TermId,
        states: &S::Set,
    ) -> Attempt<S::Column> {
        let (column, mut candidates) = self.checked(operand, states)?;
        let best = self.extreme(operator, &candidates, term);
        candidates.retain(|&value| !self.values.number(value).binary(Binary::Equal, &best, term).is_zero());
        let optimal = self.space.select(&column, states, |value| candidates.contains(&value))?;
        let is_enclosed = |&value: &Value| matches!(self.values.number(value), Number::Between(..));
        if candidates.iter().any(is_enclosed) && self.space.count(&optimal)? > 1 {
            return Err(self.failure(&Fault { cause: Cause::Undecidable, term, value: None }, ""));
        }
        Ok(self.space.column(&optimal, Value::ONE)?)
    }
}
