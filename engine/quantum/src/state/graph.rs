//! Either kind of diagram as plain arrays, whatever its leaf type.

use rug::{Complex, Float};
use spinney_core::weighted::Vector;
use spinney_core::{Diagram, Lease, Link, Result, Value};

/// Ranking and sampling each keep up to this much for a node, besides any rug number.
const WORK_BYTES: usize = 16;
/// The leaf of a weighted graph that zero edges lead to. Leaf 0 is the terminal.
const ZERO: Link = Link::Leaf(1);

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub variable: u32,
    pub children: [Link; 2],
}

/// An amplitude is `scale` times the weights along its path times its leaf. The weights and leaves have been
/// converted to `T`: they are amplitudes, or squared moduli.
pub(super) struct Graph<T> {
    /// Children before parents.
    pub nodes: Vec<Node>,
    pub root: Link,
    pub leaves: Vec<T>,
    pub scale: Complex,
    /// The weights of each node's edges. An MTBDD has none.
    weights: Option<Vec<[T; 2]>>,
    _memory: Lease,
}

impl<T> Graph<T> {
    /// `bytes` gives the memory of one converted number from the diagram's precision.
    pub fn of_mtbdd<V: Value>(
        diagram: &Diagram<V>,
        exponent: i64,
        bytes: impl Fn(u32) -> usize,
        convert: impl Fn(Complex) -> T,
    ) -> Result<Self> {
        let (manager, count) = (diagram.manager(), diagram.node_count()?);
        let _memory = manager.reserve(
            count.inner * (size_of::<Node>() + WORK_BYTES) + count.leaves * bytes(manager.precision()),
        )?;
        let snapshot = diagram.snapshot()?;
        let leaf = |leaf: &V| manager.resources().check().map(|()| convert(leaf.to_complex()));
        let nodes = snapshot.nodes().iter();
        Ok(Self {
            nodes: nodes
                .map(|node| Node { variable: node.variable, children: [node.low, node.high] })
                .collect(),
            root: snapshot.root(),
            leaves: snapshot.leaves().iter().map(leaf).collect::<Result<_>>()?,
            scale: Complex::with_val(2, 1) << exponent as isize,
            weights: None,
            _memory,
        })
    }

    pub fn of_weighted<V: Value>(
        vector: &Vector<V>,
        bytes: impl Fn(u32) -> usize,
        convert: impl Fn(Complex) -> T,
    ) -> Result<Self> {
        let (manager, count) = (vector.manager(), vector.node_count()?.inner);
        let _memory =
            manager.reserve(count * (size_of::<Node>() + WORK_BYTES + 3 * bytes(manager.precision())))?;
        let snapshot = vector.snapshot()?;
        let (mut nodes, mut weights) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for node in snapshot.nodes() {
            manager.resources().check()?;
            let child = |side: usize| {
                if node.weights[side].magnitude().is_zero() { ZERO } else { node.children[side] }
            };
            nodes.push(Node { variable: node.variable, children: [0, 1].map(child) });
            weights.push(node.weights.each_ref().map(|weight| convert(weight.to_complex())));
        }
        let (weight, exponent) = snapshot.scale();
        Ok(Self {
            nodes,
            root: if vector.is_zero() { ZERO } else { snapshot.root() },
            leaves: [1, 0].map(|leaf| convert(Complex::with_val(2, leaf))).into(),
            scale: weight.to_complex() << exponent as isize,
            weights: Some(weights),
            _memory,
        })
    }

    pub fn is_weighted(&self) -> bool {
        self.weights.is_some()
    }

    /// The children of `link` for `variable`. Where a diagram skips the variable, the halves of an MTBDD are
    /// equal, and the second half of a weighted diagram is zero.
    pub fn children(&self, link: Link, variable: u32) -> [Link; 2] {
        match self.node_at(link, variable) {
            Some(index) => self.nodes[index].children,
            None => [link, if self.is_weighted() { ZERO } else { link }],
        }
    }

    /// The weight of the edge to one of those children, unless that is 1 by construction.
    pub fn weight(&self, link: Link, variable: u32, side: usize) -> Option<&T> {
        Some(&self.weights.as_ref()?[self.node_at(link, variable)?][side])
    }

    /// The index of the node that `link` leads to, if that tests `variable`.
    pub fn node_at(&self, link: Link, variable: u32) -> Option<usize> {
        let Link::Node(index) = link else { return None };
        (self.nodes[index as usize].variable == variable).then_some(index as usize)
    }
}

/// A link as a number, so that one type can name a place in a graph or in an array. Nodes sort before leaves.
pub(super) fn to_place(link: Link) -> u64 {
    match link {
        Link::Node(node) => node.into(),
        Link::Leaf(leaf) => 1 << 32 | u64::from(leaf),
    }
}

pub(super) fn to_link(place: u64) -> Link {
    if place >> 32 == 0 { Link::Node(place as u32) } else { Link::Leaf(place as u32) }
}

/// The memory of a rug number of this many bits, with the allocator's overhead.
pub(super) fn number_bytes(bits: u32) -> usize {
    size_of::<Float>() + 32 + bits as usize / 8
}
