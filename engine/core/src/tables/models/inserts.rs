//! Workers that insert into one table.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::{DELTA, check, node, race, tables, weighted, weighted_tables};
use crate::accuracy::Magnitude;
use crate::tables::id::Id;
use crate::tables::merging::MergingClaim;
use crate::tables::shortage::Shortage;
use crate::tables::table_set::Tables;

/// Cells are 16δ wide and centred on the multiples of their width.
const EDGE: f64 = 0.5 + 8.0 * DELTA;

/// Makes a leaf, and checks the distance that comes with it.
fn leaf(tables: &Tables<f64>, value: f64) -> Id {
    let (id, moved) = tables.leaves.make(&mut MergingClaim::default(), value).unwrap();
    assert_eq!(moved, Magnitude::new(tables.leaves.get(id) - value));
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

#[test]
fn loom_racing_inserts_that_leave_a_crowded_cell_agree() {
    check(Some(3), || {
        let mut tables = tables(DELTA);
        assert!(Arc::get_mut(&mut tables).unwrap().grow(Shortage::Leaves));
        let exact = |tables: &Tables<f64>, step: u32| {
            tables.leaves.make_exact(&mut MergingClaim::default(), 0.5 + f64::from(step) * 1e-9).unwrap()
        };
        (0..3).for_each(|step| _ = exact(&tables, step));
        // Whichever of the two values comes second finds the cell crowded.
        let (first, second) =
            race(&tables, move |tables| exact(tables, 3), |tables| [4, 3].map(|step| exact(tables, step)));
        assert_eq!([exact(&tables, 4), first], second);
        assert_eq!(leaf(&tables, 0.5 + 3e-9), first);
    });
}
