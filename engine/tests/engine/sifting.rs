//! Variable reordering, held against truth tables.

use std::collections::{BTreeMap, HashSet};
use std::thread;
use std::time::Duration;

use rand::Rng;
use rand::seq::SliceRandom;
use spinney::{Diagram, Error, MAX_VARIABLES, Manager, Reordered, Resources, Value};

use crate::cases::{Case, Side, for_some_cases, manager_with, noise};

for_each_leaf_type!(and rationals: sifting_keeps_each_entry_and_each_group);

/// The entries of a vector after each variable v has become `new[v]`.
fn permuted<T: Clone>(entries: &[T], new: &[u32]) -> Vec<T> {
    let bit = |index: usize, variable: u32| index >> (new.len() - 1 - variable as usize) & 1;
    let source = |index| new.iter().fold(0, |source, &variable| source << 1 | bit(index, variable));
    (0..entries.len()).map(|index| entries[source(index)].clone()).collect()
}

/// The inner nodes of some vectors together. Each is a distinct aligned run of entries whose halves differ.
fn size(tables: &[Vec<usize>], new: &[u32]) -> usize {
    let tables: Vec<_> = tables.iter().map(|table| permuted(table, new)).collect();
    let runs =
        (1..=new.len()).flat_map(|height| tables.iter().flat_map(move |table| table.chunks(1 << height)));
    runs.filter(|run| run[..run.len() / 2] != run[run.len() / 2..]).collect::<HashSet<_>>().len()
}

fn new_numbers<V>(sifted: &Reordered<V>, variables: u32) -> Vec<u32> {
    let order = BTreeMap::from_iter(sifted.order.iter().copied());
    (0..variables).map(|old| *order.get(&old).unwrap_or(&old)).collect()
}

/// The vector's entries, each replaced by its place in a list of distinct values.
fn numbered<V: Value>(entries: &[V], values: &mut Vec<V>) -> Vec<usize> {
    let mut number = |entry: &V| {
        values.iter().position(|value| value == entry).unwrap_or_else(|| {
            values.push(entry.clone());
            values.len() - 1
        })
    };
    entries.iter().map(&mut number).collect()
}

fn sifting_keeps_each_entry_and_each_group<V: Value>() {
    for_some_cases::<V>(7, 10, |case: &mut Case<V>| {
        let n = case.variables;
        let mut diagrams = vec![case.vector(Side::First).0, case.vector(Side::Second).0];
        diagrams.push(diagrams[0].nonzero().unwrap());
        diagrams.extend(diagrams[1].children().map(|(low, _)| low));
        let mut variables = Vec::from_iter(0..n);
        let are_contiguous: bool = case.random.random();
        if !are_contiguous {
            variables.shuffle(&mut case.random);
        }
        let mut groups: Vec<_> = variables.chunks(case.random.random_range(1..4)).map(Vec::from).collect();
        groups.retain(|_| case.random.random_ratio(2, 3));

        let sifted = case.manager.sift(&diagrams, &groups).unwrap();
        let (new, mut values, mut tables) = (new_numbers(&sifted, n), Vec::new(), Vec::new());
        assert_eq!(HashSet::<u32>::from_iter(new.clone()), (0..n).collect());
        assert_eq!(sifted.diagrams.len(), diagrams.len());
        for (old, renamed) in diagrams.iter().zip(&sifted.diagrams) {
            let entries = old.to_vector(n).unwrap();
            assert_eq!(renamed.to_vector(n).unwrap(), permuted(&entries, &new));
            assert_eq!(old.rename(&sifted.order).unwrap(), *renamed);
            assert_eq!(renamed.rename(&sifted.inverse()).unwrap(), *old);
            tables.push(numbered(&entries, &mut values));
        }
        for group in &mut groups {
            group.sort_unstable();
            assert!(group.windows(2).all(|two| new[two[0] as usize] + 1 == new[two[1] as usize]));
        }
        assert_eq!(sifted.nodes_before, size(&tables, &Vec::from_iter(0..n)));
        assert_eq!(sifted.nodes_after, size(&tables, &new));
        assert!(!are_contiguous || sifted.nodes_after <= sifted.nodes_before);
    });
}

/// Each way to take one variable out of a list and put it in again.
fn moves(order: &[u32]) -> impl Iterator<Item = Vec<u32>> {
    (0..order.len().pow(2)).map(|code| {
        let mut moved = order.to_vec();
        let variable = moved.remove(code / order.len());
        moved.insert(code % order.len(), variable);
        moved
    })
}

