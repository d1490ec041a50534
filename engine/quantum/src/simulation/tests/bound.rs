//! The bound is never below the true error.

use std::fmt::Write;

use num_complex::{Complex32, Complex64};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rug::Complex;
use spinney_core::{Magnitude, Resources};

use super::{FORMS, STRATEGIES, all_options, assert_covered, checked, random_gates, random_options, read};
use crate::numbers::Leaf;
use crate::simulation::candidate::Candidate;
use crate::simulation::context::Context;
use crate::simulation::costs::Costs;
use crate::simulation::product::Product;
use crate::simulation::schedule::{Dependencies, Order};
use crate::simulation::script::Step;
use crate::simulation::search::Attempt;
use crate::simulation::start::Start;
use crate::{Circuit, Options, Representation, State, Strategy, oracle};

/// Runs a circuit in every way, each at a random precision and δ.
fn check_everywhere(random: &mut ChaCha8Rng, qubits: usize, text: &str) {
    let circuit = read(qubits, text);
    let exact = oracle::run(&circuit, 256, 0);
    for options in all_options() {
        let (options, is_coarse) = random_options(random, options);
        let (state, case) = (circuit.simulate(&options).unwrap(), format!("{options:?}\n{text}"));
        assert_covered(&state, &exact, &case);
        let precision = state.precision();
        let is_small = state.error().total() < Magnitude::power_of_two(14 - i64::from(precision));
        assert!(is_small || is_coarse || precision < 24, "{state:?} {case}");
    }
}

#[test]
fn the_bound_covers_the_true_error_on_random_circuits() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for _ in 0..500 {
        let (qubits, length) = (random.random_range(1..=6), random.random_range(0..50));
        let text = random_gates(&mut random, qubits, length);
        check_everywhere(&mut random, qubits, &text);
    }
}

#[test]
fn the_bound_covers_circuits_that_all_but_undo_themselves() {
    let mut random = ChaCha8Rng::seed_from_u64(6);
    for _ in 0..60 {
        let (mut forward, mut backward) = (String::new(), String::new());
        for _ in 0..12 {
            let (name, angle) =
                (["cry", "crx", "cp", "rxx"].choose(&mut random).unwrap(), random.random_range(0.0..7.0));
            let (first, offset) = (random.random_range(0..5), random.random_range(1..5));
            let operands = format!("q[{first}],q[{}];", (first + offset) % 5);
            write!(forward, "{name}({angle}) {operands}").unwrap();
            backward.insert_str(0, &format!("{name}(1e-{}-{angle}) {operands}", random.random_range(6..20)));
        }
        check_everywhere(&mut random, 5, &format!("h q; {forward} {backward} h q;"));
    }
}

/// Runs a circuit on a diagram for so many operations, and then on an array.
fn converted<V: Leaf>(
    circuit: &Circuit,
    options: &Options,
    diagram: Representation,
    operations: usize,
) -> State {
    let (start, wires) = (Start::default(), Vec::from_iter(0..circuit.qubits()));
    let (context, script) =
        Context::<V>::new(circuit, options, &start, Attempt::first(&options.accuracy)).unwrap();
    let [Step::Gates(block)] = &script.steps[..] else { panic!("the circuit has one block of gates") };
    let dependencies =
        Dependencies::new(block.gates.iter().collect(), context.matrices.shapes(), circuit.qubits());
    let mut candidate = Candidate::new(&context, diagram, &dependencies, Order::Eager, &wires).unwrap();
    (0..operations).for_each(|_| candidate.step(Costs::at(53), None).unwrap());
    candidate.make_dense(candidate.gates[candidate.done..].to_vec()).unwrap();
    while candidate.done < block.gates.len() {
        candidate.step(Costs::at(53), None).unwrap();
    }
    let mut product = Product::new(&context, &script);
    product.bound.charge(block.error);
    product.push_register(candidate.stepper.register, &wires, &candidate.variables).unwrap();
    product.into_state().unwrap()
}

