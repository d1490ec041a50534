//! Property files, MDPs and CTMCs, and what the command prints about them.

use serde_json::{Value, json};

use super::{assert_near, relay};
use crate::support::{BITS, Run, decimal, in_repository, keys, number, spinney};

/// Its first step ends in `x=1` with a probability that no binary number holds, and half of its paths do.
const THIRDS: &str = "dtmc module m x : [0..2]; [] x=0 -> 1/3 : (x'=1) + 1/3 : (x'=2) + 1/3 : true;
                      [] x>0 -> true; endmodule";
/// This is 1/2, but the enclosure of an irrational number cannot show that.
const UNDECIDABLE: &str = "P>=pow(0.5,0.5)*pow(0.5,0.5) [ F x=1 ]";

fn in_examples(arguments: &str, input: &str) -> Run {
    Run::of(spinney(&format!("markov {arguments}")).current_dir(in_repository("examples")).write_stdin(input))
}

fn check(model: &str, property: &str, arguments: &str) -> Run {
    Run::of(spinney(&format!("markov - {arguments} --property")).arg(property).write_stdin(model))
}

fn check_all(model: &str, properties: &str, arguments: &str) -> Run {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, properties).unwrap();
    Run::of(spinney(&format!("markov - {arguments} --properties")).arg(file.path()).write_stdin(model))
}

/// One field of each result. The report may come from a run that failed.
fn column(run: &Run, field: &str) -> Value {
    let report: Value = serde_json::from_str(&run.stdout).expect(&run.stderr);
    report["results"].as_array().unwrap().iter().map(|result| result[field].clone()).collect()
}

