//! The reference table of chains, whose answers come from Storm, PRISM and closed forms.

use std::fs;

use super::{assert_default_accuracy, assert_near};
use crate::support::{Run, number, shared, spinney};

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
