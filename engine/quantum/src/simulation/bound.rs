//! The running error bound of a state.
//!
//! Let ψ be the exact state, and let the computed one lie within b of it, so that its length is at most
//! 1 + b. A step applies a matrix within η of the exact unitary, and the arithmetic adds an error e. The
//! unitary does not stretch the old error, so the new bound is b + η·(1 + b) + e.

use spinney_core::{ErrorBound, Magnitude};

#[derive(Clone, Copy, Default)]
pub(super) struct RunningBound(pub ErrorBound);

impl RunningBound {
    /// Bounds the length of the computed state.
    pub fn length(self) -> Magnitude {
        Magnitude::ONE + self.0.total()
    }

    /// Accounts for a matrix, or for another factor of a product, that is within `distance` of the exact one.
    pub fn charge(&mut self, distance: ErrorBound) {
        if distance != ErrorBound::ZERO {
            self.0 += distance * self.length();
        }
    }

    pub fn charge_rounding(&mut self, distance: Magnitude) {
        self.charge(rounding(distance));
    }
}

/// An error that is all due to rounding.
pub(super) fn rounding(error: Magnitude) -> ErrorBound {
    ErrorBound::new(error, Magnitude::ZERO)
}
