//! Functions of two fractions: exact where that is possible, and enclosed elsewhere.

use rug::float::Round;
use rug::ops::{Pow, RemRounding};
use rug::{Float, Integer, Rational};

use super::{Cause, Number, Unary};
use crate::limits::{ENCLOSURE_BITS, NUMBER_BITS};

pub(super) type Outcome = Result<Number, Cause>;

pub(super) fn times(a: &Rational, b: &Rational) -> Outcome {
    limited(Rational::from(a * b))
}

pub(super) fn divide(a: &Rational, b: &Rational) -> Outcome {
    if b.is_zero() { Err(Cause::DivisionByZero) } else { limited(Rational::from(a / b)) }
}

/// Both operands are integers.
pub(super) fn modulo(a: &Rational, b: &Rational) -> Outcome {
    if *b > 0 { Ok(Number::Exact(a.numer().clone().rem_euc(b.numer()).into())) } else { Err(Cause::Modulus) }
}

pub(super) fn integer_power(base: &Rational, exponent: &Rational) -> Outcome {
    if *exponent < 0 { Err(Cause::NegativeExponent) } else { power(base, exponent) }
}

pub(super) fn power(base: &Rational, exponent: &Rational) -> Outcome {
    if exponent.is_zero() || *base == 1 {
        return Ok(Number::Exact(1.into()));
    }
    if base.is_zero() {
        return if *exponent > 0 { Ok(Number::Exact(0.into())) } else { Err(Cause::DivisionByZero) };
    }
    if *base < 0 {
        return match exponent
            .is_integer()
            .then(|| power(&base.as_neg(), exponent))
            .ok_or(Cause::NotReal)??
        {
            number if exponent.numer().is_even() => Ok(number),
            number => Ok(number.unary(Unary::Negate, 0)),
        };
    }
    if let (Some(root), Some(count)) = (exact_root(base, exponent.denom()), exponent.numer().to_i32())
        && u64::from(bits(&root) - 1) * u64::from(count.unsigned_abs()) <= u64::from(NUMBER_BITS)
    {
        return limited(root.pow(count));
    }
    let (low, high) = hull(logarithms(base)?.map(|logarithm| logarithm * exponent));
    // An integer that is too long for the branch above fails here, so integers are always exact.
    let limit = 0.693 * f64::from(NUMBER_BITS);
    if low.to_f64() < -limit || high.to_f64() > limit {
        return Err(if high.to_f64() < -limit { Cause::TooSmall } else { Cause::TooLarge });
    }
    Ok(Number::between(
        directed(&low, Round::Down, Float::exp_round)?,
        directed(&high, Round::Up, Float::exp_round)?,
    ))
}

pub(super) fn log(value: &Rational, base: &Rational) -> Outcome {
    if *value <= 0 || *base <= 0 || *base == 1 {
        return Err(Cause::NotReal);
    }
    if let Some(exact) = exact_log(value, base) {
        return Ok(Number::Exact(exact));
    }
    let ([a, b], [c, d]) = (logarithms(value)?, logarithms(base)?);
    if c <= 0 && d >= 0 {
        return Err(Cause::Undecidable);
    }
    let (low, high) = hull([a.clone() / &c, a / &d, b.clone() / &c, b / &d]);
    outwards(&low, &high)
}

fn bits(value: &Rational) -> u32 {
    value.numer().significant_bits().max(value.denom().significant_bits())
}

/// Encloses or refuses a value that is longer than `NUMBER_BITS`, so that repeated products cannot grow
/// without end.
fn limited(value: Rational) -> Outcome {
    if bits(&value) <= NUMBER_BITS {
        Ok(Number::Exact(value))
    } else if value.numer().significant_bits().abs_diff(value.denom().significant_bits()) >= NUMBER_BITS {
        Err(if value.numer().cmp_abs(value.denom()).is_lt() { Cause::TooSmall } else { Cause::TooLarge })
    } else {
        outwards(&value, &value)
    }
}

fn outwards(low: &Rational, high: &Rational) -> Outcome {
    Ok(Number::between(directed(low, Round::Down, |_, _| ())?, directed(high, Round::Up, |_, _| ())?))
}

/// A bound on an increasing function of `value`. The argument and the result are both rounded in the
/// direction `round`.
fn directed<T>(
    value: &Rational,
    round: Round,
    function: impl Fn(&mut Float, Round) -> T,
) -> Result<Rational, Cause> {
    let mut result = Float::with_val_round(ENCLOSURE_BITS, value, round).0;
    function(&mut result, round);
    result.to_rational().ok_or(Cause::TooLarge)
}

/// Bounds on the natural logarithm.
fn logarithms(value: &Rational) -> Result<[Rational; 2], Cause> {
    Ok([directed(value, Round::Down, Float::ln_round)?, directed(value, Round::Up, Float::ln_round)?])
}

fn hull<const N: usize>(mut values: [Rational; N]) -> (Rational, Rational) {
    values.sort();
    (values[0].clone(), values[N - 1].clone())
}

/// The root of the given degree, if it is rational. `value` must be positive and not 1, so a degree above its
/// length in bits has no rational root.
fn exact_root(value: &Rational, degree: &Integer) -> Option<Rational> {
    let degree = degree.to_u32().filter(|&degree| degree <= bits(value))?;
    let root = |part: &Integer| {
        let (root, remainder) = part.clone().root_rem(Integer::new(), degree);
        remainder.is_zero().then_some(root)
    };
    Some(Rational::from((root(value.numer())?, root(value.denom())?)))
}

/// The logarithm is rational only if both numbers are powers of one fraction. Then Euclid's algorithm on
/// the exponents, done by dividing the numbers, never leaves a remainder in a numerator or denominator.
fn exact_log(value: &Rational, base: &Rational) -> Option<Rational> {
    let above_one = |number: &Rational| match *number < 1 {
        true => (number.clone().recip(), -1),
        false => (number.clone(), 1),
    };
    let ((a, value_sign), (b, base_sign)) = (above_one(value), above_one(base));
    // Each number is value^i · base^j, and comes with its i and j.
    let (mut large, mut small) = ((a, value_sign, 0_i64), (b, 0_i64, base_sign));
    while large.0 != 1 {
        if large.0 < small.0 {
            std::mem::swap(&mut large, &mut small);
        }
        if !large.0.numer().is_divisible(small.0.numer()) || !large.0.denom().is_divisible(small.0.denom()) {
            return None;
        }
        large = (large.0 / &small.0, large.1 - small.1, large.2 - small.2);
    }
    Some(Rational::from((-large.2, large.1)))
}
