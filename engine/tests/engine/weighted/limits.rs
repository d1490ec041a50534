//! Garbage collection, the memory cap, cancellation and the step limit.

use std::thread;
use std::time::Duration;

use spinney::weighted::{Snapshot, Vector};
use spinney::{Error, Manager, Resources, Value};

use crate::cases::{manager_with, noise};

for_each_leaf_type!(the_cap_is_an_error_and_leaves_the_manager_usable);

/// Two products of different factors, one for each variable. Their sum has a node for each subvector.
fn products<V: Value>(manager: &Manager<V>, variables: u32) -> [Vector<V>; 2] {
    let names = Vec::from_iter(0..variables);
    [0, 1000].map(|seed| {
        let factor = |&name: &u32| Snapshot::from_entries(&noise::<V>((seed + name).into(), 2)).unwrap();
        let factors = Vec::from_iter(names.iter().map(factor));
        manager.import_weighted(&Vec::from_iter(factors.iter().zip(names.chunks(1)))).unwrap().vector
    })
}

fn the_cap_is_an_error_and_leaves_the_manager_usable<V: Value>() {
    const CAP: usize = 1 << 20;
    for threads in [1, 2] {
        let resources = Resources::new().with_threads(threads).with_memory(CAP);
        let manager = manager_with::<V>(resources.clone());
        let [x, y] = products(&manager, 24);
        let before = x.snapshot().unwrap();
        assert!(matches!(x.plus(&y), Err(Error::MemoryLimit { cap: CAP, .. })));
        assert!(matches!(x.to_diagram(24), Err(Error::MemoryLimit { cap: CAP, .. })));
        assert!(resources.memory_used() <= CAP);
        assert_eq!(x.snapshot().unwrap(), before);
        let [a, b] = products(&manager, 6);
        assert_eq!(a.plus(&b).unwrap().vector.node_count().unwrap().inner, 63);
        drop((manager, x, y, a, b));
        assert_eq!(resources.memory_used(), 0);
    }
}

#[test]
fn collection_keeps_what_handles_reach_while_other_threads_work() {
    let manager = manager_with::<spinney::rug::Complex>(Resources::new().with_threads(2));
    let [x, y] = products(&manager, 7);
    let (sum, diagram) = (x.plus(&y).unwrap().vector, x.to_diagram(7).unwrap().diagram);
    let before = (sum.snapshot().unwrap(), diagram.snapshot().unwrap());
    thread::scope(|scope| {
        for _ in 0..2 {
            scope.spawn(|| {
                for seed in 0..20 {
                    let garbage = manager.weighted_vector(&noise(seed, 128)).unwrap().vector;
                    garbage.plus(&sum).unwrap();
                    manager.collect();
                    assert_eq!(x.plus(&y).unwrap().vector, sum);
                }
            });
        }
    });
    assert_eq!((sum.snapshot().unwrap(), diagram.snapshot().unwrap()), before);
    drop((x, y));
    manager.collect();
    assert_eq!(manager.statistics().weighted_nodes, 127);
    drop(sum);
    manager.collect();
    assert_eq!(manager.statistics().weighted_nodes, 0);
}

#[test]
fn cancelling_aborts_a_running_sum_until_it_is_reset() {
    for threads in [1, 2] {
        let manager = manager_with::<f64>(Resources::new().with_threads(threads));
        let [x, y] = products(&manager, 60);
        thread::scope(|scope| {
            let running = scope.spawn(|| x.plus(&y));
            thread::sleep(Duration::from_millis(20));
            manager.resources().cancel().cancel();
            assert!(matches!(running.join().unwrap(), Err(Error::Cancelled)));
        });
        assert!(matches!(x.scale(2.0), Err(Error::Cancelled)));
        manager.resources().cancel().reset();
        assert_eq!(x.plus(&x).unwrap().vector, x.scale(2.0).unwrap().vector);
    }
}

#[test]
fn the_step_limit_ends_an_operation_at_the_same_point_in_every_run() {
    let steps = |threads| {
        let manager = manager_with::<f64>(Resources::new().with_threads(threads));
        let [x, y] = products(&manager, 60);
        manager.set_step_limit(Some(20_000));
        assert!(matches!(x.plus(&y), Err(Error::StepLimit)));
        assert!(matches!(x.to_diagram(60), Err(Error::StepLimit)));
        let steps = manager.statistics().steps;
        // The limit is for each operation, so a small one still succeeds.
        assert!(x.inner_product(&y).is_ok());
        manager.set_step_limit(None);
        let [x, y] = products(&manager, 15);
        assert!(x.plus(&y).unwrap().vector.node_count().unwrap().inner > 30_000);
        steps
    };
    let [first, second, parallel] = [1, 1, 2].map(steps);
    assert_eq!(first, second);
    assert!([first, parallel].iter().all(|steps| (40_000..200_000).contains(steps)), "{first}, {parallel}");
}
