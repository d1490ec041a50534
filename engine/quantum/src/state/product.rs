//! The factors of a state behind one interface, whatever their leaf type.

use std::any::Any;
use std::collections::BTreeMap;
use std::io::Write;

use rug::{Complex, Integer};
use spinney_core::{Error, ErrorBound, Magnitude, NodeCount, Resources, Result, Statistics, Value};

use super::conversion::Conversion;
use super::difference::Operand;
use super::factor::{Description, Factor, GUARD_BITS, Part, concatenated};
use super::readout::Readout;
use super::{Expectation, Marginal, Outline, expectation, files, marginal, ranking, sampling};
use crate::Observable;
use crate::numbers::Leaf;
use crate::options::Representation;

pub(super) struct Product<V: Leaf> {
    /// There is at least one.
    pub factors: Vec<Factor<V>>,
    pub precision: u32,
    pub resources: Resources,
}

/// A [`Product`] whose leaf type is forgotten. [`State`](crate::State) documents the methods.
pub(super) trait AnyProduct: Any + Send + Sync {
    fn qubits(&self) -> u32;
    fn precision(&self) -> u32;
    fn resources(&self) -> &Resources;
    fn representation(&self) -> Representation;
    fn node_count(&self) -> Result<NodeCount>;
    fn statistics(&self) -> Option<Statistics>;
    /// Whether [`amplitude`](Self::amplitude) has to round.
    fn rounds(&self) -> bool;
    /// `values` go by qubit.
    fn amplitude(&self, values: &[bool]) -> Result<Complex>;
    fn largest(&self, count: usize) -> Result<Vec<Integer>>;
    fn sample(&self, description: &Description, shots: u64, seed: u64) -> Result<BTreeMap<String, u64>>;
    /// `error` is the bound of the state.
    fn expectation(&self, observable: &Observable, error: Magnitude) -> Result<Expectation>;
    fn marginal(&self, qubits: &[u32], error: Magnitude) -> Result<Marginal>;
    fn outlines(&self) -> Result<Vec<Outline>>;
    fn operands(&self) -> Vec<&dyn Operand>;
    fn convert(&self, representation: Representation) -> Result<(Box<dyn AnyProduct>, ErrorBound)>;
    fn write(&self, description: &Description, writer: &mut dyn Write) -> Result<()>;
    fn write_dot(&self, writer: &mut dyn Write) -> Result<()>;
}

impl<V: Leaf> Product<V> {
    fn conversion(&self) -> Conversion<'_, V> {
        Conversion {
            factors: &self.factors,
            precision: self.precision,
            resources: &self.resources,
            step_limit: None,
        }
    }
}

impl<V: Leaf> AnyProduct for Product<V> {
    fn qubits(&self) -> u32 {
        self.factors.iter().map(|factor| factor.qubits.len() as u32).sum()
    }

    fn precision(&self) -> u32 {
        self.precision
    }

    fn resources(&self) -> &Resources {
        &self.resources
    }

    fn representation(&self) -> Representation {
        let size = |factor: &&Factor<V>| (factor.qubits.len(), !matches!(factor.part, Part::Qubit(_)));
        self.factors.iter().max_by_key(size).map_or(Representation::Weighted, Factor::representation)
    }

    fn node_count(&self) -> Result<NodeCount> {
        let mut total = NodeCount::default();
        // The weighted factors share one terminal.
        total.leaves =
            self.factors.iter().any(|factor| factor.representation() == Representation::Weighted).into();
        for factor in &self.factors {
            let count = factor.node_count()?;
            (total.inner, total.leaves) = (total.inner + count.inner, total.leaves + count.leaves);
        }
        Ok(total)
    }

    fn statistics(&self) -> Option<Statistics> {
        let managers = self.factors.iter().filter_map(|factor| match &factor.part {
            Part::Mtbdd { diagram, .. } => Some(diagram.manager()),
            Part::Weighted(vector) => Some(vector.manager()),
            Part::Dense(_) | Part::Qubit(_) => None,
        });
        managers.map(|manager| manager.statistics()).max_by_key(|statistics| statistics.steps)
    }

    fn rounds(&self) -> bool {
        self.factors.iter().any(|factor| matches!(factor.part, Part::Weighted(_)))
            || self.factors.iter().filter(|factor| !factor.is_basis_state()).nth(1).is_some()
    }

    fn amplitude(&self, values: &[bool]) -> Result<Complex> {
        let mut amplitudes = self.factors.iter().map(|factor| {
            factor.amplitude(&Vec::from_iter(factor.qubits.iter().map(|&qubit| values[qubit as usize])))
        });
        let one = Complex::with_val(self.precision + GUARD_BITS, 1);
        let product =
            amplitudes.try_fold(one, |product, amplitude| amplitude.map(|amplitude| product * amplitude))?;
        // The sum turns negative zeros into positive ones.
        Ok(Complex::with_val(self.precision, product + Complex::new(2)))
    }

    fn largest(&self, count: usize) -> Result<Vec<Integer>> {
        ranking::largest(&self.factors, count, self.precision, &self.resources)
    }

    fn sample(&self, description: &Description, shots: u64, seed: u64) -> Result<BTreeMap<String, u64>> {
        sampling::sample(&self.factors, description, (shots, seed), self.precision, &self.resources)
    }

    fn expectation(&self, observable: &Observable, error: Magnitude) -> Result<Expectation> {
        expectation::evaluate(
            &self.factors,
            observable,
            error,
            Readout::new::<V>(self.precision, &self.resources),
        )
    }

    fn marginal(&self, qubits: &[u32], error: Magnitude) -> Result<Marginal> {
        marginal::evaluate(&self.factors, qubits, error, Readout::new::<V>(self.precision, &self.resources))
    }

    fn outlines(&self) -> Result<Vec<Outline>> {
        self.factors.iter().map(Outline::of).collect()
    }

    fn operands(&self) -> Vec<&dyn Operand> {
        self.factors.iter().map(|factor| factor as &dyn Operand).collect()
    }

    fn convert(&self, representation: Representation) -> Result<(Box<dyn AnyProduct>, ErrorBound)> {
        let (factor, error) = self.conversion().to(representation)?;
        let product =
            Self { factors: vec![factor], precision: self.precision, resources: self.resources.clone() };
        Ok((Box::new(product), error))
    }

    fn write(&self, description: &Description, writer: &mut dyn Write) -> Result<()> {
        files::write(&self.factors, description, (self.precision, &self.resources), writer)
    }

    fn write_dot(&self, writer: &mut dyn Write) -> Result<()> {
        let qubits = concatenated(&self.factors);
        let name = |variable: u32| format!("q{}", qubits[variable as usize]);
        let written = if let [Factor { part: Part::Mtbdd { diagram, exponent }, .. }] = &self.factors[..] {
            let label = |leaf: &V| (leaf.to_complex() << *exponent as isize).to_label();
            diagram
                .snapshot()?
                .dot()
                .with_variable_names(name)
                .with_leaf_labels(label)
                .without_zero()
                .write(writer)
        } else {
            self.conversion().to_weighted()?.0.snapshot()?.write_dot(writer, name)
        };
        written.map_err(Error::output)
    }
}
