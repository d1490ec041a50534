//! Reads an array. Each sum over it is divided by the sum of its squares.

use rug::{Float, Integer};
use spinney_core::{Error, Result, Value};

use super::{Distribution, PauliString, Readout, Rounded, quarter_turns};
use crate::Pauli;
use crate::dense::{Array, Masks};
use crate::numbers::Leaf;

/// Underflow takes less than 2^-200 of a sum of squares that is above 2 to this power.
const LEAST_EXPONENT: i32 = -800;

pub(super) fn expectations<V: Leaf>(
    array: &Array<V>,
    strings: &[PauliString],
    readout: Readout,
) -> Result<Rounded<Vec<Float>>> {
    let masks = |string: &PauliString| {
        let without = |left_out| mask(array, string.iter().filter(|(_, pauli)| *pauli != left_out));
        Masks { flips: without(Pauli::Z), signs: without(Pauli::X) }
    };
    let masks = Vec::from_iter(strings.iter().map(masks).chain([Masks::default()]));
    let sums = array.signed_sums(&masks, readout.sum_bits)?;
    let Some(total) = divisor(&sums[strings.len()])? else { return Ok(None) };
    let value = |(string, sum)| {
        let value = quotient(sum, &total, readout)?;
        Ok(if matches!(quarter_turns(string), 1 | 2) { -value } else { value })
    };
    Ok(Some((strings.iter().zip(&sums).map(value).collect::<Result<_>>()?, roundings(array))))
}

pub(super) fn distribution<V: Leaf>(
    array: &Array<V>,
    variables: &[(u32, u32)],
    readout: Readout,
) -> Result<Rounded<Distribution>> {
    let total = array.signed_sums(&[Masks::default()], readout.sum_bits)?;
    let Some(total) = divisor(&total[0])? else { return Ok(None) };
    let (mut distribution, memory) = (Vec::new(), readout.resources.lease());
    for (index, sum) in array.squares_by(mask(array, variables.iter()), readout.sum_bits)?.iter().enumerate()
    {
        readout.resources.check()?;
        if !sum.magnitude().is_zero() {
            memory.grow(readout.outcome_bytes(variables.len()))?;
            let mut outcome = Integer::new();
            for (place, &(_, bit)) in variables.iter().rev().enumerate() {
                outcome.set_bit(bit, index >> place & 1 == 1);
            }
            distribution.push((outcome, quotient(sum, &total, readout)?));
        }
    }
    Ok(Some((distribution, roundings(array))))
}

/// The bits of an index that belong to these variables.
fn mask<'a, V: Leaf, T: 'a>(array: &Array<V>, variables: impl Iterator<Item = &'a (u32, T)>) -> usize {
    variables.fold(0, |mask, (variable, _)| mask | 1 << (array.bits() - 1 - variable))
}

/// A sum and its divisor each have two roundings in a product and one for each bit. The last one is the division's.
fn roundings<V: Leaf>(array: &Array<V>) -> u32 {
    2 * (array.bits() + 2) + 1
}

fn divisor(total: &impl Value) -> Result<Option<Float>> {
    let total = finite(total)?;
    Ok(total.get_exp().is_some_and(|exponent| exponent > LEAST_EXPONENT).then_some(total))
}

fn quotient(sum: &impl Value, total: &Float, readout: Readout) -> Result<Float> {
    Ok(Float::with_val(readout.guarded_bits(), &finite(sum)? / total))
}

fn finite(sum: &impl Value) -> Result<Float> {
    Some(sum.to_complex().into_real_imag().0).filter(Float::is_finite).ok_or(Error::NotFinite)
}
