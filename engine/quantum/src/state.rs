//! The final state of a circuit, and what can be read off it.

mod amplitude;
mod conversion;
mod difference;
mod expectation;
mod factor;
mod files;
mod given;
mod graph;
mod marginal;
mod product;
mod ranking;
mod readout;
mod sampling;
#[cfg(test)]
mod tests;
mod transfer;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

pub use amplitude::Amplitude;
pub use difference::Difference;
pub use expectation::Expectation;
pub(crate) use factor::{Description, Factor, Part, inverse};
pub use marginal::Marginal;
use num_complex::{Complex32, Complex64};
use product::{AnyProduct, Product};
use rug::float::OrdFloat;
use rug::{Float, Integer};
pub(crate) use sampling::{Counts, split};
use spinney_core::accuracy::printing_error;
use spinney_core::saved::{self, LeafType, Saved};
use spinney_core::source::quoted;
use spinney_core::{
    Error, ErrorBound, Magnitude, NodeCount, Resources, Result, Statistics, with_default_floats,
};
pub(crate) use transfer::{Outline, Target, Transfer};

use crate::Observable;
use crate::dense::Array;
use crate::numbers::Leaf;
use crate::options::Representation;

/// The state of a circuit before its final measurements, with a proven bound on its error.
///
/// Bit strings have the highest qubit on the left. A state is kept in one [`Representation`], or as a
/// product of smaller states that each have their own. Every method works on those forms directly, under the
/// memory cap, deadline and cancel switch that the simulation had. A state never changes, and clones share it.
///
/// ```
/// use spinney::quantum::{Circuit, Options};
///
/// let circuit = Circuit::from_qasm("qreg q[2]; U(pi/3, 0, 0) q[0]; CX q[0], q[1];")?;
/// let state = circuit.simulate(&Options::new())?;
/// assert!((state.amplitude("11")?.to_complex64().re - 0.5).abs() <= state.error().total().to_f64());
/// assert_eq!(state.largest(1)?[0].0, "00");
/// let counts = state.sample(1000, 7)?;
/// assert_eq!(counts["00"] + counts["11"], 1000);
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone)]
pub struct State {
    product: Arc<dyn AnyProduct>,
    /// Its error holds both for the exact product of the factors and for the amplitudes as they are read.
    description: Description,
}

impl State {
    /// The most shots of one [`sample`](Self::sample). Counts up to this are exact in a double.
    pub const MAX_SHOTS: u64 = 1 << 53;

    /// The tensor product of `factors`, which must have each qubit once and numbers of `precision` bits.
    pub(crate) fn new<V: Leaf>(
        mut factors: Vec<Factor<V>>,
        description: Description,
        precision: u32,
        resources: &Resources,
    ) -> Result<Self> {
        if inverse(&factor::concatenated(&factors)).is_none() {
            return Err(Error::InvalidArgument("the factors of a state must have each qubit once".into()));
        }
        if factors.is_empty() {
            factors.push(Factor {
                part: Part::Dense(Array::unit(0, precision, resources)?),
                qubits: Vec::new(),
            });
        }
        let product = Product { factors, precision, resources: resources.clone() };
        Ok(Self::with_rounding(Box::new(product), description))
    }

    /// Adds the rounding of the amplitudes to the bound. At p bits, each of fewer than 2^18 factors moves a
    /// product by less than 2^-(p+39) of its modulus, and the final rounding moves it by at most 2^-p.
    fn with_rounding(product: Box<dyn AnyProduct>, mut description: Description) -> Self {
        if product.rounds() {
            let share = Magnitude::new(1.0 + 1e-5).times_power_of_two(-i64::from(product.precision()));
            // The exact state has length 1.
            description.error.rounding += share * (Magnitude::ONE + description.error.total());
        }
        Self { product: product.into(), description }
    }

