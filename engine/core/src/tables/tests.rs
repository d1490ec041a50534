//! Tests of how the leaf table merges and hashes values, and of pauses. `models.rs` tests the races.

use std::sync::Barrier;
use std::thread;

use num_complex::{Complex32, Complex64};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rug::{Complex, Float, Rational};

use super::demand::Demand;
use super::id::Id;
use super::interrupt::Interrupt;
use super::merging::MergingClaim;
use super::roots::{Kind, Roots};
use super::shared::SharedTables;
use super::shortage::Shortage;
use super::sizing::Sizing;
use super::table_set::{FIRST_FRESH_TAG, Tables};
use crate::accuracy::Magnitude;
use crate::error::Error;
use crate::resources::Resources;
use crate::values::Value;
use crate::values::arithmetic::Rounded;

const PRECISION: u32 = 100;
const DELTA: f64 = 1.0 / 1024.0;
/// For this δ cells are 16δ wide, and centred on the multiples of their width.
const EDGE: f64 = 0.5 + 8.0 * DELTA;

macro_rules! for_real_types {
    ($test:ident) => {
        $test::<f32>();
        $test::<f64>();
        $test::<Float>();
    };
}

macro_rules! for_complex_types {
    ($test:ident) => {
        $test::<Complex32>();
        $test::<Complex64>();
        $test::<Complex>();
    };
}

macro_rules! for_all_types {
    ($test:ident) => {
        for_real_types!($test);
        for_complex_types!($test);
    };
}

fn tables<V: Value>(delta: f64, capacity: usize) -> Tables<V> {
    Tables::new(Magnitude::new(delta), PRECISION, [capacity; 2], Resources::new().with_threads(1)).unwrap()
}

fn value<V: Value>(re: f64, im: f64) -> V {
    Rounded::exact(V::from_complex(&Complex::with_val(53, (re, im)), PRECISION)).canonical(PRECISION).value
}

/// A leaf table with one worker.
struct Table<V>(Tables<V>, MergingClaim);

impl<V: Value> Table<V> {
    fn new(delta: f64) -> Self {
        Self(tables(delta, 4096), MergingClaim::default())
    }

    fn make(&mut self, re: f64, im: f64) -> Id {
        self.0.leaves.make(&mut self.1, value(re, im)).unwrap().0
    }

    /// Stores a value as a race could, although a close one is there.
    fn force(&mut self, re: f64) -> Id {
        self.0.leaves.make_exact(&mut self.1, value(re, 0.0)).unwrap()
    }
}

fn exact_parts<V: Value>(value: &V) -> [Rational; 2] {
    <[Float; 2]>::from(value.to_complex().into_real_imag()).map(|part| part.to_rational().unwrap())
}

fn squared_distance(a: &[Rational; 2], b: &[Rational; 2]) -> Rational {
    a.iter().zip(b).map(|(a, b)| Rational::from(a - b).square()).sum()
}

/// Scatters values over a few cells around `centre`, and holds each answer against a search of all
/// leaves in exact arithmetic.
fn scatter<V: Value>(delta: f64, centre: f64) {
    let mut table = Table::<V>::new(delta);
    let mut random = ChaCha8Rng::seed_from_u64(centre.to_bits());
    let square = |size: Magnitude| size.to_float().to_rational().unwrap().square();
    let reach = square(Magnitude::new(delta));
    let mut known = [Id::ZERO, Id::ONE].map(|id| (id, exact_parts(table.0.leaves.get(id)))).to_vec();
    for _ in 0..150 {
        // Steps of a quarter δ put many pairs at exactly δ.
        let mut part =
            |steps: i32| Float::with_val(200, delta) * random.random_range(-steps..=steps) / 4 + centre;
        let wanted = V::from_complex(&Complex::with_val(200, (part(40), part(6))), PRECISION);
        let wanted = Rounded::exact(wanted).canonical(PRECISION).value;
        let parts = exact_parts(&wanted);
        let (id, moved) = table.0.leaves.make(&mut table.1, wanted).unwrap();
        let distance = squared_distance(&parts, &exact_parts(table.0.leaves.get(id)));
        assert!(distance <= square(moved) && square(moved) <= reach, "δ {delta} at {centre}");

        let nearest = known.iter().map(|(_, leaf)| squared_distance(&parts, leaf)).min().unwrap();
        if nearest > reach {
            assert!(distance == 0 && known.iter().all(|(other, _)| *other != id));
            known.push((id, parts));
        } else if nearest != 0 && squared_distance(&parts, &known[0].1) <= reach {
            assert_eq!(id, Id::ZERO);
        } else {
            assert!(known.iter().any(|(other, _)| *other == id), "δ {delta} at {centre}: a needless leaf");
            assert!(distance <= nearest * Rational::from((1_000_001, 1_000_000)));
        }
    }
}

