//! A state's diagram as plain arrays, with probabilities at the leaves.

use rug::Float;
use spinney_core::{Branch, Diagram, Lease, Link, Result, Value};

pub(super) struct Graph {
    /// Children before parents.
    pub nodes: Vec<Branch>,
    pub root: Link,
    /// The squared modulus of each leaf, at twice its precision so that close leaves keep their order.
    pub weights: Vec<Float>,
    _memory: Lease,
}

impl Graph {
    pub fn new<V: Value>(diagram: &Diagram<V>) -> Result<Self> {
        let (resources, precision) = (diagram.manager().resources(), 2 * diagram.manager().precision());
        let count = diagram.node_count()?;
        // Ranking and sampling each keep up to 16 bytes more for a node.
        let bytes = count.inner * (size_of::<Branch>() + 16) + count.leaves * number_bytes(precision);
        let memory = diagram.manager().reserve(bytes)?;
        let snapshot = diagram.snapshot()?;
        let weigh = |leaf: &V| {
            resources.check()?;
            let (real, imaginary) = leaf.to_complex().into_real_imag();
            Ok(Float::with_val(precision, real.mul_add_mul_ref(&real, &imaginary, &imaginary)))
        };
        let weights = snapshot.leaves().iter().map(weigh).collect::<Result<_>>()?;
        Ok(Self { nodes: snapshot.nodes().to_vec(), root: snapshot.root(), weights, _memory: memory })
    }

    /// The children of `link` for `variable`, or `None` if it skips that variable.
    pub fn children(&self, link: Link, variable: u32) -> Option<[Link; 2]> {
        let Link::Node(index) = link else { return None };
        let node = self.nodes[index as usize];
        (node.variable == variable).then_some([node.low, node.high])
    }
}

/// The memory of a rug number of this many bits, with the allocator's overhead.
pub(super) fn number_bytes(bits: u32) -> usize {
    size_of::<Float>() + 32 + bits as usize / 8
}
