//! The statements of OpenQASM 3, and what is refused.

use super::{assert_mentions, assert_same, read, read_3, with_header_3};
use crate::{Circuit, Instruction, limits};

#[test]
fn statements_mean_what_they_do_in_version_2() {
    for (three, two) in [
        ("qubit a; qubit[2] β; cx a, β; barrier; reset β;", "qreg a[1]; qreg b[2]; cx a[0], b; reset b;"),
        (
            "h $2; CX $2, $0; bit b; b = measure $0;",
            "qreg q[3]; creg b[1]; h q[2]; cx q[2], q[0]; measure q[0] -> b;",
        ),
        (
            "qubit[2] q; bit[2] c = measure q; c[0] = measure q[1];",
            "qreg q[2]; creg c[2]; measure q -> c; measure q[1] -> c[0];",
        ),
        (
            "gate g(_θ_0, tau) _gate_q_0 { /* ! */ phase(-_θ_0**2*tau + τ/π + log(ℇ) + 6/3) _gate_q_0; } qubit q; g(3, 1./2) q;",
            "qreg q[1]; p(-2.5 + ln(exp(1)) + 2) q;",
        ),
        (
            "gate cu1(a) b, c { cphase(a) b, c; } gate none(a) {} none(1); cu1(2) $0, $1;",
            "qreg q[2]; cp(2) q[0], q[1];",
        ),
    ] {
        assert_same(&read_3(three), &read(two));
    }
}

#[test]
fn conditions_compare_bits_with_one_value() {
    for (condition, bits, value, negated) in [
        ("c == 3", 1..3, 3, false),
        ("c != 2", 1..3, 2, true),
        ("c[1]", 2..3, 0, true),
        ("!c[0]", 1..2, 0, false),
        ("b == true", 0..1, 1, false),
        ("c[0] != false", 1..2, 0, true),
        ("!(c == 1)", 1..3, 1, true),
        ("!!(c)", 1..3, 0, true),
    ] {
        let circuit =
            read_3(&format!("bit b; bit[2] c; swap $0, $1; if ({condition}) {{ reset $0; }} else reset $1;"));
        let [then, otherwise] = [negated, !negated].map(|qubit| vec![Instruction::Reset(qubit.into())]);
        assert_eq!(
            circuit.instructions()[1..],
            [Instruction::If { bits, value: Box::new(value.into()), then, otherwise }]
        );
    }
    let dangling = read_3("bit a; bit b; if (a) if (b) x $0; else h $0;");
    assert_same(&dangling, &read_3("bit a; bit b; if (a) { if (b) { x $0; } else { h $0; } }"));
}

#[test]
fn a_global_phase_after_the_measurements_is_not_dynamic() {
    assert!(read_3("bit b = measure $0; gphase(1);").first_dynamic().is_none());
    assert!(read_3("bit b = measure $0; ctrl @ x $0, $1;").first_dynamic().is_some());
}

#[test]
fn the_header_can_be_left_out() {
    for (version, body) in [
        (3, "include \"stdgates.inc\"; qreg q[1]; rx(π) q;"),
        (3, "gate g(θ) a { U(θ, 0, π) a; } qubit q; g(1) q;"),
        (3, "U(1, 2, 3) $1;"),
        (3, "qreg q[2]; ctrl @ U(1, 2, 3) q[0], q[1];"),
        (2, "qreg qubit[1]; U(1/2, 2^3, 0) qubit;"),
        (2, "gate inv a { U(1/2, 0, 0) a; } qreg q[1]; inv q;"),
    ] {
        let clean = Circuit::from_qasm(&format!("OPENQASM {version}.0; {body}")).unwrap();
        assert_same(&Circuit::from_qasm(body).unwrap(), &clean);
    }
    assert_mentions(&Circuit::from_qasm("qreg q[1]; U(π, 0, 0) q;").unwrap_err(), "`OPENQASM 3.0;`");
}

