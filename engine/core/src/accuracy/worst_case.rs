//! The paper's Theorem 1: how wrong one matrix-vector product can be.

use rug::Float;
use rug::float::Round;

use super::magnitude::Magnitude;
use super::running::ErrorBound;
use crate::error::{Error, Result};
use crate::limits::{MAX_PRECISION, MAX_VARIABLES};
use crate::resources::with_default_floats;

/// The precision of intermediate results. Each is rounded to the safe side, so this only sets how tight
/// they are.
const WORKING_BITS: u32 = 128;

/// The worst case of one [`multiply`](crate::Diagram::multiply), known before it runs.
///
/// Its bounds hold for each entry of the result, provided that nothing underflows. They depend on the
/// number of variables n, the relative error ε of one operation, the threshold δ, and the scale
/// C = max<sub>i</sub> Σ<sub>j</sub> |M<sub>ij</sub>·V<sub>j</sub>|.
///
/// ```
/// use spinney::{Magnitude, accuracy::WorstCase};
///
/// let bound = WorstCase::new(50, 53)?.first_order(Magnitude::new(1e-15));
/// assert_eq!(bound.rounding.to_string(), "5.663e-15");
/// assert_eq!(bound.merging.to_string(), "2.252e0");
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WorstCase {
    variables: u32,
    pub(super) precision: u32,
    /// ε in units of 2^-`precision`.
    roundoffs: Magnitude,
    scale: Magnitude,
}

impl WorstCase {
    /// Real leaves of `precision` bits, so ε = 2^-`precision`, and C = 1. That is the paper's corollary:
    /// it covers a unitary matrix times a state, and a stochastic matrix times a distribution.
    pub fn new(variables: u32, precision: u32) -> Result<Self> {
        if variables > MAX_VARIABLES || !(2..=MAX_PRECISION).contains(&precision) {
            return Err(Error::invalid(format!(
                "give at most {MAX_VARIABLES} variables and from 2 to {MAX_PRECISION} bits, \
                 not {variables} and {precision}"
            )));
        }
        Ok(Self { variables, precision, roundoffs: Magnitude::ONE, scale: Magnitude::ONE })
    }

    /// Sets C. [`of_product`](Self::of_product) finds it from the operands.
    #[must_use]
    pub fn with_scale(self, scale: Magnitude) -> Self {
        Self { scale, ..self }
    }

    /// Sets ε to √5·2^-precision, which is what a product of complex leaves can be off by.
    #[must_use]
    pub fn with_complex_leaves(self) -> Self {
        Self { roundoffs: Magnitude::new(5.0).sqrt(), ..self }
    }

    /// Sets ε, for some other arithmetic. Advice on precision takes each further bit to halve it.
    #[must_use]
    pub fn with_epsilon(self, epsilon: Magnitude) -> Self {
        Self { roundoffs: epsilon.times_power_of_two(self.precision.into()), ..self }
    }

    /// n, the number of variables of the vector.
    pub fn variables(&self) -> u32 {
        self.variables
    }

    /// The mantissa bits of the leaves.
    pub fn precision(&self) -> u32 {
        self.precision
    }

    /// ε, the relative error of one sum or product.
    pub fn epsilon(&self) -> Magnitude {
        self.roundoffs.times_power_of_two(-i64::from(self.precision))
    }

    /// C, which no product or partial sum exceeds in exact arithmetic.
    pub fn scale(&self) -> Magnitude {
        self.scale
    }

    /// The leading terms, as Theorem 1 and the paper's tables have them: (n+1)·ε·C and δ·2^(n+1).
    /// They are close to [`full`](Self::full) while n·ε is small, but only that is a proven bound.
    pub fn first_order(&self, delta: Magnitude) -> ErrorBound {
        let steps = self.variables + 1;
        let rounding = Magnitude::new(steps.into()) * self.epsilon() * self.scale;
        ErrorBound::new(rounding, delta.times_power_of_two(steps.into()))
    }

    /// The bound with all its terms: ((1+ε)^(n+1) − 1)·C and δ·Σ<sub>j=0..n</sub> 2^j·(1+ε)^j.
    pub fn full(&self, delta: Magnitude) -> ErrorBound {
        with_default_floats(|| {
            let (steps, epsilon) = (self.variables + 1, self.epsilon().to_float());
            // Through the logarithm, since 1 + ε would need as many bits as the leaves have.
            let logarithm = above(epsilon.ln_1p_ref());
            let growth = above(above(&logarithm * steps).exp_m1_ref());
            // The sum is geometric, with the ratio 2·(1+ε).
            let power = above(&growth + 1u32) << steps;
            let ratio_less_one = below(&(epsilon << 1u32) + 1u32);
            let sum = above(&above(&power - 1u32) / &ratio_less_one);
            ErrorBound::new(Magnitude::of_float(&growth) * self.scale, Magnitude::of_float(&sum) * delta)
        })
    }
}

/// An expression that rug can evaluate with one directed rounding.
pub(super) trait Expression {
    fn rounded(self, round: Round) -> Float;
}

impl<T> Expression for T
where
    Float: rug::ops::AssignRound<T, Round = Round, Ordering = std::cmp::Ordering>,
{
    fn rounded(self, round: Round) -> Float {
        Float::with_val_round(WORKING_BITS, self, round).0
    }
}

fn above(expression: impl Expression) -> Float {
    expression.rounded(Round::Up)
}

pub(super) fn below(expression: impl Expression) -> Float {
    expression.rounded(Round::Down)
}
