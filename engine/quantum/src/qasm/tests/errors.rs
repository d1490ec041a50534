//! Bad input gets an error with its line and cause.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{assert_mentions, oracle, refusal, with_header};
use crate::Circuit;

#[test]
fn each_error_names_its_line_and_cause() {
    let cases = [
        ("frobnicate q[0];", "unknown gate `frobnicate`"),
        ("H q[0];", "unknown gate `H`"),
        ("h q[2];", "register `q` has 2 qubits"),
        ("h q[4294967296];", "out of range"),
        ("h q[-1];", "expected an index"),
        ("h q[0.0];", "expected an index"),
        ("h s[0];", "unknown register `s`"),
        ("h c[0];", "`c` is not a quantum register"),
        ("barrier q[5];", "out of range"),
        ("cx q[1], q[1];", "same qubit twice"),
        ("cx q, q[1];", "same qubit twice"),
        ("cx q, r;", "sizes 2 and 3"),
        ("cx q[0];", "takes 2 qubits, not 1"),
        ("h;", "takes 1 qubit, not 0"),
        ("rz q[0];", "takes 1 parameter, not 0"),
        ("h(1) q[0];", "takes 0 parameters, not 1"),
        ("rz(theta) q[0];", "unknown name `theta`"),
        ("rz(log(2)) q[0];", "unknown function `log`"),
        ("rz(2pi) q[0];", "expected `)`"),
        ("rz(2**3) q[0];", "expected a number"),
        ("rz(π) q[0];", "write `pi`"),
        ("h q[0]", "expected `;`"),
        ("h q[0] q[1];", "expected `;`"),
        ("measure r -> c;", "cannot measure 3 qubits into 2 bits"),
        ("measure q[0] -> q[1];", "not a classical register"),
        ("if (q == 1) x q;", "not a classical register"),
        ("if (c == 1) if (c == 1) x q;", "`if` is not allowed here"),
        ("creg q[1];", "already declared"),
        ("qreg pi[1];", "reserved word"),
        ("gate h a { }", "already defined by qelib1.inc"),
        ("gate CX a, b { }", "built in"),
        ("gate g a { } gate g a { }", "already defined"),
        ("gate g a { g a; }", "calls itself"),
        ("gate g a { later a; }", "unknown gate `later`"),
        ("gate g(a) a { }", "declared twice"),
        ("gate g { }", "at least one qubit"),
        ("gate g a { h q; }", "`q` is not a qubit of this gate"),
        ("gate g a { h a[0]; }", "expected `;`"),
        ("gate g a { cx a, a; }", "same qubit twice"),
        ("gate g a { reset a; }", "`reset` is not allowed here"),
        ("gate g(t) a { rz(1/t) a; } g(0) q;", "in gate `g`: division by zero"),
        ("opaque magic a; gate g a { magic a; } g q;", "`magic` is opaque"),
        ("opaque delay a; delay q;", "`delay` is opaque"),
        ("OPENQASM 2.0;", "must be the first statement"),
        ("qubit[2] s;", "OpenQASM 3"),
        ("include \"stdgates.inc\";", "OpenQASM 3"),
        ("include \"unclosed;", "quote is not closed"),
        ("/* unclosed", "never closed"),
        ("}", "expected a statement"),
    ];
    for (statement, cause) in cases {
        let error = refusal(&format!("qreg q[2]; qreg r[3]; creg c[2];\n\n{statement}\n\nh q;"));
        assert_mentions(&error, cause);
        assert_eq!((error.line(), error.line_text()), (Some(4), Some(statement)));
    }
}

#[test]
fn the_fault_is_marked_within_its_line() {
    let error = refusal("qreg q[2];\ncx q[0], q[7]; h q;");
    assert_eq!(&error.line_text().unwrap()[error.span_in_line().unwrap()], "q[7]");
    assert_eq!(error.column(), Some(10));
}

#[test]
fn faults_of_a_whole_file_are_named() {
    let cases = [
        ("", "no qubits"),
        ("OPENQASM 4.0; qubit q;", "version `4.0` is not supported"),
        ("qreg q[1]; h q;", "needs `include \"qelib1.inc\";`"),
        ("gate h a { } include \"qelib1.inc\";", "`h` is already defined"),
        ("qreg q[1]; gate g a { U(0,0,0) a;", "found the end of the file"),
    ];
    for (text, cause) in cases {
        assert_mentions(&Circuit::from_qasm(text).unwrap_err(), cause);
    }
}

const PROGRAM: &str = "qreg q [ 2 ] ; qreg r [ 2 ] ; creg c [ 2 ] ; opaque o a ; \
    gate g ( s , t ) a , b { rz ( - s / 2 ^ t ) a ; cu ( s , t , pi , sqrt ( .5e1 ) ) b , a ; } \
    g ( ln ( 3 ) * 1e9 , acos ( 0 ) - 1 ) q , r [ 1 ] ; if ( c == 1 ) rzz ( tan ( 1 ) ) q , r ; \
    barrier q ; reset r ; measure q -> c ;";

#[test]
fn a_file_that_is_cut_inside_a_statement_is_refused() {
    let mut depth = 0;
    for (at, last) in PROGRAM.char_indices().filter(|(_, last)| *last != ' ') {
        depth += i32::from(last == '{') - i32::from(last == '}');
        let is_whole = depth == 0 && matches!(last, ';' | '}');
        assert_eq!(
            Circuit::from_qasm(&with_header(&PROGRAM[..=at])).is_ok(),
            is_whole,
            "{}",
            &PROGRAM[..=at]
        );
    }
}

#[test]
fn mutated_files_are_refused_with_a_line_or_can_be_evaluated() {
    let tokens: Vec<_> = PROGRAM.split(' ').collect();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut accepted = 0;
    for _ in 0..10_000 {
        let mut mutant = tokens.clone();
        let at = random.random_range(0..mutant.len());
        let new: Vec<_> =
            (0..random.random_range(0..3)).map(|_| *tokens.choose(&mut random).unwrap()).collect();
        mutant.splice(at..at + random.random_range(0..2), new);
        match Circuit::from_qasm(&with_header(&mutant.join(" "))) {
            Ok(circuit) => accepted += usize::from(!oracle::matrices(&circuit, 53).is_empty()),
            Err(error) => assert_eq!(error.line(), Some(2), "{error}"),
        }
    }
    assert!((1000..9000).contains(&accepted), "{accepted}");
}
