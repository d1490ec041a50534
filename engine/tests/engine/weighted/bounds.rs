//! Each operation's bound covers its true error, and is not far above what its levels can cost.

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use spinney::num_complex::Complex64;
use spinney::rug::{Complex, Float};
use spinney::weighted::{Bounded, Snapshot};
use spinney::{Error, ErrorBound, LocalMatrix, Magnitude, Manager, Norm, Resources, Settings, Value};

use super::operands::{SWITCH, for_each_threshold, pair, small, values};
use super::{dense, entries, inner_product, tensor_product};
use crate::cases::{Case, Side, noise};
use crate::oracle::{BITS, Dense, Exact, Local};

for_each_leaf_type!(sums_and_multiples, local_matrices, rotations, readings, conversions, imports);

fn length(vector: &Dense) -> Float {
    vector.norm(Norm::Euclidean)
}

/// The bound must cover the true error. It may be 8·(δ + u)·`scale` for each level, and one more.
#[track_caller]
fn judge<V: Value>(case: &Case<V>, computed: &Dense, exact: &Dense, bound: ErrorBound, scale: Float) {
    let (error, total) = (computed.distance(exact, Norm::Euclidean), bound.total().to_float());
    assert!(error <= total, "{case}: the error {error:.6} is above the bound {total:.6}");
    assert!(bound.merging.is_zero() || !case.manager.delta().is_zero(), "{case}: merging at δ = 0");
    let unit = case.manager.delta() + Magnitude::power_of_two(-i64::from(case.manager.precision()));
    let ceiling = scale * unit.to_float() * 8 * (case.variables + 1);
    assert!(total <= ceiling, "{case}: the bound {total:.6} is above {ceiling:.6}");
}

#[track_caller]
fn judge_vector<V: Value>(case: &Case<V>, result: &Bounded<V>, exact: &Dense, scale: Float) {
    judge(case, &dense(&result.vector, case.variables), exact, result.error, scale);
}

/// The scale of an MTBDD's error, where δ and underflow are absolute and fall on each entry.
fn with_leaves<V: Value>(case: &Case<V>, scale: Float) -> Float {
    scale + (1 << case.variables)
}

fn sums_and_multiples<V: Value>() {
    for_each_threshold(|case: &mut Case<V>| {
        let [(x, exact_x), (y, exact_y)] = pair(case);
        let (sum, scale) = (exact_x.zip(&exact_y, Exact::plus), length(&exact_x) + length(&exact_y));
        // The last sum finds the first in the cache.
        for result in [x.plus(&y), y.plus(&x), x.plus(&y)] {
            judge_vector(case, &result.unwrap(), &sum, scale.clone());
        }

        let factor = case.value(Side::First, 170);
        let multiple = exact_x.map(|entry| entry.times(&Exact::of(&factor)));
        judge_vector(case, &x.scale(factor).unwrap(), &multiple, length(&multiple));
        let eighth = exact_x.map(|entry| entry.times(&Exact::real((1, 8))));
        assert_eq!(dense(&x.times_power_of_two(-3).unwrap(), case.variables), eighth);
    });
}

fn local_matrices<V: Value>() {
    for_each_threshold(|case: &mut Case<V>| {
        if case.variables == 0 {
            return;
        }
        for ((vector, exact), side) in pair(case).into_iter().zip([Side::First, Side::Second]) {
            let (matrix, local) = case.local(side);
            let gain = local.blocks.norm(Norm::Max).max(&Float::with_val(2, 1));
            let result = vector.transform(&matrix).unwrap();
            judge_vector(case, &result, &local.multiply(&exact), gain * length(&exact));
        }
    });
}

/// Each rotation is undone by the next, so nearly all of a half cancels.
fn rotations<V: Value>() {
    for_each_threshold(|case: &mut Case<V>| {
        let mut free = Vec::from_iter(0..case.variables);
        free.shuffle(&mut case.random);
        let Some(target) = free.pop() else { return };
        let controls = Vec::from_iter(free.pop().map(|variable| (variable, case.random.random())));
        let angles = [0.0, SWITCH.atan(), SWITCH.recip().atan(), std::f64::consts::FRAC_PI_4];
        let angle = angles.choose(&mut case.random).unwrap() + small(case);
        let [(mut vector, mut exact), _] = pair(case);
        for angle in [angle, small(case) - angle] {
            let (sin, cos) = angle.sin_cos();
            let block = [cos, -sin, sin, cos]
                .map(|entry| V::from_complex(&Complex::with_val(53, entry), case.manager.precision()));
            let (variables, blocks) = (case.variables, Dense::of(&block));
            let local = Local { variables, target, controls: controls.clone(), selectors: vec![], blocks };
            let matrix = (controls.iter())
                .fold(LocalMatrix::new(target, block), |matrix, &(at, value)| matrix.with_control(at, value));
            let result = vector.transform(&matrix).unwrap();
            judge_vector(case, &result, &local.multiply(&exact), length(&exact));
            (exact, vector) = (dense(&result.vector, variables), result.vector);
        }
    });
}

