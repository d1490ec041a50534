//! The running error bound: what each recursive call returns beside its result.

use std::ops::{Add, AddAssign, Mul};

use super::coarse::Coarse;
use super::magnitude::Magnitude;

/// A way to measure the size of a vector, or of its error.
///
/// ```
/// use spinney::{Manager, Norm, Settings};
///
/// let vector = Manager::<f64>::new(Settings::new())?.vector(&[3.0, -4.0])?.diagram;
/// assert_eq!(vector.norm(Norm::Max, 1)?.to_f64(), 4.0);
/// assert_eq!(vector.norm(Norm::Sum, 1)?.to_f64(), 7.0);
/// assert!((vector.norm(Norm::Euclidean, 1)?.to_f64() - 5.0).abs() < 1e-14);
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Norm {
    /// ℓ∞, the largest modulus of an entry. Stochastic matrices do not stretch it.
    Max,
    /// ℓ1, the sum of the moduli. Stepping a probability distribution does not stretch it.
    Sum,
    /// ℓ2, the Euclidean length. Unitary matrices do not stretch it.
    Euclidean,
}

impl Norm {
    /// The factor from a mean over all entries, which the recursions keep, to the norm itself.
    pub(crate) fn scale(self, variables: u32) -> Magnitude {
        let entries = Magnitude::power_of_two(variables.into());
        match self {
            Self::Max => Magnitude::ONE,
            Self::Sum => entries,
            Self::Euclidean => entries.sqrt(),
        }
    }
}

/// A proven bound on the distance between a computed result and the exact one, split by cause.
///
/// ```
/// use spinney::{Manager, Settings};
///
/// let manager = Manager::<f64>::new(Settings::new())?;
/// let (a, b) = (manager.constant(0.1)?.diagram, manager.constant(0.2)?.diagram);
/// let error = a.plus(&b)?.error;
/// assert_eq!(error.rounding.to_string(), "2.776e-17");
/// assert!(error.merging.is_zero());
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct ErrorBound {
    /// The share of floating-point rounding and underflow. More precision lowers it.
    pub rounding: Magnitude,
    /// The share of δ-merging. A smaller δ lowers it.
    pub merging: Magnitude,
}

impl ErrorBound {
    /// The bound of an exact result.
    pub const ZERO: Self = Self::new(Magnitude::ZERO, Magnitude::ZERO);

    /// A bound with the given shares.
    pub const fn new(rounding: Magnitude, merging: Magnitude) -> Self {
        Self { rounding, merging }
    }

    /// The whole bound.
    pub fn total(&self) -> Magnitude {
        self.rounding + self.merging
    }
}

impl Add for ErrorBound {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.rounding + other.rounding, self.merging + other.merging)
    }
}

impl AddAssign for ErrorBound {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Mul<Magnitude> for ErrorBound {
    type Output = Self;

    fn mul(self, factor: Magnitude) -> Self {
        Self::new(self.rounding * factor, self.merging * factor)
    }
}

/// A bound on the error of a partial result, as a mean over its entries: the plain mean for ℓ1, the root
/// mean square for ℓ2 and the maximum for ℓ∞.
///
/// A mean does not change when a skipped level repeats every entry, so a cached running error is valid at
/// whatever level it is found again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct RunningError(u64);

impl RunningError {
    pub const EXACT: Self = Self(0);

    #[inline]
    pub fn new(rounding: Coarse, merging: Coarse) -> Self {
        Self(u64::from(rounding.0) << 32 | u64::from(merging.0))
    }

    /// The shares of rounding and of merging.
    #[inline]
    pub fn shares(self) -> [Coarse; 2] {
        [Coarse((self.0 >> 32) as u32), Coarse(self.0 as u32)]
    }

    #[inline(always)]
    fn combined(self, other: Self, combine: impl Fn(Coarse, Coarse) -> Coarse) -> Self {
        let ([a, b], [c, d]) = (self.shares(), other.shares());
        Self::new(combine(a, c), combine(b, d))
    }

    /// The running error of a node whose low and high children have these errors.
    #[inline]
    pub fn of_halves(low: Self, high: Self, norm: Norm) -> Self {
        match norm {
            _ if low == high => low,
            Norm::Max => low.combined(high, Coarse::max),
            Norm::Sum => low.combined(high, Coarse::mean),
            Norm::Euclidean => low.combined(high, Coarse::root_mean_square),
        }
    }

    /// The bound on a whole vector over `variables` variables.
    #[inline]
    pub fn to_bound(self, norm: Norm, variables: u32) -> ErrorBound {
        if self == Self::EXACT {
            return ErrorBound::ZERO;
        }
        let [rounding, merging] = self.shares();
        ErrorBound::new(rounding.into(), merging.into()) * norm.scale(variables)
    }

    #[inline]
    pub fn to_word(self) -> u64 {
        self.0
    }

    #[inline]
    pub fn from_word(word: u64) -> Self {
        Self(word)
    }
}

/// The triangle inequality: the running error of two errors that fall on the same entries.
impl Add for RunningError {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self == Self::EXACT { other } else { self.combined(other, Coarse::add) }
    }
}
