//! Resolves the names in a property against a model, which turns its formulas into sets of states.

use spinney_core::Result;
use spinney_core::source::Source;

use super::evaluator::{Evaluator, Mode};
use super::expression::{Expression, Type};
use super::fault::shown;
use super::parser::Parser;
use super::property::{Bound, Path, Property};
use super::scope::Scope;
use crate::chain::{Chain, Exact};
use crate::query::Query;

pub(crate) fn states_where(scope: &Scope, text: &str, chain: &Chain) -> Result<Exact> {
    let mut parser = Parser::new(&Source::from_text("expression", text), None)?;
    let expression = parser.expression()?;
    parser.end()?;
    state_set(scope, &expression, chain)
}

pub(crate) fn query(scope: &Scope, property: &Property, chain: &Chain) -> Result<Query> {
    let states = |expression| state_set(scope, expression, chain);
    let steps = |bound: &Option<Bound>| bound.as_ref().map(|bound| step_count(scope, bound)).transpose();
    Ok(match &property.0 {
        Path::Next { goal } => Query::Next { goal: states(goal)? },
        Path::Until { hold, bound, goal } => Query::Until {
            hold: hold.as_ref().map_or_else(|| Ok(scope.manager.one()), states)?,
            steps: steps(bound)?,
            goal: states(goal)?,
        },
        Path::Globally { bound, hold } => Query::Globally { steps: steps(bound)?, hold: states(hold)? },
    })
}

fn state_set(scope: &Scope, expression: &Expression, chain: &Chain) -> Result<Exact> {
    let term = Evaluator::new(scope, Mode::Property).typed(expression, Type::Bool, "a state formula")?;
    term.faults.refuse_in(&chain.reachable, &scope.variables, chain.variables)?;
    term.low.and(&chain.reachable)
}

fn step_count(scope: &Scope, bound: &Bound) -> Result<u64> {
    let value = Evaluator::new(scope, Mode::Constant).constant(&bound.steps, Type::Int, "a step bound")?;
    let least = u8::from(bound.is_strict);
    (value.clone() - least).to_u64().ok_or_else(|| {
        let value = shown(&value.into());
        bound.steps.start.error(format!("the step bound {value} is not between {least} and 2^64 - 1"))
    })
}
