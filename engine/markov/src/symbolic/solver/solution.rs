//! What a property reads from a solved vector.

use std::sync::{Mutex, PoisonError};

use rug::Rational;
use spinney_core::{Magnitude, Result};

use crate::check::{Report, Solution};
use crate::symbolic::Exact;
use crate::symbolic::evaluator::{code, leaves};
use crate::terms::{Binary, Number, Value, Values};

/// The leaves for the states whose value is known exactly.
pub(super) const ZERO: i32 = -1;
pub(super) const ONE: i32 = -2;
pub(super) const INFINITE: i32 = -3;

pub(super) struct Solved {
    /// The computed value of each state, or one of the leaves above.
    pub diagram: Exact,
    /// A computed value is within `relative` · x + `absolute` of some x, and the true one is up to `gap` above that.
    pub relative: Magnitude,
    pub absolute: Magnitude,
    pub gap: Magnitude,
    /// No true value is above this.
    pub ceiling: Magnitude,
    pub report: Report,
}

impl Solved {
    fn number(&self, leaf: &Rational) -> Number {
        let exact = |size: Magnitude| size.to_float().to_rational().unwrap_or_default();
        match leaf {
            _ if *leaf == ZERO => 0.into(),
            _ if *leaf == ONE => 1.into(),
            _ if *leaf == INFINITE => Number::INFINITY,
            _ => {
                // Since the relative error is at most 1/2, 1 / (1 − ρ) ≤ 1 + 2ρ.
                let size =
                    Magnitude::of_float(&rug::Float::with_val_round(53, leaf, rug::float::Round::Up).0);
                let error = (self.absolute + self.relative * size)
                    * (Magnitude::ONE + self.relative.times_power_of_two(1));
                // A smaller error than this would only make the fractions long.
                let error = error.max(Magnitude::power_of_two(-(1 << 20)));
                let high = exact(error + self.gap) + leaf;
                let high = if self.ceiling.is_finite() { high.min(exact(self.ceiling)) } else { high };
                Number::between((leaf - exact(error)).max(Rational::new()).min(high.clone()), high)
            }
        }
    }

    fn column(&self, set: &Exact, value: impl Fn(&Rational) -> Value + Sync) -> Result<Exact> {
        Ok(set
            .if_then_else(&self.diagram, &set.manager().zero())?
            .map_with(|leaf| Ok(code(value(leaf))))?
            .diagram)
    }
}

impl Solution<Exact, Exact> for Solved {
    fn extremes(&self, set: &Exact) -> Result<[Number; 2]> {
        let (known, computed): (Vec<_>, Vec<_>) =
            leaves(&self.diagram, set)?.into_iter().partition(|leaf| *leaf < 0);
        let candidates = known
            .iter()
            .chain(computed.iter().min())
            .chain(computed.iter().max())
            .map(|leaf| self.number(leaf));
        Ok([Binary::Min, Binary::Max].map(|operator| {
            candidates.clone().reduce(|a, b| a.binary(operator, &b, 0)).unwrap_or_else(|| 0.into())
        }))
    }

    fn values(&self, set: &Exact, values: &mut Values) -> Result<Exact> {
        let values = Mutex::new(values);
        self.column(set, |leaf| {
            values.lock().unwrap_or_else(PoisonError::into_inner).value(self.number(leaf))
        })
    }

    fn compared(
        &self,
        set: &Exact,
        comparison: Binary,
        threshold: &Number,
        undecided: Value,
    ) -> Result<Exact> {
        self.column(set, |leaf| {
            self.number(leaf).compared(comparison, threshold).map_or(undecided, Value::from)
        })
    }

    fn positive(&self, set: &Exact) -> Result<Exact> {
        self.column(set, |leaf| (*leaf != ZERO).into())
    }

    fn report(&self) -> Report {
        self.report
    }
}
