//! One attempt at a property: its operators are solved from the inside out, and its terms evaluated on them.

use rug::Integer;
use rustc_hash::FxHashMap;
use spinney_core::Result;

use super::{Attempt, Effort, Failure, Report, Solution, Space, Task};
use crate::prism::{Filter, Formula, Input};
use crate::query::{Direction, Query, Reading};
use crate::stack::with_stack;
use crate::terms::{Binary, Cause, Fault, Number, TermId, Value, Values};

pub(super) struct Evaluation<'a, S: Space> {
    pub space: &'a S,
    pub formula: &'a Formula,
    effort: &'a Effort,
    pub values: Values,
    /// The inputs that were computed for all states.
    known: FxHashMap<TermId, S::Column>,
    pub report: Report,
}

impl<'a, S: Space> Evaluation<'a, S> {
    pub fn new(space: &'a S, formula: &'a Formula, effort: &'a Effort) -> Self {
        let values = Values::new(formula.terms.resources());
        Self { space, formula, effort, values, known: FxHashMap::default(), report: Report::default() }
    }

    /// The least and the greatest value of the property over the initial states.
    pub fn range(&mut self) -> Attempt<[Number; 2]> {
        let root = self.formula.root;
        match self.formula.input(root) {
            Some(&Input::Filter { filter: Filter::Range, operand, states }) => {
                let states = self.set(states, self.space.all())?;
                self.require_states(root, &states)?;
                self.extremes(operand, &states)
            }
            _ => self.extremes(root, self.space.label("init")),
        }
    }

    /// The least and the greatest value of a term on a set that is not empty.
    pub fn extremes(&mut self, term: TermId, set: &S::Set) -> Attempt<[Number; 2]> {
        if let Some(Input::Measure { query, direction, reading: Reading::Values }) = self.formula.input(term)
        {
            return Ok(self.solve(query, *direction, set, false)?.extremes(set)?);
        }
        let (_, distinct) = self.checked(term, set)?;
        Ok([Binary::Min, Binary::Max].map(|operator| self.extreme(operator, &distinct, term)))
    }

    pub fn extreme(&self, operator: Binary, values: &[Value], term: TermId) -> Number {
        let numbers = values.iter().map(|&value| self.values.number(value));
        numbers.reduce(|a, b| a.binary(operator, &b, term)).unwrap_or_else(|| 0.into())
    }

    /// The states of `set` where a Boolean term holds.
    pub fn set(&mut self, term: TermId, set: &S::Set) -> Attempt<S::Set> {
        if self.formula.terms.constant(term).is_some_and(|number| *number == 1.into()) {
            return Ok(set.clone());
        }
        let (column, _) = self.checked(term, set)?;
        Ok(self.space.select(&column, set, |value| value == Value::ONE)?)
    }

    /// The column of a term and its distinct values, none of which is a fault.
    pub fn checked(&mut self, term: TermId, set: &S::Set) -> Attempt<(S::Column, Vec<Value>)> {
        let terms = &self.formula.terms;
        let mut inputs = Vec::new();
        for id in terms.needed_by([term]) {
            if let Some(input) = self.formula.input(id) {
                inputs.push((id, with_stack(|| self.input(id, input, set))?));
            }
        }
        let column = self.space.evaluate(terms, term, &inputs, set, &mut self.values)?;
        self.values.check()?;
        let distinct = self.space.distinct(&column, set)?;
        for &value in &distinct {
            if let Some(fault) = self.values.fault(value) {
                let state = self.space.first(&self.space.select(&column, set, |other| other == value)?)?;
                return Err(self.failure(fault, &state.map(|(_, name)| name).unwrap_or_default()));
            }
        }
        Ok((column, distinct))
    }

    pub fn failure(&self, fault: &Fault, state: &str) -> Failure {
        let Formula { terms, inputs, .. } = self.formula;
        if fault.cause == Cause::Undecidable
            && inputs.iter().any(|input| matches!(input, Input::Measure { .. }))
        {
            return Failure::Undecided(
                terms[fault.term].place.error(format!("the values are too close to call{state}")),
            );
        }
        Failure::Error(fault.error(terms, &[], state))
    }

    pub fn require_states(&self, filter: TermId, states: &S::Set) -> Result<Integer> {
        let count = self.space.count(states)?;
        if count == 0 {
            Err(self.formula.terms[filter].place.error("no state satisfies the filter"))
        } else {
            Ok(count)
        }
    }

    fn input(&mut self, term: TermId, input: &Input, set: &S::Set) -> Attempt<S::Column> {
        if let Some(known) = self.known.get(&term) {
            return Ok(known.clone());
        }
        let column = match input {
            Input::Label(name) => return Ok(self.space.column(self.space.label(name), Value::ONE)?),
            &Input::Filter { filter, operand, states } => self.filter(term, filter, operand, states)?,
            Input::Measure { .. } if self.space.count(set)? == 0 => self.space.column(set, Value::ZERO)?,
            Input::Measure { query, direction, reading } => {
                let solution = self.solve(query, *direction, set, matches!(reading, Reading::Positive))?;
                match reading {
                    Reading::Values => solution.values(set, &mut self.values),
                    Reading::Positive => solution.positive(set),
                    Reading::Comparison(comparison, threshold) => {
                        let undecided = self.values.value(Number::fault(Cause::Undecidable, term));
                        solution.compared(set, *comparison, threshold, undecided)
                    }
                }?
            }
        };
        if matches!(input, Input::Filter { .. }) || set == self.space.all() {
            self.known.insert(term, column.clone());
        }
        Ok(column)
    }

    fn solve(
        &mut self,
        query: &Query<TermId>,
        direction: Direction,
        wanted: &S::Set,
        is_qualitative: bool,
    ) -> Attempt<Box<dyn Solution<S::Set, S::Column>>> {
        let query = query.resolved(|&term| self.set(term, self.space.all()))?;
        let task = Task { query, direction, wanted, is_qualitative, effort: self.effort };
        let solution = match self.space.solve(&task) {
            // The other operators may still be solved exactly.
            Err(Failure::Imprecise) if self.effort.is_exact => {
                self.space.solve(&Task { effort: &self.effort.inexact(), ..task })
            }
            solution => solution,
        }?;
        self.report += solution.report();
        Ok(solution)
    }
}
