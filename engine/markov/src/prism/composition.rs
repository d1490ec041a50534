//! The parallel composition of the modules, restricted to its reachable states.

use std::collections::{BTreeMap, BTreeSet};

use rug::float::Round;
use rug::{Float, Rational};
use spinney_core::source::Source;
use spinney_core::{Comparison, Magnitude, Manager, Result};

use super::combine::{product, sum, union};
use super::commands::{Part, Translator, reciprocal};
use super::constants::Definition;
use super::declarations::{declare, instances};
use super::lexer::Token;
use super::program::Program;
use super::scope::{Label, Scope};
use super::variable::describe;
use crate::chain::{Chain, Exact};
use crate::graph;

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

/// Builds the chain of a model file. It also returns the names that properties may use, and notes on what was
/// repaired.
pub(crate) fn build(
    source: &Source,
    constants: &[Definition],
    manager: &Manager<Rational>,
) -> Result<(Chain, Scope, Vec<String>)> {
    let memory = manager.resources().lease();
    let program = Program::parse(source, manager.resources(), &memory)?;
    let modules = instances(&program, manager)?;
    let (mut scope, initial) = declare(&program, &modules, constants, manager)?;
    let variables = scope.bits();

    let mut translator = Translator::new(&scope)?;
    let (mut groups, mut by_name) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for (index, module) in modules.iter().enumerate() {
        for (action, part) in translator.module(index, module)? {
            match action {
                Some(action) => by_name.entry(action).or_default().push(part),
                None => groups.push(vec![part]),
            }
        }
    }
    groups.extend(by_name.into_values());
    let matrices =
        groups.iter().map(|parts| synchronised(&scope, &translator, parts)).collect::<Result<_>>()?;
    let matrix = sum(&scope.manager, matrices)?;
    let actions = groups.into_iter().map(|parts| Action::new(&scope, parts)).collect::<Result<Vec<_>>>()?;
    let reachable = explore(&scope, &matrix, &initial, &actions)?;

    // Every enabled command, or combination of commands, is equally likely.
    let count = sum(&scope.manager, actions.iter().map(|action| action.count.clone()).collect())?;
    let count = count.times(&reachable)?.diagram;
    let deadlocks = reachable.and_not(&count)?;
    let loops = manager.identity(variables)?.times(&deadlocks.as_rows(variables)?)?.diagram;
    let matrix = matrix.times(&reciprocal(&count)?.as_rows(variables)?)?.diagram.plus(&loops)?.diagram;

    let notes = notes(&scope, &actions, &reachable, &deadlocks)?;
    let uncertainty = uncertainty(&actions, &reachable)?;
    scope.labels.insert("init".into(), Label::Set(initial.clone()));
    scope.labels.insert("deadlock".into(), Label::Set(deadlocks));
    Ok((Chain { variables, matrix, initial, reachable, uncertainty }, scope, notes))
}

/// The sum of all combinations of the parts' commands. Variables that none of them writes are kept.
fn synchronised(scope: &Scope, translator: &Translator, parts: &[Part]) -> Result<Exact> {
    let mut written = BTreeSet::new();
    if let Some((_, name)) =
        parts.iter().flat_map(|part| &part.written).find(|(index, _)| !written.insert(**index))
    {
        return Err(
            name.error(format!("two modules change the global variable {} in one action", name.shown()))
        );
    }
    let others = translator.identity((0..scope.variables.len()).filter(|index| !written.contains(index)))?;
    Ok(product(&scope.manager, parts.iter().map(|part| part.matrix.clone()))?.times(&others)?.diagram)
}

