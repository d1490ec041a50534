use rug::Float;
use spinney_core::Magnitude;

use super::*;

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
            [blocked] floor(1/(x-1))>0 -> 0.5 : (x'=9);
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
    let values =
        [("p=1/5", Float::with_val(400, 5).recip()), ("p=pow(2,-1.5)", Float::with_val(400, 8).recip_sqrt())];
    let models = values.iter().flat_map(|(constant, p)| {
        build_all(text, constant).unwrap().into_iter().map(move |model| (model, p))
    });
    for (model, p) in models {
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
    let text =
        "dtmc const double p = log(2,3); module m x : [0..2]; [] x=0 -> p : (x'=1) + 1-p : (x'=2); endmodule
        rewards x=0 : p; endrewards";
    for model in build_all(text, "").unwrap() {
        for property in ["P=? [ X x=1 ]", "P=? [ F x=1 ]", "R=? [ C ]", "R=? [ I=0 ]", "S=? [ x=1 ]"] {
            let answer =
                model.check(&property.parse().unwrap(), &Options::new().with_precision(2_000)).unwrap();
            let distance = (Float::with_val(3_000, 3).log2().recip() - answer.min()).abs();
            assert!(distance > 1e-200 && distance <= answer.error_bound().to_float(), "{property}");
            assert!(answer.error_bound().to_f64() < 1e-150, "{property}");
        }
    }
}

#[test]
fn renaming_replaces_formulas_and_functions() {
    assert_values(
        "dtmc formula p = 0.1; formula q = 0.7; formula r = 0.9; formula low = min(0.2, 0.6); formula twice = 2*p;
        module a x : [0..4]; [] x=0 -> p/4 : (x'=1) + low/4 : (x'=2) + twice/4 : (x'=3) + 1-(p+low+twice)/4 : (x'=4); endmodule
        module b = a [x=y, p=q, min=max] endmodule
        module c = b [y=z, q=r] endmodule",
        &[("P=? [ F x=1 ]", 0.025), ("P=? [ F y=1 ]", 0.175), ("P=? [ F y=2 ]", 0.15), ("P=? [ F y=3 ]", 0.35), ("P=? [ F z=1 ]", 0.225)],
    );
}

#[test]
fn a_formula_that_a_renaming_brings_in_reads_the_variables_that_it_names() {
    assert_values(
        "dtmc formula x_may = y=0; formula y_may = x=0;
        module a x : [0..1]; [] x=0 & x_may -> (x'=1); endmodule
        module b = a [x=y, y=x, x_may=y_may] endmodule",
        &[("P=? [ F y=1 ]", 0.5), ("P=? [ F x=1 & y=1 ]", 0.0)],
    );
}

#[test]
fn a_whole_quotient_may_stand_for_an_integer() {
    assert_values(
        "dtmc const N = 6; const int H = N/2; module m x : [0..N] init H+1; [] x%2=0 -> (x'=x/2); endmodule",
        &[("H", 3.0), ("T=? [ F x=1 ]", 2.0), ("P=? [ F<=N/3 x=1 ]", 1.0)],
    );
}

#[test]
fn wide_ranges_cost_only_their_reachable_states() {
    let text = "dtmc module m x : [-pow(2,60)..pow(2,60)] init 1; y : [0..4000000000]; z : int;
        [] x<pow(2,60) & x>0 -> 0.5 : (x'=2*x) & (y'=4000000000-y) + 0.5 : (x'=-x) & (z'=z-1); endmodule";
    let model = Model::from_source(&Source::from_text("test.pm", text), &ModelOptions::new()).unwrap();
    assert_eq!(*model.states(), 121);
    assert_eq!(
        *check(&model, "P=? [ F x=-pow(2,59) & y=4000000000 & z=-1 ]").unwrap().min(),
        0.5_f64.powi(60)
    );
    let text = text
        .replace("endmodule", "endmodule init x=2 & y>=3999999999 & z>=-1 & z<2 endinit")
        .replace(" init 1;", ";");
    let model = Model::from_source(&Source::from_text("test.pm", text), &ModelOptions::new()).unwrap();
    assert_eq!(*model.initial_states(), 6);
}

const SYNCHRONISED: &str = "
    module a x : [0..3];
        [go] x=0 -> 0.25 : (x'=1) + 0.75 : (x'=2);
        [go] x=0 -> (x'=2);
        [] x=0 -> (x'=3);
        [stuck] x=0 -> (x'=1);
    endmodule
    module b y : bool; [go] !y -> 0.5 : (y'=true) + 0.5 : true; [stuck] y -> true; endmodule
    rewards \"moves\" [go] true : 6; [go] !y : 3; [] true : 30; [stuck] true : 100; endrewards
    rewards \"stays\" x=0 : 5; x<2 : 1; endrewards";

#[test]
fn each_combination_of_commands_is_a_choice_of_an_mdp() {
    assert_eq!(build(SYNCHRONISED).kind(), Kind::Mdp);
    assert_values(
        SYNCHRONISED,
        &[
            ("Pmax=? [ F x=1 & y ]", 0.125),
            ("Pmax=? [ X x=2 ]", 1.0),
            ("Pmin=? [ X x>1 ]", 0.75),
            ("Rmin=? [ C ]", 9.0),
            ("Rmax=? [ C ]", 30.0),
            ("R{2}max=? [ S ]", 0.25),
        ],
    );
}

#[test]
fn the_rates_of_an_action_multiply_and_those_of_commands_add_up() {
    // The commands without an action have the rate 1, and the two of `go` have 4 each.
    assert_values(
        &format!("ctmc {}", SYNCHRONISED.replace("0.5 :", "2 :")),
        &[
            ("P=? [ X x=1 & y ]", 0.5 / 9.0),
            ("P=? [ G<=1/9 x=0 ]", (-1_f64).exp()),
            ("R=? [ C ]", (8.0 * 9.0 + 30.0) / 9.0),
            ("R{\"stays\"}=? [ F x>0 ]", 6.0 / 9.0),
        ],
    );
    let text = "ctmc module m x : bool; [a] !x -> 3 : true + 0 : (x'=true); [] !x -> 2 : (x'=true); endmodule
        rewards [a] true : 1; endrewards";
    assert_values(text, &[("P=? [ X x ]", 0.4), ("R=? [ F x ]", 1.5), ("T=? [ F x ]", 0.5)]);
}

#[test]
fn a_dtmc_earns_the_average_reward_of_its_commands() {
    assert_values(
        &format!("dtmc {SYNCHRONISED}"),
        &[
            ("R=? [ C ]", 16.0),
            ("R=? [ I=0 ]", 0.0),
            ("R{\"stays\"}=? [ C<=2 ]", 6.0 + 1.0 / 12.0),
            ("R{2}=? [ C<2 ]", 6.0),
        ],
    );
}

#[test]
fn a_mistake_in_rewards_matters_only_to_the_properties_that_use_them() {
    let text = "dtmc module m x : [0..1]; [a] x=0 -> (x'=1); endmodule
        rewards \"good\" [a] true : 1/(1-x); endrewards
        rewards x=1 : -2; endrewards
        rewards [a] true : 1/x; endrewards
        rewards [b] true : 1; endrewards
        rewards \"twice\" true : 1; endrewards rewards \"twice\" true : 2; endrewards";
    assert_values(text, &[("R=? [ C ]", 1.0)]);
    for model in build_all(text, "").unwrap() {
        for (name, line, words) in [
            ("2", 3, "the reward -2 is negative, in state (x=1)"),
            ("3", 4, "division by zero, in state (x=0)"),
            ("4", 5, "no command has the action `b`"),
            ("\"twice\"", 6, "declared twice"),
            ("0", 1, "no reward structure 0"),
            ("\"bad\"", 1, "no reward structure \"bad\"; it has \"good\""),
        ] {
            assert_refused(check(&model, &format!("R{{{name}}}=? [ C<=3 ]")), line, words);
        }
    }
}
