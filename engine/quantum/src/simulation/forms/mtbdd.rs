//! A state as an MTBDD, whose leaves are kept near 1 by a power of two.

use spinney_core::{Bounded, Diagram, ErrorBound, Magnitude, Manager, Norm, Result};

use super::{Form, Outcomes, reciprocal};
use crate::Representation;
use crate::dense::Array;
use crate::numbers::{Leaf, Wide, integers};
use crate::simulation::bound::rounding;
use crate::simulation::operation::Operation;
use crate::state::Part;

/// The largest leaf is measured after this many mixing gates. Each changes it by at most √2.
const MIXES_PER_MEASURE: u32 = 6;
/// A rescaling by less than 2 to this power waits for the next operation without controls.
const URGENT_SHIFT: i32 = 3;
/// This is beyond the exponent of any state of length 1, and within the range of rug's numbers.
const MAX_SHIFT: i64 = 1 << 28;

/// The vector is 2^`exponent` · `diagram`.
#[derive(Clone)]
pub(in crate::simulation) struct Mtbdd<V: Leaf> {
    diagram: Diagram<V>,
    exponent: i64,
    variables: u32,
    /// The number of variables that are not in the vector. The diagram does not depend on them.
    absent: u32,
    /// `None` if the leaves must stay the amplitudes themselves.
    scaling: Option<Scaling>,
}

/// Keeps the largest leaf near 1, so that δ follows the amplitudes and nothing underflows.
#[derive(Clone, Copy, Default)]
struct Scaling {
    mixes: u32,
    /// The power of two by which the leaves should be multiplied.
    shift: i32,
}

impl<V: Leaf> Mtbdd<V> {
    pub fn new(diagram: Diagram<V>, exponent: i64, variables: u32, absent: u32, rescales: bool) -> Self {
        Self { diagram, exponent, variables, absent, scaling: rescales.then(Scaling::default) }
    }

    /// Brings the leaves of a diagram that was made elsewhere to the scale on which δ is meant.
    pub fn settle(&mut self, length: Magnitude) -> Result<ErrorBound> {
        let rescales = self.scaling.is_some();
        let shift = self.exponent.clamp(-MAX_SHIFT, MAX_SHIFT) as i32;
        self.scaling = Some(Scaling { mixes: MIXES_PER_MEASURE, shift });
        let is_due = if rescales { self.after_mixing()? } else { shift != 0 };
        let identity = Operation::plain(0, integers([1, 0, 0, 1], V::Wide::bits(self.precision())));
        let error = if is_due { self.apply(identity, length)? } else { ErrorBound::ZERO };
        self.scaling = self.scaling.filter(|_| rescales);
        Ok(error)
    }

    fn precision(&self) -> u32 {
        self.diagram.manager().precision()
    }

    /// Turns a Euclidean norm of the engine into one of the vector. The engine's runs over all variables, so it
    /// counts every entry twice for each of the `absent` ones.
    fn unit(&self, absent: u32) -> Magnitude {
        Magnitude::power_of_two(2 * self.exponent - i64::from(absent)).sqrt()
    }

    fn accept(&mut self, Bounded { diagram, error, .. }: Bounded<V>) -> ErrorBound {
        self.diagram = diagram;
        error * self.unit(self.absent)
    }
}

impl<V: Leaf> Form<V> for Mtbdd<V> {
    fn representation(&self) -> Representation {
        Representation::Mtbdd
    }

    fn manager(&self) -> Option<&Manager<V>> {
        Some(self.diagram.manager())
    }

    fn size(&self) -> Result<usize> {
        Ok(self.diagram.node_count()?.total())
    }

    fn try_clone(&self) -> Result<Box<dyn Form<V>>> {
        Ok(Box::new(self.clone()))
    }

    /// It multiplies by 0 and 1 only, which is exact.
    fn insert(&mut self, values: &[(u32, bool)]) -> Result<ErrorBound> {
        let manager = self.diagram.manager();
        let (zero, mut basis_state) = (manager.zero(), manager.one());
        for &(variable, value) in values {
            let [low, high] = if value { [&zero, &basis_state] } else { [&basis_state, &zero] };
            basis_state = manager.node(variable, low, high)?;
        }
        self.diagram = self.diagram.times(&basis_state)?.diagram;
        self.absent -= values.len() as u32;
        Ok(ErrorBound::ZERO)
    }