impl Action {
    fn new(scope: &Scope, parts: Vec<Part>) -> Result<Self> {
        let (mut possible, mut faulty) = (Vec::new(), Vec::new());
        for part in &parts {
            let faults =
                union(&scope.manager, part.findings.faults.iter().map(|fault| fault.states.clone()))?;
            possible.push(part.count.or(&faults)?);
            faulty.push(faults);
        }
        let possible = product(&scope.manager, possible.into_iter())?;
        let faulty = union(&scope.manager, faulty.into_iter())?.and(&possible)?;
        let count = product(&scope.manager, parts.iter().map(|part| part.count.clone()))?;
        Ok(Self { parts, count, possible, faulty })
    }
}

/// Finds the reachable states, and fails if one of them has a fault.
fn explore(scope: &Scope, matrix: &Exact, initial: &Exact, actions: &[Action]) -> Result<Exact> {
    let bits = scope.bits();
    // The row of a faulty state is meaningless, so the search must not go on from there.
    let faulty = union(&scope.manager, actions.iter().map(|action| action.faulty.clone()))?;
    let reachable = graph::reachable(&matrix.nonzero()?.and_not(&faulty.as_rows(bits)?)?, initial, bits)?;
    let reached = faulty.and(&reachable)?;
    if !reached.is_zero() {
        for action in actions {
            let states = reached.and(&action.possible)?;
            let mut faults: Vec<_> = action.parts.iter().flat_map(|part| &part.findings.faults).collect();
            faults.sort_by_key(|fault| fault.cause);
            faults.iter().try_for_each(|fault| fault.refuse_in(&states, &scope.variables, bits))?;
        }
    }
    Ok(reachable)
}

fn notes(scope: &Scope, actions: &[Action], reachable: &Exact, deadlocks: &Exact) -> Result<Vec<String>> {
    let (mut scaled, mut overlapping) = (Vec::new(), Vec::new());
    for action in actions {
        for part in &action.parts {
            let several = part.count.threshold(Comparison::Greater, &1.into())?;
            overlapping.push((&part.place, several.and(&action.possible)?));
            for (place, states) in &part.findings.scaled {
                scaled.push((place, states.and(&action.possible)?));
            }
        }
    }
    let mut notes = Vec::new();
    let mut note_first = |candidates: Vec<(&Token, Exact)>, what: &str, remedy: &str| -> Result<()> {
        let reached =
            union(&scope.manager, candidates.iter().map(|(_, states)| states.clone()))?.and(reachable)?;
        for (place, states) in candidates {
            if let Some(state) = states.and(&reached)?.witness(scope.bits())? {
                let state = describe(&state, &scope.variables);
                notes.push(place.error(format!("{what}{state}; {remedy}")).to_string());
                break;
            }
        }
        Ok(())
    };
    note_first(scaled, "the probabilities add up to nearly 1", "all such sums were scaled to exactly 1")?;
    note_first(overlapping, "guards of this module overlap", "each enabled command is equally likely")?;
    if let Some(state) = deadlocks.witness(scope.bits())? {
        let (count, state) = (deadlocks.nonzero_count(scope.bits())?, describe(&state, &scope.variables));
        notes.push(match count == 1 {
            true => format!("1 deadlock got a self-loop{state}"),
            false => format!("{count} deadlocks got a self-loop, the first{state}"),
        });
    }
    Ok(notes)
}

/// Bounds the relative error of the matrix's entries that comes from irrational probabilities.
///
/// If each probability of a command is at most 1 + u times its lower bound, then so is their sum, and the
/// scaled ones are within a factor 1 + u of the scaled bounds. A product of k such factors is within 2ku of
/// 1, since u ≤ 2^-64 keeps ku below 1. Sums of positive terms keep a relative bound.
fn uncertainty(actions: &[Action], reachable: &Exact) -> Result<Magnitude> {
    let mut greatest = Rational::new();
    for action in actions {
        for width in action.parts.iter().flat_map(|part| &part.findings.widths) {
            let reached = width.times(&reachable.and(&action.possible)?)?.diagram;
            greatest = greatest.max(reached.greatest()? * (2 * action.parts.len()));
        }
    }
    Ok(Magnitude::of_float(&Float::with_val_round(53, greatest, Round::Up).0))
}
