//! Forms, precedence and accuracy of angles.

use rug::float::Constant;
use rug::ops::Pow;
use rug::{Complex, Float};
use spinney_core::Magnitude;

use super::{assert_mentions, oracle, read, refusal};

const BITS: u32 = 6000;

fn real(text: &str) -> Float {
    Float::with_val(BITS, Float::parse(text).unwrap())
}

fn pi() -> Float {
    Float::with_val(BITS, Constant::Pi)
}

#[track_caller]
fn assert_angle(expression: &str, expected: Float) {
    let expected = Complex::with_val(BITS, (0, expected)).exp();
    let circuit = read(&format!("qreg q[1]; p({expression}) q;"));
    for precision in [53, 1000] {
        let matrix = oracle::matrices(&circuit, precision).remove(0);
        assert!(matrix.error <= Magnitude::power_of_two(-40 - i64::from(precision)), "{expression:.80}");
        let own_rounding = real("1e-600");
        let distance = oracle::distance(&expected, &matrix.entries[3]);
        assert!(distance <= matrix.error.to_float() + own_rounding, "{expression:.80}");
    }
}

#[test]
fn literals_are_exact_decimals() {
    for literal in ["7", "007", "0.1", ".5", "5.", "1e2", "1E-3", "2.5e+1", "1.e1", "1e-30", "1e1000"] {
        assert_angle(literal, real(literal));
    }
    let almost_pi = "3.141592653589793";
    assert_angle(almost_pi, real(almost_pi));
}

#[test]
fn operators_have_their_usual_precedence() {
    let cases = [
        ("1+2*3", "7"),
        ("(1+2)*3", "9"),
        ("1-2-3", "-4"),
        ("1/2/4", "0.125"),
        ("1/2*4", "2"),
        ("2*3^2", "18"),
        ("2^3^2", "512"),
        ("-2^2", "-4"),
        ("(-2)^3", "-8"),
        ("2^-2*3", "0.75"),
        ("-2^-2", "-0.25"),
        ("1--+-1", "0"),
        ("2*-3+1", "-5"),
        ("0^0", "1"),
        ("0^2.5", "0"),
        ("9^0.5", "3"),
        ("1 /* one */ + // and\n 2", "3"),
    ];
    for (expression, value) in cases {
        assert_angle(expression, real(value));
    }
}

#[test]
fn functions_and_pi_are_evaluated_beyond_the_working_precision() {
    let x = || real("0.3");
    let cases = [
        ("sin(0.3)", x().sin()),
        ("cos(0.3)", x().cos()),
        ("tan(0.3)", x().tan()),
        ("asin(0.3)", x().asin()),
        ("acos(-0.3)", (-x()).acos()),
        ("atan(0.3)", x().atan()),
        ("exp(0.3)", x().exp()),
        ("ln(0.3)", x().ln()),
        ("sqrt(0.3)", x().sqrt()),
        ("0.3^pi", x().pow(pi())),
        ("(-pi)^-3", (-pi()).pow(-3)),
        ("pi*pi", pi().square()),
        ("0.3/pi", x() / pi()),
        ("pi/(2*pi)", real("0.5")),
        ("0.3+pi", x() + pi()),
        ("0-pi/3", pi() / -3),
        ("asin(1)", pi() / 2),
        ("acos(cos(pi))", pi()),
        ("sin(-pi/2)+cos(3*pi/2)", real("-1")),
        ("sqrt(0.1+0.2-0.3)", real("0")),
    ];
    for (expression, value) in cases {
        assert_angle(expression, value);
    }
}

#[test]
fn cancellation_is_met_with_more_precision() {
    assert_angle("(1e300+sqrt(2))-1e300", real("2").sqrt());
    assert_angle("1e200*(exp(1e-200)-1)", real("1e-200").exp_m1() * real("1e200"));
    assert_angle("1e-100/(sqrt(1+1e-100)-1)", (real("1e-100") + 1u32).sqrt() + 1u32);
    assert_angle("sin(1e500)", real("1e500").sin());
    assert_angle("exp(-1e30)", real("0"));
}

#[test]
fn long_sums_need_no_deep_stack() {
    assert_angle(&vec!["sqrt(2)"; 30_000].join("+"), real("2").sqrt() * 30_000);
}

#[test]
fn equal_angles_share_a_matrix() {
    assert_eq!(read("qreg q[1]; s q; p(pi/2) q; u1(0.5*pi) q; p(pi-2^-1*pi) q;").matrix_count(), 1);
}

#[test]
fn angles_without_a_value_are_refused() {
    let cases = [
        ("1/0", "division by zero"),
        ("1/(0.1+0.2-0.3)", "division by zero"),
        ("1/sin(pi)", "division by zero"),
        ("0^-1", "division by zero"),
        ("0^-0.5", "division by zero"),
        ("0*(1/0)", "division by zero"),
        ("ln(0)", "`ln`"),
        ("ln(-pi)", "`ln`"),
        ("sqrt(-1e-300)", "`sqrt`"),
        ("asin(1+1e-300)", "`asin`"),
        ("acos(-2)", "`acos`"),
        ("tan(-pi/2)", "`tan`"),
        ("(-8)^(1/3)", "negative number"),
        ("1/(sqrt(2)^2-2)", "cannot be told from zero"),
        ("sqrt(sqrt(2)^2-2)", "edge of a function's domain"),
        ("exp(1e30)", "overflow"),
        ("1e1000*1e1000", "overflow"),
        ("9^9^9^9", "overflow"),
    ];
    for (expression, cause) in cases {
        let error = refusal(&format!("qreg q[1];\nrz({expression}) q;"));
        assert_mentions(&error, cause);
        assert_eq!(error.line(), Some(3));
    }
}
