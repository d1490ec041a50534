//! Probabilities and rewards in floating point, with an error that is mostly relative.
//!
//! Nothing is ever subtracted, so rounding multiplies each term of a sum by a factor near 1, and a tiny
//! answer has as many correct digits as a large one. This is the paper's Theorem 1, with the answer itself as
//! the scale C. Only merging and underflow cause absolute errors, and the bound on merging comes from the
//! engine's operations.

use spinney_core::{Bounded, Diagram, ErrorBound, Magnitude, Manager, Norm, Result, Value};

use crate::symbolic::{Chain, Exact};

/// A vector or matrix that is not negative, with bounds on its error.
///
/// The diagram is the exact value with each entry changed by at most the fraction `relative`, plus a
/// remainder whose norm is at most `absolute`. The norm is ℓ1 for a distribution, ℓ∞ for other vectors, and
/// the largest row sum for a matrix.
#[derive(Clone)]
pub(super) struct Tracked<V> {
    pub diagram: Diagram<V>,
    pub relative: Magnitude,
    pub absolute: ErrorBound,
    /// A bound on the norm of the exact value.
    pub size: Magnitude,
}

/// The operations on tracked values.
pub(super) struct Arithmetic<V> {
    manager: Manager<V>,
    variables: u32,
    states: Magnitude,
    /// The relative error of one rounding.
    unit: Magnitude,
    /// The relative error of one term of a matrix product, which is rounded in one multiplication and in one
    /// addition on each level.
    product: Magnitude,
    /// The most that underflow can cost one operation.
    underflow: Magnitude,
    uncertainty: Magnitude,
}

/// The relative error of two relative errors in a row: (1 + a)·(1 + b) − 1.
fn compound(a: Magnitude, b: Magnitude) -> Magnitude {
    a + b + a * b
}

/// The number of states in a set, rounded upwards.
pub(super) fn size(set: &Exact, variables: u32) -> Result<Magnitude> {
    set.norm(Norm::Sum, variables)
}

impl<V: Value> Arithmetic<V> {
    pub fn new(manager: Manager<V>, chain: &Chain) -> Result<Self> {
        let unit = Magnitude::power_of_two(-i64::from(manager.precision()));
        let least = Magnitude::power_of_two(match manager.precision() {
            f32::MANTISSA_DIGITS => -149,
            f64::MANTISSA_DIGITS => -1074,
            _ => rug::float::exp_min().into(),
        });
        let states = size(&chain.reachable, chain.variables)?;
        Ok(Self {
            variables: chain.variables,
            states,
            unit,
            product: (0..chain.variables).fold(unit, |error, _| compound(error, unit)),
            underflow: states * states * least,
            // The chain's uncertainty is relative to the stored entry. Doubling makes it relative to the true
            // probability, which is at least half of that entry.
            uncertainty: chain.uncertainty.times_power_of_two(1),
            manager,
        })
    }

    pub fn set(&self, set: &Exact) -> Result<Tracked<V>> {
        let diagram = self.manager.import(&set.snapshot()?)?.diagram;
        Ok(Tracked { diagram, relative: Magnitude::ZERO, absolute: ErrorBound::ZERO, size: Magnitude::ONE })
    }

    pub fn zero(&self) -> Tracked<V> {
        Tracked {
            diagram: self.manager.zero(),
            relative: Magnitude::ZERO,
            absolute: ErrorBound::ZERO,
            size: Magnitude::ZERO,
        }
    }

    /// Entries of the chain's matrix, rounded once.
    pub fn probabilities(&self, exact: &Exact) -> Result<Tracked<V>> {
        let absolute = ErrorBound::new(self.underflow, Magnitude::ZERO);
        Ok(Tracked { relative: compound(self.uncertainty, self.unit), absolute, ..self.set(exact)? })
    }

    /// A vector whose entries have a relative error of `uncertainty`, rounded once.
    pub fn values(&self, exact: &Exact, uncertainty: Magnitude) -> Result<Tracked<V>> {
        let (relative, size) = (
            compound(uncertainty, self.unit),
            exact.norm(Norm::Max, self.variables)? * (Magnitude::ONE + uncertainty),
        );
        Ok(Tracked { relative, size, ..self.probabilities(exact)? })
    }

