//! Finds the commands that are enabled in a state.
//!
//! Most of a guard is a conjunction of tests on single variables. Those are looked up for all commands at once, in a
//! table with a set of commands for each value of the variable. Only the commands that pass evaluate the rest.

use spinney_core::{Lease, Result};

use super::machine::{Machine, Program, conjuncts};
use crate::system::System;
use crate::terms::{TermId, Value, Values};

/// A variable with more values than this has no table.
const MAX_VALUES: i64 = 256;
/// The limit on the words of all tables.
const MAX_WORDS: usize = 1 << 20;

pub(crate) struct Guards {
    /// The set of all commands, a bit for each.
    all: Vec<u64>,
    tables: Vec<Table>,
    /// For each command, the program and the register of each conjunct that is in no table.
    rests: Vec<Vec<(Program, usize)>>,
    candidates: Vec<u64>,
    _memory: Lease,
}

struct Table {
    variable: usize,
    low: i64,
    /// For each value in turn, the set of commands whose tests it passes.
    sets: Vec<u64>,
}

impl Guards {
    pub fn new(
        system: &System,
        guards: &[TermId],
        machine: &mut Machine,
        values: &mut Values,
    ) -> Result<Self> {
        let mut all = vec![0; guards.len().div_ceil(64)];
        (0..guards.len()).for_each(|command| all[command / 64] |= 1 << (command % 64));
        let (mut sets, mut rests, mut words) = (vec![Vec::new(); system.variables.len()], Vec::new(), 0);
        for (command, &guard) in guards.iter().enumerate() {
            let mut rest = Vec::new();
            for conjunct in conjuncts(&system.terms, guard) {
                let (program, register) = (machine.compile([conjunct], values)?, machine.register(conjunct));
                let mut is_tabulated = false;
                if let [index] = program.variables[..] {
                    let (variable, sets) = (&system.variables[index], &mut sets[index]);
                    if sets.is_empty() && variable.high - variable.low < MAX_VALUES && words < MAX_WORDS {
                        *sets = all.repeat((variable.high - variable.low + 1) as usize);
                        words += sets.len();
                    }
                    is_tabulated = !sets.is_empty();
                    for (set, value) in sets.chunks_mut(all.len()).zip(variable.low..) {
                        machine.registers[index] = Value(value);
                        machine.run(&program, values);
                        set[command / 64] &=
                            !(u64::from(machine.registers[register] == Value::ZERO) << (command % 64));
                        is_tabulated &= machine.registers[register].is_small();
                    }
                }
                rest.extend((!is_tabulated).then_some((program, register)));
            }
            rests.push(rest);
        }
        let tables = sets.into_iter().enumerate().filter(|(_, sets)| !sets.is_empty());
        let tables = tables
            .map(|(variable, sets)| Table { variable, low: system.variables[variable].low, sets })
            .collect();
        let memory = system.terms.resources().reserve(words * size_of::<u64>())?;
        Ok(Self { candidates: all.clone(), all, tables, rests, _memory: memory })
    }

    /// Lists each command whose guard is true or a fault, with that value. The machine must hold the state.
    #[inline]
    pub fn enabled(&mut self, machine: &mut Machine, values: &mut Values, found: &mut Vec<(usize, Value)>) {
        let width = self.all.len();
        self.candidates.copy_from_slice(&self.all);
        for table in &self.tables {
            let set =
                &table.sets[(machine.registers[table.variable].0 - table.low) as usize * width..][..width];
            self.candidates.iter_mut().zip(set).for_each(|(candidates, set)| *candidates &= set);
        }
        found.clear();
        for (index, mut word) in self.candidates.iter().copied().enumerate() {
            'commands: while word != 0 {
                let command = 64 * index + word.trailing_zeros() as usize;
                word &= word - 1;
                let mut guard = Value::ONE;
                for (program, register) in &self.rests[command] {
                    machine.run(program, values);
                    match machine.registers[*register] {
                        Value::ZERO => continue 'commands,
                        value if guard == Value::ONE => guard = value,
                        _ => {}
                    }
                }
                found.push((command, guard));
            }
        }
    }
}
