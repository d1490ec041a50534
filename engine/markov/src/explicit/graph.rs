//! From a list of transitions to the graph of its reachable states.

use indexmap::IndexSet;
use rug::{Float, Rational};
use rustc_hash::{FxBuildHasher, FxHashMap};
use spinney_core::{Resources, Result};

use super::lines::fault;
use super::transitions::{CHECK_INTERVAL, Transition, Transitions};
use super::value::parse;
use crate::Kind;
use crate::sparse::{Collector, Graph, Pattern, States};
use crate::terms::{Binary, Value, Values};

/// A row may miss 1 by one part in this many, as in PRISM.
const TOLERANCE: u32 = 100_000;
/// The limit on the denominator of a row's sum, which grows with every term if the fractions are unrelated.
const MAX_SUM_BITS: u32 = 1 << 16;
/// The cache of parsed values is emptied when it holds this many. Most files repeat a few values many times.
const CACHE_SIZE: usize = 1 << 12;

pub(super) struct Built {
    /// It has no labels yet. The initial states come first.
    pub graph: Graph,
    /// The number in the file of each state of the graph.
    pub numbers: IndexSet<u32, FxBuildHasher>,
    /// The reachable states that have no transition, and those that had a row scaled. Both are sorted.
    pub deadlocks: Vec<u32>,
    pub scaled: Vec<u32>,
}

pub(super) fn build(transitions: &Transitions, initial: &[u32], resources: &Resources) -> Result<Built> {
    let (list, memory) = (&transitions.list, resources.lease());
    let _scratch = resources.reserve(list.len() * size_of::<Value>())?;
    let mut values = Values::new(resources);
    let (weights, mut scaled) = weights(transitions, &mut values)?;
    let mut numbers: IndexSet<_, _> = initial.iter().copied().collect();
    let (mut pattern, mut collector, mut deadlocks) = (Pattern::default(), Collector::default(), Vec::new());
    while let Some(&state) = numbers.get_index(pattern.states()) {
        if pattern.states() % CHECK_INTERVAL == 0 {
            resources.check()?;
            memory.grow(2 * pattern.bytes() + 24 * numbers.len() - memory.bytes())?;
        }
        let (first, mut next) = (pattern.columns.len(), list.partition_point(|entry| entry.from < state));
        for row in list[next..].chunk_by(Transition::shares_row_with).take_while(|row| row[0].from == state) {
            for (entry, &weight) in
                row.iter().zip(&weights[next..]).filter(|(_, weight)| **weight != Value::ZERO)
            {
                pattern.columns.push(numbers.insert_full(entry.to).0 as u32);
                collector.push(weight);
            }
            next += row.len();
            if pattern.columns.len() > first {
                pattern.end_row();
            }
        }
        if pattern.columns.len() == first {
            deadlocks.push(state);
            pattern.columns.push(pattern.states() as u32);
            collector.push(Value::ONE);
            pattern.end_row();
        }
        pattern.end_state();
    }
    deadlocks.sort_unstable();
    scaled.retain(|state| numbers.contains(state));
    let graph = Graph {
        kind: transitions.kind,
        weights: collector.finish(&values, &memory)?,
        states: States { width: 1, words: numbers.iter().map(|&number| number.into()).collect() },
        all: vec![true; numbers.len()],
        actions: Vec::new(),
        fields: Vec::new(),
        system: None,
        labels: Default::default(),
        resources: resources.clone(),
        pattern,
        memory,
    };
    Ok(Built { graph, numbers, deadlocks, scaled })
}

/// The weight of each transition, and the states that had a row scaled. Every row is checked, reachable or not.
fn weights(transitions: &Transitions, values: &mut Values) -> Result<(Vec<Value>, Vec<u32>)> {
    let Transitions { source, kind, list, .. } = transitions;
    let (mut weights, mut scaled, mut cache) =
        (Vec::with_capacity(list.len()), Vec::new(), FxHashMap::default());
    for row in list.chunk_by(Transition::shares_row_with) {
        values.check()?;
        let (state, start, mut sum) = (row[0].from, weights.len(), Rational::new());
        for &Transition { value: text, .. } in row {
            if !cache.contains_key(text) {
                if cache.len() == CACHE_SIZE {
                    cache.clear();
                }
                let number = parse(text, *kind).map_err(|message| fault(source, text, message))?;
                cache.insert(text, (values.value(number.clone().into()), number));
            }
            let (value, number) = &cache[text];
            weights.push(*value);
            if *kind != Kind::Ctmc {
                sum += number;
            }
            if sum.denom().significant_bits() > MAX_SUM_BITS {
                let message =
                    format!("the fractions of state {state} need a denominator of over {MAX_SUM_BITS} bits");
                return Err(fault(source, text, message));
            }
        }
        if *kind == Kind::Ctmc || sum == 1 {
            continue;
        } else if Rational::from(&sum - 1).abs() * TOLERANCE > 1 {
            let hint = if *kind == Kind::Dtmc {
                " (if they are rates, start the file with `# Transitions (CTMC)`)"
            } else {
                ""
            };
            let sum = Float::with_val(64, &sum);
            let sum =
                if (1e-4..1e9).contains(&sum) { sum.to_f64().to_string() } else { format!("{sum:.6e}") };
            return Err(fault(
                source,
                row[0].value,
                format!("the probabilities of state {state} add up to {sum}, not 1{hint}"),
            ));
        }
        let sum = values.value(sum.into());
        weights[start..].iter_mut().for_each(|weight| *weight = values.apply(Binary::Divide, *weight, sum));
        scaled.push(state);
    }
    scaled.dedup();
    values.check().map(|()| (weights, scaled))
}
