//! Amplitudes, shots and the two forms of output.

use spinney::rug::Complex;

use crate::support::{
    BITS, STRATEGIES, assert_amplitudes, decimal, in_repository, keys, number, phase, simulate, simulate_file,
};

const BELL: &str = "qreg q[2]; h q[0]; cx q[0], q[1];";
/// Qubit 0 is 1 with probability 3/4 and qubit 1 with sin²(π/8). Qubit 2 stays 0.
const SKEWED: &str = "qreg q[3]; ry(2*pi/3) q[0]; ry(pi/4) q[1];";

#[test]
fn json_has_the_documented_fields() {
    let run = simulate(BELL, "--json --threads 3 --delta 1e-13 --shots 1 --seed 7");
    let report = run.json();
    let fields = "amplitudes counts delta error_bound merging nodes precision qubits representation rounding seconds seed threads";
    assert_eq!(keys(&report).join(" "), fields);
    assert_eq!(
        ["qubits", "precision", "threads", "nodes"].map(|name| report[name].as_u64()),
        [2, 53, 3, 5].map(Some)
    );
    assert_eq!((report["delta"].as_str(), report["seed"].as_str()), (Some("1e-13"), Some("7")));
    assert!(report["seconds"].is_f64() && run.stderr.is_empty());
    let shares = decimal(&report["rounding"]) + decimal(&report["merging"]);
    assert!((shares / decimal(&report["error_bound"]) - 1u32).abs() < 0.01);
}

#[test]
fn the_bundled_example_has_the_state_vector_of_phase_estimation() {
    let amplitude = |reading: i32| {
        let terms = (0..32).map(|step| phase(step * (32 - 3 * reading), 48));
        terms.fold(Complex::new(BITS), |sum, term| sum + term) / 32
    };
    let entry =
        |index| (format!("{index:06b}"), if index < 32 { Complex::new(BITS) } else { amplitude(index - 32) });
    let expected: Vec<_> = (0..64).map(entry).collect();
    for strategy in STRATEGIES {
        let arguments = format!("--json --state-vector --strategy {strategy}");
        let report = simulate_file(&in_repository("examples/phase_estimation.qasm"), &arguments).json();
        assert_eq!(keys(&report["amplitudes"]).len(), 64);
        assert_amplitudes(&report, &expected);
    }
}

#[test]
fn the_bound_covers_the_printed_digits_at_any_precision() {
    for precision in [24, 53, 64, 400] {
        let report = simulate(BELL, &format!("--json --precision {precision}")).json();
        let error = decimal(&report["amplitudes"]["11"][0]) - number("0.5").sqrt();
        let bound = decimal(&report["error_bound"]);
        assert!(error.abs() <= bound && bound < number("64") >> precision, "{report}");
    }
}

#[test]
fn the_report_lists_chosen_amplitudes_and_then_the_largest() {
    let rows = |arguments| {
        let text = simulate(SKEWED, arguments).stdout;
        for fact in ["3 qubits, 2 gates", "nodes", "time", "error bound"] {
            assert!(text.contains(fact), "{text}");
        }
        let table = text.lines().skip(1).take_while(|line| !line.is_empty());
        table.map(|line| line.split_whitespace().take(2).collect::<Vec<_>>().join(" ")).collect::<Vec<_>>()
    };
    assert_eq!(rows(""), ["001 0.640165", "000 0.213388", "011 0.109835", "010 0.036612"]);
    let arguments = "--top 2 --amplitude 100 --amplitude 000 --amplitude 100";
    assert_eq!(rows(arguments), ["100 0", "000 0.213388", "001 0.640165"]);
}

#[test]
fn counts_are_keyed_by_classical_bits_or_else_by_qubits() {
    let counts = |body: &str| simulate(body, "--json --shots 1000000000 --seed 3").json()["counts"].take();
    assert_eq!(keys(&counts(SKEWED)), ["000", "001", "010", "011"]);
    let measured = counts(&format!(
        "{SKEWED} creg a[1]; creg b[2]; x q[2]; measure q[0] -> b[1]; measure q[2] -> a[0];"
    ));
    assert_eq!(keys(&measured), ["001", "101"]);
    let [rare, common] = ["001", "101"].map(|bits| measured[bits].as_u64().unwrap());
    assert!(rare + common == 1_000_000_000 && rare.abs_diff(250_000_000) < 70_000);
}

#[test]
fn the_printed_seed_repeats_the_counts() {
    let sample = |seed: &str| simulate("qreg q[30]; h q;", &format!("--json --shots 20 {seed}")).json();
    let first = sample("");
    assert_eq!(sample(&format!("--seed {}", first["seed"].as_str().unwrap()))["counts"], first["counts"]);
    assert_ne!(sample("--seed 1")["counts"], sample("--seed 2")["counts"]);
}

#[test]
fn the_widest_circuit_has_a_report() {
    let run = simulate("qreg q[65536]; x q[65535];", "--top 1 --shots 1");
    assert_eq!(run.stdout.matches(&format!("\n1{} ", "0".repeat(65535))).count(), 2, "{}", run.stderr);
}
