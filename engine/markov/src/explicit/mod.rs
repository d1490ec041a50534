//! Chains that are listed state by state, in the `.tra` and `.lab` files of PRISM and Storm.
//!
//! A state is encoded by the bits of its number, highest first. No memory is allocated on the strength of a
//! header alone, since a header can claim any size.

mod labels;
mod lines;
mod matrix;
#[cfg(test)]
mod tests;
mod transitions;
mod value;

use labels::Labels;
use matrix::Reachable;
use rug::Rational;
use spinney_core::source::{Source, SourceError};
use spinney_core::{Magnitude, Manager, Result};
use transitions::Transitions;

use super::chain::{Chain, Exact};

pub(super) struct Explicit {
    pub chain: Chain,
    /// These include "init" and "deadlock".
    pub labels: Vec<(String, Exact)>,
    pub notes: Vec<String>,
}

/// Whether this is a list of transitions. The PRISM language has no `#`, and no number at its start or
/// just after the kind of the model.
pub(super) fn recognises(source: &Source) -> bool {
    let mut words = source.text().split_whitespace().peekable();
    words.next_if(|word| transitions::is_kind(word));
    words.next().is_some_and(|word| word.starts_with(|first: char| first.is_ascii_digit() || first == '#'))
        || [".tra", ".tra.gz"].iter().any(|extension| source.name().ends_with(extension))
}

/// Without `labels`, those beside the file are used, if there are any.
pub(super) fn read(
    source: &Source,
    labels: Option<&Source>,
    manager: &Manager<Rational>,
) -> Result<Explicit> {
    let transitions = Transitions::read(source, manager.resources())?;
    let label_source = match (labels, source.path()) {
        (None, Some(path)) => labels::beside(path, manager.resources())?,
        _ => labels.map(|labels| labels.counted(manager.resources())).transpose()?,
    };
    let labels = label_source.as_ref().map(|source| labels::read(source, transitions.states));
    let mut labels = labels.transpose()?.unwrap_or_default();
    let mut notes = Vec::new();
    let initial = initial_states(&transitions, &labels, label_source.as_ref(), &mut notes)?;

    let reach = Reachable::search(&transitions, &initial, manager.resources())?;
    let variables = transitions.states.next_power_of_two().ilog2().max(1);
    let (matrix, scaled) = matrix::build(&transitions, &reach, manager, variables)?;
    if let Some(states) = describe(&scaled) {
        notes.push(format!("the probabilities of {states} add up to nearly 1, and were scaled to exactly 1"));
    }
    if let Some(states) = describe(&reach.deadlocks) {
        notes.push(format!(
            "a self-loop and the label \"deadlock\" were added to {states}, for lack of transitions"
        ));
    }

    let set = |states: &mut dyn Iterator<Item = &u32>| {
        let members: Vec<_> = states.map(|&state| (state.into(), Rational::from(1))).collect();
        // A state that is listed twice gets a 2.
        manager.sparse_vector(variables, &members)?.diagram.nonzero()
    };
    let (start, reachable) = (set(&mut initial.iter())?, set(&mut reach.states.iter())?);
    labels.insert("init", initial);
    labels.entry("deadlock").or_default().extend(reach.deadlocks);
    let labels = labels.iter().map(|(&name, states)| Ok((name.to_owned(), set(&mut states.iter())?)));
    Ok(Explicit {
        chain: Chain { variables, matrix, initial: start, reachable, uncertainty: Magnitude::ZERO },
        labels: labels.collect::<Result<_>>()?,
        notes: notes.iter().map(|note| format!("{}: {note}", source.name())).collect(),
    })
}

fn initial_states(
    transitions: &Transitions,
    labels: &Labels,
    label_source: Option<&Source>,
    notes: &mut Vec<String>,
) -> Result<Vec<u32>> {
    let sorted = |states: &[u32]| {
        let mut states = states.to_vec();
        states.sort_unstable();
        states.dedup();
        states
    };
    let listed = sorted(&transitions.initial);
    let Some((labelled, label_source)) = labels.get("init").map(|states| sorted(states)).zip(label_source)
    else {
        if !listed.is_empty() {
            return Ok(listed);
        }
        let lack = if label_source.is_some() { "label \"init\"" } else { ".lab file" };
        notes.push(format!("there is no {lack}, so state 0 is taken as the initial state"));
        return Ok(vec![0]);
    };
    let message = match (labelled.is_empty(), listed.is_empty()) {
        (true, true) => "no state has the label \"init\"",
        (true, false) => return Ok(listed),
        (false, false) if labelled != listed => "\"init\" differs from the initial states of the .tra file",
        (false, _) => return Ok(labelled),
    };
    Err(SourceError::new(label_source.name(), message).into())
}

/// As in `state 3 and 12 more`.
fn describe(states: &[u32]) -> Option<String> {
    let (first, rest) = states.split_first()?;
    Some(if rest.is_empty() {
        format!("state {first}")
    } else {
        format!("state {first} and {} more", rest.len())
    })
}
