//! Accuracy on demand: the precision and δ of each attempt, until one is within the allowed error.

use spinney_core::accuracy::Request;
use spinney_core::{Error, ErrorBound, Magnitude, Result};

/// The default δ is this many bits above the last place of the largest leaf: enough to swallow the
/// rounding noise of some dozens of gates.
const NOISE_BITS: u32 = 6;
/// A new attempt aims this many bits below the allowed error, since its need is only a forecast.
const MARGIN_BITS: f64 = 3.0;
/// After δ was tightened this often at one precision, merging is turned off.
const MAX_TIGHTENINGS: u32 = 3;

/// The settings of one attempt.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attempt {
    pub precision: u32,
    pub delta: Magnitude,
    /// The attempt is given up once its bound passes this.
    pub limit: Magnitude,
    tightenings: u32,
}

/// An attempt that was given up.
pub(super) struct Overrun {
    pub error: ErrorBound,
    /// The share of the gates that had run, above 0.
    pub progress: f64,
}

impl Attempt {
    pub fn first(request: &Request) -> Self {
        Self::at(request.first_precision(), request)
    }

    fn at(precision: u32, request: &Request) -> Self {
        // This suits leaves whose largest is near 1. Very short mantissas have no bits to spare.
        let following =
            Magnitude::power_of_two(i64::from(NOISE_BITS.min(precision / 6)) - i64::from(precision));
        Self { precision, delta: request.delta.unwrap_or(following), limit: request.limit(), tightenings: 0 }
    }

    /// The cheapest attempt that promises to do better, or else what the user must change.
    pub fn after(self, Overrun { error, progress }: Overrun, request: &Request) -> Result<Self> {
        let forecast = error * Magnitude::new(1.0 / progress);
        // The bits by which a share must fall.
        let excess = |share: Magnitude| (share / self.limit).log2().clamp(0.0, 1e6) + MARGIN_BITS;
        let can_tighten = request.delta.is_none() && !error.merging.is_zero() && error.rounding <= self.limit;
        let can_raise = request.raised(self.precision, 0).is_some();

        // Merging of about the size of the rounding is noise. A smaller δ would keep that noise, at an
        // exponential cost in nodes, so more bits are the cheaper cure.
        let is_noise = error.merging < error.rounding.times_power_of_two(2);
        let needs_bits = forecast.rounding > self.limit.times_power_of_two(-1);
        if can_tighten && !(can_raise && (is_noise || needs_bits)) {
            let tightenings = self.tightenings + 1;
            // Fewer values merge as δ falls, but not in proportion, so each step is bolder.
            let bits = excess(forecast.merging).ceil() as i64 * i64::from(tightenings);
            let delta = if tightenings > MAX_TIGHTENINGS {
                Magnitude::ZERO
            } else {
                self.delta.times_power_of_two(-bits)
            };
            return Ok(Self { delta, tightenings, ..self });
        }

        let is_merging_real = request.is_delta_too_large(error);
        let shortfall =
            if request.delta.is_some() && !can_raise { forecast.rounding } else { forecast.total() };
        let needed = self.precision + excess(shortfall).ceil() as u32;
        if let Some(precision) = request.raised(self.precision, needed)
            && !is_merging_real
            && !self.limit.is_zero()
        {
            return Ok(Self::at(precision, request));
        }

        let mut remedies = Vec::new();
        if !is_merging_real && (needs_bits || request.delta.is_none()) {
            remedies.push(Request::precision_remedy(needed));
        }
        if request.delta.is_some() && forecast.merging > self.limit.times_power_of_two(-1) {
            remedies.push(format!("a delta below {}", self.delta.to_shortest_string()));
        }
        Err(Error::Accuracy(format!(
            "at {} bits the error bound reaches {} (rounding {}, merging {}), which is more than allowed: it takes {}",
            self.precision,
            error.total(),
            error.rounding,
            error.merging,
            if remedies.is_empty() { "a larger allowed error".to_owned() } else { remedies.join(" and ") },
        )))
    }

    /// The attempt after one that ran out of memory, if the noise that a tightened δ kept may be to blame.
    pub fn after_memory_limit(self, request: &Request) -> Option<Self> {
        let precision = request.raised(self.precision, self.precision + u64::BITS)?;
        (self.tightenings > 0).then(|| Self::at(precision, request))
    }
}
