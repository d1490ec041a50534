//! What a manager is made with.

use crate::accuracy::Magnitude;
use crate::error::{Error, Result};
use crate::limits::MAX_PRECISION;
use crate::resources::Resources;
use crate::values::{Grid, Scalar, Value};

const DEFAULT_PRECISION: u32 = 128;
/// Fresh pages are most of the cost of a short-lived manager, so it starts smaller than it will stay.
const DEFAULT_CAPACITIES: [usize; 2] = [1 << 8, 1 << 11];

/// The precision, merging threshold and resources of a [`Manager`](crate::Manager).
///
/// ```
/// use spinney::{Magnitude, Manager, Resources, Settings, rug::Float};
///
/// let settings = Settings::new()
///     .with_precision(200)
///     .with_delta(Magnitude::new(1e-55))
///     .with_resources(Resources::new().with_threads(2));
/// assert_eq!(Manager::<Float>::new(settings)?.precision(), 200);
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Settings {
    precision: Option<u32>,
    pub(super) delta: Magnitude,
    pub(super) resources: Resources,
    capacity: Option<usize>,
}

impl Settings {
    /// No merging, the default [`Resources`], and 128 bits for rug's floats.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the mantissa bits, from 2 to [`MAX_PRECISION`]. `f32` and `f64` accept only their own.
    #[must_use]
    pub fn with_precision(self, bits: u32) -> Self {
        Self { precision: Some(bits), ..self }
    }

    /// Sets the paper's δ: a new value becomes an existing leaf if that is within this distance.
    #[must_use]
    pub fn with_delta(self, delta: Magnitude) -> Self {
        Self { delta, ..self }
    }

    /// Sets the threads, memory cap, deadline and cancel switch.
    #[must_use]
    pub fn with_resources(self, resources: Resources) -> Self {
        Self { resources, ..self }
    }

    /// Sets the number of slots that each table starts with and never shrinks below, as far as the
    /// memory cap allows. Tables grow by themselves, so this only saves the first few pauses.
    #[must_use]
    pub fn with_capacity(self, slots: usize) -> Self {
        Self { capacity: Some(slots), ..self }
    }

    /// The slots that each table starts with, and the least that it has after a collection.
    pub(super) fn capacities(&self) -> [usize; 2] {
        self.capacity.map_or(DEFAULT_CAPACITIES, |slots| [slots; 2])
    }

    /// The precision for leaves of type `V`, if the settings suit that type.
    pub fn checked_precision<V: Value>(&self) -> Result<u32> {
        if self.delta >= Magnitude::power_of_two(Grid::MAX_DELTA_LOG2) {
            return Err(Error::invalid(format!("delta must be below 2^{}", Grid::MAX_DELTA_LOG2)));
        }
        match (V::Part::PRECISION, self.precision) {
            (Some(0), bits) if bits.is_some_and(|bits| bits != 0) || !self.delta.is_zero() => {
                Err(Error::invalid("rational leaves are exact, so they take no precision and no delta"))
            }
            (Some(own), Some(bits)) if bits != own => {
                Err(Error::invalid(format!("this leaf type has {own} bits of precision, not {bits}")))
            }
            (Some(own), _) => Ok(own),
            (None, None) => Ok(DEFAULT_PRECISION),
            (None, Some(bits @ 2..=MAX_PRECISION)) => Ok(bits),
            (None, Some(bits)) => Err(Error::invalid(format!(
                "the precision must be from 2 to {MAX_PRECISION} bits, not {bits}"
            ))),
        }
    }
}
