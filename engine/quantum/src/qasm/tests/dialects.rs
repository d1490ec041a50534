//! The gates of other tools, fractional powers and the choice of phases, held against plainer circuits.

use spinney_core::source::Source;

use super::{oracle, read_3, with_header_3};
use crate::{Circuit, Phases, ReadOptions};

/// The two circuits have the same matrix, global phase included.
#[track_caller]
fn assert_equivalent(actual: &Circuit, expected: &Circuit) {
    for input in 0..1 << expected.qubits() {
        let [left, right] = [actual, expected].map(|circuit| oracle::run(circuit, 53, input).0);
        let is_close = left.iter().zip(&right).all(|(a, b)| oracle::distance(a, b) < 1e-20);
        assert!(is_close, "{}", actual.sources()[0].text());
    }
}

fn on_three(body: &str) -> Circuit {
    read_3(&format!("qubit a; qubit b; qubit c; {body}"))
}

#[test]
fn the_gates_of_other_tools_have_their_matrices() {
    for (theirs, plain) in [
        ("i a; si a; ti b; v c; vi a; cv a, b;", "sdg a; tdg b; sx c; sxdg a; csx a, b;"),
        (
            "ccnot a, b, c; cphaseshift(1) a, b; ccz a, b, c;",
            "ccx a, b, c; cp(1) a, b; h c; ccx a, b, c; h c;",
        ),
        ("cphaseshift00(1) a, b; cphaseshift10(2) a, b;", "x a; x b; cp(1) a, b; x a; cp(2) a, b; x b;"),
        ("iswap a, b;", "s a; s b; cz a, b; swap a, b;"),
        ("pswap(1) a, b;", "p(1) a; p(1) b; cp(-2) a, b; swap a, b;"),
        ("ecr a, b;", "s a; sx b; cx a, b; x a; gphase(-pi/4);"),
        ("xy(1) a, b;", "xx(-0.5) a, b; yy(-0.5) a, b;"),
        ("xx_plus_yy(1, 2) a, b;", "rz(2) a; rxx(0.5) a, b; ryy(0.5) a, b; rz(-2) a;"),
        ("xx_minus_yy(1, 2) a, b;", "rz(-2) a; rxx(0.5) a, b; ryy(-0.5) a, b; rz(2) a;"),
        ("gpi(1) a; prx(1, 2) b;", "u(pi, 1, pi - 1) a; rz(-2) b; rx(1) b; rz(2) b;"),
        ("ms(pi/2, pi/2, 1) a, b;", "ryy(1) a, b;"),
        ("cu(1, 2, 3) a, b;", "ctrl @ u(1, 2, 3) a, b;"),
        ("gate cnot d, e { cz d, e; } cnot a, b;\n#pragma braket result x(q[0] @ $\n", "cz a, b;"),
    ] {
        assert_equivalent(&on_three(theirs), &on_three(plain));
    }
    let quantinuum = "OPENQASM 2.0; include \"hqslib1.inc\"; qreg q[3]; opaque delay_12(t) a;
        U1q(1, pi/2) q[0]; ZZ q[0], q[1]; sleep(1) q[2]; delay_12(3) q; gphase(1) q[0], q[1];";
    assert_equivalent(
        &Circuit::from_qasm(quantinuum).unwrap(),
        &on_three("ry(1) a; rzz(pi/2) a, b; gphase(1);"),
    );
}

#[test]
fn qiskits_initialize_resets_and_has_arguments_that_are_no_angles() {
    let gates = "gate state_preparation(s, t) d { ry(1) d; }
        gate initialize(s, t) d { reset d; state_preparation(0.8-0.1j, +) d; }";
    assert_equivalent(&on_three(&format!("{gates} initialize(r, 1j) b;")), &on_three("ry(1) b;"));
    assert!(on_three(&format!("{gates} x b; initialize(0, 1) b;")).is_dynamic());
    assert!(Circuit::from_qasm(&with_header_3(&format!("{gates} ctrl @ initialize(0, 1) $0, $1;"))).is_err());
}

#[test]
fn fractional_powers_are_principal() {
    let gates = "gate not d { U(pi, 0, pi) d; } gate mixed d { h d; gphase(2); t d; ry(5) d; }
        gate root(k) d { pow(k) @ z d; }";
    for (power, plain) in [
        ("pow(0.5) @ x a; pow(0.5) @ not b;", "sx a; sx b;"),
        ("inv @ pow(0.5) @ z a; pow(0.5) @ inv @ z b; inv @ root(0.25) c;", "sdg a; s b; tdg c;"),
        ("pow(0.5) @ pow(2) @ x a; pow(0.5) @ pow(1.5) @ z b;", "tdg b;"),
        ("pow(0.5) @ p(5) a; pow(0.5) @ rx(7) b;", "p(2.5 - pi) a; rx(3.5 - 2*pi) b;"),
        ("pow(0.5) @ rz(2*pi) a;", "gphase(pi/2);"),
        ("negctrl @ pow(0.5) @ gphase(1) a;", "negctrl @ gphase(0.5) a;"),
        ("pow(0.25) @ rzz(2) a, b; pow(-0.5) @ ryy(2) b, c;", "rzz(0.5) a, b; ryy(-1) b, c;"),
        ("pow(0.5) @ iswap a, b;", "xy(pi/2) a, b;"),
    ] {
        assert_equivalent(&on_three(&format!("{gates} {power}")), &on_three(plain));
    }
    for call in [
        "h a",
        "y a",
        "sxdg a",
        "U(1, 2, 3) a",
        "mixed a",
        "ctrl @ mixed a, b",
        "cswap a, b, c",
        "rccx a, b, c",
        "ecr a, b",
        "gpi(1) a",
    ] {
        let [roots, whole] = [format!("pow(1.0/3) @ {call};").repeat(3), format!("{call};")];
        assert_equivalent(&on_three(&format!("{gates} {roots}")), &on_three(&format!("{gates} {whole}")));
    }
}

#[test]
fn the_phases_of_the_specification_are_a_choice() {
    for (gate, difference, is_observable) in [
        ("U(1, 2, 3) a;", "gphase(0.5);", false),
        ("ctrl @ U(1, 2, 3) a, b;", "p(0.5) a;", true),
        ("ctrl @ U(0, 2, 3) a, b;", "", false),
        ("gate g d { u2(2, 3) d; } ctrl @ g a, b;", "p(-2.5) a;", true),
        ("cu3(1, 2, 3) a, b;", "p(-2.5) a;", true),
        ("cu3(1, 2, -2) a, b; cu(1, 2, 3, 4) a, b; ctrl @ r(1, 2) a, b;", "", false),
    ] {
        let source =
            Source::from_text("phases.qasm", with_header_3(&format!("qubit a; qubit b; qubit c; {gate}")));
        let read =
            |phases| Circuit::from_source_with(&source, ReadOptions::new().with_phases(phases)).unwrap();
        let default = on_three(gate);
        assert_eq!(default.notes().len(), usize::from(is_observable), "{gate}");
        assert_equivalent(&read(Phases::Qiskit), &default);
        assert_equivalent(&read(Phases::Specification), &on_three(&format!("{gate} {difference}")));
        assert!(read(Phases::Qiskit).notes().is_empty());
    }
}
