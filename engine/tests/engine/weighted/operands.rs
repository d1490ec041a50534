//! Seeded vectors whose parts are nearly multiples of one another, so that each kind of merging happens.

use rand::Rng;
use rand::seq::IndexedRandom;
use spinney::rug::Complex;
use spinney::weighted::Vector;
use spinney::{Magnitude, Value};

use super::dense;
use crate::cases::{Case, Side, for_each_case};
use crate::oracle::{BITS, Dense};

/// The ratio of two moduli at which the pivot changes sides.
pub const SWITCH: f64 = 0.6083;

/// Runs `trial` on each case with thresholds from 0 to 1e-3.
pub fn for_each_threshold<V: Value>(trial: impl Fn(&mut Case<V>)) {
    for_each_case(4, 6, |case: &mut Case<V>| {
        let few_roundoffs = 0.5f64.powi(case.manager.precision() as i32 - 3).min(1e-3);
        for delta in [0.0, *[few_roundoffs, 1e-13, 1e-7].choose(&mut case.random).unwrap(), 1e-3] {
            case.restart(Magnitude::new(delta));
            trial(case);
        }
    });
}

/// A number near δ or near the unit of roundoff, of either sign.
pub fn small<V: Value>(case: &mut Case<V>) -> f64 {
    let unit = case.manager.delta().to_f64().max(0.5f64.powi(case.manager.precision() as i32));
    unit * [0.1, 1.0, 1.0, 4.0].choose(&mut case.random).unwrap() * case.random.random_range(-1.0..1.0)
}

/// The ratio between two halves or two operands.
fn ratio<V: Value>(case: &mut Case<V>) -> Complex {
    let modulus = match case.random.random_range(0..9) {
        0 => 0.0,
        1 => small(case),
        2 => 1.0 / small(case),
        3 => SWITCH + small(case),
        4 => 1.0 / SWITCH + small(case),
        5 | 6 => 1.0,
        _ => case.random.random_range(0.1..3.0),
    };
    let (sin, cos) = case.random.random_range(0.0..6.3f64).sin_cos();
    let phase = *[(1.0, 0.0), (-1.0, 0.0), (-1.0, 0.0), (cos, sin)].choose(&mut case.random).unwrap();
    Complex::with_val(BITS, phase) * modulus
}

/// A multiple of `entries`, with a few of them moved a little.
fn near_multiple<V: Value>(case: &mut Case<V>, entries: &[Complex]) -> Vec<Complex> {
    let ratio = ratio(case);
    let moved = |entry: &Complex| {
        let change = if case.random.random_ratio(1, 3) { small(case) } else { 0.0 };
        (Complex::with_val(BITS, entry) * change + entry) * &ratio
    };
    entries.iter().map(moved).collect()
}

fn structured<V: Value>(case: &mut Case<V>, variables: u32) -> Vec<Complex> {
    let Some(below) = variables.checked_sub(1) else { return vec![Complex::with_val(BITS, 1)] };
    let first = structured(case, below);
    let second = if case.random.random_ratio(1, 4) { structured(case, below) } else { first.clone() };
    let second = near_multiple(case, &second);
    if case.random.random() { [first, second] } else { [second, first] }.concat()
}

fn rounded<V: Value>(case: &Case<V>, entries: &[Complex]) -> Option<Vec<V>> {
    let values: Vec<V> =
        entries.iter().map(|entry| V::from_complex(entry, case.manager.precision())).collect();
    values.iter().all(|value| value.magnitude().is_finite()).then_some(values)
}

/// 2^`variables` entries that are structured, or else from the ends of the type's range.
pub fn values<V: Value>(case: &mut Case<V>, variables: u32) -> Vec<V> {
    let entries = structured(case, variables);
    let values = rounded(case, &entries).filter(|_| case.random.random_ratio(2, 3));
    values.unwrap_or_else(|| case.entries(Side::First, variables, case.manager.precision()))
}

/// Two vectors and what they hold. The second is often nearly a multiple of the first, or its negative.
pub fn pair<V: Value>(case: &mut Case<V>) -> [(Vector<V>, Dense); 2] {
    let first = values(case, case.variables);
    let multiple = near_multiple(case, &Vec::from_iter(first.iter().map(Value::to_complex)));
    let second = rounded(case, &multiple).filter(|_| case.random.random_ratio(2, 3));
    let second = second.unwrap_or_else(|| values(case, case.variables));
    [first, second].map(|values| {
        let vector = case.manager.weighted_vector(&values).unwrap().vector;
        let dense = dense(&vector, case.variables);
        (vector, dense)
    })
}
