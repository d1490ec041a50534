//! Both strategies, held against a dense simulator and closed forms.

use std::collections::BTreeMap;
use std::fmt::Write;

use num_complex::Complex64;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rug::{Complex, Float};
use spinney_core::{Magnitude, Resources, Value};

use crate::library::LIBRARY;
use crate::{Circuit, Gate, Instruction, Options, State, Strategy, oracle};

const STRATEGIES: [Strategy; 2] = [Strategy::Auto, Strategy::Textbook];

fn read(qubits: usize, body: &str) -> Circuit {
    Circuit::from_qasm(&format!("include \"qelib1.inc\"; qreg q[{qubits}];\n{body}")).unwrap()
}

/// Draws on a few of the gates, so that some circuits are classical or diagonal for long stretches.
fn random_gates(random: &mut ChaCha8Rng, qubits: usize, length: usize) -> String {
    let mut gates: Vec<_> =
        LIBRARY.iter().filter(|gate| gate.qubits <= qubits && gate.name != "u0").collect();
    gates.shuffle(random);
    gates.truncate(random.random_range(2..12));
    let mut text = String::new();
    for _ in 0..length {
        let gate = gates[random.random_range(0..gates.len())];
        let angles: Vec<_> = (0..gate.parameters())
            .map(|_| match random.random_range(0..4) {
                0 => format!("{}*pi/4", random.random_range(-8..8)),
                1 => format!("{}*pi+1e-{}", random.random_range(0..2), random.random_range(1..40)),
                _ => format!("{}", random.random_range(-7.0..7.0)),
            })
            .collect();
        let mut operands: Vec<_> = (0..qubits).map(|qubit| format!("q[{qubit}]")).collect();
        operands.shuffle(random);
        writeln!(text, "{}({}) {};", gate.name, angles.join(","), operands[..gate.qubits].join(",")).unwrap();
    }
    text
}

/// The Euclidean distance from the exact state, less what the dense simulator may be off by.
fn least_true_error(state: &State, (exact, slack): &(Vec<Complex>, Float)) -> Float {
    let squares = state
        .amplitudes()
        .zip(exact)
        .map(|(entry, exact)| oracle::distance(exact, entry.unwrap().1.value()).square());
    squares.reduce(|sum, square| sum + square).unwrap().sqrt() - slack
}

#[test]
fn the_bound_covers_the_true_error_on_random_circuits() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..600 {
        let (qubits, length) = (random.random_range(1..=6), random.random_range(0..50));
        let text = random_gates(&mut random, qubits, length);
        let circuit = read(qubits, &text);
        let exact = oracle::run(&circuit, 200, 0);
        for strategy in STRATEGIES {
            let precision = [2, 8, 24, 24, 53, 53, 53, 64, 128][random.random_range(0..9)];
            let options = Options::new().with_strategy(strategy).with_precision(precision);
            let (options, is_coarse) = match random.random_range(0..4) {
                0 => (options, false),
                1 => (options.with_delta(Magnitude::ZERO), false),
                _ => (options.with_delta(Magnitude::new(10f64.powf(-random.random_range(0.0..20.0)))), true),
            };
            let state = circuit.simulate(&options).unwrap();
            let bound = state.error().total();
            assert!(least_true_error(&state, &exact) <= bound.to_float(), "{options:?} {state:?}\n{text}");
            if !is_coarse && precision >= 24 {
                assert!(
                    bound < Magnitude::power_of_two(13 - i64::from(precision)),
                    "{options:?} {state:?}\n{text}"
                );
            }
        }
    }
}

#[test]
fn wide_fused_tables_and_racing_orders_stay_within_the_bound() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for _ in 0..6 {
        let mut text: String =
            (0..10).map(|qubit| format!("u(0.{qubit}7,1.{qubit},2) q[{qubit}];")).collect();
        for target in [9, 0, 4] {
            text += &random_gates(&mut random, 10, 15);
            for control in (0..10).filter(|&control| control != target) {
                let name = ["cp", "cry", "crz"][random.random_range(0..3)];
                write!(text, "{name}(0.{control}3) q[{control}],q[{target}];").unwrap();
            }
        }
        let circuit = read(10, &text);
        let state = circuit.simulate(&Options::new()).unwrap();
        assert!(state.error().total() < Magnitude::new(1e-12));
        assert!(least_true_error(&state, &oracle::run(&circuit, 80, 0)) <= state.error().total().to_float());
    }
}

