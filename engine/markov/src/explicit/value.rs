//! The text of a probability or a rate as an exact number.

use rug::{Integer, Rational};
use spinney_core::source::{DecimalError, parse_decimal};

use super::lines::is_digits;
use crate::Kind;

const MAX_LENGTH: usize = 10_000;
/// The largest decimal exponent, of either sign. It covers every double, the smallest of which is 5e-324.
const MAX_EXPONENT: u32 = 1000;

pub(super) fn parse(text: &str, kind: Kind) -> Result<Rational, String> {
    let role = if kind == Kind::Ctmc { "rate" } else { "probability" };
    let malformed = || format!("expected a {role}, such as 0.5, 5e-3 or 1/2");
    // On its own, rug would take signs and underscores too.
    let integer =
        |digits: &str| digits.parse::<Integer>().ok().filter(|_| is_digits(digits)).ok_or_else(malformed);
    if text.len() > MAX_LENGTH {
        return Err(format!("the value is longer than the limit of {MAX_LENGTH} characters"));
    }
    if text.contains(',') {
        return Err(malformed() + ": write a decimal point, not a comma");
    }
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let value = match unsigned.split_once('/') {
        Some((numerator, denominator)) => match (integer(numerator)?, integer(denominator)?) {
            (_, denominator) if denominator == 0 => return Err("the fraction divides by zero".into()),
            parts => Rational::from(parts),
        },
        None => parse_decimal(unsigned, MAX_EXPONENT).map_err(|error| match error {
            DecimalError::Exponent => format!("the exponent is beyond the limit of ±{MAX_EXPONENT}"),
            _ => malformed(),
        })?,
    };
    if text.starts_with('-') && value != 0 {
        return Err(format!("the {role} is negative"));
    }
    Ok(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_exact() {
        for (texts, exact) in [
            (&["0.1", ".1", "+0.10", "1e-1", "1.E-01", "0.001e+2", "1/10", "03/30"][..], (1, 10)),
            (&["1", "1.", "1.0e0", "7/7"], (1, 1)),
            (&["0", "0.0", "-0.0", "0e-15", "0/3"], (0, 1)),
        ] {
            for text in texts {
                assert_eq!(parse(text, Kind::Dtmc), Ok(Rational::from(exact)), "{text}");
            }
        }
    }

    #[test]
    fn anything_else_is_refused() {
        for text in ["", ".", "e5", "1e", "1e--1", "--1", "1_0", "0x1", "nan", "1.2.3", "1/", "1/-2", "1/2/3"]
        {
            assert_eq!(
                parse(text, Kind::Dtmc),
                Err("expected a probability, such as 0.5, 5e-3 or 1/2".into()),
                "{text}"
            );
        }
    }
}
