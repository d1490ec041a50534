//! Expectation values and marginals of simulated states.

use std::collections::BTreeMap;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rug::{Complex, Float};
use spinney_core::accuracy::to_decimal;
use spinney_core::saved::Saved;
use spinney_core::{Error, ErrorBound, Magnitude, Resources};

use super::{FORMS, all_options, random_gates, random_options, read};
use crate::{Observable, Options, Pauli, Representation, State, oracle};

const BITS: u32 = 448;

type Terms = Vec<(f64, Vec<(u32, Pauli)>)>;

fn some_qubits(random: &mut ChaCha8Rng, qubits: u32) -> Vec<u32> {
    let mut all = Vec::from_iter(0..qubits);
    all.shuffle(random);
    all[..random.random_range(0..=qubits as usize)].to_vec()
}

fn random_terms(random: &mut ChaCha8Rng, qubits: u32, count: usize) -> Terms {
    let paulis = &[Pauli::Z, Pauli::Y, Pauli::X][..random.random_range(1..=3)];
    let mut term = |_| {
        let named = some_qubits(random, qubits);
        (
            random.random_range(-3.0..3.0),
            named.iter().map(|&qubit| (qubit, *paulis.choose(random).unwrap())).collect(),
        )
    };
    (0..count).map(&mut term).collect()
}

/// Applies the matrices to each basis state, one by one.
fn exact_expectation(vector: &[Complex], terms: &Terms) -> Float {
    let mut sum = Complex::new(BITS);
    for (factor, paulis) in terms {
        for (mut index, amplitude) in vector.iter().enumerate() {
            let mut image = Complex::with_val(BITS, amplitude) * factor;
            for &(qubit, pauli) in paulis {
                let is_one = index >> qubit & 1 == 1;
                (image, index) = match pauli {
                    Pauli::X => (image, index ^ 1 << qubit),
                    Pauli::Y => (image.mul_i(is_one), index ^ 1 << qubit),
                    Pauli::Z => (if is_one { -image } else { image }, index),
                };
            }
            sum += image * &*vector[index].as_conj();
        }
    }
    sum.into_real_imag().0
}

fn parsed(decimal: String) -> Float {
    Float::with_val(BITS, Float::parse(decimal).unwrap())
}

/// Holds a random observable and a random marginal, as they are printed, against those of `vector`.
fn check(random: &mut ChaCha8Rng, state: &State, vector: &[Complex], case: &str) {
    let count = *[1, 1, 8].choose(random).unwrap();
    let terms = random_terms(random, state.qubits(), count);
    let found = state.expectation(&Observable::from_terms(terms.clone()).unwrap()).unwrap();
    let error = (parsed(found.to_decimal()) - exact_expectation(vector, &terms)).abs();
    assert!(error <= found.error_bound().to_float(), "{found:?} is off by {error:.3e}: {terms:?} {case}");
    let tight = Magnitude::new(2.1) * state.error().total()
        + Magnitude::power_of_two(12 - i64::from(state.precision()));
    assert!(found.error_bound() <= Magnitude::new(3.0 * count as f64) * tight, "{found:?} {case}");

    let qubits = some_qubits(random, state.qubits());
    let marginal = state.marginal(&qubits).unwrap();
    let printed =
        marginal.probabilities().iter().map(|(key, value)| (key.clone(), parsed(to_decimal(value))));
    let mut errors: BTreeMap<_, _> = printed.collect();
    for (index, amplitude) in vector.iter().enumerate() {
        let key = qubits.iter().rev().map(|qubit| (index >> qubit & 1).to_string()).collect();
        *errors.entry(key).or_insert(Float::new(BITS)) -= Float::with_val(BITS, amplitude.norm_ref());
    }
    let error = errors.into_values().fold(Float::new(BITS), |sum, error| sum + error.abs());
    assert!(
        error <= marginal.error_bound().to_float(),
        "{marginal:?} is off by {error:.3e}: {qubits:?} {case}"
    );
    assert!(marginal.error_bound() <= tight, "{marginal:?} {case}");
}

#[test]
fn the_bounds_cover_the_true_errors_on_random_circuits() {
    let (mut random, resources) = (ChaCha8Rng::seed_from_u64(21), Resources::new());
    for round in 0..150 {
        let (qubits, length) = (random.random_range(1..=6), random.random_range(0..30));
        let text = random_gates(&mut random, qubits, length);
        let circuit = read(qubits, &text);
        let (exact, _) = oracle::run(&circuit, 256, 0);
        for options in all_options() {
            let (options, _) = random_options(&mut random, options);
            let mut state = circuit.simulate(&options).unwrap();
            if round % 5 == 0 {
                let mut bytes = Vec::new();
                state.write(&mut bytes).unwrap();
                state =
                    State::load(&Saved::from_reader("saved", &bytes[..], &resources).unwrap(), &resources)
                        .unwrap();
            }
            check(&mut random, &state, &exact, &format!("{options:?}\n{text}"));
        }
    }
}

