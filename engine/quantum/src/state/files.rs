//! A state in a saved file, and in a drawing.

use std::io::Write;
use std::path::Path;

use num_complex::{Complex32, Complex64};
use spinney_core::saved::encoding::{Decoded, put_magnitude, take_magnitude, take_u32, take_u64};
use spinney_core::saved::{self, LeafType, Saved, Tag};
use spinney_core::{Diagram, Error, ErrorBound, Magnitude, Manager, Resources, Result, Settings, Value};

use super::{Description, State};
use crate::limits;

/// The section that turns a saved diagram into a state.
pub(super) const QUBITS: Tag = *b"QUBS";
/// Bounds a loaded state's exponent, and those of its leaves from above, so that no probability overflows.
const MAX_EXPONENT: i64 = 1 << 26;

impl State {
    /// Saves the state bit for bit, with its bound and its measurements. The file is replaced in one step,
    /// as [`saved::replace`] describes.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        saved::replace(path, |file| self.write(file))
    }

    /// Writes what [`save`](Self::save) would, through a buffer of its own.
    pub fn write(&self, mut writer: impl Write) -> Result<()> {
        self.diagram.write(&mut writer, &self.description)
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
        if !saved.is_state() {
            return Err(saved.refusal("the file holds a plain diagram, not a quantum state"));
        }
        match saved.leaf_type() {
            LeafType::Complex32 => load::<Complex32>(saved, resources),
            LeafType::Complex64 => load::<Complex64>(saved, resources),
            LeafType::Complex => load::<rug::Complex>(saved, resources),
            real => Err(saved.malformed(format_args!("a state cannot have {real} leaves"))),
        }
    }

    /// Draws the diagram for Graphviz, with qubits `q0`, `q1` and so on in the nodes, and amplitudes to six
    /// digits in the leaves. Edges are dashed where a qubit is 0, and left out where the amplitude is.
    pub fn write_dot(&self, mut writer: impl Write) -> Result<()> {
        self.diagram.write_dot(&mut writer, &self.description)
    }
}

fn load<V: Value>(saved: &Saved, resources: &Resources) -> Result<State> {
    let description = saved.read_section(QUBITS, |bytes| Description::decode(bytes, saved.error()))?;
    let settings = Settings::new().with_precision(saved.precision()).with_resources(resources.clone());
    let (qubits, largest) = (description.places.len() as u32, Magnitude::power_of_two(MAX_EXPONENT));
    Ok(State::new(saved.rebuild(&Manager::<V>::new(settings)?, &[QUBITS], qubits, largest)?, description))
}

pub(super) fn draw<V: Value>(
    diagram: &Diagram<V>,
    writer: &mut dyn Write,
    state: &Description,
) -> Result<()> {
    let (qubits, snapshot) = (state.qubits(), diagram.snapshot()?);
    let drawing = snapshot
        .dot()
        .with_variable_names(|variable| format!("q{}", qubits[variable as usize]))
        .with_leaf_labels(|leaf| (leaf.to_complex() << state.exponent as isize).to_label());
    drawing.without_zero().write(writer).map_err(Error::output)
}

impl Description {
    /// All but the bound, which every saved file has.
    pub(super) fn encode(&self) -> Vec<u8> {
        let counts = [self.places.len() as u32, self.classical_bits, self.measurements.len() as u32];
        let measurements = self.measurements.iter().flat_map(|&(qubit, bit)| [qubit, bit]);
        let words = counts.into_iter().chain(self.places.iter().copied()).chain(measurements);
        let mut bytes = self.exponent.to_le_bytes().to_vec();
        put_magnitude(&mut bytes, self.delta);
        bytes.extend(words.flat_map(u32::to_le_bytes));
        bytes
    }

    fn decode(bytes: &mut &[u8], error: ErrorBound) -> Decoded<Self> {
        let (exponent, delta) = (take_u64(bytes)? as i64, take_magnitude(bytes)?);
        if !(-MAX_EXPONENT..=MAX_EXPONENT).contains(&exponent) || !delta.is_finite() {
            return Err("the exponent or delta is out of range");
        }
        let (qubits, classical_bits, count) = (take_u32(bytes)?, take_u32(bytes)?, take_u32(bytes)?);
        if qubits > limits::QUBITS
            || classical_bits > limits::CLASSICAL_BITS
            || u64::from(count) > limits::INSTRUCTIONS
        {
            return Err("there are more qubits, bits or measurements than a circuit may have");
        }
        let places = (0..qubits).map(|_| take_u32(bytes)).collect::<Decoded<Vec<_>>>()?;
        let mut sorted = places.clone();
        sorted.sort_unstable();
        if !sorted.into_iter().eq(0..qubits) {
            return Err("the order of the qubits is no permutation");
        }
        let measurement = |_| match (take_u32(bytes)?, take_u32(bytes)?) {
            (qubit, bit) if qubit < qubits && bit < classical_bits => Ok((qubit, bit)),
            _ => Err("a measurement names a qubit or bit that is not there"),
        };
        let measurements = (0..count).map(measurement).collect::<Decoded<_>>()?;
        Ok(Self { places, exponent, error, delta, classical_bits, measurements })
    }
}
