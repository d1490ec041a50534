//! A variable of the model. Its code is its offset from its least value, in binary with the highest bit
//! first.

use std::ops::Range;

use rug::Rational;
use spinney_core::{Error, Manager, Result};

use super::Exact;
use super::evaluator::value;
use crate::limits::DIAGRAM_RANGE_BITS;
use crate::prism::shortened;
use crate::system::System;

pub(super) struct Encoding {
    low: i64,
    /// The number of its values.
    size: u32,
    bits: Range<u32>,
}

impl Encoding {
    pub fn of_variables(system: &System) -> Result<Vec<Self>> {
        let mut next = 0;
        let encodings = system.variables.iter().map(|variable| {
            if variable.bits() > DIAGRAM_RANGE_BITS {
                let name = shortened(&variable.name);
                return Err(Error::InvalidArgument(format!(
                    "`{name}` has more than 2^{DIAGRAM_RANGE_BITS} values, which is too many for diagrams"
                )));
            }
            next += variable.bits();
            Ok(Self {
                low: variable.low,
                size: (variable.high - variable.low + 1) as u32,
                bits: next - variable.bits()..next,
            })
        });
        encodings.collect()
    }

    /// Its value in each state. Codes past the range, which are never reached, repeat the greatest.
    pub fn value(&self, manager: &Manager<Rational>) -> Result<Exact> {
        self.of_code(manager, |code| (self.low + i64::from(code.min(self.size - 1))).into())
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
    pub fn fixed(&self, value: i64, below: Exact) -> Result<Exact> {
        let (code, zero) = (value - self.low, below.manager().zero());
        self.bits.clone().rev().zip(0..).try_fold(below, |below, (variable, index)| {
            let (low, high) = if code >> index & 1 == 1 { (&zero, &below) } else { (&below, &zero) };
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

    /// The relation in which the variable becomes `column`, wherever that is in range. It is built bit by bit,
    /// in time linear in the size of the range. Comparing the two values directly would take quadratic time.
    pub fn assigned(&self, column: &Exact, state_bits: u32) -> Result<Exact> {
        let manager = column.manager();
        self.bits.clone().rev().zip(0..).try_fold(manager.one(), |relation, (variable, index)| {
            let bit = |leaf: &Rational| Ok((value(leaf).0.wrapping_sub(self.low) >> index & 1).into());
            let wanted = column.map_with(bit)?.diagram.as_rows(state_bits)?;
            relation.and_not(&wanted.xor(&manager.variable(2 * variable + 1)?)?)
        })
    }
}

/// The end of a message that names a state.
pub(super) fn describe(system: &System, encodings: &[Encoding], state: &[bool]) -> String {
    let code =
        |bits: Range<u32>| bits.fold(0, |code, variable| 2 * code + i64::from(state[variable as usize]));
    system.describe(encodings.iter().map(|encoding| encoding.low + code(encoding.bits.clone())))
}
