//! `spinney markov`, on chains whose answers have closed forms.

mod command;
mod files;
mod reference;
mod refusals;

use std::path::Path;

use assert_cmd::Command;
use serde_json::{Value, json};
use spinney::rug::Float;
use spinney::rug::ops::Pow;

use crate::support::{BITS, Run, decimal, in_repository, keys, number, spinney};

/// The command, still without its model.
fn markov(path_formula: &str, arguments: &str) -> Command {
    let mut command = spinney(&format!("markov {arguments}"));
    command.arg("--property").arg(format!("P=? [ {path_formula} ]"));
    command
}

fn check_file(model: &Path, path_formula: &str, arguments: &str) -> Run {
    Run::of(markov(path_formula, arguments).arg(model))
}

fn check_text(model: impl Into<Vec<u8>>, path_formula: &str, arguments: &str) -> Run {
    Run::of(markov(path_formula, arguments).arg("-").write_stdin(model))
}

fn ruin(path_formula: &str, arguments: &str) -> Run {
    check_file(&in_repository("examples/ruin.tra"), path_formula, arguments)
}

fn relay(path_formula: &str, arguments: &str) -> Run {
    check_file(&in_repository("examples/relay.pm"), path_formula, arguments)
}

/// Holds a field to the printed bound, plus the `slack` of the expected value. Returns the bound.
#[track_caller]
fn assert_near(report: &Value, field: &str, expected: &Float, slack: &Float) -> Float {
    let (distance, bound) = ((decimal(&report[field]) - expected).abs(), decimal(&report["error_bound"]));
    assert!(distance <= bound.clone() + slack, "off {expected:.20} by {distance:.4}: {report}");
    bound
}

/// The same for a probability from a closed form.
#[track_caller]
fn assert_encloses(report: &Value, expected: &Float) -> Float {
    assert_near(report, "probability", expected, &(expected.clone() >> (BITS - 16)))
}

#[track_caller]
fn assert_default_accuracy(report: &Value) {
    let bound = decimal(&report["error_bound"]);
    assert!(bound <= number("1e-9") && bound * 1_000_000 <= decimal(&report["min"]), "{report}");
}

#[track_caller]
fn assert_probability(run: &Run, expected: &Float) {
    assert_encloses(&run.json(), expected);
    assert_default_accuracy(&run.json());
}

fn rich() -> Float {
    number("4") / 13
}

#[test]
fn every_operator_gives_its_closed_form() {
    for (path_formula, expected) in [
        (r#"F "rich""#, rich()),
        (r#"F<=4 "rich""#, number("0.16") * number("1.48")),
        (r#"!"ruined" U "rich""#, rich()),
        (r#""init" U<=9 "rich""#, number("0")),
        (r#"G !"rich""#, 1 - rich()),
        (r#"G<=2 !"ruined""#, number("0.64")),
        (r#"X !"init""#, number("1")),
    ] {
        assert_probability(&ruin(path_formula, "--json"), &expected);
    }
}

#[test]
fn constants_may_be_listed_or_repeated() {
    for constants in ["--const HOPS=20,TRIES=3", "--const TRIES=3 --const HOPS=20"] {
        let run = relay(r#"F "arrived""#, &format!("--json {constants}"));
        assert_probability(&run, &number("0.999").pow(20));
        // Each link has 4 counts of failures and 3 ways to be clear.
        assert_eq!((&run.json()["states"], run.stderr.as_str()), (&json!("141"), ""));
    }
}

#[test]
fn a_tiny_probability_is_not_lost() {
    let expected = 1 - (1u32 - number("1e-30")).pow(5u32);
    assert_probability(&relay(r#"F "dropped""#, "--json --const HOPS=5,TRIES=30"), &expected);
}

#[test]
fn the_json_has_its_fields_and_the_shares_make_up_the_bound() {
    let report = ruin(r#"F "rich""#, "--json --threads 2").json();
    let fields = "engine error_bound initial_states kind max merging min precision probability results rounding \
                  seconds states stopping threads";
    assert_eq!(keys(&report).join(" "), fields);
    let counts = ["states", "initial_states", "precision", "threads", "merging"].map(|field| &report[field]);
    assert_eq!(json!(counts), json!(["5", "1", 53, 2, "0"]));
    assert!(report["min"] == report["probability"] && report["max"] == report["probability"]);
    assert!(report["seconds"].as_f64().unwrap() > 0.0);
    let shares = decimal(&report["rounding"]) + decimal(&report["stopping"]);
    assert!((shares / decimal(&report["error_bound"]) - 1u32).abs() < 2e-3, "{report}");
}

#[test]
fn several_initial_states_give_a_range() {
    let model = "dtmc module m x : [0..2]; [] x<2 -> (x+1)/4 : (x'=2) + (3-x)/4 : true; endmodule
                 init x<2 endinit";
    let report = check_text(model, "X x=2", "--json").json();
    assert_eq!(json!([report["probability"], report["initial_states"]]), json!([null, "2"]));
    assert_near(&report, "min", &number("0.25"), &number("0"));
    assert_near(&report, "max", &number("0.5"), &number("0"));
    let text = check_text(model, "X x=2", "").stdout;
    assert!(text.contains("3 states, 2 initial states") && text.contains("0.25 to 0.5"), "{text}");
}

#[test]
fn the_report_gives_the_same_answer_as_the_json() {
    let (report, text) = (ruin(r#"F "rich""#, "--json").json(), ruin(r#"F "rich""#, "").stdout);
    for (label, field) in [("probability", "probability"), ("error bound", "error_bound")] {
        assert!(text.contains(&format!("{label}  {}", report[field].as_str().unwrap())), "{text}");
    }
}

#[test]
fn the_accuracy_options_are_obeyed() {
    for (arguments, precisions, limit) in [
        ("--precision 24", 24..=24, "1e-4"),
        ("--precision 200", 200..=200, "1e-50"),
        ("--max-error 1e-40", 133..=256, "1e-40"),
        ("--max-error 1e-3 --precision 24", 24..=24, "1e-3"),
        ("--delta 1e-12", 53..=53, "1e-9"),
    ] {
        let report = ruin(r#"F "rich""#, &format!("--json {arguments}")).json();
        assert!(assert_encloses(&report, &rich()) <= number(limit), "{arguments}: {report}");
        assert!(precisions.contains(&report["precision"].as_u64().unwrap()), "{arguments}: {report}");
    }
}

#[test]
fn coarse_merging_is_charged_and_warned_of() {
    let run = ruin(r#"F "rich""#, "--json --delta 0.01");
    assert_encloses(&run.json(), &rich());
    assert!(decimal(&run.json()["merging"]) > 1e-6 && run.stderr.contains("warning"), "{run:?}");
}

#[test]
fn the_help_gives_the_defaults_of_chains() {
    let help = Run::of(&mut spinney("markov --help")).stdout;
    assert!(help.contains("no merging") && help.contains("a millionth of the answer"), "{help}");
}