#[test]
fn an_mdp_answers_its_property_file() {
    let run = in_examples("courier.nm --properties courier.props --json", "");
    let report = run.json();
    assert_eq!(keys(&report).join(" "), "engine initial_states kind results seconds states threads");
    assert_eq!(keys(&report["results"][0]).join(" "), "error_bound max min name property value");
    assert_eq!(json!([report["kind"], report["engine"], report["states"]]), json!(["mdp", "sparse", "7"]));
    assert_eq!(column(&run, "name"), json!(["risky", "fastest", "slowest", "ends"]));
    let results = &report["results"];
    assert_near(&results[0], "value", &(number("4096") / 4913), &number("0"));
    assert_near(&results[1], "value", &number("100"), &number("0"));
    assert_eq!(json!([results[2]["value"], results[3]["value"]]), json!(["inf", "true"]));
    assert_eq!(results[3]["property"], r#"P>=1 [ F "over" ]"#);
}

#[test]
fn a_ctmc_takes_the_constants_of_its_properties() {
    let report = in_examples("queue.sm --properties queue.csl --const T=0.5 --json", "").json();
    let expected =
        [(0, 1 - number("-1").exp()), (1, number("8") / 65), (2, number("66") / 65), (4, number("43") / 27)];
    for (index, value) in expected {
        let bound = assert_near(&report["results"][index], "value", &value, &(number("1") >> (BITS - 16)));
        assert!(bound <= 2e-9, "{report}");
    }
    in_examples("queue.sm --properties queue.csl --const U=1", "").assert_fails(2, &["`U`"]);
}

#[test]
fn one_property_keeps_the_fields_that_apply() {
    let report = check_all(THIRDS, "T=? [ F x>0 ]", "--json").json();
    assert_near(&report, "probability", &number("1.5"), &number("0"));
    assert_eq!(
        json!([report["results"][0]["name"], report["results"][0]["value"]]),
        json!([null, report["min"]])
    );
    let report = check(THIRDS, "P>0.4 [ F x=1 ]", "--json").json();
    assert_eq!(json!([report["min"], report["max"], report["error_bound"]]), json!(["true", "true", "0"]));
    assert!(report.get("probability").is_none());
}

#[test]
fn the_report_labels_what_it_shows() {
    for (property, line) in [
        ("P=? [ F x=1 ]", "probability  0.5\n"),
        ("filter(sum, 60*x)", "value        180\n"),
        ("filter(sum, 8.25*x)", "value        24.75\n"),
        ("filter(range, x)", "value        0 to 2\n"),
        ("P<0.4 [ F x=1 ]", "result       false\n"),
    ] {
        let text = check(THIRDS, property, "").stdout;
        assert!(text.starts_with("chain        3 states") && text.contains(line), "{text}");
    }
}

#[test]
fn a_file_gives_a_table_that_is_safe_for_a_terminal() {
    let run = check_all(THIRDS, "\"größe\": x + // \u{1b}[2J\n 10;\n\"a\": x=0;\nabsent", "");
    let table = "name   property  value   error bound\n\
                 größe  x + 10    10      0\n\
                 a      x=0       true\n       \
                        absent    failed\n";
    assert!(run.stdout.ends_with(table), "{}", run.stdout);
}

#[test]
fn a_property_that_fails_does_not_cost_the_others_their_answers() {
    let run = check_all(THIRDS, &format!("P=? [ F y=1 ]\n{UNDECIDABLE}\nP=? [ F x=1 ]"), "--json");
    assert_eq!((run.status, column(&run, "value")), (Some(4), json!([null, null, "0.5"])));
    assert!(column(&run, "error")[0].as_str().unwrap().contains("`y` is not declared"), "{run:?}");
    assert_eq!(run.stderr.matches("error:").count(), 2, "{run:?}");
    check_all(THIRDS, "y=1; z=1", "--json").assert_fails(2, &["`y`", "`z`"]);
    check_all(THIRDS, "x=0;\nP=? [ F", "--json").assert_fails(2, &["line 2"]);
}

#[test]
fn the_time_limit_keeps_the_answers_so_far() {
    let ring = "mdp module m x : [0..9999]; [] true -> 0.5 : (x'=mod(x+1,10000)) + 0.5 : true;
                [] true -> (x'=mod(x+7,10000)); endmodule rewards true : x; endrewards";
    let run = check_all(ring, "x=0; Rmax=? [ C<=10000000000 ]; x=0", "--json --timeout 2");
    assert_eq!((run.status, column(&run, "value")), (Some(3), json!(["true", null, null])));
    assert!(
        run.stderr.contains("after 1 of 3 properties") && run.stderr.matches("error:").count() == 1,
        "{run:?}"
    );
}

#[test]
fn standard_input_holds_one_file() {
    let run = in_examples("ruin.tra --properties - --json", "P>0.3 [ F \"rich\" ]");
    assert_eq!(column(&run, "value"), json!(["true"]));
    in_examples("- --properties -", "").assert_fails(2, &["the model and the properties"]);
    in_examples("ruin.tra --properties - --labels -", "").assert_fails(2, &["the labels and the properties"]);
    in_examples("ruin.tra", "").assert_fails(2, &["--properties"]);
    in_examples("ruin.tra --properties - --property true", "").assert_fails(2, &["cannot be used with"]);
}

#[test]
fn the_engine_can_be_chosen() {
    for engine in ["sparse", "symbolic"] {
        let report =
            relay(r#"F "arrived""#, &format!("--json --const HOPS=2,TRIES=1 --engine {engine}")).json();
        assert_near(&report, "probability", &number("0.81"), &number("0"));
        assert_eq!(report["engine"], engine);
    }
    in_examples("courier.nm --property true --engine symbolic", "").assert_fails(2, &["DTMC", "MDP"]);
}

#[test]
fn both_engines_wait_for_the_start_of_an_interval() {
    let model = "dtmc module m x : [0..2]; [] x=0 -> 0.4 : true + 0.6 : (x'=1); [] x>0 -> (x'=2); endmodule";
    for engine in ["sparse", "symbolic"] {
        let report = check(model, "P=? [ F=2 x=1 ]", &format!("--json --engine {engine}")).json();
        assert_near(&report, "probability", &number("0.24"), &number("0"));
    }
}

#[test]
fn ties_are_decided_exactly_or_not_at_all() {
    for kind in ["dtmc", "mdp", "ctmc"] {
        let model = THIRDS.replace("dtmc", kind);
        let run =
            check_all(&model, "P>=0.5 [ F x=1 ] P>0.5 [ F x=1 ] P<=0.5 [ F x=1 ] P<0.5 [ F x=1 ]", "--json");
        assert_eq!(column(&run, "value"), json!(["true", "false", "true", "false"]), "{kind}");
        let run = check(&model, UNDECIDABLE, "--json");
        run.assert_fails(4, &["too close to call"]);
        assert!(!run.stderr.contains("--max-error"), "{run:?}");
    }
}

#[test]
fn the_warning_about_a_large_bound_is_relative_above_1() {
    let model = format!("{THIRDS} rewards true : 1e15/7; endrewards");
    let run = check(&model, "R=? [ F x>0 ]", "--json");
    assert!(decimal(&run.json()["error_bound"]) > 1e-6 && run.stderr.is_empty(), "{run:?}");
    assert!(check(&model, "R=? [ F x>0 ]", "--precision 8").stderr.contains("warning"));
}

#[test]
fn a_model_that_does_not_fit_has_status_3() {
    for kind in ["dtmc", "mdp", "ctmc"] {
        let model = format!(
            "{kind} module m x : [0..999999999];
             [] true -> 0.5 : (x'=mod(2*x,999999937)) + 0.5 : (x'=mod(2*x+1,999999937)); endmodule"
        );
        check(&model, "P>0 [ F x=7 ]", "--memory 8M").assert_fails(3, &["memory cap", "building"]);
    }
}
