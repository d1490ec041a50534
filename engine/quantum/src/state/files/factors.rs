//! The factors of a state as the bytes of a section. Nothing that is read is trusted.

use rug::Complex;
use spinney_core::saved::Saved;
use spinney_core::saved::encoding::{
    Decoded, put_magnitude, put_value, take_magnitude, take_u32, take_u64, take_value,
};
use spinney_core::weighted::Snapshot;
use spinney_core::{Error, ErrorBound, Magnitude, Manager, Norm, Resources, Result};

use crate::dense::Array;
use crate::numbers::Leaf;
use crate::state::factor::{Factor, Part};

/// Bounds a loaded state's exponent, and those of its numbers from above, so that no probability overflows.
pub(super) const MAX_EXPONENT: i64 = 1 << 26;
/// The entries of an array are written, and the limits checked, in batches of this many.
const BATCH: usize = 1 << 12;

const MTBDD: u32 = 1;
const WEIGHTED: u32 = 2;
const DENSE: u32 = 3;
const QUBIT: u32 = 4;

/// Passes the section to `put` piece by piece, so that an array needs no copy.
pub(super) fn encode<V: Leaf>(
    factors: &[Factor<V>],
    error: ErrorBound,
    resources: &Resources,
    put: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut bytes = Vec::new();
    [error.rounding, error.merging].into_iter().for_each(|share| put_magnitude(&mut bytes, share));
    put(&bytes)?;
    for Factor { part, qubits } in factors {
        resources.check()?;
        bytes.clear();
        let form = match part {
            Part::Mtbdd { diagram, exponent } => {
                bytes.extend(exponent.to_le_bytes());
                diagram.write(&mut bytes, ErrorBound::ZERO).map(|()| MTBDD)?
            }
            Part::Weighted(vector) => vector.encode(&mut bytes).map(|()| WEIGHTED)?,
            Part::Dense(_) => DENSE,
            Part::Qubit(pair) => {
                pair.iter().for_each(|value| put_value(&mut bytes, value));
                QUBIT
            }
        };
        put(&[form, qubits.len() as u32].map(u32::to_le_bytes).concat())?;
        let Part::Dense(array) = part else {
            put(&(bytes.len() as u64).to_le_bytes())?;
            put(&bytes)?;
            continue;
        };
        put(&((value_bytes::<V>(array.precision()) as u64) << array.bits()).to_le_bytes())?;
        let count = 1 << array.bits();
        for first in (0..count).step_by(BATCH) {
            resources.check()?;
            bytes.clear();
            (first..count.min(first + BATCH)).for_each(|index| put_value(&mut bytes, &array.get(index)));
            put(&bytes)?;
        }
    }
    Ok(())
}

/// The bytes of a value in a file, which are the same for all values of one precision.
fn value_bytes<V: Leaf>(precision: u32) -> usize {
    let mut bytes = Vec::new();
    put_value(&mut bytes, &V::from_complex(&Complex::new(2), precision));
    bytes.len()
}

/// Reads the factors and their bound. They take their qubits from `order`, one factor after another.
pub(super) fn decode<V: Leaf>(
    mut bytes: &[u8],
    mut order: &[u32],
    manager: &Manager<V>,
    saved: &Saved,
) -> Result<(Vec<Factor<V>>, ErrorBound)> {
    let malformed = |cause: &str| saved.malformed(format_args!("its factors: {cause}"));
    let mut share = || take_magnitude(&mut bytes).map_err(malformed);
    let error = ErrorBound::new(share()?, share()?);
    let (mut factors, mut size) = (Vec::new(), Magnitude::ONE);
    let most = 2 * order.len() + 1;
    while !bytes.is_empty() {
        let mut next = || -> Decoded<_> {
            let (form, width, length) = (take_u32(&mut bytes)?, take_u32(&mut bytes)?, take_u64(&mut bytes)?);
            let qubits = order.split_off(..width as usize).ok_or("they have more qubits than the state")?;
            let data = usize::try_from(length).ok().and_then(|length| bytes.split_off(..length));
            Ok((form, qubits, data.ok_or("one runs past the end")?))
        };
        let (form, qubits, data) = next().map_err(malformed)?;
        let (part, largest) = decode_part(form, qubits.len() as u32, data, manager, &malformed)?;
        factors.push(Factor { part, qubits: qubits.to_vec() });
        size = size * largest.max(Magnitude::ONE);
        if size > Magnitude::power_of_two(MAX_EXPONENT) || factors.len() > most {
            return Err(malformed("they are too large or too many"));
        }
    }
    if factors.is_empty() || !order.is_empty() {
        return Err(malformed("they have fewer qubits than the state"));
    }
    Ok((factors, error))
}

