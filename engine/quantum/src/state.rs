//! The final state of a circuit, and what can be read off it.

mod amplitude;
mod difference;
mod files;
mod graph;
mod ranking;
mod sampling;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;
use std::io::Write;
use std::sync::OnceLock;

pub use amplitude::Amplitude;
pub use difference::Difference;
use difference::Table;
use graph::Graph;
use rug::Integer;
pub(super) use sampling::{Counts, split};
use spinney_core::accuracy::printing_error;
use spinney_core::source::quoted;
use spinney_core::{Diagram, Error, ErrorBound, Magnitude, NodeCount, Resources, Result, Value};

/// What turns a diagram into a state: an amplitude is its leaf times 2^`exponent`.
#[derive(Clone, Debug)]
pub(super) struct Description {
    /// The variable of each qubit: a permutation.
    pub places: Vec<u32>,
    pub exponent: i64,
    pub error: ErrorBound,
    pub delta: Magnitude,
    pub classical_bits: u32,
    /// Pairs of a qubit and the bit that it is measured into, in the circuit's order.
    pub measurements: Vec<(u32, u32)>,
}

impl Description {
    /// The qubit of each variable.
    fn qubits(&self) -> Vec<u32> {
        let mut qubits = vec![0; self.places.len()];
        (0..).zip(&self.places).for_each(|(qubit, &variable)| qubits[variable as usize] = qubit);
        qubits
    }
}

/// The state of a circuit before its final measurements, with a proven bound on its error.
///
/// Bit strings have the highest qubit on the left. Everything is read off the diagram, so it works at
/// any width, under the memory cap, deadline and cancel switch that the simulation had.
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
pub struct State {
    diagram: Box<dyn AnyDiagram>,
    description: Description,
    graph: OnceLock<Graph>,
    table: OnceLock<Table>,
}

/// A diagram whose leaf type is forgotten.
trait AnyDiagram: Send + Sync {
    fn precision(&self) -> u32;
    fn resources(&self) -> &Resources;
    fn size(&self) -> Result<NodeCount>;
    fn leaf(&self, assignment: &[bool]) -> Result<rug::Complex>;
    fn graph(&self) -> Result<Graph>;
    fn table(&self, exponent: i64) -> Result<Table>;
    fn write(&self, writer: &mut dyn Write, description: &Description) -> Result<()>;
    fn write_dot(&self, writer: &mut dyn Write, description: &Description) -> Result<()>;
}

impl<V: Value> AnyDiagram for Diagram<V> {
    fn precision(&self) -> u32 {
        self.manager().precision()
    }

    fn resources(&self) -> &Resources {
        self.manager().resources()
    }

    fn size(&self) -> Result<NodeCount> {
        self.node_count()
    }

    fn leaf(&self, assignment: &[bool]) -> Result<rug::Complex> {
        Ok(self.evaluate(assignment)?.to_complex())
    }

    fn graph(&self) -> Result<Graph> {
        Graph::new(self)
    }

    fn table(&self, exponent: i64) -> Result<Table> {
        Table::new(self, exponent)
    }

    fn write(&self, writer: &mut dyn Write, description: &Description) -> Result<()> {
        self.write_with(writer, description.error, &[(files::QUBITS, &description.encode())])
    }

    fn write_dot(&self, writer: &mut dyn Write, description: &Description) -> Result<()> {
        files::draw(self, writer, description)
    }
}

impl State {
    /// The most shots of one [`sample`](Self::sample). Counts up to this are exact in a double.
    pub const MAX_SHOTS: u64 = 1 << 53;

    pub(super) fn new<V: Value>(diagram: Diagram<V>, description: Description) -> Self {
        Self { diagram: Box::new(diagram), description, graph: OnceLock::new(), table: OnceLock::new() }
    }

    /// The number of qubits.
    pub fn qubits(&self) -> u32 {
        self.description.places.len() as u32
    }

