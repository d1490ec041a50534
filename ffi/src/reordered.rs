//! Variable reordering.

use spinney::Reordered;

use crate::boundary::{free, put_optional};
use crate::diagram::spinney_diagram;
use crate::leaf::Leaf;
use crate::manager::spinney_manager;
use crate::result::{Failure, Result, spinney_result};

/// An order of the variables, and diagrams that are renamed to it.
pub struct spinney_reordered {
    diagrams: Vec<spinney_diagram>,
    from: Vec<u32>,
    to: Vec<u32>,
    nodes_before: usize,
    nodes_after: usize,
}

impl<V: Leaf> From<Reordered<V>> for spinney_reordered {
    fn from(Reordered { diagrams, order, nodes_before, nodes_after, .. }: Reordered<V>) -> Self {
        let (from, to) = order.into_iter().unzip();
        Self { diagrams: diagrams.into_iter().map(Into::into).collect(), from, to, nodes_before, nodes_after }
    }
}

/// Searches by sifting for an order of the variables in which `count` diagrams together have fewer nodes,
/// and renames them to it. The given diagrams stay as they are.
///
/// `grouped` lists the variables of `group_count` groups, one group after another, and `group_sizes` says how
/// many each has. The variables of a group get consecutive numbers, and keep their order among themselves.
/// Groups must not overlap. The result is never larger, unless a group first had to be brought together.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_manager_sift(
    manager: *const spinney_manager,
    diagrams: *const *const spinney_diagram,
    count: usize,
    grouped: *const u32,
    group_sizes: *const usize,
    group_count: usize,
    out: *mut *mut spinney_reordered,
) -> spinney_result {
    with!(manager, {
        let sizes = array!(group_sizes, group_count);
        let total = sizes.iter().fold(0, |total: usize, &size| total.saturating_add(size));
        let mut variables = array!(grouped, total).iter().copied();
        let groups: Vec<_> = sizes.iter().map(|&size| variables.by_ref().take(size).collect()).collect();
        let diagrams = array!(diagrams, count).iter().map(|&diagram| get!(diagram).typed().cloned());
        put_new!(out, manager.sift(&diagrams.collect::<Result<Vec<_>>>()?, &groups)?)
    })
}

/// Frees the result, and the arrays that it has lent out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_reordered_free(reordered: *mut spinney_reordered) {
    // SAFETY: The header's contract hands the handle over.
    unsafe { free(reordered) }
}

/// A new handle to the renamed form of the diagram that was given at `index`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_reordered_diagram(
    reordered: *const spinney_reordered,
    index: usize,
    out: *mut *mut spinney_diagram,
) -> spinney_result {
    call!({
        let list = &get!(reordered).diagrams;
        let missing = || Failure::invalid(format!("there is no diagram {index} among {}", list.len()));
        dispatch!(&list.get(index).ok_or_else(missing)?.0, |diagram| put_new!(out, diagram.clone()))
    })
}

/// The order, as two arrays of `count` variables that are borrowed until the result is freed: `from[i]`, which
/// rises with i, has become `to[i]`. They are a permutation, and cover all variables of the diagrams and the
/// groups. spinney_diagram_rename takes them as they are, or exchanged to go back.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_reordered_order(
    reordered: *const spinney_reordered,
    from: *mut *const u32,
    to: *mut *const u32,
    count: *mut usize,
) -> spinney_result {
    call!({
        require!(from, to, count);
        let reordered = get!(reordered);
        from.write(reordered.from.as_ptr());
        to.write(reordered.to.as_ptr());
        put!(count, reordered.from.len())
    })
}

/// The inner nodes of all the diagrams, in the old order and in the new. One that several of them share counts
/// once. Either pointer may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_reordered_node_counts(
    reordered: *const spinney_reordered,
    before: *mut usize,
    after: *mut usize,
) -> spinney_result {
    call!({
        let reordered = get!(reordered);
        put_optional(before, reordered.nodes_before);
        put_optional(after, reordered.nodes_after);
        Ok(())
    })
}
