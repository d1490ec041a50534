//! Wide vectors: equal nodes merge, lengths leave the range of the weights, and recursions go deep.

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::thread;

use spinney::num_complex::Complex64;
use spinney::rug::Complex;
use spinney::weighted::Vector;
use spinney::{LocalMatrix, Magnitude, Value};

use super::manager;

for_each_leaf_type!(thousands_of_levels_fit_on_a_small_stack);

/// The gates of a Fourier transform without its swaps, which works on the variables in the given order.
fn fourier(order: &[u32], sign: f64) -> Vec<LocalMatrix<Complex64>> {
    let mut gates = Vec::new();
    for (place, &target) in order.iter().enumerate() {
        gates.push(LocalMatrix::new(
            target,
            [1.0, 1.0, 1.0, -1.0].map(|entry| (entry * FRAC_1_SQRT_2).into()),
        ));
        for (&control, distance) in order[place + 1..].iter().zip(1..) {
            let phase = Complex64::cis(sign * PI * 0.5f64.powi(distance));
            let block = [1.0.into(), 0.0.into(), 0.0.into(), phase];
            gates.push(LocalMatrix::new(target, block).with_control(control, true));
        }
    }
    gates
}

#[test]
fn a_fourier_transform_of_a_basis_state_keeps_one_node_a_qubit_and_comes_back() {
    const QUBITS: u32 = 50;
    let ones = Vec::from_iter((0..QUBITS).map(|qubit| qubit % 3 != 1));
    for order in [Vec::from_iter(0..QUBITS), Vec::from_iter((0..QUBITS).rev())] {
        let (mut state, mut bound) = (manager::<Complex64>(1e-13).weighted_unit().unwrap(), Magnitude::ZERO);
        let mut apply = |gates: Vec<LocalMatrix<Complex64>>| {
            for gate in gates {
                let result = state.transform(&gate).unwrap();
                (state, bound) = (result.vector, bound + result.error.total());
                assert!(state.node_count().unwrap().inner <= QUBITS as usize);
            }
            state.clone()
        };
        let flip = |qubit| LocalMatrix::new(qubit, [0.0, 1.0, 1.0, 0.0].map(Complex64::from));
        let start = apply((0..QUBITS).filter(|&qubit| ones[qubit as usize]).map(flip).collect());
        assert_eq!(apply(fourier(&order, 1.0)).node_count().unwrap().inner, QUBITS as usize);
        let end = apply(fourier(&order, -1.0).into_iter().rev().collect());

        assert_eq!(end.node_count().unwrap(), start.node_count().unwrap());
        assert!((end.evaluate(&ones).unwrap() - 1u32).magnitude().to_f64() < 1e-11);
        assert!(bound.to_f64() < 1e-10, "{bound}");
    }
}

#[test]
fn nodes_merge_across_the_edge_of_a_cell_and_not_beyond_delta() {
    const DELTA: f64 = 1.0 / 1024.0;
    // Cells are 16δ wide and centred on the multiples of their width.
    let edge = 0.5 + 8.0 * DELTA;
    let manager = manager::<f64>(DELTA);
    let [below, above, far] = [-0.4, 0.4, 0.7].map(|offset| {
        let weight: f64 = edge + offset * DELTA;
        manager.weighted_vector(&[(1.0 - weight * weight).sqrt(), weight]).unwrap()
    });
    let nodes = |vector: &Vector<f64>| vector.snapshot().unwrap().nodes().to_vec();
    assert_eq!(nodes(&below.vector), nodes(&above.vector));
    assert!((0.8 * DELTA..DELTA).contains(&above.error.merging.to_f64()));
    assert_ne!(nodes(&below.vector), nodes(&far.vector));
}

#[test]
fn exact_work_has_the_bound_zero() {
    let unit = manager::<f64>(1e-3).weighted_unit().unwrap();
    let flipped = unit.transform(&LocalMatrix::new(7, [0.0, 1.0, -2.0, 0.0]).with_control(3, false)).unwrap();
    let doubled = flipped.vector.plus(&flipped.vector).unwrap();
    assert!(flipped.error.total().is_zero() && doubled.error.total().is_zero());
    assert_eq!(doubled.vector, flipped.vector.times_power_of_two(1).unwrap());
    assert_ne!(doubled.vector, flipped.vector);
}

fn thousands_of_levels_fit_on_a_small_stack<V: Value>() {
    const LEVELS: u32 = 3000;
    let work = || {
        let manager = manager::<V>(1e-5);
        let number = |value: i32| V::from_rational(&value.into(), manager.precision());
        // The vector of ones has the length 2^1500, which no machine number can hold.
        let ones = manager.one().to_weighted(LEVELS).unwrap();
        let relative = |size: Magnitude| size.times_power_of_two(-1500).to_f64();
        let allowed = 10.0 * f64::from(LEVELS) * 0.5f64.powi(manager.precision() as i32);
        assert!(relative(ones.error.rounding) < allowed);
        assert!((relative(ones.vector.norm().unwrap()) - 1.0).abs() < allowed.max(1e-11));

        // This adds the top variable's halves where the last variable is 1.
        let matrix = LocalMatrix::new(0, [1, 1, 0, 1].map(number)).with_control(LEVELS - 1, true);
        let sheared = ones.vector.transform(&matrix).unwrap();
        let sum = sheared.vector.plus(&ones.vector).unwrap();
        assert!(relative(sheared.error.rounding + sum.error.rounding) < 4.0 * allowed);
        assert!(sum.vector.node_count().unwrap().inner <= 2 * LEVELS as usize);
        let entry = sum.vector.evaluate(&Vec::from_iter((0..LEVELS).map(|level| level > 0))).unwrap();
        assert!((entry - 3u32).magnitude().to_f64() < 1e-2);

        let [x, y] = [&sum.vector, &ones.vector].map(|vector| vector.times_power_of_two(-1500).unwrap());
        let product = x.inner_product(&y).unwrap().diagram.evaluate(&[]).unwrap().to_complex();
        assert!((Complex::with_val(200, product) - 2.25f64).magnitude().to_f64() < 1e-2);
        let expanded = ones.vector.to_diagram(LEVELS).unwrap().diagram;
        assert!(expanded.max_difference(&manager.one()).unwrap().to_f64() < 1e-2);

        // The top variable moves to the bottom.
        let names = Vec::from_iter((0..LEVELS).map(|level| (level + LEVELS - 1) % LEVELS));
        let moved = manager.import_weighted(&[(&sum.vector.snapshot().unwrap(), &names)]).unwrap().vector;
        let entry = moved.evaluate(&Vec::from_iter((0..LEVELS).map(|level| level < LEVELS - 1))).unwrap();
        assert!((entry - 3u32).magnitude().to_f64() < 1e-2);
    };
    thread::Builder::new().stack_size(512 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_basis_state_expands_in_steps_that_are_linear_in_its_levels() {
    const LEVELS: u32 = 20_000;
    let manager = manager::<f64>(0.0);
    let flip = |vector: Vector<f64>, level| vector.transform(&LocalMatrix::new(level, [0.0, 1.0, 1.0, 0.0]));
    let state = (0..LEVELS)
        .rev()
        .fold(manager.weighted_unit().unwrap(), |state, level| flip(state, level).unwrap().vector);
    // Each growth of the tables costs another descent.
    manager.set_step_limit(Some(u64::from(8 * LEVELS)));
    let expanded = state.to_diagram(LEVELS).unwrap();
    assert_eq!(expanded.diagram.node_count().unwrap().inner, LEVELS as usize);
    assert!(expanded.error.total().is_zero());
}
