//! Numbers as the bytes of a saved file. `docs/format.md` fixes them: each value has exactly one form.

use rug::integer::Order;
use rug::{Float, Integer, Rational};

use crate::accuracy::Magnitude;
use crate::limits::MAX_PRECISION;

/// A decoded value, or what is wrong with its bytes.
pub type Decoded<T> = Result<T, &'static str>;

const OVERRUN: &str = "it runs past the end of its section";

/// A scalar that can be saved bit for bit.
pub trait Encoded: Sized {
    fn encode(&self, bytes: &mut Vec<u8>);

    /// Takes a finite, canonical value off the front of `bytes`.
    fn decode(bytes: &mut &[u8], precision: u32) -> Decoded<Self>;
}

pub(crate) fn take<'a>(bytes: &mut &'a [u8], length: u64) -> Decoded<&'a [u8]> {
    usize::try_from(length).ok().and_then(|length| bytes.split_off(..length)).ok_or(OVERRUN)
}

pub(crate) fn take_array<const N: usize>(bytes: &mut &[u8]) -> Decoded<[u8; N]> {
    take(bytes, N as u64)?.try_into().map_err(|_| OVERRUN)
}

/// Takes a little-endian `u32` off the front of `bytes`.
pub fn take_u32(bytes: &mut &[u8]) -> Decoded<u32> {
    take_array(bytes).map(u32::from_le_bytes)
}

/// Takes a little-endian `u64` off the front of `bytes`.
pub fn take_u64(bytes: &mut &[u8]) -> Decoded<u64> {
    take_array(bytes).map(u64::from_le_bytes)
}

macro_rules! machine_floats {
    ($($float:ty),*) => {$(
        impl Encoded for $float {
            fn encode(&self, bytes: &mut Vec<u8>) {
                // The sum turns a negative zero into a positive one.
                bytes.extend((self + 0.0).to_le_bytes());
            }

            fn decode(bytes: &mut &[u8], _: u32) -> Decoded<Self> {
                match Self::from_le_bytes(take_array(bytes)?) {
                    value if !value.is_finite() => Err("it is not a finite number"),
                    value if value == 0.0 && value.is_sign_negative() => Err("it is a negative zero"),
                    value => Ok(value),
                }
            }
        }
    )*};
}

machine_floats!(f32, f64);

fn signed(magnitude: Integer, [sign]: [u8; 1]) -> Decoded<Integer> {
    match sign {
        0 => Ok(magnitude),
        1 if magnitude.is_zero() => Err("it is a negative zero"),
        1 => Ok(-magnitude),
        _ => Err("its sign is neither 0 nor 1"),
    }
}

/// Zero takes as many bytes as any other value, so that a small file cannot decode to a huge amount of
/// memory.
impl Encoded for Float {
    fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.push((*self < 0).into());
        bytes.extend(self.get_exp().unwrap_or(0).to_le_bytes());
        let start = bytes.len();
        bytes.resize(start + self.prec().div_ceil(8) as usize, 0);
        if let Some(digits) = self.get_significand() {
            // MPFR fills the last limb up with zeros.
            let padding = digits.significant_bits() - self.prec();
            Integer::from(&*digits >> padding).write_digits(&mut bytes[start..], Order::Lsf);
        }
    }

    fn decode(bytes: &mut &[u8], precision: u32) -> Decoded<Self> {
        if !(2..=MAX_PRECISION).contains(&precision) {
            return Err("its precision is out of range");
        }
        let (sign, exponent) = (take_array(bytes)?, i32::from_le_bytes(take_array(bytes)?));
        let digits = Integer::from_digits(take(bytes, precision.div_ceil(8).into())?, Order::Lsf);
        if digits.significant_bits() != precision && !(digits.is_zero() && exponent == 0) {
            return Err("its significand does not have the file's precision");
        }
        if !(rug::float::exp_min()..=rug::float::exp_max()).contains(&exponent) {
            return Err("its exponent is out of range");
        }
        Ok((Self::with_val(precision, signed(digits, sign)?) >> precision) << exponent)
    }
}

impl Encoded for Rational {
    fn encode(&self, bytes: &mut Vec<u8>) {
        bytes.push(self.is_negative().into());
        for part in [self.numer(), self.denom()] {
            let digits = part.to_digits::<u8>(Order::Lsf);
            bytes.extend((digits.len() as u64).to_le_bytes());
            bytes.extend(digits);
        }
    }

    fn decode(bytes: &mut &[u8], _: u32) -> Decoded<Self> {
        let sign = take_array(bytes)?;
        let mut part = || match take_u64(bytes).and_then(|length| take(bytes, length))? {
            [.., 0] => Err("it has a leading zero"),
            digits => Ok(Integer::from_digits(digits, Order::Lsf)),
        };
        let (numerator, denominator) = (signed(part()?, sign)?, part()?);
        if denominator.is_zero() {
            return Err("its denominator is zero");
        }
        let value = Self::from((numerator, &denominator));
        if *value.denom() == denominator { Ok(value) } else { Err("it is not in lowest terms") }
    }
}

/// Appends a bound or a threshold.
pub fn put_magnitude(bytes: &mut Vec<u8>, value: Magnitude) {
    bytes.extend(encode_magnitude(value));
}

fn encode_magnitude(value: Magnitude) -> Vec<u8> {
    let (mantissa, exponent) = value.parts().unwrap_or_else(|| (value.to_f64(), 0));
    [&mantissa.to_le_bytes()[..], &exponent.to_le_bytes()].concat()
}

/// Takes a bound or a threshold off the front of `bytes`.
pub fn take_magnitude(bytes: &mut &[u8]) -> Decoded<Magnitude> {
    let stored = take(bytes, 12)?;
    let mut fields = stored;
    let mantissa = f64::from_le_bytes(take_array(&mut fields)?);
    let value = Magnitude::scaled(mantissa, i32::from_le_bytes(take_array(&mut fields)?).into());
    if encode_magnitude(value) == stored { Ok(value) } else { Err("a bound or threshold is malformed") }
}
