//! Evaluates terms in all states at once.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rug::Rational;
use rustc_hash::FxHashMap;
use spinney_core::{Comparison, Magnitude, Manager, Result};

use super::Exact;
use super::variable::Encoding;
use crate::terms::{Binary, Fault, Operation, TermId, Terms, Type, Unary, Value, Values};

/// The leaf that stands for a value.
pub(super) fn code(value: Value) -> Rational {
    value.0.into()
}

pub(super) fn value(leaf: &Rational) -> Value {
    Value(leaf.numer().to_i64_wrapping())
}

/// The leaves that a diagram has on a set. None of them may be −1/2, which stands for the other states.
pub(super) fn leaves(diagram: &Exact, set: &Exact) -> Result<Vec<Rational>> {
    let outside = Rational::from((-1, 2));
    let masked = set.if_then_else(diagram, &set.manager().constant(outside.clone())?.diagram)?;
    Ok(masked.snapshot()?.leaves().iter().filter(|&leaf| *leaf != outside).cloned().collect())
}

pub(super) struct Evaluator<'a> {
    terms: &'a Terms,
    encodings: &'a [Encoding],
    manager: &'a Manager<Rational>,
    values: Mutex<&'a mut Values>,
    /// The column of each term so far, and whether it is a set: a Boolean one without faults.
    known: FxHashMap<TermId, (Exact, bool)>,
    /// The greatest relative width of the enclosures that [`Evaluator::numbers`] has met.
    pub width: Magnitude,
}

impl<'a> Evaluator<'a> {
    pub fn new(
        terms: &'a Terms,
        encodings: &'a [Encoding],
        manager: &'a Manager<Rational>,
        values: &'a mut Values,
    ) -> Self {
        Self {
            terms,
            encodings,
            manager,
            values: Mutex::new(values),
            known: FxHashMap::default(),
            width: Magnitude::ZERO,
        }
    }

    fn values(&self) -> MutexGuard<'_, &'a mut Values> {
        self.values.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn define(&mut self, term: TermId, column: Exact) -> Result<()> {
        let is_set = self.terms[term].kind == Type::Bool && column.greatest()? <= 1;
        self.known.insert(term, (column, is_set));
        Ok(())
    }

    pub fn column(&mut self, root: TermId) -> Result<Exact> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let operands = self.terms[term].operation.operands();
            if self.known.contains_key(&term) {
                pending.pop();
            } else if let Some(&operand) = operands.iter().find(|operand| !self.known.contains_key(operand)) {
                pending.push(operand);
            } else if let Some(set) = self.connective(term)? {
                self.known.insert(term, (set, true));
            } else {
                self.define(term, self.compute(term)?)?;
                self.values().check()?;
            }
        }
        Ok(self.known[&root].0.clone())
    }

    /// The engine's own Boolean operations skip whatever an operand has settled.
    fn connective(&self, term: TermId) -> Result<Option<Exact>> {
        let operation = &self.terms[term].operation;
        let sets: Vec<_> = operation
            .operands()
            .iter()
            .map(|operand| &self.known[operand])
            .filter(|known| known.1)
            .map(|known| &known.0)
            .collect();
        Ok(Some(match (operation, &sets[..]) {
            (Operation::Unary(Unary::Not, _), [a]) => a.not()?,
            (Operation::Binary(Binary::And, _), [a, b]) => a.and(b)?,
            (Operation::Binary(Binary::Or, _), [a, b]) => a.or(b)?,
            (Operation::Binary(Binary::Implies, _), [a, b]) => a.not()?.or(b)?,
            _ => return Ok(None),
        }))
    }

    fn compute(&self, term: TermId) -> Result<Exact> {
        let column = |operand: &TermId| &self.known[operand].0;
        Ok(match &self.terms[term].operation {
            Operation::Constant(number) => {
                let value = self.values().value((**number).clone());
                self.manager.constant(code(value))?.diagram
            }
            Operation::Variable(index) => self.encodings[*index].value(self.manager)?,
            Operation::Input(_) => unreachable!("inputs are defined first"),
            Operation::Unary(operator, a) => {
                column(a).map_with(|a| Ok(code(self.values().unary(operator, value(a), term))))?.diagram
            }
            Operation::Binary(operator, [a, b]) => {
                column(a)
                    .apply_with(column(b), |a, b| {
                        Ok(code(self.values().binary(*operator, value(a), value(b), term)))
                    })?
                    .diagram
            }
            Operation::Choose([condition, then, otherwise]) => {
                let faulty = column(condition).threshold(Comparison::Greater, &1.into())?;
                faulty.if_then_else(
                    column(condition),
                    &column(condition).if_then_else(column(then), column(otherwise))?,
                )?
            }
        })
    }

    /// The column of a term where it is a fault and `states` is not 0, and 0 elsewhere.
    pub fn faults(&mut self, term: TermId, states: &Exact) -> Result<Exact> {
        let column = self.column(term)?;
        if self.known[&term].1 {
            return Ok(self.manager.zero());
        }
        let fault = |leaf: &Rational| {
            Ok(if self.values().fault(value(leaf)).is_some() { leaf.clone() } else { Rational::new() })
        };
        states.if_then_else(&column.map_with(fault)?.diagram, &self.manager.zero())
    }

    /// The first state in a diagram of faults, and its fault.
    pub fn first_fault(&self, faults: &Exact, variables: u32) -> Result<Option<(Vec<bool>, Fault)>> {
        let first = faults.entries(variables)?.next();
        Ok(first.and_then(|(state, leaf)| Some((state, self.values().fault(value(&leaf))?.clone()))))
    }

    /// The states where a term is a number that passes `test`.
    pub fn select(
        &mut self,
        term: TermId,
        test: impl Fn(&crate::terms::Number) -> bool + Sync,
    ) -> Result<Exact> {
        Ok(self
            .column(term)?
            .map_with(|leaf| Ok(u8::from(test(&self.values().number(value(leaf)))).into()))?
            .diagram)
    }

    /// The lower end of a term's number in each state, or 0 where it has none.
    pub fn numbers(&mut self, term: TermId) -> Result<Exact> {
        let (column, width) = (self.column(term)?, Mutex::new(self.width));
        if self.known[&term].1 {
            return Ok(column);
        }
        let numbers = column.map_with(|leaf| {
            let number = self.values().number(value(leaf));
            let mut width = width.lock().unwrap_or_else(PoisonError::into_inner);
            *width = number.relative_width().max(*width);
            Ok(number.ends().map_or_else(Rational::new, |[low, _]| low.clone()))
        })?;
        self.width = width.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(numbers.diagram)
    }
}
