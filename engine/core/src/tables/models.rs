//! Loom models of the tables' protocols, on the code that ships.
//!
//! Loom also checks each access to a slot: one that no ordering ties to the slot's write fails the model.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use loom::thread;

use super::cache::{Cache, Key};
use super::id::Id;
use super::merging::MergingClaim;
use super::nodes::Node;
use super::parallelism::Parallelism;
use super::store::Claim;
use super::table_set::Tables;
use crate::accuracy::Magnitude;
use crate::diagram::{Diagram, Manager, Settings};
use crate::resources::Resources;

const DELTA: f64 = 1.0 / 1024.0;
/// Cells are 16δ wide and centred on the multiples of their width.
const EDGE: f64 = 0.5 + 8.0 * DELTA;
const STACK_BYTES: usize = 1 << 16;

/// Runs `model` in every interleaving, or in all with at most so many preemptions.
fn check(preemptions: Option<usize>, model: impl Fn() + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound = preemptions;
    builder.max_branches = 100_000;
    let model = Arc::new(model);
    // Loom's first thread has too little stack for the tables.
    builder.check(move || spawn(&model, |model| model()).join().unwrap());
}

fn spawn<S: Send + Sync + 'static, T: Send + 'static>(
    shared: &Arc<S>,
    work: impl FnOnce(&S) -> T + Send + 'static,
) -> thread::JoinHandle<T> {
    let shared = Arc::clone(shared);
    thread::Builder::new().stack_size(STACK_BYTES).spawn(move || work(&shared)).unwrap()
}

/// Runs the two at once.
fn race<S: Send + Sync + 'static, A: Send + 'static, B>(
    shared: &Arc<S>,
    first: impl FnOnce(&S) -> A + Send + 'static,
    second: impl FnOnce(&S) -> B,
) -> (A, B) {
    let first = spawn(shared, first);
    let second = second(shared);
    (first.join().unwrap(), second)
}

fn resources() -> Resources {
    Resources::new().with_threads(1).with_memory(1 << 20)
}

fn tables(delta: f64) -> Arc<Tables<f64>> {
    Arc::new(Tables::new(Magnitude::new(delta), 53, 4, resources()).unwrap())
}

/// Makes a node over the two constants, and reads it back.
fn node(tables: &Tables<f64>, variable: u32) -> Id {
    let id = tables.nodes.make(&mut Claim::default(), variable, Id::ZERO, Id::ONE).unwrap();
    assert_eq!(tables.nodes.get(id), Node { variable, low: Id::ZERO, high: Id::ONE });
    id
}

/// Makes a leaf, and checks the distance that comes with it.
fn leaf(tables: &Tables<f64>, value: f64) -> Id {
    let (id, moved) = tables.leaves.make(&mut MergingClaim::default(), value).unwrap();
    assert_eq!(moved, Magnitude::new(tables.leaves.get(id) - value));
    assert!(moved <= Magnitude::new(DELTA));
    id
}

#[test]
fn loom_racing_inserts_of_one_node_agree() {
    check(None, || {
        let (first, second) = race(&tables(0.0), |tables| node(tables, 7), |tables| node(tables, 7));
        assert_eq!(first, second);
    });
}

#[test]
fn loom_two_nodes_racing_for_one_bucket_are_each_stored_once() {
    check(None, || {
        let tables = tables(0.0);
        // All parents of the same children start their probe at one bucket.
        let (first, second) =
            race(&tables, |tables| node(tables, 1), |tables| [2, 1].map(|v| node(tables, v)));
        assert_eq!([node(&tables, 2), first], second);
        assert_eq!(node(&tables, 1), first);
    });
}

#[test]
fn loom_racing_inserts_of_one_leaf_agree() {
    for delta in [0.0, DELTA] {
        check(None, move || {
            let (first, second) =
                race(&tables(delta), |tables| leaf(tables, 0.3), |tables| leaf(tables, 0.3));
            assert_eq!(first, second);
        });
    }
}

