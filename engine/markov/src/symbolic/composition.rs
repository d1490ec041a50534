//! The parallel composition of the modules, restricted to its reachable states.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use rug::Rational;
use spinney_core::{Comparison, Error, Magnitude, Manager, Result};

use super::combine::{product, sum, union};
use super::commands::{Part, Translator, reciprocal};
use super::evaluator::Evaluator;
use super::variable::{Encoding, describe};
use super::{Chain, Exact, graph};
use crate::prism::Token;
use crate::system::{Initial, Repairs, System};
use crate::terms::Values;

/// The parts that synchronise on one action. The unlabelled commands of a module are an action with a single
/// part.
struct Action {
    parts: Vec<Part>,
    /// The number of ways to pick an enabled command from each part.
    count: Exact,
    /// The states where every part has an enabled command or a fault. Elsewhere some module blocks the
    /// action, so the findings of its parts do not count.
    possible: Exact,
    /// The possible states with a fault.
    faulty: Exact,
}

struct Composition<'a> {
    system: &'a System,
    encodings: &'a [Encoding],
    manager: &'a Manager<Rational>,
    translator: Translator<'a>,
    bits: u32,
}

/// Builds the chain of a DTMC. `may_go_on` is asked between operations, with the states that were found so far if the
/// search for them has begun. If it says no, the error is [`Error::StepLimit`].
pub(crate) fn build(
    system: &Arc<System>,
    manager: &Manager<Rational>,
    mut may_go_on: impl FnMut(Option<&Exact>) -> Result<bool>,
) -> Result<(Chain, Repairs)> {
    let mut poll = |found: Option<&Exact>| if may_go_on(found)? { Ok(()) } else { Err(Error::StepLimit) };
    let (encodings, bits, mut values) =
        (Encoding::of_variables(system)?, system.bits(), Values::new(manager.resources()));
    let evaluator = Evaluator::new(&system.terms, &encodings, manager, &mut values);
    let translator = Translator::new(evaluator, &encodings, manager, bits)?;
    let mut composition = Composition { system, encodings: &encodings, manager, translator, bits };
    let initial = composition.initial()?;
    let (mut actions, mut matrices) = (Vec::new(), Vec::new());
    for action in &system.actions {
        let parts = action
            .parts
            .iter()
            .map(|commands| poll(None).and_then(|()| composition.translator.part(commands)));
        let parts: Vec<_> = parts.collect::<Result<_>>()?;
        matrices.push(composition.synchronised(&parts)?);
        actions.push(Action::new(manager, parts)?);
    }
    let matrix = sum(manager, matrices)?;

    // The row of a faulty state is meaningless, so the search must not go on from there.
    let faulty = union(manager, actions.iter().map(|action| action.faulty.clone()))?;
    let relation = matrix.nonzero()?.and_not(&faulty.as_rows(bits)?)?;
    let reachable = graph::closure(&initial, |frontier, found| {
        poll(Some(found)).and_then(|()| relation.successors(frontier, bits))
    })?;
    for action in &actions {
        let states = action.faulty.and(&reachable)?;
        action
            .parts
            .iter()
            .flat_map(|part| &part.faults)
            .try_for_each(|faults| composition.refuse(&faults.times(&states)?.diagram))?;
    }

    // Every enabled command, or combination of commands, is equally likely.
    let counts: Vec<_> = actions.iter().map(|action| action.count.clone()).collect();
    let count = sum(manager, counts.clone())?.times(&reachable)?.diagram;
    let deadlocks = reachable.and_not(&count)?;
    let loops = manager.identity(bits)?.times(&deadlocks.as_rows(bits)?)?.diagram;
    let matrix = matrix.times(&reciprocal(&count)?.as_rows(bits)?)?.diagram.plus(&loops)?.diagram;
    let repairs = composition.repairs(&actions, &reachable, &deadlocks)?;

    // The matrix has the lower end of each probability, which is within a factor 1 + u of the true one. A product of k
    // such factors is within 2ku of 1, since u is near 2^-64 at most. Sums of positive terms keep a relative bound.
    let most_parts = actions.iter().map(|action| action.parts.len()).max().unwrap_or(0);
    let uncertainty = composition.translator.evaluator.width * Magnitude::new(2.0 * most_parts as f64);
    let (labels, system) =
        (HashMap::from([("init".into(), initial), ("deadlock".into(), deadlocks)]), Some(Arc::clone(system)));
    Ok((
        Chain { variables: bits, matrix, reachable, labels, uncertainty, system, encodings, counts },
        repairs,
    ))
}