/// The part, and a bound on the moduli of its amplitudes.
fn decode_part<V: Leaf>(
    form: u32,
    width: u32,
    mut data: &[u8],
    manager: &Manager<V>,
    malformed: &dyn Fn(&str) -> Error,
) -> Result<(Part<V>, Magnitude)> {
    let (precision, resources) = (manager.precision(), manager.resources());
    resources.check()?;
    let has_entries = |count: Option<usize>| {
        count.and_then(|count| count.checked_mul(value_bytes::<V>(precision))) == Some(data.len())
    };
    match form {
        MTBDD => {
            let exponent = take_u64(&mut data).map_err(malformed)? as i64;
            if !(-MAX_EXPONENT..=MAX_EXPONENT).contains(&exponent) {
                return Err(malformed("an exponent is out of range"));
            }
            let diagram = Saved::from_reader("", data, resources)
                .and_then(|inner| inner.rebuild(manager, &[], width, Magnitude::power_of_two(MAX_EXPONENT)))
                .map_err(|error| match error {
                    Error::Source(error) => malformed(error.message()),
                    Error::LeafType(_) => malformed("an MTBDD has another leaf type or precision"),
                    limit => limit,
                })?;
            let largest = diagram.norm(Norm::Max, width)?.times_power_of_two(exponent);
            Ok((Part::Mtbdd { diagram, exponent }, largest))
        }
        WEIGHTED => {
            // A short rug number takes up to this many times the bytes that it has in a file.
            let _memory = resources.reserve(data.len() * if precision == 53 { 2 } else { 12 })?;
            let list = Snapshot::<V>::decode(&mut data, precision, width).map_err(malformed)?;
            let built = match manager.import_weighted(&[(&list, &Vec::from_iter(0..width))]) {
                Err(Error::InvalidArgument(cause)) => return Err(malformed(&cause)),
                outcome => outcome?,
            };
            if !data.is_empty() || built.error != ErrorBound::ZERO {
                return Err(malformed("a weighted diagram has bytes to spare, or is not in normal form"));
            }
            let (weight, exponent) = list.scale();
            Ok((Part::Weighted(built.vector), weight.magnitude().times_power_of_two(exponent)))
        }
        DENSE if has_entries(1usize.checked_shl(width)) => {
            let (mut array, mut largest) = (Array::zeros(width, precision, resources)?, Magnitude::ZERO);
            for index in 0..1 << width {
                if index % BATCH == 0 {
                    resources.check()?;
                }
                let entry: V = take_value(&mut data, precision).map_err(malformed)?;
                largest = largest.max(entry.magnitude());
                array.set(index, entry);
            }
            Ok((Part::Dense(array), largest))
        }
        QUBIT if width == 1 && has_entries(Some(2)) => {
            let mut entry = || take_value::<V>(&mut data, precision).map_err(malformed);
            let pair = [entry()?, entry()?];
            let largest = pair[0].magnitude().max(pair[1].magnitude());
            Ok((Part::Qubit(pair), largest))
        }
        DENSE | QUBIT => Err(malformed("an array does not have an entry for each basis state")),
        _ => Err(malformed(&format!("the form {form} is unknown, and may need a newer release"))),
    }
}
