//! Loom models of the tables' protocols, on the code that ships.
//!
//! Loom also checks each access to a slot: one that no ordering ties to the slot's write fails the model.
//! `tests/mutations.sh` breaks the protocols one line at a time, and checks that a model notices.

mod cache;
mod inserts;
mod pauses;

use std::sync::Arc;

use loom::thread;

use super::id::Id;
use super::merging::MergingClaim;
use super::nodes::Node;
use super::shortage::Shortage;
use super::store::Claim;
use super::table_set::Tables;
use super::weighted::{Pivot, WeightedNode};
use crate::accuracy::Magnitude;
use crate::resources::Resources;

const DELTA: f64 = 1.0 / 1024.0;
const STACK_BYTES: usize = 1 << 18;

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
    Arc::new(Tables::new(Magnitude::new(delta), 53, [4; 2], resources()).unwrap())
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

/// Makes a weighted node with `value` beside its pivot, and checks the distance that comes with it.
fn weighted(tables: &Tables<f64>, value: f64) -> Id {
    let weights = [(1.0 - value * value).sqrt(), value];
    let node = WeightedNode { variable: 7, children: [Id::ONE; 2], weights, pivot: Pivot::Low };
    let (id, moved) = tables.weighted.merge(&mut MergingClaim::default(), node).unwrap();
    assert_eq!(moved, Magnitude::new(tables.weighted.get(id).weights[1] - value));
    assert!(moved <= Magnitude::new(DELTA));
    id
}
