//! The model checker through its public interface, held against an exact solver and closed forms.

#![cfg(not(loom))]

mod closed_forms;
mod exact;
mod process;
mod properties;
mod random;

use std::time::Duration;

use exact::Value;
use spinney::markov::{Answer, Engine, ModelOptions};
use spinney::rug::{Float, Rational};
use spinney::{Magnitude, Resources};

/// The precision of reference values that are not exact.
const BITS: u32 = 400;

/// The time limit turns an endless loop into a failure.
fn model_options(engine: Engine, threads: usize) -> ModelOptions {
    let resources = Resources::new().with_threads(threads).with_timeout(Duration::from_secs(120));
    ModelOptions::new().with_engine(engine).with_resources(resources)
}

/// Holds the least and the greatest value to the bound, in binary and in decimal. The reference may be off by the
/// fraction `slack`, or by 2^-2000.
#[track_caller]
fn assert_encloses(answer: &Answer, expected: [&Value; 2], slack: f64, context: &str) {
    let found = [answer.min(), answer.max()].into_iter().zip(answer.to_decimal());
    for ((value, text), expected) in found.zip(expected) {
        let Value::Finite(expected) = expected else {
            assert_eq!(text, "inf", "{context}");
            continue;
        };
        let printed = Float::parse(&text).map_or_else(|_| value.clone(), |text| Float::with_val(4000, text));
        let allowed = Float::with_val(4000, expected).abs() * slack
            + answer.error_bound().to_float()
            + (Float::with_val(2, u8::from(slack > 0.0)) >> 2000);
        for value in [value, &printed] {
            let error = Float::with_val(4000, value - expected).abs();
            assert!(error <= allowed, "{answer:?} is not {:.30}: {context}", Float::with_val(BITS, expected));
        }
    }
}

/// Holds the bound to `limit`, which is relative above 1.
#[track_caller]
fn assert_bound(answer: &Answer, limit: f64, context: &str) {
    let sizes = [answer.min(), answer.max()].into_iter().filter(|value| value.is_finite());
    let size = sizes.map(Magnitude::of_float).fold(Magnitude::ONE, Magnitude::max);
    assert!(answer.error_bound() <= Magnitude::new(limit) * size, "{answer:?} is too wide: {context}");
}

fn ten_to(exponent: i32) -> Rational {
    spinney::rug::ops::Pow::pow(Rational::from(10), exponent)
}
