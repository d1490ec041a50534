//! Handles to weighted vectors.

use spinney::weighted::{Bounded, Vector};
use spinney::{Error, Magnitude};

use crate::boundary::free;
use crate::diagram::spinney_diagram;
use crate::leaf::{Any, Family, Leaf};
use crate::magnitude::{spinney_bound, spinney_magnitude};
use crate::manager::spinney_manager;
use crate::numbers::spinney_numbers;
use crate::result::{Result, spinney_result};
use crate::rounding::Nearest;
use crate::value::spinney_value;

pub(crate) struct Vectors;

impl Family for Vectors {
    type Of<V: Leaf> = Vector<V>;
}

/// A vector as an edge-weighted diagram, which shares subvectors that are multiples of one another.
/// It never changes, and keeps its nodes and its manager alive.
///
/// All its bounds are Euclidean, and the manager's delta is relative to lengths. A variable that it
/// does not test is 0, so it needs no number of variables. Rational managers give LEAF_TYPE, and a
/// length beyond 2 to the power of plus or minus 2^26 gives INVALID_ARGUMENT.
pub struct spinney_weighted(Any<Vectors>);

impl spinney_weighted {
    pub(crate) fn typed<V: Leaf>(&self) -> Result<&Vector<V>> {
        V::recover(&self.0).ok_or_else(|| Error::ForeignDiagram.into())
    }
}

impl<V: Leaf> From<Vector<V>> for spinney_weighted {
    fn from(vector: Vector<V>) -> Self {
        Self(V::erase(vector))
    }
}

/// Adds what rounding C's numbers has cost, if that moved the operator on `operand` by `moved`.
pub(crate) fn stretched<V: Leaf>(
    mut result: Bounded<V>,
    moved: Magnitude,
    operand: &Vector<V>,
) -> Result<Bounded<V>> {
    if !moved.is_zero() {
        result.error.rounding += moved * operand.norm()?;
    }
    Ok(result)
}

/// The weighted vector that is 1 where all variables are 0, and 0 elsewhere.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_manager_weighted_unit(
    manager: *const spinney_manager,
    out: *mut *mut spinney_weighted,
) -> spinney_result {
    with!(manager, put_new!(out, manager.weighted_unit()?))
}

/// The weighted vector with these 2^n entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_manager_weighted_vector(
    manager: *const spinney_manager,
    entries: spinney_numbers,
    out: *mut *mut spinney_weighted,
    bound: *mut spinney_bound,
) -> spinney_result {
    with!(manager, {
        put_bounded!(out, bound, vector of {
            let (values, moved) = entries.measured(manager.precision(), Magnitude::hypot)?;
            let mut result = manager.weighted_vector(&values)?;
            result.error.rounding += moved;
            result
        })
    })
}

/// A vector of 2^`variables` entries as a weighted one of the same manager.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_diagram_to_weighted(
    vector: *const spinney_diagram,
    variables: u32,
    out: *mut *mut spinney_weighted,
    bound: *mut spinney_bound,
) -> spinney_result {
    with!(vector, put_bounded!(out, bound, vector of vector.to_weighted(variables)?))
}

/// The vector as a diagram of 2^`variables` entries in the same manager. That has a leaf for each
/// distinct entry, so it can be exponentially larger. Too few variables give INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_weighted_to_diagram(
    vector: *const spinney_weighted,
    variables: u32,
    out: *mut *mut spinney_diagram,
    bound: *mut spinney_bound,
) -> spinney_result {
    with!(vector, put_bounded!(out, bound, vector.to_diagram(variables)?))
}

/// A further handle to the same vector. No node is copied.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_weighted_clone(
    vector: *const spinney_weighted,
    out: *mut *mut spinney_weighted,
) -> spinney_result {
    with!(vector, put_new!(out, vector.clone()))
}

/// Frees the handle. A later collection takes the nodes that no other handle reaches.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_weighted_free(vector: *mut spinney_weighted) {
    // SAFETY: The header's contract hands the handle over.
    unsafe { free(vector) }
}

/// A new handle to the vector's manager.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_weighted_manager(
    vector: *const spinney_weighted,
    out: *mut *mut spinney_manager,
) -> spinney_result {
    with!(vector, put_new!(out, vector.manager().clone()))
}

/// The sum of two vectors.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_weighted_plus(
    a: *const spinney_weighted,
    b: *const spinney_weighted,
    out: *mut *mut spinney_weighted,
    bound: *mut spinney_bound,
) -> spinney_result {
    with!(a, put_bounded!(out, bound, vector of a.plus(peer!(b))?))
}

/// The vector times one number.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_weighted_scale(
    vector: *const spinney_weighted,
    factor: spinney_numbers,
    out: *mut *mut spinney_weighted,
    bound: *mut spinney_bound,
) -> spinney_result {
    with!(vector, {
        let Nearest { value, error, .. } = factor.single(vector.manager().precision())?;
        put_bounded!(out, bound, vector of stretched(vector.scale(value)?, error, vector)?)
    })
}

/// The vector times 2^`exponent`, which may lie far outside the range of the weights.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_weighted_times_power_of_two(
    vector: *const spinney_weighted,
    exponent: i64,
    out: *mut *mut spinney_weighted,
) -> spinney_result {
    with!(vector, put_new!(out, vector.times_power_of_two(exponent)?))
}

/// The inner product of two vectors, with `a` conjugated, as a constant diagram.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_weighted_inner_product(
    a: *const spinney_weighted,
    b: *const spinney_weighted,
    out: *mut *mut spinney_diagram,
    bound: *mut spinney_bound,
) -> spinney_result {
    with!(a, put_bounded!(out, bound, a.inner_product(peer!(b))?))
}

/// The Euclidean length, rounded upwards.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_weighted_norm(
    vector: *const spinney_weighted,
    out: *mut spinney_magnitude,
) -> spinney_result {
    with!(vector, put!(out, vector.norm()?.into()))
}

/// Whether all entries are 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_weighted_is_zero(
    vector: *const spinney_weighted,
    out: *mut bool,
) -> spinney_result {
    with!(vector, put!(out, vector.is_zero()))
}

/// The entry where each variable i below `count` is `assignment[i]` and all later ones are 0, as a new
/// value. With weights of p bits that has p + 64, and is off by less than 2^-(p+40) of its modulus.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_weighted_evaluate(
    vector: *const spinney_weighted,
    assignment: *const bool,
    count: usize,
    out: *mut *mut spinney_value,
) -> spinney_result {
    with!(vector, put_new!(out, vector.evaluate(array!(assignment, count))?))
}

/// The number of inner nodes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_weighted_node_count(
    vector: *const spinney_weighted,
    out: *mut usize,
) -> spinney_result {
    with!(vector, put!(out, vector.node_count()?.inner))
}