    /// Both halves of the diagram are the same, so a diagonal block makes a column of the old one.
    fn prepare_entry(&mut self, operation: &mut Operation<V::Wide>, value: bool) {
        let (zero, column) = (V::Wide::small(0, V::Wide::bits(self.precision())), usize::from(value));
        for block in &mut operation.blocks {
            *block = [block[column].clone(), zero.clone(), zero.clone(), block[2 + column].clone()];
        }
        self.absent -= 1;
    }

    fn apply(&mut self, mut operation: Operation<V::Wide>, length: Magnitude) -> Result<ErrorBound> {
        let scaling = self.scaling.as_mut().filter(|_| operation.controls.is_empty());
        let shift = scaling.map_or(0, |scaling| std::mem::take(&mut scaling.shift));
        if shift != 0 {
            operation.blocks.as_flattened_mut().iter_mut().for_each(|entry| entry.times_power_of_two(shift));
            self.exponent -= i64::from(shift);
        }
        let (operation, mut moved) = operation.narrow::<V>(self.precision());
        if shift < 0 {
            // Scaling down can underflow a double's entry. This is more than that loses, and nothing to rug.
            moved += Magnitude::power_of_two(-20 * i64::from(V::Wide::bits(self.precision())));
        }
        let result =
            self.diagram.transform(&operation.into_local_matrix()?, Norm::Euclidean, self.variables)?;
        Ok(rounding((moved * length).times_power_of_two((-shift).into())) + self.accept(result))
    }

    /// This is the paper's Algorithm 3: the operation becomes a matrix diagram, and goes through Multiply.
    fn multiply(&mut self, operation: Operation<V::Wide>, length: Magnitude) -> Result<ErrorBound> {
        let (operation, moved) = operation.narrow::<V>(self.precision());
        let matrix = self.diagram.manager().local_matrix(&operation.into_local_matrix()?, self.variables)?;
        let result = matrix.diagram.multiply(&self.diagram, Norm::Euclidean, self.variables)?;
        // A 2×2 block's spectral norm is at most twice its largest entry.
        Ok((matrix.error * Magnitude::new(2.0) + rounding(moved)) * length + self.accept(result))
    }

    fn after_mixing(&mut self) -> Result<bool> {
        let Some(scaling) = &mut self.scaling else { return Ok(false) };
        scaling.mixes += 1;
        if scaling.mixes < MIXES_PER_MEASURE {
            return Ok(false);
        }
        // The aim is [1/4, 1/2): leaves that grow need the room, or their noise would exceed δ.
        let largest = self.diagram.norm(Norm::Max, self.variables)?;
        let shift = largest.parts().map_or(0, |(_, exponent)| -2 - exponent);
        *scaling = Scaling { mixes: 0, shift };
        Ok(shift.abs() >= URGENT_SHIFT)
    }

    fn measure(&mut self, variable: u32) -> Result<Outcomes> {
        let [low, high] = [false, true].map(|value| self.diagram.restrict(&[(variable, value)]));
        let (low, high, unit) = (low?, high?, self.unit(self.absent + 1));
        let length = |half: &Diagram<V>| half.norm(Norm::Euclidean, self.variables).map(|norm| norm * unit);
        Ok(Outcomes {
            lengths: [length(&low)?, length(&high)?],
            are_same: low == high,
            error: ErrorBound::ZERO,
        })
    }

    fn collapse(&mut self, variable: u32, value: bool, length: Magnitude) -> Result<(Magnitude, bool)> {
        self.diagram = self.diagram.restrict(&[(variable, value)])?;
        self.absent += 1;
        let Some(scaling) = &mut self.scaling else { return Ok((Magnitude::ONE / length, true)) };
        let (exponent, rest) = reciprocal(length);
        self.exponent += exponent;
        // The largest leaf may have gone with the other half.
        scaling.mixes = MIXES_PER_MEASURE;
        Ok((rest, self.after_mixing()?))
    }

    fn to_array(&mut self, variables: &[u32], room: u32) -> Result<(Array<V>, Magnitude)> {
        Array::from_mtbdd(&self.diagram, self.exponent, variables, room)
    }

    fn into_part(self: Box<Self>, count: u32) -> Result<(Part<V>, Vec<u32>)> {
        Ok((Part::Mtbdd { diagram: self.diagram, exponent: self.exponent }, (0..count).collect()))
    }
}
