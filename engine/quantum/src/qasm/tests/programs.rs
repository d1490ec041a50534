//! Variables, loops, subroutines, slices and inputs, held against the same circuits written out.

use spinney_core::source::Source;

use super::{assert_mentions, assert_same, read_3, with_header_3};
use crate::{Circuit, Options, ReadOptions, Strategy};

#[test]
fn what_is_known_is_unrolled() {
    for (program, flat) in [
        (
            "const int n = 7; for uint i in [0:n/2 - 1] rx(0.5*i) q[i];",
            "rx(0) q[0]; rx(.5) q[1]; rx(1) q[2];",
        ),
        ("for int i in [3:-2:0] x q[i]; for int i in [1:0] h q[9];", "x q[3]; x q[1];"),
        ("for float t in {0.1, pi} { p(t) q[0]; }", "p(0.1) q[0]; p(pi) q[0];"),
        ("array[float, 2] a = {1, 2}; for t in a p(t + a[-1]) q[sizeof(a)];", "p(3) q[2]; p(4) q[2];"),
        (
            "int i; while (true) { i += 1; if (i == 2) continue; else if (i > 3) break; x q[i]; }",
            "x q[1]; x q[3];",
        ),
        ("const bit[3] s = \"011\"; for int i in [0:2] if (s[i]) x q[i];", "x q[0]; x q[1];"),
        (
            "uint[2] u = 7; switch (u) { case 0, 1 { h q; } case 0b11 { x q[u]; } default { y q; } }",
            "x q[3];",
        ),
        (
            "x q[-7 % 4]; x q[1 << 1 ^ 1]; x q[int(-2.7)]; x q[popcount(~\"100\")];",
            "x q[1]; x q[3]; x q[2]; x q[2];",
        ),
        ("if (pi > 3.14 && !(0.1 + 0.2 != 0.3)) x q[0x1]; else for int i in [0:1] if (i) h q;", "x q[1];"),
        (
            "let a = q[{3, 0}] ++ q[1]; x a[0:1]; h a[-1]; y q[:2:];",
            "x q[3]; x q[0]; h q[1]; y q[0]; y q[2];",
        ),
        ("cx q[0:1], q[3:-1:2];", "cx q[0], q[3]; cx q[1], q[2];"),
        (
            "def f(int n) -> int { if (n < 2) return 1; return n * f(n - 1); }
             def g(qubit[2] r, float t) { p(t) r[1]; return; h r; } g(q[2:3], f(4));",
            "p(24) q[3];",
        ),
        ("def m(qubit a) -> bit { h a; return measure a; } c[1] = m(q[0]);", "h q[0]; c[1] = measure q[0];"),
        (
            "const int n = 2; gate g(t) a { for int i in [1:n] p(t/i) a; } g(1) q[0];",
            "p(1) q[0]; p(0.5) q[0];",
        ),
        ("int k = 1; { int k = 2; x q[k]; } x q[k];", "x q[2]; x q[1];"),
        (
            "duration d = 2*1.5us; stretch g; box[d] { delay[g + durationof({x q;})] q; x[4dt] q[0]; }",
            "x q[0];",
        ),
        ("reset q; cz q[0], q[1]; x q[2]; reset q[0:1]; bit[2] z = \"00\";", "cz q[0], q[1]; x q[2];"),
    ] {
        let [program, flat] = [program, flat].map(|body| read_3(&format!("qubit[4] q; bit[2] c; {body}")));
        assert_same(&program, &flat);
        assert!(!program.is_dynamic());
    }
}

#[test]
fn only_a_reset_of_a_qubit_that_is_still_zero_is_left_out() {
    let circuit = read_3("qubit[2] q; x q[0]; reset q[1];");
    assert!(circuit.assumes_zero_start() && !read_3("x $0; reset $0;").assumes_zero_start());
    for earlier in ["h $1;", "x $0; swap $0, $1;", "x $0; cx $0, $1;", "pow(0.5) @ x $1;"] {
        assert!(read_3(&format!("{earlier} reset $1;")).is_dynamic(), "{earlier}");
    }
}

