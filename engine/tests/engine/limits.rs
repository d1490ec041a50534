//! The memory cap, cancellation, the deadline and the step limit.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::Duration;

use spinney::rug::Float;
use spinney::{Diagram, Error, Manager, Norm, Resources, Settings, Value};

use crate::cases::{endless_pair, manager_with, noise};

for_each_leaf_type!(the_cap_is_an_error_and_leaves_the_manager_usable);

/// A vector over `variables` variables that starts at `first`, with no two entries equal.
fn shifted<V: Value>(manager: &Manager<V>, first: u32, variables: u32) -> Diagram<V> {
    let entries = noise::<V>(first.into(), 1 << variables).into_iter();
    let mut layer: Vec<_> = entries.map(|value| manager.constant(value).unwrap().diagram).collect();
    for variable in (first..first + variables).rev() {
        layer = layer.chunks(2).map(|two| manager.node(variable, &two[0], &two[1]).unwrap()).collect();
    }
    layer.remove(0)
}

fn the_cap_is_an_error_and_leaves_the_manager_usable<V: Value>() {
    const CAP: usize = 2 << 20;
    for threads in [1, 4] {
        let resources = Resources::new().with_threads(threads).with_memory(CAP);
        let manager = manager_with::<V>(resources.clone());
        let (a, b) = (shifted(&manager, 0, 9), shifted(&manager, 9, 9));
        let (before, square) = (a.snapshot().unwrap(), a.times(&a).unwrap().diagram);
        for _ in 0..2 {
            // The product has 2^18 nodes.
            assert!(matches!(a.times(&b), Err(Error::MemoryLimit { cap: CAP, .. })));
            assert!(resources.memory_used() <= CAP);
            assert_eq!(a.snapshot().unwrap(), before);
            assert_eq!(a.times(&a).unwrap().diagram, square);
            assert_eq!(a.times(&shifted(&manager, 9, 2)).unwrap().diagram.node_count().unwrap().inner, 2047);
        }
        drop((manager, a, b, square));
        assert_eq!(resources.memory_used(), 0);
    }
}

#[test]
fn dropping_handles_at_the_cap_makes_room() {
    let manager = manager_with::<f64>(Resources::new().with_memory(1 << 20));
    let fill = || (0..).map_while(|seed| manager.vector(&noise(seed, 256)).ok()).collect::<Vec<_>>().len();
    // A vector takes 256 nodes and 256 leaves, about 12 kB with their buckets.
    let counts = [fill(), fill()];
    assert!(counts.iter().all(|count| (45..90).contains(count)), "{counts:?}");
}

#[test]
fn the_limbs_of_big_leaves_count_against_the_cap() {
    let resources = Resources::new().with_memory(1 << 20);
    let manager =
        Manager::<Float>::new(Settings::new().with_precision(16_384).with_resources(resources)).unwrap();
    assert!(matches!(manager.vector(&noise(1, 1024)), Err(Error::MemoryLimit { .. })));
    assert_eq!(manager.vector(&noise(1, 128)).unwrap().diagram.node_count().unwrap().leaves, 128);
}

#[test]
fn a_cap_too_small_for_any_table_is_an_error() {
    for cap in (0..2000).step_by(37) {
        let settings = Settings::new().with_resources(Resources::new().with_memory(cap));
        let built = Manager::<f64>::new(settings).and_then(|manager| manager.vector(&noise(1, 64)));
        assert!(matches!(built, Err(Error::MemoryLimit { .. })), "{cap} bytes");
    }
}

#[test]
fn a_dense_copy_must_fit_under_the_cap() {
    let one = manager_with::<f64>(Resources::new().with_memory(1 << 20)).one();
    for variables in [20, 63, 64, 5000] {
        assert!(matches!(one.to_vector(variables), Err(Error::MemoryLimit { .. })));
    }
}

#[test]
fn a_dense_copy_takes_the_room_of_garbage() {
    let manager = manager_with::<f64>(Resources::new().with_memory(8 << 20));
    drop(manager.vector(&noise(1, 1 << 16)).unwrap());
    assert!(manager.resources().memory_used() > 4 << 20);
    assert_eq!(manager.one().to_vector(19).unwrap().len(), 1 << 19);
}

#[test]
fn copies_and_counts_must_fit_under_the_cap_and_take_the_room_of_garbage() {
    let settings =
        Settings::new().with_precision(16_384).with_resources(Resources::new().with_memory(4 << 20));
    let manager = Manager::<Float>::new(settings).unwrap();
    // A leaf takes 2 kB, so the cap holds about 1,900 of them.
    let [large, small] = [1024, 512].map(|len| manager.vector(&noise(len, len as usize)).unwrap().diagram);
    assert!(matches!(large.snapshot(), Err(Error::MemoryLimit { .. })));
    assert!(matches!(small.snapshot(), Err(Error::MemoryLimit { .. })));
    drop(large);
    assert_eq!(small.snapshot().unwrap().leaves().len(), 512);
}

#[test]
fn a_slow_function_is_not_called_again_after_cancellation() {
    let manager = manager_with::<f64>(Resources::new().with_threads(1));
    let (vector, calls) = (manager.vector(&noise(1, 256)).unwrap().diagram, AtomicUsize::new(0));
    let result = vector.apply_with(&vector, |a, _| {
        calls.fetch_add(1, Relaxed);
        manager.resources().cancel().cancel();
        Ok(*a)
    });
    assert!(matches!(result, Err(Error::Cancelled)));
    assert_eq!(calls.into_inner(), 1);
}

