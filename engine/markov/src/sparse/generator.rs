//! The transitions that leave one state of a model in the PRISM language.

use std::ops::Range;

use spinney_core::{Error, Lease, Result};

use super::guards::Guards;
use super::machine::{Machine, Program};
use super::pattern::NONE;
use super::states::Field;
use crate::Kind;
use crate::system::{Command, Repairs, System};
use crate::terms::{Binary, Value, Values};

/// A state with more transitions than this is too large for the sparse engine.
const MAX_TRANSITIONS: usize = 1 << 24;

/// Transitions whose targets are not yet numbered.
#[derive(Default)]
pub(crate) struct Batch {
    pub targets: Vec<u64>,
    pub weights: Vec<Value>,
    /// The index of each transition's action, or [`NONE`] for the self-loop of a deadlock.
    pub actions: Vec<u32>,
    /// The end of each choice of the latest state.
    pub ends: Vec<usize>,
}

/// A command whose terms are registers.
struct Compiled<'a> {
    source: &'a Command,
    action: usize,
    part: usize,
    program: Program,
    total: usize,
    /// The weight of each update, and each variable that it changes with the new value.
    updates: Vec<(usize, Vec<(usize, usize)>)>,
}

pub(crate) struct Generator<'a> {
    system: &'a System,
    fields: &'a [Field],
    machine: Machine<'a>,
    pub values: Values,
    guards: Guards,
    commands: Vec<Compiled<'a>>,
    pub repairs: Repairs,
    enabled: Vec<(usize, Value)>,
    /// The updates of the current action: the weight of each, and the bits that it flips.
    weights: Vec<Value>,
    flips: Vec<u64>,
    /// Ranges of those updates. In an MDP each command has its own, and otherwise each part has one.
    options: Vec<Range<usize>>,
    /// For each part of the current action, its options and the one that is taken.
    parts: Vec<(Range<usize>, usize)>,
    memory: Lease,
}

impl<'a> Generator<'a> {
    pub fn new(system: &'a System, fields: &'a [Field]) -> Result<Self> {
        let resources = system.terms.resources();
        let (mut machine, mut values) = (Machine::new(&system.terms, fields)?, Values::new(resources));
        let mut commands = Vec::new();
        for (action, parts) in system.actions.iter().map(|action| &action.parts).enumerate() {
            for (part, source) in parts
                .iter()
                .enumerate()
                .flat_map(|(index, part)| part.iter().map(move |command| (index, command)))
            {
                let assigned =
                    source.updates.iter().flat_map(|update| &update.assignments).map(|&(_, value)| value);
                let roots =
                    source.updates.iter().map(|update| update.weight).chain(assigned).chain([source.total]);
                let program = machine.compile(roots, &mut values)?;
                let updates = source.updates.iter().map(|update| {
                    let assignments = update
                        .assignments
                        .iter()
                        .map(|&(variable, value)| (variable, machine.register(value)));
                    (machine.register(update.weight), assignments.collect())
                });
                let (total, updates) = (machine.register(source.total), updates.collect());
                commands.push(Compiled { source, action, part, program, total, updates });
            }
        }
        let guards: Vec<_> = commands.iter().map(|command| command.source.guard).collect();
        let guards = Guards::new(system, &guards, &mut machine, &mut values)?;
        let (repairs, enabled, weights, flips, options, parts) = Default::default();
        let memory = resources.lease();
        Ok(Self {
            system,
            fields,
            machine,
            values,
            guards,
            commands,
            repairs,
            enabled,
            weights,
            flips,
            options,
            parts,
            memory,
        })
    }

    /// Appends the transitions of a state. It returns false for a deadlock, which gets a self-loop.
    pub fn expand(&mut self, state: &[u64], batch: &mut Batch) -> Result<bool> {
        self.machine
            .registers
            .iter_mut()
            .zip(self.fields)
            .for_each(|(register, field)| *register = field.get(state));
        let mut enabled = std::mem::take(&mut self.enabled);
        self.guards.enabled(&mut self.machine, &mut self.values, &mut enabled);
        let (first, mut combinations, mut rest) = (batch.weights.len(), 0, &enabled[..]);
        batch.ends.clear();
        while let Some(&(command, _)) = rest.first() {
            let action = self.commands[command].action;
            let (mut length, mut parts) = (0, 0);
            while let Some(next) =
                rest.get(length).map(|&(next, _)| &self.commands[next]).filter(|next| next.action == action)
            {
                (length, parts) = (length + 1, parts + usize::from(next.part == parts));
            }
            if parts == self.system.actions[action].parts.len() {
                combinations += self.evaluate(&rest[..length], state.len())?;
                self.synchronise(state, batch)?;
                batch.actions.resize(batch.weights.len(), action as u32);
            }
            rest = &rest[length..];
        }
        self.enabled = enabled;
        if self.system.kind == Kind::Dtmc && combinations > 1 {
            // Every enabled command, or combination of commands, is equally likely.
            batch.weights[first..]
                .iter_mut()
                .for_each(|weight| *weight = self.values.apply(Binary::Divide, *weight, Value(combinations)));
        }
        let is_live = batch.weights.len() > first;
        if !is_live {
            batch.targets.extend(state);
            batch.weights.push(Value::ONE);
            batch.actions.push(NONE);
        }
        if !is_live || self.system.kind != Kind::Mdp {
            batch.ends.clear();
            batch.ends.push(batch.weights.len());
        }
        Ok(is_live)
    }

