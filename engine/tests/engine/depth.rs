//! Diagrams far deeper than the caller's stack.

use std::thread;

use spinney::rug::Float;
use spinney::{Error, Function, LocalMatrix, Magnitude, Norm, Reduction, Resources};

use crate::cases::{NORMS, manager_with};

const DEPTH: u32 = 10_000;

fn on_a_small_stack(work: impl Fn(Resources) + Copy + Send + 'static) {
    for threads in [1, 4] {
        let work = move || work(Resources::new().with_threads(threads));
        thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
    }
}

#[test]
fn every_recursion_follows_a_deep_path() {
    on_a_small_stack(|resources| {
        let manager = manager_with::<f64>(resources);
        let sparse = |entries: &[(u64, f64)]| manager.sparse_vector(DEPTH, entries).unwrap().diagram;
        let (a, b) = (sparse(&[(0, 1.0), (1, 2.0)]), sparse(&[(1, 5.0)]));
        assert_eq!(a.plus(&b).unwrap().diagram, sparse(&[(0, 1.0), (1, 7.0)]));
        assert_eq!(a.times(&b).unwrap().diagram, sparse(&[(1, 10.0)]));
        assert_eq!(a.distance(&b, Norm::Sum, DEPTH).unwrap(), Magnitude::new(4.0));

        let gate = LocalMatrix::new(DEPTH - 1, [1.0, 2.0, 3.0, 4.0]).with_control(0, false);
        let expected = sparse(&[(0, 5.0), (1, 11.0)]);
        assert_eq!(a.transform(&gate, Norm::Euclidean, DEPTH).unwrap().diagram, expected);
        let matrix = manager.local_matrix(&gate, DEPTH).unwrap().diagram;
        manager.collect();
        assert_eq!(matrix.multiply(&a, Norm::Euclidean, DEPTH).unwrap().diagram, expected);
        assert_eq!(expected.snapshot().unwrap().nodes().len(), DEPTH as usize);
    });
}

/// Both halves of every node are large, so the recursions fork all the way down.
#[test]
fn a_deep_parity_function_forks_without_overflow() {
    on_a_small_stack(|resources| {
        let manager = manager_with::<f64>(resources);
        let parity = |values: [f64; 2]| {
            let leaves = values.map(|value| manager.constant(value).unwrap().diagram);
            (0..DEPTH).rev().fold(leaves, |[even, odd], variable| {
                [(&even, &odd), (&odd, &even)].map(|(low, high)| manager.node(variable, low, high).unwrap())
            })
        };
        let [even, odd] = parity([2.0, 3.0]);
        assert_eq!(even.plus(&odd).unwrap().diagram, manager.constant(5.0).unwrap().diagram);
        assert_eq!(even.distance(&odd, Norm::Sum, DEPTH).unwrap(), Magnitude::power_of_two(DEPTH.into()));
        let sum_and_difference = LocalMatrix::new(0, [1.0, 1.0, 1.0, -1.0]);
        let result = even.transform(&sum_and_difference, Norm::Max, DEPTH).unwrap().diagram;
        let mut assignment = vec![false; DEPTH as usize];
        assert_eq!(result.evaluate(&assignment).unwrap(), 5.0);
        assignment[0] = true;
        assert_eq!(result.evaluate(&assignment).unwrap(), -1.0);
    });
}

/// All four products of each level are the same one, so only the cache keeps this from taking 4^10000 steps.
#[test]
fn multiply_sums_over_ten_thousand_skipped_levels() {
    on_a_small_stack(|resources| {
        let one = manager_with::<Float>(resources).one();
        let product = one.multiply(&one, Norm::Max, DEPTH).unwrap();
        assert_eq!(product.diagram.evaluate(&[]).unwrap(), Float::with_val(2, 1) << DEPTH);
        assert!(product.error.total().is_zero());
    });
}

/// One entry in 2^10000 errs, so the mean error is far below a double's range.
#[test]
fn a_bound_survives_ten_thousand_levels() {
    on_a_small_stack(|resources| {
        let manager = manager_with::<f64>(resources);
        let [a, b] = [1.0, 1e-30].map(|value| manager.sparse_vector(DEPTH, &[(9, value)]).unwrap().diagram);
        for norm in NORMS {
            let bound = a.apply_measured(spinney::Operator::Plus, &b, norm, DEPTH).unwrap().error.total();
            assert!((1e-30..1.5e-30).contains(&bound.to_f64()), "{norm:?}: {bound}");
        }
    });
}

#[test]
fn the_whole_algebra_follows_a_deep_path() {
    on_a_small_stack(|resources| {
        let manager = manager_with::<f64>(resources);
        let sparse = |entries: &[(u64, f64)]| manager.sparse_vector(DEPTH, entries).unwrap().diagram;
        let (a, b, all) = (sparse(&[(0, 3.0), (1, 2.0)]), sparse(&[(1, 5.0)]), Vec::from_iter(0..DEPTH));
        assert_eq!(a.map(Function::Negate).unwrap().diagram, sparse(&[(0, -3.0), (1, -2.0)]));
        assert_eq!(a.xor(&b).unwrap(), sparse(&[(0, 1.0)]));
        assert_eq!(b.if_then_else(&b, &a).unwrap(), sparse(&[(0, 3.0), (1, 5.0)]));
        assert_eq!(a.reduce(Reduction::Sum, &all).unwrap().diagram.value(), Some(5.0));
        assert_eq!(a.inner_product(&b, DEPTH).unwrap().diagram.value(), Some(10.0));
        assert_eq!(a.greatest().unwrap(), 3.0);
        assert!(a.and_exists(&b, &all).unwrap().is_one());
        let skipped = manager.one().reduce(Reduction::Sum, &all);
        assert!(matches!(skipped, Err(Error::NotFinite)));

        let swapped = b.rename(&[(0, DEPTH - 1), (DEPTH - 1, 0)]).unwrap();
        let first: Vec<_> = all.iter().map(|&variable| (variable, variable == 0)).collect();
        assert_eq!(swapped.restrict(&first).unwrap().value(), Some(5.0));
        assert_eq!(swapped.paths().collect::<Vec<_>>(), [(first, 5.0)]);
        assert_eq!(a.nonzero_count(DEPTH).unwrap(), 2);
        a.snapshot().unwrap().dot().write(std::io::sink()).unwrap();

        let matrix = |entries: &[(u64, u64, f64)]| manager.sparse_matrix(DEPTH, entries).unwrap().diagram;
        let step = matrix(&[(1, 2, 3.0)]);
        let square = step.matrix_product(&step.transpose(DEPTH).unwrap(), DEPTH).unwrap();
        assert_eq!(square.diagram, matrix(&[(1, 1, 9.0)]));
        assert_eq!(step.successors(&a, DEPTH).unwrap(), sparse(&[(2, 1.0)]));
    });
}

#[test]
fn the_stack_of_a_deep_recursion_counts_against_the_cap() {
    on_a_small_stack(|resources| {
        let manager = manager_with::<f64>(resources.with_memory(12 << 20).with_threads(1));
        let deep = manager.cube(&Vec::from_iter((0..100_000).map(|variable| (variable, true)))).unwrap();
        // The norm makes no nodes, and a hundred thousand levels take more stack than the cap leaves.
        assert!(matches!(deep.norm(Norm::Max, 100_000), Err(Error::MemoryLimit { .. })));
        assert_eq!(deep.top_variable(), Some(0));
        drop(deep);
        manager.collect();
        assert!(manager.resources().memory_used() < 1 << 20);
    });
}
