//! The reference amplitudes, which come from a separate 256-bit simulator.

use std::collections::BTreeMap;
use std::fs;

use spinney::rug::{Complex, Float};

use crate::support::{BITS, STRATEGIES, assert_within_bound, decimal, number, shared, simulate_file};

/// Runs each circuit of at most `qubits` qubits, and holds all its rows to a bound of at most `limit`.
fn check(qubits: usize, arguments: &str, limit: f64) {
    check_files(|_, width| width <= qubits, arguments, limit);
}

fn check_files(is_chosen: impl Fn(&str, usize) -> bool, arguments: &str, limit: f64) {
    let folder = shared("circuits");
    let table = fs::read_to_string(folder.join("amplitudes.tsv")).unwrap();
    let mut circuits = BTreeMap::new();
    for row in table.lines().skip(1) {
        let cells: Vec<_> = row.split('\t').collect();
        if is_chosen(cells[0], cells[1].len()) {
            let (rows, slack) = circuits.entry(cells[0]).or_insert((Vec::new(), Float::new(BITS)));
            rows.push((cells[1].to_owned(), Complex::from((number(cells[2]), number(cells[3])))));
            *slack += number(cells[4]) * 2;
        }
    }
    assert!(!circuits.is_empty());
    for (file, (rows, slack)) in circuits {
        let chosen: String = rows.iter().map(|(bits, _)| format!(" --amplitude {bits}")).collect();
        let report = simulate_file(&folder.join(file), &format!("--json {arguments}{chosen}")).json();
        let context = format!("{file} {arguments}");
        assert_within_bound(&report, &rows, &slack, &context);
        assert!(
            decimal(&report["error_bound"]) <= limit,
            "{context}: the bound is {}",
            report["error_bound"]
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn every_row_is_matched_on_one_thread() {
    check(usize::MAX, "--threads 1", 1e-10);
}

#[test]
#[ignore = "needs ../shared"]
fn every_row_is_matched_on_two_threads() {
    check(usize::MAX, "--threads 2", 1e-10);
}

#[test]
#[ignore = "needs ../shared"]
fn the_textbook_strategy_matches_the_small_circuits() {
    check(10, "--strategy textbook", 1e-10);
}

#[test]
#[ignore = "needs ../shared"]
fn bounds_hold_at_other_precisions_and_thresholds() {
    for strategy in STRATEGIES {
        check(8, &format!("--strategy {strategy} --precision 24"), 0.1);
        check(8, &format!("--strategy {strategy} --precision 113"), 1e-28);
        check(8, &format!("--strategy {strategy} --delta 0"), 1e-10);
        check(8, &format!("--strategy {strategy} --delta 1e-4"), f64::MAX);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn rows_are_matched_to_1e_32_at_128_bits() {
    check(12, "--precision 128", 1e-32);
}

#[test]
#[ignore = "needs ../shared"]
fn a_wide_w_state_is_certified_to_1e_35() {
    check_files(|file, _| file.ends_with("wstate_50.qasm"), "--max-error 1e-35", 1e-35);
}

#[test]
#[ignore = "needs ../shared"]
fn wide_structured_circuits_are_matched_to_1e_32_at_128_bits() {
    // The 16-digit angles of the wide phase estimations leave 2^n distinct amplitudes above 1e-32.
    check_files(|file, qubits| qubits > 20 && !file.contains("qpeexact"), "--precision 128", 1e-32);
}