    /// Evaluates the enabled commands of an action that no module blocks, and returns the number of their combinations.
    fn evaluate(&mut self, enabled: &[(usize, Value)], width: usize) -> Result<i64> {
        self.weights.clear();
        self.flips.clear();
        self.options.clear();
        self.parts.clear();
        let mut combinations = 1_i64;
        for part in enabled.chunk_by(|a, b| self.commands[a.0].part == self.commands[b.0].part) {
            let first_option = self.options.len();
            for &(index, guard) in part {
                let (command, first) = (&self.commands[index], self.weights.len());
                self.machine.run(&command.program, &mut self.values);
                let registers = &self.machine.registers;
                if guard != Value::ONE || registers[command.total] != Value::ONE {
                    self.refuse_fault(guard)?;
                    self.refuse_fault(registers[command.total])?;
                    if self.repairs.scaled.is_none()
                        && !self.values.number(registers[command.total]).may_be(1)
                    {
                        self.repairs.scaled = Some((command.source.start.clone(), self.describe()));
                    }
                }
                for (weight, assignments) in
                    command.updates.iter().filter(|(weight, _)| registers[*weight] != Value::ZERO)
                {
                    self.refuse_fault(registers[*weight])?;
                    self.weights.push(registers[*weight]);
                    let start = self.flips.len();
                    (0..width).for_each(|_| self.flips.push(0));
                    for &(variable, value) in assignments {
                        self.refuse_fault(registers[value])?;
                        let field = &self.fields[variable];
                        self.flips[start + field.word] ^=
                            field.bits(registers[variable].0) ^ field.bits(registers[value].0);
                    }
                }
                match self.options[first_option..].last_mut() {
                    Some(option) if self.system.kind != Kind::Mdp => option.end = self.weights.len(),
                    _ => self.options.push(first..self.weights.len()),
                }
            }
            self.parts.push((first_option..self.options.len(), first_option));
            combinations = combinations.saturating_mul(part.len() as i64).min(MAX_TRANSITIONS as i64);
            if part.len() > 1 && self.system.kind == Kind::Dtmc && self.repairs.overlapping.is_none() {
                let Compiled { action, part, .. } = self.commands[part[0].0];
                self.repairs.overlapping =
                    Some((self.system.actions[action].parts[part][0].start.clone(), self.describe()));
            }
        }
        Ok(combinations)
    }

    /// Appends a choice for each way to take one option of every part. Its transitions are all combinations of updates.
    fn synchronise(&mut self, state: &[u64], batch: &mut Batch) -> Result<()> {
        let width = state.len();
        loop {
            let first = batch.weights.len();
            let sizes = self.parts.iter().map(|&(_, taken)| self.options[taken].len());
            let count = sizes.fold(1, usize::saturating_mul);
            if count == 0 {
                return Ok(());
            }
            self.make_room(first.saturating_add(count), width)?;
            state.iter().for_each(|&word| batch.targets.push(word));
            batch.weights.push(Value::ONE);
            for &(_, taken) in &self.parts {
                let (updates, known) = (self.options[taken].clone(), first..batch.weights.len());
                // The last update changes the known transitions in place, after the others have copied them.
                for update in updates.start..updates.end - 1 {
                    let flips = &self.flips[update * width..][..width];
                    for index in known.clone() {
                        (0..width).for_each(|word| {
                            batch.targets.push(batch.targets[index * width + word] ^ flips[word])
                        });
                        batch.weights.push(self.values.apply(
                            Binary::Times,
                            batch.weights[index],
                            self.weights[update],
                        ));
                    }
                }
                let (flips, weight) =
                    (&self.flips[(updates.end - 1) * width..][..width], self.weights[updates.end - 1]);
                for index in known {
                    (0..width).for_each(|word| batch.targets[index * width + word] ^= flips[word]);
                    if weight != Value::ONE {
                        batch.weights[index] = self.values.apply(Binary::Times, batch.weights[index], weight);
                    }
                }
            }
            batch.ends.push(batch.weights.len());
            let Some(part) = self.parts.iter().position(|(options, taken)| taken + 1 < options.end) else {
                return Ok(());
            };
            self.parts[part].1 += 1;
            self.parts[..part].iter_mut().for_each(|(options, taken)| *taken = options.start);
        }
    }

    #[inline]
    fn make_room(&self, transitions: usize, width: usize) -> Result<()> {
        if transitions > MAX_TRANSITIONS {
            return Err(self.system.terms.resources().memory_limit());
        }
        let bytes = transitions * (width + 3) * size_of::<u64>();
        if bytes > self.memory.bytes() { self.memory.grow(bytes) } else { Ok(()) }
    }

    #[inline]
    fn refuse_fault(&self, value: Value) -> Result<()> {
        if self.values.fault(value).is_some() { Err(self.error(value)) } else { Ok(()) }
    }

    #[cold]
    fn error(&self, value: Value) -> Error {
        let System { terms, variables, .. } = self.system;
        let error = self.values.fault(value).map(|fault| fault.error(terms, variables, &self.describe()));
        self.values.check().err().or(error).expect("the value is a fault")
    }

    /// Names the state that was expanded last.
    fn describe(&self) -> String {
        self.system.describe(self.machine.registers.iter().map(|value| value.0))
    }
}
