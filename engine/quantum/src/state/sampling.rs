//! Shots. They go through the variables of one factor after another, and a binomial draw splits them at each.

mod odds;

use std::collections::BTreeMap;

use odds::Odds;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Binomial;
use smallvec::{SmallVec, smallvec};
use spinney_core::{Lease, Magnitude, Resources, Result};

use super::factor::{Description, Factor};
use crate::numbers::Leaf;

/// The memory of an entry of the counts, besides the characters of its key.
const ENTRY_BYTES: usize = 96;

/// Shots that agree on all measured qubits so far, counted by their place in the current factor.
type Group = SmallVec<[(u64, u64); 2]>;

/// One variable of one factor.
struct Level<'a> {
    odds: &'a Odds<'a>,
    variable: u32,
    qubit: usize,
    is_measured: bool,
}

pub(super) fn sample<V: Leaf>(
    factors: &[Factor<V>],
    description: &Description,
    (shots, seed): (u64, u64),
    precision: u32,
    resources: &Resources,
) -> Result<BTreeMap<String, u64>> {
    let odds = |factor| {
        Odds::new(Factor::probabilities(factor, 2 * precision)?, factor.qubits.len() as u32, resources)
    };
    let odds = factors.iter().map(odds).collect::<Result<Vec<_>>>()?;
    if shots == 0 || odds.iter().any(|odds| odds.mass(odds.root()).is_zero()) {
        return Ok(BTreeMap::new());
    }
    let qubits = factors.iter().map(|factor| factor.qubits.len()).sum();
    let (readout, mut is_measured) = (readout(description, qubits), vec![false; qubits]);
    readout.iter().flatten().for_each(|&qubit| is_measured[qubit] = true);

    // The variables of a factor after its last measured one do not affect the outcome.
    let mut levels = Vec::new();
    for (factor, odds) in factors.iter().zip(&odds) {
        let last = factor.qubits.iter().rposition(|&qubit| is_measured[qubit as usize]);
        for (variable, &qubit) in (0..).zip(&factor.qubits[..last.map_or(0, |last| last + 1)]) {
            levels.push(Level {
                odds,
                variable,
                qubit: qubit as usize,
                is_measured: is_measured[qubit as usize],
            });
        }
    }
    run(&levels, &readout, vec![false; qubits], (shots, seed), resources)
}

/// The qubit that each bit of an outcome comes from. A bit that is never written reads 0.
fn readout(description: &Description, qubits: usize) -> Vec<Option<usize>> {
    if description.measurements.is_empty() {
        return (0..qubits).map(Some).collect();
    }
    let mut readout = vec![None; description.classical_bits as usize];
    for &(qubit, bit) in &description.measurements {
        readout[bit as usize] = Some(qubit as usize);
    }
    readout
}

/// A depth-first search over the outcomes that come up. `values` holds those of the current path, by qubit.
fn run(
    levels: &[Level],
    readout: &[Option<usize>],
    mut values: Vec<bool>,
    (shots, seed): (u64, u64),
    resources: &Resources,
) -> Result<BTreeMap<String, u64>> {
    let (mut random, mut counts) = (ChaCha8Rng::seed_from_u64(seed), Counts::new(resources));
    let total = |group: &Group| group.iter().map(|(_, shots)| shots).sum();
    // The groups still to follow, each with the level at which it left the current path by reading a 1.
    let mut pending: Vec<(Option<usize>, Group)> = vec![(None, smallvec![(0, shots)])];
    while let Some((fork, mut group)) = pending.pop() {
        resources.check()?;
        if let Some(depth) = fork {
            values[levels[depth].qubit] = true;
        }
        for (depth, level) in levels.iter().enumerate().skip(fork.map_or(0, |fork| fork + 1)) {
            if level.variable == 0 {
                group = smallvec![(level.odds.root(), total(&group))];
            }
            // In a wide state most steps are those of a single shot, which needs no bookkeeping.
            if let [(place, 1)] = &mut group[..] {
                (values[level.qubit], *place) = level.step(*place, &mut random);
                continue;
            }
            // Shots that differ only in unmeasured qubits stay in one group, which can span the factor.
            let reserve = || resources.check().and_then(|()| resources.reserve(4 * size_of_val(&group[..])));
            let _memory = group.spilled().then(reserve).transpose()?;
            let [low, high] = level.advance(&group, &mut random);
            values[level.qubit] = low.is_empty();
            if !low.is_empty() && !high.is_empty() {
                pending.push((Some(depth), high));
                group = low;
            } else {
                group = if low.is_empty() { high } else { low };
            }
        }
        let read = |qubit: &Option<usize>| if qubit.is_some_and(|qubit| values[qubit]) { '1' } else { '0' };
        counts.add(readout.iter().rev().map(read).collect(), total(&group))?;
    }
    Ok(counts.into_map())
}

impl Level<'_> {
    /// Splits a group into the shots that read 0 here and those that read 1. A qubit that is not measured
    /// counts as reading 0, so that it does not multiply the groups.
    fn advance(&self, group: &Group, random: &mut ChaCha8Rng) -> [Group; 2] {
        let mut halves = [Group::new(), Group::new()];
        for &(place, shots) in group {
            let (children, odds) = self.odds.halves(place, self.variable);
            for (side, shots) in split(random, shots, odds).into_iter().enumerate() {
                if shots > 0 {
                    halves[if self.is_measured { side } else { 0 }].push((children[side], shots));
                }
            }
        }
        halves.map(|mut half| {
            half.sort_unstable_by_key(|&(place, _)| place);
            half.dedup_by(|later, kept| {
                kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
                later.0 == kept.0
            });
            half
        })
    }

    /// The value that one shot reads here, and the place that it goes to.
    fn step(&self, place: u64, random: &mut ChaCha8Rng) -> (bool, u64) {
        if self.odds.is_skipped(place, self.variable) {
            return (random.random(), place);
        }
        let (children, odds) = self.odds.halves(place, self.variable);
        let [_, high] = split(random, 1, odds);
        (high == 1, children[high as usize])
    }
}

/// Shares shots out between two outcomes, whose weights are not both zero.
pub(crate) fn split(random: &mut ChaCha8Rng, shots: u64, [low, high]: [Magnitude; 2]) -> [u64; 2] {
    // The draw uses the smaller chance, because a chance near 1 would lose its digits in a double.
    let chance = (low.min(high) / (low + high)).to_f64();
    let rarer = if shots == 1 {
        random.random_bool(chance).into()
    } else {
        random.sample(Binomial::new(shots, chance).expect("shots only reach outcomes that have weight"))
    };
    if low <= high { [rarer, shots - rarer] } else { [shots - rarer, rarer] }
}

/// Counts of outcomes, under the memory cap.
pub(crate) struct Counts {
    counts: BTreeMap<String, u64>,
    memory: Lease,
}

impl Counts {
    pub fn new(resources: &Resources) -> Self {
        Self { counts: BTreeMap::new(), memory: resources.lease() }
    }

    pub fn add(&mut self, outcome: String, shots: u64) -> Result<()> {
        if let Some(count) = self.counts.get_mut(&outcome) {
            *count += shots;
        } else if shots > 0 {
            self.memory.grow(ENTRY_BYTES + outcome.len())?;
            self.counts.insert(outcome, shots);
        }
        Ok(())
    }

    pub fn into_map(self) -> BTreeMap<String, u64> {
        self.counts
    }
}