    /// `then` on a set, and `otherwise` elsewhere.
    pub fn choose(&self, set: &Exact, then: &Tracked<V>, otherwise: &Tracked<V>) -> Result<Tracked<V>> {
        Ok(Tracked {
            diagram: self.set(set)?.diagram.if_then_else(&then.diagram, &otherwise.diagram)?,
            relative: then.relative.max(otherwise.relative),
            absolute: then.absolute + otherwise.absolute,
            size: then.size.max(otherwise.size),
        })
    }

    pub fn sum(&self, a: &Tracked<V>, b: &Tracked<V>) -> Result<Tracked<V>> {
        let Bounded { diagram, error, .. } = a.diagram.plus(&b.diagram)?;
        let absolute = (a.absolute + b.absolute) * (Magnitude::ONE + self.unit)
            + ErrorBound::new(Magnitude::ZERO, error.merging);
        Ok(Tracked {
            diagram,
            relative: compound(a.relative.max(b.relative), self.unit),
            absolute,
            size: a.size + b.size,
        })
    }

    /// A matrix times a vector of values.
    pub fn multiply(&self, matrix: &Tracked<V>, values: &Tracked<V>) -> Result<Tracked<V>> {
        Ok(self.track_product(
            matrix,
            values,
            matrix.diagram.multiply(&values.diagram, Norm::Max, self.variables)?,
        ))
    }

    /// A distribution times a matrix.
    pub fn multiply_transposed(&self, matrix: &Tracked<V>, distribution: &Tracked<V>) -> Result<Tracked<V>> {
        let result = matrix.diagram.multiply_transposed(&distribution.diagram, Norm::Sum, self.variables)?;
        Ok(self.track_product(matrix, distribution, result))
    }

    /// A distribution times a vector of values.
    pub fn inner_product(&self, distribution: &Tracked<V>, values: &Tracked<V>) -> Result<Tracked<V>> {
        Ok(self.track_product(
            distribution,
            values,
            distribution.diagram.inner_product(&values.diagram, self.variables)?,
        ))
    }

    pub fn square(&self, matrix: &Tracked<V>) -> Result<Tracked<V>> {
        let mut result = matrix.diagram.matrix_product(&matrix.diagram, self.variables)?;
        // The engine bounds the error of each entry, but the norm here is the sum of a row.
        result.error = result.error * self.states;
        Ok(self.track_product(matrix, matrix, result))
    }

    /// Attaches error bounds to the computed product of `a` and `b`.
    fn track_product(
        &self,
        a: &Tracked<V>,
        b: &Tracked<V>,
        Bounded { diagram, error, .. }: Bounded<V>,
    ) -> Tracked<V> {
        let inherited = a.absolute * (b.size * (Magnitude::ONE + b.relative) + b.absolute.total())
            + b.absolute * (a.size * (Magnitude::ONE + a.relative));
        Tracked {
            diagram,
            size: a.size * b.size,
            relative: compound(compound(a.relative, b.relative), self.product),
            absolute: (inherited + ErrorBound::new(self.underflow, error.merging))
                * (Magnitude::ONE + self.product),
        }
    }
}

impl<V: Value> Tracked<V> {
    /// The sizes of the least and the greatest entry on the set `states`, and a bound on the error of both.
    pub fn range(&self, states: &Diagram<V>) -> Result<([Magnitude; 2], ErrorBound)> {
        let manager = self.diagram.manager();
        let greatest = states.if_then_else(&self.diagram, &manager.zero())?.greatest()?;
        let least =
            states.if_then_else(&self.diagram, &manager.constant(greatest.clone())?.diagram)?.least()?;
        let [least, greatest] = [least, greatest].map(|value| value.magnitude());
        // From |computed − exact| ≤ ρ·exact + α, with 1 / (1 − ρ) ≤ 1 + 2ρ.
        let error = self.absolute + ErrorBound::new(self.relative * greatest, Magnitude::ZERO);
        let factor = if self.relative <= Magnitude::new(0.5) {
            Magnitude::ONE + self.relative.times_power_of_two(1)
        } else {
            Magnitude::INFINITY
        };
        Ok(([least, greatest], error * factor))
    }

    /// An upper bound on the exact entries on `states`.
    pub fn ceiling(&self, states: &Diagram<V>) -> Result<Magnitude> {
        self.range(states).map(|([_, greatest], error)| greatest + error.total())
    }

    /// The same value, of which the norm is known to be at most `size`.
    pub fn capped(self, size: Magnitude) -> Self {
        Self { size: self.size.min(size), ..self }
    }
}