#[test]
fn small_functions_end_at_a_local_optimum_and_near_the_best_order() {
    const N: u32 = 5;
    let manager = manager_with::<f64>(Resources::new());
    let lists = (0..N.pow(N)).map(|code| Vec::from_iter((0..N).map(|place| code / N.pow(place) % N)));
    let orders: Vec<_> = lists.filter(|list| (0..N).all(|variable| list.contains(&variable))).collect();
    let inverse =
        |list: &[u32]| Vec::from_iter((0..N).map(|v| list.iter().position(|&x| x == v).unwrap() as u32));
    let (mut given, mut found, mut best) = (0, 0, 0);
    for seed in 0..100 {
        let table = Vec::from_iter(noise::<f64>(seed, 1 << N).iter().map(|&x| usize::from(x > 0.3)));
        let diagram = manager.vector(&Vec::from_iter(table.iter().map(|&x| x as f64))).unwrap().diagram;
        let (sifted, tables) = (manager.sift(&[diagram], &[]).unwrap(), [table]);
        // The growth limit cannot stop a move among so few nodes.
        for moved in moves(&inverse(&new_numbers(&sifted, N))) {
            assert!(size(&tables, &inverse(&moved)) >= sifted.nodes_after, "seed {seed}");
        }
        let least = orders.iter().map(|order| size(&tables, order)).min().unwrap();
        assert!(least <= sifted.nodes_after, "seed {seed}");
        (given, found, best) = (given + sifted.nodes_before, found + sifted.nodes_after, best + least);
    }
    assert!(4 * (found - best) < given - best, "{given} nodes became {found}, and {best} are possible");
}

/// The sets a < b and a = b, where a has the first `bits` variables and b those from `second` on.
fn comparisons(manager: &Manager<f64>, bits: u32, second: u32) -> [Diagram<f64>; 2] {
    (0..bits).rev().fold([manager.zero(), manager.one()], |[less, equal], bit| {
        let [a, b] = [bit, second + bit].map(|variable| manager.variable(variable).unwrap());
        let differ = a.xor(&b).unwrap();
        [differ.if_then_else(&b, &less).unwrap(), differ.if_then_else(&manager.zero(), &equal).unwrap()]
    })
}

#[test]
fn a_comparison_of_distant_operands_comes_down_to_linear_size() {
    let manager = manager_with(Resources::new());
    for (comparison, second) in comparisons(&manager, 16, 16).into_iter().zip([16, 900_000]) {
        let apart = comparison.rename(&Vec::from_iter((16..32).zip(second..))).unwrap();
        let sifted = manager.sift(std::slice::from_ref(&apart), &[]).unwrap();
        assert!(sifted.nodes_before > 1 << 17 && sifted.nodes_after <= 3 * 16, "{}", sifted.nodes_after);
        assert_eq!(sifted.diagrams[0].node_count().unwrap().inner, sifted.nodes_after);
        assert_eq!(sifted.diagrams[0].rename(&sifted.inverse()).unwrap(), apart);
    }
}

#[test]
fn a_matrix_whose_pairs_are_groups_still_multiplies() {
    let manager = manager_with::<f64>(Resources::new());
    // The matrix exchanges the two halves of an index. No entry depends on the last pair.
    let mut matrix = manager.one();
    for bit in 0..8 {
        let [row, column] = [2 * bit, 2 * (bit ^ 4) + 1].map(|variable| manager.variable(variable).unwrap());
        matrix = matrix.and(&row.xor(&column).unwrap().not().unwrap()).unwrap();
    }
    let vector = manager.vector(&Vec::from_iter((0..512).map(f64::from))).unwrap().diagram;
    let pairs = Vec::from_iter((0..9).map(|bit| vec![2 * bit, 2 * bit + 1]));
    let sifted = manager.sift(std::slice::from_ref(&matrix), &pairs).unwrap();
    assert!(sifted.nodes_before > 500 && sifted.nodes_after < 50, "{}", sifted.nodes_after);
    let bits = Vec::from_iter(sifted.order.iter().step_by(2).map(|&(old, new)| (old / 2, new / 2)));
    let product = |m: &Diagram<f64>, v: &Diagram<f64>| m.multiply(v, spinney::Norm::Max, 9).unwrap().diagram;
    let expected = product(&matrix, &vector).rename(&bits).unwrap();
    assert_eq!(product(&sifted.diagrams[0], &vector.rename(&bits).unwrap()), expected);
}

#[test]
fn constants_gaps_and_unused_variables_are_fine() {
    let manager = manager_with::<f64>(Resources::new());
    let nothing = manager.sift(&[], &[vec![]]).unwrap();
    assert!(nothing.diagrams.is_empty() && nothing.order.is_empty() && nothing.nodes_before == 0);
    let constants = [manager.zero(), manager.constant(2.5).unwrap().diagram, manager.one()];
    let sifted = manager.sift(&constants, &[vec![4, 3, 4]]).unwrap();
    assert_eq!((sifted.diagrams, sifted.order), (constants.to_vec(), vec![(3, 3), (4, 4)]));

    // The unused variable 8 makes way for the group, and takes the number that is left over.
    let last = MAX_VARIABLES - 1;
    let cube = |variables: [u32; 3]| manager.cube(&variables.map(|variable| (variable, true))).unwrap();
    let sifted = manager.sift(&[cube([7, 500, last])], &[vec![last, 7]]).unwrap();
    assert_eq!(sifted.order, [(7, 7), (8, 500), (500, last), (last, 8)]);
    assert_eq!(sifted.diagrams, [cube([7, 8, last])]);

    let deep = manager.cube(&Vec::from_iter((0..200_000).map(|variable| (variable, true)))).unwrap();
    assert_eq!(manager.sift(std::slice::from_ref(&deep), &[]).unwrap().diagrams, [deep]);
}

