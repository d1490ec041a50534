//! From a product of factors to a single factor in a given form.

use rug::Complex;
use spinney_core::weighted::{Bounded, Vector};
use spinney_core::{Diagram, ErrorBound, Magnitude, Manager, Resources, Result, Settings, Value};

use super::factor::{Factor, GUARD_BITS, Part, concatenated};
use super::ranking;
use crate::dense::Array;
use crate::numbers::Leaf;
use crate::options::Representation;

/// A conversion merges values that differ only in this many of their last bits, which rounding has disturbed.
const NOISE_BITS: u32 = 4;
/// Merging leaves may cost 2 to this power times δ before a smaller δ is tried.
const MERGING_BITS: i64 = 8;

pub(super) struct Conversion<'a, V: Leaf> {
    pub factors: &'a [Factor<V>],
    pub precision: u32,
    pub resources: &'a Resources,
    /// The most recursion steps of each operation on diagrams.
    pub step_limit: Option<u64>,
}

impl<V: Leaf> Conversion<'_, V> {
    /// The product as one factor, and the Euclidean error of that. Its variables are those of one factor after
    /// another, an order in which the sizes of weighted diagrams only add up.
    pub fn to(&self, representation: Representation) -> Result<(Factor<V>, ErrorBound)> {
        let parts: Vec<_> = self.factors.iter().map(|factor| &factor.part).collect();
        let qubits = concatenated(self.factors);
        let (width, variables) = (qubits.len() as u32, Vec::from_iter(0..qubits.len() as u32));
        let dense = |(array, error)| (Part::Dense(array), ErrorBound::new(error, Magnitude::ZERO));
        let (part, error) = match (representation, &parts[..]) {
            (Representation::Mtbdd, [Part::Mtbdd { diagram, exponent }]) => {
                (Part::Mtbdd { diagram: diagram.clone(), exponent: *exponent }, ErrorBound::ZERO)
            }
            (Representation::Mtbdd, _) => {
                let (diagram, exponent, error) = self.to_mtbdd(width)?;
                (Part::Mtbdd { diagram, exponent }, error)
            }
            (Representation::Weighted, _) => {
                let (vector, error) = self.to_weighted()?;
                (Part::Weighted(vector), error)
            }
            (Representation::Dense, [Part::Dense(array)]) => dense((array.try_clone()?, Magnitude::ZERO)),
            (Representation::Dense, [Part::Weighted(vector)]) => {
                dense(Array::from_weighted(vector, &variables, width)?)
            }
            (Representation::Dense, [Part::Mtbdd { diagram, exponent }]) => {
                dense(Array::from_mtbdd(diagram, *exponent, &variables, width)?)
            }
            (Representation::Dense, _) => {
                let mut array = Array::zeros(width, self.precision, self.resources)?;
                let one = Complex::with_val(self.precision + GUARD_BITS, 1);
                let error = self.fill(&mut array, self.factors, 0, one)?;
                dense((array, error))
            }
        };
        Ok((Factor { part, qubits }, error))
    }

    pub fn to_weighted(&self) -> Result<(Vector<V>, ErrorBound)> {
        match self.factors {
            [Factor { part: Part::Weighted(vector), .. }] => Ok((vector.clone(), ErrorBound::ZERO)),
            _ => self.import(self.noise()),
        }
    }

    fn noise(&self) -> Magnitude {
        noise(self.precision)
    }

    /// The product as a weighted vector in a new manager.
    fn import(&self, delta: Magnitude) -> Result<(Vector<V>, ErrorBound)> {
        let manager = manager(self.precision, delta, self.resources)?;
        manager.set_step_limit(self.step_limit);
        let names = Vec::from_iter(0..concatenated(self.factors).len() as u32);
        import(&Vec::from_iter(self.factors), &names, &manager)
    }

    /// The leaves are scaled so that the largest is near 1. If many small amplitudes hold much of the state, a δ
    /// that suits the largest would erase them, so a second attempt divides δ by the root of their number.
    ///
    /// It returns the diagram, the power of two that it is to be multiplied by, and the error.
    pub fn to_mtbdd(&self, width: u32) -> Result<(Diagram<V>, i64, ErrorBound)> {
        let mut exponent = 0;
        if let [index] = &ranking::largest(self.factors, 1, self.precision, self.resources)?[..] {
            let mut largest = Magnitude::ONE;
            for factor in self.factors {
                let assignment: Vec<_> = factor.qubits.iter().map(|&qubit| index.get_bit(qubit)).collect();
                largest = largest * factor.amplitude(&assignment)?.magnitude();
            }
            exponent = largest.parts().map_or(0, |(_, exponent)| exponent.into());
        }
        let attempt = |delta| {
            let (vector, error) = self.import(delta)?;
            let leaves = vector.times_power_of_two(-exponent)?.to_diagram(width)?;
            let added = leaves.error * Magnitude::power_of_two(exponent);
            Ok((leaves.diagram, exponent, error + added))
        };
        let (diagram, _, error) = attempt(self.noise())?;
        if error.merging <= self.noise().times_power_of_two(MERGING_BITS) + error.rounding {
            return Ok((diagram, exponent, error));
        }
        drop(diagram);
        attempt(self.noise().times_power_of_two((-i64::from(width / 2) - exponent).min(0)))
    }

    /// Sets the entries of `array` whose indices start with `prefix` to `above` times the product of `factors`,
    /// and returns their Euclidean error.
    fn fill(
        &self,
        array: &mut Array<V>,
        factors: &[Factor<V>],
        prefix: usize,
        above: Complex,
    ) -> Result<Magnitude> {
        let Some((first, rest)) = factors.split_first() else {
            let entry = V::from_complex(&above, self.precision);
            // The second term covers the rounding of the product within the guard bits.
            let error = above.distance(&entry.to_complex())
                + above.magnitude().times_power_of_two(-i64::from(self.precision) - 20);
            array.set(prefix, entry);
            return Ok(error);
        };
        let (bits, mut error) = (first.qubits.len(), Magnitude::ZERO);
        for index in 0..1 << bits {
            self.resources.check()?;
            let assignment: Vec<_> = (0..bits).rev().map(|bit| index >> bit & 1 == 1).collect();
            let product = above.clone() * first.amplitude(&assignment)?;
            if !product.is_zero() {
                error = error.hypot(self.fill(array, rest, prefix << bits | index, product)?);
            }
        }
        Ok(error)
    }
}

