//! A state as an edge-weighted diagram. That takes a variable which it skips to be 0.

use spinney_core::weighted::{Bounded, Vector};
use spinney_core::{ErrorBound, LocalMatrix, Magnitude, Manager, Result};

use super::{Form, Outcomes, reciprocal};
use crate::Representation;
use crate::dense::Array;
use crate::numbers::{Leaf, integers};
use crate::simulation::bound::rounding;
use crate::simulation::operation::Operation;
use crate::state::Part;

#[derive(Clone)]
pub(in crate::simulation) struct Weighted<V: Leaf> {
    vector: Vector<V>,
    /// Between `measure` and `collapse`, the two halves.
    halves: Vec<Vector<V>>,
}

impl<V: Leaf> Weighted<V> {
    pub fn new(vector: Vector<V>) -> Self {
        Self { vector, halves: Vec::new() }
    }

    fn times_integers(&self, variable: u32, block: [i8; 4]) -> Result<Bounded<V>> {
        self.vector.transform(&LocalMatrix::new(variable, integers(block, self.vector.manager().precision())))
    }

    fn accept(&mut self, Bounded { vector, error, .. }: Bounded<V>) -> ErrorBound {
        self.vector = vector;
        error
    }
}

impl<V: Leaf> Form<V> for Weighted<V> {
    fn representation(&self) -> Representation {
        Representation::Weighted
    }

    fn manager(&self) -> Option<&Manager<V>> {
        Some(self.vector.manager())
    }

    fn size(&self) -> Result<usize> {
        Ok(self.vector.node_count()?.total())
    }

    fn try_clone(&self) -> Result<Box<dyn Form<V>>> {
        Ok(Box::new(self.clone()))
    }

    fn insert(&mut self, values: &[(u32, bool)]) -> Result<ErrorBound> {
        let mut ones = values.iter().filter(|(_, value)| *value);
        ones.try_fold(ErrorBound::ZERO, |error, &(variable, _)| {
            Ok(error + self.accept(self.times_integers(variable, [0, 1, 1, 0])?))
        })
    }

    fn prepare_entry(&mut self, operation: &mut Operation<V::Wide>, value: bool) {
        if value {
            operation.swap_columns();
        }
    }

    fn apply(&mut self, operation: Operation<V::Wide>, length: Magnitude) -> Result<ErrorBound> {
        let (operation, moved) = operation.narrow::<V>(self.vector.manager().precision());
        Ok(rounding(moved * length) + self.accept(self.vector.transform(&operation.into_local_matrix()?)?))
    }

    fn measure(&mut self, variable: u32) -> Result<Outcomes> {
        let (low, high) =
            (self.times_integers(variable, [1, 0, 0, 0])?, self.times_integers(variable, [0, 1, 0, 0])?);
        let (lengths, error) = ([low.vector.norm()?, high.vector.norm()?], low.error + high.error);
        self.halves = vec![low.vector, high.vector];
        Ok(Outcomes { lengths, are_same: self.halves[0] == self.halves[1], error })
    }

    fn collapse(&mut self, _: u32, value: bool, length: Magnitude) -> Result<(Magnitude, bool)> {
        let (exponent, rest) = reciprocal(length);
        self.vector = std::mem::take(&mut self.halves)[usize::from(value)].times_power_of_two(exponent)?;
        Ok((rest, false))
    }

    fn to_array(&mut self, variables: &[u32], room: u32) -> Result<(Array<V>, Magnitude)> {
        Array::from_weighted(&self.vector, variables, room)
    }

    fn into_part(self: Box<Self>, count: u32) -> Result<(Part<V>, Vec<u32>)> {
        Ok((Part::Weighted(self.vector), (0..count).collect()))
    }
}