#[test]
fn merging_agrees_with_an_exact_search_of_all_leaves() {
    fn test<V: Value>() {
        for (delta, centre) in [
            (DELTA, 0.0),
            (DELTA, EDGE),
            (1.999 * DELTA, -EDGE),
            (0.3, 1.0),
            (1e-7, 1.0),
            (1e-16, -1.0),
            (1e-19, 1e-4),
            (1e-30, 1.0),
            (3e-45, 0.0),
            (1e-323, 0.0),
            (1e30, 1e37),
        ] {
            scatter::<V>(delta, centre);
        }
    }
    for_all_types!(test);
}

#[test]
fn values_merge_at_exactly_delta_and_no_further() {
    fn test<V: Value>() {
        let mut table = Table::<V>::new(DELTA);
        let first = table.make(0.5, 0.0);
        assert_eq!(table.make(0.5 + DELTA, 0.0), first);
        assert_ne!(table.make(0.5 + DELTA * 1.001, 0.0), first);
    }
    for_all_types!(test);
}

#[test]
fn complex_values_merge_by_modulus_not_by_parts() {
    fn test<V: Value>() {
        let mut table = Table::<V>::new(5.0 * DELTA);
        let first = table.make(0.5, 0.5);
        assert_eq!(table.make(0.5 + 3.0 * DELTA, 0.5 - 4.0 * DELTA), first);
        assert_ne!(table.make(0.5 + 4.0 * DELTA, 0.5 - 4.0 * DELTA), first);
    }
    for_complex_types!(test);
}

#[test]
fn a_leaf_is_found_across_a_cell_edge() {
    fn test<V: Value>() {
        for edge in [EDGE, -EDGE, 8.0 * DELTA] {
            for (stored, sought) in
                [(-0.5, 0.5), (0.5, -0.5), (0.0, 1.0), (0.0, -1.0), (1.0, 0.0), (-1.0, 0.0)]
            {
                let mut table = Table::<V>::new(DELTA);
                assert_eq!(table.make(edge + stored * DELTA, 0.0), table.make(edge + sought * DELTA, 0.0));
            }
        }
    }
    for_all_types!(test);
}

#[test]
fn a_leaf_is_found_across_a_cell_corner() {
    fn test<V: Value>() {
        let around = [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)]
            .map(|(re, im): (f64, f64)| (EDGE + re * DELTA / 4.0, -EDGE + im * DELTA / 4.0));
        for (re, im) in around {
            let mut table = Table::<V>::new(DELTA);
            let first = table.make(re, im);
            assert_eq!(around.map(|(re, im)| table.make(re, im)), [first; 4]);
        }
    }
    for_complex_types!(test);
}

#[test]
fn no_value_is_stored_twice_by_racing_threads() {
    fn test<V: Value>() {
        for delta in [0.0, DELTA] {
            let (tables, start) = (tables::<V>(delta, 1 << 14), Barrier::new(4));
            let all = || {
                let mut claim = MergingClaim::default();
                start.wait();
                let make = |step| tables.leaves.make(&mut claim, value(f64::from(step) * 1.5 * DELTA, 0.25));
                (1..2000).map(make).map(|made| made.unwrap().0).collect::<Vec<_>>()
            };
            let ids =
                thread::scope(|scope| [(); 4].map(|()| scope.spawn(all)).map(|run| run.join().unwrap()));
            assert!(ids.iter().all(|own| *own == ids[0]));
        }
    }
    for_all_types!(test);
}

