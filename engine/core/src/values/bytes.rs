//! Whole values as bytes: the real part, and then the imaginary part if the type has one.

use super::arithmetic;
use super::encoding::{Decoded, Encoded};
use super::value::Value;
use crate::resources::with_default_floats;

/// Appends a finite value. A negative zero is written as zero.
pub fn put_value<V: Value>(bytes: &mut Vec<u8>, value: &V) {
    with_default_floats(|| {
        [Some(value.re()), value.im()].into_iter().flatten().for_each(|part| part.encode(bytes));
    })
}

/// Takes a finite value with `precision` mantissa bits off the front of `bytes`.
pub fn take_value<V: Value>(bytes: &mut &[u8], precision: u32) -> Decoded<V> {
    with_default_floats(|| {
        let mut part = || V::Part::decode(bytes, precision);
        let (re, im) = (part()?, arithmetic::is_complex::<V>().then(part).transpose()?);
        Ok(V::from_parts(re, || im.expect("only complex types ask for a second part")))
    })
}
