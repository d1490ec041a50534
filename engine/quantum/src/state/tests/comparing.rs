//! Differences between states.

use super::*;

#[track_caller]
fn assert_measured((a, a_vector): &(State, Vec<Complex>), (b, b_vector): &(State, Vec<Complex>), seed: u64) {
    let expected = distances(a_vector, b_vector);
    for found in [a.difference(b).unwrap(), b.difference(a).unwrap()] {
        for (found, expected) in
            [found.largest, found.euclidean].map(Magnitude::to_float).iter().zip(&expected)
        {
            assert!(
                expected <= found && *found <= expected.to_f64() * (1.0 + 1e-9) + 1e-25,
                "seed {seed}: {found}"
            );
        }
    }
}

#[test]
fn differences_match_those_of_state_vectors_in_any_two_forms_and_orders() {
    for seed in 0..150 {
        let entries = if seed % 5 == 0 { generic } else { repeating };
        let [a, b] =
            [seed, seed / 2 + 1000].map(|seed| build::<Complex64>(&random_plans(seed, 6, entries), 53));
        assert_measured(&a, &b, seed);
        let same = a.0.difference(&a.0).unwrap();
        assert_eq!([same.largest, same.euclidean], [Magnitude::ZERO; 2], "seed {seed}");
    }
}

#[test]
fn states_that_differ_only_by_rounding_are_told_apart() {
    for seed in 0..40 {
        let mut plans = random_plans(seed, 6, generic);
        let [single, double] = [build::<Complex32>(&plans, 24), build::<Complex64>(&plans, 53)];
        plans.iter_mut().for_each(|plan| plan.0 = FORMS[seed as usize % 3]);
        let long = build::<Complex>(&plans, 128);
        assert_measured(&single, &double, seed);
        assert_measured(&double, &long, seed);
    }
}

#[test]
fn a_large_array_is_compared_with_a_product_in_another_order() {
    let (product, vector) = build::<Complex64>(&random_plans(1, 12, generic), 53);
    let array = build::<Complex32>(&[(Representation::Dense, (0..12).rev().collect(), vector.clone())], 24);
    assert_measured(&(product, vector), &array, 1);
}

#[test]
fn differences_span_precisions_scales_and_thousands_of_qubits() {
    let entries = [Complex::with_val(200, 4), Complex::with_val(200, 4) + (Float::with_val(2, 1) >> 148u32)];
    let part = Part::Mtbdd { diagram: manager(200).vector(&entries).unwrap().diagram, exponent: -1502 };
    let other = state_of(vec![Factor { part, qubits: (0..3001).rev().collect() }], 200, &Resources::new());
    let found = uniform(3001, &Resources::new()).difference(&other).unwrap();
    assert_eq!(found.largest, Magnitude::power_of_two(-1650));
    assert!((1.0..1.0 + 1e-12).contains(&found.euclidean.times_power_of_two(150).to_f64()));
    assert!(uniform(2, &Resources::new()).difference(&other).is_err());
}

#[test]
fn a_deep_diagram_is_compared_with_one_in_another_order() {
    const QUBITS: u32 = 20_000;
    let values: Vec<_> = (0..QUBITS).map(|variable| (variable, variable == 0)).collect();
    let cube = manager::<Complex64>(53).cube(&values).unwrap();
    let state = |swaps: &[(usize, usize)]| {
        let mut qubits = Vec::from_iter(0..QUBITS);
        swaps.iter().for_each(|&(a, b)| qubits.swap(a, b));
        let part = Part::Mtbdd { diagram: cube.clone(), exponent: 0 };
        state_of(vec![Factor { part, qubits }], 53, &Resources::new())
    };
    let last = QUBITS as usize - 1;
    assert_eq!(state(&[]).difference(&state(&[(1, last)])).unwrap().euclidean, Magnitude::ZERO);
    assert_eq!(state(&[]).difference(&state(&[(1, last), (0, 1)])).unwrap().largest, Magnitude::ONE);
}

#[test]
fn products_of_a_thousand_different_rotations_are_compared() {
    let angle = |qubit| 0.1 + 0.001 * f64::from(qubit);
    let [a, b] = [0.0, 1e-6].map(|offset| rotations(1000, |qubit| angle(qubit) + offset));
    // The inner product is the product of the cosines of the offsets.
    let expected = 1e-6 * 1000f64.sqrt();
    for b in [b.to_representation(Representation::Weighted).unwrap(), b] {
        let found = a.difference(&b).unwrap();
        assert!((found.euclidean.to_f64() / expected - 1.0).abs() < 1e-6);
        let (bits, largest) = a.largest(1).unwrap().remove(0);
        let there = largest.value().distance(b.amplitude(&bits).unwrap().value());
        assert!(there <= found.largest && found.largest <= there.times_power_of_two(4));
    }
}

/// In the order of the uniform state, the pairs would need 2^60 nodes.
#[test]
fn distant_pairs_are_compared_in_the_order_that_suits_them() {
    let (manager, resources) = (manager::<Complex64>(53), Resources::new().with_memory(256 << 20));
    let entries = [(0.5, 0.5), (0.0, 0.0), (0.0, 0.0), (0.5, 0.5)].map(|value| Complex::with_val(8, value));
    let pair = |low: u32| Factor {
        part: part(FORMS[low as usize % 3], &entries, &manager).0,
        qubits: vec![low, low + 60],
    };
    let pairs = state_of((0..60).map(pair).collect(), 53, &resources);
    let mtbdd = uniform(120, &resources);
    for flat in [mtbdd.to_representation(Representation::Weighted).unwrap(), mtbdd] {
        // The inner product is ((1 + i) / 2)^60 = -2^-30.
        let expected = (2.0 + 0.5f64.powi(29)).sqrt();
        assert!(
            (pairs.difference(&flat).unwrap().euclidean.to_f64() - expected).abs()
                < 1e-11 + flat.error().total().to_f64()
        );
    }
}
