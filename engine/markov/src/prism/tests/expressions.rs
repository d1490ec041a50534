use super::*;

const COUNTER: &str = "dtmc module m x : [-3..4]; [] x<4 -> (x'=x+1); endmodule";

/// Holds the number of states where a formula holds, on both engines.
#[track_caller]
fn assert_count(text: &str, formula: &str, count: usize) {
    assert_values(text, &[(&format!("filter(count, {formula})"), count as f64)]);
}

#[test]
fn identities_hold_and_their_negations_do_not() {
    for identity in [
        "1+2*3=7 & 10-4-3=3 & 10-4+3+1-2=8 & 24/4/2=3 & 2*3^2=18 & -2^2=4 & 2.0^-1=.5",
        "0.1+0.2=0.3 & 22/7*7=22 & 1e-2=1/100 & 2.5E+1=25",
        "!1=2 & (true | false & false) & !(!true & false <=> true) & 1<2 = 2<3",
        "(false => true <=> false) & (false & true => false) & (true != false)",
        "(false ? 1 : true ? 2 : 3)=2 & (true ? false ? 1 : 2 : 3)=2 & (true ? 1 : true ? 2 : 3)=1",
        "floor(-1.5)=-2 & ceil(-1.5)=-1 & round(-1.5)=-1 & round(2.5)=3 & func(floor, 13.5)=13",
        "min(3,1,2)=1 & max(1,2.5,2)=2.5 & func(max,1,2)=2 & mod(-1,3)=2 & mod(1977,100)=77",
        "pow(2,70)=1180591620717411303424 & pow(0,0)=1 & pow(-2,3)=-8 & pow(27/8,-2/3)=4/9",
        "log(8,2)=3 & log(4,8)=2/3 & log(0.001,10)=-3 & log(1,5)=0 & log(9/4,8/27)=-2/3",
        "floor(log(1000,10))=3 & floor(log(999,10))=2 & ceil(log(1025,2))=11 & log(6,2)!=log(12,4)",
        "pow(2,0.5)>1.41421356237309504880 & pow(2,0.5)<1.41421356237309504881",
        "-1/pow(2,0.5)*-3>2.1213203435 & 5-pow(2,0.5)<3.5857864377 & pow(-pow(2,0.5),3)<-2.828427",
        "pow(0.999,100000)>3.5385e-44 & pow(0.999,100000)<3.5386e-44",
        "x*x>=0 & (x=0 | x/x=1) & (x!=0 => 1/x!=0) & (x>0 ? mod(7,x)<x : true) & !(x>0 & log(x,2)<0)",
        "min(x)=x & max(x)=x & 7%3=1 & x%3=mod(x,3) & 2^3^2=512 & (false => false => false) & mod(4/2,2)=0",
        "1/0>1e9999 & -1/0<-1e9999 & 1/0=2/0 & 1/(1/0)=0 & 1/0+x=1/0 & min(0.5,1/0)=0.5 & max(x,-1/0)=x",
        "0/0!=0/0 & !(0/0=0/0) & !(0/0<1) & !(0/0>=1) & !(1/0-1/0<=0) & !(0*(1/0)=0)",
        "(1/x>0.6)=(x=0 | x=1) & (x/x=1)=(x!=0) & (min(0.5,1/x)=0.5)=(x>=0 & x<=2)",
        "x*pow(2,62)*4/pow(2,64)=x & pow(2,61)-1+x+pow(2,62)+pow(2,62)>pow(2,63) & x/3*3=x",
    ] {
        assert_count(COUNTER, identity, 8);
        assert_count(COUNTER, &format!("!({identity})"), 0);
    }
}

#[test]
fn faults_and_type_errors_are_named() {
    let models = build_all(COUNTER, "").unwrap();
    for (expression, words) in [
        ("floor(1/x)>0", "division by zero, in state (x=0)"),
        ("mod(5,x+3)=0", "`mod` by zero or by a negative number, in state (x=-3)"),
        ("pow(2,x)>0", "negative power"),
        ("log(x,2)>0", "`log` has no real value"),
        ("pow(x,0.5)>0", "`pow` has no real value"),
        ("pow(2,0.5)*pow(2,0.5)=2", "too close to call"),
        ("floor(log(3,2)*log(2,3))=1", "too close to call"),
        ("1/(log(3,2)-log(3,2))>0", "too close to call"),
        ("pow(9,pow(9,pow(9,9)))>0", "beyond 2^"),
        ("1e99999999999>0", "exponent"),
        ("x", "must be a Boolean, but is an integer"),
        ("x & true", "an operand of `&` must be a Boolean"),
        ("x = true", "must be a number"),
        ("mod(4.0,2)=0", "must be an integer, but is a double"),
        ("(true ? 1 : false)", "the second must be a number"),
        ("pow(1)=1", "two arguments"),
        ("func(sin,x)=1", "unknown function `sin`"),
        ("y=1", "`y` is not declared"),
        ("\"goal\"", "unknown label \"goal\"; the model has \"deadlock\", \"init\""),
    ] {
        assert_refused(models[1].states_where(expression), 1, words);
        assert_refused(check(&models[0], &format!("filter(count, {expression})")), 1, words);
    }
}

#[test]
fn wide_integers_compare_as_narrow_ones_do() {
    let text = "dtmc module m x : [-50..149]; y : [0..99]; endmodule init true endinit";
    let pairs = || (-50..150).flat_map(|x| (0..100).map(move |y| (x, y)));
    assert_count(text, "x<y", pairs().filter(|(x, y)| x < y).count());
    assert_count(text, "x=3*y-60", pairs().filter(|&(x, y)| x == 3 * y - 60).count());
    assert_count(text, "x/2>=y", pairs().filter(|&(x, y)| x >= 2 * y).count());
}

#[test]
fn depth_is_limited_and_length_is_not() {
    let model = build(COUNTER);
    for opening in ["(", "!", "-", "min(1,", "true?"] {
        assert_refused(model.states_where(&opening.repeat(100_000)), 1, "nested more than");
    }
    for long in [
        format!("{}true{}", "(".repeat(1_998), ")".repeat(1_998)),
        format!("0{}=50000", "+1".repeat(50_000)),
        format!("50000{}=0", "-1".repeat(50_000)),
        format!("{}true", "false?false:".repeat(50_000)),
    ] {
        assert_count(COUNTER, &long, 8);
    }
}

#[test]
fn formulas_that_double_are_evaluated_once() {
    let tower = |operator: &str, first: &str| {
        let formulas: String =
            (1..=60).map(|i| format!("formula f{i} = f{0} {operator} f{0};", i - 1)).collect();
        build_with(
            &format!(
                "dtmc formula f0 = {first}; {formulas} module m x : [0..2] init 2; [] f60>0 -> true; endmodule"
            ),
            "",
        )
    };
    assert_eq!(state(&tower("+", "2/x").unwrap(), "f60=pow(2,60)"), [true, false]);
    assert_refused(tower("*", "x"), 1, "beyond 2^");
    assert_refused(tower("*", "x/3"), 1, "too close to call");
}
