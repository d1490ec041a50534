use rug::Float;
use spinney_core::Magnitude;

use super::*;
use crate::{Options, Property};

#[track_caller]
fn assert_answer(model: &Model, path: &str, expected: Float) {
    let property = Property::parse(&format!("\"name\": Pmax=? [ {path} ];")).unwrap();
    let answer = model.check(&property, &Options::new().with_max_error(Magnitude::new(1e-40))).unwrap();
    let distance = Float::with_val(400, &expected - answer.min()).abs();
    assert!(distance <= answer.error_bound().to_float() + 1e-100, "{path}: {answer:?}, not {expected}");
}

#[test]
fn commands_and_combinations_are_equally_likely() {
    let model = build(
        "dtmc
        module a x : [0..3];
            [go] x=0 -> 0.25 : (x'=1) + 0.75 : (x'=2);
            [go] x=0 -> (x'=2);
            [] x=0 -> (x'=3);
        endmodule
        module b y : bool;
            [go] !y -> 0.1 : (y'=true) + 0.9 : true;
        endmodule",
    );
    for (to, share) in [("x=1 & y", 1), ("x=1 & !y", 9), ("x=2 & y", 7), ("x=2 & !y", 63), ("x=3", 40)] {
        assert_eq!(entry(&model, "\"init\"", to), Rational::from((share, 120)));
    }
    assert_eq!(entry(&model, "x=3", "x=3 & \"deadlock\""), 1);
    assert_eq!(
        model.notes(),
        [
            "test.pm, line 3: guards of this module overlap, in state (x=0, y=false); each enabled command is equally likely",
            "5 deadlocks got a self-loop, the first, in state (x=1, y=false)"
        ]
    );
}

#[test]
fn renaming_reaches_into_formulas_and_covers_constants_and_actions() {
    let model = build_with(
        "probabilistic
        formula free = x<K & x<=y;
        module b = a [x=y, y=x, K=M, left=right] endmodule
        module a x : [0..K]; [left] free -> (x'=x+1) & (g'=g+1); endmodule
        module c = b [y=z, right=last] endmodule
        const M = K+1; const int K; global g : [0..9];
        rewards \"r\" [left] true : 1; x>0 : x/2; endrewards",
        "K=1",
    )
    .unwrap();
    assert_eq!(entry(&model, "g=0", "g=1 & y=1"), Rational::from((1, 3)));
    assert_eq!(entry(&model, "g=1 & y=1", "g=2 & y=1 & x=1"), Rational::from((1, 2)));
    assert_eq!(state(&model, "g=5"), state(&model, "x=1 & y=2 & z=2"));
}

#[test]
fn an_init_block_selects_among_the_values_in_range() {
    let model = build("dtmc module m x : [1..5]; b : bool; [] true -> true; endmodule init x>2 | b endinit");
    assert_eq!((model.initial_states().to_u8(), model.states().to_u8()), (Some(8), Some(8)));
}

#[test]
fn faults_that_no_reachable_state_enables_are_ignored() {
    let model = build(
        "dtmc const double never = 1/0;
        module a x : [0..3] init 1;
            [] x=1 -> 1/x : (x'=2) + 1-1/x : (x'=x+9);
            [] x=2 -> true;
            [] x=3 -> never : (x'=7) + -2 : true;
            [blocked] 1/(x-1)>0 -> 0.5 : (x'=9);
        endmodule
        module b [blocked] false -> true; endmodule",
    );
    assert_eq!((model.states().to_u8(), model.notes().len()), (Some(2), 0));
}

#[test]
fn only_sums_near_one_are_scaled_and_noted() {
    let split = |updates: &str| build(&format!("dtmc module m x : [0..2];\n[] true -> {updates}; endmodule"));
    assert!(split("0.06 : (x'=0) + 0.94 : (x'=1)").notes().is_empty());
    let thirds = split("0.3333333333 : (x'=0) + 0.3333333333 : (x'=1) + 0.3333333333 : (x'=2)");
    assert_eq!(entry(&thirds, "x=0", "x=2"), Rational::from((1, 3)));
    assert!(thirds.notes()[0].starts_with("test.pm, line 2: the probabilities add up to nearly 1"));
}

#[test]
fn paths_have_their_closed_forms() {
    let text = "dtmc const N = 3; const double p; label \"done\" = x=1; formula lost = x=2;
        module m x : [0..2]; [] x=0 -> p : (x'=1) + 0.25 : (x'=2) + 0.75-p : true; endmodule";
    for (text_of_p, p) in
        [("1/5", Float::with_val(400, 5).recip()), ("pow(2,-1.5)", Float::with_val(400, 8).recip_sqrt())]
    {
        let model = build_with(text, &format!("p={text_of_p}")).unwrap();
        let (stay, ever): (Float, Float) = (0.75 - p.clone(), p.clone() / (p.clone() + 0.25));
        let within = |steps: u32| {
            ever.clone() * (1_u32 - (0..steps).fold(Float::with_val(400, 1), |all, _| all * &stay))
        };
        assert_answer(&model, "X \"done\"", p.clone());
        assert_answer(&model, "F \"done\"", ever.clone());
        assert_answer(&model, "F<=N (x=1)", within(3));
        assert_answer(&model, "F<N x=1", within(2));
        assert_answer(&model, "!lost U<=2*N-1 \"done\"", within(5));
        assert_answer(&model, "x=0 U x=1", ever.clone());
        assert_answer(&model, "G !\"done\"", 1_u32 - ever.clone());
        assert_answer(&model, "G<=(N+1) x!=1", 1_u32 - within(4));
    }
}

#[test]
fn an_irrational_probability_limits_the_accuracy() {
    let model = build(
        "dtmc const double p = log(2,3); module m x : [0..2]; [] x=0 -> p : (x'=1) + 1-p : (x'=2); endmodule",
    );
    let options = Options::new().with_precision(2_000);
    let answer = model.check(&"P=? [ X x=1 ]".parse().unwrap(), &options).unwrap();
    let distance = (Float::with_val(3_000, 3).log2().recip() - answer.min()).abs();
    assert!(distance > 1e-200 && distance <= answer.error_bound().to_float());
    assert!(answer.error_bound().to_f64() < 1e-150);
}
