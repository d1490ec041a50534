//! What garbage collection and growth cost an operation, and the other callers of its manager.

use std::collections::HashSet;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use spinney::rug::Float;
use spinney::{Diagram, Error, Manager, Norm, Resources, Settings, Value};

use crate::cases::{endless_pair, manager_with, noise};

fn on_threads<V: Value>(threads: usize) -> Manager<V> {
    manager_with(Resources::new().with_threads(threads))
}

/// Two vectors over different variables, whose product has 2^(2·`bits`) leaves.
fn factors(manager: &Manager<f64>, bits: u32) -> [Diagram<f64>; 2] {
    let [a, b] = [1, 2].map(|seed| manager.vector(&noise(seed, 1 << bits)).unwrap().diagram);
    [a, b.rename(&Vec::from_iter((0..bits).map(|bit| (bit, bit + bits)))).unwrap()]
}

fn steps_of(manager: &Manager<f64>, work: impl FnOnce()) -> u64 {
    let before = manager.statistics().steps;
    work();
    manager.statistics().steps - before
}

#[test]
fn growth_loses_no_work_and_a_tree_needs_no_larger_cache() {
    for threads in [1, 2] {
        let manager = on_threads(threads);
        let [a, b] = factors(&manager, 9);
        let product = steps_of(&manager, || drop(a.times(&b).unwrap()));
        assert!((3 << 16..5 << 16).contains(&product), "{product} steps on {threads} threads");
        assert!(manager.statistics().cache_capacity <= 1 << 15);

        let manager = on_threads(threads);
        let building = steps_of(&manager, || drop(manager.vector(&noise(3, 1 << 18)).unwrap()));
        assert!(building < 5 << 16, "{building} steps on {threads} threads");
    }
}

#[test]
fn building_a_vector_leaves_the_cache_as_it_is() {
    let manager = Manager::<f64>::new(Settings::new().with_capacity(2048)).unwrap();
    let before = manager.statistics().cache_capacity;
    let repetitive = Vec::from_iter((0..1 << 19).map(|index| f64::from(index % 7)));
    assert_eq!(manager.vector(&repetitive).unwrap().diagram.to_vector(19).unwrap(), repetitive);
    assert_eq!(manager.statistics().cache_capacity, before);
}

#[test]
fn the_critical_path_is_all_the_work_on_one_thread_and_a_small_share_on_many() {
    let [serial, parallel] = [1, 8].map(|threads| {
        let settings = Settings::new().with_resources(Resources::new().with_threads(threads));
        let manager = Manager::new(settings.with_capacity(1 << 19)).unwrap();
        let [a, b] = factors(&manager, 9);
        a.times(&b).unwrap();
        manager.statistics()
    });
    assert_eq!(serial.critical_path, serial.steps);
    assert!((18..parallel.steps / 10).contains(&parallel.critical_path), "{parallel:?}");
}

/// The operation ends only when it is cancelled, so nothing here returns if it waits for that one.
#[test]
fn other_callers_read_and_grow_the_tables_beside_an_endless_operation() {
    for threads in [1, 2] {
        let manager = manager_with(Resources::new().with_threads(threads).with_memory(256 << 20));
        let [a, b] = endless_pair(&manager).unwrap();
        let start = manager.statistics();
        let endless = thread::spawn(move || a.distance(&b, Norm::Sum, 32));
        // Its first growth of the cache shows that it is under way.
        while manager.statistics().steps < start.steps + 100_000 {
            thread::yield_now();
        }
        let entries = noise(4, 1 << 18);
        assert_eq!(manager.vector(&entries).unwrap().diagram.to_vector(18).unwrap(), entries);
        assert!(manager.statistics().node_capacity > start.node_capacity);
        manager.resources().cancel().cancel();
        assert!(matches!(endless.join().unwrap(), Err(Error::Cancelled)));
    }
}

#[test]
fn a_large_operation_ends_while_another_caller_makes_garbage() {
    let (manager, is_done) = (on_threads(1), AtomicBool::new(false));
    let [a, b] = factors(&manager, 9);
    thread::scope(|scope| {
        scope.spawn(|| {
            (0..)
                .take_while(|_| !is_done.load(Relaxed))
                .for_each(|value| drop(manager.constant(value.into())))
        });
        let distance = a.distance(&b, Norm::Max, 18);
        is_done.store(true, Relaxed);
        let [x, y] = [1, 2].map(|seed| noise::<f64>(seed, 512));
        let exact = x.iter().flat_map(|x| y.iter().map(move |y| (x - y).abs())).fold(0.0, f64::max);
        assert!((distance.unwrap().to_f64() - exact).abs() < 1e-12);
    });
}

fn survivors_move_down<V: Value>() {
    let manager = on_threads::<V>(1);
    manager.collect();
    let empty = manager.resources().memory_used();
    let (mut garbage, mut kept) = (Vec::new(), Vec::new());
    for seed in 0..200 {
        garbage.push(manager.vector(&noise(seed, 512)).unwrap());
        let entries = noise(1000 + seed, 2);
        kept.push((
            manager.vector(&entries).unwrap().diagram,
            manager.weighted_vector(&entries).unwrap().vector,
        ));
        garbage.push(manager.weighted_vector(&noise(seed, 64)).unwrap().vector.to_diagram(6).unwrap());
    }
    let copies = Vec::from_iter(
        kept.iter().map(|(plain, weighted)| (plain.snapshot().unwrap(), weighted.snapshot().unwrap())),
    );
    #[allow(clippy::mutable_key_type, reason = "the test is that the hash of a diagram never changes")]
    let set = HashSet::<Diagram<V>>::from_iter(kept.iter().map(|(plain, _)| plain.clone()));
    let full = manager.resources().memory_used();
    drop(garbage);

    for _ in 0..2 {
        manager.collect();
        let used = manager.resources().memory_used();
        assert!(used < 4 * empty && used < full / 8, "{empty}, {full} and {used} bytes");
        for (seed, ((plain, weighted), copy)) in (1000..).zip(kept.iter().zip(&copies)) {
            assert!((plain.snapshot().unwrap(), weighted.snapshot().unwrap()) == *copy);
            let again = manager.vector(&noise(seed, 2)).unwrap().diagram;
            assert!(again == *plain && set.contains(&again));
            assert!(manager.weighted_vector(&noise(seed, 2)).unwrap().vector == *weighted);
        }
        // New nodes take the slots that the survivors had, and must not pass for them.
        assert!(
            (0..2000).all(|seed| !set.contains(&manager.vector(&noise(5000 + seed, 2)).unwrap().diagram))
        );
    }
}

#[test]
fn scattered_survivors_do_not_keep_the_tables_large_and_their_handles_stay_equal() {
    survivors_move_down::<f64>();
    survivors_move_down::<Float>();
}

#[test]
fn an_iterator_outlasts_a_collection_that_would_move_its_nodes() {
    let manager = on_threads::<f64>(1);
    let garbage = manager.vector(&noise(1, 1 << 14)).unwrap();
    let entries = noise(2, 64);
    let mut iterator = manager.vector(&entries).unwrap().diagram.entries(6).unwrap();
    let first = iterator.next();
    drop(garbage);
    manager.collect();
    assert!(first.into_iter().chain(iterator).map(|(_, value)| value).eq(entries));
    manager.collect();
    assert!(manager.statistics().node_capacity < 1 << 13);
}
