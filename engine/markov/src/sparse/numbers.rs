//! Long lists of exact numbers, few of which differ.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use spinney_core::{Lease, Result};

use crate::terms::{Fault, Number, Value, Values};

/// A list of numbers that are finite and not negative, as indices into a table.
#[derive(Default)]
pub(crate) struct Numbers {
    pub table: Vec<Number>,
    pub indices: Vec<u32>,
}

/// Makes [`Numbers`] of values.
#[derive(Default)]
pub(crate) struct Collector {
    distinct: IndexSet<Value, FxBuildHasher>,
    latest: Option<(Value, u32)>,
    pub indices: Vec<u32>,
}

impl Collector {
    #[inline]
    pub fn push(&mut self, value: Value) {
        let index = match self.latest {
            Some((latest, index)) if latest == value => index,
            _ => self.distinct.insert_full(value).0 as u32,
        };
        self.latest = Some((value, index));
        self.indices.push(index);
    }

    /// The first of the values that is a fault.
    pub fn fault<'a>(&self, values: &'a Values) -> Option<&'a Fault> {
        self.distinct.iter().find_map(|&value| values.fault(value))
    }

    /// The table counts against `memory`, and the caller accounts for the indices.
    pub fn finish(self, values: &Values, memory: &Lease) -> Result<Numbers> {
        values.check()?;
        let table: Vec<_> = self.distinct.iter().map(|&value| values.number(value)).collect();
        memory.grow(table.iter().map(Number::bytes).sum())?;
        Ok(Numbers { table, indices: self.indices })
    }
}
