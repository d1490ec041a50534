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

/// A coarse attempt may cost this share of what a fine one may.
const COARSE_SHARE: f64 = 1.0 / 16.0;
/// A coarse δ stays this many bits below the allowed error.
const COARSE_MARGIN_BITS: i64 = 8;

/// The settings of one attempt.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attempt {
    pub precision: u32,
    pub delta: Magnitude,
    /// The attempt is given up once its bound passes this.
    pub limit: Magnitude,
    tightenings: u32,
    stage: Stage,
}

/// The angles in a file often have only the 16 digits of a double. With more bits than that, a state that was
/// meant to be simple carries their error as fine detail, which no diagram can share. So if such a run proves
/// costly, it is tried with the δ of doubles, and that result is taken if it costs far less.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Fine,
    Coarse,
    /// No limit is set on the cost.
    Last,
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
        let (delta, limit) = (request.delta.unwrap_or(default_delta(precision)), request.limit());
        let stage =
            if request.delta.is_none() && delta < coarse_delta(limit) { Stage::Fine } else { Stage::Last };
        Self { precision, delta, limit, tightenings: 0, stage }
    }

    /// The share of a trial's cost that this attempt may spend before it ends with [`Error::StepLimit`].
    pub fn cost_share(self) -> f64 {
        match self.stage {
            Stage::Fine => 1.0,
            Stage::Coarse => COARSE_SHARE,
            Stage::Last => f64::INFINITY,
        }
    }

    /// The attempt after one that cost too much.
    pub fn after_step_limit(self) -> Option<Self> {
        match self.stage {
            Stage::Fine => Some(Self { delta: coarse_delta(self.limit), stage: Stage::Coarse, ..self }),
            Stage::Coarse => Some(self.last()),
            Stage::Last => None,
        }
    }

    fn last(self) -> Self {
        Self { delta: default_delta(self.precision), stage: Stage::Last, ..self }
    }

    /// The cheapest attempt that promises to do better, or else what the user must change.
    pub fn after(self, Overrun { error, progress }: Overrun, request: &Request) -> Result<Self> {
        if self.stage == Stage::Coarse {
            return Ok(self.last());
        }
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
            return Ok(Self { delta, tightenings, stage: Stage::Last, ..self });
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

    /// The attempt after one that ran out of memory, if the noise that its δ kept may be to blame.
    pub fn after_memory_limit(self, request: &Request) -> Option<Self> {
        if self.stage == Stage::Fine {
            return self.after_step_limit();
        }
        let precision = request.raised(self.precision, self.precision + u64::BITS)?;
        (self.tightenings > 0).then(|| Self::at(precision, request))
    }
}

/// This suits leaves whose largest is near 1. Very short mantissas have no bits to spare.
fn default_delta(precision: u32) -> Magnitude {
    Magnitude::power_of_two(i64::from(NOISE_BITS.min(precision / 6)) - i64::from(precision))
}

fn coarse_delta(limit: Magnitude) -> Magnitude {
    default_delta(f64::MANTISSA_DIGITS).min(limit.times_power_of_two(-COARSE_MARGIN_BITS))
}
