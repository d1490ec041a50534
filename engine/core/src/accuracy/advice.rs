//! The paper's Equations 1 and 2: the δ and the precision for an allowed error.

use rug::Float;
use rug::float::Round;

use super::magnitude::Magnitude;
use super::running::ErrorBound;
use super::worst_case::{WorstCase, below};
use crate::limits::MAX_PRECISION;
use crate::resources::with_default_floats;

/// The advice leaves a share of 2^-`MARGIN_BITS` of the allowed error unused. That makes the inequality
/// strict, and keeps it true after the error is read from decimal, δ is printed, and the bound is added up.
const MARGIN_BITS: u32 = 48;

/// A threshold that keeps the worst case of one product under an allowed error.
///
/// ```
/// use spinney::{Magnitude, accuracy::WorstCase};
///
/// let (doubles, allowed) = (WorstCase::new(50, 53)?, Magnitude::new(1e-3));
/// let advice = doubles.advise(allowed)?;
/// assert!(doubles.full(advice.delta).total() < allowed);
/// // This δ is below the rounding noise of doubles.
/// assert_eq!(advice.precision, 61);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advice {
    /// Equation 1, rounded down, and lowered further if the higher-order terms ask for it. It holds at
    /// the precision that it was found for, and at any higher one.
    pub delta: Magnitude,
    /// Equation 2: the fewest bits b with δ > C·2^-b. With fewer, δ is below the rounding noise that it
    /// should merge, so diagrams may grow. It can exceed [`MAX_PRECISION`].
    pub precision: u32,
}

/// Rounding alone can use up the allowed error, so no δ meets it at this precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("rounding alone can cost {rounding}, so no delta keeps the error within {allowed:?}")]
#[non_exhaustive]
pub struct Unattainable {
    /// The error that was asked for.
    pub allowed: Magnitude,
    /// The bound at δ = 0. An allowed error must exceed it.
    pub rounding: Magnitude,
    /// The fewest bits at which some δ meets the allowed error, unless that is above [`MAX_PRECISION`].
    pub precision: Option<u32>,
}

impl WorstCase {
    /// The largest δ for which both forms of the bound are under `allowed`, and the bits that it needs.
    pub fn advise(&self, allowed: Magnitude) -> Result<Advice, Unattainable> {
        self.advice(allowed).ok_or_else(|| Unattainable {
            allowed,
            rounding: self.full(Magnitude::ZERO).rounding,
            precision: self.fewest_bits(|case| case.advice(allowed).is_some()),
        })
    }

    /// The fewest bits that meet `allowed` with a δ that needs no more bits than those, unless that is
    /// above [`MAX_PRECISION`].
    ///
    /// ```
    /// use spinney::{Magnitude, accuracy::WorstCase};
    ///
    /// assert_eq!(WorstCase::new(50, 53)?.precision_for(Magnitude::new(1e-20)), Some(118));
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn precision_for(&self, allowed: Magnitude) -> Option<u32> {
        self.fewest_bits(|case| case.advice(allowed).is_some_and(|advice| advice.precision <= case.precision))
    }

    fn advice(&self, allowed: Magnitude) -> Option<Advice> {
        with_default_floats(|| {
            let usable = below(&allowed.to_float() * (1.0 - 0.5f64.powi(MARGIN_BITS as i32)));
            // The merging share is linear in δ, so its value at δ = 1 is the factor to divide by.
            let solve = |ErrorBound { rounding, merging }| {
                let room = below(&usable - &rounding.to_float());
                let delta = Float::with_val_round(53, &room / &merging.to_float(), Round::Down).0;
                // Reject a δ below the range of `Magnitude`, which would round it upwards.
                Some(Magnitude::of_float(&delta)).filter(|size| delta > 0 && size.to_float() == delta)
            };
            let delta = solve(self.first_order(Magnitude::ONE))?.min(solve(self.full(Magnitude::ONE))?);
            let ratio = (self.scale() / delta).parts();
            Some(Advice { delta, precision: ratio.map_or(0, |(_, exponent)| exponent + 1).max(2) as u32 })
        })
    }

    /// Finds the least precision for which `is_enough` holds, by bisection. It must hold for every higher
    /// precision too.
    fn fewest_bits(&self, is_enough: impl Fn(&Self) -> bool) -> Option<u32> {
        let precisions: Vec<u32> = (2..=MAX_PRECISION).collect();
        let too_few = precisions.partition_point(|&precision| {
            let mut case = *self;
            case.precision = precision;
            !is_enough(&case)
        });
        precisions.get(too_few).copied()
    }
}