/// The distance within which numbers near 1 differ only by noise. Very short mantissas have no bits to spare.
pub(super) fn noise(precision: u32) -> Magnitude {
    Magnitude::power_of_two(i64::from(NOISE_BITS.min(precision / 6)) - i64::from(precision))
}

pub(super) fn manager<V: Leaf>(
    precision: u32,
    delta: Magnitude,
    resources: &Resources,
) -> Result<Manager<V>> {
    Manager::new(
        Settings::new().with_precision(precision).with_delta(delta).with_resources(resources.clone()),
    )
}

/// The product of `factors` as a weighted vector, and its Euclidean error. `names` has the new names of their
/// variables, one factor after another.
pub(super) fn import<W: Leaf, V: Leaf>(
    factors: &[&Factor<W>],
    mut names: &[u32],
    manager: &Manager<V>,
) -> Result<(Vector<V>, ErrorBound)> {
    let (mut lists, mut exponent, memory) = (Vec::new(), 0, manager.resources().lease());
    for factor in factors {
        let (list, own) = factor.to_list(manager.resources(), &memory)?;
        lists.push((list, names.split_off(..factor.qubits.len()).unwrap_or_default()));
        exponent += own;
    }
    let named: Vec<_> = lists.iter().map(|(list, names)| (list, *names)).collect();
    let Bounded { vector, error, .. } = manager.import_weighted(&named)?;
    Ok((vector.times_power_of_two(exponent)?, error * Magnitude::power_of_two(exponent)))
}
