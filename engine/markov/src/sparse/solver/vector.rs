//! An enclosure for each state, and what a property reads from it.

use rug::Rational;
use spinney_core::{Lease, Resources, Result};

use super::real::Real;
use crate::check::{Report, Solution};
use crate::sparse::{Column, Set, members, tabulate};
use crate::terms::{Binary, Number, Value, Values};

pub(super) struct Vector<T> {
    /// The lower and the upper bound of each state.
    pub bounds: Vec<[T; 2]>,
    /// The states whose value is infinite. It is empty if there are none.
    pub infinite: Set,
    pub _memory: Lease,
}

pub(super) struct Solved<T> {
    pub vector: Vector<T>,
    pub bits: u32,
    pub report: Report,
    pub resources: Resources,
}

impl<T> Vector<T> {
    #[inline]
    pub fn is_infinite(&self, state: usize) -> bool {
        self.infinite.get(state) == Some(&true)
    }
}

fn number<T: Real>(bounds: &[T; 2]) -> Number {
    let [low, high] =
        bounds.each_ref().map(|bound| bound.to_rational().expect("bounds are checked to be in range"));
    Number::between(low, high)
}

impl<T: Real> Solution<Set, Column> for Solved<T> {
    fn extremes(&self, set: &Set) -> Result<[Number; 2]> {
        let finite = members(set).filter(|&state| !self.vector.is_infinite(state));
        let extreme = |pick: fn(T, &T) -> T| {
            let bounds = finite.clone().map(|state| self.vector.bounds[state].clone());
            bounds
                .reduce(|[a, b], [c, d]| [pick(a, &c), pick(b, &d)])
                .as_ref()
                .map_or(Number::INFINITY, number)
        };
        let has_infinity = members(set).any(|state| self.vector.is_infinite(state));
        Ok([extreme(T::lesser), if has_infinity { Number::INFINITY } else { extreme(T::greater) }])
    }

    fn values(&self, set: &Set, values: &mut Values) -> Result<Column> {
        let vector = &self.vector;
        tabulate(set, &self.resources, |state| {
            values.value(if vector.is_infinite(state) {
                Number::INFINITY
            } else {
                number(&vector.bounds[state])
            })
        })
    }

    fn compared(
        &self,
        set: &Set,
        comparison: Binary,
        threshold: &Number,
        undecided: Value,
    ) -> Result<Column> {
        let exactly = |number: Number| number.compared(comparison, threshold).map_or(undecided, Value::from);
        // Most states are far enough from the threshold for a comparison of rounded numbers. One that is too small or
        // too large to be rounded well gets no such test.
        let around = |end: &Rational, factor: f64| T::of_rational(end, self.bits).scaled(factor);
        let ends = threshold.ends().filter(|[low, _]| (1e-100..1e100).contains(&low.to_f64()));
        let near = ends.map(|[low, high]| [around(low, 1.0 - 1e-14), around(high, 1.0 + 1e-14)]);
        tabulate(set, &self.resources, |state| match (&self.vector.bounds[state], &near) {
            _ if self.vector.is_infinite(state) => exactly(Number::INFINITY),
            ([_, high], Some([below, _])) if high < below => comparison.compares(&0, &1).into(),
            ([low, _], Some([_, above])) if low > above => comparison.compares(&1, &0).into(),
            (bounds, _) => exactly(number(bounds)),
        })
    }

    fn positive(&self, set: &Set) -> Result<Column> {
        tabulate(set, &self.resources, |state| self.vector.is_positive(state).into())
    }

    fn report(&self) -> Report {
        self.report
    }
}

impl<T: Real> Vector<T> {
    pub fn is_positive(&self, state: usize) -> bool {
        self.is_infinite(state) || !self.bounds[state][1].is_zero()
    }

    pub fn support(&self) -> Set {
        (0..self.bounds.len()).map(|state| self.is_positive(state)).collect()
    }
}
