//! Steps and measurements against the oracle.

use num_complex::Complex32;

use super::*;
use crate::dense::rounding::underflow;

#[test]
fn lists_of_steps_stay_within_their_bound() {
    fn check<V: Entry>(precision: u32) {
        for seed in 0..54 {
            let (mut random, room) = (Random::new(seed, precision), 1 + seed as u32 % 9);
            let mut array = random.array::<V>(random.source.clone().random_range(0..=room), &one_thread());
            array.block_bits = [4, 5, 6, 7, 14][seed as usize % 5];
            let steps = random.steps(40, array.bits(), room);
            let exact = oracle(exactly(&entries(&array)), &steps);
            array.apply(&steps).unwrap();
            assert!(distance(&array, &exact) <= bound(&steps, precision), "seed {seed}");
        }
    }
    for_each_type!(check);
}

/// The largest error of single steps, each of which must be within its bound.
fn worst_error<V: Entry>(precision: u32, kind: u32, scale: f64) -> Magnitude {
    let mut random = Random::new(kind.into(), precision);
    let error = |round: u32| {
        let mut array = random.array::<V>(1 + round % 4, &one_thread());
        let step = [plain(round % 4, random.block(kind, scale))];
        let exact = oracle(exactly(&entries(&array)), &step);
        array.apply(&step).unwrap();
        assert!(distance(&array, &exact) <= bound(&step, precision));
        distance(&array, &exact)
    };
    (0..400).map(error).max().unwrap()
}

#[test]
fn the_bound_needs_its_rounding_terms_and_the_size_of_the_blocks() {
    fn check<V: Entry>(precision: u32) {
        for kind in [FULL, DIAGONAL] {
            assert!(worst_error::<V>(precision, kind, 1.0) > underflow::<V>());
            let unscaled =
                plain::<V>(0, Random::new(0, precision).block(kind, 1.0)).error(precision, Magnitude::ONE);
            let roundoffs = unscaled.times_power_of_two(precision.into()).to_f64();
            assert!((roundoffs - if kind == FULL { 8.0 } else { 2.828 }).abs() < 0.001);
            assert!(worst_error::<V>(precision, kind, 1000.0) > unscaled);
        }
    }
    for_each_type!(check);
}

#[test]
fn the_bound_needs_its_underflow_term() {
    assert!(worst_error::<Complex32>(24, FULL, 1e-42) > Magnitude::new(1e-42 * 1e-6));
    assert!(worst_error::<Complex64>(53, FULL, 1e-320) > Magnitude::new(1e-320) * Magnitude::new(1e-15));
}

#[test]
fn exact_steps_have_no_error() {
    fn check<V: Entry>(precision: u32) {
        let mut random = Random::new(1, precision);
        let mut array = random.array::<V>(7, &one_thread());
        array.block_bits = 5;
        let steps: Vec<_> = (0..70).map(|round| random.step(round % 7, 7, EXACT)).collect();
        let exact = oracle(exactly(&entries(&array)), &steps);
        array.apply(&steps).unwrap();
        assert_eq!([distance(&array, &exact), bound(&steps, precision)], [Magnitude::ZERO; 2]);

        for block in [[1.0, 1.0, 0.0, 1.0], [0.5, 0.0, 0.0, 1.0], [f64::NAN, 0.0, 0.0, 1.0]] {
            let error = plain::<V>(0, block.map(|value| entry(value.into(), precision)))
                .error(precision, Magnitude::ONE);
            assert!(!error.is_zero() && error.is_finite() != block[0].is_nan());
        }
    }
    for_each_type!(check);
}

#[test]
fn no_step_overtakes_a_change_of_scale() {
    let mut random = Random::new(2, 24);
    let mut array = random.array::<Complex32>(6, &one_thread());
    array.block_bits = 4;
    // The last step would fit in the first pass, where its result would underflow.
    let steps = [(4, 1e-30), (5, 1e30), (0, 1e-30)].map(|(bit, scale)| plain(bit, random.block(FULL, scale)));
    let exact = oracle(exactly(&entries(&array)), &steps);
    array.apply(&steps).unwrap();
    assert!(distance(&array, &exact) < Magnitude::new(1e-35));
}

#[test]
fn halves_have_their_lengths_and_entries() {
    fn check<V: Entry>(precision: u32) {
        let mut random = Random::new(3, precision);
        for (bits, bit, value) in (1..9).flat_map(|bits| (0..2 * bits).map(move |i| (bits, i / 2, i % 2))) {
            let whole = random.array::<V>(bits, &one_thread());
            let mut half = exactly(&entries(&whole));
            let mut indices = 0..;
            half.retain(|_| indices.next().unwrap() >> bit & 1 == value);
            let (found, exact) = (whole.lengths(bit).unwrap()[value as usize], length(&half));
            assert!((found.to_f64() / exact.to_f64() - 1.0).abs() < 1e-15);

            let mut array = whole.try_clone().unwrap();
            array.collapse(bit, value == 1).unwrap();
            assert_eq!(distance(&array, &half), Magnitude::ZERO);
            // Nothing of the other half may come back when the array grows again.
            let step = [plain(bits - 1, random.block(EXACT.start, 1.0))];
            array.apply(&step).unwrap();
            assert_eq!(distance(&array, &oracle(half, &step)), Magnitude::ZERO);
        }
    }
    for_each_type!(check);
}

#[test]
fn a_tiny_half_has_its_length() {
    let mut array = Array::<Complex64>::unit(1, 53, &one_thread()).unwrap();
    array.apply(&[plain(0, [1.0, -1e-200, 1e-200, 1.0].map(Complex64::from))]).unwrap();
    assert!((array.lengths(0).unwrap()[1].to_f64() / 1e-200 - 1.0).abs() < 1e-15);
}
