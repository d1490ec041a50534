//! States made from dense vectors, held against those vectors.

use num_complex::Complex64;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use spinney_core::{Manager, Settings};

use super::*;

fn describe(places: Vec<u32>, exponent: i64) -> Description {
    Description {
        places,
        exponent,
        error: ErrorBound::ZERO,
        delta: Magnitude::ZERO,
        classical_bits: 0,
        measurements: Vec::new(),
    }
}

/// Eight variables in a random order, with many ties and skipped levels, and the
/// state vector of that.
fn random_state(seed: u64) -> (State, Vec<Complex64>) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let values =
        [(0.0, 0.0), (5.0, 0.0), (3.0, -4.0), (1.0, 0.0), (0.0, 7.0)].map(|(a, b)| Complex64::new(a, b));
    let values = &values[..random.random_range(2..=5)];
    let pool: Vec<_> = (0..256).map(|_| *values.choose(&mut random).unwrap()).collect();
    let used = random.random_range(0..256) | random.random_range(0..256);
    let mut leaves: Vec<_> = (0..256).map(|index| pool[index & used]).collect();
    leaves[random.random_range(0..256)] = values[1];

    let mut places: Vec<_> = (0..8).collect();
    places.shuffle(&mut random);
    let entry = |index: usize| {
        let path: usize = (0..8).map(|qubit| (index >> qubit & 1) << (7 - places[qubit])).sum();
        leaves[path] / 8.0
    };
    let vector = (0..256).map(entry).collect();
    let diagram = Manager::new(Settings::new()).unwrap().vector(&leaves).unwrap().diagram;
    (State::new(diagram, describe(places, -3)), vector)
}

fn uniform(qubits: u32, resources: Resources) -> State {
    let one = Manager::<f32>::new(Settings::new().with_resources(resources)).unwrap().one();
    State::new(one, describe((0..qubits).collect(), -i64::from(qubits / 2)))
}

fn plain(entries: Vec<(String, Amplitude)>) -> Vec<(String, Complex64)> {
    entries.into_iter().map(|(bits, amplitude)| (bits, amplitude.to_complex64())).collect()
}

#[test]
fn the_vector_and_the_ranking_match_a_dense_sort_in_any_variable_order() {
    for seed in 0..200 {
        let (state, vector) = random_state(seed);
        let mut expected: Vec<_> = (0..256).map(|index| (format!("{index:08b}"), vector[index])).collect();
        assert_eq!(plain(state.amplitudes().collect::<Result<_>>().unwrap()), expected);
        expected.retain(|(_, value)| *value != Complex64::ZERO);
        expected.sort_by(|a, b| b.1.norm_sqr().total_cmp(&a.1.norm_sqr()));
        for count in [0, 1, 2, 7, usize::MAX] {
            let found = plain(state.largest(count).unwrap());
            assert_eq!(found, expected[..count.min(expected.len())], "seed {seed}");
        }
    }
}

#[test]
fn the_ranking_sees_differences_beyond_a_double() {
    let one = rug::Float::with_val(200, 1);
    let entries = [one.clone(), (one.clone() >> 150u32) + one];
    let diagram =
        Manager::new(Settings::new().with_precision(200)).unwrap().vector(&entries).unwrap().diagram;
    assert_eq!(State::new(diagram, describe(vec![0], 0)).largest(1).unwrap()[0].0, "1");
}

