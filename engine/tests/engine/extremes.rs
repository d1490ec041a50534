//! The algebra at the ends of its ranges: huge values, huge counts and the last variables.

use spinney::rug::{Complex, Float, Integer, Rational};
use spinney::{
    Comparison, Diagram, Error, Function, MAX_VARIABLES, Magnitude, Manager, Operator, Reduction, Resources,
    Result, Settings, Value,
};

use crate::cases::manager_with;

fn constant<V: Value>(manager: &Manager<V>, value: V) -> Diagram<V> {
    manager.constant(value).unwrap().diagram
}

fn power_of_two(exponent: i32) -> Float {
    Float::with_val(128, 1) << exponent
}

#[track_caller]
fn assert_invalid<T>(result: Result<T>) {
    assert!(matches!(result, Err(Error::InvalidArgument(_))), "{:?}", result.err());
}

/// Each call must end, with a value or with an error.
fn try_everything<V: Value>(values: impl Iterator<Item = V>) {
    let manager = manager_with::<V>(Resources::new());
    let values: Vec<_> = values.map(|value| constant(&manager, value)).collect();
    for a in &values {
        let mapped =
            [Function::Abs, Function::Log, Function::Exp, Function::Sqrt, Function::Floor].map(|f| a.map(f));
        let applied =
            |b| [Operator::Divide, Operator::Power, Operator::Modulo].map(|operator| a.apply(operator, b));
        for result in mapped.into_iter().chain(values.iter().flat_map(applied)) {
            assert!(matches!(result, Ok(_) | Err(Error::NotFinite | Error::LeafType(_))), "{result:?}");
        }
    }
}

#[test]
fn real_functions_end_on_any_value() {
    let sizes = [-1_000_000_000, -70_000, 0, 29, 70_000, 1_000_000_000].map(power_of_two);
    try_everything(sizes.iter().flat_map(|size| [size.clone() * 1.1, -size.clone()]));
}

#[test]
fn complex_functions_end_on_the_values_that_they_take() {
    let exponents = [(0, 0), (0, -4000), (-4000, 0), (-4000, -4000), (4000, 0), (0, 4000), (29, 1)];
    try_everything(
        exponents.into_iter().map(|(re, im)| Complex::from((power_of_two(re), -power_of_two(im)))),
    );
}

#[test]
fn values_that_would_take_a_billion_bits_are_refused() {
    let manager = manager_with::<Complex>(Resources::new());
    let rationals = manager_with::<Rational>(Resources::new());
    for exponent in [1_000_000_000, -1_000_000_000] {
        let extreme = constant(&manager, (power_of_two(exponent), power_of_two(exponent - 9)).into());
        assert_invalid(extreme.map(Function::Exp));
        assert_invalid(manager.one().apply(Operator::Divide, &extreme));
        assert_invalid(rationals.import(&extreme.snapshot().unwrap()));
    }
    let lopsided = constant(&manager, (power_of_two(0), power_of_two(-65_000)).into());
    assert_invalid(lopsided.apply(Operator::Power, &lopsided));
    let [three, minus_one, many, half] =
        [(3, 1), (-1, 1), (1_000_000_001, 1), (1, 2)].map(|v| constant(&rationals, v.into()));
    assert_invalid(three.apply(Operator::Power, &many));
    assert_eq!(minus_one.apply(Operator::Power, &many).unwrap().diagram, minus_one);
    assert!(matches!(three.apply(Operator::Power, &half), Err(Error::LeafType(_))));
    assert_invalid(Manager::<Rational>::new(Settings::new().with_delta(Magnitude::ONE)));
    assert_invalid(Manager::<Rational>::new(Settings::new().with_precision(53)));
}

#[test]
fn a_relative_difference_is_not_understated_beyond_the_range_of_magnitudes() {
    let manager = manager_with::<Float>(Resources::new());
    for exponent in [1_000_000_000, -1_000_000_000] {
        let [a, b] = [1, -1].map(|sign| constant(&manager, power_of_two(exponent) * sign));
        assert_eq!(a.max_relative_difference(&b).unwrap(), Magnitude::new(2.0));
    }
}

