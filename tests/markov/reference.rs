//! The reference tables of models, whose answers come from Storm, PRISM and closed forms.

use std::fs;

use serde_json::Value;

use super::{assert_default_accuracy, assert_near};
use crate::support::{Run, decimal, number, shared, spinney};

/// Rows with at most this many states are quick.
const QUICK: u64 = 2000;

fn check(is_chosen: impl Fn(&str, u64) -> bool, threads: u32) {
    let folder = shared("markov");
    let table = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let mut checked = 0;
    for row in table.lines().skip(1) {
        let cells: Vec<_> = row.split('\t').collect();
        let [model, labels, constants, property, states, min, good_to, _] = cells[..] else {
            panic!("{row}")
        };
        if !is_chosen(model, states.parse().unwrap()) {
            continue;
        }
        // This shows only if the test fails.
        println!("{row}");
        let mut command = spinney(&format!("markov {model} --json --threads {threads}"));
        command.current_dir(&folder).args(["--property", property]);
        for (option, value) in [("--labels", labels), ("--const", constants)] {
            if value != "-" {
                command.args([option, value]);
            }
        }
        let report = Run::of(&mut command).json();
        assert_eq!(report["states"], states);
        assert_near(&report, "min", &number(min), &number(good_to));
        assert_default_accuracy(&report);
        checked += 1;
    }
    assert!(checked > 0);
}

/// Holds each row of the table in a folder. `arguments` turns the cells that follow the model's name into options.
fn check_folder(name: &str, arguments: impl Fn(&[&str]) -> Vec<[String; 2]>) {
    let folder = shared("markov").join(name);
    let table = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().map(|row| row.split('\t').collect()).collect();
    let first = rows[0].iter().position(|&title| title == "states").unwrap();
    assert!(rows.len() > 1);
    for row in &rows[1..] {
        // This shows only if the test fails.
        println!("{row:?}");
        let [states, value, good_to, ..] = row[first..] else { panic!() };
        let mut command = spinney(&format!("markov {} --json", row[0]));
        let report = Run::of(command.current_dir(&folder).args(arguments(&row[1..]).concat())).json();
        assert_eq!(report["states"], states);
        let [result]: &[Value; 1] = report["results"].as_array().unwrap()[..].try_into().unwrap();
        if matches!(value, "true" | "false" | "inf") {
            assert_eq!((&result["value"], &result["error_bound"]), (&value.into(), &"0".into()));
        } else {
            let bound = assert_near(result, "value", &number(value), &number(good_to));
            assert!(bound <= number("1e-9") * decimal(&result["value"]).max(&number("1")), "{result}");
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_row_of_the_benchmark_suite_is_matched() {
    check_folder("suite", |cells| {
        let options = [["--properties", cells[0]], ["--const", cells[1]]].into_iter();
        options.filter(|[_, value]| *value != "-").map(|option| option.map(String::from)).collect()
    });
}

#[test]
#[ignore = "needs ../shared"]
fn every_small_model_is_matched() {
    check_folder("small", |cells| vec![["--property".into(), cells[0].into()]]);
}

#[test]
#[ignore = "needs ../shared"]
fn every_explicit_row_is_matched() {
    check(|model, _| model.starts_with("explicit"), 2);
}

#[test]
#[ignore = "needs ../shared"]
fn every_other_row_is_matched() {
    check(|model, _| !model.starts_with("explicit"), 2);
}

#[test]
#[ignore = "needs ../shared"]
fn the_quick_rows_are_matched_on_one_thread() {
    check(|_, states| states <= QUICK, 1);
}
