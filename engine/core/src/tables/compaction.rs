//! Compaction: moving the survivors of a collection out of the slots that a shrinking table gives up.
//!
//! It changes ids. Handles follow through their roots. Other code that keeps ids between two locks must
//! hold a [`Pin`].

use std::sync::Arc;

use super::id::Id;
use super::roots::{Kind, Root};
use super::sizing::Capacities;
use super::table_set::Tables;
use crate::values::Value;

/// While a pin or a clone of it lives, no node or leaf moves.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pin(Arc<()>);

impl<V: Value> Tables<V> {
    pub fn pin(&self) -> Pin {
        self.pin.clone()
    }

    /// Moves all marked entries below their tables' new `capacities`, and returns whether any moved. If the
    /// tables are pinned, it raises the capacities instead.
    pub(super) fn compact(&mut self, capacities: &mut Capacities, roots: &[&Root]) -> bool {
        if Arc::strong_count(&self.pin.0) > 1 {
            capacities.nodes = capacities.nodes.max(self.nodes.store.extent());
            capacities.leaves = capacities.leaves.max(self.leaves.store.extent());
            capacities.weighted = capacities.weighted.max(self.weighted.store.extent());
        }
        let nodes = self.nodes.store.compact(capacities.nodes);
        let leaves = self.leaves.store.compact(capacities.leaves);
        let weighted = self.weighted.store.compact(capacities.weighted);
        if [&nodes, &leaves, &weighted].iter().all(|moves| moves.is_empty()) {
            return false;
        }

        let moved = |kind, id: Id| match kind {
            _ if id.is_leaf() => Id::leaf(leaves.new_slot(id.slot())),
            Kind::Mtbdd => Id::inner(nodes.new_slot(id.slot())),
            Kind::Weighted => Id::inner(weighted.new_slot(id.slot())),
        };
        self.nodes.store.change_marked(|node| {
            (node.low, node.high) = (moved(Kind::Mtbdd, node.low), moved(Kind::Mtbdd, node.high));
        });
        self.weighted.store.change_marked(|node| {
            node.children = node.children.map(|child| moved(Kind::Weighted, child));
        });
        roots.iter().for_each(|root| root.set_id(moved(root.kind, root.id())));
        true
    }
}
