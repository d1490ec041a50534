//! Bad models, and limits that are reached.

use super::{assert_probability, check_file, check_text, relay, ruin};
use crate::support::{Run, in_repository, number};

/// A model of the given kind whose one command is on line 4.
fn with_command(kind: &str, updates: &str) -> Run {
    check_text(
        format!("{kind}\nmodule m\n  x : [0..3];\n  [] x=0 -> {updates};\nendmodule\n"),
        "F x=1",
        "--json",
    )
}

#[test]
fn a_missing_constant_is_named_at_its_line() {
    relay(r#"F "arrived""#, "--const HOPS=2").assert_fails(2, &["relay.pm, line 6", "TRIES"]);
}

#[test]
fn bad_commands_are_refused_at_their_line() {
    with_command("dtmc", "(x'=x+4)").assert_fails(2, &["line 4", "range"]);
    with_command("dtmc", "-0.5 : (x'=1) + 1.5 : (x'=2)").assert_fails(2, &["line 4", "negative"]);
    with_command("dtmc", "0.5 : (x'=1) + 0.4 : (x'=2)").assert_fails(2, &["line 4", "0.9"]);
}

#[test]
fn probabilities_add_up_exactly_or_nearly_with_a_note() {
    let exact = with_command("dtmc", "0.06 : (x'=1) + 0.94 : (x'=2)");
    assert_probability(&exact, &number("0.06"));
    let near = with_command("dtmc", "0.3333333333 : (x'=1) + 0.3333333333 : (x'=2) + 0.3333333333 : (x'=3)");
    assert_probability(&near, &(number("1") / 3));
    // Both have a note on their deadlocks.
    assert_eq!([exact, near].map(|run| run.stderr.matches("note:").count()), [1, 2]);
}

#[test]
fn other_kinds_of_model_are_named_as_unsupported() {
    for (text, name) in [
        ("\u{feff}{\n  \"jani-version\": 1, \"type\": \"dtmc\" }", "JANI"),
        ("// Exported by storm\n@type: DTMC\n@parameters\n\n@nr_states\n1\n", "DRN"),
        ("pomdp observables o endobservables module m o : bool; endmodule", "POMDP"),
        ("observables o endobservables pomdp module m o : bool; endmodule", "POMDP"),
        ("pta module m x : clock; invariant x<=2 endinvariant endmodule", "timed automaton"),
        ("module m x : clock; invariant x<=2 endinvariant endmodule pta", "timed automaton"),
        ("ma\n0 0 1", "Markov automaton"),
    ] {
        check_text(text, "F true", "").assert_fails(2, &[name, "not supported"]);
    }
}

#[test]
fn bad_lists_of_transitions_are_refused_at_their_line() {
    for (text, mentions) in [
        ("1000000000000000 1\n0 0 1", ["line 1", "limit"]),
        ("2 2\n0 0 1.5\n0 1 -0.5", ["line 3", "negative"]),
        ("dtmc\n0 0 0.5\n0 1 0.4", ["line 2", "add up to 0.9,"]),
    ] {
        check_text(text, "F true", "").assert_fails(2, &mentions);
    }
}

#[test]
fn bad_usage_has_status_2() {
    ruin(r#"F "wealthy""#, "").assert_fails(2, &["wealthy"]);
    ruin("F (", "").assert_fails(2, &["property"]);
    ruin("F true", "--labels absent.lab").assert_fails(2, &["absent.lab", "cannot read"]);
    check_text("", "F true", "--labels -").assert_fails(2, &["both"]);
    check_file(&in_repository("examples/ruin.lab"), "F true", "").assert_fails(2, &["file of labels"]);
}

#[test]
fn limits_have_status_3() {
    let endless = |limit| relay(r#"F "arrived""#, &format!("--const HOPS=1000000,TRIES=1000 {limit}"));
    endless("--timeout 0.2").assert_fails(3, &["time limit"]);
    endless("--memory 10K").assert_fails(3, &["memory cap"]);
}

#[test]
fn an_accuracy_out_of_reach_has_status_4() {
    ruin(r#"F "rich""#, "--precision 24 --max-error 1e-12").assert_fails(4, &["precision of about"]);
    ruin(r#"F "rich""#, "--delta 0.01 --max-error 1e-9").assert_fails(4, &["smaller delta"]);
}
