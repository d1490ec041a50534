//! Large circuits are read, and absurd ones are refused before they are expanded.

use super::{assert_mentions, read, refusal};
use crate::limits;

/// Gates that each call the one before `calls` times, and a use of the last.
fn tower(height: usize, calls: usize, base: &str) -> String {
    let level = |at: usize| format!("gate g{} a {{ {} }}\n", at + 1, format!("g{at} a;").repeat(calls));
    format!("qreg q[1]; gate g0 a {{ {base} }} {} g{height} q;", (0..height).map(level).collect::<String>())
}

#[test]
fn registers_are_limited_in_total() {
    let circuit = read("qreg a[65535]; qreg b[1]; creg c[1048576];");
    assert_eq!((circuit.qubits(), circuit.classical_bits()), (limits::QUBITS, limits::CLASSICAL_BITS));
    assert_mentions(&refusal("qreg a[65535]; qreg b[2];"), "limit of 65536 qubits");
    assert_mentions(&refusal("qreg q[1000000000000];"), "limit of 65536 qubits");
    assert_mentions(&refusal("creg c[1048577];"), "limit of 1048576 classical bits");
}

#[test]
fn exponential_definitions_are_refused_even_if_they_expand_to_nothing() {
    assert_eq!(read(&tower(10, 2, "x a;")).gate_count(), 1024);
    for height in [60, 200] {
        assert_mentions(&refusal(&tower(height, 2, "x a;")), "limit of 20000000 gates");
        assert_mentions(&refusal(&tower(height, 2, "")), "limit of 200000000 steps");
    }
}

#[test]
fn broadcasts_count_against_the_limit() {
    for statement in ["h q;", "reset q;", "measure q -> c;", "if (c == 0) h q;"] {
        let error = refusal(&format!("qreg q[65536]; creg c[65536]; {}", statement.repeat(306)));
        assert_mentions(&error, "limit of 20000000 gates");
    }
}

#[test]
fn literals_are_limited() {
    let angle = |text: &str| refusal(&format!("qreg q[1]; p({text}) q;"));
    assert_mentions(&angle("1e-1001"), "exponent is beyond the limit");
    assert_mentions(&angle("1e99999999999999999999"), "exponent is beyond the limit");
    assert_mentions(&angle(&"1".repeat(limits::LITERAL_LENGTH + 1)), "longer than the limit");
}

#[test]
fn nesting_fits_a_small_stack() {
    let check = || {
        for (open, close) in [("(", ")"), ("sin(", ")"), ("-", ""), ("1^", "")] {
            let nested =
                |depth: usize| format!("qreg q[1]; p({}1{}) q;", open.repeat(depth), close.repeat(depth));
            assert_eq!(read(&nested(limits::NESTING as usize)).gate_count(), 1);
            assert_mentions(&refusal(&nested(100_000)), "nested deeper than the limit");
        }
        assert_eq!(read(&tower(50_000, 1, "x a;")).gate_count(), 1);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn a_million_gates_are_read() {
    let pair = |index: usize| format!("rz(0.{index:06}) q[{}];\ncx q[50], q[{}];\n", index % 50, index % 7);
    let circuit = read(&format!("qreg q[51];\n{}", (0..500_000).map(pair).collect::<String>()));
    assert_eq!((circuit.instructions().len(), circuit.matrix_count()), (1_000_000, 500_001));
}