#[test]
fn copies_of_a_long_rational_keep_to_the_memory_cap() {
    let manager = manager_with::<Rational>(Resources::new().with_memory(8 << 20));
    let long = constant(&manager, Rational::from(1) << 800_000u32);
    assert_eq!(long.to_vector(2).unwrap().len(), 4);
    assert!(matches!(long.to_vector(10), Err(Error::MemoryLimit { .. })));
}

/// The counts of all nodes together would take 56 MB.
#[test]
fn counting_keeps_only_the_counts_that_it_needs() {
    let (manager, depth) = (manager_with::<f64>(Resources::new().with_memory(32 << 20)), 30_000);
    let origin = manager.cube(&Vec::from_iter((0..depth).map(|variable| (variable, false)))).unwrap();
    assert_eq!(origin.not().unwrap().nonzero_count(depth).unwrap(), (Integer::from(1) << depth) - 1);
}

#[test]
fn variables_beyond_the_limit_are_refused() {
    let manager = manager_with::<f64>(Resources::new());
    let x = manager.variable(1).unwrap();
    for beyond in [MAX_VARIABLES, 1 << 31, u32::MAX] {
        assert_invalid(manager.cube(&[(beyond, true)]));
        assert_invalid(manager.identity(beyond));
        assert_invalid(x.reduce(Reduction::Sum, &[beyond]));
        assert_invalid(x.exists(&[beyond]));
        assert_invalid(x.rename(&[(1, beyond)]));
        assert_invalid(x.restrict(&[(beyond, true)]));
        assert_invalid(x.kronecker(&x, beyond));
        assert_invalid(x.matrix_product(&x, beyond));
        assert_invalid(x.transpose(beyond));
        assert_invalid(x.as_columns(beyond));
        assert_invalid(x.successors(&x, beyond));
    }
    // An operand that once had the last variable, and has it no more, may still move down.
    let last = manager.variable(MAX_VARIABLES - 1).unwrap();
    let shallow = x.and(&last).unwrap().exists(&[MAX_VARIABLES - 1]).unwrap();
    assert_eq!(x.kronecker(&shallow, 2).unwrap().diagram, manager.cube(&[(1, true), (3, true)]).unwrap());
}

#[test]
fn operands_that_do_not_fit_are_refused() {
    let [x, foreign] = [(); 2].map(|()| manager_with::<f64>(Resources::new()).variable(2).unwrap());
    assert_invalid(x.nonzero_count(2));
    assert_invalid(x.witness(2));
    assert_invalid(x.inner_product(&x, 2));
    assert_invalid(x.kronecker(&x, 2));
    assert_invalid(x.matrix_product(&x, 1));
    assert_invalid(x.adjoint(1));
    assert_invalid(x.as_rows(2));
    assert_invalid(x.predecessors(&x, 2));
    assert_invalid(x.rename(&[(2, 0), (2, 1)]));
    assert_invalid(x.restrict(&[(2, true), (2, false)]));
    assert!(matches!(x.threshold(Comparison::Less, &f64::NAN), Err(Error::NotFinite)));
    for error in [
        x.compare(Comparison::Less, &foreign).err(),
        x.xor(&foreign).err(),
        x.if_then_else(&foreign, &x).err(),
        x.if_then_else(&x, &foreign).err(),
        x.and_exists(&foreign, &[]).err(),
        x.multiply_and_sum(&foreign, &[]).err(),
        x.inner_product(&foreign, 3).err(),
        x.matrix_product(&foreign, 3).err(),
        x.kronecker(&foreign, 3).err(),
        x.successors(&foreign, 3).err(),
        x.apply_with(&foreign, |a, _| Ok(*a)).err(),
        x.max_relative_difference(&foreign).err(),
    ] {
        assert!(matches!(error, Some(Error::ForeignDiagram)), "{error:?}");
    }
}
