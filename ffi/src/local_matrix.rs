//! Matrices that act on one variable.

use spinney::{Bounded, Diagram, Error, LocalMatrix, Magnitude, Manager, Norm};

use crate::boundary::free;
use crate::diagram::{spinney_diagram, widened};
use crate::leaf::{Any, Family, Leaf};
use crate::magnitude::spinney_bound;
use crate::manager::spinney_manager;
use crate::numbers::spinney_numbers;
use crate::options::Choice;
use crate::result::{Failure, Result, spinney_result};
use crate::weighted::{spinney_weighted, stretched};

struct Local<V> {
    manager: Manager<V>,
    matrix: LocalMatrix<V>,
    /// The most that rounding has moved an entry.
    moved: Magnitude,
}

struct Locals;

impl Family for Locals {
    type Of<V: Leaf> = Local<V>;
}

/// A matrix that mixes only entries that differ in one variable, such as a controlled quantum gate.
/// It belongs to a manager, which it keeps alive.
pub struct spinney_local_matrix(Any<Locals>);

impl<V: Leaf> From<Local<V>> for spinney_local_matrix {
    fn from(local: Local<V>) -> Self {
        Self(V::erase(local))
    }
}

impl<V: Leaf> Local<V> {
    fn new(
        manager: &Manager<V>,
        target: u32,
        selectors: &[u32],
        (entries, moved): (Vec<V>, Magnitude),
    ) -> Result<Self> {
        let (blocks, []) = entries.as_chunks() else {
            return Err(Failure::invalid(format!("{} entries do not make blocks of 4", entries.len())));
        };
        let matrix = LocalMatrix::selected(target, selectors, blocks.to_vec())?;
        Ok(Self { manager: manager.clone(), matrix, moved })
    }

    /// The matrix for a vector of `manager`, and how far rounding has moved it. Each row and column has two
    /// rounded entries, so in every norm that is at most twice as far as one entry.
    fn for_manager(&self, manager: &Manager<V>) -> Result<(&LocalMatrix<V>, Magnitude)> {
        if *manager != self.manager {
            return Err(Error::ForeignDiagram.into());
        }
        Ok((&self.matrix, self.moved.times_power_of_two(1)))
    }

    fn times(&self, vector: &Diagram<V>, norm: Norm, variables: u32) -> Result<Bounded<V>> {
        let (matrix, moved) = self.for_manager(vector.manager())?;
        let product = vector.transform(matrix, norm, variables)?;
        Ok(if moved.is_zero() { product } else { widened(product, moved * vector.norm(norm, variables)?) })
    }
}

/// A new matrix that acts on `target` as a 2x2 block, given as 4 `entries`, row by row.
///
/// With `count` selectors, at most 16 and in increasing order, `entries` has 2^`count` blocks, and the
/// selectors spell the index of the one that acts, with the highest bit first.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_local_matrix_new(
    manager: *const spinney_manager,
    target: u32,
    entries: spinney_numbers,
    selectors: *const u32,
    count: usize,
    out: *mut *mut spinney_local_matrix,
) -> spinney_result {
    with!(manager, {
        put_new!(
            out,
            Local::new(manager, target, array!(selectors, count), entries.all(manager.precision())?)?
        )
    })
}

/// Frees the matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_local_matrix_free(local_matrix: *mut spinney_local_matrix) {
    // SAFETY: The header's contract hands the handle over.
    unsafe { free(local_matrix) }
}

/// Makes the matrix act only where `variable` is `value`, and as the identity elsewhere. A variable
/// that is named twice gives INVALID_ARGUMENT when the matrix is used.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_local_matrix_add_control(
    matrix: *mut spinney_local_matrix,
    variable: u32,
    value: bool,
) -> spinney_result {
    call!({
        dispatch!(&mut get!(mut matrix).0, |local| local.matrix =
            local.matrix.clone().with_control(variable, value));
        Ok(())
    })
}

/// The matrix as a diagram of 2^`variables` rows.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_local_matrix_to_diagram(
    matrix: *const spinney_local_matrix,
    variables: u32,
    out: *mut *mut spinney_diagram,
    bound: *mut spinney_bound,
) -> spinney_result {
    with!(matrix, {
        put_bounded!(
            out,
            bound,
            widened(matrix.manager.local_matrix(&matrix.matrix, variables)?, matrix.moved)
        )
    })
}

/// `matrix` times a vector, faster and with less error than through its diagram. The bound is in a
/// spinney_norm, and covers the rounding of the matrix's entries too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_diagram_transform(
    vector: *const spinney_diagram,
    matrix: *const spinney_local_matrix,
    norm: u32,
    variables: u32,
    out: *mut *mut spinney_diagram,
    bound: *mut spinney_bound,
) -> spinney_result {
    with!(matrix, put_bounded!(out, bound, matrix.times(peer!(vector), Choice::of(norm)?, variables)?))
}

/// `matrix` times a weighted vector. The bound covers the rounding of the matrix's entries too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_weighted_transform(
    vector: *const spinney_weighted,
    matrix: *const spinney_local_matrix,
    out: *mut *mut spinney_weighted,
    bound: *mut spinney_bound,
) -> spinney_result {
    with!(matrix, {
        let vector = peer!(vector);
        let (matrix, moved) = matrix.for_manager(vector.manager())?;
        put_bounded!(out, bound, vector of stretched(vector.transform(matrix)?, moved, vector)?)
    })
}
