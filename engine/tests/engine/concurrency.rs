//! Many workers and many callers. At δ = 0 they must agree with one thread to the last bit.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;

use rayon::prelude::*;
use spinney::num_complex::Complex64;
use spinney::rug::Float;
use spinney::{ErrorBound, LocalMatrix, Manager, Norm, Resources, Settings, Snapshot, Value};

use crate::cases::{manager_with, noise};

/// A run of all the recursions, with the result and the bound of each step.
fn workload<V: Value>(manager: &Manager<V>, seed: u64, variables: u32) -> Vec<(Snapshot<V>, ErrorBound)> {
    let mut vector = manager.vector(&noise(seed, 1 << variables)).unwrap().diagram;
    let mut steps = Vec::new();
    for step in 0..8 {
        let block = noise(seed + u64::from(step) + 1, 4).try_into().unwrap();
        let gate = LocalMatrix::new(3 * step % variables, block);
        let mixed = vector.transform(&gate, Norm::Euclidean, variables).unwrap();
        let matrix = manager.local_matrix(&gate, variables).unwrap().diagram;
        let product = matrix.multiply(&mixed.diagram, Norm::Sum, variables).unwrap();
        let sum = product.diagram.plus(&vector).unwrap();
        vector = sum.diagram;
        steps.push((vector.snapshot().unwrap(), mixed.error + product.error + sum.error));
    }
    steps
}

fn alone<V: Value>(seed: u64, variables: u32) -> Vec<(Snapshot<V>, ErrorBound)> {
    workload(&manager_with(Resources::new().with_threads(1)), seed, variables)
}

fn tiny<V: Value>(resources: Resources) -> Manager<V> {
    Manager::new(Settings::new().with_capacity(2).with_resources(resources)).unwrap()
}

/// Tables start at two slots, and another thread keeps trimming them back to what is alive.
fn stress<V: Value>() {
    let manager = tiny::<V>(Resources::new().with_threads(16));
    let is_done = AtomicBool::new(false);
    let steps = thread::scope(|scope| {
        scope.spawn(|| {
            while !is_done.load(Relaxed) {
                manager.collect();
                thread::sleep(std::time::Duration::from_millis(1));
            }
        });
        let steps = scope.spawn(|| workload(&manager, 1, 14)).join();
        is_done.store(true, Relaxed);
        steps.unwrap()
    });
    assert!(steps == alone(1, 14));
    assert!(manager.statistics().collections >= 8);
    manager.collect();
    assert_eq!((manager.statistics().nodes, manager.statistics().leaves), (0, 2));
}

#[test]
fn sixteen_threads_under_constant_collection_match_one_with_machine_leaves() {
    stress::<Complex64>();
}

#[test]
fn sixteen_threads_under_constant_collection_match_one_with_big_leaves() {
    stress::<Float>();
}

/// The cap is far below what the whole run makes, so the tables cannot grow their way out.
#[test]
fn sixteen_threads_under_a_tight_cap_match_one() {
    let manager = tiny::<f64>(Resources::new().with_threads(16).with_memory(8 << 20));
    assert!(workload(&manager, 2, 14) == alone(2, 14));
    assert!(manager.statistics().collections >= 4);
}

/// Callers share seeds, so they race to make the same nodes, and a few are large enough for the pool.
fn call(manager: &Manager<f64>, caller: u64) {
    let (seed, variables) = (caller % 3, if caller.is_multiple_of(8) { 14 } else { 7 });
    assert!(workload(manager, seed, variables) == alone(seed, variables), "caller {caller}");
}

#[test]
fn many_threads_call_one_manager() {
    let manager = &tiny(Resources::new().with_threads(4));
    thread::scope(|scope| (0..16).for_each(|caller| _ = scope.spawn(move || call(manager, caller))));
}

#[test]
fn the_workers_of_another_pool_call_one_manager() {
    let manager = tiny(Resources::new().with_threads(2));
    let callers = rayon::ThreadPoolBuilder::new().num_threads(6).build().unwrap();
    callers.install(|| (0..24).into_par_iter().for_each(|caller| call(&manager, caller)));
}

#[test]
fn managers_share_one_pool() {
    let resources = Resources::new().with_threads(3);
    thread::scope(|scope| {
        for caller in [0, 8, 16] {
            let manager = tiny(resources.clone());
            scope.spawn(move || call(&manager, caller));
        }
    });
    assert_eq!(resources.memory_used(), 0);
}

#[test]
fn a_handle_keeps_its_manager_alive_on_another_thread() {
    let vector = manager_with::<f64>(Resources::new()).vector(&[1.5, 2.5]).unwrap().diagram;
    let doubled = thread::spawn(move || vector.plus(&vector).unwrap().diagram).join().unwrap();
    doubled.manager().collect();
    assert_eq!(doubled.to_vector(1).unwrap(), [3.0, 5.0]);
}
