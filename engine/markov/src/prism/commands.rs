//! The matrix of the commands that one module has for one action.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use rug::{Integer, Rational};
use spinney_core::{Comparison, Result};

use super::combine::{balanced, sum};
use super::declarations::Instance;
use super::evaluator::{Evaluator, Mode};
use super::expression::{Binary, Expression, Type};
use super::fault::{Cause, Fault, Faults};
use super::lexer::{Token, shortened};
use super::program::{Command, Update};
use super::scope::{Meaning, Scope};
use super::term::Term;
use crate::chain::Exact;

/// Errors, notes and rounding that arise in some states. They count only if those states are reachable.
#[derive(Default)]
pub(super) struct Findings {
    pub faults: Vec<Fault>,
    /// Where a command's probabilities were scaled to add up to 1.
    pub scaled: Vec<(Token, Exact)>,
    /// For each irrational probability, the relative width of its enclosure in each state. The matrix holds
    /// the lower end.
    pub widths: Vec<Exact>,
}

/// One module's part in an action: all the commands that it has for that action.
pub(super) struct Part {
    /// The first of the commands.
    pub place: Token,
    /// The variables that some command assigns to, each with its first assignment, for messages.
    pub written: BTreeMap<usize, Token>,
    /// The sum of the matrices of the enabled commands. It does not constrain the new values of variables
    /// outside `written`.
    pub matrix: Exact,
    /// The number of enabled commands in each state.
    pub count: Exact,
    pub findings: Findings,
}

/// Turns commands into matrices.
pub(super) struct Translator<'a> {
    scope: &'a Scope,
    evaluator: Evaluator<'a>,
    /// For each variable, the relation in which it keeps its value.
    identities: Vec<Exact>,
    /// A cache from a variable and its new value to the relation of that assignment, and the states where the
    /// value is out of range.
    assignments: HashMap<(usize, Exact), (Exact, Exact)>,
}

/// 1/a where a is not zero, and 0 elsewhere.
pub(super) fn reciprocal(values: &Exact) -> Result<Exact> {
    Ok(values
        .map_with(|value| Ok(if value.is_zero() { Rational::new() } else { value.clone().recip() }))?
        .diagram)
}

impl<'a> Translator<'a> {
    pub fn new(scope: &'a Scope) -> Result<Self> {
        let identities = scope
            .variables
            .iter()
            .map(|variable| variable.identity(&scope.manager))
            .collect::<Result<_>>()?;
        Ok(Self {
            scope,
            evaluator: Evaluator::new(scope, Mode::Model),
            identities,
            assignments: HashMap::new(),
        })
    }

    /// The relation in which `variables` keep their values. They must be in ascending order.
    pub fn identity(&self, variables: impl DoubleEndedIterator<Item = usize>) -> Result<Exact> {
        variables.rev().try_fold(self.scope.manager.one(), |below, index| {
            Ok(self.identities[index].times(&below)?.diagram)
        })
    }

    /// The parts of the module at `owner`, by action.
    pub fn module(&mut self, owner: usize, module: &'a Instance) -> Result<Vec<(Option<&'a str>, Part)>> {
        self.evaluator.enter(&module.renaming);
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for command in &module.body.commands {
            let action = command.action.as_ref().map(|action| module.renaming.apply(action.text()));
            groups.entry(action).or_default().push(command);
        }
        let scope = self.scope;
        let target = |name: &Token| {
            let renamed = module.renaming.apply(name.text());
            let complaint = match scope.names.get(renamed) {
                Some(&Meaning::Variable(index))
                    if scope.variables[index].owner.is_none_or(|it| it == owner) =>
                {
                    return Ok(index);
                }
                Some(Meaning::Variable(_)) => "belongs to another module",
                _ => "is not a variable",
            };
            Err(name.error(format!(
                "{} cannot change `{}`, which {complaint}",
                module.name.shown(),
                shortened(renamed)
            )))
        };
        groups.into_iter().map(|(action, commands)| Ok((action, self.part(&commands, &target)?))).collect()
    }

    fn part(&mut self, commands: &[&Command], target: &impl Fn(&Token) -> Result<usize>) -> Result<Part> {
        let mut written = BTreeMap::new();
        for (name, _) in
            commands.iter().flat_map(|command| &command.updates).flat_map(|update| &update.assignments)
        {
            written.entry(target(name)?).or_insert_with(|| name.clone());
        }
        let (mut matrices, mut guards, mut findings) = (Vec::new(), Vec::new(), Findings::default());
        for command in commands {
            let Term { low: guard, mut faults, .. } =
                self.evaluator.typed(&command.guard, Type::Bool, "a guard")?;
            let weights = self.weights(command, &guard, &mut faults, &mut findings)?;
            for (update, weight) in command.updates.iter().zip(weights) {
                let (relation, assigned) = self.update(update, &weight.nonzero()?, target, &mut faults)?;
                if !weight.is_zero() {
                    let others =
                        self.identity(written.keys().copied().filter(|index| !assigned.contains(index)))?;
                    let change = weight.as_rows(self.scope.bits())?.times(&relation)?.diagram;
                    matrices.push(change.times(&others)?.diagram);
                }
            }
            findings.faults.extend(faults.into_iter());
            guards.push(guard);
        }
        let (matrix, count) = (sum(&self.scope.manager, matrices)?, sum(&self.scope.manager, guards)?);
        Ok(Part { place: commands[0].start.clone(), written, matrix, count, findings })
    }

