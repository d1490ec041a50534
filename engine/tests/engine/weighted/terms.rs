//! Cases in which one rare term is nearly the whole bound, so that it cannot be left out unnoticed.

use spinney::num_complex::Complex64;
use spinney::weighted::{Bounded, Snapshot};
use spinney::{Norm, Value};

use super::{dense, manager};
use crate::oracle::{Dense, Exact};

#[track_caller]
fn assert_covers<V: Value>(result: &Bounded<V>, exact: &Dense) {
    let error = dense(&result.vector, exact.0.len().ilog2()).distance(exact, Norm::Euclidean);
    let bound = result.error.total().to_float();
    assert!(error > 0 && error <= bound, "the error is {error:.6} and the bound {bound:.6}");
}

#[test]
fn a_factor_that_rounds_to_zero_is_charged_at_the_length_of_the_others() {
    let [real, imaginary] = [(3.0, 0.0), (0.0, 5.0)].map(|(re, im)| Complex64::new(re, im));
    let [upper, lower] = [real, imaginary].map(|entry| Snapshot::from_entries(&[entry; 2]).unwrap());
    let product = manager::<f64>(0.0).import_weighted(&[(&upper, &[0]), (&lower, &[1])]).unwrap();
    assert_covers(&product, &Dense::of(&[real * imaginary; 4]));
}

#[test]
fn nodes_that_are_longer_than_one_stretch_the_error() {
    const LEVELS: u32 = 8;
    // Each node is as long as the normal form allows.
    let mut bytes = [&1.1f32.to_le_bytes()[..], &[0; 8], &LEVELS.to_le_bytes()].concat();
    for place in 0..LEVELS {
        let words = [LEVELS - 1 - place, 0, 0, place, (1.0 + 7.0 * f32::EPSILON).to_bits()];
        bytes.extend(words.map(u32::to_le_bytes).as_flattened());
    }
    let snapshot = Snapshot::<f32>::decode(&mut &bytes[..], 24, LEVELS).unwrap();
    let vector =
        manager::<f32>(0.0).import_weighted(&[(&snapshot, &Vec::from_iter(0..LEVELS))]).unwrap().vector;
    let exact = dense(&vector, LEVELS).map(|entry| entry.times(&Exact::of(&1.3f32)));
    assert_covers(&vector.scale(1.3).unwrap(), &exact);
}
