//! Each library gate against its mathematical definition, global phase included.

use rug::float::Constant;
use rug::{Complex, Float};
use spinney_core::Magnitude;

use super::{oracle, read};
use crate::library::LIBRARY;

const BITS: u32 = 800;

/// Rows of entries. The gate's first operand is the lowest bit of an index, as in Qiskit.
type Unitary = Vec<Vec<Complex>>;

fn number(real: i32, imaginary: i32) -> Complex {
    Complex::with_val(BITS, (real, imaginary))
}

fn pi() -> Float {
    Float::with_val(BITS, Constant::Pi)
}

fn phasor(angle: Float) -> Complex {
    (number(0, 1) * angle).exp()
}

fn build(size: usize, entry: impl Fn(usize, usize) -> Complex) -> Unitary {
    (0..size).map(|row| (0..size).map(|column| entry(row, column)).collect()).collect()
}

fn identity(size: usize) -> Unitary {
    build(size, |row, column| number((row == column).into(), 0))
}

/// Pauli's matrices and their products, with the first letter on the lowest bit.
fn pauli(letters: &str) -> Unitary {
    build(1 << letters.len(), |row, column| {
        let factors = letters.chars().enumerate().map(|(bit, letter)| {
            match (letter, row >> bit & 1, column >> bit & 1) {
                ('X', 0, 1) | ('X', 1, 0) | ('Z', 0, 0) => number(1, 0),
                ('Y', 0, 1) => number(0, -1),
                ('Y', 1, 0) => number(0, 1),
                ('Z', 1, 1) => number(-1, 0),
                _ => number(0, 0),
            }
        });
        factors.fold(number(1, 0), |product, factor| product * factor)
    })
}

/// a·A + b·B
fn mix(a: Complex, first: Unitary, b: Complex, second: Unitary) -> Unitary {
    build(first.len(), |row, column| a.clone() * &first[row][column] + b.clone() * &second[row][column])
}

fn scaled(factor: Complex, matrix: Unitary) -> Unitary {
    build(matrix.len(), |row, column| factor.clone() * &matrix[row][column])
}

/// exp(−iθP/2)
fn rotation(letters: &str, theta: Float) -> Unitary {
    let half = theta / 2u32;
    mix(
        number(1, 0) * half.clone().cos(),
        identity(1 << letters.len()),
        number(0, -1) * half.sin(),
        pauli(letters),
    )
}

fn u3(theta: Float, phi: Float, lambda: Float) -> Unitary {
    let (sin, cos) = (theta / 2u32).sin_cos(Float::new(BITS));
    vec![
        vec![number(1, 0) * &cos, -phasor(lambda.clone()) * &sin],
        vec![phasor(phi.clone()) * sin, phasor(phi + lambda) * cos],
    ]
}

fn phase(lambda: Float) -> Unitary {
    vec![vec![number(1, 0), number(0, 0)], vec![number(0, 0), phasor(lambda)]]
}

/// The identity with some entries replaced, and the rest of their rows cleared.
fn identity_but(size: usize, entries: &[(usize, usize, (i32, i32))]) -> Unitary {
    let mut matrix = identity(size);
    for &(row, column, (real, imaginary)) in entries {
        matrix[row][row] = number(0, 0);
        matrix[row][column] = number(real, imaginary);
    }
    matrix
}

fn controlled(matrix: Unitary) -> Unitary {
    build(2 * matrix.len(), |row, column| match row & column & 1 {
        1 => matrix[row / 2][column / 2].clone(),
        _ => number((row == column).into(), 0),
    })
}

