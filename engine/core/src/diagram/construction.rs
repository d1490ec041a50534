//! Making diagrams from values.

use super::handle::{Bounded, Diagram, check_count};
use super::manager::Manager;
use crate::accuracy::{Magnitude, Norm, RunningError};
use crate::error::{Error, Result};
use crate::operations::build::{Dense, Sparse, tag_count};
use crate::operations::{Outcome, Worker};
use crate::resources::with_default_floats;
use crate::tables::Id;
use crate::values::Value;
use crate::values::arithmetic::{self, Rounded};

/// Values are rounded to the manager's precision and merged within its δ. The error that comes with
/// a new diagram bounds how far that moved any one entry.
impl<V: Value> Manager<V> {
    /// The constant 0.
    pub fn zero(&self) -> Diagram<V> {
        Diagram::constant(self, Id::ZERO)
    }

    /// The constant 1.
    pub fn one(&self) -> Diagram<V> {
        Diagram::constant(self, Id::ONE)
    }

    /// The diagram that is `value` everywhere.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let half = Manager::<f64>::new(Settings::new())?.constant(0.5)?.diagram;
    /// assert_eq!(half.to_vector(2)?, [0.5; 4]);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn constant(&self, value: V) -> Result<Bounded<V>> {
        self.dense(&[], std::slice::from_ref(&value))
    }

    /// The diagram that is 1 where `variable` is true, and 0 elsewhere.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let (x, y) = (manager.variable(0)?, manager.variable(1)?);
    /// assert_eq!(x.to_vector(2)?, [0.0, 0.0, 1.0, 1.0]);
    /// assert_eq!(x.xor(&y)?.to_vector(2)?, [0.0, 1.0, 1.0, 0.0]);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn variable(&self, variable: u32) -> Result<Diagram<V>> {
        check_count(variable.saturating_add(1))?;
        let set = self
            .compute_exactly(0, variable + 1, &|worker, _| worker.make_node(variable, Id::ZERO, Id::ONE))?;
        Ok(set.known_set_if(true))
    }

    /// The set where each listed variable has its value. It is empty if a variable is given both.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let cube = Manager::<f64>::new(Settings::new())?.cube(&[(1, false), (0, true)])?;
    /// assert_eq!(cube.to_vector(2)?, [0.0, 0.0, 1.0, 0.0]);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn cube(&self, values: &[(u32, bool)]) -> Result<Diagram<V>> {
        let mut values = values.to_vec();
        values.sort_unstable();
        values.dedup();
        let span = values.last().map_or(0, |(last, _)| last.saturating_add(1));
        check_count(span)?;
        if values.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Ok(self.zero());
        }
        let cube = self.compute_exactly(0, span, &|worker, _| {
            values.iter().rev().try_fold(Id::ONE, |below, &(variable, value)| {
                let (low, high) = if value { (Id::ZERO, below) } else { (below, Id::ZERO) };
                worker.make_node(variable, low, high)
            })
        })?;
        Ok(cube.known_set_if(true))
    }

    /// The paper's MakeNode: `high` where `variable` is true, and `low` elsewhere. The variable must
    /// come before all of theirs.
    pub fn node(&self, variable: u32, low: &Diagram<V>, high: &Diagram<V>) -> Result<Diagram<V>> {
        check_count(variable.saturating_add(1))?;
        for half in [low, high] {
            self.check_owns(half)?;
            let child = self.tables()?.nodes.get(half.id()).variable;
            if child <= variable {
                return Err(Error::VariableOrder { variable, child });
            }
        }
        let span = low.span().max(high.span()).max(variable + 1);
        let node =
            self.compute_exactly(0, span, &|worker, _| worker.make_node(variable, low.id(), high.id()))?;
        Ok(node.known_set_if(low.is_known_set() && high.is_known_set()))
    }

    /// A vector from its 2^n entries.
    ///
    /// ```
    /// use spinney::{Magnitude, Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new().with_delta(Magnitude::new(1e-3)))?;
    /// let vector = manager.vector(&[0.5, 0.25, 0.5, 0.2501])?;
    /// assert_eq!(vector.diagram.to_vector(2)?, [0.5, 0.25, 0.5, 0.25]);
    /// assert_eq!(vector.error.merging.to_string(), "1.001e-4");
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn vector(&self, entries: &[V]) -> Result<Bounded<V>> {
        if !entries.len().is_power_of_two() {
            return Err(Error::invalid(format!("a vector needs 2^n entries, not {}", entries.len())));
        }
        let strides: Vec<_> = (0..entries.len().ilog2()).rev().map(|bit| 1 << bit).collect();
        self.dense(&strides, entries)
    }

    /// A square matrix from its 4^n entries, row by row.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let matrix = Manager::<f64>::new(Settings::new())?.matrix(&[1.0, 2.0, 3.0, 4.0])?.diagram;
    /// // Variable 0 chooses the row, and variable 1 the column.
    /// assert_eq!(matrix.evaluate(&[true, false])?, 3.0);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn matrix(&self, entries: &[V]) -> Result<Bounded<V>> {
        if !entries.len().is_power_of_two() || entries.len().ilog2() % 2 == 1 {
            return Err(Error::invalid(format!("a matrix needs 4^n entries, not {}", entries.len())));
        }
        let bits = entries.len().ilog2() / 2;
        let strides: Vec<_> = (0..bits).rev().flat_map(|bit| [1 << (bits + bit), 1 << bit]).collect();
        self.dense(&strides, entries)
    }

    /// A vector of 2^`variables` entries from (index, value) pairs. Pairs with one index are added.
    pub fn sparse_vector(&self, variables: u32, entries: &[(u64, V)]) -> Result<Bounded<V>> {
        let keys = entries.iter().map(|&(index, _)| checked_index(index, variables).map(u128::from));
        self.sparse(variables, keys, &|place| &entries[place].1)
    }

    /// A square matrix of 2^`variables` rows from (row, column, value) triplets. Triplets at one
    /// place are added.
    ///
    /// ```
    /// use spinney::{Manager, Norm, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let matrix = manager.sparse_matrix(40, &[(7, 1 << 39, 0.5)])?.diagram;
    /// let vector = manager.sparse_vector(40, &[(1 << 39, 3.0)])?.diagram;
    /// let product = matrix.multiply(&vector, Norm::Max, 40)?.diagram;
    /// assert_eq!(product, manager.sparse_vector(40, &[(7, 1.5)])?.diagram);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn sparse_matrix(&self, variables: u32, entries: &[(u64, u64, V)]) -> Result<Bounded<V>> {
        let keys = entries.iter().map(|&(row, column, _)| {
            Ok(spread(checked_index(row, variables)?) << 1 | spread(checked_index(column, variables)?))
        });
        self.sparse(variables.saturating_mul(2), keys, &|place| &entries[place].2)
    }

    fn dense(&self, strides: &[usize], entries: &[V]) -> Result<Bounded<V>> {
        self.compute(tag_count(entries.len()), (Norm::Max, strides.len() as u32), &|worker, leaves| {
            let leaf = &|worker: &mut Worker, index: usize| {
                worker.make_leaf(leaves, Rounded::exact(entries[index].clone()))
            };
            Dense { strides, leaf }.build(worker, 0, 0)
        })
    }

    fn sparse<'a>(
        &self,
        variables: u32,
        keys: impl Iterator<Item = Result<u128>>,
        value: &(dyn Fn(usize) -> &'a V + Sync),
    ) -> Result<Bounded<V>> {
        check_count(variables)?;
        let mut keys = keys.zip(0..).map(|(key, place)| Ok((key?, place))).collect::<Result<Vec<_>>>()?;
        if !with_default_floats(|| (0..keys.len()).all(|place| arithmetic::is_finite(value(place)))) {
            return Err(Error::NotFinite);
        }
        keys.sort_unstable();
        self.compute(tag_count(keys.len()), (Norm::Max, variables), &|worker, leaves| {
            let sparse = Sparse {
                variables,
                keys: &keys,
                leaf: &|worker, run| {
                    let term = |&(_, place): &(u128, usize)| {
                        Rounded::exact(value(place).clone()).canonical(self.precision())
                    };
                    // A slack is rounded up at each addition, which would compound over a long run. So the
                    // errors of all but the last sum are added up in full precision.
                    let mut earlier = Magnitude::ZERO;
                    let sum = keys[run].iter().map(term).reduce(|sum, term| {
                        earlier += sum.error().into();
                        Rounded::exact(sum.value).plus(&term)
                    });
                    let Some(sum) = sum else { return Ok(Outcome::exact(Id::ZERO)) };
                    Ok(worker
                        .make_leaf(leaves, sum)?
                        .after(RunningError::new(earlier.into(), Default::default())))
                },
            };
            sparse.build(worker, 0, 0..keys.len())
        })
    }
}

fn checked_index(index: u64, variables: u32) -> Result<u64> {
    if index.unbounded_shr(variables) != 0 {
        return Err(Error::invalid(format!("index {index} does not fit in {variables} variables")));
    }
    Ok(index)
}

/// Moves bit i to bit 2i.
fn spread(index: u64) -> u128 {
    [32, 16, 8, 4, 2, 1].iter().fold(index.into(), |bits, &width| {
        // The mask has runs of `width` ones and `width` zeros.
        (bits | bits << width) & (u128::MAX / ((1 << width) + 1))
    })
}
