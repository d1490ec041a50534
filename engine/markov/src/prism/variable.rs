//! A variable of the model. Its code is its offset from its least value, in binary with the highest bit
//! first.

use std::ops::Range;

use rug::{Integer, Rational};
use spinney_core::{Manager, Result};

use super::expression::Type;
use super::lexer::shortened;
use crate::chain::Exact;

pub(super) struct Variable {
    pub name: String,
    pub kind: Type,
    pub low: Integer,
    /// The number of its values.
    pub size: u32,
    pub bits: Range<u32>,
    /// The index of the module that may change it. A global variable has none.
    pub owner: Option<usize>,
}

impl Variable {
    pub fn high(&self) -> Integer {
        self.low.clone() + (self.size - 1)
    }

    /// Its value in each state. Codes past the range, which are never reached, repeat the greatest.
    pub fn value(&self, manager: &Manager<Rational>) -> Result<Exact> {
        self.of_code(manager, |code| (self.low.clone() + code.min(self.size - 1)).into())
    }

    /// The states whose code for this variable is in range.
    pub fn valid(&self, manager: &Manager<Rational>) -> Result<Exact> {
        self.of_code(manager, |code| u8::from(code < self.size).into())
    }

    fn of_code(&self, manager: &Manager<Rational>, entry: impl Fn(u32) -> Rational) -> Result<Exact> {
        let entries: Vec<_> = (0..1 << self.bits.len()).map(entry).collect();
        manager.vector(&entries)?.diagram.rename(&(0..).zip(self.bits.clone()).collect::<Vec<_>>())
    }

    /// The states of `below` where the variable is `value`. `below` must depend only on later variables.
    pub fn fixed(&self, value: &Integer, below: Exact) -> Result<Exact> {
        let (code, zero) = (Integer::from(value - &self.low), below.manager().zero());
        self.bits.clone().rev().zip(0..).try_fold(below, |below, (variable, index)| {
            let (low, high) = if code.get_bit(index) { (&zero, &below) } else { (&below, &zero) };
            zero.manager().node(variable, low, high)
        })
    }

    /// The relation in which the variable keeps its value.
    pub fn identity(&self, manager: &Manager<Rational>) -> Result<Exact> {
        let zero = manager.zero();
        self.bits.clone().rev().try_fold(manager.one(), |below, variable| {
            let (row, column) = (2 * variable, 2 * variable + 1);
            manager.node(row, &manager.node(column, &below, &zero)?, &manager.node(column, &zero, &below)?)
        })
    }

    /// The relation in which the variable becomes `value`, wherever that is in range. It is built bit by bit,
    /// in time linear in the size of the range. Comparing the two values directly would take quadratic time.
    pub fn assigned(&self, value: &Exact, state_bits: u32) -> Result<Exact> {
        let manager = value.manager();
        self.bits.clone().rev().zip(0..).try_fold(manager.one(), |relation, (variable, index)| {
            let wanted = bit(value, &self.low, index)?.as_rows(state_bits)?;
            relation.and_not(&wanted.xor(&manager.variable(2 * variable + 1)?)?)
        })
    }

    pub fn out_of_range(&self, role: &str, value: &str) -> String {
        let range = shortened(&format!("{}..{}", self.low, self.high()));
        format!("{role} {value} of `{}` is out of its range [{range}]", shortened(&self.name))
    }

    fn shown(&self, state: &[bool]) -> String {
        let code = self.bits.clone().fold(0, |code, variable| 2 * code + u32::from(state[variable as usize]));
        let value = if self.kind == Type::Bool {
            (code == 1).to_string()
        } else {
            (self.low.clone() + code).to_string()
        };
        format!("{}={}", shortened(&self.name), shortened(&value))
    }
}

/// The set where a bit of the integer `value` − `offset` is 1.
pub(super) fn bit(value: &Exact, offset: &Integer, index: u32) -> Result<Exact> {
    Ok(value
        .map_with(|value| Ok(u8::from(Integer::from(value.numer() - offset).get_bit(index)).into()))?
        .diagram)
}

/// The end of a message that names a state. It is empty if there are no variables to show.
pub(super) fn describe(state: &[bool], variables: &[Variable]) -> String {
    const SHOWN: usize = 200;
    if variables.is_empty() {
        return String::new();
    }
    let values: Vec<_> = variables.iter().take(SHOWN).map(|variable| variable.shown(state)).collect();
    format!(", in state ({}{})", values.join(", "), if variables.len() > SHOWN { ", …" } else { "" })
}
