//! A weighted vector as a plain list of nodes.

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::vector::Vector;
use crate::accuracy::Magnitude;
use crate::diagram::{self, Link, check_count, map_bytes};
use crate::error::{Error, Result};
use crate::resources::{Resources, with_default_floats};
use crate::values::{Scalar, Value, arithmetic};

/// An inner node of a [`Snapshot`]: the vector whose halves are its children times their weights.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Node<V> {
    /// The variable that it tests.
    pub variable: u32,
    /// The children where the variable is 0 and 1. `Link::Leaf(0)` is the terminal, which stands for 1.
    pub children: [Link; 2],
    /// The weights of the edges to those.
    pub weights: [V; 2],
}

/// A weighted vector that needs no manager, for algorithms of your own and for
/// [`Manager::import_weighted`](crate::Manager::import_weighted). A variable that an edge skips is 0.
///
/// ```
/// use spinney::{Manager, Settings};
///
/// let vector = Manager::<f64>::new(Settings::new())?.weighted_vector(&[3.0, 4.0])?.vector;
/// let snapshot = vector.snapshot()?;
/// assert_eq!(snapshot.nodes()[0].weights, [0.6, 0.8]);
/// assert_eq!(snapshot.scale(), (&1.25, 2));
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Snapshot<V> {
    pub(super) nodes: Vec<Node<V>>,
    pub(super) weight: V,
    pub(super) exponent: i64,
    /// Whether the nodes are in normal form, as those of a manager are.
    pub(super) is_normal: bool,
}

impl<V: PartialEq> PartialEq for Node<V> {
    fn eq(&self, other: &Self) -> bool {
        (self.variable, self.children) == (other.variable, other.children)
            && with_default_floats(|| self.weights == other.weights)
    }
}

impl<V: PartialEq> PartialEq for Snapshot<V> {
    fn eq(&self, other: &Self) -> bool {
        (&self.nodes, self.exponent, self.is_normal) == (&other.nodes, other.exponent, other.is_normal)
            && with_default_floats(|| self.weight == other.weight)
    }
}

impl<V> Snapshot<V> {
    /// The top of the diagram.
    pub fn root(&self) -> Link {
        self.nodes.len().checked_sub(1).map_or(Link::Leaf(0), |last| Link::Node(last as u32))
    }

    /// The inner nodes, children before parents.
    pub fn nodes(&self) -> &[Node<V>] {
        &self.nodes
    }

    /// The weight w and the exponent e of the edge to the root: the vector is w·2^e times the root's.
    pub fn scale(&self) -> (&V, i64) {
        (&self.weight, self.exponent)
    }
}

/// An edge while a list is put together: `None` for a zero one.
type Pending<V> = Option<(Link, V)>;

impl<V: Value> Snapshot<V> {
    /// The vector with exactly these 2^n entries over the variables 0..n, as a tree that shares nothing.
    pub fn from_entries(entries: &[V]) -> Result<Self> {
        if !entries.len().is_power_of_two() {
            return Err(Error::invalid(format!("a vector needs 2^n entries, not {}", entries.len())));
        }
        let mut tree = Self::empty(&entries[0]);
        let root = tree.add_entries(entries, 0);
        Ok(tree.with_root(root))
    }

    /// The vector of an MTBDD over `variables` variables, exactly. Each variable that it skips takes a node.
    /// The list must fit under the cap of `resources` while it is made.
    pub fn from_mtbdd(diagram: &diagram::Snapshot<V>, variables: u32, resources: &Resources) -> Result<Self> {
        check_count(variables)?;
        let (branches, leaves) = (diagram.nodes(), diagram.leaves());
        if let Some(node) = branches.iter().find(|node| node.variable >= variables) {
            return Err(Error::invalid(format!(
                "the diagram depends on variable {}, but only the first {variables} variables are in use",
                node.variable
            )));
        }
        let (mut list, memory) = (Self::empty(&leaves[0]), resources.lease());
        let node_bytes = 2 * (node_bytes(&leaves[0]) + size_of::<Pending<V>>());
        // For each leaf and then each node: its vector from its own variable on, from the one before, and so on.
        let mut chains: Vec<Vec<Pending<V>>> = leaves.iter().map(|leaf| vec![Self::entry(leaf)]).collect();
        let from =
            |list: &mut Self, chains: &mut [Vec<Pending<V>>], link, first: u32| -> Result<Pending<V>> {
                let (chain, top) = match link {
                    Link::Leaf(leaf) => (&mut chains[leaf as usize], variables),
                    Link::Node(node) => {
                        (&mut chains[leaves.len() + node as usize], branches[node as usize].variable)
                    }
                };
                while chain.len() <= (top - first) as usize && chain[0].is_some() {
                    memory.grow(node_bytes)?;
                    let below = chain[chain.len() - 1].clone();
                    chain.push(list.add(top - chain.len() as u32, [below.clone(), below]));
                }
                Ok(chain.get((top - first) as usize).cloned().flatten())
            };
        for node in branches {
            resources.check()?;
            memory.grow(node_bytes)?;
            let low = from(&mut list, &mut chains, node.low, node.variable + 1)?;
            let high = from(&mut list, &mut chains, node.high, node.variable + 1)?;
            chains.push(vec![list.add(node.variable, [low, high])]);
        }
        let root = from(&mut list, &mut chains, diagram.root(), 0)?;
        Ok(list.with_root(root))
    }

