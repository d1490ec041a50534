//! Models that are too large or too slow for the exact solver, against their closed forms.

use spinney::Magnitude;
use spinney::markov::{Answer, Engine, Model, Options, Property};
use spinney::rug::ops::Pow;
use spinney::rug::{Float, Rational};
use spinney::source::Source;

use crate::exact::Value;
use crate::{BITS, assert_bound, assert_encloses, model_options, ten_to};

const BOTH: [Engine; 2] = [Engine::Sparse, Engine::Symbolic];

fn build(text: &str, engine: Engine, threads: usize) -> Model {
    Model::from_source(&Source::from_text("model", text), &model_options(engine, threads)).unwrap()
}

fn sparse(text: &str) -> Model {
    build(text, Engine::Sparse, 1)
}

fn real<T>(value: T) -> Float
where
    Float: spinney::rug::Assign<T>,
{
    Float::with_val(BITS, value)
}

#[track_caller]
fn check_with(model: &Model, property: &str, options: &Options, expected: &Float, limit: f64) -> Answer {
    let answer = model.check(&Property::parse(property).unwrap(), options);
    let answer = answer.unwrap_or_else(|error| panic!("{property}: {error}"));
    assert_encloses(
        &answer,
        [&expected.to_rational().map_or(Value::Infinite, Value::Finite); 2],
        1e-70,
        property,
    );
    assert_bound(&answer, limit, property);
    answer
}

/// Checks with the default accuracy, which gives even a tiny answer six digits.
#[track_caller]
fn check(model: &Model, property: &str, expected: Float) -> Answer {
    check_with(model, property, &Options::new(), &expected, (expected.to_f64() * 1e-6).clamp(1e-300, 1e-9))
}

#[track_caller]
fn check_closely(model: &Model, property: &str, expected: Float) {
    check_with(model, property, &Options::new().with_max_error(Magnitude::new(1e-40)), &expected, 1e-40);
    check(model, property, expected);
}

fn ruin(kind: &str, size: u32, start: u32, bets: &[&str]) -> String {
    let bet = |p| format!("[] x>0 & x<{size} -> {p} : (x'=x+1) + 1-{p} : (x'=x-1);");
    let bets: String = bets.iter().map(bet).collect();
    format!(
        "{kind} module m x : [0..{size}] init {start}; {bets} endmodule rewards x>0 & x<{size} : 1; endrewards"
    )
}

/// The chance of winning, if a loss is `odds` times as likely as a gain.
fn winning(odds: Float, size: u32, start: u32) -> Float {
    (1 - odds.clone().pow(start)) / (1 - odds.pow(size))
}

#[test]
fn gamblers_are_ruined() {
    for kind in ["dtmc", "ctmc"] {
        let fair = sparse(&ruin(kind, 3000, 1000, &["0.5"]));
        check_closely(&fair, "P=? [ F x=3000 ]", real(1) / 3);
        check_closely(&fair, "R=? [ F \"deadlock\" ]", real(2e6));
        check(&fair, "R=? [ C ]", real(2e6));
        check(&fair, "R=? [ F x=0 ]", real(f64::INFINITY));
        check(&fair, "S=? [ x=0 ]", real(2) / 3);
        check(&fair, "filter(sum, P=? [ G x>0 ])", real(1500.5));
        let unfair = sparse(&ruin(kind, 2000, 1000, &["0.4"]));
        check(&unfair, "P=? [ F x=2000 ]", winning(real(1.5), 2000, 1000));
    }
    check(&build(&ruin("dtmc", 30, 10, &["0.5"]), Engine::Symbolic, 1), "R=? [ C ]", real(200));
}

#[test]
fn a_gambler_with_a_choice_takes_the_best_or_the_worst_bet() {
    let model = sparse(&ruin("mdp", 2000, 700, &["0.499", "0.5", "0.501"]));
    check_closely(&model, "Pmax=? [ F x=2000 ]", winning(real(499) / 501, 2000, 700));
    check_closely(&model, "Pmin=? [ F x=2000 ]", winning(real(501) / 499, 2000, 700));
    check(&model, "Smax=? [ x=0 ]", 1 - winning(real(501) / 499, 2000, 700));
}

