//! Registers, definitions, measurements and conditions.

use super::{assert_same, read};
use crate::{Circuit, Instruction};

#[test]
fn registers_are_joined_in_order_and_broadcast() {
    let circuit = read("qreg a[2]; creg c[3]; qreg b[2]; qreg none[0]; h b; cx a, b; cz b[1], a; x none;");
    let flat = "qreg q[4]; h q[2]; h q[3]; cx q[0], q[2]; cx q[1], q[3]; cz q[3], q[0]; cz q[3], q[1];";
    assert_same(&circuit, &read(flat));
    assert_eq!((circuit.classical_bits(), circuit.gate_count()), (3, 6));
}

#[test]
fn definitions_substitute_angles_and_qubits() {
    let circuit = read(
        "gate nothing() a { }
         gate inner(s, t) a, b { rz(s*t) b; barrier a, b; cx b, a; nothing a; }
         gate outer(t) q, a { inner(t+1, -t) a, q; ry(t^2) q; }
         qreg q[2]; qreg r[1];
         outer(1+2) q, r[0];",
    );
    let flat = "qreg q[3]; rz(-12) q[0]; cx q[0], q[2]; ry(9) q[0]; rz(-12) q[1]; cx q[1], q[2]; ry(9) q[1];";
    assert_same(&circuit, &read(flat));
    assert_eq!(circuit.gate_count(), 6);
}

#[test]
fn a_file_may_define_a_gate_that_the_original_library_lacks() {
    let circuit = read("qreg q[1]; gate old a { sx a; } gate sx a { h a; } sx q; old q;");
    assert_same(&circuit, &read("qreg q[1]; h q; sx q;"));
    let without_library = Circuit::from_qasm("gate x a { U(1,2,3) a; } qreg q[1]; x q;").unwrap();
    assert_same(&without_library, &read("qreg q[1]; u3(1,2,3) q;"));
}

#[test]
fn idle_statements_leave_no_instruction() {
    let circuit = read(
        "opaque unused a; opaque delay(t) a; qreg q[2];;
         barrier q[0], q; barrier; id q; u0(3) q; delay(160.0) q[0]; include \"qelib1.inc\";",
    );
    assert_eq!(circuit.instructions(), []);
}

#[test]
fn measurements_number_bits_across_registers() {
    let circuit = read("qreg a[1]; qreg b[2]; creg c[2]; creg d[2]; measure b -> d; measure a[0] -> c[1];");
    let expected = [(1, 2), (2, 3), (0, 1)].map(|(qubit, bit)| Instruction::Measure { qubit, bit });
    assert_eq!(circuit.instructions(), expected);
}

#[test]
fn a_condition_guards_the_whole_of_its_statement() {
    let circuit = read(
        "gate both a, b { swap a, b; swap b, a; } qreg q[2]; creg low[1]; creg c[70];
         if (c == 590295810358705651712) both q[0], q[1]; if (c[3] == 0) reset q;",
    );
    let guarded =
        |bits, value, then| Instruction::If { bits, value: Box::new(value), then, otherwise: Vec::new() };
    let expected = [
        guarded(
            1..71,
            rug::Integer::from(1u128 << 69),
            vec![Instruction::Swap(0, 1), Instruction::Swap(1, 0)],
        ),
        guarded(4..5, 0.into(), vec![Instruction::Reset(0), Instruction::Reset(1)]),
    ];
    assert_eq!(circuit.instructions(), expected);
}

#[test]
fn the_first_dynamic_statement_is_found() {
    let line = |rest: &str| {
        let circuit = read(&format!("qreg q[2]; creg c[2]; measure q[0] -> c[0];\n{rest}\n{rest}"));
        circuit.first_dynamic().and_then(|error| error.line())
    };
    for fine in ["h q[1];", "barrier q;", "id q;", "measure q -> c;", "reset q;"] {
        assert_eq!(line(fine), None, "{fine}");
    }
    for dynamic in
        ["h q[0];", "cx q[0], q[1];", "swap q[1], q[0];", "x q[1]; reset q[1];", "if (c == 0) x q[1];"]
    {
        assert_eq!(line(dynamic), Some(3), "{dynamic}");
    }
}