#[test]
fn measurements_steer_the_program() {
    const SHOTS: u64 = 1 << 30;
    let coin = "reset q[0]; h q[0]; c[0] = measure q[0];";
    let both = "h q; c = measure q; reset q;";
    let cases: [(String, &[(&str, f64)]); 12] = [
        (format!("while (!c[0]) {{ {coin} }}"), &[("01", 1.0)]),
        (format!("while (true) {{ {coin} if (c[0]) break; }} x q[1]; c[1] = measure q[1];"), &[("11", 1.0)]),
        ("while (c != 3) { reset q[0]; c[1] = c[0]; x q[0]; c[0] = measure q[0]; }".into(), &[("11", 1.0)]),
        (
            format!("uint[2] n; for int i in [1:3] {{ {coin} if (c[0]) break; n += 1; }} c = n;"),
            &[("00", 0.5), ("01", 0.25), ("10", 0.125), ("11", 0.125)],
        ),
        (
            format!("int n; for int i in [1:2] {{ {coin} if (c[0]) continue; n += 1; }} c = n;"),
            &[("00", 0.25), ("01", 0.5), ("10", 0.25)],
        ),
        (format!("{both} if (c[0] && !c[1] || c > 2) x q[0]; c = measure q;"), &[("00", 0.5), ("01", 0.5)]),
        (format!("{both} if (int[2](c) < -1) c = 0;"), &[("00", 0.5), ("01", 0.25), ("11", 0.25)]),
        (format!("{both} c[0] = 0; c = c[{{1, 0}}] << 1 | c[1];"), &[("00", 0.5), ("11", 0.5)]),
        (
            format!(
                "{both} switch (int(c)) {{ case 0 {{ c = 1; }} case 1, 2 {{ c = 3; }} default {{ c = 0; }} }}"
            ),
            &[("00", 0.25), ("01", 0.25), ("11", 0.5)],
        ),
        (
            "def f(qubit a) -> int { h a; bit b = measure a; if (b) return 2; return -1; } c = f(q[0]) + 1;"
                .into(),
            &[("00", 0.5), ("11", 0.5)],
        ),
        (
            format!(
                "x q[1]; for int i in [0:0] {{ {coin} if (c[0]) break; swap q[0], q[1]; }} c[1] = measure q[1];"
            ),
            &[("00", 0.5), ("11", 0.5)],
        ),
        ("h q[0]; measure q[0]; h q[0];".into(), &[("00", 0.5), ("01", 0.5)]),
    ];
    for (body, expected) in cases {
        let circuit = read_3(&format!("qubit[2] q; bit[2] c; {body}"));
        for strategy in [Strategy::Auto, Strategy::Textbook] {
            let counts = circuit.sample(SHOTS, 1, &Options::new().with_strategy(strategy)).unwrap().counts;
            let is_near = |&(key, chance): &(&str, f64)| {
                counts.get(key).is_some_and(|&count| (count as f64 / SHOTS as f64 - chance).abs() < 1e-3)
            };
            assert!(counts.len() == expected.len() && expected.iter().all(is_near), "{body}: {counts:?}");
        }
    }
}

#[test]
fn a_loop_that_does_not_end_meets_a_limit() {
    for (body, cause) in [
        ("while (true) {}", "limit of 1000000 iterations"),
        ("for int i in [0:2**60] {}", "limit of 200000000 steps"),
        ("def f() { f(); } f();", "nested deeper"),
        (&format!("gate g(t) a {{ {} p(t) a; }}", "for float t in {t + t}".repeat(50)), "steps"),
    ] {
        assert_mentions(&Circuit::from_qasm(&with_header_3(body)).unwrap_err(), cause);
    }
    let error = read_3("bit b; while (!b) b = measure $0;").sample(1, 1, &Options::new()).unwrap_err();
    assert!(error.to_string().contains("limit of 100000 iterations"), "{error}");
}

#[test]
fn inputs_take_exact_values() {
    let text = "input float[64] θ; input uint[2] n; input bit[2] s; qubit[n] q; if (s[1]) rx(θ/2) q;";
    let source = Source::from_text("inputs.qasm", with_header_3(text));
    let given = ReadOptions::new().with_input("θ", "pi/3").with_input("n", "2");
    let read = |name, value| {
        Circuit::from_source_with(&source, given.clone().with_input("s", "10").with_input(name, value))
    };
    assert_same(&read("n", "3").unwrap(), &read_3("qubit[3] q; rx(pi/6) q;"));
    for (name, value, cause) in [
        ("n", "4", "does not fit"),
        ("n", "1.5", "a whole number"),
        ("s", "1", "needs 2 digits"),
        ("θ", "0,5", "the end of the value"),
        ("θ", "1/2", "integer division"),
        ("other", "1", "no such input"),
    ] {
        let error = read(name, value).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert!(Circuit::from_source_with(&source, given).unwrap_err().to_string().contains("`s` needs a value"));
}

#[test]
fn an_angle_that_the_specification_would_change_gets_a_note() {
    let notes = |declaration| read_3(&format!("{declaration} rx(a) $0;")).notes().len();
    assert_eq!(
        ["angle[4] a = pi/4;", "angle a = 1;", "angle[4] a = 1;", "angle a = -1;"].map(notes),
        [0, 0, 1, 1]
    );
}
