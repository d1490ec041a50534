//! Simulations that start from a state.

use num_complex::Complex64;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use spinney_core::{Error, Magnitude, Resources};

use super::{FORMS, all_options, assert_covered, random_gates, random_options, read};
use crate::{Options, Representation, State, oracle};

#[test]
fn a_circuit_in_two_parts_gives_the_state_of_the_whole() {
    let (mut random, ways) = (ChaCha8Rng::seed_from_u64(31), Vec::from_iter(all_options()));
    for _ in 0..400 {
        let qubits = random.random_range(1..=6);
        let [first, second] = [(); 2].map(|()| {
            let length = *[0, 2, 5, 25].choose(&mut random).unwrap();
            random_gates(&mut random, qubits, length)
        });
        let exact = oracle::run(&read(qubits, &format!("{first}{second}")), 256, 0);
        // Only a free choice of form gives a product of factors.
        let way = if random.random() { Options::new() } else { ways.choose(&mut random).unwrap().clone() };
        let initial = read(qubits, &first).simulate(&random_options(&mut random, way).0).unwrap();
        for options in &ways {
            let (options, is_coarse) = random_options(&mut random, options.clone().with_initial(&initial));
            let state = read(qubits, &second).simulate(&options).unwrap();
            let case = format!("{options:?}\n{first}\nand then\n{second}");
            assert_covered(&state, &exact, &case);
            let most = initial.error().total() * Magnitude::new(1.001)
                + Magnitude::power_of_two(15 - i64::from(state.precision()));
            let is_rough = is_coarse || state.precision() < 24 || initial.error().total() > Magnitude::ONE;
            assert!(state.error().total() < most || is_rough, "{state:?} {case}");
        }
    }
}

#[test]
fn a_wide_start_stays_small_in_any_order_of_its_qubits() {
    let pairs =
        |gates: fn(usize, usize) -> String| (0..100).map(|low| gates(low, 199 - low)).collect::<String>();
    let make = read(200, &pairs(|a, b| format!("h q[{a}]; cx q[{a}], q[{b}];")));
    let undo = read(200, &(pairs(|a, b| format!("cx q[{a}], q[{b}]; h q[{a}];")) + "x q[0]; cx q[0], q[1];"));
    let options = Options::new().with_resources(Resources::new().with_memory(256 << 20));
    let ways = [
        options.clone().with_representation(FORMS[0]),
        options.clone().with_representation(FORMS[1]),
        options,
    ];
    for initial in ways.iter().map(|options| make.simulate(options).unwrap()) {
        for options in &ways {
            let state = undo.simulate(&options.clone().with_initial(&initial)).unwrap();
            let amplitude = state.amplitude(&format!("{:0200b}", 3)).unwrap().to_complex64();
            assert!((amplitude - 1.0).norm() <= state.error().total().to_f64(), "{options:?}");
        }
    }
}

#[test]
fn a_dynamic_circuit_measures_and_resets_the_start() {
    let amplitudes = [0.0, 0.6, 0.8, 0.0].map(Complex64::from);
    let initial = State::from_amplitudes(&amplitudes, &Resources::new()).unwrap();
    let circuit = read(
        2,
        "creg c[2]; x q[0]; reset q[0]; cx q[1], q[0]; measure q -> c; if (c == 3) x q[0]; measure q -> c;",
    );
    for options in all_options() {
        let samples = circuit.sample(1_000_000, 5, &options.with_initial(&initial)).unwrap();
        assert_eq!(Vec::from_iter(samples.counts.keys()), ["00", "10"]);
        assert!(samples.counts["10"].abs_diff(640_000) < 3000);
        assert!(samples.error.total() >= initial.error().total());
    }
    // The reader has left this reset out, which is right only for a qubit that is 0.
    let refusal = read(2, "reset q[0];").sample(1, 5, &Options::new().with_initial(initial)).unwrap_err();
    assert!(refusal.to_string().contains("`reset`"));
}

#[test]
fn the_error_of_the_start_counts_against_the_allowed_one() {
    let circuit = read(3, "ry(1) q; cx q[0], q[1]; rx(2) q;");
    let initial = circuit.simulate(&Options::new()).unwrap();
    let from = |share: f64| {
        let allowed = initial.error().total() * Magnitude::new(share);
        (circuit.simulate(&Options::new().with_initial(&initial).with_max_error(allowed)), allowed)
    };
    assert!(matches!(from(0.9).0, Err(Error::Accuracy(message)) if message.contains("initial state")));
    let (state, allowed) = from(1.01);
    let state = state.unwrap();
    assert!(state.precision() > 53 && state.decimal_error().total() <= allowed);
    let narrow = read(2, "").simulate(&Options::new().with_initial(initial));
    assert!(narrow.unwrap_err().to_string().contains("3 and 2"));
}

#[test]
fn given_amplitudes_are_checked_and_scaled() {
    let given = |amplitudes: &[f64]| {
        State::from_amplitudes(&Vec::from_iter(amplitudes.iter().map(Complex64::from)), &Resources::new())
    };
    for wrong in [&[][..], &[1.0], &[1.0, 0.0, 0.0], &[1.0, 1.0], &[0.0; 2], &[1.0, f64::NAN], &[1e300; 2]] {
        assert!(matches!(given(wrong), Err(Error::InvalidArgument(_))), "{wrong:?}");
    }
    let state = given(&[0.5000001, 0.5000001, -0.5000001, -0.5000001]).unwrap();
    assert_eq!(state.representation(), Representation::Dense);
    assert_covered(&state, &oracle::run(&read(2, "x q[1]; h q;"), 256, 0), "");
}
