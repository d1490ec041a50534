//! Cases that other simulators got wrong.

use spinney::rug::Complex;

use crate::support::{
    BITS, Run, STRATEGIES, assert_amplitudes, decimal, keys, number, phase, shared, simulate, simulate_file,
};

/// The run of one file under each strategy.
fn runs(name: &str, arguments: &str) -> Vec<Run> {
    let path = shared(&format!("circuits/tricky/{name}.qasm"));
    STRATEGIES
        .map(|strategy| simulate_file(&path, &format!("--json --strategy {strategy} {arguments}")))
        .into()
}

#[test]
#[ignore = "needs ../shared"]
fn bad_files_are_refused_with_their_line_and_cause() {
    for (name, cause, line) in [
        ("bad_gate", "`frobnicate`", "frobnicate q[0];"),
        ("bad_qubit_index", "3 qubits", "h q[3];"),
        ("bad_register", "`r`", "cx q[0],r[0];"),
        ("bad_same_qubit", "same qubit", "cx q[1],q[1];"),
    ] {
        runs(name, "").iter().for_each(|run| run.assert_fails(2, &[name, "line 5", cause, line, "^"]));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_false_condition_skips_all_of_a_gate() {
    for report in runs("condition_on_own_gate", "--shots 1000").iter().map(Run::json) {
        assert_eq!(report["counts"], serde_json::json!({"00": 1000}));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_measured_qubit_can_be_used_again() {
    for report in runs("measure_then_reuse", "--shots 1000000 --seed 1").iter().map(Run::json) {
        assert_eq!(keys(&report["counts"]), ["000", "011", "100", "111"]);
        // Five standard deviations.
        let mut counts = report["counts"].as_object().unwrap().values();
        assert!(counts.all(|count| count.as_u64().unwrap().abs_diff(250_000) < 2200));
        assert!(decimal(&report["error_bound"]) < 1e-14);
    }
    runs("measure_then_reuse", "--top 1").iter().for_each(|run| run.assert_fails(2, &["--top", "--shots"]));
}

#[test]
#[ignore = "needs ../shared"]
fn circuits_with_one_outcome_have_its_amplitude() {
    for (name, bits, value) in [
        ("crz_is_not_cp", "01".to_owned(), phase(-1, 6)),
        ("two_registers", "10001".to_owned(), phase(0, 1)),
        ("there_and_back_120", "0".repeat(120), phase(0, 1)),
    ] {
        for report in runs(name, "--top 2").iter().map(Run::json) {
            assert_eq!(keys(&report["amplitudes"]), [&bits]);
            assert_amplitudes(&report, &[(bits.clone(), value.clone())]);
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn shots_of_a_wide_ghz_state_are_all_zeros_or_all_ones() {
    for report in runs("ghz_70_counts", "--shots 10000 --seed 1").iter().map(Run::json) {
        assert_eq!(keys(&report["counts"]), ["0".repeat(70), "1".repeat(70)]);
        assert!(report["counts"]["1".repeat(70)].as_u64().unwrap().abs_diff(5000) < 250);
    }
}

/// The absolute bound would let these amplitudes be zero, so they are held to a relative one as well.
fn assert_uniform(run: &Run, qubits: u32) {
    let (report, value) = (run.json(), number("1") >> (qubits / 2));
    let printed = keys(&report["amplitudes"]);
    assert_eq!(printed.len(), 3);
    for bits in printed {
        assert_eq!(bits.len(), qubits as usize);
        assert_amplitudes(&report, &[(bits.to_owned(), Complex::with_val(BITS, &value))]);
        assert!((decimal(&report["amplitudes"][bits][0]) / &value - 1u32).abs() < 1e-10);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn a_uniform_state_of_120_qubits_is_not_merged_away() {
    runs("uniform_120", "--top 3").iter().for_each(|run| assert_uniform(run, 120));
}

#[test]
fn a_uniform_state_of_3000_qubits_does_not_underflow() {
    for strategy in STRATEGIES {
        let arguments =
            format!("--json --strategy {strategy} --top 2 --shots 5 --amplitude {}", "10".repeat(1500));
        let run = simulate("qreg q[3000]; h q;", &arguments);
        assert_uniform(&run, 3000);
        assert_eq!(keys(&run.json()["counts"]).len(), 5);
    }
}
