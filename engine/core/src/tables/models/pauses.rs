//! Callers that use a manager while another collects or grows its tables, and the workers of such a pause.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::{check, node, race, resources, tables};
use crate::diagram::{Diagram, Manager, Settings};
use crate::error::Error;
use crate::tables::demand::Demand;
use crate::tables::lock::ShardedLock;
use crate::tables::parallelism::Parallelism;
use crate::tables::shortage::Shortage;

fn manager(capacity: usize) -> Arc<Manager<f64>> {
    Arc::new(Manager::new(Settings::new().with_capacity(capacity).with_resources(resources())).unwrap())
}

/// The node must still hold what it was made with, and be the one that a new insert finds.
fn assert_intact(diagram: &Diagram<f64>, variable: u32) {
    assert_eq!(diagram.top_variable(), Some(variable));
    assert_eq!(&diagram.manager().variable(variable).unwrap(), diagram);
}

#[test]
fn loom_a_writer_excludes_readers_whose_shards_are_new() {
    check(Some(3), || {
        let lock = Arc::new(ShardedLock::<u32, u32>::new(0));
        let read = |lock: &ShardedLock<u32, u32>| {
            let mut guard = lock.read();
            let (&value, reads) = guard.split();
            *reads += 1;
            value
        };
        let reader = super::spawn(&lock, read);
        race(&lock, read, |lock| *lock.write().split().0 += 1);
        reader.join().unwrap();
        let mut guard = lock.write();
        let (value, reads) = guard.split();
        assert_eq!((*value, reads.into_iter().map(|reads| *reads).sum::<u32>()), (1, 2));
    });
}

#[test]
fn loom_an_insert_racing_collection_survives() {
    check(Some(3), || {
        let manager = manager(2);
        let (made, ()) = race(&manager, |manager| manager.variable(1).unwrap(), Manager::collect);
        // This would take the slot if the collection had freed it.
        let other = manager.variable(2).unwrap();
        assert_intact(&made, 1);
        assert_intact(&other, 2);
    });
}

#[test]
fn loom_a_leaf_racing_collection_survives() {
    check(Some(2), || {
        let manager = manager(4);
        let (made, ()) = race(&manager, |manager| manager.constant(5.0).unwrap().diagram, Manager::collect);
        let other = manager.constant(6.0).unwrap().diagram;
        assert_eq!([made.value(), other.value()], [Some(5.0), Some(6.0)]);
    });
}

#[test]
fn loom_an_insert_racing_growth_survives() {
    static HAS_GROWN_ALONE: AtomicBool = AtomicBool::new(false);
    check(Some(2), || {
        let manager = manager(2);
        let first = manager.variable(0).unwrap();
        // Two slots cannot hold four nodes, and an operation that has filled half of them asks for growth.
        let (cube, second) = race(
            &manager,
            |manager| manager.cube(&[(2, true), (3, true)]).unwrap(),
            |manager| manager.variable(1).unwrap(),
        );
        HAS_GROWN_ALONE.fetch_or(manager.statistics().collections == 0, Relaxed);
        assert_intact(&cube.children().unwrap().1, 3);
        assert_intact(&first, 0);
        assert_intact(&second, 1);
    });
    assert!(HAS_GROWN_ALONE.load(Relaxed), "the model must reach growth without a collection");
}

#[test]
fn loom_a_result_cached_before_a_collection_is_not_found_after_it() {
    check(Some(2), || {
        let manager = manager(8);
        let (x, y) = (manager.variable(0).unwrap(), manager.cube(&[(1, true), (2, true)]).unwrap());
        let operands = [x.clone(), y.clone()];
        race(&manager, move |_| drop(operands[0].and(&operands[1]).unwrap()), Manager::collect);
        // This takes the slot of the dropped result, if that was freed.
        let _other = manager.variable(7).unwrap();
        assert_eq!(x.and(&y).unwrap().top_variable(), Some(0));
    });
}

#[test]
fn loom_slots_claimed_before_a_pause_are_not_filled_after_it() {
    check(Some(2), || {
        // A claim is a block of two slots in a table of this size.
        let manager = manager(32);
        let (first, ()) = race(&manager, |manager| manager.variable(0).unwrap(), Manager::collect);
        let second = manager.variable(1).unwrap();
        // The count of slots in use misses a slot that was filled under a claim from before the pause.
        assert!(manager.statistics().nodes >= 2);
        assert_intact(&first, 0);
        assert_intact(&second, 1);
    });
}

#[test]
fn loom_a_handle_follows_its_node_through_compaction() {
    check(Some(2), || {
        let manager = manager(2);
        let garbage = manager.cube(&[1, 2, 3, 4].map(|variable| (variable, true))).unwrap();
        let late = manager.variable(0).unwrap();
        drop(garbage);
        let (again, ()) = race(&manager, |manager| manager.variable(0).unwrap(), Manager::collect);
        assert_eq!(manager.statistics().node_capacity, 2);
        assert_eq!(again, late);
        assert_intact(&late, 0);
    });
}

#[test]
fn loom_an_interrupted_pause_is_made_good_before_the_next_insert() {
    check(Some(2), || {
        let manager = manager(4);
        let kept = manager.variable(0).unwrap();
        let interrupt_growth = |manager: &Manager<f64>| {
            let result = manager.shared_tables().run::<()>(&mut |_| {
                manager.resources().cancel().cancel();
                Err((Shortage::Nodes, Demand { nodes: 100, ..Demand::default() }))
            });
            assert!(matches!(result, Err(Error::Cancelled)));
            manager.resources().cancel().reset();
        };
        let ((), racing) = race(&manager, interrupt_growth, |manager| manager.variable(1).ok());
        assert_intact(&kept, 0);
        racing.inspect(|racing| assert_intact(racing, 1));
    });
}

#[test]
fn loom_workers_that_rehash_into_one_bucket_lose_no_entry() {
    check(Some(2), || {
        let mut tables = tables(0.0);
        // All parents of the same children start their probe at one bucket.
        let before = [1, 2].map(|variable| node(&tables, variable));
        Arc::get_mut(&mut tables).unwrap().rebuild_nodes(Parallelism::Workers);
        assert_eq!([1, 2].map(|variable| node(&tables, variable)), before);
    });
}