#[test]
fn counts_follow_the_marginals_of_the_measured_qubits() {
    const SHOTS: u64 = 1_000_000_000;
    for seed in 0..50 {
        let (mut state, vector) = random_state(seed);
        // Bit 0 is written twice, bit 2 never, and qubit 5 is read twice.
        state.description.measurements = vec![(7, 0), (5, 1), (2, 0), (5, 3), (0, 4)];
        state.description.classical_bits = 5;
        let mut weights = BTreeMap::new();
        for (index, value) in vector.iter().enumerate().filter(|(_, value)| **value != Complex64::ZERO) {
            let key = format!("{0}{1}0{1}{2}", index & 1, index >> 5 & 1, index >> 2 & 1);
            *weights.entry(key).or_insert(0.0) += value.norm_sqr();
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
    const SHOTS: u64 = 5000;
    for seed in 0..10 {
        let (state, vector) = random_state(seed);
        let mut counts = [0.0; 256];
        for shot in 0..SHOTS {
            let (bits, _) = state.sample(1, shot).unwrap().pop_first().unwrap();
            counts[usize::from_str_radix(&bits, 2).unwrap()] += 1.0;
        }
        let total: f64 = vector.iter().map(Complex64::norm_sqr).sum();
        for (count, value) in counts.iter().zip(&vector) {
            let mean = SHOTS as f64 * value.norm_sqr() / total;
            assert!((count - mean).abs() <= 5.0 * mean.sqrt(), "seed {seed}: {count} for {mean}");
        }
    }
}

#[test]
fn a_uniform_state_of_3000_qubits_is_ranked_and_sampled() {
    let mut state = uniform(3000, Resources::new());
    for (index, (bits, amplitude)) in state.largest(10).unwrap().into_iter().enumerate() {
        assert_eq!(bits, format!("{index:03000b}"));
        assert_eq!(amplitude.probability(), rug::Float::with_val(2, 1) >> 3000u32);
    }
    let counts = state.sample(20, 1).unwrap();
    assert_eq!(counts.len(), 20);
    assert!(counts.keys().all(|bits| bits.len() == 3000 && bits.matches('1').count().abs_diff(1500) < 150));
    assert_ne!(state.sample(20, 2).unwrap(), counts);

    (state.description.measurements, state.description.classical_bits) = (vec![(2999, 0)], 1);
    assert!(state.sample(State::MAX_SHOTS, 1).unwrap()["1"].abs_diff(1 << 52) < 1 << 28);
    assert!(state.sample(State::MAX_SHOTS + 1, 1).is_err());
}

#[test]
fn answers_too_large_for_the_memory_cap_are_errors() {
    let state = uniform(100, Resources::new().with_memory(4 << 20));
    assert!(matches!(state.largest(usize::MAX), Err(Error::MemoryLimit { .. })));
    assert!(matches!(state.sample(1 << 40, 1), Err(Error::MemoryLimit { .. })));
    assert_eq!(state.largest(3).unwrap().len(), 3);
}

#[test]
fn differences_match_those_of_dense_vectors_in_any_two_orders() {
    for seed in 0..200 {
        let ((a, a_vector), (b, b_vector)) = (random_state(seed), random_state(seed / 2));
        let squares = || a_vector.iter().zip(&b_vector).map(|(a, b)| (a - b).norm_sqr());
        let expected = [squares().fold(0.0, f64::max), squares().sum()].map(f64::sqrt);
        for found in [a.difference(&b).unwrap(), b.difference(&a).unwrap()] {
            for (found, expected) in [found.largest, found.euclidean].into_iter().zip(expected) {
                assert!((expected..=expected * (1.0 + 1e-14)).contains(&found.to_f64()), "seed {seed}");
            }
        }
    }
}

#[test]
fn differences_span_precisions_scales_and_thousands_of_qubits() {
    let near_four = rug::Float::with_val(200, 4) + (rug::Float::with_val(2, 1) >> 148u32);
    let manager = Manager::new(Settings::new().with_precision(200)).unwrap();
    let diagram = manager.vector(&[rug::Float::with_val(200, 4), near_four]).unwrap().diagram;
    let other = State::new(diagram, describe((0..3001).rev().collect(), -1502));
    let found = uniform(3001, Resources::new()).difference(&other).unwrap();
    assert_eq!([found.largest, found.euclidean], [-1650, -150].map(Magnitude::power_of_two));
    assert!(uniform(2, Resources::new()).difference(&other).is_err());
}

#[test]
fn a_deep_diagram_is_compared_with_one_in_another_order() {
    const QUBITS: u32 = 20_000;
    let circuit = crate::Circuit::from_qasm(&format!("qreg q[{QUBITS}]; U(pi, 0, 0) q[0];")).unwrap();
    let options = crate::Options::new().with_strategy(crate::Strategy::Textbook);
    let [state, mut moved] = [(); 2].map(|()| circuit.simulate(&options).unwrap());
    moved.description.places.swap(1, QUBITS as usize - 1);
    assert_eq!(state.difference(&moved).unwrap().euclidean, Magnitude::ZERO);
    moved.description.places.swap(0, 1);
    assert_eq!(state.difference(&moved).unwrap().largest, Magnitude::ONE);
}

#[test]
fn an_erased_state_has_no_outcomes() {
    let zero = Manager::<f64>::new(Settings::new()).unwrap().zero();
    let state = State::new(zero, describe(vec![0], 0));
    assert!(state.largest(5).unwrap().is_empty() && state.sample(5, 1).unwrap().is_empty());
}

#[test]
fn malformed_bit_strings_are_refused() {
    let state = uniform(2, Resources::new());
    for bits in ["", "0", "012", "02", "é"] {
        assert!(state.amplitude(bits).unwrap_err().to_string().contains("2 qubits"));
    }
}