#[test]
fn without_merging_any_number_of_threads_gives_the_same_bits() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    let layer = |random: &mut ChaCha8Rng| -> String {
        (0..14)
            .map(|qubit| {
                format!("ry({}) q[{qubit}]; cx q[{qubit}],q[{}];", random.random::<f64>(), (qubit + 5) % 14)
            })
            .collect()
    };
    let circuit = read(14, &(layer(&mut random) + &layer(&mut random)));
    let run = |threads| {
        let options =
            Options::new().with_delta(Magnitude::ZERO).with_resources(Resources::new().with_threads(threads));
        let state = circuit.simulate(&options).unwrap();
        (state.error(), state.amplitudes().map(|entry| entry.unwrap().1.value().clone()).collect::<Vec<_>>())
    };
    assert!(run(1) == run(5));
}

#[test]
fn amplitudes_far_below_a_double_survive() {
    for (strategy, qubits) in [(Strategy::Auto, 3000), (Strategy::Textbook, 300)] {
        for options in [Options::new(), Options::new().with_precision(24).with_delta(Magnitude::ZERO)] {
            let state = read(qubits, "h q;").simulate(&options.with_strategy(strategy)).unwrap();
            let scaled = state.amplitude(&"1".repeat(qubits)).unwrap().value().clone() << (qubits / 2);
            // All entries are equal, so their relative error is the Euclidean one.
            assert!(oracle::distance(&scaled, &Complex::with_val(2, 1)) <= state.error().total().to_float());
            assert!(state.error().total() < Magnitude::power_of_two(13 - i64::from(state.precision())));
        }
    }
}

