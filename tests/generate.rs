//! Generated circuits against the closed forms of their states.

use std::collections::BTreeSet;

use serde_json::Value;
use spinney::quantum::Circuit;
use spinney::rug::float::Constant;
use spinney::rug::{Complex, Float};

use crate::support::{BITS, Run, assert_amplitudes, decimal, number, phase, qasm, spinney};

pub fn generate(arguments: &str) -> String {
    let run = Run::of(&mut spinney(&format!("generate {arguments}")));
    assert_eq!(run.status, Some(0), "{}", run.stderr);
    run.stdout
}

/// At 200 bits, an angle that was rounded to a double would show.
fn report(program: &str, arguments: &str) -> Value {
    Run::of(spinney(&format!("simulate - --json --precision 200 {arguments}")).write_stdin(program)).json()
}

fn assert_vector(program: &str, qubits: usize, amplitude: impl Fn(i32) -> Complex) {
    let expected: Vec<_> =
        (0..1 << qubits).map(|index| (format!("{index:0qubits$b}"), amplitude(index))).collect();
    assert_amplitudes(&report(program, "--state-vector"), &expected);
}

/// `sign` over the square root of `count`.
fn share(sign: i32, count: usize) -> Complex {
    Complex::with_val(BITS, number(&count.to_string()).recip_sqrt() * sign)
}

fn outcome(program: &str) -> &str {
    program.lines().find_map(|line| line.strip_prefix("// outcome: ")).unwrap()
}

#[test]
fn sparse_states_have_their_closed_forms_at_any_width() {
    for qubits in [2, 3, 70] {
        let check = |program: &str, expected: Vec<(String, Complex)>| {
            assert_amplitudes(&report(program, &format!("--top {}", expected.len())), &expected);
        };
        let single = |qubit| format!("{}1{}", "0".repeat(qubit), "0".repeat(qubits - 1 - qubit));
        let program = |family| generate(&format!("{family} {qubits}"));
        check(&program("w-state"), (0..qubits).map(|qubit| (single(qubit), share(1, qubits))).collect());
        check(&program("GHZ"), ["0", "1"].map(|bit| (bit.repeat(qubits), share(1, 2))).into());
        let dj = program("deutsch-jozsa");
        assert!(outcome(&dj).contains('1'), "the oracle is balanced");
        check(
            &dj,
            [(0, 1), (1, -1)].map(|(bit, sign)| (format!("{bit}{}", outcome(&dj)), share(sign, 2))).into(),
        );
        let qpe = generate(&format!("qpeexact {}", qubits.min(10)));
        check(&qpe, vec![(format!("1{}", outcome(&qpe)), share(1, 1))]);
    }
}

#[test]
fn inexact_phase_estimation_gives_the_dirichlet_kernel() {
    let program = generate("qpeinexact 6 --seed 3");
    let nearest = i32::from_str_radix(outcome(&program), 2).unwrap();
    assert_vector(&program, 6, |index| {
        let terms = (0..32).map(|power| phase(power * (3 * (nearest - index) + 1), 3 * 16));
        terms.reduce(|sum, term| sum + term).unwrap() * (index >> 5) / 32
    });
}

#[test]
fn the_fourier_transform_of_a_basis_state_is_a_wave() {
    let program = generate("qft 5").replace("qreg q[5];", "qreg q[5]; x q[0]; x q[1]; x q[3];");
    assert_vector(&program, 5, |index| phase(11 * index, 16) * share(1, 32));
}

/// Qubit 0 turns the highest qubit by π/2^209, which only the widest circuits have.
#[test]
fn the_smallest_rotations_of_a_wide_transform_are_exact() {
    let program = generate("qft 210");
    let gate = program.lines().find(|line| line.ends_with(" q[0], q[209];")).unwrap();
    let program = qasm(&format!("qreg q[210]; x q[0]; x q[209]; {gate}"));
    let report = Run::of(spinney("simulate - --json --precision 400").write_stdin(program)).json();
    let sine = decimal(&report["amplitudes"][format!("1{}1", "0".repeat(208))][1]);
    assert!(((sine << 209u32) / Float::with_val(BITS, Constant::Pi) - 1u32).abs() < 1e-50);
}

#[test]
fn a_graph_state_is_one_shuffled_ring() {
    let program = generate("graphstate 8");
    let digits = |line: &str| line.chars().filter_map(|digit| digit.to_digit(10)).collect::<Vec<_>>();
    let edges: Vec<_> = program.lines().filter(|line| line.starts_with("cz")).map(digits).collect();
    assert_eq!(edges.iter().map(|edge| edge[0]).collect::<BTreeSet<_>>(), (0..8).collect());
    assert!((0..8).all(|edge| edges[edge][1] == edges[(edge + 1) % 8][0]) && !edges.is_sorted());
    assert_vector(&program, 8, |index| {
        share(edges.iter().map(|edge| 1 - 2 * (index >> edge[0] & index >> edge[1] & 1)).product(), 256)
    });
}

#[test]
fn a_random_circuit_follows_its_seed_and_shares_no_nodes() {
    let program = generate("random 6 --seed 5");
    assert_eq!(program, generate("random 6 --seed 5"));
    assert!(program.lines().skip(1).ne(generate("random 6 --seed 6").lines().skip(1)));
    let report = report(&program, "--representation mtbdd");
    assert!(report["nodes"] == 127 && decimal(&report["error_bound"]) < 1e-50);
}

#[test]
fn widths_reach_the_readers_limit_and_no_further() {
    for family in ["dj", "ghz", "graphstate"] {
        assert_eq!(Circuit::from_qasm(&generate(&format!("{family} 65536"))).unwrap().qubits(), 65_536);
    }
    Run::of(&mut spinney("generate ghz 65537")).assert_fails(2, &["from 1 to 65536 qubits"]);
    Run::of(&mut spinney("generate dj 1")).assert_fails(2, &["from 2 to"]);
    Run::of(&mut spinney("generate shor 5")).assert_fails(2, &["wstate"]);
}