    /// The Euclidean length, rounded upwards.
    pub(super) fn length(&self) -> Magnitude {
        let mut lengths: Vec<Magnitude> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let [low, high] = [0, 1].map(|side| match node.children[side] {
                Link::Node(child) => node.weights[side].magnitude() * lengths[child as usize],
                Link::Leaf(_) => node.weights[side].magnitude(),
            });
            lengths.push(low.hypot(high));
        }
        (lengths.pop().unwrap_or(Magnitude::ONE) * self.weight.magnitude()).times_power_of_two(self.exponent)
    }

    /// A list with no nodes yet and the weight 1, at the precision of `example`.
    fn empty(example: &V) -> Self {
        let weight = arithmetic::small(1, example.re().precision());
        Self { nodes: Vec::new(), weight, exponent: 0, is_normal: false }
    }

    fn entry(value: &V) -> Pending<V> {
        with_default_floats(|| (!arithmetic::is_zero(value)).then(|| (Link::Leaf(0), value.clone())))
    }

    fn zero(&self) -> (Link, V) {
        (Link::Leaf(0), arithmetic::small(0, self.weight.re().precision()))
    }

    fn add(&mut self, variable: u32, halves: [Pending<V>; 2]) -> Pending<V> {
        halves.iter().any(Option::is_some).then(|| {
            let [low, high] = halves.map(|half| half.unwrap_or_else(|| self.zero()));
            self.nodes.push(Node { variable, children: [low.0, high.0], weights: [low.1, high.1] });
            (self.root(), self.weight.clone())
        })
    }

    fn add_entries(&mut self, entries: &[V], variable: u32) -> Pending<V> {
        if let [entry] = entries {
            return Self::entry(entry);
        }
        let (low, high) = entries.split_at(entries.len() / 2);
        let halves = [self.add_entries(low, variable + 1), self.add_entries(high, variable + 1)];
        self.add(variable, halves)
    }

    /// `root` must lead to the last node, if there is one.
    fn with_root(self, root: Pending<V>) -> Self {
        Self { weight: root.unwrap_or_else(|| self.zero()).1, ..self }
    }
}

/// The memory of a node whose weights are like `example`.
pub(super) fn node_bytes<V: Value>(example: &V) -> usize {
    size_of::<Node<V>>() + 2 * example.allocated_bytes()
}

impl<V: Value> Vector<V> {
    /// Copies the vector out of its manager. The copy must fit under the memory cap while it is made, and no
    /// longer counts after that.
    pub fn snapshot(&self) -> Result<Snapshot<V>> {
        let (count, root) = (self.node_count()?.inner, self.scaled());
        let _memory =
            self.manager().reserve(count * node_bytes(&root.edge.weight) + map_bytes::<u32>(count))?;
        let mut nodes = Vec::with_capacity(count);
        let mut places = FxHashMap::with_capacity_and_hasher(count, FxBuildHasher);
        self.walk(|id, node| {
            let children = node
                .children
                .map(|child| places.get(&child).map_or(Link::Leaf(0), |&place| Link::Node(place)));
            places.insert(id, nodes.len() as u32);
            nodes.push(Node { variable: node.variable, children, weights: node.weights.clone() });
        })?;
        Ok(Snapshot { nodes, weight: root.edge.weight, exponent: root.exponent, is_normal: true })
    }
}
