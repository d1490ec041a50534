//! Observables, marginals and initial states.

use std::fs;

use serde_json::Value;
use spinney::rug::Float;

use crate::support::{BITS, Run, decimal, keys, qasm, simulate, spinney};

const PAIR: &str = "qreg q[3]; ry(1) q[0]; cx q[0], q[2];";
const FORMS: [&str; 4] = ["auto", "mtbdd", "weighted", "dense"];

fn sin_cos(angle: u32) -> (Float, Float) {
    Float::with_val(BITS, angle).sin_cos(Float::new(BITS))
}

#[track_caller]
fn assert_expectation(found: &Value, exact: Float, most: f64) {
    let bound = decimal(&found["error_bound"]);
    assert!((decimal(&found["value"]) - exact).abs() <= bound && bound <= most, "{found}");
}

#[test]
fn observables_and_marginals_match_their_closed_forms() {
    let (sin, cos) = sin_cos(1);
    for form in FORMS {
        let asked = "--observable -Y0*Y2 --observable 0.1*Z2+3 --marginal 2,1";
        let report = simulate(PAIR, &format!("--json --representation {form} {asked}")).json();
        assert_eq!(report["expectations"][0]["observable"], "-Y0*Y2");
        assert_expectation(&report["expectations"][0], sin.clone(), 1e-13);
        assert_expectation(&report["expectations"][1], cos.clone() / 10 + 3, 1e-13);
        assert_eq!((keys(&report["marginal"]), keys(&report["amplitudes"])), (vec!["00", "01"], vec![]));
        let error = |key: &str, sign: i32| {
            (decimal(&report["marginal"][key]) - (cos.clone() * sign + 1u32) / 2u32).abs()
        };
        assert!(error("00", 1) + error("01", -1) <= decimal(&report["marginal_error_bound"]));
    }
    let text = simulate(PAIR, "--observable Z1 --marginal 1,0").stdout;
    assert!(text.contains("expectation  1 ± ") && text.contains("marginal     of q0 q1, off by"), "{text}");
}

#[test]
fn a_largest_error_holds_for_the_answers_too() {
    let asked = "--json --observable 1e6*X0*X2 --max-error 1e-12";
    assert_expectation(&simulate(PAIR, asked).json()["expectations"][0], sin_cos(1).0 * 1_000_000, 1e-12);
    simulate(PAIR, &format!("{asked} --precision 53")).assert_fails(4, &["precision"]);
}

#[test]
fn a_hamiltonian_comes_from_a_file_and_a_start_from_a_saved_state() {
    let folder = tempfile::tempdir().unwrap();
    let run = |body: &str, arguments: &str| {
        Run::of(spinney(&format!("simulate - {arguments}")).current_dir(&folder).write_stdin(qasm(body)))
    };
    fs::write(folder.path().join("h.txt"), "# Many small fields\n".to_owned() + &"0.001 Z2\n".repeat(3000))
        .unwrap();
    let saved = run(PAIR, "--json --save pair.spinney").json();
    for form in FORMS {
        let arguments = format!("--json --initial pair.spinney --observable @h.txt --representation {form}");
        let report = run("qreg q[3]; cx q[0], q[2]; ry(1) q[0]; cx q[0], q[2];", &arguments).json();
        assert_expectation(&report["expectations"][0], sin_cos(2).1 * 3, 1e-12);
        assert!(decimal(&report["error_bound"]) >= decimal(&saved["error_bound"]));
    }
    let dynamic = "qreg q[3]; creg c[1]; cx q[2], q[0]; measure q[0] -> c[0]; x q[0];";
    assert_eq!(run(dynamic, "--json --initial pair.spinney").json()["counts"]["0"], 1024);

    run("qreg q[2];", "--observable @h.txt").assert_fails(2, &["h.txt, line 2", "qubit 2"]);
    run("qreg q[2];", "--initial pair.spinney").assert_fails(2, &["3 and 2"]);
    run(PAIR, "--initial h.txt").assert_fails(2, &["h.txt"]);
    run(PAIR, "--initial pair.spinney --max-error 1e-20").assert_fails(4, &["initial state"]);
    run(PAIR, "--observable @h.txt --save h.txt").assert_fails(2, &["same file"]);
    run(dynamic, "--marginal 0").assert_fails(2, &["--marginal needs one final state"]);
}

#[test]
fn mistakes_in_questions_are_refused() {
    for (arguments, mention) in [
        ("--observable X0*Q1", "found `Q`"),
        ("--observable @missing.txt", "missing.txt"),
        ("--observable @-", "standard input"),
        ("--marginal 0,3", "qubit 3"),
        ("--marginal 1,1", "twice"),
        ("--marginal 1,x", "--marginal"),
    ] {
        simulate(PAIR, arguments).assert_fails(2, &[mention]);
    }
}
