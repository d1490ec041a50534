//! From the sections of a file to a diagram. Nothing in the file is trusted.

use super::container::{LEAVES, NODES, Tag};
use super::encoding::{Decoded, take_u32, take_value};
use super::file::Saved;
use super::leaf_type::LeafType;
use super::store::NODE_BATCH;
use crate::accuracy::Magnitude;
use crate::diagram::{Bounded, Branch, Diagram, Link, Manager};
use crate::error::{Error, Result};
use crate::limits::MAX_VARIABLES;
use crate::resources::{Lease, Resources};
use crate::values::Value;

/// The bytes of a node in a file: a variable and two links.
const NODE_BYTES: usize = 12;
/// The bytes of the smallest leaf in a file, an `f32`.
const LEAST_LEAF_BYTES: usize = 4;
/// While a diagram is assembled, each node and leaf has its id beside it.
const ID_BYTES: usize = 4;

impl<V: Value> Manager<V> {
    /// Rebuilds a saved diagram exactly, with the bound that was saved. No leaf is merged, whatever δ is.
    ///
    /// A manager of another leaf type or precision gives [`Error::LeafType`]. To convert, load into one
    /// that matches and [`import`](Self::import). [`saved`](crate::saved) has an example.
    pub fn load(&self, saved: &Saved) -> Result<Bounded<V>> {
        if saved.is_state() {
            // Without its scale and its order of qubits, the diagram would pass for other amplitudes.
            return Err(saved.refusal("the file holds a quantum state, not a plain diagram"));
        }
        Ok(Bounded {
            diagram: saved.rebuild(self, &[], MAX_VARIABLES, Magnitude::INFINITY)?,
            error: saved.error,
        })
    }
}

impl Saved {
    /// Rebuilds the diagram of a file that [`Diagram::write_with`] wrote, where `sections` are the tags that
    /// the caller understands. Its variables must be below `variables`, and no leaf's modulus above `largest`.
    pub fn rebuild<V: Value>(
        &self,
        manager: &Manager<V>,
        sections: &[Tag],
        variables: u32,
        largest: Magnitude,
    ) -> Result<Diagram<V>> {
        self.check_sections(&[&[LEAVES, NODES], sections].concat())?;
        let (found, wanted) = ((self.leaf_type, self.precision), (LeafType::of::<V>(), manager.precision()));
        if found != wanted {
            let [found, wanted] = [found, wanted].map(|(leaf_type, bits)| match bits {
                0 => format!("{leaf_type} leaves"),
                _ => format!("{leaf_type} leaves of {bits} bits"),
            });
            let name = &self.container.name;
            return Err(Error::LeafType(format!(
                "{name}: the file has {found}, but the manager has {wanted}"
            )));
        }
        let resources = manager.resources();
        let memory = resources.lease();
        let leaves = self.leaves::<V>(largest, resources, &memory)?;
        let nodes = self.nodes(leaves.len() as u32, variables.min(MAX_VARIABLES), resources, &memory)?;
        let diagram = manager.assemble(&leaves, &nodes)?;
        // The unique table merges equal nodes and drops redundant ones, so the counts match only if the
        // file's diagram is reduced and all of it is reachable.
        let count = diagram.node_count()?;
        if (count.leaves, count.inner) != (leaves.len(), nodes.len()) {
            return Err(self.malformed("a node or leaf is repeated, redundant or out of the root's reach"));
        }
        Ok(diagram)
    }

    /// Splits a section into the count at its start and the remaining bytes. It fails unless those have
    /// room for that many items of `least_bytes` each.
    fn counted(&self, tag: Tag, items: &str, least_bytes: usize) -> Result<(usize, &[u8])> {
        let mut bytes = self.container.section(tag)?;
        match take_u32(&mut bytes).map(|count| count as usize) {
            Ok(count) if count <= bytes.len() / least_bytes => Ok((count, bytes)),
            Ok(count) => Err(self.malformed(format_args!("it claims {count} {items}, but holds fewer"))),
            Err(_) => Err(self.malformed(format_args!("it lacks the count of its {items}"))),
        }
    }

    fn leaves<V: Value>(&self, largest: Magnitude, resources: &Resources, memory: &Lease) -> Result<Vec<V>> {
        let (count, mut bytes) = self.counted(LEAVES, "leaves", LEAST_LEAF_BYTES)?;
        let mut next = || -> Decoded<V> {
            let leaf: V = take_value(&mut bytes, self.precision)?;
            if largest.is_finite() && leaf.magnitude() > largest { Err("it is too large") } else { Ok(leaf) }
        };
        let mut leaves = Vec::new();
        for place in 0..count {
            resources.check()?;
            let leaf = next().map_err(|cause| self.malformed(format_args!("leaf {place}: {cause}")))?;
            memory.grow(size_of::<V>() + leaf.allocated_bytes() + ID_BYTES)?;
            leaves.push(leaf);
        }
        match (leaves.is_empty(), bytes.is_empty()) {
            (true, _) => Err(self.malformed("it has no leaves")),
            (_, false) => Err(self.malformed("it holds more leaves than it claims")),
            _ => Ok(leaves),
        }
    }

    fn nodes(
        &self,
        leaf_count: u32,
        variables: u32,
        resources: &Resources,
        memory: &Lease,
    ) -> Result<Vec<Branch>> {
        let (count, mut bytes) = self.counted(NODES, "nodes", NODE_BYTES)?;
        if bytes.len() != count * NODE_BYTES {
            return Err(self.malformed("it holds more nodes than it claims"));
        }
        memory.grow(count * (size_of::<Branch>() + ID_BYTES))?;
        let mut next = |earlier: &[Branch]| -> Decoded<Branch> {
            let variable = take_u32(&mut bytes)?;
            if variable >= variables {
                return Err("its variable is out of range");
            }
            let mut link = || {
                let number = take_u32(&mut bytes)?;
                let Some(place) = number.checked_sub(leaf_count) else { return Ok(Link::Leaf(number)) };
                match earlier.get(place as usize) {
                    Some(child) if child.variable > variable => Ok(Link::Node(place)),
                    Some(_) => Err("its variable does not come before that of its child"),
                    None => Err("it links to no leaf or earlier node"),
                }
            };
            Ok(Branch { variable, low: link()?, high: link()? })
        };
        let mut nodes = Vec::with_capacity(count);
        for place in 0..count {
            if place % NODE_BATCH == 0 {
                resources.check()?;
            }
            nodes.push(next(&nodes).map_err(|cause| self.malformed(format_args!("node {place}: {cause}")))?);
        }
        Ok(nodes)
    }
}
