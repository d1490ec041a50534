//! The distance between two states, without visiting each amplitude.
//!
//! The two diagrams are walked together in the variable order of the larger, the guide. The other is split
//! on whichever of its variables comes first in that order, wherever in the diagram that variable lies.

use indexmap::IndexSet;
use rug::Float;
use rug::float::Round;
use rustc_hash::{FxBuildHasher, FxHashMap};
use spinney_core::{Branch, Diagram, Lease, Link, Magnitude, Resources, Result, Value};

use super::Description;
use super::graph::number_bytes;

/// The memory of a remembered pair or of a node of the other diagram, with room for its table to grow.
const ENTRY_BYTES: usize = 128;
/// The level of a leaf, below every variable.
const BOTTOM: u32 = u32::MAX;

/// How far apart two states are: the result of [`State::difference`](super::State::difference).
///
/// Both figures are rounded upwards, and are zero only for equal states.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The largest modulus of the difference of two amplitudes.
    pub largest: Magnitude,
    /// The Euclidean distance, which is what a state's error bound limits.
    pub euclidean: Magnitude,
}

/// A state's diagram as plain arrays, with amplitudes at the leaves.
pub(super) struct Table {
    /// Children before parents.
    nodes: Vec<Branch>,
    root: Link,
    amplitudes: Vec<rug::Complex>,
    _memory: Lease,
}

impl Table {
    pub fn new<V: Value>(diagram: &Diagram<V>, exponent: i64) -> Result<Self> {
        let (manager, count) = (diagram.manager(), diagram.node_count()?);
        let memory = manager.resources().lease();
        let bytes = count.inner * size_of::<Branch>() + count.leaves * 2 * number_bytes(manager.precision());
        memory.grow(bytes)?;
        let snapshot = diagram.snapshot()?;
        let amplitudes =
            snapshot.leaves().iter().map(|leaf| leaf.to_complex() << exponent as isize).collect();
        Ok(Self { nodes: snapshot.nodes().to_vec(), root: snapshot.root(), amplitudes, _memory: memory })
    }
}

/// The squared differences under a pair of nodes. Unlike a sum, their mean is the same across skipped levels.
#[derive(Clone, Copy)]
struct Squares {
    largest: Magnitude,
    mean: Magnitude,
}

struct Walk<'a> {
    guide: &'a Table,
    other: &'a Table,
    /// The other diagram and its cofactors. They keep their own order, but bear the guide's variables.
    nodes: IndexSet<(u32, [Link; 2]), FxBuildHasher>,
    /// For each of `nodes`, the first variable that it depends on, and its cofactors for that once known.
    splits: Vec<(u32, Option<[Link; 2]>)>,
    pairs: FxHashMap<[Link; 2], Squares>,
    resources: &'a Resources,
    memory: Lease,
}

pub(super) fn measure(mut sides: [(&Table, &Description); 2], resources: &Resources) -> Result<Difference> {
    sides.sort_by_key(|(table, _)| table.nodes.len());
    let [(other, other_description), (guide, Description { places, .. })] = sides;
    let mut walk = Walk {
        guide,
        other,
        nodes: IndexSet::default(),
        splits: Vec::new(),
        pairs: FxHashMap::default(),
        resources,
        memory: resources.lease(),
    };
    // The nodes are distinct and none is redundant, so each keeps its index.
    let qubits = other_description.qubits();
    for node in &other.nodes {
        walk.node(places[qubits[node.variable as usize] as usize], [node.low, node.high])?;
    }
    let Squares { largest, mean } = walk.compare([guide.root, other.root])?;
    Ok(Difference { largest: largest.sqrt(), euclidean: mean.times_power_of_two(places.len() as i64).sqrt() })
}

impl Walk<'_> {
    fn compare(&mut self, pair: [Link; 2]) -> Result<Squares> {
        if let Some(&known) = self.pairs.get(&pair) {
            return Ok(known);
        }
        let squares = if let [Link::Leaf(a), Link::Leaf(b)] = pair {
            let (a, b) = (&self.guide.amplitudes[a as usize], &self.other.amplitudes[b as usize]);
            let square = squared_gap(a.real(), b.real()) + squared_gap(a.imag(), b.imag());
            Squares { largest: square, mean: square }
        } else {
            let top = match pair[0] {
                Link::Node(index) => Some(self.guide.nodes[index as usize]),
                Link::Leaf(_) => None,
            };
            let variable = top.map_or(BOTTOM, |top| top.variable).min(self.first(pair[1]));
            let a =
                top.filter(|top| top.variable == variable).map_or([pair[0]; 2], |top| [top.low, top.high]);
            let b = self.split(pair[1], variable)?;
            let low = with_stack(|| self.compare([a[0], b[0]]))?;
            let high = with_stack(|| self.compare([a[1], b[1]]))?;
            Squares {
                largest: low.largest.max(high.largest),
                mean: (low.mean + high.mean).times_power_of_two(-1),
            }
        };
        self.admit()?;
        self.pairs.insert(pair, squares);
        Ok(squares)
    }

    /// The cofactors of a part of the other diagram, which depends on nothing before `variable`.
    fn split(&mut self, link: Link, variable: u32) -> Result<[Link; 2]> {
        let index = match link {
            Link::Node(index) if self.first(link) == variable => index as usize,
            _ => return Ok([link; 2]),
        };
        let (own, children) = self.nodes[index];
        if let Some(known) = self.splits[index].1.or((own == variable).then_some(children)) {
            return Ok(known);
        }
        let low = with_stack(|| self.split(children[0], variable))?;
        let high = with_stack(|| self.split(children[1], variable))?;
        let cofactors = [self.node(own, [low[0], high[0]])?, self.node(own, [low[1], high[1]])?];
        self.splits[index].1 = Some(cofactors);
        Ok(cofactors)
    }

    fn first(&self, link: Link) -> u32 {
        match link {
            Link::Node(index) => self.splits[index as usize].0,
            Link::Leaf(_) => BOTTOM,
        }
    }

    fn node(&mut self, variable: u32, [low, high]: [Link; 2]) -> Result<Link> {
        if low == high {
            return Ok(low);
        }
        let (index, is_new) = self.nodes.insert_full((variable, [low, high]));
        if is_new {
            self.splits.push((variable.min(self.first(low)).min(self.first(high)), None));
            self.admit()?;
        }
        u32::try_from(index).map(Link::Node).map_err(|_| self.resources.memory_limit())
    }

    /// Checks the limits for one more entry.
    fn admit(&self) -> Result<()> {
        self.resources.check()?;
        self.memory.grow(ENTRY_BYTES)
    }
}

fn squared_gap(a: &Float, b: &Float) -> Magnitude {
    let gap = Magnitude::of_float(&Float::with_val_round(53, a - b, Round::AwayZero).0);
    gap * gap
}

/// The recursion is as deep as the state is wide.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, work)
}