#[test]
fn a_fixed_delta_that_erases_the_state_shows_in_the_bound() {
    for strategy in STRATEGIES {
        let options = Options::new().with_strategy(strategy).with_delta(Magnitude::new(1e-15));
        let state = read(120, "h q;").simulate(&options).unwrap();
        assert_eq!(state.delta(), Magnitude::new(1e-15));
        assert!(state.error().merging >= Magnitude::ONE);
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
    let resources = Resources::new().with_memory(64 << 20);
    let state = read(41, &text).simulate(&Options::new().with_resources(resources)).unwrap();
    let amplitude = state.amplitude(&format!("{:041b}", 5)).unwrap();
    assert!((amplitude.probability() - 0.5f64).abs() < 1e-11);
}

/// The exact chance of each outcome, from a dense vector that is split at every measurement.
fn dense_outcomes(circuit: &Circuit) -> BTreeMap<u64, f64> {
    type Branches = Vec<(u64, Vec<Complex64>)>;
    fn run(instructions: &[Instruction], matrices: &[[Complex64; 4]], branches: Branches) -> Branches {
        let is_set = |index: usize, qubit: u32| index >> qubit & 1 == 1;
        let step = |(bits, state): (u64, Vec<Complex64>), instruction: &Instruction| -> Branches {
            let mapped = |entry: &dyn Fn(usize) -> Complex64| (0..state.len()).map(entry).collect();
            let kept = |is_kept: bool, index: usize| if is_kept { state[index] } else { Complex64::ZERO };
            match *instruction {
                Instruction::Gate(Gate { matrix, target, ref controls }) => {
                    let entry = |index: usize| {
                        let row = &matrices[matrix.0 as usize][2 * usize::from(is_set(index, target))..];
                        let mixed =
                            row[0] * state[index & !(1 << target)] + row[1] * state[index | 1 << target];
                        if controls.iter().all(|&(qubit, value)| is_set(index, qubit) == value) {
                            mixed
                        } else {
                            state[index]
                        }
                    };
                    vec![(bits, mapped(&entry))]
                }
                Instruction::Swap(a, b) => {
                    let flip = |index| if is_set(index, a) == is_set(index, b) { 0 } else { 1 << a | 1 << b };
                    vec![(bits, mapped(&|index| state[index ^ flip(index)]))]
                }
                Instruction::Measure { qubit, bit } => Vec::from([false, true].map(|value| {
                    (
                        bits & !(1 << bit) | u64::from(value) << bit,
                        mapped(&|index| kept(is_set(index, qubit) == value, index)),
                    )
                })),
                Instruction::Reset(qubit) => Vec::from([0, 1].map(|value| {
                    (bits, mapped(&|index| kept(!is_set(index, qubit), index | value << qubit)))
                })),
                Instruction::If { bits: ref range, ref value, ref then, ref otherwise } => {
                    let holds = **value == (bits >> range.start) & ((1 << range.len()) - 1);
                    run(if holds { then } else { otherwise }, matrices, vec![(bits, state)])
                }
            }
        };
        instructions.iter().fold(branches, |branches, instruction| {
            branches.into_iter().flat_map(|branch| step(branch, instruction)).collect()
        })
    }
    let matrices: Vec<_> = oracle::matrices(circuit, 53)
        .iter()
        .map(|matrix| matrix.entries.each_ref().map(|entry| Complex64::from_complex(entry, 53)))
        .collect();
    let start = (0..1 << circuit.qubits()).map(|index| f64::from(index == 0).into()).collect();
    let mut outcomes = BTreeMap::new();
    for (bits, state) in run(circuit.instructions(), &matrices, vec![(0, start)]) {
        *outcomes.entry(bits).or_default() += state.iter().map(Complex64::norm_sqr).sum::<f64>();
    }
    outcomes
}

#[test]
fn dynamic_circuits_are_sampled_from_their_exact_distribution() {
    const SHOTS: u64 = 1 << 44;
    let mut random = ChaCha8Rng::seed_from_u64(5);
    for seed in 0..150 {
        let mut text = String::from("creg c[2]; creg d[2]; ry(1) q; reset q[0]; measure q[1] -> d[0];");
        for _ in 0..7 {
            text += &random_gates(&mut random, 4, 3);
            let (qubit, bit) =
                (random.random_range(0..4), ["c[0]", "c[1]", "d[0]", "d[1]"][random.random_range(0..4)]);
            let condition = if random.random_bool(0.4) {
                format!("if (c == {}) ", random.random_range(0..3))
            } else {
                String::new()
            };
            text += &match random.random_range(0..5) {
                0 => format!("{condition}reset q[{qubit}];"),
                1 => format!("{condition}swap q[{qubit}], q[{}];", (qubit + 1) % 4),
                2 => condition + &random_gates(&mut random, 4, 1),
                _ => format!("{condition}measure q[{qubit}] -> {bit};"),
            };
        }
        let circuit = read(4, &text);
        let exact = dense_outcomes(&circuit);
        for strategy in STRATEGIES {
            let options = Options::new().with_strategy(strategy);
            let options = [
                options.clone(),
                options.clone().with_delta(Magnitude::new(1e-14)),
                options.with_precision(80),
            ];
            let samples = circuit.sample(SHOTS, seed, &options[seed as usize % 3]).unwrap();
            assert_eq!(samples.counts.values().sum::<u64>(), SHOTS);
            assert!(samples.error.total() < Magnitude::new(1e-11));
            for bits in 0..16 {
                let share = samples
                    .counts
                    .get(&format!("{bits:04b}"))
                    .map_or(0.0, |&count| count as f64 / SHOTS as f64);
                let chance = exact.get(&bits).copied().unwrap_or(0.0);
                assert!(
                    (share - chance).abs() <= 6.0 * (chance / SHOTS as f64).sqrt() + 1e-11,
                    "{strategy:?} {bits}: {share} {chance}\n{text}"
                );
            }
        }
    }
}

#[test]
fn a_thousand_measurements_do_not_inflate_the_bound() {
    let body = "ry(1) q[0]; cx q[0], q[1]; measure q[0] -> c[0]; reset q[0];".repeat(1000);
    let samples = read(2, &format!("creg c[1]; {body}")).sample(3, 0, &Options::new()).unwrap();
    assert!(
        samples.precision == 53 && samples.branches <= 3 && samples.error.total() < Magnitude::new(1e-11)
    );
}
