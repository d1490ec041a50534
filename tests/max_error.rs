//! `--max-error`: the cheapest setting that works, or status 4.

use spinney::rug::Complex;

use crate::support::{BITS, STRATEGIES, assert_within_bound, decimal, number, simulate};

/// Leaves with the closed form cos(0.15)^8 at |0…0⟩.
const TILTED: &str = "qreg q[8]; ry(0.3) q;";
/// One large amplitude and a tail of tiny ones, which the first δ merges with zero.
const PEAKED: &str = "qreg q[1]; qreg r[30]; ry(2e-10) q; ch q[0], r;";

#[test]
fn the_precision_rises_only_as_far_as_the_error_asks() {
    let exact = (0..8).fold(number("1"), |product, _| product * number("0.15").cos());
    let expected = [("0".repeat(8), Complex::with_val(BITS, exact))];
    for strategy in STRATEGIES {
        for (error, precision) in
            [("1e-2", 53), ("1e-13", 53), ("1e-16", 64), ("1e-30", 128), ("1e-100", 384)]
        {
            let report =
                simulate(TILTED, &format!("--json --strategy {strategy} --max-error {error}")).json();
            assert_eq!(report["precision"], precision, "{error}");
            assert!(decimal(&report["error_bound"]) <= number(error));
            assert_within_bound(&report, &expected, &number("1e-140"), error);
        }
    }
}

#[test]
fn merging_is_cured_by_a_smaller_delta_and_not_by_more_bits() {
    for strategy in STRATEGIES {
        let run = |arguments: &str| {
            simulate(PEAKED, &format!("--json --representation mtbdd --strategy {strategy} {arguments}"))
                .json()
        };
        let (loose, tight) = (run("--precision 53 --max-error 1e-8"), run("--max-error 1e-12"));
        assert!(decimal(&loose["merging"]) > 1e-12 && decimal(&tight["error_bound"]) <= 1e-12);
        assert_eq!(tight["precision"], 53);
        assert!(decimal(&tight["delta"]) < decimal(&loose["delta"]));
    }
}

#[test]
fn pinned_options_are_kept() {
    let report = simulate(TILTED, "--json --delta 0 --max-error 1e-30").json();
    assert_eq!((&report["delta"], &report["precision"]), (&"0".into(), &128.into()));
    let report = simulate(PEAKED, "--json --precision 53 --max-error 1e-12").json();
    assert!(decimal(&report["error_bound"]) <= 1e-12);
}

#[test]
fn an_error_out_of_reach_gives_status_4_and_the_remedy() {
    simulate(TILTED, "--precision 24 --max-error 1e-12")
        .assert_fails(4, &["a precision of about", "--precision"]);
    simulate(TILTED, "--delta 1e-3 --max-error 1e-12").assert_fails(4, &["a delta below 1e-3", "--delta"]);
    simulate(TILTED, "--delta 1e-3 --precision 53 --max-error 1e-12")
        .assert_fails(4, &["a delta below 1e-3"]);
    for error in ["0", "1e-9999"] {
        simulate(TILTED, &format!("--max-error {error}")).assert_fails(4, &["the limit of 16384 bits"]);
    }
}

#[test]
fn an_accepted_error_is_not_warned_about() {
    assert!(simulate(TILTED, "--delta 1e-3").stderr.contains("warning"));
    assert_eq!(simulate(TILTED, "--delta 1e-3 --max-error 1").stderr, "");
}