#[test]
fn a_large_end_component_without_rewards_is_left_at_its_best_exit() {
    let model = sparse(
        "mdp module m x : [0..2000] init 900; end : [0..2];
            [] end=0 -> 0.5 : (x'=min(x+1,2000)) + 0.5 : (x'=max(x-1,0));
            [leave] end=0 -> (x+1)/3000 : (end'=1) + 1-(x+1)/3000 : (end'=2);
        endmodule
        rewards [leave] true : 7+x; endrewards",
    );
    check_closely(&model, "Pmax=? [ F end=1 ]", real(2001) / 3000);
    check(&model, "Pmin=? [ F end=1 ]", real(0));
    check_closely(&model, "Rmin=? [ F end>0 ]", real(7));
    check(&model, "Rmax=? [ F end>0 ]", real(f64::INFINITY));
    check(&model, "Rmax=? [ C ]", real(2007));
    check(&model, "Rmin=? [ C ]", real(0));
}

/// The mean length of a queue with room for `size`.
fn mean_length(load: Float, size: u32) -> Float {
    let weights = (0..=size).map(|length| (length, load.clone().pow(length)));
    let (sum, total) = weights.fold((real(0), real(0)), |(sum, total), (length, weight)| {
        (sum + weight.clone() * length, total + weight)
    });
    sum / total
}

#[test]
fn queues_have_their_steady_states() {
    for (arrival, load) in
        [("0.999", real(999) / 1000), ("1", real(1)), ("3", real(3)), ("1e-20", real(ten_to(-20)))]
    {
        let model = sparse(&format!(
            "ctmc module m x : [0..2000]; [] x<2000 -> {arrival} : (x'=x+1); [] x>0 -> (x'=x-1); endmodule
            rewards true : x; endrewards"
        ));
        check_closely(&model, "R=? [ S ]", mean_length(load, 2000));
    }
    let serve = |p| format!("[] true -> 0.3 : (x'=min(x+1,500)) + {p} : (x'=max(x-1,0)) + 0.7-{p} : true;");
    let (slow, fast) = (serve("0.29"), serve("0.4"));
    let model =
        sparse(&format!("mdp module m x : [0..500]; {slow} {fast} endmodule rewards true : x; endrewards"));
    check_closely(&model, "Rmin=? [ S ]", mean_length(real(0.75), 500));
    check_closely(&model, "Rmax=? [ S ]", mean_length(real(30) / 29, 500));
}

#[test]
fn a_large_grid_gives_the_same_answers_on_one_thread_and_on_two() {
    // The coordinates move independently, and `x` leaves no trace of `y` and `z` in the answers.
    let text = "ctmc
        module a x : [0..30] init 10; [] x>0 & x<30 -> 1 : (x'=x+1) + 1 : (x'=x-1); endmodule
        module b y : [0..29]; [] y<29 -> 2 : (y'=y+1); [] y>0 -> 3 : (y'=y-1); endmodule
        module c = b [y=z] endmodule
        rewards true : x; endrewards";
    let [one, two] = [1, 2].map(|threads| {
        let model = build(text, Engine::Sparse, threads);
        [("P=? [ F x=30 ]", real(1) / 3), ("R=? [ C<=3 ]", real(30))]
            .map(|(property, expected)| check(&model, property, expected).to_decimal())
    });
    assert_eq!(one, two);
}

#[test]
fn huge_step_bounds_are_reached() {
    let leak = "module m x : [0..2]; [] x<2 -> 1e-12 : (x'=2) + 1-1e-12 : (x'=1-x); endmodule rewards x=0 : 1; endrewards";
    let staying = |steps: u64| (1_u8 - real(ten_to(-12))).pow(steps);
    for engine in BOTH {
        let model = build(&format!("dtmc {leak}"), engine, 1);
        check_closely(&model, "P=? [ G<=1000000000000 x<2 ]", staying(1_000_000_000_000));
        check(&model, "P=? [ F=1000000000001 x=0 ]", real(0));
        check(&model, "R=? [ I=3000000000000 ]", staying(3_000_000_000_000));
        check(&model, "R=? [ C<=1000000000000 ]", (1 - staying(1_000_000_000_000)) / (1 - staying(2)));
    }
    let model = sparse(&ruin("mdp", 20, 7, &["0.4", "0.5"]));
    check_closely(&model, "Pmax=? [ F<=1000000000000 x=20 ]", real(7) / 20);
    check(&model, "Tmin=? [ C<=1000000000000 ]", real(1e12));
    let slow = sparse(
        "mdp module m x : bool; [] !x -> 1e-12 : (x'=true) + 1-1e-12 : true; [] !x -> true; endmodule",
    );
    check(&slow, "Pmax>0 [ F<=1000000000000 x ]", real(1));
}

