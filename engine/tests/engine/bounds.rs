//! Each operation against exact arithmetic, for each leaf type.

use rand::Rng;
use spinney::rug::Float;
use spinney::{Magnitude, Norm, Operator, Resources, Value};

use crate::cases::Side::{First, Second};
use crate::cases::{Case, NORMS, Worst, for_each_case, manager_with, noise};
use crate::oracle::{Dense, Exact};

for_each_leaf_type!(and rationals: dense, sparse, pointwise, multiply, transform, local_matrix, distances);

/// Rug's values come with more bits than the manager keeps.
fn dense<V: Value>() {
    for_each_case::<V>(4, 7, |case| {
        let (variables, precision) = (case.variables, case.manager.precision() + 20);
        let entries = case.entries(First, 2 * variables, precision);
        let exact = Dense::of(&entries);
        let (vector, matrix) =
            (case.manager.vector(&entries).unwrap(), case.manager.matrix(&entries).unwrap());
        for (computed, bound) in [
            (Dense::of_vector(&vector.diagram, 2 * variables), vector.error),
            (Dense::of_matrix(&matrix.diagram, variables), matrix.error),
        ] {
            let worst = Worst { sizes: exact.map(Exact::size), roundings: 1, leaves: 1 };
            case.assert_bounded(&computed, &exact, bound, Norm::Max, worst);
        }
    });
}

fn sparse<V: Value>() {
    for_each_case::<V>(3, 7, |case| {
        let (variables, side) = (case.variables, 1u64 << case.variables);
        let mut exact = Dense(vec![Exact::default(); (side * side) as usize]);
        let (mut sizes, mut counts) = (exact.clone(), vec![0; exact.0.len()]);
        let (mut pairs, mut triplets) = (Vec::new(), Vec::new());
        for _ in 0..case.random.random_range(side * side - side..side * side + 4) {
            let value = case.value(First, case.manager.precision() + 20);
            let (index, term) = (case.random.random_range(0..exact.0.len()), Exact::of(&value));
            exact.0[index] = exact.0[index].plus(&term);
            sizes.0[index] = sizes.0[index].plus(&term.size());
            counts[index] += 1;
            pairs.push((index as u64, value.clone()));
            triplets.push((index as u64 / side, index as u64 % side, value));
        }
        let vector = case.manager.sparse_vector(2 * variables, &pairs).unwrap();
        let matrix = case.manager.sparse_matrix(variables, &triplets).unwrap();
        for (computed, bound) in [
            (Dense::of_vector(&vector.diagram, 2 * variables), vector.error),
            (Dense::of_matrix(&matrix.diagram, variables), matrix.error),
        ] {
            let worst = Worst { sizes: sizes.clone(), roundings: *counts.iter().max().unwrap(), leaves: 1 };
            case.assert_bounded(&computed, &exact, bound, Norm::Max, worst);
        }
    });
}

/// The case's norm, and in small cases then the others, which must not find its bounds in the cache.
fn norms<V>(case: &Case<V>) -> impl Iterator<Item = Norm> + use<V> {
    [case.norm].into_iter().chain(NORMS).take(if case.variables <= 3 { 4 } else { 1 })
}

fn pointwise<V: Value>() {
    for_each_case::<V>(6, 14, |case| {
        let ((a, exact_a), (b, exact_b)) = (case.vector(First), case.vector(Second));
        let operators = [(Operator::Plus, Exact::plus as fn(&_, &_) -> _), (Operator::Times, Exact::times)];
        for (operator, exactly) in operators {
            for norm in norms(case) {
                let result = a.apply_measured(operator, &b, norm, case.variables).unwrap();
                let computed = Dense::of_vector(&result.diagram, case.variables);
                let sizes = exact_a.zip(&exact_b, |a, b| exactly(&a.size(), &b.size()));
                let worst = Worst { sizes, roundings: 1, leaves: 1 };
                case.assert_bounded(&computed, &exact_a.zip(&exact_b, exactly), result.error, norm, worst);
            }
        }
    });
}