#[test]
fn one_operation_grows_the_tables_many_times_over_and_collection_gives_it_back() {
    let manager = manager_with::<f64>(Resources::new().with_threads(2));
    let (a, b) = (shifted(&manager, 0, 9), shifted(&manager, 9, 8));
    let product = a.times(&b).unwrap().diagram;
    let (x, y) = (noise::<f64>(0, 512), noise::<f64>(9, 256));
    let expected: Vec<_> = x.iter().flat_map(|x| y.iter().map(move |y| x * y)).collect();
    // The tables are now large enough for the workers to do the collecting.
    manager.collect();
    assert!(product.to_vector(17).unwrap() == expected);
    assert_eq!(manager.vector(&expected).unwrap().diagram, product);
    let peak = manager.resources().memory_used();
    drop(product);
    manager.collect();
    assert!(manager.resources().memory_used() < peak / 10);
}

#[test]
fn cancelling_aborts_a_running_operation_until_it_is_reset() {
    for threads in [1, 4] {
        let manager = manager_with::<f64>(Resources::new().with_threads(threads).with_memory(64 << 20));
        let [a, b] = endless_pair(&manager).unwrap();
        let running = thread::spawn(move || a.distance(&b, Norm::Sum, 32));
        thread::sleep(Duration::from_millis(30));
        manager.resources().cancel().cancel();
        assert!(matches!(running.join().unwrap(), Err(Error::Cancelled)));
        assert!(matches!(manager.variable(0), Err(Error::Cancelled)));
        manager.resources().cancel().reset();
        assert_eq!(manager.variable(0).unwrap().to_vector(1).unwrap(), [0.0, 1.0]);
    }
}

#[test]
fn the_deadline_aborts_a_running_operation() {
    let resources = Resources::new().with_threads(2).with_memory(64 << 20);
    let manager = manager_with::<f64>(resources.with_timeout(Duration::from_millis(300)));
    // On a busy machine the deadline may pass while the operands are made, with the same error.
    let distance = endless_pair(&manager).and_then(|[a, b]| a.distance(&b, Norm::Sum, 32));
    assert!(matches!(distance, Err(Error::TimeLimit)));
    assert!(matches!(manager.variable(0), Err(Error::TimeLimit)));
}

/// The other operation ends only when it is cancelled, so nothing here returns if it waits for that one.
#[test]
fn a_deadline_holds_while_another_manager_has_the_pool() {
    let pool = Resources::new().with_threads(2).with_memory(256 << 20);
    let busy = manager_with::<f64>(pool.clone().with_cancel(spinney::Cancel::new()));
    let [a, b] = endless_pair(&busy).unwrap();
    let endless = thread::spawn(move || a.distance(&b, Norm::Sum, 32));
    for _ in 0..3 {
        let hurried = manager_with::<f64>(pool.clone().with_timeout(Duration::from_millis(100)));
        let distance = endless_pair(&hurried).and_then(|[a, b]| a.distance(&b, Norm::Sum, 32));
        assert!(matches!(distance, Err(Error::TimeLimit)));
        assert_eq!(pool.install(|| rayon::broadcast(|_| ()).len()).unwrap(), 2);
    }
    busy.resources().cancel().cancel();
    assert!(matches!(endless.join().unwrap(), Err(Error::Cancelled)));
}

#[test]
fn a_timeout_beyond_the_clock_is_no_deadline() {
    assert!(manager_with::<f64>(Resources::new().with_timeout(Duration::MAX)).variable(0).is_ok());
}

#[test]
fn the_step_limit_ends_an_operation_that_makes_no_nodes() {
    for threads in [1, 2] {
        let manager = manager_with::<f64>(Resources::new().with_threads(threads));
        let [a, b] = endless_pair(&manager).unwrap();
        for limit in [0, 50_000] {
            manager.set_step_limit(Some(limit));
            assert!(matches!(a.distance(&b, Norm::Sum, 32), Err(Error::StepLimit)));
        }
        manager.set_step_limit(Some(u64::MAX));
        assert!(a.plus(&a).is_ok());
    }
}

#[test]
fn installed_work_runs_on_the_managers_own_threads() {
    let resources = Resources::new().with_threads(2);
    let workers =
        |resources: &Resources| resources.install(|| rayon::broadcast(|_| thread::current().id())).unwrap();
    let own = workers(&resources);
    assert!(own.len() == 2 && !own.contains(&thread::current().id()));
    assert_eq!(workers(manager_with::<f64>(resources.clone()).resources()), own);
    assert_eq!(Resources::new().with_threads(3).install(|| workers(&resources)).unwrap(), own);
}

#[test]
fn only_a_memory_limit_says_what_the_work_would_need() {
    let need = || "it needs 2 GiB".to_owned();
    let error = Resources::new().with_memory(10).reserve(11).map(drop).unwrap_err();
    assert_eq!(error.with_need(need).to_string(), "the memory cap of 10 bytes was reached: it needs 2 GiB");
    assert!(matches!(Error::Cancelled.with_need(need), Error::Cancelled));
}
