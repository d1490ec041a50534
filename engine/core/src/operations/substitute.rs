//! Renaming and restriction: each variable is replaced by a variable or a value. Both are exact.

use super::choice::choose;
use super::job::Step;
use super::outcome::Outcome;
use super::worker::Worker;
use crate::tables::{Id, Key};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Replacement {
    Variable(u32),
    Value(bool),
}

/// Replaces each variable i of the diagram `id` as `replacements[i]` says. Variables past the end of the
/// list stay as they are. The call needs one fresh tag.
pub(crate) fn substitute(worker: &mut Worker, replacements: &[Replacement], id: Id) -> Step<Id> {
    // Terminal cases.
    let top = worker.top(id);
    let Some(&replacement) = replacements.get(top.variable as usize) else {
        return Ok(id);
    };

    let key = Key::new(worker.fresh_tag(), id, Id::ZERO, 0);
    if let Some(known) = worker.cache_get(key) {
        return Ok(known.id);
    }

    let half =
        |worker: &mut Worker, high| substitute(worker, replacements, if high { top.high } else { top.low });
    let result = match replacement {
        Replacement::Value(value) => worker.descend(|worker| half(worker, value))?,
        Replacement::Variable(variable) => {
            let (low, high) = worker.both(!top.low.is_leaf() && !top.high.is_leaf(), half)?;
            if variable < worker.top(low).variable.min(worker.top(high).variable) {
                worker.make_node(variable, low, high)?
            } else {
                // The new variable does not come before those of the children, so if-then-else moves it
                // down to its level.
                let condition = worker.make_node(variable, Id::ZERO, Id::ONE)?;
                choose(worker, condition, high, low)?
            }
        }
    };
    Ok(worker.cache_put(key, Outcome::exact(result)).id)
}