#[test]
fn zero_and_one_always_exist_and_minus_zero_is_zero() {
    fn test<V: Value>() {
        for delta in [0.0, DELTA, 4.0] {
            let mut table = Table::<V>::new(delta);
            table.0.collect(&[], Sizing::Roomy);
            assert_eq!([table.make(0.0, -0.0), table.make(-0.0, 0.0)], [Id::ZERO; 2]);
            assert_eq!(table.make(1.0, -0.0), Id::ONE);
        }
    }
    for_all_types!(test);
}

#[test]
fn near_zero_an_exact_match_wins_and_then_zero() {
    fn test<V: Value>() {
        let mut table = Table::<V>::new(DELTA);
        assert_ne!(table.make(1.25 * DELTA, 0.0), Id::ZERO);
        assert_eq!([table.make(DELTA, 0.0), table.make(-DELTA, 0.0)], [Id::ZERO; 2]);
        assert_eq!(table.force(0.5 * DELTA), table.make(0.5 * DELTA, 0.0));
    }
    for_all_types!(test);
}

#[test]
fn of_two_matches_the_nearer_wins() {
    fn test<V: Value>() {
        for middle in [0.5, EDGE] {
            for side in [DELTA, -DELTA] {
                let mut table = Table::<V>::new(DELTA);
                let [first, second] = [-0.75, 0.75].map(|offset| table.make(middle + offset * side, 0.0));
                assert_ne!(first, second);
                assert_eq!(
                    [-0.125, 0.125].map(|offset| table.make(middle + offset * side, 0.0)),
                    [first, second]
                );
            }
        }
    }
    for_all_types!(test);
}

/// Speed is measured as the length of the runs of filled buckets, which bounds every probe.
fn assert_spread_out<V: Value>(delta: f64, values: impl Iterator<Item = f64>) {
    let mut table = Table::<V>::new(delta);
    let ids: std::collections::HashSet<_> = values.map(|re| table.make(re, -re)).collect();
    assert_eq!(ids.len(), 2000);
    let longest = table.0.leaves.store.longest_run();
    assert!(longest < 40, "δ {delta}: {longest} buckets in a row");
}

fn adjacent_singles(first: f32) -> impl Iterator<Item = f64> {
    (0..2000).map(move |step| f32::from_bits(first.to_bits() + step).into())
}

#[test]
fn values_spread_out_when_delta_is_zero() {
    fn test<V: Value>() {
        assert_spread_out::<V>(0.0, adjacent_singles(0.7));
        assert_spread_out::<V>(0.0, (2..2002).map(f64::from));
    }
    for_all_types!(test);
}

#[test]
fn values_spread_out_when_delta_is_1e_minus_19() {
    fn test<V: Value>() {
        assert_spread_out::<V>(1e-19, adjacent_singles(0.7));
    }
    for_all_types!(test);
    let adjacent_doubles = || (0..2000).map(|step| f64::from_bits(0.7f64.to_bits() + step));
    assert_spread_out::<f64>(1e-19, adjacent_doubles());
    assert_spread_out::<Complex>(1e-19, adjacent_doubles());
}

#[test]
fn values_spread_out_when_their_ratio_to_delta_overflows() {
    fn test<V: Value>() {
        for delta in [1e-3, 1e12, 1e-300] {
            assert_spread_out::<V>(delta, adjacent_singles(1e37));
        }
    }
    for_all_types!(test);
    assert_spread_out::<f64>(5e-324, (0..2000).map(|step| f64::from_bits(f64::MAX.to_bits() - step)));
}

