//! The accuracy that a user asks for, and the rules by which an algorithm raises its precision to meet it.

use super::magnitude::Magnitude;
use super::running::ErrorBound;
use crate::limits::MAX_PRECISION;

/// The cost of rug's arithmetic depends on the number of limbs of this many bits, so it costs nothing to
/// round a precision up to a whole limb.
const LIMB_BITS: u32 = 64;
/// A bound is printed rounded up to four digits, which adds up to 0.1%. Aiming at this share of the allowed
/// error leaves room for that, and as much again for the roundings between the check and the printing.
const PRINTABLE_SHARE: f64 = 0.998;
/// While δ merges only rounding noise, the merging share of a bound stays below 2^`NOISE_BITS` times its
/// rounding share.
const NOISE_BITS: i64 = 20;

/// The precision, merging threshold and largest error that a user asks of a whole algorithm, such as a
/// simulation. What is `None` is left to the algorithm, which tries again with more bits until its bound
/// is small enough.
///
/// ```
/// use spinney::{Magnitude, accuracy::Request};
///
/// let mut request = Request::default();
/// assert!(request.limit() < Magnitude::new(1e-9));
/// assert_eq!(request.raised(53, 70), Some(128));
/// request.precision = Some(53);
/// assert_eq!((request.limit(), request.raised(53, 70)), (Magnitude::INFINITY, None));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// The mantissa bits: 24 is `f32`, 53 is `f64`, and anything else is rug.
    pub precision: Option<u32>,
    /// The paper's absolute merging threshold.
    pub delta: Option<Magnitude>,
    /// The largest error bound to accept.
    pub max_error: Option<Magnitude>,
}

impl Request {
    /// The largest error bound that is accepted if the user sets nothing.
    pub const DEFAULT_MAX_ERROR: f64 = 1e-9;

    /// The precision of the first attempt.
    pub fn first_precision(&self) -> u32 {
        self.precision.unwrap_or(f64::MANTISSA_DIGITS)
    }

    /// Whether too large a bound is an error. It is not if the user fixed the precision or δ, and named no
    /// largest error.
    pub fn is_binding(&self) -> bool {
        self.max_error.is_some() || (self.precision.is_none() && self.delta.is_none())
    }

    /// The bound to aim for, so that it is still within the largest error once it is printed. `default`
    /// stands in for a largest error that the user did not name.
    pub fn aim(&self, default: Magnitude) -> Magnitude {
        self.max_error.unwrap_or(default) * Magnitude::new(PRINTABLE_SHARE)
    }

    /// The bound above which an attempt has failed. It is infinite if the request is not binding.
    pub fn limit(&self) -> Magnitude {
        if self.is_binding() {
            self.aim(Magnitude::new(Self::DEFAULT_MAX_ERROR))
        } else {
            Magnitude::INFINITY
        }
    }

    /// The precision to try when `current` was too little and about `needed` bits should do. It is `None`
    /// if the user fixed the precision, or there is no higher one.
    pub fn raised(&self, current: u32, needed: u32) -> Option<u32> {
        let can_raise = self.precision.is_none() && current < MAX_PRECISION;
        can_raise.then(|| needed.max(current + 1).min(MAX_PRECISION).next_multiple_of(LIMB_BITS))
    }

    /// Whether the user's δ merged values that really differ, so that more bits would not help. Merged
    /// rounding noise, in contrast, falls with the rounding.
    pub fn is_delta_too_large(&self, error: ErrorBound) -> bool {
        self.delta.is_some() && error.merging > error.rounding.times_power_of_two(NOISE_BITS)
    }

    /// The words that tell a user to ask for `needed` bits, or that no precision is enough.
    pub fn precision_remedy(needed: u32) -> String {
        if needed <= MAX_PRECISION {
            format!("a precision of about {needed} bits")
        } else {
            format!("more than the limit of {MAX_PRECISION} bits of precision")
        }
    }
}
