//! Cases in which one rare term is nearly the whole bound, so that it cannot be left out unnoticed.

use spinney::num_complex::Complex64;
use spinney::rug::{Complex, Float};
use spinney::weighted::{Bounded, Snapshot};
use spinney::{LocalMatrix, Norm, Value};

use super::{dense, manager};
use crate::oracle::{Dense, Exact, Local};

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
fn two_weights_that_round_to_zero_are_charged_their_product() {
    let entries = [Complex64::new(0.0, 3.0), Complex64::new(4.0, 0.0)];
    let vector = manager::<Complex64>(0.0).weighted_vector(&entries).unwrap().vector;
    let real = manager::<f64>(0.0).import_weighted(&[(&vector.snapshot().unwrap(), &[0])]).unwrap();
    assert_covers(&real, &dense(&vector, 1));
}

#[test]
fn a_part_that_underflows_even_in_a_big_number_is_charged() {
    let parts = [1000, 10 - (1 << 30)].map(|exponent: i32| Float::with_val(53, 1) << exponent);
    let snapshot = Snapshot::from_entries(&[Complex::from(<(Float, Float)>::from(parts))]).unwrap();
    assert!(!manager::<Complex64>(0.0).import_weighted(&[(&snapshot, &[])]).unwrap().error.total().is_zero());
}

/// Applies one block to `target`, or one of two by the last variable. The vector keeps all its nodes, whatever δ is.
#[track_caller]
fn assert_covers_product<V: Value>(delta: f64, entries: &[f64], target: u32, blocks: &[[V; 4]]) {
    let variables = entries.len().ilog2();
    let names = Vec::from_iter(0..variables);
    let vector = manager::<V>(0.0).import_weighted(&[(&Snapshot::from_entries(entries).unwrap(), &names)]);
    let snapshot = vector.unwrap().vector.snapshot().unwrap();
    let vector = manager::<V>(delta).import_weighted(&[(&snapshot, &names)]).unwrap().vector;

    let selectors = vec![variables - 1; blocks.len() - 1];
    let result = vector.transform(&LocalMatrix::selected(target, &selectors, blocks.to_vec()).unwrap());
    let local =
        Local { variables, target, controls: vec![], selectors, blocks: Dense::of(blocks.as_flattened()) };
    assert_covers(&result.unwrap(), &local.multiply(&dense(&vector, variables)));
}

#[test]
fn weights_that_leave_no_normal_form_or_no_ratio_are_charged() {
    assert_covers_product(0.0, &[1.0, 0.0], 0, &[[1e30f32, 0.0, 1e-30, 0.0]]);
    // These are too small for their sizes to tell which is the pivot.
    for exponents in [[600, 700], [700, 600]] {
        let [a, b] = exponents.map(|exponent| 0.5f64.powi(exponent));
        assert_covers_product(0.0, &[1.0, 0.0, 0.0, 1.0], 0, &[[a, b, 0.0, 0.0]]);
    }
}

#[test]
fn a_large_matrix_stretches_a_dropped_operand_and_a_cached_ratio() {
    let blocks = [[1.0, 0.0, 0.0, 1.0], [1000.0, 1000.0, 0.0, 0.0]];
    assert_covers_product(1e-3, &[0.0, 1.0, 0.0, 5e-4], 0, &blocks);
    assert_covers_product(1e-3, &[0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0001], 1, &blocks);
}

#[test]
fn a_large_matrix_stretches_an_operand_that_underflows() {
    let tiny = 0.5f64.powi(100);
    let blocks = [[0.0f32, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1024.0]];
    for beside in [0.0, tiny] {
        assert_covers_product(0.0, &[1.0, beside, tiny, tiny * tiny], 0, &blocks);
    }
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