fn readings<V: Value>() {
    for_each_threshold(|case: &mut Case<V>| {
        let [(x, exact_x), (y, exact_y)] = pair(case);
        let scale = length(&exact_x) * length(&exact_y);
        match x.inner_product(&y) {
            Ok(product) => {
                let (computed, exact) =
                    (Dense::of_vector(&product.diagram, 0), inner_product(&exact_x, &exact_y));
                judge(case, &computed, &exact, product.error, with_leaves(case, scale));
            }
            Err(error) => assert!(matches!(error, Error::NotFinite) && scale > f32::MAX, "{case}: {error}"),
        }

        let (norm, exact) = (x.norm().unwrap().to_float(), length(&exact_x));
        assert!(exact <= norm && norm <= exact * (1.0 + 1e-13), "{case}");

        let index = case.random.random_range(0..exact_x.0.len());
        let assignment = Vec::from_iter((0..case.variables).map(|variable| index & case.bit(variable) != 0));
        let (entry, exact) = (x.evaluate(&assignment).unwrap(), Dense(vec![exact_x.0[index].clone()]));
        let allowed = length(&exact) >> (case.manager.precision() + 40);
        assert!(Dense::of(&[entry]).distance(&exact, Norm::Euclidean) <= allowed, "{case}");
        assert!(x.evaluate(&[assignment, vec![true]].concat()).unwrap().is_zero(), "{case}");
    });
}

fn conversions<V: Value>() {
    for_each_threshold(|case: &mut Case<V>| {
        let values = values(case, case.variables);
        let (exact, built) = (Dense::of(&values), case.manager.weighted_vector(&values).unwrap());
        judge_vector(case, &built, &exact, length(&exact));

        let exact = dense(&built.vector, case.variables);
        match built.vector.to_diagram(case.variables) {
            Ok(expanded) => {
                let computed = Dense::of_vector(&expanded.diagram, case.variables);
                judge(case, &computed, &exact, expanded.error, with_leaves(case, length(&exact)));
            }
            Err(error) => assert!(matches!(error, Error::NotFinite) && length(&exact) > f32::MAX, "{case}"),
        }

        let (diagram, exact) = case.vector(Side::First);
        judge_vector(case, &diagram.to_weighted(case.variables).unwrap(), &exact, length(&exact));
    });
}

fn imports<V: Value>() {
    for_each_threshold(|case: &mut Case<V>| {
        let mut names = Vec::from_iter(0..case.variables);
        if case.random.random() {
            names.shuffle(&mut case.random);
        }
        let (upper, lower) = names.split_at(case.random.random_range(0..=names.len()));
        let lower = &lower[case.random.random_range(0..=lower.len().min(1))..];

        let own = [upper, lower].map(|names| {
            let values = values(case, names.len() as u32);
            match case.random.random() {
                true => Snapshot::from_entries(&values).unwrap(),
                false => case.manager.weighted_vector(&values).unwrap().vector.snapshot().unwrap(),
            }
        });
        import(case, &own, [upper, lower]);

        // These have more bits than the manager, and lie past the range of the machine's numbers.
        let foreign = [upper, lower].map(|names| {
            let shift = case.random.random_range(-2000..2000);
            let widened = |value: V| (Complex::with_val(BITS, value.to_complex()) / 3u32) << shift as isize;
            Snapshot::from_entries(&Vec::from_iter(values(case, names.len() as u32).into_iter().map(widened)))
        });
        import(case, &foreign.map(Result::unwrap), [upper, lower]);
    });
}

fn import<V: Value, W: Value>(case: &Case<V>, factors: &[Snapshot<W>; 2], names: [&[u32]; 2]) {
    let exact = [0, 1].map(|side| (entries(&factors[side], names[side].len() as u32), names[side]));
    let exact = tensor_product(&exact, case.variables);
    let result = case.manager.import_weighted(&[(&factors[0], names[0]), (&factors[1], names[1])]).unwrap();
    // A node out of order is added to all the levels below it.
    let passes = if names.concat().is_sorted() { 1 } else { case.variables };
    judge_vector(case, &result, &exact, length(&exact) * passes);
}

#[test]
fn large_operations_on_two_threads() {
    const VARIABLES: u32 = 14;
    let settings = Settings::new().with_delta(Magnitude::new(1e-13));
    let manager = Manager::new(settings.with_resources(Resources::new().with_threads(2))).unwrap();
    let [x, y] = [1, 2].map(|seed| manager.weighted_vector(&noise(seed, 1 << VARIABLES)).unwrap().vector);
    let (exact_x, exact_y) = (dense(&x, VARIABLES), dense(&y, VARIABLES));
    let check = |computed: Dense, exact: Dense, bound: ErrorBound| {
        let (error, bound) = (computed.distance(&exact, Norm::Euclidean), bound.total().to_f64());
        assert!(error <= bound && bound < 1e-9, "{error} and {bound}");
    };

    let sum = x.plus(&y).unwrap();
    check(dense(&sum.vector, VARIABLES), exact_x.zip(&exact_y, Exact::plus), sum.error);
    let block: [Complex64; 4] = noise(3, 4).try_into().unwrap();
    let (controls, blocks) = (vec![(12, true)], Dense::of(&block));
    let local = Local { variables: VARIABLES, target: 2, controls, selectors: vec![], blocks };
    let turned = x.transform(&LocalMatrix::new(2, block).with_control(12, true)).unwrap();
    check(dense(&turned.vector, VARIABLES), local.multiply(&exact_x), turned.error);
    let product = x.inner_product(&y).unwrap();
    check(Dense::of_vector(&product.diagram, 0), inner_product(&exact_x, &exact_y), product.error);
    let expanded = x.to_diagram(VARIABLES).unwrap();
    check(Dense::of_vector(&expanded.diagram, VARIABLES), exact_x, expanded.error);
}
