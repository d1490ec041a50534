//! Decides whether an answer is accurate enough, and which precision to try if more steps cannot make it so.

use spinney_core::accuracy::Request;
use spinney_core::{Error, MAX_PRECISION, Magnitude, Result};

use crate::{Answer, Options};

/// By default the error is at most this fraction of the answer.
const DEFAULT_RELATIVE: f64 = 1e-6;
/// If the user sets a precision of p bits, the iteration aims at an error of 2^(`SPARE_BITS` − p), or at the
/// default error if that is smaller.
const SPARE_BITS: i64 = 23;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Met,
    /// More steps may still meet the target.
    Open,
    /// Rounding and merging alone rule out the target at this precision.
    Missed,
}

pub(super) struct Target<'a> {
    request: &'a Request,
    precision: u32,
}

impl<'a> Target<'a> {
    pub fn new(options: &'a Options, precision: u32) -> Self {
        Self { request: &options.accuracy, precision }
    }

    /// The allowed error of an answer of this size.
    fn allowed(&self, size: Magnitude) -> Magnitude {
        let aim = self
            .request
            .precision
            .map_or(Magnitude::ONE, |bits| Magnitude::power_of_two(SPARE_BITS - i64::from(bits)));
        let default =
            Magnitude::new(Request::DEFAULT_MAX_ERROR).min(aim).min(size * Magnitude::new(DEFAULT_RELATIVE));
        self.request.aim(default)
    }

    /// Compares an answer with the target. The relative error is measured against the least probability, or
    /// against the greatest if `is_least_zero` says that the least is exactly 0.
    pub fn judge(&self, answer: &Answer, is_least_zero: bool) -> Verdict {
        let size = Magnitude::of_float(if is_least_zero { answer.max() } else { answer.min() });
        let arithmetic = answer.arithmetic.total();
        let is_binding = self.request.is_binding();
        let has_converged = answer.stopping <= arithmetic.times_power_of_two(-4);
        if answer.error_bound() <= self.allowed(size) || (has_converged && !is_binding) {
            Verdict::Met
        } else if has_converged || (is_binding && arithmetic > self.allowed(size + answer.stopping)) {
            Verdict::Missed
        } else {
            Verdict::Open
        }
    }

    /// The precision to try after the answer `missed`. If no precision would help, or the user has fixed it,
    /// the error says what to change.
    pub fn next_precision(&self, missed: &Answer, uncertainty: Magnitude) -> Result<u32> {
        let (error, allowed) = (missed.arithmetic, self.allowed(Magnitude::ONE));
        let needed = (32.0 - allowed.log2()).max(2.0 * f64::from(self.precision)).min(1e6) as u32;
        let needed = needed.next_multiple_of(u64::BITS).min(MAX_PRECISION);
        let raised = self.request.raised(self.precision, needed);
        let is_out_of_reach =
            self.precision >= MAX_PRECISION || allowed < Magnitude::power_of_two(-i64::from(MAX_PRECISION));
        let remedy = if self.request.is_delta_too_large(error)
            || (raised.is_none() && error.merging > error.rounding)
        {
            "a smaller delta".to_owned()
        } else if uncertainty > Magnitude::power_of_two(-i64::from(self.precision)) {
            "a larger allowed error, since the model has irrational probabilities".to_owned()
        } else if is_out_of_reach {
            Request::precision_remedy(u32::MAX)
        } else if let Some(precision) = raised {
            return Ok(precision);
        } else {
            Request::precision_remedy(needed)
        };
        Err(Error::Accuracy(format!(
            "at {} bits rounding costs {} and merging {}, which is more than allowed: it takes {remedy}",
            self.precision, error.rounding, error.merging
        )))
    }
}
