//! The forms of properties and of their files. `engine/tests/markov` holds their values against an exact solver.

use super::*;
use crate::Properties;

/// The coin is tossed until it shows heads, but at most three times.
const COIN: &str = r#"dtmc const N = 3;
    module m tosses : [0..N]; heads : bool;
        [toss] !heads & tosses<N -> 0.5 : (tosses'=tosses+1) + 0.5 : (tosses'=tosses+1) & (heads'=true);
    endmodule
    label "won" = heads;
    rewards "tosses" [toss] true : 1; endrewards"#;

#[test]
fn every_form_of_an_operator_has_its_value() {
    assert_values(
        COIN,
        &[
            ("P min=? [ F heads ]", 0.875),
            ("P max = ? [ ((F<=2 (heads))) ]", 0.75),
            ("P=? [ !F heads ]", 0.125),
            ("P=? [ !(!(X heads)) ]", 0.5),
            ("P=? [ !heads U tosses=2 ]", 0.5),
            ("P=? [ !(heads) U (tosses=2) ]", 0.5),
            ("P=? [ (!heads | false) U[2,N] \"won\" ]", 0.375),
            ("P=? [ F>1 tosses=1 ]", 0.5),
            ("P=? [ F=N-1 tosses=2 ]", 0.5),
            ("P=? [ G>=1 heads ]", 0.5),
            ("P=? [ !heads W tosses=2 ]", 0.5),
            ("P=? [ tosses>0 W>=1 false ]", 1.0),
            ("P=? [ tosses=2 R !heads ]", 0.25),
            ("P=? [ F P<0.6 [ F heads ] ]", 0.25),
            ("1 - P=? [ F heads ] / P=? [ X heads ]", -0.75),
            ("P>0.8 [ F heads ] & !P>=1 [ F heads ] => P<=1/N [ G !heads ]", 1.0),
            ("P>=0 [ F heads ] & P<=1 [ F heads ] & S<=1 [ true ] & R>=0 [ C ]", 1.0),
            ("S=? [ heads ] + LRA=? [ heads ]", 1.75),
            ("R{\"tosses\"}min=? [ F \"deadlock\" ]", 1.75),
            ("Rmax=? [ (C<=2) ]", 1.5),
            ("R=? [ F heads ]", f64::INFINITY),
            ("-R=? [ F heads ]", f64::NEG_INFINITY),
            ("R>1e99 [ F heads ]", 1.0),
            ("T=? [ F tosses=1 ]", 1.0),
            ("P=? [ F heads {tosses=2 & !heads} ]", 0.5),
            ("P=? [ F heads {!heads}{max} ]", 0.875),
            ("P>0.6 [ F heads {tosses<2} ]", 1.0),
            ("P>0.6 [ F heads {tosses<3} ]", 0.0),
            ("filter(+, tosses, heads) + filter(avg, tosses)", 6.0 + 12.0 / 7.0),
            ("filter(&, heads, false) & !filter(|, heads, false)", 1.0),
            ("filter(first, tosses, heads)", 1.0),
            ("filter(min, tosses, filter(argmin, P=? [ F heads ]))", 3.0),
            ("filter(max, P=? [ F tosses=filter(max, tosses) ], tosses=1)", 0.5),
        ],
    );
    let range = check(&build(COIN), "P=? [ X heads {true}{min}{max} ]").unwrap();
    assert_eq!(range.to_decimal().map(|text| text.parse::<f64>().unwrap()), [0.0, 1.0]);
}

#[test]
fn a_property_file_shares_its_definitions() {
    let text = r#"// Tosses.
        const int k; const double limit = k/4;
        formula late = tosses>=k;
        label "late win" = late & "won";
        "win": P=? [ F<=k heads ];
        P=? [ F "late win" ]
        "likely": "win" > limit // It needs no semicolon.
        filter(count, "likely");;"#;
    let properties = Properties::from_source(&Source::from_text("coin.pctl", text)).unwrap();
    let listed: Vec<_> = properties.iter().map(|property| (property.name(), property.text())).collect();
    assert_eq!(listed[1..3], [(None, r#"P=? [ F "late win" ]"#), (Some("likely"), r#""win" > limit"#)]);
    let options = ModelOptions::new().with_constants("k=3").with_properties(&properties);
    let model = Model::from_source(&Source::from_text("coin.pm", COIN), &options).unwrap();
    for (options, expected) in [
        (Options::new(), [0.875, 0.125, 1.0, 4.0]),
        (Options::new().with_constant("k", "1"), [0.5, 0.875, 1.0, 6.0]),
    ] {
        let values =
            properties.iter().map(|property| model.check(property, &options).unwrap().min().to_f64());
        assert!(values.zip(expected).all(|(value, expected)| (value - expected).abs() < 1e-14));
    }
    assert_refused(build(COIN).check(&properties[0], &Options::new()), 5, "`k` has no value");
}

#[test]
fn a_bad_property_file_is_refused_with_its_line() {
    for (text, words) in [
        ("\"a\": \"b\"; \"b\": \"a\";", "in terms of itself"),
        ("\"a\": true; \"a\": false; \"a\";", "declared twice"),
        ("const N = 4; true", "declared twice"),
        ("label \"won\" = true; true", "declared twice"),
        ("true false", "expected the end"),
        ("const k = 1;", "expected a property"),
    ] {
        let properties = Properties::from_source(&Source::from_text("bad.pctl", format!("\n{text}")));
        assert_refused(properties.and_then(|all| build(COIN).check(&all[0], &Options::new())), 2, words);
    }
}

#[test]
fn a_bad_property_is_refused_by_name() {
    let model = build(COIN);
    for (property, words) in [
        ("P=? [ G F heads ]", "nested temporal"),
        ("P=? [ heads U heads U heads ]", "nested temporal"),
        ("P=? [ heads ]", "expected `U`"),
        ("P=? [ F heads", "expected `]`"),
        ("P=? [ X<=2 heads ]", "takes no bound"),
        ("P=? [ F{\"tosses\"}<=2 heads ]", "bounds on rewards"),
        ("P=? [ F<=tosses heads ]", "is a variable"),
        ("P=? [ F<=1.5 heads ]", "an integer"),
        ("P=? [ F<=-1 heads ]", "not between"),
        ("P=? [ F<0 heads ]", "not between"),
        ("P=? [ F[3,2] heads ]", "ends before it starts"),
        ("P=? [ F P=? [ X heads ] ]", "must be a Boolean"),
        ("P>1.5 [ F heads ]", "not between 0 and 1"),
        ("P>tosses [ F heads ]", "is a variable"),
        ("P{\"tosses\"}=? [ F heads ]", "expected"),
        ("Pmin{\"tosses\"}=? [ F heads ]", "expected"),
        ("R=? [ F<=2 heads ]", "a reward is one of"),
        ("R=? [ I<=2 ]", "a reward is one of"),
        ("R{1}/{1}=? [ S ]", "ratios"),
        ("E [ F heads ]", "path quantifiers"),
        ("multi(Pmax=? [ F heads ])", "multi-objective"),
        ("filter(print, heads)", "list every state"),
        ("filter(state, tosses, heads)", "exactly one state, but 3"),
        ("filter(min, tosses, false)", "no state satisfies"),
        ("1 + filter(range, tosses)", "the whole property"),
        ("P=? [ F false ] / P=? [ F false ]", "division by zero"),
        ("true; true", "expected the end"),
    ] {
        assert_refused(check(&model, property), 1, words);
    }
    assert_refused(check(&build(&COIN.replace("dtmc", "mdp")), "P=? [ F heads ]"), 1, "add `min` or `max`");
    let model = build(&COIN.replace("dtmc", "ctmc"));
    for (bound, words) in
        [("<=-0.5", "negative"), ("[2,1.5]", "ends before it starts"), ("<=1/0", "division by zero")]
    {
        assert_refused(check(&model, &format!("P=? [ F{bound} heads ]")), 1, words);
    }
}

#[test]
fn every_truncation_of_a_property_is_answered_or_refused() {
    let (model, text) =
        (build(COIN), r#"filter(max, R{"tosses"}min=? [ F P>=.4 [ !(true U[1,2] "won") ] {true}{max} ])"#);
    let answered = text.char_indices().filter(|&(end, _)| check(&model, &text[..end]).is_ok()).count();
    assert_eq!((answered, check(&model, text).is_ok()), (0, true));
}