    /// The mantissa bits of the amplitudes.
    pub fn precision(&self) -> u32 {
        self.diagram.precision()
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

    /// The size of the diagram.
    pub fn node_count(&self) -> Result<NodeCount> {
        self.diagram.size()
    }

    /// The amplitude of a basis state, given as one `0` or `1` for each qubit.
    pub fn amplitude(&self, bits: &str) -> Result<Amplitude> {
        let Description { places, exponent, .. } = &self.description;
        if bits.len() != places.len() || !bits.bytes().all(|digit| matches!(digit, b'0' | b'1')) {
            return Err(Error::InvalidArgument(format!(
                "{} is not a basis state: give one 0 or 1 for each of the {} qubits",
                quoted(bits),
                places.len()
            )));
        }
        let mut assignment = vec![false; places.len()];
        for (&variable, digit) in places.iter().zip(bits.bytes().rev()) {
            assignment[variable as usize] = digit == b'1';
        }
        Ok(Amplitude::new(self.diagram.leaf(&assignment)? << *exponent as isize))
    }

    /// The state vector: every basis state in rising order with its amplitude, each found when asked for.
    pub fn amplitudes(&self) -> impl Iterator<Item = Result<(String, Amplitude)>> {
        std::iter::successors(Some(Integer::new()), |index| Some(Integer::from(index + 1)))
            .take_while(|index| index.significant_bits() <= self.qubits())
            .map(|index| self.entry(&index))
    }

    /// The `count` amplitudes of largest modulus, largest first, and among equals the lowest bit string
    /// first. Zeros are left out, so there may be fewer.
    pub fn largest(&self, count: usize) -> Result<Vec<(String, Amplitude)>> {
        let resources = self.diagram.resources();
        let ranking = ranking::largest(self.graph()?, &self.description, resources, count, self.precision())?;
        ranking.iter().map(|index| self.entry(index)).collect()
    }

    /// How often each outcome comes up in `shots` measurements. The same state and `seed` give the same
    /// counts, in a time that grows with the distinct outcomes and not with the shots.
    ///
    /// Keys list the classical bits, the highest on the left, or all qubits if the circuit measures none.
    /// There are no outcomes if a coarse δ has merged every amplitude into zero.
    pub fn sample(&self, shots: u64, seed: u64) -> Result<BTreeMap<String, u64>> {
        Self::check_shots(shots)?;
        sampling::sample(self.graph()?, &self.description, self.diagram.resources(), shots, seed)
    }

    /// How far this state is from another of as many qubits, whatever their precisions and variable orders.
    ///
    /// The work runs under this state's limits. It grows with the pairs of nodes that meet, and where the
    /// orders differ also with the cost of bringing the smaller diagram into the order of the larger.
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
        if self.qubits() != other.qubits() {
            let (own, other) = (self.qubits(), other.qubits());
            return Err(Error::InvalidArgument(format!("cannot compare states of {own} and {other} qubits")));
        }
        let sides = [(self.table()?, &self.description), (other.table()?, &other.description)];
        difference::measure(sides, self.diagram.resources())
    }

    pub(super) fn check_shots(shots: u64) -> Result<()> {
        if shots > Self::MAX_SHOTS {
            return Err(Error::InvalidArgument(format!("{shots} shots are more than the limit of 2^53")));
        }
        Ok(())
    }

    fn entry(&self, index: &Integer) -> Result<(String, Amplitude)> {
        self.diagram.resources().check()?;
        let bits: String = (0..self.qubits()).rev().map(|qubit| digit(index.get_bit(qubit))).collect();
        self.amplitude(&bits).map(|amplitude| (bits, amplitude))
    }

    fn graph(&self) -> Result<&Graph> {
        kept(&self.graph, || self.diagram.graph())
    }

    fn table(&self) -> Result<&Table> {
        kept(&self.table, || self.diagram.table(self.description.exponent))
    }
}

/// The value in `cell`, made on first use. A failure is not kept.
fn kept<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

fn digit(bit: bool) -> char {
    if bit { '1' } else { '0' }
}

impl fmt::Debug for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("State")
            .field("qubits", &self.qubits())
            .field("precision", &self.precision())
            .field("error", &self.error())
            .finish_non_exhaustive()
    }
}
