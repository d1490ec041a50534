//! How accurate one attempt at a property tries to be.

use spinney_core::accuracy::Request;
use spinney_core::{MAX_PRECISION, Magnitude};

/// By default the error is at most this fraction of the answer, where more effort can make it so.
const DEFAULT_RELATIVE: f64 = 1e-6;
/// If the user sets a precision of p bits, the aim is an error of 2^(`SPARE_BITS` − p), or the default error if that
/// is smaller.
const SPARE_BITS: i64 = 23;
/// The bits that a pair of doubles is good for.
pub(crate) const PAIR_BITS: u32 = 100;

#[derive(Clone, Debug)]
pub(crate) struct Effort {
    pub request: Request,
    /// The mantissa bits to work with.
    pub bits: u32,
    /// Whether to work with fractions instead, which alone can show that a value equals a threshold.
    pub is_exact: bool,
    /// Values down to this size are to have a small relative error.
    pub scale: Magnitude,
    /// The share of the allowed error that one iteration may leave.
    share: Magnitude,
}

impl Effort {
    pub fn new(request: Request) -> Self {
        let (scale, share) = (Magnitude::power_of_two(-20), Magnitude::new(0.5));
        let mut this = Self { request, bits: request.first_precision(), is_exact: false, scale, share };
        while request.precision.is_none() && this.aim().log2() < 4.0 - f64::from(this.bits) && this.raise() {}
        Self { share, ..this }
    }

    pub fn inexact(&self) -> Self {
        Self { is_exact: false, ..self.clone() }
    }

    /// The error to aim for in a value of at most 1.
    pub fn aim(&self) -> Magnitude {
        let bits = self.request.precision.map_or(0, i64::from);
        self.request
            .aim(Magnitude::new(Request::DEFAULT_MAX_ERROR).min(Magnitude::power_of_two(SPARE_BITS - bits)))
    }

    /// The error that an answer of this size must stay within.
    pub fn required(&self, size: Magnitude) -> Magnitude {
        self.aim() * size.max(Magnitude::ONE)
    }

    /// The error that an answer of this size should stay within.
    pub fn desired(&self, size: Magnitude) -> Magnitude {
        match self.request.max_error {
            Some(_) => self.required(size),
            None => self.required(size).min(size * Magnitude::new(0.99 * DEFAULT_RELATIVE)),
        }
    }

    /// The error at which an iteration towards a value of this size may stop.
    pub fn tolerance(&self, size: Magnitude) -> Magnitude {
        self.desired(size) * self.share
    }

    /// An error that does not matter in any value down to the scale.
    pub fn negligible(&self) -> Magnitude {
        self.tolerance(self.scale).times_power_of_two(-2)
    }

    /// Moves on to about twice the bits, unless they are at their limit.
    pub fn raise(&mut self) -> bool {
        let bits = match self.bits {
            ..f64::MANTISSA_DIGITS => f64::MANTISSA_DIGITS,
            f64::MANTISSA_DIGITS..PAIR_BITS => PAIR_BITS,
            bits => (2 * bits).next_multiple_of(u64::BITS).min(MAX_PRECISION),
        };
        self.share = self.share.times_power_of_two(-i64::from(bits.saturating_sub(self.bits)) / 2);
        std::mem::replace(&mut self.bits, bits) < bits
    }
}