#[test]
fn stiff_rates_and_huge_times_have_their_exponentials() {
    let model = sparse(
        "ctmc module a x : bool; [] true -> 1e6 : (x'=!x); endmodule
        module b y : bool; [] !y -> 1e-12 : (y'=true); endmodule rewards !y : 1; endrewards",
    );
    check_closely(&model, "P=? [ G<=1e12 !y ]", real(-1).exp());
    check_closely(&model, "P=? [ F<=1e-8 y ]", -(-real(ten_to(-20))).exp_m1());
    check(&model, "P=? [ !y U[1e12,2e12] y ]", real(-1).exp() - real(-2).exp());
    check(&model, "R=? [ C<=1e12 ]", (1 - real(-1).exp()) * 1e12);
    check(&model, "P=? [ G<=1e-3 !x ]", real(-1000).exp());
    check(&model, "P>1e-200 [ G<=4e-4 !x ]", real(1));
    check(&model, "P=? [ F=1e30 x ]", real(0.5));
}

#[test]
fn a_long_line_of_stages_has_the_erlang_distribution() {
    let model = sparse("ctmc module m x : [0..1000]; [] x<1000 -> 4 : (x'=x+1); endmodule");
    for time in [100, 250, 400] {
        let late = real(1000).gamma_inc(&real(4 * time)) / real(1000).gamma();
        check(&model, &format!("P=? [ G<={time} x<1000 ]"), late);
    }
}

#[test]
fn a_strict_lower_time_bound_of_zero_leaves_out_the_start() {
    let model = sparse("ctmc module m x : bool; [] true -> (x'=!x); endmodule");
    for (path, expected) in [("x U>=0 !x", 1), ("x U>0 !x", 0), ("!x U>0 !x", 1)] {
        check(&model, &format!("P=? [ {path} ]"), real(expected));
    }
}

/// Each of the first `length` states moves on with the probability `onward`, and else falls back to `fallback`.
fn corridor(length: u32, onward: &str, fallback: &str) -> String {
    format!(
        "dtmc module m x : [-1..{length}] init 0; [] x>=0 & x<{length} -> {onward} : (x'=x+1) + 1-{onward} : (x'={fallback});"
    )
}

#[test]
fn tiny_answers_keep_six_digits_even_below_a_double() {
    for (engine, length) in BOTH.into_iter().flat_map(|engine| [(engine, 2), (engine, 50)]) {
        let model = build(&(corridor(length, "1e-10", "-1") + "endmodule"), engine, 1);
        let expected = real(ten_to(-10 * length as i32));
        for path in [format!("F x={length}"), "G x>=0".into(), format!("F<=60 x={length}")] {
            let answer = check(&model, &format!("P=? [ {path} ]"), expected.clone());
            assert!(answer.error_bound().to_float() <= expected.clone() * 1e-6, "{answer:?}");
        }
    }
}

#[test]
fn chains_that_take_1e20_or_1e900_steps_to_end_are_solved() {
    let text = |length, onward| {
        corridor(length, onward, "0")
            + &format!("[] x={length} & !won -> 0.25 : (won'=true) + 0.75 : (x'=-1); won : bool; endmodule")
    };
    for engine in BOTH {
        let model = build(&text(20, "0.1"), engine, 1);
        check(&model, "P=? [ F won ]", real(0.25));
        // A round takes 10/9 steps on average, so the time to end is all but exponential.
        let answer =
            model.check(&format!("P=? [ F<={} won ]", u64::MAX).parse().unwrap(), &Options::new()).unwrap();
        assert!((answer.min().to_f64() - (1.0 - (-0.9e-20 * u64::MAX as f64).exp()) / 4.0).abs() < 2e-9);
    }
    check(&build(&text(300, "0.001"), Engine::Auto, 1), "P=? [ F won ]", real(0.25));
}

#[test]
fn a_self_loop_that_rounds_to_one_ends_with_a_true_bound() {
    let text =
        "dtmc module m x : [0..2]; [] x=0 -> 1e-20 : (x'=1) + 1e-20 : (x'=2) + 1-2e-20 : true; endmodule";
    for precision in [8, 24, 53] {
        let options = Options::new().with_precision(precision).with_delta(Magnitude::new(1e-30));
        check_with(&sparse(text), "P=? [ F x=1 ]", &options, &real(0.5), 1.0);
    }
}

#[test]
fn an_allowed_error_that_cannot_be_met_is_refused_with_the_remedy() {
    for engine in BOTH {
        let model = build(&(corridor(3, "1/3", "-1") + "endmodule"), engine, 1);
        for (options, remedy) in [
            (Options::new().with_precision(53), "a precision of about"),
            (Options::new().with_delta(Magnitude::new(0.1)), "a smaller delta"),
        ] {
            let outcome = model
                .check(&"P=? [ F x=3 ]".parse().unwrap(), &options.with_max_error(Magnitude::new(1e-40)));
            assert!(outcome.as_ref().is_err_and(|error| error.to_string().contains(remedy)), "{outcome:?}");
        }
    }
}

#[test]
fn a_difference_of_equal_values_ends_near_zero() {
    for (kind, engine) in [("dtmc", Engine::Sparse), ("dtmc", Engine::Symbolic), ("ctmc", Engine::Sparse)] {
        let model = build(&ruin(kind, 5, 2, &["0.3"]), engine, 1);
        for operator in ["P=? [ F<=7 x=0 ]", "P=? [ F x=0 ]", "S=? [ x=0 ]", "R=? [ C ]"] {
            check_with(&model, &format!("{operator} - {operator}"), &Options::new(), &real(0), 1e-9);
        }
    }
}

#[test]
fn the_distribution_is_within_its_running_bound() {
    let model = build(
        "dtmc module m x : [0..31]; [] x<31 -> 0.3 : (x'=x+1) + 0.7 : true; endmodule",
        Engine::Auto,
        1,
    );
    let binomial = |k: u32| {
        Rational::from((3, 10)).pow(k)
            * Rational::from((7, 10)).pow(25 - k as i32)
            * spinney::rug::Integer::from(25).binomial(k)
    };
    let (exact, rationals) = (Vec::from_iter((0..32).map(binomial)), model.matrix().manager());
    assert_eq!(model.distribution(rationals, 25).unwrap().diagram.to_vector(5).unwrap(), exact);
    for delta in [0.0, 1e-6, 1e-2] {
        let manager =
            spinney::Manager::<f32>::new(spinney::Settings::new().with_delta(Magnitude::new(delta))).unwrap();
        let result = model.distribution(&manager, 25).unwrap();
        let computed = rationals.import(&result.diagram.snapshot().unwrap()).unwrap().diagram;
        let error =
            computed.distance(&rationals.vector(&exact).unwrap().diagram, spinney::Norm::Sum, 5).unwrap();
        assert!(error <= result.error.total() && result.error.total() < Magnitude::new(1e-5 + 1e3 * delta));
    }
}

#[test]
fn a_late_window_sees_only_the_states_that_lead_into_it() {
    // Only x=1 can be at the goal one step later, and the goal itself cannot.
    let text =
        "dtmc module m x : [0..3]; [] x=0 -> 0.5 : (x'=1) + 0.5 : true; [] x>0 & x<3 -> (x'=x+1); endmodule";
    for engine in BOTH {
        check(&build(text, engine, 1), "P=? [ F=4 x=2 ]", real(0.125));
    }
}

#[test]
fn a_choice_with_an_infinite_reward_does_not_hide_a_free_cycle() {
    for cycle in ["[] s=1 -> true;", "[] s=1 -> (s'=0);"] {
        let model = sparse(&format!(
            "mdp module m s : [0..3]; [] s=0 -> (s'=1); {cycle} [] s=1 -> 0.5 : (s'=2) + 0.5 : (s'=3); [] s=2 -> (s'=0);
            endmodule rewards s>=2 : 1; endrewards"
        ));
        check(&model, "Rmin>0 [ C ]", real(0));
        check(&model, "filter(state, Rmin=? [ C ], s=2)", real(1));
    }
}

#[test]
fn arithmetic_goes_on_with_a_probability_below_the_least_number() {
    for engine in BOTH {
        let model =
            build("dtmc module m x : bool; [] !x -> 0.5 : (x'=true) + 0.5 : true; endmodule", engine, 1);
        let tiny = "P=? [ G<=1000000000000 !x ]";
        for property in [format!("filter(avg, {tiny})"), format!("{tiny} / 3"), format!("-2 * {tiny}")] {
            check(&model, &property, real(0));
        }
    }
}
