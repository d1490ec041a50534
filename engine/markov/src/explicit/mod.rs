//! Models that are listed state by state, in the `.tra` and `.lab` files of PRISM and Storm.
//!
//! No memory is allocated on the strength of a
//! header alone, since a header can claim any size.

mod graph;
mod labels;
mod lines;
#[cfg(test)]
mod tests;
mod transitions;
mod value;

use graph::Built;
use labels::Labels;
use spinney_core::source::{Source, SourceError};
use spinney_core::{Resources, Result};
use transitions::Transitions;

use crate::sparse::Graph;

pub(super) struct Explicit {
    pub graph: Graph,
    /// The bits of the greatest state number.
    pub variables: u32,
    pub notes: Vec<String>,
}

/// Whether this is a list of transitions. The PRISM language has no `#`, and no number at its start or
/// just after the kind of the model.
pub(super) fn recognises(source: &Source) -> bool {
    let mut words = source.text().split_whitespace().peekable();
    words.next_if(|word| transitions::named_kind(word).is_some());
    words.next().is_some_and(|word| word.starts_with(|first: char| first.is_ascii_digit() || first == '#'))
        || [".tra", ".tra.gz"].iter().any(|extension| source.name().ends_with(extension))
}

/// Without `labels`, those beside the file are used, if there are any.
pub(super) fn read(source: &Source, labels: Option<&Source>, resources: &Resources) -> Result<Explicit> {
    let transitions = Transitions::read(source, resources)?;
    let label_source = match (labels, source.path()) {
        (None, Some(path)) => labels::beside(path, resources)?,
        _ => labels.map(|labels| labels.counted(resources)).transpose()?,
    };
    let labels = label_source.as_ref().map(|source| labels::read(source, transitions.states));
    let mut labels = labels.transpose()?.unwrap_or_default();
    let mut notes = Vec::new();
    let initial = initial_states(&transitions, &labels, label_source.as_ref(), &mut notes)?;

    let Built { mut graph, numbers, deadlocks, scaled } = graph::build(&transitions, &initial, resources)?;
    if let Some(states) = describe(&scaled) {
        notes.push(format!("the probabilities of {states} add up to nearly 1, and were scaled to exactly 1"));
    }
    if let Some(states) = describe(&deadlocks) {
        notes.push(format!(
            "a self-loop and the label \"deadlock\" were added to {states}, for lack of transitions"
        ));
    }

    labels.insert("init", initial);
    labels.entry("deadlock").or_default().extend(deadlocks);
    for (name, states) in labels {
        graph.memory.grow(numbers.len())?;
        let mut set = vec![false; numbers.len()];
        states.iter().filter_map(|state| numbers.get_index_of(state)).for_each(|index| set[index] = true);
        graph.labels.insert(name.into(), set);
    }
    let notes = notes.iter().map(|note| format!("{}: {note}", source.name())).collect();
    Ok(Explicit { graph, variables: transitions.states.next_power_of_two().ilog2().max(1), notes })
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
