//! The unique table: the paper's MakeNode.

use std::io;

use super::id::{Id, mix};
use super::interrupt::Interrupt;
use super::parallelism::Parallelism;
use super::prefetch::{prefetch, with_look_ahead};
use super::store::{Claim, Store};
use super::sync::{Array, AtomicU32};

/// An inner node. Its children differ, and their variables come after its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Node {
    pub variable: u32,
    pub low: Id,
    pub high: Id,
}

impl Node {
    /// The variable that a leaf is taken to have. It comes after all real variables.
    pub const BOTTOM: u32 = u32::MAX;

    /// The low and high cofactors of the diagram `id`, whose top node is `self`, with respect to
    /// `variable`. That variable must not come after the node's own.
    #[inline]
    pub fn cofactors(self, id: Id, variable: u32) -> (Id, Id) {
        if self.variable == variable { (self.low, self.high) } else { (id, id) }
    }

    /// The child that was probably made last, with inner nodes before leaves.
    #[inline]
    fn newer_child(&self) -> Id {
        let rank = |id: Id| id.bits().rotate_right(1);
        Id::from_bits(rank(self.low).max(rank(self.high)).rotate_left(1))
    }

    #[inline]
    fn hash(&self) -> u64 {
        mix(u64::from(self.low.bits()) << 32 | u64::from(self.high.bits()), self.variable.into())
    }
}

pub(crate) struct Nodes {
    pub store: Store<Node>,
    first_parents: FirstParents,
}

/// An extra hash bucket for each node and each leaf. The probe for a node starts at the bucket of one of
/// its children, and goes on to the hashed buckets only if that holds another node.
///
/// Most new nodes are the first parent of a child that the same worker made a moment ago. Slots are filled
/// in order, so that child's bucket is likely to be in this processor's cache, where a hashed bucket would
/// be a cache miss.
struct FirstParents {
    of_nodes: Array<AtomicU32>,
    of_leaves: Array<AtomicU32>,
}

impl FirstParents {
    #[inline]
    fn bucket(&self, node: &Node) -> &AtomicU32 {
        let child = node.newer_child();
        &(if child.is_leaf() { &self.of_leaves } else { &self.of_nodes })[child.slot() as usize]
    }
}

impl Nodes {
    pub const BYTES_PER_NODE: usize = Store::<Node>::BYTES_PER_SLOT + 4;
    /// The bytes that this table spends on each slot of the leaf table, for its first-parent bucket.
    pub const BYTES_PER_LEAF: usize = 4;

    pub(super) fn new() -> Self {
        Self {
            store: Store::new(),
            first_parents: FirstParents { of_nodes: Array::new(), of_leaves: Array::new() },
        }
    }

    /// The top node of a diagram. A leaf looks like a node at [`Node::BOTTOM`] that is its own child.
    #[inline]
    pub fn get(&self, id: Id) -> Node {
        if id.is_leaf() {
            Node { variable: Node::BOTTOM, low: id, high: id }
        } else {
            *self.store.get(id.slot())
        }
    }

    /// Starts to fetch the top node of a diagram. For a leaf it fetches the first node, to spare a branch.
    #[inline]
    pub fn prefetch(&self, id: Id) {
        self.store.prefetch_slot(if id.is_leaf() { 0 } else { id.slot() });
    }

    /// Finds or inserts the reduced diagram for "if `variable` then `high` else `low`". Returns `None` if
    /// the table is full.
    #[inline]
    pub fn make(&self, claim: &mut Claim, variable: u32, low: Id, high: Id) -> Option<Id> {
        if low == high {
            return Some(low);
        }
        debug_assert!(variable < self.get(low).variable && variable < self.get(high).variable);
        let node = Node { variable, low, high };
        let hash = node.hash();
        if !claim.has_just_filled(node.newer_child().slot()) {
            // The child's bucket is probably taken and far away, so the two fetches had better overlap.
            self.store.prefetch(hash);
        }
        let (mut own, mut hashed) = (Some(self.first_parents.bucket(&node)), self.store.probe(hash));
        let interned =
            self.store.intern(claim, node, hash, |_, _| own.take().unwrap_or_else(|| hashed.advance()));
        interned.map(|interned| Id::inner(interned.slot))
    }

    /// Changes the capacity. [`Self::rebuild`] must follow.
    pub(super) fn resize(&mut self, capacity: usize) -> io::Result<()> {
        // Every slot needs its bucket, even if one of these steps fails.
        self.first_parents.of_nodes.resize(capacity.max(self.store.capacity()))?;
        self.store.resize(capacity)?;
        self.first_parents.of_nodes.resize(capacity)
    }

    /// Resizes the first-parent buckets to suit a leaf table of this capacity.
    pub(super) fn cover_leaves(&mut self, capacity: usize) -> io::Result<()> {
        self.first_parents.of_leaves.resize(capacity)
    }

    pub(super) fn rebuild(&mut self, threads: usize, parallelism: Parallelism, interrupt: &Interrupt) {
        self.first_parents.of_nodes.clear(parallelism);
        self.first_parents.of_leaves.clear(parallelism);
        self.store.rebuild(threads, parallelism, interrupt, |store, slots| {
            let (own_bucket, mut others) = (|slot| self.first_parents.bucket(store.get(slot)), Vec::new());
            with_look_ahead(
                slots,
                |&slot| prefetch(own_bucket(slot)),
                |&slot| {
                    let hash = store.get(slot).hash();
                    if store.try_place(slot, hash, own_bucket(slot)).is_err() {
                        others.push((slot, hash));
                    }
                },
            );
            with_look_ahead(
                &others,
                |&(_, hash)| store.prefetch(hash),
                |&(slot, hash)| {
                    let mut probe = store.probe(hash);
                    store.place(slot, hash, |_, _| probe.advance());
                },
            );
        });
    }
}
