//! The text of a probability as an exact number.

use rug::{Integer, Rational};
use rustc_hash::FxHashMap;
use spinney_core::source::{DecimalError, parse_decimal};

use super::lines::is_digits;

const MAX_LENGTH: usize = 10_000;
/// The largest decimal exponent, of either sign. It covers every double, the smallest of which is 5e-324.
const MAX_EXPONENT: u32 = 1000;
/// The cache is emptied when it holds this many values.
const CACHE_SIZE: usize = 1 << 12;

const MALFORMED: &str = "expected a probability, such as 0.5, 5e-3 or 1/2";

/// A cache of parsed probabilities. Most files repeat a few values many times.
#[derive(Default)]
pub(super) struct Values<'a>(FxHashMap<&'a str, Rational>);

impl<'a> Values<'a> {
    pub fn get(&mut self, text: &'a str) -> Result<Rational, String> {
        if let Some(value) = self.0.get(text) {
            return Ok(value.clone());
        }
        if self.0.len() == CACHE_SIZE {
            self.0.clear();
        }
        let value = parse(text)?;
        Ok(self.0.entry(text).or_insert(value).clone())
    }
}

/// Whether a value that [`Values::get`] accepts is zero.
pub(super) fn is_zero(text: &str) -> bool {
    !text.bytes().take_while(|byte| !b"eE/".contains(byte)).any(|byte| matches!(byte, b'1'..=b'9'))
}

fn parse(text: &str) -> Result<Rational, String> {
    if text.len() > MAX_LENGTH {
        return Err(format!("the value is longer than the limit of {MAX_LENGTH} characters"));
    }
    if text.contains(',') {
        return Err(format!("{MALFORMED}: write a decimal point, not a comma"));
    }
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let value = match unsigned.split_once('/') {
        Some((numerator, denominator)) => match (integer(numerator)?, integer(denominator)?) {
            (_, denominator) if denominator == 0 => return Err("the fraction divides by zero".into()),
            parts => Rational::from(parts),
        },
        None => parse_decimal(unsigned, MAX_EXPONENT).map_err(|error| match error {
            DecimalError::Exponent => format!("the exponent is beyond the limit of ±{MAX_EXPONENT}"),
            _ => MALFORMED.to_owned(),
        })?,
    };
    if text.starts_with('-') && value != 0 {
        return Err("the probability is negative".into());
    }
    Ok(value)
}

fn integer(digits: &str) -> Result<Integer, &'static str> {
    // On its own, rug would take signs and underscores too.
    is_digits(digits).then(|| digits.parse().ok()).flatten().ok_or(MALFORMED)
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
                assert_eq!(parse(text), Ok(Rational::from(exact)), "{text}");
                assert_eq!(is_zero(text), exact.0 == 0, "{text}");
            }
        }
    }

    #[test]
    fn anything_else_is_refused() {
        for text in ["", ".", "e5", "1e", "1e--1", "--1", "1_0", "0x1", "nan", "1.2.3", "1/", "1/-2", "1/2/3"]
        {
            assert_eq!(parse(text), Err(MALFORMED.into()), "{text}");
        }
    }
}
