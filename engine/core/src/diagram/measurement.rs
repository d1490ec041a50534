//! Norms and distances.

use super::handle::Diagram;
use crate::accuracy::{Magnitude, Norm};
use crate::error::Result;
use crate::operations::measure::Distance;
use crate::operations::{Kind, Worker};
use crate::tables::Leaves;
use crate::values::Value;

/// A modulus whose exponent is smaller than this was found without leaving the range of [`Magnitude`].
const UNSATURATED: i32 = 1 << 27;

impl<V: Value> Diagram<V> {
    /// The norm of this vector over `variables` variables, rounded upwards.
    ///
    /// ```
    /// use spinney::{Magnitude, Manager, Norm, Settings};
    ///
    /// let ones = Manager::<f32>::new(Settings::new())?.one();
    /// assert_eq!(ones.norm(Norm::Euclidean, 3000)?, Magnitude::power_of_two(1500));
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn norm(&self, norm: Norm, variables: u32) -> Result<Magnitude> {
        self.distance(&self.manager().zero(), norm, variables)
    }

    /// The norm of the exact difference of two vectors over `variables` variables, rounded upwards.
    pub fn distance(&self, other: &Self, norm: Norm, variables: u32) -> Result<Magnitude> {
        self.measure(other, (Kind::Distance, norm, variables), V::distance)
    }

    /// The largest distance between two entries at the same place, rounded upwards. So if it is at most
    /// a tolerance, the diagrams are certainly that close.
    ///
    /// ```
    /// use spinney::{Magnitude, Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let (a, b) = (manager.vector(&[1.0, 1e-20])?.diagram, manager.vector(&[1.0, 2e-20])?.diagram);
    /// assert!(a.max_difference(&b)? <= Magnitude::new(1e-9));
    /// assert!(a.max_relative_difference(&b)? >= Magnitude::new(0.5));
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn max_difference(&self, other: &Self) -> Result<Magnitude> {
        self.distance(other, Norm::Max, self.span().max(other.span()))
    }

    /// The largest |a − b| / max(|a|, |b|) of two unequal entries at the same place, rounded upwards.
    pub fn max_relative_difference(&self, other: &Self) -> Result<Magnitude> {
        let relative = |a: &V, b: &V| match a.magnitude().max(b.magnitude()) {
            // The factor undoes the upward rounding of the divisor.
            size if size.parts().is_some_and(|(_, exponent)| exponent.abs() < UNSATURATED) => {
                a.distance(b) / size * Magnitude::new(1.0 + 1e-15)
            }
            // The divisor may be far too large, but no quotient exceeds 2.
            _ => Magnitude::new(2.0),
        };
        self.measure(other, (Kind::RelativeDistance, Norm::Max, self.span().max(other.span())), relative)
    }

    fn measure(
        &self,
        other: &Self,
        (kind, norm, variables): (Kind, Norm, u32),
        between: impl Fn(&V, &V) -> Magnitude + Sync,
    ) -> Result<Magnitude> {
        self.check_pair_within(other, variables)?;
        let recursion = |worker: &mut Worker, leaves: &Leaves<V>| {
            let on_leaves = &|a, b| between(leaves.get(a), leaves.get(b));
            Distance { tag: kind.tag(norm, 0), norm, on_leaves }.between(
                worker,
                self.id(),
                other.id(),
                variables,
            )
        };
        self.manager().run(0, &recursion, |_, distance| distance)
    }
}
