//! A state in a saved file. `docs/format.md` describes the sections.

mod factors;

use std::io::Write;

use spinney_core::saved::encoding::{Decoded, put_magnitude, take_magnitude, take_u32, take_u64};
use spinney_core::saved::{Contents, Saved, Tag, write_sections};
use spinney_core::{Error, ErrorBound, Magnitude, Manager, Resources, Result, Settings};

use super::conversion::Conversion;
use super::factor::{Description, Factor, Part, concatenated, inverse};
use crate::limits;
use crate::numbers::Leaf;
use crate::options::Representation;
use factors::MAX_EXPONENT;

/// The section that makes a file a state.
const QUBITS: Tag = *b"QUBS";
/// The factors, in a file that holds nothing else. A reader that knows only MTBDDs refuses such a file.
const FACTORS: Tag = *b"FACT";
/// The factors, in a file that also holds the state as an MTBDD. A reader that knows only those skips this.
const OPTIONAL_FACTORS: Tag = *b"fact";
/// A state is also saved as an MTBDD if it has at most this many nodes, and converts in twice as many steps.
const MTBDD_NODES: usize = 1 << 17;

pub(super) fn write<V: Leaf>(
    factors: &[Factor<V>],
    description: &Description,
    (precision, resources): (u32, &Resources),
    writer: &mut dyn Write,
) -> Result<()> {
    let order = concatenated(factors);
    if let [Factor { part: Part::Mtbdd { diagram, exponent }, .. }] = factors {
        return diagram.write_with(
            writer,
            description.error,
            &[(QUBITS, &encode(description, &order, *exponent))],
        );
    }
    let contents: Contents = &|put| factors::encode(factors, description.error, resources, put);
    if let Some((Part::Mtbdd { diagram, exponent }, added)) = small_mtbdd(factors, precision, resources)? {
        let (mut bytes, memory) = (Vec::new(), resources.lease());
        contents(&mut |piece| memory.grow(2 * piece.len()).map(|()| bytes.extend(piece)))?;
        let sections = [(QUBITS, &encode(description, &order, exponent)[..]), (OPTIONAL_FACTORS, &bytes)];
        return diagram.write_with(writer, description.error + added, &sections);
    }
    let qubits: Contents = &|put| put(&encode(description, &order, 0));
    write_sections::<V>(writer, precision, description.error, &[(QUBITS, qubits), (FACTORS, contents)])
}

/// The product as an MTBDD and the error that this adds, if the conversion is cheap.
fn small_mtbdd<V: Leaf>(
    factors: &[Factor<V>],
    precision: u32,
    resources: &Resources,
) -> Result<Option<(Part<V>, ErrorBound)>> {
    if factors.iter().map(|factor| Ok(factor.node_count()?.total())).sum::<Result<usize>>()? > MTBDD_NODES {
        return Ok(None);
    }
    // On one thread, the same state always gives the same file.
    let (resources, step_limit) = (&resources.clone().with_threads(1), Some(2 * MTBDD_NODES as u64));
    match (Conversion { factors, precision, resources, step_limit }).to(Representation::Mtbdd) {
        Ok((factor, error)) => Ok(Some((factor.part, error))),
        Err(error @ (Error::Cancelled | Error::TimeLimit)) => Err(error),
        Err(_) => Ok(None),
    }
}

/// The factors of a saved state. The error in its description already covers the rounding of amplitudes.
pub(super) fn read<V: Leaf>(saved: &Saved, resources: &Resources) -> Result<(Vec<Factor<V>>, Description)> {
    let (description, qubits, exponent) = saved.read_section(QUBITS, |bytes| decode(bytes, saved.error()))?;
    let settings = Settings::new().with_precision(saved.precision()).with_resources(resources.clone());
    let manager = Manager::<V>::new(settings)?;
    let tag = if saved.has_section(FACTORS) {
        saved.check_sections(&[QUBITS, FACTORS])?;
        FACTORS
    } else if saved.has_section(OPTIONAL_FACTORS) {
        saved.check_sections(&[QUBITS, *b"LEAF", *b"NODE"])?;
        OPTIONAL_FACTORS
    } else {
        let diagram =
            saved.rebuild(&manager, &[QUBITS], qubits.len() as u32, Magnitude::power_of_two(MAX_EXPONENT))?;
        return Ok((vec![Factor { part: Part::Mtbdd { diagram, exponent }, qubits }], description));
    };
    let (factors, error) = saved
        .read_section(tag, |bytes| Ok(factors::decode(std::mem::take(bytes), &qubits, &manager, saved)))??;
    Ok((factors, Description { error, ..description }))
}

/// The section `QUBS`. `order` gives the qubit of each variable.
fn encode(description: &Description, order: &[u32], exponent: i64) -> Vec<u8> {
    let counts = [order.len() as u32, description.classical_bits, description.measurements.len() as u32];
    let measurements = description.measurements.iter().flat_map(|&(qubit, bit)| [qubit, bit]);
    let words = counts.into_iter().chain(inverse(order).into_iter().flatten()).chain(measurements);
    let mut bytes = exponent.to_le_bytes().to_vec();
    put_magnitude(&mut bytes, description.delta);
    bytes.extend(words.flat_map(u32::to_le_bytes));
    bytes
}

fn decode(bytes: &mut &[u8], error: ErrorBound) -> Decoded<(Description, Vec<u32>, i64)> {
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
    let order = inverse(&places).ok_or("the order of the qubits is no permutation")?;
    let measurement = |_| match (take_u32(bytes)?, take_u32(bytes)?) {
        (qubit, bit) if qubit < qubits && bit < classical_bits => Ok((qubit, bit)),
        _ => Err("a measurement names a qubit or bit that is not there"),
    };
    let measurements = (0..count).map(measurement).collect::<Decoded<_>>()?;
    Ok((Description { error, delta, classical_bits, measurements }, order, exponent))
}
