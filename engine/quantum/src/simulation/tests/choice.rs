//! The automatic choice of forms and orders, seen through the results that it makes possible.

use std::fmt::Write;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use spinney_core::{Error, Resources};

use super::{FORMS, checked, read};
use crate::{Options, Representation};

fn capped(megabytes: usize) -> Options {
    Options::new().with_resources(Resources::new().with_memory(megabytes << 20))
}

/// Rotations by random angles, and controlled gates between random pairs.
fn scrambling(random: &mut ChaCha8Rng, qubits: usize, layers: usize) -> String {
    let mut text = String::new();
    for qubit in (0..qubits).cycle().take(qubits * layers) {
        let other = (qubit + random.random_range(1..qubits)) % qubits;
        let [theta, phi]: [f64; 2] = random.random();
        write!(text, "u(1+{theta},{phi},0) q[{qubit}]; cx q[{qubit}],q[{other}];").unwrap();
    }
    text
}

#[test]
fn a_thousand_different_rotations_stay_apart() {
    let text: String = (0..1000).map(|qubit| format!("ry({qubit}/1000) q[{qubit}];")).collect();
    let exact: f64 = (0..1000).map(|qubit| (f64::from(qubit) / 2000.0).cos()).product();
    for options in [capped(16), capped(16).with_representation(Representation::Weighted)] {
        let state = read(1000, &text).simulate(&options).unwrap();
        assert!((state.amplitude(&"0".repeat(1000)).unwrap().to_complex64() / exact - 1.0).norm() < 1e-11);
    }
}

#[test]
fn groups_that_never_meet_each_get_an_array() {
    let text = scrambling(&mut ChaCha8Rng::seed_from_u64(8), 10, 6);
    let copy = |group| {
        (0..10).fold(text.clone(), |text, qubit| {
            text.replace(&format!("q[{qubit}]"), &format!("q[ {}]", 8 * qubit + group))
        })
    };
    let one = checked(&read(10, &text), &Options::new()).amplitude(&"1".repeat(10)).unwrap().to_complex64();
    let state = read(80, &(0..8).map(copy).collect::<String>()).simulate(&capped(8)).unwrap();
    assert_eq!(state.representation(), Representation::Dense);
    assert!((state.amplitude(&"1".repeat(80)).unwrap().to_complex64() / one.powi(8) - 1.0).norm() < 1e-9);
}

#[test]
fn a_compiled_fourier_transform_of_a_basis_state_is_a_product() {
    let mut text = String::from("x q[0];");
    for high in (0..60).rev() {
        write!(text, "rz(pi/2) q[{high}]; sx q[{high}]; rz(pi/2) q[{high}];").unwrap();
        for low in (0..high).rev() {
            let (angle, pair) = (format!("pi/2^{}", high - low + 1), format!("cx q[{high}],q[{low}];"));
            write!(text, "rz({angle}) q[{high}]; {pair} rz(-{angle}) q[{low}]; {pair} rz({angle}) q[{low}];")
                .unwrap();
        }
    }
    let state = read(60, &text).simulate(&capped(16)).unwrap();
    let amplitude = |index: u64| state.amplitude(&format!("{index:060b}")).unwrap().to_complex64();
    for qubit in [0, 1, 2, 5] {
        let angle = (amplitude(1 << qubit) / amplitude(0)).arg().abs();
        assert!((angle - std::f64::consts::PI / f64::from(1 << qubit)).abs() < 1e-9);
    }
}

#[test]
fn a_state_that_loses_its_structure_goes_on_as_an_array() {
    let mut random = ChaCha8Rng::seed_from_u64(9);
    // The first part keeps a diagram small, and would take an array far longer than the second.
    let chain: String = (1..18).map(|qubit| format!("cx q[{}],q[{qubit}];", qubit - 1)).collect();
    let circuit = read(18, &format!("ry(0.7) q[0]; {} {}", chain.repeat(33), scrambling(&mut random, 18, 6)));
    let state = circuit.simulate(&Options::new()).unwrap();
    let dense = circuit.simulate(&Options::new().with_representation(Representation::Dense)).unwrap();
    assert_eq!(state.representation(), Representation::Dense);
    let squares = state
        .amplitudes()
        .zip(dense.amplitudes())
        .map(|(a, b)| (a.unwrap().1.to_complex64() - b.unwrap().1.to_complex64()).norm_sqr());
    let distance = squares.sum::<f64>().sqrt();
    assert!(distance <= (state.error() + dense.error()).total().to_f64());
    // The run did not start again as an array.
    assert!(state.error() != dense.error());
}