#[test]
fn the_bound_covers_a_conversion_midway() {
    let mut random = ChaCha8Rng::seed_from_u64(11);
    for _ in 0..300 {
        let length = random.random_range(0..30);
        let text = format!("ry(1) q[2]; {}", random_gates(&mut random, 5, length));
        let (circuit, operations) = (read(5, &text), random.random_range(0..20));
        let (exact, delta) =
            (oracle::run(&circuit, 256, 0), *[0.0, 1e-14, 1e-7, 1e-3].choose(&mut random).unwrap());
        let options =
            if random.random() { Options::new().with_delta(Magnitude::new(delta)) } else { Options::new() };
        for &diagram in &FORMS[..2] {
            let state = match *[24, 53, 90].choose(&mut random).unwrap() {
                24 => {
                    converted::<Complex32>(&circuit, &options.clone().with_precision(24), diagram, operations)
                }
                53 => converted::<Complex64>(&circuit, &options, diagram, operations),
                bits => {
                    converted::<Complex>(&circuit, &options.clone().with_precision(bits), diagram, operations)
                }
            };
            assert_covered(&state, &exact, &format!("{diagram} {options:?} {operations}\n{text}"));
        }
    }
}

#[test]
fn simplifying_compiled_gates_keeps_the_state() {
    let patterns = [
        "cx A,B; rz(T) B; cx A,B;",
        "cx A,B; x A; p(T) B; x A; cx A,B;",
        "cx A,B; y A; rz(T) B; cx A,B;",
        "cx A,B; cx C,A; t B; cx A,B;",
        "ccx A,B,C; rz(T) C; ccx A,B,C;",
        "cx A,B; cx A,C; cx A,C; cx A,B;",
        "cx A,B; cx B,A; cx A,B;",
        "cx A,B; cx B,A; s A; cx A,B;",
        "cx A,B; cx B,A; cz A,C; cx A,B;",
        "rz(pi/2) A; sx A; rz(pi/2) A;",
        "h A; rz(T) A; h A;",
        "x A; h A;",
        "y A;",
        "cx A,B;",
        "crx(T) A,B;",
        "crz(T) A,B;",
        "ccx A,B,C;",
    ];
    let mut random = ChaCha8Rng::seed_from_u64(7);
    for _ in 0..1500 {
        let mut text = String::new();
        for _ in 0..random.random_range(1..12) {
            let mut names = ["q[0]", "q[1]", "q[2]", "q[3]"];
            names.shuffle(&mut random);
            let angle =
                ["pi", "pi/2", "0.3", "1e-15", "pi+3e-15", "2e-6", "-2.1"].choose(&mut random).unwrap();
            let pattern = patterns.choose(&mut random).unwrap().replace('T', angle);
            text += &pattern.replace('A', names[0]).replace('B', names[1]).replace('C', names[2]);
        }
        let precision = *[8, 24, 53, 53, 100].choose(&mut random).unwrap();
        let state = checked(&read(4, &text), &Options::new().with_precision(precision));
        assert!(state.error().total() < Magnitude::power_of_two(12 - i64::from(precision)), "{text}");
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
        let exact = oracle::run(&circuit, 80, 0);
        for form in FORMS {
            let state = circuit.simulate(&Options::new().with_representation(form)).unwrap();
            assert!(state.error().total() < Magnitude::new(1e-11));
            assert_covered(&state, &exact, &text);
        }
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
    let run = |form, threads| {
        let options =
            Options::new().with_delta(Magnitude::ZERO).with_resources(Resources::new().with_threads(threads));
        let state = circuit.simulate(&options.with_representation(form)).unwrap();
        (state.error(), state.amplitudes().map(|entry| entry.unwrap().1.value().clone()).collect::<Vec<_>>())
    };
    for form in FORMS {
        let (one, five) = (run(form, 1), run(form, 5));
        assert!(one.1 == five.1, "{form}");
        assert_eq!(one.0, five.0, "{form}");
    }
}

#[test]
fn amplitudes_far_below_a_double_survive() {
    for (strategy, qubits) in [(Strategy::Auto, 3000), (Strategy::Textbook, 300)] {
        for options in [
            Options::new(),
            Options::new().with_representation(FORMS[0]),
            Options::new().with_representation(FORMS[1]),
            Options::new().with_precision(24).with_delta(Magnitude::ZERO),
        ] {
            let state = read(qubits, "h q;").simulate(&options.with_strategy(strategy)).unwrap();
            let scaled = state.amplitude(&"1".repeat(qubits)).unwrap().value().clone() << (qubits / 2);
            // All entries are equal, so their relative error is the Euclidean one.
            assert!(oracle::distance(&scaled, &Complex::with_val(2, 1)) <= state.error().total().to_float());
            assert!(state.error().total() < Magnitude::power_of_two(16 - i64::from(state.precision())));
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
