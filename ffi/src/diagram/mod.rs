//! Handles to diagrams.

mod construction;

mod arithmetic;
mod callback;
mod inspection;
mod linear;
mod logic;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use spinney::{Bounded, Diagram, Error, Magnitude};

use crate::leaf::{Any, Family, Leaf};
use crate::manager::spinney_manager;
use crate::result::{Result, spinney_result};

pub(crate) struct Diagrams;

impl Family for Diagrams {
    type Of<V: Leaf> = Diagram<V>;
}

/// A function from Boolean variables to values: a vector, a matrix or a set. It never changes, and
/// keeps its nodes and its manager alive.
pub struct spinney_diagram(pub(crate) Any<Diagrams>);

impl spinney_diagram {
    pub(crate) fn typed<V: Leaf>(&self) -> Result<&Diagram<V>> {
        V::recover(&self.0).ok_or_else(|| Error::ForeignDiagram.into())
    }
}

impl<V: Leaf> From<Diagram<V>> for spinney_diagram {
    fn from(diagram: Diagram<V>) -> Self {
        Self(V::erase(diagram))
    }
}

/// Adds what rounding C's numbers has cost.
pub(crate) fn widened<V>(mut result: Bounded<V>, moved: Magnitude) -> Bounded<V> {
    result.error.rounding += moved;
    result
}

/// A further handle to the same diagram. No node is copied, and a callback may do this.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_diagram_clone(
    diagram: *const spinney_diagram,
    out: *mut *mut spinney_diagram,
) -> spinney_result {
    call!(anywhere, dispatch!(&get!(diagram).0, |diagram| put_new!(out, diagram.clone())))
}

/// Frees the handle. A later collection takes the nodes that no other handle reaches.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_diagram_free(diagram: *mut spinney_diagram) {
    // This is the commonest call. It neither computes nor panics, so it does without the guard.
    if !diagram.is_null() {
        // SAFETY: The header's contract hands the handle over.
        drop(unsafe { Box::from_raw(diagram) });
    }
}

/// A new handle to the diagram's manager.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_diagram_manager(
    diagram: *const spinney_diagram,
    out: *mut *mut spinney_manager,
) -> spinney_result {
    with!(diagram, put_new!(out, diagram.manager().clone()))
}

/// Whether the two have one manager and are the same function, in constant time. Diagrams of
/// different managers are unequal, which is no error.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_diagram_equal(
    a: *const spinney_diagram,
    b: *const spinney_diagram,
    out: *mut bool,
) -> spinney_result {
    with!(a, put!(out, get!(b).typed().is_ok_and(|b| a == b)))
}

/// A hash that equal diagrams share while one of them lives, for tables of visited nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_diagram_hash(
    diagram: *const spinney_diagram,
    out: *mut u64,
) -> spinney_result {
    with!(diagram, put!(out, BuildHasherDefault::<DefaultHasher>::new().hash_one(diagram)))
}
