//! If-then-else (ITE). It only picks leaves that exist, so it is exact.

use super::job::Step;
use super::outcome::Outcome;
use super::tag::Kind;
use super::worker::Worker;
use crate::accuracy::Norm;
use crate::tables::{Id, Key};

/// `then` where `condition` is not zero, and `otherwise` where it is.
#[inline]
pub(crate) fn choose(worker: &mut Worker, condition: Id, then: Id, otherwise: Id) -> Step<Id> {
    // Terminal cases.
    if condition == Id::ZERO {
        return Ok(otherwise);
    }
    if condition.is_leaf() || then == otherwise {
        return Ok(then);
    }
    recurse(worker, [condition, then, otherwise])
}

fn recurse(worker: &mut Worker, operands: [Id; 3]) -> Step<Id> {
    let key = Key::new(Kind::Choice.tag(Norm::Max, 0), operands[0], operands[1], operands[2].bits());
    if let Some(known) = worker.cache_get(key) {
        return Ok(known.id);
    }

    let variable = operands.iter().fold(u32::MAX, |least, &id| least.min(worker.top(id).variable));
    let [(c0, c1), (t0, t1), (e0, e1)] = operands.map(|id| worker.cofactors(id, variable));
    let (low, high) = worker.both(!c0.is_leaf() && !c1.is_leaf(), |worker, high| {
        if high { choose(worker, c1, t1, e1) } else { choose(worker, c0, t0, e0) }
    })?;

    let result = worker.make_node(variable, low, high)?;
    Ok(worker.cache_put(key, Outcome::exact(result)).id)
}