#[test]
fn loom_close_leaves_across_a_cell_edge_merge_or_both_survive() {
    static SEEN: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];
    const BELOW: f64 = EDGE - DELTA / 4.0;
    const ABOVE: f64 = EDGE + DELTA / 4.0;
    check(None, || {
        let tables = tables(DELTA);
        let (below, above) = race(&tables, |tables| leaf(tables, BELOW), |tables| leaf(tables, ABOVE));
        SEEN[usize::from(below == above)].store(true, Relaxed);
        assert_eq!((leaf(&tables, BELOW), leaf(&tables, ABOVE)), (below, above));
        assert!([below, above].contains(&leaf(&tables, EDGE)));
    });
    assert!(SEEN.iter().all(|seen| seen.load(Relaxed)), "the model must reach both outcomes");
}

/// A cache in which all keys meet.
fn one_entry() -> Arc<Cache> {
    let mut cache = Cache::new();
    cache.resize(1, Parallelism::Serial).unwrap();
    Arc::new(cache)
}

/// The keys share a tag, so only the stamp tells their writes apart.
fn key(number: u32) -> Key {
    Key::new(1, Id::leaf(number), Id::ONE, 0)
}

fn put(cache: &Cache, number: u32) {
    cache.put_number(key(number), number, number.into());
}

/// Whether the key is there. Every word of a hit must come from that key's write.
fn has(cache: &Cache, number: u32) -> bool {
    cache.get_number(key(number)).inspect(|&found| assert_eq!(found, (number, number.into()))).is_some()
}

/// Loom misses some schedules of a thread that only reads, so the reader starts on either side.
fn read_racing_write<S: Send + Sync + 'static>(
    setup: fn() -> Arc<S>,
    read: impl Fn(&S) + Copy + Send + Sync + 'static,
    write: fn(&S),
) {
    check(None, move || _ = race(&setup(), read, write));
    check(None, move || _ = race(&setup(), write, read));
}

#[test]
fn loom_a_cache_read_racing_a_write_is_never_torn() {
    let filled = || {
        let cache = one_entry();
        put(&cache, 1);
        cache
    };
    for wanted in [1, 2] {
        read_racing_write(filled, move |cache| _ = has(cache, wanted), |cache| put(cache, 2));
    }
}

#[test]
fn loom_two_cache_writers_leave_one_whole_entry() {
    check(Some(3), || {
        let cache = one_entry();
        let reader = spawn(&cache, |cache| has(cache, 1));
        race(&cache, |cache| put(cache, 1), |cache| put(cache, 2));
        reader.join().unwrap();
        assert_ne!(has(&cache, 1), has(&cache, 2));
    });
}

#[test]
fn loom_a_cache_hit_publishes_the_node_that_it_names() {
    let read = |tables: &Tables<f64>| {
        if let Some((id, _)) = tables.cache.get(key(1)) {
            assert_eq!(tables.nodes.get(id).variable, 7);
        }
    };
    read_racing_write(|| tables(0.0), read, |tables| tables.cache.put(key(1), node(tables, 7), 0));
}

fn manager() -> Arc<Manager<f64>> {
    Arc::new(Manager::new(Settings::new().with_capacity(2).with_resources(resources())).unwrap())
}

/// The node must still hold what it was made with, and be the one that a new insert finds.
fn assert_intact(diagram: &Diagram<f64>, variable: u32) {
    assert_eq!(diagram.top_variable(), Some(variable));
    assert_eq!(&diagram.manager().variable(variable).unwrap(), diagram);
}

#[test]
fn loom_an_insert_racing_collection_survives() {
    check(Some(3), || {
        let manager = manager();
        let (made, ()) = race(&manager, |manager| manager.variable(1).unwrap(), Manager::collect);
        // This would take the slot if the collection had freed it.
        let other = manager.variable(2).unwrap();
        assert_intact(&made, 1);
        assert_intact(&other, 2);
    });
}

#[test]
fn loom_an_insert_racing_growth_survives() {
    check(Some(2), || {
        let manager = manager();
        let first = manager.variable(0).unwrap();
        // Two slots cannot hold three nodes, so whichever insert comes second pauses for growth.
        let (second, third) =
            race(&manager, |manager| manager.variable(1).unwrap(), |manager| manager.variable(2).unwrap());
        assert!(manager.statistics().node_capacity > 2);
        for (variable, diagram) in (0..).zip([first, second, third]) {
            assert_intact(&diagram, variable);
        }
    });
}
