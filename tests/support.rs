//! Running the command, reading its JSON, and finding the reference data.

use std::path::{Path, PathBuf};
use std::process::Output;

use assert_cmd::Command;
use serde_json::Value;
use spinney::rug::{Complex, Float};

pub const SPINNEY: &str = env!("CARGO_BIN_EXE_spinney");
pub const STRATEGIES: [&str; 2] = ["auto", "textbook"];
pub const REPRESENTATIONS: [&str; 4] = ["auto", "mtbdd", "weighted", "dense"];
/// Comparisons have far more bits than any run that they judge.
pub const BITS: u32 = 512;

/// A path from the top of the repository.
pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// A path in `shared`, beside the repository.
///
/// Mark a test that calls this `#[ignore = "needs ../shared"]`. `make test` runs it where the folder exists.
pub fn shared(path: &str) -> PathBuf {
    let path = in_repository("../shared").join(path);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

/// An OpenQASM program with the usual two lines before `body`.
pub fn qasm(body: &str) -> String {
    format!("OPENQASM 2.0;\ninclude \"qelib1.inc\";\n{body}\n")
}

/// The command, with `arguments` split at spaces.
pub fn spinney(arguments: &str) -> Command {
    let mut command = Command::new(SPINNEY);
    command.args(arguments.split_whitespace()).timeout(std::time::Duration::from_secs(300));
    command
}

/// Simulates a program given on standard input.
pub fn simulate(body: &str, arguments: &str) -> Run {
    Run::of(spinney(&format!("simulate - {arguments}")).write_stdin(qasm(body)))
}

pub fn simulate_file(path: &Path, arguments: &str) -> Run {
    Run::of(spinney(&format!("simulate {arguments}")).arg(path))
}

/// A finished run of the command.
#[derive(Debug)]
pub struct Run {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { status: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn json(&self) -> Value {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        serde_json::from_str(&self.stdout).unwrap()
    }

    #[track_caller]
    pub fn assert_fails(&self, status: i32, mentions: &[&str]) {
        assert_eq!((self.status, self.stdout.as_str()), (Some(status), ""), "{}", self.stderr);
        for text in mentions {
            assert!(self.stderr.contains(text), "`{text}` is not in: {}", self.stderr);
        }
    }
}

pub fn number(text: &str) -> Float {
    Float::with_val(BITS, Float::parse(text).unwrap())
}

/// A field that holds a number as a string.
pub fn decimal(field: &Value) -> Float {
    number(field.as_str().unwrap())
}

/// The keys of a JSON object, sorted.
pub fn keys(object: &Value) -> Vec<&str> {
    object.as_object().unwrap().keys().map(String::as_str).collect()
}

/// e^(iπ·`numerator`/`denominator`).
pub fn phase(numerator: i32, denominator: i32) -> Complex {
    let angle = Float::with_val(BITS, spinney::rug::float::Constant::Pi) * numerator / denominator;
    Complex::with_val(BITS, (0, angle)).exp()
}

/// Holds the Euclidean distance between the printed amplitudes and `expected` to the printed bound, plus
/// the `slack` that the expected values have themselves.
#[track_caller]
pub fn assert_within_bound(report: &Value, expected: &[(String, Complex)], slack: &Float, context: &str) {
    assert!(!expected.is_empty());
    let mut squares = Float::new(BITS);
    for (bits, value) in expected {
        let parts = &report["amplitudes"][bits];
        squares += (Complex::from((decimal(&parts[0]), decimal(&parts[1]))) - value).norm().real();
    }
    let (distance, bound) = (squares.sqrt(), decimal(&report["error_bound"]));
    assert!(distance <= bound.clone() + slack, "{context}: off by {distance:.4}, with a bound of {bound:.4}");
}

/// The same for values from a closed form, with a bound that must be at most 1e-10.
#[track_caller]
pub fn assert_amplitudes(report: &Value, expected: &[(String, Complex)]) {
    assert!(decimal(&report["error_bound"]) <= 1e-10, "the bound is {}", report["error_bound"]);
    assert_within_bound(report, expected, &(number("1") >> (BITS - 16)), "closed form");
}