    /// The state with these 2^n amplitudes, as an array under the limits of `resources`. Bit k of an index is
    /// qubit k. The length must be within 1e-6 of 1, and the exact state is the given one scaled to length 1.
    ///
    /// ```
    /// use spinney::quantum::State;
    /// use spinney::{Resources, num_complex::Complex64};
    ///
    /// let state = State::from_amplitudes(&[0.6, 0.0, 0.8, 0.0].map(Complex64::from), &Resources::new())?;
    /// assert_eq!(state.amplitude("10")?.to_complex64().re, 0.8);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn from_amplitudes(amplitudes: &[Complex64], resources: &Resources) -> Result<Self> {
        with_default_floats(|| given::state(amplitudes, resources))
    }

    /// The same amplitudes with a larger bound.
    pub(crate) fn with_error(mut self, error: ErrorBound) -> Self {
        self.description.error = error;
        self
    }

    pub(crate) fn outlines(&self) -> Result<Vec<Outline>> {
        self.product.outlines()
    }

    /// The number of qubits.
    pub fn qubits(&self) -> u32 {
        self.product.qubits()
    }

    /// The mantissa bits of the amplitudes.
    pub fn precision(&self) -> u32 {
        self.product.precision()
    }

    /// The merging threshold δ of the simulation.
    pub fn delta(&self) -> Magnitude {
        self.description.delta
    }

    /// A bound on the Euclidean distance from the exact state, and so on the error of each amplitude.
    pub fn error(&self) -> ErrorBound {
        self.description.error
    }

    /// The same bound for the state as [`Amplitude::to_decimal`] prints it, which rounds once more.
    pub fn decimal_error(&self) -> ErrorBound {
        // The exact state has length 1.
        let length = Magnitude::ONE + self.error().total();
        self.error() + ErrorBound::new(printing_error(self.precision()) * length, Magnitude::ZERO)
    }

    /// The form that the state is kept in. For a product of smaller states it is the form of the one with the
    /// most qubits, and a single qubit counts as a weighted diagram.
    pub fn representation(&self) -> Representation {
        self.product.representation()
    }

    /// The same state kept whole in one form, with the error of the conversion added to its bound. It can be
    /// exponentially larger, and then fails with [`Error::MemoryLimit`].
    ///
    /// ```
    /// use spinney::quantum::{Circuit, Options, Representation};
    ///
    /// let state = Circuit::from_qasm("qreg q[5]; U(0.3, 0, 0) q;")?.simulate(&Options::new())?;
    /// let array = state.to_representation(Representation::Dense)?;
    /// assert_eq!(array.node_count()?.total(), 32);
    /// assert!(state.difference(&array)?.euclidean <= array.error().total());
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn to_representation(&self, representation: Representation) -> Result<Self> {
        with_default_floats(|| {
            let (product, added) = self.product.convert(representation)?;
            let description = Description { error: self.error() + added, ..self.description.clone() };
            Ok(Self::with_rounding(product, description))
        })
    }

    /// The size of the state, summed over its factors. The entries of an array count as leaves.
    pub fn node_count(&self) -> Result<NodeCount> {
        self.product.node_count()
    }

    /// The statistics of the manager that holds the state's diagrams, or `None` if it has no diagram. MTBDDs and
    /// weighted diagrams have a manager each, and of the two this describes the one that took more steps.
    ///
    /// ```
    /// use spinney::quantum::{Circuit, Options, Representation};
    ///
    /// let circuit = Circuit::from_qasm("qreg q[5]; U(0.3, 0, 0) q;")?;
    /// let in_form = |form| circuit.simulate(&Options::new().with_representation(form));
    /// assert!(in_form(Representation::Mtbdd)?.statistics().unwrap().nodes >= 15);
    /// assert_eq!(in_form(Representation::Dense)?.statistics(), None);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn statistics(&self) -> Option<Statistics> {
        self.product.statistics()
    }

    /// The amplitude of a basis state, given as one `0` or `1` for each qubit.
    pub fn amplitude(&self, bits: &str) -> Result<Amplitude> {
        let qubits = self.qubits();
        if bits.len() != qubits as usize || !bits.bytes().all(|digit| matches!(digit, b'0' | b'1')) {
            return Err(Error::InvalidArgument(format!(
                "{} is not a basis state: give one 0 or 1 for each of the {qubits} qubits",
                quoted(bits)
            )));
        }
        let values: Vec<_> = bits.bytes().rev().map(|digit| digit == b'1').collect();
        with_default_floats(|| self.product.amplitude(&values)).map(Amplitude::new)
    }

    /// The state vector: every basis state in rising order with its amplitude, each found when asked for.
    pub fn amplitudes(&self) -> impl Iterator<Item = Result<(String, Amplitude)>> {
        let qubits = self.qubits();
        std::iter::successors(Some(Integer::new()), |index| Some(Integer::from(index + 1)))
            .take_while(move |index| index.significant_bits() <= qubits)
            .map(|index| self.entry(&index))
    }

    /// The `count` amplitudes of largest modulus, largest first, and among equals the lowest bit string
    /// first. Zeros are left out, so there may be fewer.
    pub fn largest(&self, count: usize) -> Result<Vec<(String, Amplitude)>> {
        with_default_floats(|| {
            let mut entries = self
                .product
                .largest(count)?
                .iter()
                .map(|index| self.entry(index))
                .collect::<Result<Vec<_>>>()?;
            // Rounding may have changed the order of amplitudes that are all but equal.
            if self.product.rounds() {
                let square = |amplitude: &Amplitude| {
                    Float::with_val(2 * self.precision(), amplitude.value().norm_ref())
                };
                entries.sort_by_cached_key(|(bits, amplitude)| {
                    (Reverse(OrdFloat::from(square(amplitude))), bits.clone())
                });
            }
            Ok(entries)
        })
    }

    /// How often each outcome comes up in `shots` measurements. The same state and `seed` give the same
    /// counts, in a time that grows with the distinct outcomes and not with the shots.
    ///
    /// Keys list the classical bits, the highest on the left, or all qubits if the circuit measures none.
    /// There are no outcomes if a coarse δ has merged every amplitude into zero.
    pub fn sample(&self, shots: u64, seed: u64) -> Result<BTreeMap<String, u64>> {
        with_default_floats(|| {
            Self::check_shots(shots)?;
            self.product.sample(&self.description, shots, seed)
        })
    }

    /// The expectation value of an observable. Its bound is about twice that of the state, times the sum of the
    /// sizes of the factors of all terms that are not constant.
    ///
    /// ```
    /// use spinney::quantum::{Circuit, Observable, Options};
    ///
    /// let circuit = Circuit::from_qasm("qreg q[200]; U(pi/3, 0, 0) q[0]; CX q[0], q[199];")?;
    /// let energy = circuit.simulate(&Options::new())?.expectation(&Observable::parse("Z0*Z199 + 4*Z199")?)?;
    /// assert!((energy.value().to_f64() - 3.0).abs() <= energy.error_bound().to_f64());
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn expectation(&self, observable: &Observable) -> Result<Expectation> {
        observable.check_qubits(self.qubits())?;
        with_default_floats(|| self.product.expectation(observable, self.error().total()))
    }

    /// The probabilities of the outcomes of measuring these distinct qubits, without sampling. Their bound is
    /// about twice that of the state.
    ///
    /// ```
    /// use spinney::quantum::{Circuit, Options};
    ///
    /// let state = Circuit::from_qasm("qreg q[200]; U(pi/3, 0, 0) q[7];")?.simulate(&Options::new())?;
    /// let marginal = state.marginal(&[7, 100])?;
    /// assert!((marginal.probabilities()["01"].to_f64() - 0.25).abs() <= marginal.error_bound().to_f64());
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn marginal(&self, qubits: &[u32]) -> Result<Marginal> {
        with_default_floats(|| self.product.marginal(qubits, self.error().total()))
    }

    /// How far this state is from another of as many qubits, whatever their forms, precisions and variable orders.
    /// It compares the exact products of weights and factors, which [`amplitude`](Self::amplitude) rounds.
    ///
    /// The work runs under this state's limits. It grows with the pairs of nodes that meet, and where the
    /// orders differ also with the cost of bringing one state's diagrams into the order of the other.
    ///
    /// ```
    /// use spinney::quantum::{Circuit, Options};
    ///
    /// let circuit = Circuit::from_qasm("qreg q[100]; U(0.3, 0, 0) q[0]; U(pi/2, 0, 0) q[7];")?;
    /// let coarse = circuit.simulate(&Options::new().with_precision(24))?;
    /// let fine = circuit.simulate(&Options::new().with_precision(128))?;
    /// let difference = coarse.difference(&fine)?;
    /// assert!(!difference.largest.is_zero());
    /// assert!(difference.euclidean <= coarse.error().total() + fine.error().total());
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn difference(&self, other: &Self) -> Result<Difference> {
        with_default_floats(|| {
            if self.qubits() != other.qubits() {
                let (own, other) = (self.qubits(), other.qubits());
                return Err(Error::InvalidArgument(format!(
                    "cannot compare states of {own} and {other} qubits"
                )));
            }
            let states = [self, other].map(|state| state.product.operands());
            difference::measure(states, self.precision().max(other.precision()), self.product.resources())
        })
    }

    /// Saves the state bit for bit, with its bound and its measurements. The file is replaced in one step,
    /// as [`saved::replace`] describes.
    ///
    /// A state in any form is also saved as an MTBDD if that is small, for programs that read only those.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        saved::replace(path, |file| self.write(file))
    }

    /// Writes what [`save`](Self::save) would, through a buffer of its own.
    pub fn write(&self, mut writer: impl Write) -> Result<()> {
        with_default_floats(|| self.product.write(&self.description, &mut writer))
    }

    /// Rebuilds a saved state, under the limits of `resources`. It gives the same amplitudes, bound and
    /// samples as before it was saved.
    ///
    /// ```
    /// use spinney::quantum::{Circuit, Options, State};
    /// use spinney::{Resources, saved::Saved};
    ///
    /// let state = Circuit::from_qasm("qreg q[2]; U(1, 2, 3) q;")?.simulate(&Options::new())?;
    /// let (mut bytes, resources) = (Vec::new(), Resources::new());
    /// state.write(&mut bytes)?;
    /// let loaded = State::load(&Saved::from_reader("<memory>", &bytes[..], &resources)?, &resources)?;
    /// assert_eq!((loaded.amplitude("10")?, loaded.error()), (state.amplitude("10")?, state.error()));
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn load(saved: &Saved, resources: &Resources) -> Result<Self> {
        with_default_floats(|| {
            if !saved.is_state() {
                return Err(saved.refusal("the file holds a plain diagram, not a quantum state"));
            }
            match saved.leaf_type() {
                LeafType::Complex32 => Self::load_as::<Complex32>(saved, resources),
                LeafType::Complex64 => Self::load_as::<Complex64>(saved, resources),
                LeafType::Complex => Self::load_as::<rug::Complex>(saved, resources),
                real => Err(saved.malformed(format_args!("a state cannot have {real} leaves"))),
            }
        })
    }

    fn load_as<V: Leaf>(saved: &Saved, resources: &Resources) -> Result<Self> {
        let (factors, description) = files::read::<V>(saved, resources)?;
        let product = Product { factors, precision: saved.precision(), resources: resources.clone() };
        Ok(Self { product: Arc::new(product), description })
    }

    /// Draws the state for Graphviz, with qubits `q0`, `q1` and so on in the nodes, and numbers to six digits.
    /// Edges are dashed where a qubit is 0, and left out where the amplitudes are.
    ///
    /// An MTBDD has its amplitudes in the leaves. Any other state is drawn as one weighted diagram, in which an
    /// amplitude is the product of the weights along its path, and a qubit that the path skips is 0.
    pub fn write_dot(&self, mut writer: impl Write) -> Result<()> {
        with_default_floats(|| self.product.write_dot(&mut writer))
    }

    pub(crate) fn check_shots(shots: u64) -> Result<()> {
        if shots > Self::MAX_SHOTS {
            return Err(Error::InvalidArgument(format!("{shots} shots are more than the limit of 2^53")));
        }
        Ok(())
    }

    fn entry(&self, index: &Integer) -> Result<(String, Amplitude)> {
        self.product.resources().check()?;
        let bits: String =
            (0..self.qubits()).rev().map(|qubit| if index.get_bit(qubit) { '1' } else { '0' }).collect();
        self.amplitude(&bits).map(|amplitude| (bits, amplitude))
    }
}

impl fmt::Debug for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("State")
            .field("qubits", &self.qubits())
            .field("representation", &self.representation())
            .field("precision", &self.precision())
            .field("error", &self.error())
            .finish_non_exhaustive()
    }
}
