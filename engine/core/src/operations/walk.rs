//! Visiting each node and leaf of a diagram once, without recursion.

use crate::error::Result;
use crate::resources::Resources;
use crate::tables::{Id, Node};

/// A set of ids, one bit each.
#[derive(Default)]
struct Seen(Vec<u64>);

impl Seen {
    /// Adds `id` to the set, and returns whether it was new.
    #[inline]
    fn insert(&mut self, id: Id) -> bool {
        let (word, bit) = (id.bits() as usize / 64, 1 << (id.bits() % 64));
        if word >= self.0.len() {
            self.0.resize(word + 1, 0);
        }
        let is_new = self.0[word] & bit == 0;
        self.0[word] |= bit;
        is_new
    }
}

/// Calls `visit` once with each id that `root` reaches, and with its top node, which `top` finds. Children
/// come before their parents, and low children before high ones.
pub(crate) fn post_order(
    top: impl Fn(Id) -> Node,
    resources: &Resources,
    root: Id,
    mut visit: impl FnMut(Id, Node),
) -> Result<()> {
    let mut seen = Seen::default();
    // The flag beside each id says whether its children have been visited.
    let mut pending = vec![(root, false)];
    let mut steps = 0u32;
    while let Some((id, is_ready)) = pending.pop() {
        if !is_ready && !seen.insert(id) {
            continue;
        }
        let top = top(id);
        if is_ready || id.is_leaf() {
            visit(id, top);
        } else {
            pending.extend([(id, true), (top.high, false), (top.low, false)]);
        }
        steps = steps.wrapping_add(1);
        if steps.is_multiple_of(1 << 14) {
            resources.check()?;
        }
    }
    Ok(())
}
