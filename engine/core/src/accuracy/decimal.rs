//! Numbers in decimal, and what that costs.

use rug::Float;

use super::magnitude::Magnitude;
use crate::resources::with_default_floats;

/// A bound on the relative error of [`to_decimal`]. Its d digits have 10^(d−1) ≥ 2^`precision`, and rounding
/// moves a number by at most half of 10^(1−d) times itself.
pub fn printing_error(precision: u32) -> Magnitude {
    Magnitude::power_of_two(-i64::from(precision) - 1)
}

/// A number with enough digits to read the same bits back, and no trailing zeros.
///
/// ```
/// use spinney::{accuracy::to_decimal, rug::Float};
///
/// assert_eq!(to_decimal(&Float::with_val(53, 0.1)), "0.10000000000000001");
/// assert_eq!(to_decimal(&Float::with_val(53, -0.5)), "-0.5");
/// ```
pub fn to_decimal(value: &Float) -> String {
    with_default_floats(|| {
        // 0.30103 is just above the logarithm of 2.
        let length = (value.prec() as usize * 30_103).div_ceil(100_000) + 1;
        let (is_negative, digits, Some(point)) = value.to_sign_string_exp(10, Some(length)) else {
            return if value.is_zero() { "0".to_owned() } else { value.to_string() };
        };
        let (sign, digits) = (if is_negative { "-" } else { "" }, digits.trim_end_matches('0'));
        let (first, rest) = digits.split_at(1);
        let dot = if rest.is_empty() { "" } else { "." };
        match point {
            -3..=0 => format!("{sign}0.{}{digits}", "0".repeat(-point as usize)),
            1 => format!("{sign}{first}{dot}{rest}"),
            _ => format!("{sign}{first}{dot}{rest}e{}", point - 1),
        }
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn decimals_are_plain_near_one_and_scientific_elsewhere() {
        let print = |value: f64| to_decimal(&Float::with_val(53, value));
        assert_eq!([0.0, -0.0, 1.0, -0.5, 1.25, 20.0].map(print), ["0", "0", "1", "-0.5", "1.25", "2e1"]);
        assert_eq!(print(0.5f64.sqrt()), "0.70710678118654757");
        assert_eq!(print(1.0 / 1024.0), "0.0009765625");
        assert_eq!(print(0.5f64.powi(60)), "8.6736173798840355e-19");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

        #[test]
        fn decimals_read_back_and_stay_within_the_allowance(
            precision in 2..400u32,
            square in 1..u64::MAX,
            shift in prop_oneof![20..60u32, 0..5000u32],
        ) {
            let value = Float::with_val(precision, square).sqrt() >> shift;
            let read = |precision| Float::with_val(precision, Float::parse(to_decimal(&value)).unwrap());
            prop_assert_eq!(&read(precision), &value);
            prop_assert!((read(2000) / &value - 1u32).abs() <= printing_error(precision).to_float());
        }
    }
}