#[test]
fn values_that_crowd_into_one_cell_spread_out_and_are_found_again() {
    fn test<V: Value>() {
        let mut table = Table::<V>::new(DELTA);
        let ids: Vec<_> = adjacent_singles(0.7).map(|re| table.force(re)).collect();
        for is_rebuilt in [false, true] {
            assert!(table.0.leaves.store.longest_run() < 40, "{is_rebuilt}");
            assert!(
                adjacent_singles(0.7)
                    .zip(&ids)
                    .all(|(re, &id)| [table.force(re), table.make(re, 0.0)] == [id; 2])
            );
            assert!(ids.contains(&table.make(0.7 - DELTA / 2.0, 0.0)));
            table.0.grow(Shortage::Leaves);
            table.1 = MergingClaim::default();
        }
        assert_eq!(table.0.leaves.store.kept(), 2002);
    }
    for_all_types!(test);
}

/// A shortage before any work is done.
fn at_once(shortage: Shortage) -> (Shortage, Demand) {
    (shortage, Demand::default())
}

#[test]
fn callers_that_outgrow_the_cache_together_enlarge_it_once() {
    let (shared, all_running) = (SharedTables::new(tables::<f64>(0.0, 16)), Barrier::new(6));
    let call = || {
        shared.run(&mut |access| {
            if access.tables.cache.capacity() > 16 {
                return Ok(());
            }
            all_running.wait();
            Err(at_once(Shortage::Cache))
        })
    };
    thread::scope(|scope| [(); 6].map(|()| scope.spawn(call)).map(|run| run.join().unwrap().unwrap()));
    assert_eq!(shared.read().cache.capacity(), 64);
}

#[test]
fn running_out_of_tags_collects_and_starts_them_again() {
    let shared = SharedTables::new(tables::<f64>(0.0, 16));
    let take = || shared.run(&mut |access| access.tables.fresh_tags(3 << 30).map_err(at_once)).unwrap();
    assert_eq!([take(), take()], [FIRST_FRESH_TAG; 2]);
    assert_eq!(shared.read().collections(), 1);
}

#[test]
fn an_interrupted_pause_loses_nothing_and_is_made_good_before_the_next_operation() {
    fn test<V: Value>() {
        for is_growth in [false, true] {
            let make = |tables: &Tables<V>, numbers: std::ops::Range<u32>| {
                let mut claim = MergingClaim::default();
                let leaf = |number: u32| tables.leaves.make_exact(&mut claim, value(number.into(), 0.0));
                numbers.map(leaf).collect::<Result<Vec<_>, _>>()
            };
            let mut tables = tables::<V>(0.0, 4096);
            let kept = make(&tables, 0..3000).unwrap()[..1000].to_vec();
            let cancel = tables.resources.cancel().clone();
            cancel.cancel();
            tables.interrupt = Interrupt::watching(&tables.resources);
            if is_growth {
                tables.grow(Shortage::Leaves);
            } else {
                let mut list = Roots::default();
                let _held: Vec<_> =
                    kept.iter().map(|&id| list.add(&tables.names, Kind::Mtbdd, id, 0)).collect();
                tables.collect(&Vec::from_iter(list.live()), Sizing::Roomy);
            }
            assert!(tables.interrupt.reason().is_some());
            assert!(
                (0..).zip(&kept).all(|(number, &id)| *tables.leaves.get(id) == value(number.into(), 0.0))
            );

            let shared = SharedTables::new(tables);
            let _held: Vec<_> =
                kept.iter().map(|&id| shared.read().access().protect(Kind::Mtbdd, id, 0)).collect();
            assert!(matches!(shared.run(&mut |_| Ok(())), Err(Error::Cancelled)));
            cancel.reset();
            assert_eq!(
                shared.run(&mut |access| make(access.tables, 0..1000).map_err(at_once)).unwrap(),
                kept
            );
            assert_eq!(shared.read().leaves.store.kept(), 1000);
        }
    }
    for_all_types!(test);
}
