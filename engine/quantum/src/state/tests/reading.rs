//! Amplitudes, rankings and shots.

use super::*;

#[test]
fn amplitudes_are_within_the_bound_which_is_about_one_rounding() {
    for seed in 0..60 {
        let plans = random_plans(seed, 7, generic);
        for (state, vector) in
            [build::<Complex32>(&plans, 24), build::<Complex64>(&plans, 53), build::<Complex>(&plans, 11)]
        {
            let [_, distance] = distances(&read_all(&state), &vector);
            assert!(distance <= state.error().total().to_float(), "seed {seed}");
            assert!(
                state.error().total()
                    <= Magnitude::new(1.001).times_power_of_two(-i64::from(state.precision()))
            );
        }
    }
}

#[test]
fn basis_states_cost_no_rounding() {
    assert_eq!(rotations(9, |qubit| if qubit == 4 { 0.3 } else { 0.0 }).error(), ErrorBound::ZERO);
    assert_ne!(rotations(9, |qubit| if qubit >= 7 { 0.3 } else { 0.0 }).error(), ErrorBound::ZERO);
}

#[test]
fn the_ranking_matches_a_sort_of_the_state_vector() {
    for seed in 0..300 {
        let plans = random_plans(seed, 8, if seed % 3 == 0 { generic } else { repeating });
        let (state, vector) = build::<Complex64>(&plans, 53);
        let mut expected: Vec<_> = (0..256).filter(|&index| !vector[index].is_zero()).collect();
        expected.sort_by_cached_key(|&index| {
            Reverse(OrdFloat::from(Float::with_val(106, square(&vector[index]))))
        });
        for count in [0, 1, 2, 7, usize::MAX] {
            let found = state.largest(count).unwrap();
            let keys = found.iter().map(|(bits, value)| {
                (Reverse(OrdFloat::from(Float::with_val(106, square(value.value())))), bits)
            });
            assert!(keys.is_sorted(), "seed {seed}");
            let mut found: Vec<_> =
                found.iter().map(|(bits, _)| usize::from_str_radix(bits, 2).unwrap()).collect();
            let expected = &expected[..count.min(expected.len())];
            if plans.iter().any(|plan| plan.0 == Representation::Weighted) {
                // Rounded weights leave near ties, which only the last bits of the ranking decide.
                found.sort_by_cached_key(|&index| Reverse(OrdFloat::from(square(&vector[index]))));
                let gap = |(&a, &b): (&usize, &usize)| square(&vector[a]) / square(&vector[b]) - 1u32;
                assert_eq!(found.len(), expected.len());
                assert!(found.iter().zip(expected).map(gap).all(|gap| gap.abs() < 1e-30), "seed {seed}");
            } else {
                assert_eq!(found, expected, "seed {seed}");
            }
        }
    }
}

#[test]
fn the_ranking_sees_differences_beyond_a_double() {
    let one = Complex::with_val(200, 1);
    let entries = vec![one.clone(), one.clone(), (one.clone() >> 150u32) + &one, one];
    for form in FORMS {
        let (state, _) = build::<Complex>(&[(form, vec![1, 0], entries.clone())], 200);
        assert_eq!(state.largest(1).unwrap()[0].0, "10");
    }
}

#[test]
fn counts_follow_the_marginals_of_the_measured_qubits() {
    const SHOTS: u64 = 1_000_000_000;
    for seed in 0..80 {
        let (mut state, vector) = build::<Complex64>(&random_plans(seed, 8, repeating), 53);
        // Bit 0 is written twice, bit 2 never, and qubit 5 is read twice.
        state.description.measurements = vec![(7, 0), (5, 1), (2, 0), (5, 3), (0, 4)];
        state.description.classical_bits = 5;
        let mut weights = BTreeMap::new();
        for (index, value) in vector.iter().enumerate().filter(|(_, value)| !value.is_zero()) {
            let key = format!("{0}{1}0{1}{2}", index & 1, index >> 5 & 1, index >> 2 & 1);
            *weights.entry(key).or_insert(0.0) += square(value).to_f64();
        }
        let counts = state.sample(SHOTS, seed).unwrap();
        assert!(counts.keys().eq(weights.keys()));
        assert_eq!(counts.values().sum::<u64>(), SHOTS);
        for (key, weight) in &weights {
            let mean = SHOTS as f64 * weight / weights.values().sum::<f64>();
            assert!((counts[key] as f64 - mean).abs() < 5.0 * mean.sqrt(), "seed {seed}, outcome {key}");
        }
        assert_eq!(state.sample(SHOTS, seed).unwrap(), counts);
    }
}

