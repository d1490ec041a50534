//! The rewards of the states and choices of a graph. They are evaluated when a property asks for them.

use spinney_core::{Lease, Result};

use super::Graph;
use super::machine::Machine;
use super::numbers::{Collector, Numbers};
use crate::Kind;
use crate::query::Rewards;
use crate::terms::{Binary, Value, Values};

impl Graph {
    /// A reward of 1 for the choices of some states.
    pub(super) fn presence(&self, states: &[bool]) -> Numbers {
        let rewards = states
            .iter()
            .enumerate()
            .flat_map(|(state, &is_in)| self.pattern.rows(state).map(move |_| is_in.into()));
        Numbers { table: vec![0.into(), 1.into()], indices: rewards.collect() }
    }

    /// The reward of each choice, per step or per unit of time: that of its state, and if `has_actions` the expected one
    /// of its transitions too.
    pub(super) fn rewards(&self, rewards: Rewards, has_actions: bool, memory: &Lease) -> Result<Numbers> {
        memory.grow(self.pattern.row_count() * size_of::<u32>())?;
        let (Rewards::Structure(index), Some(system)) = (rewards, &self.system) else {
            return Ok(self.presence(&self.all));
        };
        let rewards = system.rewards[index].as_ref().map_err(Clone::clone)?;
        let (mut machine, mut values) =
            (Machine::new(&system.terms, &self.fields)?, Values::new(&self.resources));
        let mut compile = |term| Ok((machine.compile([term], &mut values)?, machine.register(term)));
        let of_state = compile(rewards.states)?;
        let terms =
            system.actions.iter().map(|action| rewards.actions.get(&action.name).filter(|_| has_actions));
        let of_actions: Vec<_> =
            terms.map(|term| term.map(|&term| compile(term)).transpose()).collect::<Result<_>>()?;
        let has_actions = of_actions.iter().any(Option::is_some);
        let weights: Vec<_> = self.weights.table.iter().map(|weight| values.value(weight.clone())).collect();

        let mut collector = Collector::default();
        for state in 0..self.pattern.states() {
            if state % super::CHECK_INTERVAL == 0 {
                values.check()?;
            }
            let mut evaluate = |(program, register): &(_, usize), values: &mut Values| {
                machine.run_in(self.states.get(state), program, values);
                machine.registers[*register]
            };
            let base = evaluate(&of_state, &mut values);
            for row in self.pattern.rows(state) {
                let (mut sum, entries) = (base, self.pattern.entries(row));
                // All the transitions of a choice of an MDP have one action, and their weights add up to 1.
                let count =
                    if has_actions && self.kind != Kind::Mdp { entries.len() } else { has_actions.into() };
                for entry in entries.take(count) {
                    if let Some(Some(compiled)) = of_actions.get(self.actions[entry] as usize) {
                        let weight = if self.kind == Kind::Mdp {
                            Value::ONE
                        } else {
                            weights[self.weights.indices[entry] as usize]
                        };
                        let reward = evaluate(compiled, &mut values);
                        let share = values.apply(Binary::Times, weight, reward);
                        sum = values.apply(Binary::Plus, sum, share);
                    }
                }
                if let Some(fault) = values.fault(sum) {
                    values.check()?;
                    return Err(fault.error(&system.terms, &system.variables, &self.describe(state)));
                }
                collector.push(sum);
            }
        }
        collector.finish(&values, memory)
    }
}
