//! The three forms of a state in the making, behind one interface.

mod dense;
mod mtbdd;
mod weighted;

pub(super) use dense::Dense;
pub(super) use mtbdd::Mtbdd;
use spinney_core::{ErrorBound, Magnitude, Manager, Result};
pub(super) use weighted::Weighted;

use super::operation::Operation;
use crate::Representation;
use crate::dense::Array;
use crate::numbers::Leaf;
use crate::state::Part;

/// What measuring a variable can give.
pub(super) struct Outcomes {
    /// The Euclidean lengths of the halves in which it is 0 and 1.
    pub lengths: [Magnitude; 2],
    /// Whether the halves are known to be the same vector.
    pub are_same: bool,
    /// How far the two halves together are from the vector.
    pub error: ErrorBound,
}

/// A vector over the variables that have been put into it. With none, it is a number.
///
/// All errors are Euclidean. A method that takes a `length` needs it to be at least that of the vector.
pub(super) trait Form<V: Leaf> {
    fn representation(&self) -> Representation;

    /// The manager of a diagram.
    fn manager(&self) -> Option<&Manager<V>>;

    /// The nodes of a diagram, or the entries of an array.
    fn size(&self) -> Result<usize>;

    fn try_clone(&self) -> Result<Box<dyn Form<V>>>;

    /// Puts in variables that have the given values. The last variable comes first.
    fn insert(&mut self, values: &[(u32, bool)]) -> Result<ErrorBound>;

    /// Changes an operation without controls, so that applying it next also puts in its target, which has `value`.
    fn prepare_entry(&mut self, operation: &mut Operation<V::Wide>, value: bool);

    fn apply(&mut self, operation: Operation<V::Wide>, length: Magnitude) -> Result<ErrorBound>;

    /// Applies an operation in the textbook's way, where that differs.
    fn multiply(&mut self, operation: Operation<V::Wide>, length: Magnitude) -> Result<ErrorBound> {
        self.apply(operation, length)
    }

    /// A variable on which a multiple of the identity can be applied, or `None` if one must be put in first.
    fn any_variable(&self) -> Option<u32> {
        Some(0)
    }

    /// Follows an operation that makes superpositions. True asks for an operation without controls at once.
    fn after_mixing(&mut self) -> Result<bool> {
        Ok(false)
    }

    fn measure(&mut self, variable: u32) -> Result<Outcomes>;

    /// Follows `measure`: keeps one half, of the given length, and takes the variable out.
    ///
    /// It returns the factor that brings the vector to length 1, and whether that must be applied at once.
    fn collapse(&mut self, variable: u32, value: bool, length: Magnitude) -> Result<(Magnitude, bool)>;

    /// The entries over `variables`, which are all that are in the vector, in rising order.
    fn to_array(&mut self, variables: &[u32], room: u32) -> Result<(Array<V>, Magnitude)>;

    /// The finished vector, and its variables in the order that [`Part`] has them. A diagram must have all `count`.
    fn into_part(self: Box<Self>, count: u32) -> Result<(Part<V>, Vec<u32>)>;
}

/// Splits 1/`length` into a power of two and a rest from 1 to 2.
fn reciprocal(length: Magnitude) -> (i64, Magnitude) {
    let scale = Magnitude::ONE / length;
    let exponent = scale.parts().map_or(0, |(_, exponent)| exponent.into());
    (exponent, scale.times_power_of_two(-exponent))
}
