//! How the command ends when something is wrong.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Child, Command, Stdio};

use crate::support::{Run, SPINNEY, decimal, qasm, simulate, simulate_file, spinney};

/// A circuit whose state has about 2^40 distinct amplitudes.
fn hopeless() -> String {
    let layer = |offset: u32| {
        (0..40).map(move |i| format!("ry({}) q[{i}]; cx q[{i}], q[{}];", i + offset, (i + 7) % 40))
    };
    std::iter::once("qreg q[40];".to_owned()).chain([1, 50, 100].into_iter().flat_map(layer)).collect()
}

/// Starts a simulation and gives it `input`, but leaves its standard input open.
fn start(input: &str, arguments: &str, stdout: impl Into<Stdio>) -> Child {
    let mut command = Command::new(SPINNEY);
    command.args(["simulate", "-"]).args(arguments.split_whitespace());
    let mut child = command.stdin(Stdio::piped()).stdout(stdout).stderr(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(input.as_bytes()).unwrap();
    child
}

fn finish(child: Child) -> Run {
    child.wait_with_output().unwrap().into()
}

#[test]
fn bad_arguments_give_status_2_and_name_the_option() {
    for arguments in [
        "--precision 1",
        "--precision 99999",
        "--delta -1e-3",
        "--delta nan",
        "--threads 0",
        "--memory lots",
        "--timeout 0",
        "--shots 9007199254740993",
        "--strategy fast",
        "--representation sparse",
        "--amplitude 0x",
        "--amplitude 010",
    ] {
        simulate("qreg q[2];", arguments).assert_fails(2, &arguments.split(' ').collect::<Vec<_>>());
    }
    Run::of(&mut spinney("")).assert_fails(2, &["simulate"]);
}

#[test]
fn unreadable_input_gives_status_2_and_names_the_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("circuit.qasm");
    simulate_file(&path, "--json").assert_fails(2, &["circuit.qasm", "cannot read"]);
    simulate_file(folder.path(), "").assert_fails(2, &["cannot read"]);
    fs::write(&path, "").unwrap();
    simulate_file(&path, "").assert_fails(2, &["circuit.qasm", "no qubits"]);
}

#[test]
fn a_file_cut_short_anywhere_is_simulated_or_explained() {
    let text = "qreg q[2]; // é\n\th q[0];\ngate g a {\n\n x a; } /* π */ g é";
    for (end, _) in text.char_indices().chain([(text.len(), ' ')]) {
        let run = Run::of(spinney("simulate -").write_stdin(&text[..end]));
        if run.status != Some(0) {
            run.assert_fails(2, &["error: <stdin>"]);
        }
    }
}

#[test]
fn what_cannot_be_printed_is_refused_before_simulating() {
    simulate(&hopeless(), "--state-vector --memory 8M").assert_fails(2, &["40 qubits", "--top"]);
    simulate(&hopeless(), "--amplitude 0 --memory 8M").assert_fails(2, &["1 bit,", "40 qubits"]);
}

#[test]
fn limits_give_status_3() {
    simulate(&hopeless(), "--json --memory 8M")
        .assert_fails(3, &["--memory", "simulating, after", "of 240 gates"]);
    simulate(&hopeless(), "--json --timeout 0.05").assert_fails(3, &["--timeout"]);
    simulate("qreg q[99]; h q;", "--json --memory 8M --top 1000000000")
        .assert_fails(3, &["--memory", "reading out"]);
}

#[test]
fn gates_and_their_matrices_count_against_the_cap() {
    // The state is one node throughout.
    let angles: String = (1..=2000).map(|angle| format!("rz({angle}) q;")).collect();
    simulate(&format!("qreg q[1]; {angles}"), "--precision 4096 --memory 4M").assert_fails(3, &["--memory"]);
    let flips = format!("qreg q[1000]; {}", "x q;".repeat(100));
    simulate(&flips, "--memory 4M").assert_fails(3, &["--memory"]);
    assert_eq!(simulate(&flips, "--memory 40M").status, Some(0));
}

#[test]
fn input_counts_against_the_cap() {
    let blanks = " ".repeat(2 << 20);
    simulate(&format!("qreg q[1];{blanks}"), "--memory 1M")
        .assert_fails(3, &["--memory", "reading the circuit"]);
    Run::of(spinney("markov - --memory 1M --property P=?[F(x=1)]").write_stdin(blanks))
        .assert_fails(3, &["--memory", "reading the model"]);
}

#[test]
fn a_chain_at_a_limit_says_whether_it_was_built() {
    let run = |model: &str, limit: &str| {
        let mut command = spinney(&format!("markov - {limit} --property P=?[F<=1000000000(x=1)]"));
        Run::of(command.write_stdin(model.to_owned()))
    };
    let wide = "dtmc module m x: [0..999999]; [] x<999999 -> (x'=x+1); endmodule";
    run(wide, "--memory 1M").assert_fails(3, &["--memory", "building the chain"]);
    let mut child = Command::new(SPINNEY);
    child.args(["markov", "-", "--timeout", "0.01", "--property", "P=?[F x=1]"]);
    let mut child =
        child.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let _open = child.stdin.take();
    finish(child).assert_fails(3, &["--timeout", "reading the model"]);
}

#[test]
fn the_timeout_holds_while_input_never_ends() {
    let mut child = start("", "--timeout 0.01", Stdio::piped());
    let _open = child.stdin.take();
    finish(child).assert_fails(3, &["time limit", "reading the circuit"]);
}

#[test]
fn an_interrupt_gives_status_130_while_reading_and_while_simulating() {
    for input_ends in [false, true] {
        // More than a pipe holds, so the command has started by the time that this is written.
        let mut child = start(&(qasm(&hopeless()) + &" ".repeat(2 << 20)), "--timeout 60", Stdio::piped());
        let _open = child.stdin.take().filter(|_| !input_ends);
        assert!(
            Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())).status().unwrap().success()
        );
        finish(child).assert_fails(130, &[]);
    }
}

#[test]
fn a_large_bound_is_a_warning() {
    let run = simulate("qreg q[4]; h q;", "--json --strategy textbook --delta 0.9 --shots 5");
    assert!(decimal(&run.json()["error_bound"]) > 0.1);
    assert!(run.stderr.starts_with("warning: the error bound"), "{}", run.stderr);
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    for format in ["", "--json"] {
        let mut child = start(&qasm("qreg q[28]; h q;"), &format!("--state-vector {format}"), Stdio::piped());
        child.stdout = None;
        let run = finish(child);
        assert_eq!((run.status, run.stderr.as_str()), (Some(0), ""));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let full = File::options().write(true).open("/dev/full").unwrap();
    finish(start(&qasm("qreg q[1];"), "--json", full)).assert_fails(1, &["cannot write"]);
}
