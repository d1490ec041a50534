//! Small sweeps: their figures, their limits, and what they leave on disk.

mod resuming;
mod shards;
mod weighted;

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use spinney::rug::{Complex, Float};
use tempfile::TempDir;

use crate::generate::generate;
use crate::support::{BITS, Run, SPINNEY, decimal, number, qasm, shared, simulate_file};

type Row = BTreeMap<String, String>;

/// A folder of circuits, with the results in `out`.
struct Sweep {
    folder: TempDir,
    files: Vec<PathBuf>,
}

impl Sweep {
    /// Generates circuits with names such as `dj_5`.
    fn of(names: &[&str]) -> Self {
        let mut sweep = Self { folder: TempDir::new().unwrap(), files: Vec::new() };
        names.iter().for_each(|name| sweep.add(name, &generate(&name.replace('_', " "))));
        sweep
    }

    fn add(&mut self, name: &str, program: &str) {
        self.files.push(self.path(&format!("{name}.qasm")));
        fs::write(self.files.last().unwrap(), program).unwrap();
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The command, started by the words of `launcher`. A sweep must not take a share from the tests' own job.
    fn command(&self, launcher: &[&str], arguments: &str) -> Command {
        let mut words = launcher.iter().chain(&[SPINNEY, "study", "--json", "--out", "out"]);
        let mut command = Command::new(words.next().unwrap());
        command.args(words).args(arguments.split_whitespace()).args(&self.files).current_dir(&self.folder);
        command.env_clear().envs(std::env::vars_os().filter(|(name, _)| name == "PATH" || name == "HOME"));
        command
    }

    fn run(&self, arguments: &str) -> Run {
        self.command(&[], arguments).output().unwrap().into()
    }

    #[track_caller]
    fn computed(&self, arguments: &str) -> Value {
        self.run(arguments).json()["computed"].take()
    }

    fn rows(&self) -> Vec<Row> {
        csv::Reader::from_path(self.path("out/results.csv"))
            .unwrap()
            .deserialize()
            .map(Result::unwrap)
            .collect()
    }

    fn column(&self, name: &str) -> Vec<String> {
        self.rows().iter().map(|row| row[name].clone()).collect()
    }

    /// The rows without the one column that does not repeat.
    fn results(&self) -> Vec<Row> {
        let untimed = |row: Row| row.into_iter().filter(|(name, _)| name != "seconds").collect();
        self.rows().into_iter().map(untimed).collect()
    }

    fn page(&self) -> String {
        fs::read_to_string(self.path("out/report.html")).unwrap()
    }
}

#[test]
fn each_row_agrees_with_a_separate_run_and_the_closed_form() {
    let sweep = Sweep::of(&["wstate_6"]);
    assert_eq!(sweep.computed("--precision 53,24,150,24 --delta 0,1e-15,0.3,0.30"), 9);
    for row in sweep.rows() {
        let settings = format!("--precision {} --delta {}", row["precision"], row["delta"]);
        let arguments = format!("{settings} --strategy textbook --threads 1 --state-vector --json");
        let report = simulate_file(&sweep.files[0], &arguments).json();
        let mut largest = Float::new(BITS);
        for (bits, parts) in report["amplitudes"].as_object().unwrap() {
            let leaf = Complex::with_val(
                row["precision"].parse::<u32>().unwrap(),
                (decimal(&parts[0]), decimal(&parts[1])),
            );
            let exact = number("6").recip_sqrt() * u32::from(bits.matches('1').count() == 1);
            largest.max_mut(Complex::with_val(BITS, &leaf - &exact).abs().real());
        }
        assert!((number(&row["max_abs_error"]) / &largest - 1u32).abs() < 1e-5, "{row:?}: {largest:.7}");
        assert!(largest <= number(&row["error_bound"]) && number(&row["reference_bound"]) < 1e-30);
        assert_eq!(
            [&row["nodes"], &row["qubits"], &row["status"]],
            [&report["nodes"].to_string(), "6", "ok"]
        );
    }
    let page = sweep.page();
    assert_eq!(page.matches("<svg").count(), 5);
    assert!(!["src=", "href=", "<script", "url("].iter().any(|link| page.contains(link)));
}

#[test]
#[ignore = "needs ../shared"]
fn the_papers_smallest_circuits_stay_within_their_bounds() {
    let folder = shared("circuits/study");
    let mut sweep = Sweep::of(&[]);
    sweep.files = ["dj", "qpeexact", "wstate"].map(|family| folder.join(format!("{family}_10.qasm"))).into();
    assert_eq!(sweep.computed(""), 3 * 2 * 18);
    for row in sweep.rows() {
        let errors = ["max_abs_error", "euclidean_error", "error_bound"].map(|name| number(&row[name]));
        assert!(errors.is_sorted(), "{row:?}");
    }
}

#[test]
fn cells_that_meet_a_limit_are_marked_and_the_rest_go_on() {
    let sweep = Sweep::of(&["ghz_3", "random_30"]);
    let report = sweep.run("--precision 53 --delta 0 --memory 8M").json();
    assert_eq!(report["failed"], 1);
    assert_eq!(sweep.column("status"), ["ok", "memory-limit"]);
    assert_eq!(sweep.column("max_abs_error")[1], "");
    assert!(sweep.page().contains("\nM\n</text>") && sweep.page().contains("1 failed"));
    assert_eq!(sweep.computed("--precision 53 --delta 0 --memory 8M"), 0);
}

#[test]
fn a_cell_out_of_time_is_run_again_only_with_more() {
    let sweep = Sweep::of(&["random_5"]);
    assert_eq!(sweep.computed("--precision 53 --delta 0 --timeout 1e-9"), 1);
    assert_eq!(sweep.column("status"), ["time-limit"]);
    assert!(sweep.page().contains("\nT\n</text>"));
    assert_eq!(sweep.computed("--precision 53 --delta 0 --timeout 1e-9"), 0);
    assert_eq!(sweep.computed("--precision 53 --delta 0 --timeout 1000"), 1);
    assert_eq!(sweep.column("status"), ["ok"]);
}

#[test]
fn names_stay_text() {
    let mut sweep = Sweep::of(&[]);
    sweep.add("=1+1,\"<script>&\u{1}", &generate("wstate 3"));
    assert_eq!(sweep.computed("--precision 24 --delta 0"), 1);
    assert_eq!(sweep.column("circuit"), ["'=1+1,\"<script>&\u{1}"]);
    let page = sweep.page();
    assert!(page.contains("&lt;script&gt;&amp;") && !page.contains("<script") && !page.contains('\u{1}'));
}

#[test]
fn bad_input_is_refused_before_any_cell_runs() {
    let mut sweep = Sweep::of(&["ghz_2"]);
    sweep.run("--delta 0,-1").assert_fails(2, &["-1"]);
    sweep.run("--shard 3/2").assert_fails(2, &["--shard"]);
    fs::create_dir(sweep.path("other")).unwrap();
    sweep.add("other/ghz_2", &generate("ghz 3"));
    sweep.run("").assert_fails(2, &["two different circuits", "ghz_2"]);
    sweep.add("wrong", &qasm("qreg q[1];\nfrobnicate q;"));
    sweep.run("").assert_fails(2, &["wrong.qasm, line 4"]);
    sweep.files.drain(1..);
    sweep.add("dynamic", &qasm("qreg q[1]; creg c[1];\nh q; measure q -> c; h q;"));
    sweep.run("").assert_fails(2, &["dynamic.qasm, line 4"]);
    assert!(!sweep.path("out").exists());
}
