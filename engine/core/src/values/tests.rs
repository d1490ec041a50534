//! Conversions and rounding errors at the ends of each type's range.

use rug::{Float, Rational};

use super::scalar::Scalar;
use super::size::{Size, Upper};
use super::value::Value;
use crate::accuracy::Magnitude;

/// Rounding first to the full precision would turn these into ties, and break them the wrong way.
#[test]
fn a_rational_is_rounded_once_into_the_subnormal_range() {
    let beside = |halves: i32, side: i32, least: u32| {
        (Rational::from((halves, 2)) + (Rational::from(side) >> 200u32)) >> least
    };
    for (halves, side, units) in
        [(1, 1, 1), (1, 0, 0), (1, -1, 0), (3, -1, 1), (3, 0, 2), (5, 1, 3), (5, 0, 2)]
    {
        for sign in [1, -1] {
            let double = <f64 as Value>::from_rational(&(beside(halves, side, 1074) * sign), 0);
            assert_eq!(double, f64::from_bits(units.into()) * f64::from(sign));
            let single = <f32 as Value>::from_rational(&(beside(halves, side, 149) * sign), 0);
            assert_eq!(single, f32::from_bits(units) * sign as f32);
        }
    }
}

fn assert_slack_covers_the_error<S: Scalar>(sizes: &[S]) {
    let values: Vec<S> = sizes.iter().flat_map(|size| [size.clone(), size.clone().negated()]).collect();
    let check = |(result, slack): (S, S::Slack), exact: Rational| {
        let bound = Magnitude::from(slack.into()).min(S::size_of_slack(slack).into()).to_float();
        assert!(!result.is_finite() || (result.to_rational() - exact).abs() <= bound, "{result:?} ± {bound}");
    };
    for a in &values {
        for exponent in [-4000i32, -1075, -1023, -150, -1, 1, 2000] {
            check(a.shifted(exponent.into()), a.to_rational() << exponent);
        }
        for b in &values {
            let (x, y) = (a.to_rational(), b.to_rational());
            check(a.sum(b), x.clone() + &y);
            check(a.product(b), x.clone() * &y);
            assert!((x.clone() - &y).abs() <= a.distance(b).to_float());
            for c in sizes {
                let (left, right) = (x.clone() * &y, c.to_rational() * &y);
                check(S::two_products(a, b, c, b, false), left.clone() + &right);
                check(S::two_products(a, b, c, b, true), left - right);
            }
        }
    }
}

#[test]
fn rounding_errors_are_covered_from_the_least_value_to_the_greatest() {
    let doubles =
        [0.0, 5e-324, 1.5e-323, f64::MIN_POSITIVE, 1.1e-162, 1.1e-140, 0.1, 0.5, 1.0, 1f64.next_up()];
    let doubles = [&doubles[..], &[3.0, 1.3e154, 1e292, 1.5 * 2f64.powi(971), f64::MAX]].concat();
    assert_slack_covers_the_error(&doubles);
    assert_slack_covers_the_error(&[
        0.0,
        1e-45,
        4e-45,
        f32::MIN_POSITIVE,
        1e-23,
        0.1,
        0.5,
        1.0,
        1e19,
        f32::MAX,
    ]);
    for precision in [2, 64, 65] {
        let thirds: Vec<_> = doubles.iter().map(|&double| Float::with_val(precision, double) / 3).collect();
        assert_slack_covers_the_error(&thirds);
    }
}

#[test]
fn sizes_in_doubles_round_upwards_from_underflow_to_overflow() {
    let exact = |size: Upper| Magnitude::from(size).to_float().to_rational();
    let ends = [0.0, 5e-324, 1e-200, 1e-150, 1e-17, 1e150, 1e200, f64::MAX];
    let sizes = Vec::from_iter(ends.into_iter().chain((1..40).map(|step| f64::from(step).sqrt())));
    for &a in &sizes {
        for &b in &sizes {
            let ([x, y], [p, q]) = ([a, b].map(Upper::of), [a, b].map(|size| Scalar::to_rational(&size)));
            let squares = p.clone().square() + q.clone().square();
            let covers = |found: Option<Rational>, exact: Rational, may_overflow: bool| {
                assert!(found.map_or(may_overflow, |found| found >= exact), "{a} and {b}");
            };
            covers(exact(x + y), p.clone() + &q, a.max(b) == f64::MAX);
            covers(exact(x.hypot(y)).map(Rational::square), squares, a.max(b) == f64::MAX);
            covers(exact(x * y), p * q, a * b >= f64::MAX);
        }
    }
}
