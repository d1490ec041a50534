//! Every strategy and form, held against a 256-bit oracle and closed forms.

mod bound;
mod choice;
mod dynamic;
mod readout;
mod start;
mod terms;

use std::fmt::Write;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;
use rug::{Complex, Float};
use spinney_core::Magnitude;

use crate::library::LIBRARY;
use crate::{Circuit, Options, Representation, State, Strategy, oracle};

const STRATEGIES: [Strategy; 2] = [Strategy::Auto, Strategy::Textbook];
const FORMS: [Representation; 3] = [Representation::Mtbdd, Representation::Weighted, Representation::Dense];

/// Each strategy, with the choice of form left open and with each form forced.
fn all_options() -> impl Iterator<Item = Options> {
    STRATEGIES.into_iter().flat_map(|strategy| {
        let options = Options::new().with_strategy(strategy);
        FORMS.map(|form| options.clone().with_representation(form)).into_iter().chain([options])
    })
}

/// Sets a random precision and δ, and tells whether that δ may be coarse.
fn random_options(random: &mut ChaCha8Rng, options: Options) -> (Options, bool) {
    let options = options.with_precision(*[2, 8, 24, 24, 53, 53, 53, 64, 128].choose(random).unwrap());
    match random.random_range(0..4) {
        0 | 1 => (options, false),
        2 => (options.with_delta(Magnitude::ZERO), false),
        _ => (options.with_delta(Magnitude::new(10f64.powf(-random.random_range(0.0..20.0)))), true),
    }
}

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
                // The pivot of a weighted node changes sides at this angle.
                2 if random.random_bool(0.2) => {
                    format!("2.048627119327142+{:e}", random.random_range(-1e-15..1e-15))
                }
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

/// Simulates, and checks the bound against the oracle.
fn checked(circuit: &Circuit, options: &Options) -> State {
    let state = circuit.simulate(options).unwrap();
    assert_covered(
        &state,
        &oracle::run(circuit, 256, 0),
        &format!("{options:?}\n{}", circuit.sources()[0].text()),
    );
    state
}

fn assert_covered(state: &State, exact: &(Vec<Complex>, Float), case: &str) {
    let error = least_true_error(state, exact);
    assert!(
        error <= state.error().total().to_float(),
        "{} is off by {:e}: {case}",
        state.error().total(),
        error.to_f64()
    );
}
