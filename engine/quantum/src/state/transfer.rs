//! Copies factors of a finished state into a new simulation, whose form and precision may be others.

use std::any::Any;

use num_complex::{Complex32, Complex64};
use spinney_core::{Bounded, Diagram, Error, ErrorBound, Magnitude, Manager, Norm, Resources, Result};

use super::State;
use super::conversion::{Conversion, import, manager, noise};
use super::factor::{Factor, Part};
use super::product::Product;
use crate::Representation;
use crate::dense::Array;
use crate::numbers::Leaf;

/// What a simulation needs to know of a factor in order to plan.
pub(crate) struct Outline {
    /// By variable.
    pub qubits: Vec<u32>,
    /// The value of a single qubit that is exactly |0⟩ or |1⟩.
    pub value: Option<bool>,
    pub representation: Representation,
    /// The nodes or entries.
    pub size: usize,
    /// An upper bound on the Euclidean length.
    pub length: Magnitude,
}

impl Outline {
    pub(super) fn of<V: Leaf>(factor: &Factor<V>) -> Result<Self> {
        let length = match &factor.part {
            Part::Mtbdd { diagram, exponent } => {
                diagram.norm(Norm::Euclidean, factor.qubits.len() as u32)?.times_power_of_two(*exponent)
            }
            Part::Weighted(vector) => vector.norm()?,
            Part::Dense(array) if array.bits() == 0 => array.get(0).magnitude(),
            Part::Dense(array) => {
                let [low, high] = array.lengths(0)?;
                low.hypot(high) * Magnitude::new(1.0 + 1e-13) + Magnitude::power_of_two(-799)
            }
            Part::Qubit([low, high]) => low.magnitude().hypot(high.magnitude()),
        };
        let value = match &factor.part {
            Part::Qubit([low, _]) if factor.is_basis_state() => Some(low.magnitude().is_zero()),
            _ => None,
        };
        let (representation, size) = (factor.representation(), factor.node_count()?.total());
        Ok(Self { qubits: factor.qubits.clone(), value, representation, size, length })
    }
}

/// Where a copy goes.
pub(crate) enum Target<V: Leaf> {
    Mtbdd(Manager<V>),
    Weighted(Manager<V>),
    /// An array with room for this many bits.
    Dense(u32),
}

pub(crate) struct Transfer<'a, V: Leaf> {
    /// The places of the factors in the state.
    pub factors: &'a [usize],
    /// The new names of their variables, one factor after another. They rise.
    pub names: &'a [u32],
    pub target: Target<V>,
    pub precision: u32,
    pub resources: &'a Resources,
}

impl<V: Leaf> Transfer<'_, V> {
    /// The product of the factors, and its Euclidean error as a vector over the named variables.
    pub fn run(&self, state: &State) -> Result<(Part<V>, ErrorBound)> {
        let product: &dyn Any = &*state.product;
        (product.downcast_ref::<Product<Complex32>>().map(|product| self.copy(product)))
            .or_else(|| product.downcast_ref::<Product<Complex64>>().map(|product| self.copy(product)))
            .or_else(|| product.downcast_ref::<Product<rug::Complex>>().map(|product| self.copy(product)))
            .unwrap_or_else(|| Err(Error::LeafType("a state must have complex leaves".into())))
    }

    fn copy<W: Leaf>(&self, product: &Product<W>) -> Result<(Part<V>, ErrorBound)> {
        let factors = Vec::from_iter(self.factors.iter().map(|&place| &product.factors[place]));
        let Self { names, precision, resources, .. } = *self;
        // Other forms go by way of a weighted diagram. That merges only noise, which no δ of the simulation can
        // lower and more bits can, so all its error counts as rounding.
        let detour = |names| import(&factors, names, &manager::<V>(precision, noise(precision), resources)?);
        let (part, error) = match (&self.target, &factors[..]) {
            (Target::Weighted(manager), _) => {
                return import(&factors, names, manager)
                    .map(|(vector, error)| (Part::Weighted(vector), error));
            }
            (Target::Mtbdd(manager), [Factor { part: Part::Mtbdd { diagram, exponent }, .. }]) => {
                self.copy_mtbdd(diagram, *exponent, manager)?
            }
            (Target::Mtbdd(manager), _) => {
                let qubits = Vec::from_iter(0..names.len() as u32);
                let (vector, first) = detour(&qubits)?;
                let factors = &[Factor { part: Part::Weighted(vector), qubits: qubits.clone() }];
                let conversion = Conversion { factors, precision, resources, step_limit: None };
                let (diagram, exponent, second) = conversion.to_mtbdd(names.len() as u32)?;
                let (part, third) = self.copy_mtbdd(&diagram, exponent, manager)?;
                (part, (first + second).total() + third)
            }
            (Target::Dense(room), [Factor { part: Part::Dense(array), .. }]) => {
                self.copy_array(array, *room)?
            }
            (Target::Dense(room), _) => {
                let (vector, first) = detour(names)?;
                let (array, second) = Array::from_weighted(&vector, names, *room)?;
                (Part::Dense(array), first.total() + second)
            }
        };
        Ok((part, ErrorBound::new(error, Magnitude::ZERO)))
    }

    fn copy_mtbdd<W: Leaf>(
        &self,
        source: &Diagram<W>,
        exponent: i64,
        manager: &Manager<V>,
    ) -> Result<(Part<V>, Magnitude)> {
        let Bounded { diagram, error, .. } = manager.import(&source.snapshot()?)?;
        let (width, mut moved) = (self.names.len() as u32, Magnitude::ZERO);
        if error != ErrorBound::ZERO {
            // The bound for each entry says little about a wide and sparse vector, so the distance is measured.
            let back = source.manager().import(&diagram.snapshot()?)?;
            moved = source.distance(&back.diagram, Norm::Euclidean, width)?
                + back.error.total() * Magnitude::power_of_two(width.into()).sqrt();
        }
        let diagram = diagram.rename(&Vec::from_iter((0..).zip(self.names.iter().copied())))?;
        Ok((Part::Mtbdd { diagram, exponent }, moved.times_power_of_two(exponent)))
    }

    fn copy_array<W: Leaf>(&self, source: &Array<W>, room: u32) -> Result<(Part<V>, Magnitude)> {
        let mut array = Array::zeros_with_room(source.bits(), room, self.precision, self.resources)?;
        let mut moved = Magnitude::ZERO;
        match (source as &dyn Any).downcast_ref::<Array<V>>() {
            Some(same) if same.precision() == self.precision => array.fill(|index| same.get(index))?,
            _ => array.fill(|index| {
                let exact = source.get(index).to_complex();
                let entry = V::from_complex(&exact, self.precision);
                moved = moved.hypot(spinney_core::Value::distance(&exact, &entry.to_complex()));
                entry
            })?,
        }
        Ok((Part::Dense(array), moved))
    }
}
