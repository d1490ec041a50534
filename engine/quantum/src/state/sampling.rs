//! Shots. They go down the diagram together, and a binomial draw splits them at each variable.

use std::collections::BTreeMap;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::Binomial;
use smallvec::{SmallVec, smallvec};
use spinney_core::{Lease, Link, Magnitude, Resources, Result};

use super::graph::Graph;
use super::{Description, digit};

/// The memory of an entry of the counts, besides the characters of its key.
const ENTRY_BYTES: usize = 96;

/// Shots that agree on all measured variables so far, counted by where in the diagram they are.
type Group = SmallVec<[(Link, u64); 2]>;

struct Sampler<'a> {
    graph: &'a Graph,
    /// The mean weight under each node. Unlike a sum, it is the same across skipped levels.
    means: Vec<Magnitude>,
    random: ChaCha8Rng,
}

pub(super) fn sample(
    graph: &Graph,
    description: &Description,
    resources: &Resources,
    shots: u64,
    seed: u64,
) -> Result<BTreeMap<String, u64>> {
    let readout = readout(description);
    let mut is_measured = vec![false; description.places.len()];
    readout.iter().flatten().for_each(|&variable| is_measured[variable as usize] = true);
    let depth = is_measured.iter().rposition(|&measured| measured).map_or(0, |last| last + 1);

    let mut sampler = Sampler::new(graph, seed);
    let mut counts = Counts::new(resources);
    // Groups wait with the variable at which they read a 1. Up to there they share the present `values`.
    let mut pending: Vec<(Option<usize>, Group)> = Vec::new();
    if shots > 0 && !sampler.mean(graph.root).is_zero() {
        pending.push((None, smallvec![(graph.root, shots)]));
    }
    let mut values = vec![false; depth];
    while let Some((fork, mut group)) = pending.pop() {
        resources.check()?;
        if let Some(variable) = fork {
            values[variable] = true;
        }
        for variable in fork.map_or(0, |fork| fork + 1)..depth {
            // In a wide state most steps are those of a shot on its own, which needs no bookkeeping.
            if let [(link, 1)] = &mut group[..] {
                (values[variable], *link) = sampler.step(*link, variable as u32);
                continue;
            }
            // Shots that differ only in unmeasured variables stay in one group, which can span the diagram.
            if group.spilled() {
                resources.check()?;
            }
            let [low, high] = sampler.advance(&group, variable as u32, is_measured[variable]);
            values[variable] = low.is_empty();
            if !low.is_empty() && !high.is_empty() {
                pending.push((Some(variable), high));
                group = low;
            } else {
                group = if low.is_empty() { high } else { low };
            }
        }
        let read = |place: &Option<u32>| digit(place.is_some_and(|variable| values[variable as usize]));
        counts.add(readout.iter().rev().map(read).collect(), group.iter().map(|(_, shots)| shots).sum())?;
    }
    Ok(counts.into_map())
}

/// The variable that each bit of an outcome comes from. A bit that is never written reads 0.
fn readout(description: &Description) -> Vec<Option<u32>> {
    if description.measurements.is_empty() {
        return description.places.iter().copied().map(Some).collect();
    }
    let mut readout = vec![None; description.classical_bits as usize];
    for &(qubit, bit) in &description.measurements {
        readout[bit as usize] = Some(description.places[qubit as usize]);
    }
    readout
}

impl<'a> Sampler<'a> {
    fn new(graph: &'a Graph, seed: u64) -> Self {
        let means = Vec::with_capacity(graph.nodes.len());
        let mut sampler = Self { graph, means, random: ChaCha8Rng::seed_from_u64(seed) };
        for node in &graph.nodes {
            sampler.means.push((sampler.mean(node.low) + sampler.mean(node.high)).times_power_of_two(-1));
        }
        sampler
    }

    fn mean(&self, link: Link) -> Magnitude {
        match link {
            Link::Node(node) => self.means[node as usize],
            Link::Leaf(leaf) => Magnitude::of_float(&self.graph.weights[leaf as usize]),
        }
    }

    /// Moves a group past `variable`, into those that read 0 and those that read 1. A variable that is not
    /// measured reads 0, and so does not multiply the groups.
    fn advance(&mut self, group: &Group, variable: u32, is_measured: bool) -> [Group; 2] {
        let mut halves = [Group::new(), Group::new()];
        for &(link, shots) in group {
            let children = self.graph.children(link, variable).unwrap_or([link; 2]);
            for (side, shots) in self.split(shots, children).into_iter().enumerate() {
                if shots > 0 {
                    halves[if is_measured { side } else { 0 }].push((children[side], shots));
                }
            }
        }
        halves.map(|mut half| {
            half.sort_unstable_by_key(|&(link, _)| match link {
                Link::Node(node) => (0, node),
                Link::Leaf(leaf) => (1, leaf),
            });
            half.dedup_by(|later, kept| {
                kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
                later.0 == kept.0
            });
            half
        })
    }

    /// The value that one shot reads at `variable`, and where that leads.
    fn step(&mut self, link: Link, variable: u32) -> (bool, Link) {
        let Some(children) = self.graph.children(link, variable) else { return (self.random.random(), link) };
        let [_, high] = self.split(1, children);
        (high == 1, children[high as usize])
    }

    fn split(&mut self, shots: u64, children: [Link; 2]) -> [u64; 2] {
        let weights = children.map(|child| self.mean(child));
        split(&mut self.random, shots, weights)
    }
}

/// Shares shots out between two outcomes, whose weights are not both zero.
pub(crate) fn split(random: &mut ChaCha8Rng, shots: u64, [low, high]: [Magnitude; 2]) -> [u64; 2] {
    // A double holds the smaller chance to all its digits, and the larger one perhaps not.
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