#[test]
fn a_circuit_that_fits_no_form_says_what_it_needs() {
    let circuit = read(50, &scrambling(&mut ChaCha8Rng::seed_from_u64(10), 50, 12));
    for options in FORMS.map(|form| capped(4).with_representation(form)).into_iter().chain([capped(4)]) {
        let error = circuit.simulate(&options).unwrap_err();
        assert!(
            matches!(error, Error::MemoryLimit { .. }) && error.to_string().contains("of 50 qubits needs"),
            "{error}"
        );
    }
}

#[test]
fn a_shuffled_ring_gets_a_narrow_diagram() {
    let mut ring: Vec<_> = (0..200).collect();
    let mut random = ChaCha8Rng::seed_from_u64(4);
    ring.shuffle(&mut random);
    let mut edges: Vec<_> =
        (0..200).map(|place| format!("cz q[{}],q[{}];", ring[place], ring[(place + 1) % 200])).collect();
    edges.shuffle(&mut random);
    let state = read(200, &format!("h q; {}", edges.concat())).simulate(&Options::new()).unwrap();
    assert!(state.node_count().unwrap().total() <= 8 * 200);
}

#[test]
fn the_lazy_order_rescues_a_phase_estimation_that_entangles_early() {
    // Each counting qubit j gets the phase 2π·5/2^(j+1) from an eigenvector that is not a basis state,
    // and the inverse Fourier transform reads 5 off them.
    let mut text = String::from("h q; z q[40];");
    for qubit in 0..40 {
        write!(text, "crx(pi*20/2^{}) q[{qubit}],q[40];", qubit + 1).unwrap();
    }
    for qubit in 0..40 {
        (0..qubit)
            .for_each(|lower| write!(text, "cp(-pi/2^{}) q[{lower}],q[{qubit}];", qubit - lower).unwrap());
        write!(text, "h q[{qubit}];").unwrap();
    }
    let circuit = read(41, &text);
    for options in [capped(64), capped(64).with_representation(Representation::Mtbdd)] {
        let amplitude = circuit.simulate(&options).unwrap().amplitude(&format!("{:041b}", 5)).unwrap();
        assert!((amplitude.probability() - 0.5f64).abs() < 1e-11);
    }
}

#[test]
fn more_bits_than_the_angles_have_do_not_blow_a_state_up() {
    // This is a phase estimation whose angles were rounded to doubles.
    let (phase, mut text) = (0x0025_4a7c_19d3u64, String::from("h q;"));
    for qubit in 0..40 {
        let turns = (phase % (2 << qubit)) as f64 / (2u64 << qubit) as f64;
        write!(text, "p({}) q[{qubit}];", turns * std::f64::consts::TAU).unwrap();
        (0..qubit)
            .for_each(|lower| write!(text, "cp(-pi/2^{}) q[{lower}],q[{qubit}];", qubit - lower).unwrap());
        write!(text, "h q[{qubit}];").unwrap();
    }
    let state = read(40, &text).simulate(&capped(256).with_precision(128)).unwrap();
    assert!(state.error().total().to_f64() < 1e-13);
    assert!((state.amplitude(&format!("{phase:040b}")).unwrap().to_complex64() - 1.0).norm() < 1e-13);
}

#[test]
fn a_costly_run_with_no_such_noise_keeps_its_fine_delta() {
    let circuit = read(11, &scrambling(&mut ChaCha8Rng::seed_from_u64(12), 11, 5));
    let state =
        checked(&circuit, &Options::new().with_precision(128).with_representation(Representation::Weighted));
    assert!(state.error().total().to_f64() < 1e-30);
}
