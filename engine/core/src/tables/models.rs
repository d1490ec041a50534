//! Loom models of the tables' protocols, on the code that ships.
//!
//! Loom also checks each access to a slot: one that no ordering ties to the slot's write fails the model.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use loom::thread;

use super::cache::{Cache, Key, WideKey};
use super::id::Id;
use super::merging::MergingClaim;
use super::nodes::Node;
use super::parallelism::Parallelism;
use super::shortage::Shortage;
use super::store::Claim;
use super::table_set::Tables;
use super::weighted::{Pivot, WeightedNode};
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

/// The table of weighted nodes has no slots until an operation is short of them.
fn weighted_tables(delta: f64) -> Arc<Tables<f64>> {
    let mut tables = tables(delta);
    assert!(Arc::get_mut(&mut tables).unwrap().grow(Shortage::WeightedNodes));
    tables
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

/// Makes a weighted node with `value` beside its pivot, and checks the distance that comes with it.
fn weighted(tables: &Tables<f64>, value: f64) -> Id {
    let weights = [(1.0 - value * value).sqrt(), value];
    let node = WeightedNode { variable: 7, children: [Id::ONE; 2], weights, pivot: Pivot::Low };
    let (id, moved) = tables.weighted.merge(&mut MergingClaim::default(), node).unwrap();
    assert_eq!(moved, Magnitude::new(tables.weighted.get(id).weights[1] - value));
    assert!(moved <= Magnitude::new(DELTA));
    id
}

/// For each table whose entries merge: how to set it up with a δ, and how to make an entry from a value.
const MERGING: [(fn(f64) -> Arc<Tables<f64>>, fn(&Tables<f64>, f64) -> Id); 2] =
    [(tables, leaf), (weighted_tables, weighted)];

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
fn loom_racing_inserts_of_one_leaf_or_weighted_node_agree() {
    for (tables, make) in MERGING {
        for delta in [0.0, DELTA] {
            check(None, move || {
                let insert = move |tables: &Tables<f64>| make(tables, 0.3);
                let (first, second) = race(&tables(delta), insert, insert);
                assert_eq!(first, second);
            });
        }
    }
}

#[test]
fn loom_close_leaves_or_weights_across_a_cell_edge_merge_or_both_survive() {
    static SEEN: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];
    const BELOW: f64 = EDGE - DELTA / 4.0;
    const ABOVE: f64 = EDGE + DELTA / 4.0;
    for (tables, make) in MERGING {
        check(None, move || {
            let tables = tables(DELTA);
            let (below, above) =
                race(&tables, move |tables| make(tables, BELOW), |tables| make(tables, ABOVE));
            SEEN[usize::from(below == above)].store(true, Relaxed);
            assert_eq!((make(&tables, BELOW), make(&tables, ABOVE)), (below, above));
            assert!([below, above].contains(&make(&tables, EDGE)));
        });
        assert!(SEEN.iter().all(|seen| seen.swap(false, Relaxed)), "the model must reach both outcomes");
    }
}

/// With one entry all keys meet, and with two all wide keys do.
fn cache(entries: usize) -> Arc<Cache> {
    let mut cache = Cache::new();
    cache.resize(entries, Parallelism::Serial).unwrap();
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
    write: impl Fn(&S) + Copy + Send + Sync + 'static,
) {
    check(None, move || _ = race(&setup(), read, write));
    check(None, move || _ = race(&setup(), write, read));
}

#[test]
fn loom_a_cache_read_racing_a_write_is_never_torn() {
    let filled = || {
        let cache = cache(1);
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
        let cache = cache(1);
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

/// All ratios of two weighted operands share a key, so only the stamps tell their writes apart.
const WIDE: WideKey = WideKey { tag: 2, operands: [4, 6], spread: 0 };

fn put_wide(cache: &Cache, number: u32) {
    cache.put_wide(WIDE, Id::leaf(number), [number.into(); 5]);
}

/// The number in the wide entry. Every word of a hit must come from one write.
fn get_wide(cache: &Cache) -> Option<u64> {
    let (id, words) = cache.get_wide(WIDE)?;
    assert_eq!(words, [u64::from(id.slot()); 5]);
    Some(words[0])
}

fn wide_entry() -> Arc<Cache> {
    let cache = cache(2);
    put_wide(&cache, 100);
    cache
}

/// The number of a narrow key that falls on the given one of the two halves of the wide entry.
fn on_half(half: usize) -> u32 {
    let cache = cache(2);
    let is_apart = |&number: &u32| {
        put(&cache, 1);
        put(&cache, number);
        has(&cache, 1)
    };
    [1, (2..).find(is_apart).unwrap()][half]
}

#[test]
fn loom_a_wide_read_racing_a_wide_or_narrow_write_is_never_torn() {
    let read = |cache: &Cache| _ = get_wide(cache);
    read_racing_write(wide_entry, read, |cache| put_wide(cache, 200));
    for half in [0, 1] {
        read_racing_write(wide_entry, read, move |cache| put(cache, on_half(half)));
    }
}

#[test]
fn loom_a_wide_write_racing_a_narrow_one_leaves_whole_entries_and_none_busy() {
    for half in [0, 1] {
        check(None, move || {
            let (cache, number) = (wide_entry(), on_half(half));
            race(&cache, |cache| put_wide(cache, 200), |cache| put(cache, number));
            assert_ne!(get_wide(&cache) == Some(200), has(&cache, number));
            put_wide(&cache, 300);
            assert_eq!(get_wide(&cache), Some(300));
        });
    }
}

#[test]
fn loom_the_second_half_of_a_wide_entry_never_passes_for_a_narrow_one() {
    for half in [0, 1] {
        // The result is the narrow key's tag, and the words are its operands.
        let write = move |cache: &Cache| {
            let operands = u64::from(Id::leaf(on_half(half)).bits()) << 32 | u64::from(Id::ONE.bits());
            cache.put_wide(WIDE, Id::from_bits(1), [0, 0, operands, 0, 0]);
        };
        read_racing_write(|| cache(2), move |cache| assert!(!has(cache, on_half(half))), write);
    }
}

#[test]
fn loom_a_wide_hit_publishes_the_node_that_it_names() {
    let read = |tables: &Tables<f64>| {
        if let Some((id, _)) = tables.cache.get_wide(WIDE) {
            assert_eq!(tables.weighted.get(id).variable, 7);
        }
    };
    let write = |tables: &Tables<f64>| tables.cache.put_wide(WIDE, weighted(tables, 0.3), [0; 5]);
    read_racing_write(|| weighted_tables(0.0), read, write);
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
