//! The options that say how a circuit is read.

use crate::support::{Run, spinney};

fn run(arguments: &str) -> Run {
    let text = "OPENQASM 3.0; input float t; qubit[2] q; x q[0];\nctrl @ U(t, 0, 0) q[0], q[1];";
    Run::of(spinney(&format!("simulate - --amplitude 11 {arguments}")).write_stdin(text))
}

#[test]
fn each_input_needs_one_value() {
    for (arguments, cause) in [
        ("", "`t` needs a value"),
        ("--input t", "NAME=VALUE"),
        ("--input t=1 --input t=2", "more than one value"),
        ("--input t=1 --input s=2", "no such input"),
    ] {
        let run = run(arguments);
        assert!(run.status == Some(2) && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn phases_that_matter_earn_a_warning_until_they_are_chosen() {
    for (phases, warns) in [("", true), ("--phases qiskit", false), ("--phases specification", false)] {
        let run = run(&format!("--input t=pi {phases}"));
        assert_eq!((run.status, run.stderr.contains("<stdin>:2: `U`")), (Some(0), warns), "{run:?}");
    }
}