#[test]
fn the_rest_of_the_language_is_refused_by_name() {
    let deep = "if (c[0]) ".repeat(limits::BRANCH_DEPTH as usize);
    assert_eq!(read_3(&format!("bit[1] c; {deep} x $0;")).gate_count(), 1);
    for (statement, cause) in [
        ("gate g a { while (true) {} }", "`while` is not allowed here"),
        ("input float[64] θ;", "needs a value"),
        ("extern f(int) -> bit;", "`extern` is not supported"),
        ("complex[float] z;", "`complex` is not supported"),
        ("defcal x $0 {}", "`defcal` is not supported"),
        ("end;", "`end` is not supported"),
        ("def f(readonly array[int, 2] a) {}", "`readonly` is not supported"),
        ("array[int, 2, 2] a;", "one dimension"),
        ("#pragma braket noise bit_flip(0.1) q[0]", "pragmas"),
        ("@reversible", "annotations"),
        ("c[0] = measure q;", "cannot measure 2 qubits into 1 bit"),
        ("x q[c];", "depends on a measurement"),
        ("rx(c * pi) q;", "depends on a measurement"),
        ("float t; if (c[0]) t = 1;", "would depend on a measurement"),
        ("if (int[2](c) == 3) x q;", "signed"),
        ("const int n = 1; n = 2;", "cannot assign"),
        ("int n; def f() { n = 1; } f();", "global"),
        ("def f(qubit a) -> bit { c[0] = measure a; return 0; } f(q[0]);", "global"),
        ("def f(qubit a) -> bit { return measure a; } if (c[0] && f(q[0])) x q;", "to the right of `&&`"),
        ("def f(qubit a, qubit b) {} f(q[0], q[0]);", "same qubit"),
        ("def f() { break; } for int i in [0:1] f();", "not inside a loop"),
        ("int[2] n = 2;", "does not fit"),
        ("switch (c) { case 1 {} case 1 {} }", "already has this case"),
        ("let r = q ++ q[0];", "part of itself"),
        ("delay[10] q;", "a duration"),
        ("if (c[0]) { qubit r; }", "`qubit` is not allowed here"),
        ("else x q;", "`else` is not allowed here"),
        ("x q[0:2];", "out of range"),
        ("x q[1:0];", "empty"),
        ("x q[0:0:1];", "step"),
        ("qubit r; x r[0];", "has no index"),
        ("x $0;", "physical"),
        ("rx(2^3) q;", "`**`"),
        ("rx((1 + 2)/2*pi) q;", "integer division"),
        ("pow(0.5) @ dcx q[0], q[1];", "one target"),
        ("gate g(k) a, b { ctrl(k) @ x a, b; }", "constant"),
        ("gate g a { inv @ g a; }", "calls itself"),
        ("ctrl(0) @ x q;", "number of controls"),
        ("ctrl(10**12) @ x q;", "number of controls"),
        ("ctrl @ x q[0];", "takes 2 qubits, not 1"),
        ("ctrl @ x q[0], q[0];", "same qubit"),
        ("pow(10**30) @ U(1, 2, 3) q;", "limit"),
        ("gate g a {} pow(-10**18) @ g q;", "limit"),
        ("gate g a, b { swap a, b; } qubit r; ctrl @ pow(7000000) @ g r, q[0], q[1];", "20000000 gates"),
        (&format!("{} x q;", "pow(1e999) @ ".repeat(9)), "limit"),
        (&format!("{deep} {deep} x q;"), "nested deeper"),
        (&format!("if ({}", "!(".repeat(100_000)), "nested deeper"),
    ] {
        let text = with_header_3(&format!("qubit[2] q; bit[2] c;\n{statement}"));
        let error = Circuit::from_qasm(&text).expect_err(statement);
        assert_mentions(&error, cause);
        assert_eq!(error.line(), Some(3), "{error}");
    }
}
