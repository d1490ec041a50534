//! Modifiers, held to dense matrix algebra on the unmodified gate.

use rug::Complex;

use super::read_3;
use crate::library::LIBRARY;
use crate::oracle;

type Columns = Vec<Vec<Complex>>;

const BITS: u32 = 128;
const DEFINITIONS: &str = "include \"qelib1.inc\";
    gate inner(θ) a, b { h a; gphase(θ/3); negctrl @ inv @ U(θ, 2, 3) a, b; swap a, b; t b; }
    gate outer(θ) a, b, c { ctrl @ pow(-2) @ inner(θ + 1) c, a, b; negctrl @ gphase(sin(θ)) b; sx a; }";

/// The matrix of `call` on qubits 0, 1, 2 and so on, in a circuit of at least one.
fn matrix(call: &str, qubits: usize) -> Columns {
    let operands: Vec<_> = (0..qubits).map(|qubit| format!("q[{qubit}]")).collect();
    let width = qubits.max(1);
    let circuit = read_3(&format!("{DEFINITIONS} qubit[{width}] q; {call} {};", operands.join(",")));
    (0..1 << width).map(|input| oracle::run(&circuit, 53, input).0).collect()
}

fn build(size: usize, entry: impl Fn(usize, usize) -> Complex) -> Columns {
    (0..size).map(|column| (0..size).map(|row| entry(row, column)).collect()).collect()
}

fn identity(row: usize, column: usize) -> Complex {
    Complex::with_val(BITS, u8::from(row == column))
}

fn power(base: &Columns, exponent: i32) -> Columns {
    let size = base.len();
    let factor =
        if exponent < 0 { build(size, |row, column| base[row][column].clone().conj()) } else { base.clone() };
    (0..exponent.abs()).fold(build(size, identity), |product, _| {
        build(size, |row, column| {
            (0..size).fold(Complex::new(BITS), |sum, k| sum + factor[k][row].clone() * &product[column][k])
        })
    })
}

/// `base` on the higher qubits where the lowest `count` hold `value`.
fn controlled(base: &Columns, count: usize, value: usize) -> Columns {
    build(base.len() << count, |row, column| {
        let is_active = [row, column].iter().all(|index| index % (1 << count) == value);
        if is_active { base[column >> count][row >> count].clone() } else { identity(row, column) }
    })
}

#[track_caller]
fn assert_close(actual: &Columns, expected: &Columns, context: &str) {
    assert_eq!(actual.len(), expected.len());
    for (actual, expected) in actual.iter().flatten().zip(expected.iter().flatten()) {
        assert!(oracle::distance(actual, expected) < 1e-20, "{context}: {actual:.5} is not {expected:.5}");
    }
}

#[test]
fn modifiers_act_on_the_matrix_of_every_gate() {
    let library = LIBRARY.iter().filter(|gate| gate.name != "c4x").map(|gate| {
        (
            format!("{}({})", gate.name, ["0.3", "1.1", "-2.3", "0.7"][..gate.parameters()].join(",")),
            gate.qubits,
        )
    });
    for (call, qubits) in library.chain([("inner(0.4)".into(), 2), ("outer(0.9)".into(), 3)]) {
        let base = matrix(&call, qubits);
        for (modifiers, exponent, controls, value) in [
            ("inv @", -1, 0, 0),
            ("pow(0) @", 0, 0, 0),
            ("pow(9) @", 9, 0, 0),
            ("inv @ pow(-2) @ pow(3) @ ctrl @", 6, 1, 1),
            ("negctrl @ pow(-3) @ ctrl @", -3, 2, 0b10),
        ] {
            let (call, expected) =
                (format!("{modifiers} {call}"), controlled(&power(&base, exponent), controls, value));
            assert_close(&matrix(&call, qubits + controls), &expected, &call);
        }
    }
}

#[test]
fn a_global_phase_becomes_relative_under_controls() {
    let phase = |angle: f64| Complex::with_val(BITS, (0, angle)).exp();
    let everywhere = build(2, |row, column| identity(row, column) * phase(0.5));
    assert_close(&matrix("gphase(0.5)", 0), &everywhere, "alone");
    for (modifiers, angle, controls, value) in [
        ("ctrl @", 0.5, 1, 1),
        ("inv @ negctrl @", -0.5, 1, 0),
        ("ctrl(2) @ pow(3) @ negctrl(2) @", 1.5, 4, 0b0011),
    ] {
        let expected = controlled(&vec![vec![phase(angle)]], controls, value);
        assert_close(&matrix(&format!("{modifiers} gphase(0.5)"), controls), &expected, modifiers);
    }
}

#[test]
fn huge_powers_of_library_gates_are_exact() {
    for (huge, plain) in [("pow(10**30 + 1) @ t", "t"), ("pow(-(2**80)) @ rx(pi/2**81)", "rx(-pi/2)")] {
        assert_close(&matrix(huge, 1), &matrix(plain, 1), huge);
    }
}
