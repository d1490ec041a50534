//! Weighted edges, which the recursions return, and the errors that they carry.

use std::ops::{Add, Mul};

use crate::accuracy::{ErrorBound, Magnitude, RunningError};
use crate::tables::Id;
use crate::values::arithmetic::{self, Rounded, SizeOf};
use crate::values::{Size, Value};

/// A bound on a Euclidean distance, split by cause.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EdgeError<S> {
    pub rounding: S,
    pub merging: S,
}

impl<S: Size> EdgeError<S> {
    #[inline]
    pub fn rounding(rounding: S) -> Self {
        Self { rounding, merging: S::default() }
    }

    #[inline]
    pub fn merging(merging: S) -> Self {
        Self { rounding: S::default(), merging }
    }

    /// The error of a vector whose halves have these two errors.
    #[inline]
    pub fn hypot(self, other: Self) -> Self {
        Self { rounding: self.rounding.hypot(other.rounding), merging: self.merging.hypot(other.merging) }
    }

    pub fn to_bound(self) -> ErrorBound {
        ErrorBound::new(self.rounding.into(), self.merging.into())
    }

    pub fn from_bound(bound: ErrorBound) -> Self {
        Self { rounding: bound.rounding.into(), merging: bound.merging.into() }
    }

    /// The form that the operation cache holds, rounded upwards.
    #[inline]
    pub fn to_word(self) -> u64 {
        let ErrorBound { rounding, merging } = self.to_bound();
        RunningError::new(rounding.into(), merging.into()).to_word()
    }

    #[inline]
    pub fn from_word(word: u64) -> Self {
        let [rounding, merging] = RunningError::from_word(word).shares();
        Self::from_bound(ErrorBound::new(rounding.into(), merging.into()))
    }
}

impl<S: Size> Add for EdgeError<S> {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { rounding: self.rounding + other.rounding, merging: self.merging + other.merging }
    }
}

impl<S: Size> Mul<S> for EdgeError<S> {
    type Output = Self;

    #[inline]
    fn mul(self, factor: S) -> Self {
        Self { rounding: self.rounding * factor, merging: self.merging * factor }
    }
}

pub(crate) type ErrorOf<V> = EdgeError<SizeOf<V>>;

/// The vector `weight` times `node`, and its distance from the exact result.
#[derive(Clone, Debug)]
pub(crate) struct Edge<V: Value> {
    /// [`Id::ZERO`] exactly if the weight is zero.
    pub node: Id,
    pub weight: V,
    pub error: ErrorOf<V>,
}

impl<V: Value> Edge<V> {
    #[inline]
    pub fn exact(node: Id, weight: V) -> Self {
        let node = if arithmetic::is_zero(&weight) { Id::ZERO } else { node };
        Self { node, weight, error: EdgeError::default() }
    }

    /// An edge whose only error is that of its weight.
    #[inline]
    pub fn rounded(node: Id, weight: Rounded<V>) -> Self {
        let error = EdgeError::rounding(weight.error_size());
        Self { error, ..Self::exact(node, weight.value) }
    }

    /// The vector of `node` itself.
    #[inline]
    pub fn unit(node: Id, precision: u32) -> Self {
        Self::exact(node, arithmetic::small((node != Id::ZERO).into(), precision))
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.node == Id::ZERO
    }

    /// Adds an error that arose elsewhere.
    #[inline]
    pub fn after(self, error: ErrorOf<V>) -> Self {
        Self { error: self.error + error, ..self }
    }

    #[inline(always)]
    pub fn times(self, factor: &V) -> Self {
        if arithmetic::is_one(factor) {
            return self;
        }
        let scaled = self.error * arithmetic::size(factor);
        if arithmetic::is_one(&self.weight) {
            return Self { error: scaled, ..Self::exact(self.node, factor.clone()) };
        }
        Self::rounded(self.node, arithmetic::product(&self.weight, factor)).after(scaled)
    }

    /// The edge times 2^`exponent`.
    fn shifted(self, exponent: i64) -> Self {
        if exponent == 0 {
            return self;
        }
        let error = EdgeError::from_bound(self.error.to_bound() * Magnitude::power_of_two(exponent));
        Self::rounded(self.node, arithmetic::shifted(&self.weight, exponent)).after(error)
    }
}

/// An edge times 2^`exponent`. The length of a wide vector can lie far outside the range of its weights.
#[derive(Clone, Debug)]
pub(crate) struct Scaled<V: Value> {
    pub edge: Edge<V>,
    pub exponent: i64,
}

impl<V: Value> Scaled<V> {
    /// Moves the size of the weight into the exponent, so that the weight's modulus is from about 1 to 2.
    pub fn new(edge: Edge<V>, exponent: i64) -> Self {
        let shift = edge.weight.magnitude().parts().map_or(0, |(_, own)| i64::from(own));
        Self { edge: edge.shifted(-shift), exponent: exponent + shift }
    }

    pub fn times(self, factor: &V) -> Self {
        let factor = Self::new(Edge::exact(Id::ONE, factor.clone()), 0);
        self.times_scaled(&factor)
    }

    /// The product with a number that has an error of its own. The node of `factor` is ignored.
    pub fn times_scaled(self, factor: &Self) -> Self {
        let length = arithmetic::size(&self.edge.weight) + self.edge.error.rounding + self.edge.error.merging;
        let product = self.edge.times(&factor.edge.weight).after(factor.edge.error * length);
        Self::new(product, self.exponent + factor.exponent)
    }

    /// Whether this is the vector of its node, exactly.
    pub fn is_unit(&self) -> bool {
        self.exponent == 0 && arithmetic::is_one(&self.edge.weight) && self.error() == ErrorBound::ZERO
    }

    /// The two as edges that share one exponent, which is returned with them.
    pub fn aligned(pair: [Self; 2]) -> ([Edge<V>; 2], i64) {
        let exponents = pair.iter().filter(|each| !each.edge.is_zero()).map(|each| each.exponent);
        let exponent = exponents.max().unwrap_or(pair[0].exponent);
        (pair.map(|each| each.edge.shifted(each.exponent - exponent)), exponent)
    }

    /// The error, on the scale of the vector itself.
    pub fn error(&self) -> ErrorBound {
        self.edge.error.to_bound() * Magnitude::power_of_two(self.exponent)
    }
}
