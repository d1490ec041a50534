//! Readers and writers of the operation cache.

use std::sync::Arc;

use super::{check, node, race, spawn, tables, weighted, weighted_tables};
use crate::tables::cache::{Cache, Key, WideKey};
use crate::tables::id::Id;
use crate::tables::table_set::Tables;

/// With one entry all keys meet, and with two all wide keys do.
fn cache(entries: usize) -> Arc<Cache> {
    let mut cache = Cache::new();
    cache.resize(entries).unwrap();
    Arc::new(cache)
}

/// The keys share a tag, so only the stamp tells their writes apart.
fn key(number: u32) -> Key {
    Key::new(1, Id::leaf(number), Id::ONE, 0)
}

fn put(cache: &Cache, number: u32) {
    cache.put(key(number), [number.into(); 2]);
}

/// Whether the key is there. Every word of a hit must come from that key's write.
fn has(cache: &Cache, number: u32) -> bool {
    cache.get(key(number)).inspect(|&found| assert_eq!(found, [u64::from(number); 2])).is_some()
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
        if let Some([id, _]) = tables.cache.get(key(1)) {
            assert_eq!(tables.nodes.get(Id::from_bits(id as u32)).variable, 7);
        }
    };
    read_racing_write(
        || tables(0.0),
        read,
        |tables| tables.cache.put(key(1), [node(tables, 7).bits().into(), 0]),
    );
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
