//! The matrix of the commands that one module has for one action.

use std::collections::{BTreeSet, HashMap};

use rug::Rational;
use spinney_core::{Manager, Result};

use super::Exact;
use super::combine::sum;
use super::evaluator::Evaluator;
use super::variable::Encoding;
use crate::prism::Token;
use crate::system::{Command, Update};

/// One module's part in an action: all the commands that it has for that action.
pub(super) struct Part {
    /// The first of the commands.
    pub place: Token,
    /// The variables that some command assigns to.
    pub written: BTreeSet<usize>,
    /// The sum of the matrices of the enabled commands. It does not constrain the new values of variables
    /// outside `written`.
    pub matrix: Exact,
    /// The number of enabled commands in each state.
    pub count: Exact,
    /// Columns with a fault in some states, which counts only if one of them is reachable.
    pub faults: Vec<Exact>,
    /// Where a command's probabilities were scaled to add up to 1.
    pub scaled: Vec<(Token, Exact)>,
}

/// Turns commands into matrices.
pub(super) struct Translator<'a> {
    pub evaluator: Evaluator<'a>,
    encodings: &'a [Encoding],
    manager: &'a Manager<Rational>,
    bits: u32,
    /// For each variable, the relation in which it keeps its value.
    identities: Vec<Exact>,
    /// A cache from a variable and its new value to the relation of that assignment.
    assignments: HashMap<(usize, Exact), Exact>,
}

/// 1/a where a is not zero, and 0 elsewhere.
pub(super) fn reciprocal(values: &Exact) -> Result<Exact> {
    Ok(values
        .map_with(|value| Ok(if value.is_zero() { Rational::new() } else { value.clone().recip() }))?
        .diagram)
}

impl<'a> Translator<'a> {
    pub fn new(
        evaluator: Evaluator<'a>,
        encodings: &'a [Encoding],
        manager: &'a Manager<Rational>,
        bits: u32,
    ) -> Result<Self> {
        let identities =
            encodings.iter().map(|encoding| encoding.identity(manager)).collect::<Result<_>>()?;
        Ok(Self { evaluator, encodings, manager, bits, identities, assignments: HashMap::new() })
    }

    /// The relation in which `variables` keep their values. They must be in ascending order.
    pub fn identity(&self, variables: impl DoubleEndedIterator<Item = usize>) -> Result<Exact> {
        variables
            .rev()
            .try_fold(self.manager.one(), |below, index| Ok(self.identities[index].times(&below)?.diagram))
    }

    pub fn part(&mut self, commands: &[Command]) -> Result<Part> {
        let assigned = |update: &'_ Update| {
            update.assignments.iter().map(|&(variable, _)| variable).collect::<BTreeSet<_>>()
        };
        let written: BTreeSet<_> =
            commands.iter().flat_map(|command| &command.updates).flat_map(assigned).collect();
        let (mut matrices, mut guards, mut faults, mut scaled) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for command in commands {
            let guard = self.evaluator.numbers(command.guard)?;
            faults.push(self.evaluator.faults(command.guard, &self.manager.one())?);
            faults.push(self.evaluator.faults(command.total, &guard)?);
            scaled.push((
                command.start.clone(),
                self.evaluator.select(command.total, |total| !total.may_be(1))?.and(&guard)?,
            ));
            for update in &command.updates {
                faults.push(self.evaluator.faults(update.weight, &guard)?);
                let weight = self.evaluator.numbers(update.weight)?.times(&guard)?.diagram;
                if !weight.is_zero() {
                    let relation = self.update(update, &weight.nonzero()?, &mut faults)?;
                    let others = self.identity(
                        written.difference(&assigned(update)).copied().collect::<Vec<_>>().into_iter(),
                    )?;
                    matrices
                        .push(weight.as_rows(self.bits)?.times(&relation)?.diagram.times(&others)?.diagram);
                }
            }
            guards.push(guard);
        }
        faults.retain(|faults| !faults.is_zero());
        let (matrix, count) = (sum(self.manager, matrices)?, sum(self.manager, guards)?);
        Ok(Part { place: commands[0].start.clone(), written, matrix, count, faults, scaled })
    }

    /// The relation of an update's assignments, which count only in the states `taken`.
    fn update(&mut self, update: &Update, taken: &Exact, faults: &mut Vec<Exact>) -> Result<Exact> {
        // An assignment such as `x'=y` has a large diagram if the two are far apart in the variable order.
        // Starting from the guard keeps the product small.
        let mut product = taken.as_rows(self.bits)?;
        for &(variable, term) in &update.assignments {
            faults.push(self.evaluator.faults(term, taken)?);
            let key = (variable, self.evaluator.column(term)?);
            if !self.assignments.contains_key(&key) {
                self.assignments.insert(key.clone(), self.encodings[variable].assigned(&key.1, self.bits)?);
            }
            product = product.and(&self.assignments[&key])?;
        }
        Ok(product)
    }
}
