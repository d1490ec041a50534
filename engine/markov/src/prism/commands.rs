//! Resolves the commands of a program, grouped by action, and its reward structures.

use std::collections::{BTreeMap, HashMap};

use spinney_core::Result;

use super::declarations::Instance;
use super::lexer::{Token, shortened};
use super::program;
use super::resolver::Resolver;
use super::scope::Meaning;
use crate::Kind;
use crate::system::{Action, Command, Rewards, Update};
use crate::terms::{Binary, Operation, Role, TermId, Type, Unary};

impl<'a> Resolver<'a> {
    /// The commands without a name of each module, and then the named actions.
    pub fn actions(&mut self, modules: &'a [Instance]) -> Result<Vec<Action>> {
        let (mut actions, mut named) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
        for (owner, module) in modules.iter().enumerate() {
            self.enter(Some(&module.renaming));
            let mut parts = BTreeMap::<_, Vec<_>>::new();
            for command in &module.body.commands {
                let name = command.action.as_ref().map(|action| module.renaming.apply(action.text()));
                parts.entry(name).or_default().push(self.command(command, owner, module)?);
            }
            for (name, part) in parts {
                match name {
                    Some(name) => named.entry(name).or_default().push(part),
                    None => actions.push(Action { name: None, parts: vec![part] }),
                }
            }
        }
        self.enter(None);
        actions.extend(named.into_iter().map(|(name, parts)| Action { name: Some(name.into()), parts }));
        actions.iter().try_for_each(|action| self.refuse_shared_writes(action))?;
        Ok(actions)
    }

    fn refuse_shared_writes(&self, action: &Action) -> Result<()> {
        let mut writers = HashMap::new();
        for (index, part) in action.parts.iter().enumerate() {
            let updates = part.iter().flat_map(|command| &command.updates);
            for &(variable, value) in updates.flat_map(|update| &update.assignments) {
                if *writers.entry(variable).or_insert(index) != index {
                    let name = &self.terms[value].place;
                    let message =
                        format!("two modules change the global variable {} in one action", name.shown());
                    return Err(name.error(message));
                }
            }
        }
        Ok(())
    }

    fn command(&mut self, command: &program::Command, owner: usize, module: &Instance) -> Result<Command> {
        let (start, guard) = (&command.start, self.typed(&command.guard, Type::Bool, "a guard")?);
        let role = if self.scope.kind == Kind::Ctmc { Role::Rate } else { Role::Probability };
        let one = self.terms.add_constant(1, Type::Int, start)?;
        let mut updates = Vec::new();
        for update in &command.updates {
            let weight = match &update.weight {
                Some(weight) => {
                    let term = self.typed(weight, Type::Double, format_args!("a {role}"))?;
                    self.unary(Unary::Weight(role), term, &weight.start)?
                }
                None => one,
            };
            updates.push(Update { weight, assignments: self.assignments(update, owner, module)? });
        }
        let mut total = one;
        if role == Role::Probability {
            let sum = self.sum(updates.iter().map(|update| update.weight), start)?;
            total = self.unary(Unary::Total, sum, start)?;
            for update in &mut updates {
                update.weight = self.binary(Binary::Divide, [update.weight, total], start)?;
            }
        }
        Ok(Command { start: start.clone(), guard, total, updates })
    }

    fn sum(&mut self, terms: impl IntoIterator<Item = TermId>, place: &Token) -> Result<TermId> {
        let mut terms = terms.into_iter();
        let first = terms.next().map_or_else(|| self.terms.add_constant(0, Type::Int, place), Ok)?;
        terms.try_fold(first, |sum, term| self.binary(Binary::Plus, [sum, term], place))
    }

    fn assignments(
        &mut self,
        update: &program::Update,
        owner: usize,
        module: &Instance,
    ) -> Result<Vec<(usize, TermId)>> {
        let mut assignments = BTreeMap::new();
        for (name, value) in &update.assignments {
            let (scope, renamed) = (self.scope, module.renaming.apply(name.text()));
            let refusal = |complaint| {
                let (module, renamed) = (module.name.shown(), shortened(renamed));
                Err(name.error(format!("{module} cannot change `{renamed}`, which {complaint}")))
            };
            let Some(&Meaning::Variable(index)) = scope.names.get(renamed) else {
                return refusal("is not a variable");
            };
            let variable = &scope.variables[index];
            if variable.owner.is_some_and(|other| other != owner) {
                return refusal("belongs to another module");
            }
            let value =
                self.typed(value, variable.kind, format_args!("the new value of {}", name.shown()))?;
            let check = Unary::InRange { variable: index, low: variable.low, high: variable.high };
            let value = self.terms.add(Operation::Unary(check, value), variable.kind, name)?;
            if assignments.insert(index, value).is_some() {
                return Err(name.error(format!("{} is assigned twice in one update", name.shown())));
            }
        }
        Ok(assignments.into_iter().collect())
    }

    pub fn rewards(&mut self, rewards: &program::Rewards, actions: &[Action]) -> Result<Rewards> {
        let zero = self.terms.add_constant(0, Type::Int, &rewards.start)?;
        let (mut states, mut by_action) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        for item in &rewards.items {
            let guard = self.typed(&item.guard, Type::Bool, "the guard of a reward")?;
            let value = self.typed(&item.value, Type::Double, "a reward")?;
            let term = self.choose([guard, value, zero], &item.value.start)?;
            match &item.action {
                None => states.push(term),
                Some(Some(name))
                    if actions.iter().all(|action| action.name.as_deref() != Some(name.text())) =>
                {
                    return Err(name.error(format!("no command has the action {}", name.shown())));
                }
                Some(name) => {
                    by_action.entry(name.as_ref().map(|name| name.text().into())).or_default().push(term)
                }
            }
        }
        let mut checked_sum = |terms: Vec<TermId>| {
            let place = terms.first().map_or(&rewards.start, |&first| &self.terms[first].place).clone();
            let sum = self.sum(terms, &place)?;
            self.unary(Unary::Weight(Role::Reward), sum, &place)
        };
        let states = checked_sum(states)?;
        let actions = by_action.into_iter().map(|(name, terms)| Ok((name, checked_sum(terms)?)));
        Ok(Rewards { states, actions: actions.collect::<Result<_>>()? })
    }
}
