//! The less common functions of leaves, such as logarithms and powers. Floats go through MPFR and MPC. For
//! rationals the result is exact, or else the function is refused.

use std::cmp::Ordering;

use rug::float::Round;
use rug::ops::{AssignRound, Pow};
use rug::{Complex, Float, Rational};

use super::arithmetic::{self, MODERATE_EXPONENT};
use super::scalar::Scalar;
use super::value::Value;
use crate::accuracy::Magnitude;
use crate::error::{Error, Result};

/// Results are first found with this many more bits than a leaf has.
const GUARD_BITS: u32 = 32;
/// The most bits that a power, or the conversion of a float, may give a rational. Without a limit a small
/// operand could ask for an enormous result.
const MAX_EXACT_BITS: u32 = 1 << 24;
/// The largest binary exponent in the operands of a complex power, which is far slower than the rest.
const MAX_POWER_EXPONENT: u32 = 1 << 12;

/// A function of one leaf or, where it has a second operand, of two.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Call<'a, V> {
    Abs,
    Floor,
    Ceil,
    Log,
    Exp,
    Sqrt,
    Divide(&'a V),
    Power(&'a V),
    Modulo(&'a V),
}

/// The result at `precision`, and a bound on its error.
pub(crate) fn evaluate<V: Value>(a: &V, call: Call<V>, precision: u32) -> Result<(V, Magnitude)> {
    if arithmetic::is_exact::<V>() {
        return Ok((V::from_rational(&of_rational(a.re().to_rational(), call)?, precision), Magnitude::ZERO));
    }
    let bits = precision + GUARD_BITS;
    let (wide, slack) =
        if a.im().is_some() { of_complex(a, call, bits)? } else { of_real(&a.re().to_float(), call, bits) };
    let (value, moved) = convert::<Complex, V>(&wide, precision)?;
    Ok((value, moved + slack))
}

/// The nearest value of another type, and a bound on how far away it is.
pub(crate) fn convert<W: Value, V: Value>(value: &W, precision: u32) -> Result<(V, Magnitude)> {
    if !arithmetic::is_finite(value) {
        return Err(Error::NotFinite);
    }
    if arithmetic::is_exact::<V>()
        && !arithmetic::is_exact::<W>()
        && !arithmetic::has_exponents_within(&value.re().to_float(), MAX_EXACT_BITS)
    {
        return Err(Error::invalid(format!("an exact value would have more than {MAX_EXACT_BITS} bits")));
    }
    let (nearest, moved) = if arithmetic::is_exact::<W>() || arithmetic::is_exact::<V>() {
        let exact = value.re().to_rational();
        let nearest = V::from_rational(&exact, precision);
        let dropped = value.im().map_or(Magnitude::ZERO, Scalar::magnitude);
        let moved = Scalar::distance(&exact, &nearest.re().to_rational()).hypot(dropped);
        (nearest, moved)
    } else {
        let exact = value.to_complex();
        let nearest = V::from_complex(&exact, precision);
        let moved = Value::distance(&nearest.to_complex(), &exact);
        (nearest, moved)
    };
    if arithmetic::is_finite(&nearest) { Ok((nearest, moved)) } else { Err(Error::NotFinite) }
}

/// Pairs a value that was rounded to `bits` bits with a bound on that rounding. The bound exceeds half a
/// unit in the last place of each part, and covers underflow.
fn with_slack(value: Complex, is_exact: bool, bits: u32) -> (Complex, Magnitude) {
    let slack =
        Value::magnitude(&value).times_power_of_two(-i64::from(bits)) + Magnitude::power_of_two(i64::MIN);
    (value, if is_exact { Magnitude::ZERO } else { slack })
}

fn real<T>(bits: u32, expression: T) -> (Complex, Magnitude)
where
    Float: AssignRound<T, Round = Round, Ordering = Ordering>,
{
    let (value, direction) = Float::with_val_round(bits, expression, Round::Nearest);
    with_slack(value.into(), direction.is_eq(), bits)
}

fn complex<T>(bits: u32, expression: T) -> (Complex, Magnitude)
where
    Complex: AssignRound<T, Round = (Round, Round), Ordering = (Ordering, Ordering)>,
{
    let (value, (re, im)) = Complex::with_val_round(bits, expression, (Round::Nearest, Round::Nearest));
    with_slack(value, re.is_eq() && im.is_eq(), bits)
}

fn of_real<V: Value>(a: &Float, call: Call<V>, bits: u32) -> (Complex, Magnitude) {
    match call {
        Call::Abs => real(bits, a.abs_ref()),
        Call::Floor => real(bits, a.floor_ref()),
        Call::Ceil => real(bits, a.ceil_ref()),
        Call::Log => real(bits, a.ln_ref()),
        Call::Exp => real(bits, a.exp_ref()),
        Call::Sqrt => real(bits, a.sqrt_ref()),
        Call::Divide(b) => real(bits, a / &b.re().to_float()),
        Call::Power(b) => real(bits, a.pow(&b.re().to_float())),
        Call::Modulo(b) => {
            // The remainder is exact, and has the sign of `a`.
            let b = b.re().to_float();
            let remainder = Float::with_val(bits, a % &b);
            if remainder.is_zero() || (remainder < 0) == (b < 0) {
                real(bits, &remainder)
            } else {
                real(bits, &remainder + &b)
            }
        }
    }
}

fn of_complex<V: Value>(a: &V, call: Call<V>, bits: u32) -> Result<(Complex, Magnitude)> {
    // MPC raises its working precision until it can round each part correctly, which can take as many bits
    // as an operand's exponent is large. That work cannot be interrupted, so extreme operands are refused.
    let (other, limit) = match call {
        Call::Power(b) => (b, MAX_POWER_EXPONENT),
        Call::Divide(b) => (b, MODERATE_EXPONENT),
        _ => (a, MODERATE_EXPONENT),
    };
    let is_moderate = [a, other].iter().all(|value| arithmetic::has_exponents_within(*value, limit));
    if !is_moderate && !matches!(call, Call::Abs) {
        return Err(Error::invalid(format!(
            "this function needs complex values whose parts are 0 or within 2^±{limit}"
        )));
    }
    let a = &a.to_complex();
    Ok(match call {
        Call::Abs => real(bits, a.abs_ref()),
        Call::Log => complex(bits, a.ln_ref()),
        Call::Exp => complex(bits, a.exp_ref()),
        Call::Sqrt => complex(bits, a.sqrt_ref()),
        Call::Divide(b) => complex(bits, a / &b.to_complex()),
        Call::Power(b) => complex(bits, a.pow(&b.to_complex())),
        Call::Floor | Call::Ceil | Call::Modulo(_) => return Err(Error::unordered()),
    })
}

fn of_rational<V: Value>(a: Rational, call: Call<V>) -> Result<Rational> {
    let irrational =
        || Error::LeafType("rational leaves have no logarithm, exponential, root or fractional power".into());
    let divisor = |b: &V| Some(b.re().to_rational()).filter(|b| !b.is_zero()).ok_or(Error::NotFinite);
    Ok(match call {
        Call::Abs => a.abs(),
        Call::Floor => a.floor(),
        Call::Ceil => a.ceil(),
        Call::Log | Call::Exp | Call::Sqrt => return Err(irrational()),
        Call::Divide(b) => a / divisor(b)?,
        Call::Modulo(b) => {
            let b = divisor(b)?;
            (a / &b).rem_floor() * b
        }
        Call::Power(b) => {
            let exponent = Some(b.re().to_rational())
                .filter(Rational::is_integer)
                .ok_or_else(irrational)?
                .into_numer_denom()
                .0;
            let size = u64::from(a.numer().significant_bits().max(a.denom().significant_bits()));
            if a.is_zero() && exponent < 0 {
                return Err(Error::NotFinite);
            } else if size == 1 && exponent != 0 {
                // 0, 1 and −1 take any exponent.
                return Ok(if exponent.is_even() { a.abs() } else { a });
            }
            let fits =
                |exponent: &i32| size * u64::from(exponent.unsigned_abs()) <= u64::from(MAX_EXACT_BITS);
            let too_large =
                || Error::invalid(format!("an exact power would have more than {MAX_EXACT_BITS} bits"));
            a.pow(exponent.to_i32().filter(fits).ok_or_else(too_large)?)
        }
    })
}