#[test]
fn bad_groups_and_foreign_diagrams_are_errors() {
    let [manager, other] = [(); 2].map(|()| manager_with::<f64>(Resources::new()));
    let overlap = manager.sift(&[], &[vec![0, 1], vec![5], vec![2, 1]]).unwrap_err();
    assert_eq!(overlap.to_string(), "variable 1 is in group 0 and in group 2, but groups must not overlap");
    for variable in [MAX_VARIABLES, u32::MAX] {
        assert!(matches!(manager.sift(&[], &[vec![variable]]), Err(Error::InvalidArgument(_))));
    }
    assert!(matches!(manager.sift(&[manager.one(), other.one()], &[]), Err(Error::ForeignDiagram)));
}

#[test]
fn the_copy_and_its_growth_count_against_the_cap() {
    const CAP: usize = 4 << 20;
    let resources = Resources::new().with_memory(CAP);
    let manager = manager_with(resources.clone());
    let both = comparisons(&manager, 10, 10);
    manager.collect();
    let used = resources.memory_used();
    let ballast = resources.reserve(CAP - used - 10_000).unwrap();
    assert!(matches!(manager.sift(&both, &[]), Err(Error::MemoryLimit { .. })));
    drop(ballast);
    assert!(resources.memory_used() <= used);
    assert!(manager.sift(&both, &[]).unwrap().nodes_after < 100);

    // These groups pull the operands of a small comparison apart, which would take 2^20 nodes.
    let equal = (0..20).fold(manager.one(), |equal, bit| {
        let [a, b] = [2 * bit, 2 * bit + 1].map(|variable| manager.variable(variable).unwrap());
        equal.and(&a.xor(&b).unwrap().not().unwrap()).unwrap()
    });
    let operands = [0, 1].map(|first| Vec::from_iter((first..40).step_by(2)));
    // A search that ignored the cap would go on to make its result, and meet this limit first.
    manager.set_step_limit(Some(1));
    assert!(matches!(manager.sift(&[equal], &operands), Err(Error::MemoryLimit { .. })));
}

/// No order changes the size of a parity, so one pass over this one would take billions of swaps.
fn long_parity(manager: &Manager<f64>) -> spinney::Result<[Diagram<f64>; 2]> {
    (0..50_000).rev().try_fold([manager.zero(), manager.one()], |[even, odd], variable| {
        Ok([manager.node(variable, &even, &odd)?, manager.node(variable, &odd, &even)?])
    })
}

#[test]
fn cancellation_and_the_deadline_end_a_search() {
    let manager = manager_with(Resources::new());
    let parity = long_parity(&manager).unwrap();
    let result = thread::scope(|scope| {
        let search = scope.spawn(|| manager.sift(&parity, &[]));
        thread::sleep(Duration::from_millis(300));
        manager.resources().cancel().cancel();
        search.join().unwrap()
    });
    assert!(matches!(result, Err(Error::Cancelled)));

    let manager = manager_with(Resources::new().with_timeout(Duration::from_secs(1)));
    let result = long_parity(&manager).and_then(|parity| manager.sift(&parity, &[]));
    assert!(matches!(result, Err(Error::TimeLimit)));
}

#[test]
fn collections_during_a_search_do_not_disturb_its_leaves() {
    for seed in 0..4 {
        let manager = manager_with::<f64>(Resources::new());
        // The leaves come after those of the garbage, so a collection would move them.
        let garbage = manager.vector(&noise(seed, 1 << 15)).unwrap();
        let [less, _] = comparisons(&manager, 12, 12);
        let [low, high] = [2.5, 3.5].map(|value| manager.constant(value).unwrap().diagram);
        let diagrams = [less.if_then_else(&low, &high).unwrap()];
        let sifted = thread::scope(|scope| {
            let used = manager.resources().memory_used();
            let (manager, diagrams) = (&manager, &diagrams);
            let search = scope.spawn(move || manager.sift(diagrams, &[]));
            while manager.resources().memory_used() == used && !search.is_finished() {
                thread::yield_now();
            }
            drop(garbage);
            while !search.is_finished() {
                manager.collect();
            }
            search.join().unwrap().unwrap()
        });
        assert_eq!(sifted.diagrams[0].rename(&sifted.inverse()).unwrap(), diagrams[0]);
    }
}