fn multiply<V: Value>() {
    for_each_case::<V>(4, 7, |case| {
        let ((matrix, exact_matrix), (vector, exact_vector)) = (case.matrix(Second), case.vector(First));
        let exact = exact_matrix.multiply(&exact_vector);
        let sizes = exact_matrix.map(Exact::size).multiply(&exact_vector.map(Exact::size));
        for norm in norms(case) {
            let product = matrix.multiply(&vector, norm, case.variables).unwrap();
            let computed = Dense::of_vector(&product.diagram, case.variables);
            let worst =
                Worst { sizes: sizes.clone(), roundings: case.variables + 1, leaves: 2 << case.variables };
            case.assert_bounded(&computed, &exact, product.error, norm, worst);
        }
    });
}

fn transform<V: Value>() {
    for_each_case::<V>(6, 15, |case| {
        case.variables = case.variables.max(1);
        let (vector, exact_vector) = case.vector(First);
        // A second matrix on the same vector must not find the first one's results in the cache.
        for _ in 0..if case.variables <= 6 { 2 } else { 1 } {
            let (matrix, mut local) = case.local(Second);
            let result = vector.transform(&matrix, case.norm, case.variables).unwrap();
            let (computed, exact) =
                (Dense::of_vector(&result.diagram, case.variables), local.multiply(&exact_vector));
            local.blocks = local.blocks.map(Exact::size);
            let worst =
                Worst { sizes: local.multiply(&exact_vector.map(Exact::size)), roundings: 2, leaves: 1 };
            case.assert_bounded(&computed, &exact, result.error, case.norm, worst);
        }
    });
}

fn local_matrix<V: Value>() {
    for_each_case::<V>(4, 6, |case| {
        case.variables = case.variables.max(1);
        let (matrix, local) = case.local(First);
        let built = case.manager.local_matrix(&matrix, case.variables).unwrap();
        let (computed, exact) = (Dense::of_matrix(&built.diagram, case.variables), local.to_dense());
        let worst = Worst { sizes: exact.map(Exact::size), roundings: 0, leaves: 1 };
        case.assert_bounded(&computed, &exact, built.error, Norm::Max, worst);
    });
}

fn distances<V: Value>() {
    for_each_case::<V>(6, 14, |case| {
        let ((a, exact_a), (b, exact_b)) = (case.vector(First), case.vector(Second));
        let assert_just_above = |found: Magnitude, exact: Float| {
            let found = found.to_float();
            assert!(
                exact <= found && found <= exact.clone() * (1.0 + 1e-14),
                "{case}: {found} for {exact:.20}"
            );
        };
        for norm in norms(case) {
            assert_just_above(a.norm(norm, case.variables).unwrap(), exact_a.norm(norm));
            assert_just_above(
                a.distance(&b, norm, case.variables).unwrap(),
                exact_a.distance(&exact_b, norm),
            );
        }
        assert_just_above(b.max_difference(&a).unwrap(), exact_a.distance(&exact_b, Norm::Max));
    });
}

/// Real machine sums and products know their rounding error exactly, so only the running error's own
/// rounding is left.
#[test]
fn a_real_entrywise_bound_is_the_true_error_to_a_thousandth() {
    let manager = manager_with::<f64>(Resources::new());
    let a: Vec<_> = noise::<f64>(1, 256).iter().map(|value| value / 3.0).collect();
    let b = noise(2, 256);
    let [x, y] = [&a, &b].map(|entries| manager.vector(entries).unwrap().diagram);
    let (a, b) = (Dense::of(&a), Dense::of(&b));
    for (operator, exact) in
        [(Operator::Plus, a.zip(&b, Exact::plus)), (Operator::Times, a.zip(&b, Exact::times))]
    {
        for norm in NORMS {
            let result = x.apply_measured(operator, &y, norm, 8).unwrap();
            let error = Dense::of_vector(&result.diagram, 8).distance(&exact, norm);
            let ratio = (result.error.total().to_float() / error).to_f64();
            assert!((1.0..1.001).contains(&ratio), "{operator:?} in {norm:?}: {ratio}");
        }
    }
}