#[test]
fn single_shots_follow_the_probabilities() {
    const SHOTS: u64 = 2000;
    for seed in 0..16 {
        let (state, vector) = build::<Complex64>(&random_plans(seed, 4, repeating), 53);
        let mut counts = [0.0; 16];
        for shot in 0..SHOTS {
            let (bits, _) = state.sample(1, shot).unwrap().pop_first().unwrap();
            counts[usize::from_str_radix(&bits, 2).unwrap()] += 1.0;
        }
        let total: f64 = vector.iter().map(|value| square(value).to_f64()).sum();
        for (count, value) in counts.iter().zip(&vector) {
            let mean = SHOTS as f64 * square(value).to_f64() / total;
            assert!((count - mean).abs() <= 5.0 * mean.sqrt(), "seed {seed}: {count} for {mean}");
        }
    }
}

#[test]
fn a_uniform_state_of_3000_qubits_is_ranked_and_sampled() {
    let half = |qubit| Factor { part: Part::Qubit([Complex64::new(0.5, 0.5); 2]), qubits: vec![qubit] };
    let product = state_of((0..3000).map(half).collect(), 53, &Resources::new());
    for mut state in [uniform(3000, &Resources::new()), product] {
        for (index, (bits, amplitude)) in state.largest(10).unwrap().into_iter().enumerate() {
            assert_eq!(bits, format!("{index:03000b}"));
            assert_eq!(amplitude.probability(), Float::with_val(2, 1) >> 3000u32);
        }
        let counts = state.sample(20, 1).unwrap();
        assert_eq!(counts.len(), 20);
        assert!(
            counts.keys().all(|bits| bits.len() == 3000 && bits.matches('1').count().abs_diff(1500) < 150)
        );
        assert_ne!(state.sample(20, 2).unwrap(), counts);

        (state.description.measurements, state.description.classical_bits) = (vec![(2999, 0)], 1);
        assert!(state.sample(State::MAX_SHOTS, 1).unwrap()["1"].abs_diff(1 << 52) < 1 << 28);
        assert!(state.sample(State::MAX_SHOTS + 1, 1).is_err());
    }
}

#[test]
fn equal_rotations_tie_wherever_they_stand_in_a_product() {
    let found = rotations(500, |_| 0.3).largest(4).unwrap();
    let expected = [0, 1, 2, 4].map(|index| format!("{index:0500b}"));
    assert!(found.iter().map(|(bits, _)| bits).eq(&expected));
}

#[test]
fn answers_too_large_for_the_memory_cap_are_errors() {
    let mtbdd = uniform(100, &Resources::new().with_memory(4 << 20));
    for state in [mtbdd.to_representation(Representation::Weighted).unwrap(), mtbdd] {
        assert!(matches!(state.largest(usize::MAX), Err(Error::MemoryLimit { .. })));
        assert!(matches!(state.sample(1 << 40, 1), Err(Error::MemoryLimit { .. })));
        assert_eq!(state.largest(3).unwrap().len(), 3);
    }
}

#[test]
fn the_largest_factor_names_the_representation() {
    let entries = |count| vec![Complex::with_val(2, 1); count];
    for form in FORMS {
        let plans = [
            (Representation::Dense, vec![0], entries(2)),
            (form, vec![1, 2, 3], entries(8)),
            (Representation::Mtbdd, vec![4, 5], entries(4)),
        ];
        assert_eq!(build::<Complex64>(&plans, 53).0.representation(), form);
    }
}

#[test]
fn an_erased_state_has_no_outcomes() {
    let entries = |value: u8| vec![Complex::with_val(2, value); 4];
    for form in FORMS {
        let (state, _) =
            build::<Complex64>(&[(form, vec![0, 1], entries(1)), (form, vec![2, 3], entries(0))], 53);
        assert!(state.largest(5).unwrap().is_empty() && state.sample(5, 1).unwrap().is_empty());
    }
}

#[test]
fn malformed_bit_strings_are_refused() {
    let state = uniform(2, &Resources::new());
    for bits in ["", "0", "012", "02", "é"] {
        assert!(state.amplitude(bits).unwrap_err().to_string().contains("2 qubits"));
    }
}