fn definition(name: &str, angles: &[Float]) -> Unitary {
    let angle = |index: usize| angles[index].clone();
    let root_half = || (number(1, 0) / 2u32).sqrt();
    match name {
        "id" | "u0" => identity(2),
        "x" | "y" | "z" => pauli(&name.to_uppercase()),
        "h" => mix(root_half(), pauli("X"), root_half(), pauli("Z")),
        "s" => phase(pi() / 2),
        "sdg" => phase(pi() / -2),
        "t" => phase(pi() / 4),
        "tdg" => phase(pi() / -4),
        "p" | "u1" => phase(angle(0)),
        "sx" => scaled(phasor(pi() / 4), rotation("X", pi() / 2)),
        "sxdg" => scaled(phasor(pi() / -4), rotation("X", pi() / -2)),
        "rx" | "ry" | "rz" | "rxx" | "rzz" => rotation(&name[1..].to_uppercase(), angle(0)),
        "u2" => u3(pi() / 2, angle(0), angle(1)),
        "U" | "u" | "u3" => u3(angle(0), angle(1), angle(2)),
        "cu" => controlled(scaled(phasor(angle(3)), definition("u", angles))),
        "swap" => identity_but(4, &[(1, 2, (1, 0)), (2, 1, (1, 0))]),
        "rccx" => identity_but(8, &[(3, 7, (0, -1)), (5, 5, (-1, 0)), (7, 3, (0, 1))]),
        "rc3x" => identity_but(16, &[(3, 3, (0, 1)), (7, 15, (1, 0)), (11, 11, (0, -1)), (15, 7, (-1, 0))]),
        "CX" => definition("cx", angles),
        "c3x" => definition("cccx", angles),
        "c4x" => definition("ccccx", angles),
        "c3sqrtx" => definition("cccsx", angles),
        _ => controlled(definition(name.strip_prefix('c').expect(name), angles)),
    }
}

/// Generic angles, multiples of π/4 (which have a path of their own), and angles that snap to those.
fn angle_sets() -> Vec<[(String, Float); 4]> {
    let ratio = |numerator: i32, denominator: u32| Float::with_val(BITS, numerator) / denominator;
    let quarters = |count: i32| (format!("{count}*pi/4"), pi() * count / 4u32);
    let near = |count: i32| (format!("{count}*pi+2^-100"), pi() * count + (ratio(1, 1) >> 100));
    let mut sets = vec![[3, -17, 29, 1234].map(|tenths| (format!("{tenths}/10"), ratio(tenths, 10)))];
    sets.push([1, 0, -1, 2].map(near));
    sets.extend((-4..12).map(|step| [2 * step, step, 3 - step, 5 * step].map(quarters)));
    sets
}

#[test]
fn every_gate_is_within_its_error_of_its_definition() {
    for gate in &LIBRARY {
        // Out of order, so that a gate which sorts or confuses its operands fails.
        let wires: Vec<usize> = [2, 0, 4, 1, 3].into_iter().filter(|&wire| wire < gate.qubits).collect();
        let spread =
            |index: usize| (0..gate.qubits).map(|bit| (index >> bit & 1) << wires[bit]).sum::<usize>();
        let operands: Vec<_> = wires.iter().map(|wire| format!("q[{wire}]")).collect();
        for set in angle_sets().into_iter().take(if gate.parameters() == 0 { 1 } else { usize::MAX }) {
            let (texts, angles): (Vec<_>, Vec<_>) = set.into_iter().take(gate.parameters()).unzip();
            let statement = format!("{}({}) {};", gate.name, texts.join(","), operands.join(","));
            let circuit = read(&format!("qreg q[{}]; {statement}", gate.qubits));
            assert_eq!(circuit.instructions().len() as u64, gate.lowered_length(), "{statement}");
            let expected = definition(gate.name, &angles);
            assert_eq!(expected.len(), 1 << gate.qubits, "{statement}");
            for precision in [24, 53, 400] {
                for column in 0..expected.len() {
                    let (state, error) = oracle::run(&circuit, precision, spread(column));
                    for (row, entries) in expected.iter().enumerate() {
                        let distance = oracle::distance(&state[spread(row)], &entries[column]);
                        assert!(distance <= error, "{statement} at ({row}, {column}), {precision} bits");
                    }
                }
                let promised = Magnitude::power_of_two(-40 - i64::from(precision));
                assert!(oracle::matrices(&circuit, precision).iter().all(|matrix| matrix.error <= promised));
            }
        }
    }
}

#[test]
fn gates_with_exact_entries_have_no_error_and_no_negative_zero() {
    let circuit =
        read("qreg q[1]; x q; y q; z q; s q; sdg q; sx q; rx(pi) q; ry(-3*pi) q; u3(pi,0,pi) q; rz(0) q;");
    for matrix in oracle::matrices(&circuit, 53) {
        assert_eq!(matrix.error, Magnitude::ZERO);
        let mut parts = matrix.entries.iter().flat_map(|entry| [entry.real(), entry.imag()]);
        assert!(parts.all(|part| !part.is_zero() || part.is_sign_positive()));
    }
}

#[test]
fn entries_that_are_all_but_exact_are_snapped() {
    let matrix = oracle::matrices(&read("qreg q[1]; p(4*atan(1)) q;"), 53).remove(0);
    assert_eq!(matrix.entries[3], -1);
    assert!(matrix.error > Magnitude::ZERO);
}