impl Action {
    fn new(manager: &Manager<Rational>, parts: Vec<Part>) -> Result<Self> {
        let (mut possible, mut faulty) = (Vec::new(), Vec::new());
        for part in &parts {
            let faults = union(manager, part.faults.iter().cloned())?.nonzero()?;
            possible.push(part.count.or(&faults)?);
            faulty.push(faults);
        }
        let possible = product(manager, possible.into_iter())?;
        let faulty = union(manager, faulty.into_iter())?.and(&possible)?;
        let count = product(manager, parts.iter().map(|part| part.count.clone()))?;
        Ok(Self { parts, count, possible, faulty })
    }
}

impl Composition<'_> {
    fn initial(&mut self) -> Result<Exact> {
        match &self.system.initial {
            Initial::State(values) => self
                .encodings
                .iter()
                .zip(values)
                .rev()
                .try_fold(self.manager.one(), |below, (encoding, &value)| encoding.fixed(value, below)),
            &Initial::Satisfying(condition, _) => {
                let valid: Vec<_> = self
                    .encodings
                    .iter()
                    .map(|encoding| encoding.valid(self.manager))
                    .collect::<Result<_>>()?;
                let valid = product(self.manager, valid.into_iter())?;
                let faults = self.translator.evaluator.faults(condition, &valid)?;
                self.refuse(&faults)?;
                let states = self.translator.evaluator.numbers(condition)?.and(&valid)?;
                self.system.require_initial_state(!states.is_zero()).map(|()| states)
            }
        }
    }

    /// The sum of all combinations of the parts' commands. Variables that none of them writes are kept.
    fn synchronised(&self, parts: &[Part]) -> Result<Exact> {
        let written: BTreeSet<_> = parts.iter().flat_map(|part| &part.written).collect();
        let others =
            self.translator.identity((0..self.encodings.len()).filter(|index| !written.contains(index)))?;
        Ok(product(self.manager, parts.iter().map(|part| part.matrix.clone()))?.times(&others)?.diagram)
    }

    /// Fails if a diagram of faults has one.
    fn refuse(&self, faults: &Exact) -> Result<()> {
        let Some((state, fault)) = self.translator.evaluator.first_fault(faults, self.bits)? else {
            return Ok(());
        };
        Err(fault.error(
            &self.system.terms,
            &self.system.variables,
            &describe(self.system, self.encodings, &state),
        ))
    }

    fn repairs(&self, actions: &[Action], reachable: &Exact, deadlocks: &Exact) -> Result<Repairs> {
        let (mut scaled, mut overlapping) = (Vec::new(), Vec::new());
        for action in actions {
            for part in &action.parts {
                overlapping.push((
                    &part.place,
                    part.count.threshold(Comparison::Greater, &1.into())?.and(&action.possible)?,
                ));
                for (place, states) in &part.scaled {
                    scaled.push((place, states.and(&action.possible)?));
                }
            }
        }
        let named = |states: &Exact| {
            states
                .witness(self.bits)
                .map(|state| state.map(|state| describe(self.system, self.encodings, &state)))
        };
        let first = |candidates: Vec<(&Token, Exact)>| -> Result<_> {
            let reached =
                union(self.manager, candidates.iter().map(|(_, states)| states.clone()))?.and(reachable)?;
            let found = candidates.into_iter().map(|(place, states)| {
                Ok(named(&states.and(&reached)?)?.map(|state| (place.clone(), state)))
            });
            found.filter_map(Result::transpose).next().transpose()
        };
        let count = deadlocks.nonzero_count(self.bits)?;
        Ok(Repairs {
            scaled: first(scaled)?,
            overlapping: first(overlapping)?,
            deadlocks: named(deadlocks)?.map(|state| (count, state)),
        })
    }
}
