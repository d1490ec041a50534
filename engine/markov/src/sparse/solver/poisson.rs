//! The Poisson distribution of the number of steps of a uniformised CTMC.

use rug::Float;
use spinney_core::Magnitude;

/// The least and the greatest number of steps to take into account. Fewer steps have a probability of at most `tail`,
/// and so have as many or more than the greatest. The first holds by Chernoff's bound, and the second by Bernstein's.
pub(super) fn window(mean: f64, tail: Magnitude) -> [u64; 2] {
    let exponent = (-tail.log2() * std::f64::consts::LN_2).max(1.0) * 1.001;
    let below = (2.0 * mean * exponent).sqrt();
    let above = exponent / 3.0 + (exponent * exponent / 9.0 + 2.0 * mean * exponent).sqrt();
    [((mean - below) * (1.0 - 1e-15)) as u64, ((mean + above) * (1.0 + 1e-15) + 1.0) as u64]
}

/// The probabilities of `first` steps, of one more, and so on. The first 2^64 have a relative error below 2^-(`bits` + 8).
pub(super) fn probabilities(mean: f64, first: u64, bits: u32) -> impl Iterator<Item = Float> {
    // The terms of the logarithm are below 2^72 in size, and each later probability adds two roundings.
    let (precision, mut steps) = (bits + 96, first);
    let logarithm = Float::with_val(precision, mean).ln() * first
        - mean
        - (Float::with_val(precision, first) + 1_u8).ln_gamma();
    std::iter::successors(Some(logarithm.exp()), move |last: &Float| {
        steps += 1;
        Some(last.clone() * mean / steps)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_misses_no_more_than_its_tails() {
        for mean in [0.0625, 1.0, 30.0, 1000.0, 123_456.5] {
            for exponent in [-10, -60, -200] {
                let [first, last] = window(mean, Magnitude::power_of_two(exponent));
                let inside = probabilities(mean, first, 300).take((last - first) as usize);
                let missing = inside.fold(Float::with_val(400, 1), |rest, probability| rest - probability);
                assert!(missing > -1e-85 && missing <= 2_f64.powi(exponent as i32 + 1), "{mean} {exponent}");
            }
        }
    }
}