/// The amplitudes of a state that is one MTBDD or one array are exact as they are read. Without the state's own
/// bound, only the terms for the arithmetic of reading are left.
#[test]
fn the_rounding_of_the_sums_is_covered_by_itself() {
    let mut random = ChaCha8Rng::seed_from_u64(22);
    let small = (0..60).map(|round| (1 + round % 7, FORMS[round % 2 * 2], [10, 24, 53, 53, 90][round % 5]));
    let pieces =
        [(13, Representation::Dense, 24), (16, Representation::Dense, 53), (11, Representation::Dense, 70)];
    for (qubits, form, precision) in small.chain(pieces) {
        let text = format!("ry(1) q; rz(2) q; {}", random_gates(&mut random, qubits, 20));
        let options = Options::new().with_representation(form).with_precision(precision);
        let options = options.with_resources(Resources::new().with_threads(2));
        let state = read(qubits, &text).simulate(&options).unwrap().with_error(ErrorBound::ZERO);
        let vector =
            Vec::from_iter(state.amplitudes().map(|entry| Complex::with_val(BITS, entry.unwrap().1.value())));
        let length = exact_expectation(&vector, &vec![(1.0, Vec::new())]).sqrt();
        let vector = Vec::from_iter(vector.into_iter().map(|amplitude| amplitude / &length));
        (0..3).for_each(|_| check(&mut random, &state, &vector, &format!("{options:?}\n{text}")));
    }
}

#[test]
fn wide_states_match_their_closed_forms() {
    let is_close = |value: &Float, exact: f64, bound: Magnitude| {
        bound < Magnitude::new(1e-8) && (value.to_f64() - exact).abs() <= bound.to_f64() + 1e-15
    };
    let pairs: String =
        (0..100).map(|pair| format!("ry(1) q[{0}]; cx q[{0}], q[{1}];", 2 * pair, 2 * pair + 1)).collect();
    let observable = Observable::parse("0.5*X10*X11 - 2*Y20*Y21*Z101 + Y0*X1 + Z198*Z199 + 3").unwrap();
    let (sin, cos) = 1f64.sin_cos();
    for options in [Options::new(), Options::new().with_representation(Representation::Weighted)] {
        let state = read(200, &pairs).simulate(&options).unwrap();
        let found = state.expectation(&observable).unwrap();
        assert!(is_close(found.value(), 0.5 * sin + 2.0 * sin * cos + 4.0, found.error_bound()), "{found:?}");
        let marginal = state.marginal(&[199, 0, 198]).unwrap();
        assert_eq!(Vec::from_iter(marginal.probabilities().keys()), ["000", "010", "101", "111"]);
        assert!(is_close(&marginal.probabilities()["101"], sin * sin / 4.0, marginal.error_bound()));
    }

    // These amplitudes are far below the range of a double.
    let all: String = (0..2400).map(|qubit| format!("X{qubit} ")).collect();
    for form in &FORMS[..2] {
        let state = read(2400, "h q; z q[7];").simulate(&Options::new().with_representation(*form)).unwrap();
        let found = state.expectation(&Observable::parse(&all).unwrap()).unwrap();
        assert!(is_close(found.value(), -1.0, found.error_bound()), "{found:?}");
        let marginal = state.marginal(&[2399, 7]).unwrap();
        assert!(is_close(&marginal.probabilities()["10"], 0.25, marginal.error_bound()));
    }
}

#[test]
fn questions_that_a_state_cannot_answer_are_refused() {
    let options = Options::new().with_resources(Resources::new().with_memory(16 << 20));
    let message = |error: Error| error.to_string();
    for options in [options.clone(), options.with_representation(Representation::Weighted)] {
        let state = read(100, "h q;").simulate(&options).unwrap();
        assert!(message(state.marginal(&[3, 100]).unwrap_err()).contains("names qubit 100"));
        assert!(message(state.marginal(&[3, 4, 3]).unwrap_err()).contains("qubit 3 twice"));
        assert!(matches!(state.marginal(&Vec::from_iter(0..100)), Err(Error::MemoryLimit { .. })));
        let beyond = state.expectation(&Observable::parse("X1\nZ100").unwrap()).unwrap_err();
        assert!(message(beyond).contains("line 2: the observable names qubit 100"));
    }
}
