//! Sums, multiples, local matrices and inner products of weighted vectors.

use super::vector::{Bounded, MAX_EXPONENT, Vector};
use crate::accuracy::Norm;
use crate::diagram::{self, Diagram, LocalMatrix, check_count};
use crate::error::{Error, Result};
use crate::operations::weighted::{Edge, Kernel, Scaled};
use crate::resources::with_default_floats;
use crate::tables::Id;
use crate::values::Value;
use crate::values::arithmetic::{self, Rounded};

impl<V: Value> Vector<V> {
    /// The sum of two vectors of one manager.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let vector = manager.weighted_vector(&[3.0, 4.0])?.vector;
    /// assert!(vector.plus(&vector.scale(-1.0)?.vector)?.vector.is_zero());
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn plus(&self, other: &Self) -> Result<Bounded<V>> {
        self.check_same_manager(other)?;
        self.manager().compute_weighted(0, self.span().max(other.span()), &|worker, context, _| {
            let ([x, y], exponent) = Scaled::aligned([self.scaled(), other.scaled()]);
            Ok(Scaled::new(context.plus(worker, x, y)?, exponent))
        })
    }

    /// The vector times a number, which takes constant time.
    pub fn scale(&self, factor: V) -> Result<Bounded<V>> {
        if !with_default_floats(|| arithmetic::is_finite(&factor)) {
            return Err(Error::NotFinite);
        }
        self.manager().compute_weighted(0, self.span(), &|_, _, _| {
            let factor = Rounded::exact(factor.clone()).canonical(self.manager().precision());
            Ok(self.scaled().times_scaled(&Scaled::new(Edge::rounded(Id::ONE, factor), 0)))
        })
    }

    /// The vector times 2^`exponent`, which is exact. Its length must stay within 2^±2^26.
    pub fn times_power_of_two(&self, exponent: i64) -> Result<Self> {
        let shift = exponent.clamp(-4 * MAX_EXPONENT, 4 * MAX_EXPONENT);
        let shifted = |Scaled { edge, exponent }| Scaled { edge, exponent: exponent + shift };
        Ok(self.manager().compute_weighted(0, self.span(), &|_, _, _| Ok(shifted(self.scaled())))?.vector)
    }

    /// `matrix` times this vector. The matrix's entries are used as they are, so they must have the manager's
    /// precision. The [module](crate::weighted) has an example.
    pub fn transform(&self, matrix: &LocalMatrix<V>) -> Result<Bounded<V>> {
        let span = self.span().max(matrix.span());
        check_count(span)?;
        let (program, entries) = &matrix.program(span, self.manager().precision())?;
        self.manager().compute_weighted(Kernel::<V>::tag_count(program), span, &|worker, context, _| {
            let Scaled { edge, exponent } = self.scaled();
            let result = Kernel::new(context, program, entries).single(worker, program.start, edge.node)?;
            Ok(Scaled::new(result, exponent).times(&edge.weight))
        })
    }

    /// The sum of conj(`self`)·`other` over all entries, as a constant diagram whose
    /// [`value`](Diagram::value) is that number.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let vector = Manager::<f64>::new(Settings::new())?.weighted_vector(&[3.0, 4.0])?.vector;
    /// let square = vector.inner_product(&vector)?.diagram.evaluate(&[])?;
    /// assert!((square - 25.0).abs() < 1e-14);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn inner_product(&self, other: &Self) -> Result<diagram::Bounded<V>> {
        self.check_same_manager(other)?;
        self.manager().run_weighted(
            0,
            &|worker, context, tables| {
                let (x, y) = (self.scaled(), other.scaled());
                let product = context.inner_product(worker, x.edge.node, y.edge.node)?;
                let product = Scaled::new(product, x.exponent + y.exponent)
                    .times(&arithmetic::conjugate(x.edge.weight.clone()))
                    .times(&y.edge.weight);
                let leaf = worker
                    .make_leaf(&tables.leaves, arithmetic::shifted(&product.edge.weight, product.exponent))?;
                Ok((leaf.id, product.error() + leaf.error.to_bound(Norm::Max, 0)))
            },
            |access, (id, error)| diagram::Bounded { diagram: Diagram::new(access, id, 0), error },
        )
    }

    fn check_same_manager(&self, other: &Self) -> Result<()> {
        if self.manager() == other.manager() { Ok(()) } else { Err(Error::ForeignDiagram) }
    }
}
