//! The grid that the leaf table hashes by. Values within δ of each other lie in the same cell or in
//! neighbouring ones, so a lookup finds every candidate for merging in a few probes.

use crate::accuracy::Magnitude;

/// A division of the real line into cells. Each is 2^`width_log2` wide, which is more than 8δ and at most
/// 16δ.
///
/// They are centred on the multiples of their width, so that 0, 1 and other round values lie far
/// from an edge. Wider cells would need fewer neighbour probes but hold more values each.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub(crate) delta: Magnitude,
    pub(super) width_log2: i32,
    /// δ as a double, rounded upwards.
    pub(super) reach: f64,
    /// Consecutive doubles of this size are exactly one cell apart. So adding it to a smaller number and
    /// subtracting it again rounds that number to the centre of its cell.
    rounder: f64,
}

/// The keys of the cell that holds a number, and of the adjoining one if it is within δ.
#[derive(Clone, Copy, Debug)]
pub struct Cells {
    pub(crate) home: u64,
    pub(crate) neighbour: Option<u64>,
}

impl Cells {
    /// The cells for a number that can merge with no other, so that it needs only a `key` of its own.
    pub(crate) fn alone(key: u64) -> Self {
        Self { home: key, neighbour: None }
    }
}

impl Grid {
    /// A threshold must be below 2 to this power, so that no step overflows a double.
    pub(crate) const MAX_DELTA_LOG2: i64 = 900;

    /// The grid for the threshold δ, or `None` if δ is zero.
    pub(crate) fn new(delta: Magnitude) -> Option<Self> {
        let width_log2 = delta.parts()?.1 + 4;
        let rounder = Magnitude::power_of_two(i64::from(width_log2.max(-1070)) + 52).to_f64();
        Some(Self { delta, width_log2, reach: delta.to_f64(), rounder })
    }

    /// The cells for a double. A cell's key is its centre, so no quotient can overflow an integer.
    ///
    /// Rounding is monotonic, so each double within δ of `value` lies between the computed
    /// `value` ± δ, and so does its centre. That range is under half a cell: it meets one edge at most.
    #[inline]
    pub(super) fn cells_of_double(&self, value: f64) -> Cells {
        let home = self.centre(value);
        let (below, above) = (self.centre(value - self.reach), self.centre(value + self.reach));
        Cells { home, neighbour: (below != above).then_some(below ^ above ^ home) }
    }

    #[inline]
    fn centre(&self, value: f64) -> u64 {
        let size = value.abs();
        let centre = if size < self.rounder { (size + self.rounder) - self.rounder } else { size };
        (centre.copysign(value) + 0.0).to_bits()
    }
}
