//! The rewards of the states of a chain. They are evaluated when a property asks for them.

use spinney_core::{Magnitude, Result};

use super::combine::sum;
use super::commands::reciprocal;
use super::evaluator::Evaluator;
use super::{Chain, Exact};
use crate::query::Rewards;
use crate::terms::Values;

impl Chain {
    /// The reward of each state, with the expected one of its transitions if `has_actions`, and a bound on the relative
    /// error of each.
    pub(super) fn rewards(&self, rewards: Rewards, has_actions: bool) -> Result<(Exact, Magnitude)> {
        let (Rewards::Structure(index), Some(system)) = (rewards, &self.system) else {
            return Ok((self.reachable.clone(), Magnitude::ZERO));
        };
        let (rewards, manager) = (system.rewards[index].as_ref().map_err(Clone::clone)?, self.manager());
        let mut values = Values::new(manager.resources());
        let mut evaluator = Evaluator::new(&system.terms, &self.encodings, manager, &mut values);
        let mut weighted = |term, weights: &Exact| {
            let (weights, faults) =
                (weights.times(&self.reachable)?.diagram, evaluator.faults(term, weights)?);
            match evaluator.first_fault(&faults.times(&self.reachable)?.diagram, self.variables)? {
                Some((state, fault)) => {
                    Err(fault.error(&system.terms, &system.variables, &self.describe(&state)))
                }
                None => Ok(evaluator.numbers(term)?.times(&weights)?.diagram),
            }
        };
        let mut total = weighted(rewards.states, &self.reachable)?;
        if has_actions && !rewards.actions.is_empty() {
            let actions = system.actions.iter().zip(&self.counts);
            let shares = actions
                .filter_map(|(action, count)| Some(weighted(*rewards.actions.get(&action.name)?, count)));
            let scale = reciprocal(&sum(manager, self.counts.clone())?)?;
            total =
                sum(manager, shares.collect::<Result<_>>()?)?.times(&scale)?.diagram.plus(&total)?.diagram;
        }
        Ok((total, evaluator.width))
    }
}
