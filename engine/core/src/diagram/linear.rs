//! Linear algebra, on the layout of vectors and matrices that [`Diagram`] describes.

use super::handle::{Bounded, Diagram, check_count};
use super::manager::Manager;
use super::operators::{Function, Operator};
use crate::accuracy::Norm;
use crate::error::Result;
use crate::operations::Kind;
use crate::operations::multiply::{Multiply, make_blocks};
use crate::tables::Id;
use crate::values::Value;

impl<V: Value> Manager<V> {
    /// The identity matrix for vectors over `variables` variables.
    pub fn identity(&self, variables: u32) -> Result<Diagram<V>> {
        check_count(variables.saturating_mul(2))?;
        let identity = self.compute_exactly(0, 2 * variables, &|worker, _| {
            (0..variables).rev().try_fold(Id::ONE, |below, level| {
                make_blocks(worker, level, [below, Id::ZERO, Id::ZERO, below])
            })
        })?;
        Ok(identity.known_set_if(true))
    }
}

/// A matrix over `variables` variables has 2^`variables` rows. Unless a method takes a norm, its bound
/// holds for each entry.
impl<V: Value> Diagram<V> {
    /// The paper's Multiply: this matrix times a vector over `variables` variables, with the bound in
    /// `norm`. [`Diagram`] says how both are laid out.
    ///
    /// ```
    /// use spinney::{Manager, Norm, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let matrix = manager.matrix(&[1.0, 2.0, 3.0, 4.0])?.diagram;
    /// let vector = manager.vector(&[10.0, 1.0])?.diagram;
    /// let product = matrix.multiply(&vector, Norm::Max, 1)?;
    /// assert_eq!(product.diagram.to_vector(1)?, [12.0, 34.0]);
    /// assert!(product.error.total().is_zero());
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn multiply(&self, vector: &Self, norm: Norm, variables: u32) -> Result<Bounded<V>> {
        self.multiply_as(Kind::Multiply, vector, norm, variables)
    }

    /// The row vector `vector` times this matrix, which is one step of a probability distribution.
    pub fn multiply_transposed(&self, vector: &Self, norm: Norm, variables: u32) -> Result<Bounded<V>> {
        self.multiply_as(Kind::MultiplyTransposed, vector, norm, variables)
    }

    /// This matrix times another.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let shear = manager.matrix(&[1.0, 2.0, 0.0, 1.0])?.diagram;
    /// let product = shear.matrix_product(&shear.transpose(1)?, 1)?.diagram;
    /// assert_eq!(product, manager.matrix(&[5.0, 2.0, 2.0, 1.0])?.diagram);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn matrix_product(&self, other: &Self, variables: u32) -> Result<Bounded<V>> {
        check_count(variables.saturating_mul(3))?;
        self.check_pair_within(other, 2 * variables)?;
        // Each level gets a third variable, between its row and its column, for the index of the sum.
        let left = self.rename_all(2 * variables, |variable| variable + variable / 2)?;
        let right = other.rename_all(2 * variables, |variable| variable + variable / 2 + 1)?;
        let inner: Vec<_> = (0..variables).map(|level| 3 * level + 1).collect();
        let Bounded { diagram, error } = left.multiply_and_sum(&right, &inner)?;
        Ok(Bounded {
            diagram: diagram.rename_all(3 * variables, |variable| variable - (variable + 1) / 3)?,
            error,
        })
    }

    /// The Kronecker product, with `other` moved below the first `offset` variables. That is n for a
    /// vector of 2^n entries, and 2n for a matrix of 2^n rows.
    pub fn kronecker(&self, other: &Self, offset: u32) -> Result<Bounded<V>> {
        self.manager().check_owns(other)?;
        self.check_within(offset)?;
        let moves: Vec<_> =
            other.support()?.into_iter().map(|variable| (variable, variable + offset)).collect();
        self.times(&other.rename(&moves)?)
    }

    /// The transpose of this matrix, exactly.
    pub fn transpose(&self, variables: u32) -> Result<Self> {
        self.check_within(variables.saturating_mul(2))?;
        self.rename_all(2 * variables, |variable| variable ^ 1)
    }

    /// The conjugate transpose of this matrix.
    pub fn adjoint(&self, variables: u32) -> Result<Bounded<V>> {
        self.transpose(variables)?.map(Function::Conjugate)
    }

    /// The matrix whose row i is entry i of this vector throughout.
    pub fn as_rows(&self, variables: u32) -> Result<Self> {
        self.check_within(variables)?;
        self.rename_all(variables, |variable| 2 * variable)
    }

    /// The matrix whose column i is entry i of this vector throughout.
    pub fn as_columns(&self, variables: u32) -> Result<Self> {
        self.check_within(variables)?;
        self.rename_all(variables, |variable| 2 * variable + 1)
    }

    pub(super) fn check_product(&self, vector: &Self, variables: u32) -> Result<()> {
        self.manager().check_owns(vector)?;
        vector.check_within(variables)?;
        self.check_within(2 * variables)
    }

    fn multiply_as(&self, kind: Kind, vector: &Self, norm: Norm, variables: u32) -> Result<Bounded<V>> {
        self.check_product(vector, variables)?;
        self.manager().compute(0, (norm, variables), &|worker, leaves| {
            Operator::Plus.with_pointwise(leaves, norm, |plus| {
                let times = Operator::Times.on(leaves);
                Multiply::new(worker, kind, variables, plus, &times)?.multiply(
                    worker,
                    self.id(),
                    vector.id(),
                    0,
                )
            })
        })
    }
}