    /// The probability of each update where `guard` holds, and 0 elsewhere. They add up to exactly 1.
    fn weights(
        &mut self,
        command: &Command,
        guard: &Exact,
        faults: &mut Faults,
        findings: &mut Findings,
    ) -> Result<Vec<Exact>> {
        let mut terms = Vec::new();
        for update in &command.updates {
            terms.push(match &update.probability {
                Some(expression) => self.probability(expression, guard, faults, findings)?,
                None => Term::exact(Type::Int, self.scope.manager.one()),
            });
        }
        let total = balanced(terms.clone(), |a, b| a.arithmetic(Binary::Plus, &b, &command.start))?;
        let mut scale = guard.clone();
        if let Some(total) = total.filter(|total| !total.low.is_one() || !total.high.is_one()) {
            let off_by = |distance: Rational| {
                let above = total.low.threshold(Comparison::Greater, &(distance.clone() + 1))?;
                above.or(&total.high.threshold(Comparison::Less, &(1 - distance))?)?.and(guard)
            };
            faults.add(Cause::Sum, &command.start, off_by((1, 100_000).into())?, Some(&total.low))?;
            findings.scaled.push((command.start.clone(), off_by(Rational::new())?));
            scale = reciprocal(&total.low.times(guard)?.diagram)?;
        }
        terms.iter().map(|term| Ok(term.low.times(&scale)?.diagram)).collect()
    }

    fn probability(
        &mut self,
        expression: &Expression,
        guard: &Exact,
        faults: &mut Faults,
        findings: &mut Findings,
    ) -> Result<Term> {
        let (mut term, place) =
            (self.evaluator.typed(expression, Type::Double, "a probability")?, &expression.start);
        let mut own = std::mem::take(&mut term.faults);
        let negative = term.high.threshold(Comparison::Less, &Rational::new())?;
        own.add(Cause::NegativeProbability, place, negative, Some(&term.high))?;
        if !term.is_exact() {
            let width = term.high.minus(&term.low)?.diagram.times(&reciprocal(&term.low)?)?.diagram;
            let vague = width.threshold(Comparison::Greater, &Rational::from((1, Integer::from(1) << 64)))?;
            own.add(Cause::Undecidable, place, vague.or(&term.may_be(0)?)?, None)?;
            findings.widths.push(width.times(guard)?.diagram);
        }
        faults.include(own, guard)?;
        Ok(term)
    }

    /// The relation of an update's assignments, which count only in the states `taken`, and their variables.
    fn update(
        &mut self,
        update: &Update,
        taken: &Exact,
        target: &impl Fn(&Token) -> Result<usize>,
        faults: &mut Faults,
    ) -> Result<(Exact, BTreeSet<usize>)> {
        let (mut relations, mut assigned) = (Vec::new(), BTreeSet::new());
        for (name, expression) in &update.assignments {
            let index = target(name)?;
            if !assigned.insert(index) {
                return Err(name.error(format!("{} is assigned twice in one update", name.shown())));
            }
            let role = format!("the new value of {}", name.shown());
            let mut term = self.evaluator.typed(expression, self.scope.variables[index].kind, &role)?;
            let (relation, outside) = self.assignment(index, &term.low)?;
            term.faults.add(Cause::OutOfRange(index), name, outside, Some(&term.low))?;
            faults.include(term.faults, taken)?;
            relations.push(relation);
        }
        // An assignment such as `x'=y` has a large diagram if the two are far apart in the variable order.
        // Starting from the guard keeps the product small.
        let start = taken.as_rows(self.scope.bits())?;
        Ok((relations.iter().try_fold(start, |product, relation| product.and(relation))?, assigned))
    }

    fn assignment(&mut self, index: usize, value: &Exact) -> Result<(Exact, Exact)> {
        let key = (index, value.clone());
        if let Some(known) = self.assignments.get(&key) {
            return Ok(known.clone());
        }
        let variable = &self.scope.variables[index];
        let below = value.threshold(Comparison::Less, &variable.low.clone().into())?;
        let outside = below.or(&value.threshold(Comparison::Greater, &variable.high().into())?)?;
        let result = (variable.assigned(value, self.scope.bits())?, outside);
        self.assignments.insert(key, result.clone());
        Ok(result)
    }
}
