//! `simulate --save`, `--dot` and `inspect`.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{fs, thread};

use serde_json::json;
use tempfile::tempdir;

use crate::support::{Run, SPINNEY, in_repository, qasm, spinney};

const SMALL: &str = "qreg q[4]; u3(1, 2, 3) q; cx q[0], q[3]; cx q[1], q[3]; t q[2];";

/// A product state whose amplitudes all differ.
fn dense(qubits: u32) -> String {
    let gates = (0..qubits).map(|qubit| format!("u3(1.{qubit}1, sqrt({qubit} + 2), 0) q[{qubit}];"));
    format!("qreg q[{qubits}]; {}", gates.collect::<String>())
}

fn simulate(folder: &Path, body: &str, arguments: &str) -> Run {
    Run::of(spinney(&format!("simulate - {arguments}")).current_dir(folder).write_stdin(qasm(body)))
}

fn inspect(folder: &Path, arguments: &str) -> Run {
    Run::of(spinney(&format!("inspect {arguments}")).current_dir(folder))
}

#[test]
fn inspect_reports_what_simulate_did() {
    let folder = tempdir().unwrap();
    let path = folder.path();
    for options in
        ["--precision 11", "--precision 24", "--delta 1e-3", "--strategy textbook", "--precision 300"]
    {
        for asked in ["--json", "--json --amplitude 1001 --amplitude 0010"] {
            let before = simulate(path, SMALL, &format!("{options} {asked} --save state")).json();
            let after = inspect(path, &format!("state {asked}")).json();
            let bytes = fs::read(path.join("state")).unwrap();
            assert_eq!(Run::of(spinney(&format!("inspect - {asked}")).write_stdin(bytes)).json(), after);
            for field in ["nodes", "precision", "error_bound", "amplitudes", "qubits", "delta"] {
                assert_eq!(after.get(field), Some(&before[field]), "{field} with {options}");
            }
        }
    }
    inspect(path, "state --amplitude 01").assert_fails(2, &["4 qubits"]);
}

#[test]
fn plain_diagrams_are_inspected() {
    let folder = in_repository("engine/tests/fixtures/format-1");
    for (name, precision, third) in
        [("rational", 0, "1/3"), ("f32", 24, "0.333333343"), ("f64", 53, "0.33333333333333331")]
    {
        let report =
            inspect(&folder, &format!("{name}.spinney --json --amplitude 100 --amplitude 011")).json();
        assert_eq!(report["amplitudes"], json!({"100": [third, "0"], "011": ["1", "0"]}));
        assert_eq!((&report["precision"], &report["nodes"]), (&json!(precision), &json!(12)));
        assert_eq!(report["error_bound"], "3.001e-9");
    }
    inspect(&folder, "complex.spinney --amplitude 01").assert_fails(2, &["needs 3"]);
    assert!(inspect(&folder, "rational.spinney --dot -").stdout.contains("label=\"333/1000\""));
}

#[test]
fn damaged_files_are_refused_by_name_and_cause() {
    let folder = tempdir().unwrap();
    let whole = fs::read(in_repository("engine/tests/fixtures/format-1/state.spinney")).unwrap();
    let mut altered = whole.clone();
    altered[100] ^= 4;
    for (bytes, cause) in [(&whole[..100], "cut short"), (&altered, "altered"), (SMALL.as_bytes(), "magic")] {
        fs::write(folder.path().join("bad.spinney"), bytes).unwrap();
        inspect(folder.path(), "bad.spinney --json").assert_fails(2, &["bad.spinney", cause]);
    }
}

#[test]
fn bad_destinations_are_found_before_the_simulation() {
    let folder = tempdir().unwrap();
    // The simulation itself would end with status 3.
    let run = |arguments| {
        simulate(folder.path(), &dense(40), &format!("--representation mtbdd --memory 4M {arguments}"))
    };
    run("--save missing/state").assert_fails(2, &["--save", "missing/state"]);
    run("--dot .").assert_fails(2, &["--dot", "directory"]);
    run("--save out --dot ./out").assert_fails(2, &["same file as --save"]);
    run("--json --save /dev/stdout").assert_fails(2, &["same file as --json"]);
    run("--save state").assert_fails(3, &["memory"]);
    for option in ["--save", "--dot"] {
        let dynamic = "qreg q[1]; h q; reset q; h q;";
        simulate(folder.path(), dynamic, &format!("{option} out"))
            .assert_fails(2, &[option, "one final state"]);
    }
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 0);
    fs::write(folder.path().join("in.qasm"), qasm(SMALL)).unwrap();
    Run::of(spinney("simulate in.qasm --save in.qasm").current_dir(&folder)).assert_fails(2, &["the input"]);
}

#[test]
fn one_failed_output_does_not_cost_the_others() {
    let folder = tempdir().unwrap();
    let run = simulate(folder.path(), &dense(11), "--representation mtbdd --save state --dot drawing");
    assert!(
        run.status == Some(2) && run.stderr.contains("limit is 2000") && run.stdout.contains("error bound")
    );
    assert_eq!(inspect(folder.path(), "state --json").json()["nodes"], 4095);
    assert!(!folder.path().join("drawing").exists());

    let run = simulate(folder.path(), SMALL, "--save /dev/full --dot drawing");
    assert!(run.status == Some(1) && run.stderr.contains("/dev/full") && run.stdout.contains("error bound"));
    assert!(folder.path().join("drawing").exists());
}

#[test]
fn a_drawing_has_qubit_names_and_true_amplitudes() {
    let folder = tempdir().unwrap();
    let drawing =
        simulate(folder.path(), "qreg q[8]; h q; s q[5];", "--representation mtbdd --save state --dot -")
            .stdout;
    let mut labels: Vec<_> =
        drawing.split("label=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
    labels.sort_unstable();
    assert_eq!(labels, ["0.0625", "0.0625i", "q5"]);
    assert_eq!(inspect(folder.path(), "state --dot /dev/stdout").stdout, drawing);
}

#[test]
fn a_kill_during_the_save_leaves_the_earlier_file_whole() {
    let folder = tempdir().unwrap();
    let path = folder.path();
    fs::write(path.join("large.qasm"), qasm(&dense(14))).unwrap();
    let is_saving = || {
        fs::read_dir(path).unwrap().flatten().any(|entry| {
            entry.path().extension().is_some_and(|suffix| suffix == "tmp")
                && entry.metadata().is_ok_and(|file| file.len() > 0)
        })
    };
    // A busy machine may let a save finish unseen. A temporary file that is left shows that it did not.
    for _ in 0..20 {
        simulate(path, SMALL, "--json --save state").json();
        let earlier = fs::read(path.join("state")).unwrap();
        let arguments =
            "simulate large.qasm --delta 0 --precision 1000 --threads 1 --top 0 --save state".split(' ');
        let mut child =
            Command::new(SPINNEY).args(arguments).current_dir(path).stdout(Stdio::null()).spawn().unwrap();
        while child.try_wait().unwrap().is_none() && !is_saving() {
            thread::sleep(std::time::Duration::from_micros(200));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        if is_saving() {
            assert_eq!(fs::read(path.join("state")).unwrap(), earlier);
            return;
        }
        assert_eq!(inspect(path, "state --json").json()["qubits"], 14);
    }
    panic!("no run was caught while it saved");
}
