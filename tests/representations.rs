//! `--representation`: every option of `simulate` on every form.

use spinney::rug::Complex;
use tempfile::tempdir;

use crate::support::{
    BITS, REPRESENTATIONS, Run, STRATEGIES, assert_amplitudes, assert_within_bound, decimal, keys, number,
    phase, simulate, spinney,
};

/// A Bell pair with a phase on qubits 0 and 3, and two qubits that never meet it.
const PAIR_AND_TWO: &str = "qreg q[4]; h q[3]; cx q[3], q[0]; t q[0]; ry(2*pi/3) q[1]; x q[2];";

fn pair_and_two() -> Vec<(String, Complex)> {
    let amplitude = |index: usize| {
        let pair = match index & 0b1101 {
            0b0100 => phase(0, 1),
            0b1101 => phase(1, 4),
            _ => Complex::new(BITS),
        };
        pair * number(if index & 2 == 0 { "0.125" } else { "0.375" }).sqrt()
    };
    (0..16).map(|index| (format!("{index:04b}"), amplitude(index))).collect()
}

/// `qubits` rotations by different angles: 2^`qubits` distinct amplitudes, but one weighted node for each qubit.
pub fn rotations(qubits: u32) -> String {
    let gates: String = (0..qubits).map(|qubit| format!("ry(sqrt({qubit} + 1) / 25) q[{qubit}];")).collect();
    format!("qreg q[{qubits}]; {gates}")
}

#[test]
fn every_form_gives_the_state_its_largest_amplitudes_and_its_shots() {
    for form in REPRESENTATIONS {
        for strategy in STRATEGIES {
            let run = |arguments: &str| {
                simulate(
                    PAIR_AND_TWO,
                    &format!("--json --representation {form} --strategy {strategy} {arguments}"),
                )
                .json()
            };
            assert_amplitudes(&run("--state-vector"), &pair_and_two());
            let report = run("--top 2 --shots 1000000 --seed 1");
            assert!(form == "auto" || report["representation"] == form, "{report}");
            assert_eq!(keys(&report["amplitudes"]), ["0110", "1111"]);
            assert_eq!(keys(&report["counts"]), ["0100", "0110", "1101", "1111"]);
            assert!(report["counts"]["1111"].as_u64().unwrap().abs_diff(375_000) < 2500);
        }
    }
}

#[test]
fn every_form_raises_its_precision_on_demand() {
    for form in REPRESENTATIONS {
        let arguments = format!("--json --state-vector --representation {form} --max-error 1e-30");
        let report = simulate(PAIR_AND_TWO, &arguments).json();
        assert!(report["precision"] == 128 && decimal(&report["error_bound"]) <= 1e-30, "{report}");
        assert_within_bound(&report, &pair_and_two(), &number("1e-140"), form);
    }
}

#[test]
fn nodes_are_those_of_the_form() {
    for (form, nodes) in [("mtbdd", 511), ("weighted", 9), ("dense", 256)] {
        assert_eq!(
            simulate(&rotations(8), &format!("--json --representation {form}")).json()["nodes"],
            nodes
        );
    }
}

#[test]
fn the_papers_options_keep_the_papers_diagram() {
    for arguments in ["--delta 1e-15", "--delta 0 --representation auto", "--strategy textbook"] {
        let report = simulate(&rotations(8), &format!("--json {arguments}")).json();
        assert_eq!((&report["representation"], &report["nodes"]), (&"mtbdd".into(), &511.into()));
    }
}

#[test]
fn every_form_measures_and_branches_midway() {
    let teleport = "qreg q[3]; creg a[1]; creg b[1]; creg c[1]; ry(2*pi/3) q[0]; h q[1]; cx q[1], q[2];
                    cx q[0], q[1]; h q[0]; measure q[0] -> a[0]; measure q[1] -> b[0];
                    if (b == 1) x q[2]; if (a == 1) z q[2]; ry(pi/3) q[2]; measure q[2] -> c[0];";
    for form in REPRESENTATIONS {
        let report = simulate(teleport, &format!("--json --representation {form} --seed 1")).json();
        assert!(form == "auto" || report["representation"] == form, "{report}");
        assert_eq!(keys(&report["counts"]), ["100", "101", "110", "111"]);
    }
}

#[test]
fn every_form_is_saved_inspected_and_drawn() {
    let folder = tempdir().unwrap();
    let file = folder.path().join("state").display().to_string();
    for form in REPRESENTATIONS {
        for precision in [24, 53, 100] {
            let options = format!("--representation {form} --precision {precision}");
            let before = simulate(PAIR_AND_TWO, &format!("{options} --json --save {file}")).json();
            let after = Run::of(&mut spinney(&format!("inspect {file} --json"))).json();
            for field in ["representation", "nodes", "precision", "error_bound", "amplitudes", "delta"] {
                assert_eq!(after.get(field), Some(&before[field]), "{field} with {options}");
            }
            let drawing = simulate(PAIR_AND_TWO, &format!("{options} --dot -")).stdout;
            assert!((0..4).all(|qubit| drawing.contains(&format!("label=\"q{qubit}\""))), "{drawing}");
            assert_eq!(Run::of(&mut spinney(&format!("inspect {file} --dot -"))).stdout, drawing);
        }
    }
}

#[test]
fn a_thousand_different_rotations_are_read_and_saved() {
    let folder = tempdir().unwrap();
    let file = folder.path().join("state").display().to_string();
    let cosine = |qubit: u32| (number(&(qubit + 1).to_string()).sqrt() / 50u32).cos();
    let largest = (0..1000).map(cosine).fold(Complex::with_val(BITS, 1), |product, cosine| product * cosine);
    for form in ["auto", "weighted"] {
        let arguments = format!("--json --representation {form} --top 1 --shots 10 --save {file}");
        let report = simulate(&rotations(1000), &arguments).json();
        for report in [report, Run::of(&mut spinney(&format!("inspect {file} --json"))).json()] {
            let found = decimal(&report["amplitudes"]["0".repeat(1000)][0]);
            assert!((found / largest.real() - 1u32).abs() < 1e-11 && report["nodes"] == 1001);
        }
    }
}

#[test]
fn a_form_that_does_not_fit_gives_status_3_and_what_it_needs() {
    simulate(&rotations(40), "--representation dense").assert_fails(3, &["40 qubits", "--memory"]);
    simulate(&rotations(40), "--representation mtbdd --memory 4M").assert_fails(3, &["--memory"]);
}
