//! Cache tags, which tell operations apart in the operation cache, like Sylvan's operation ids.
//!
//! An operation whose result depends only on its key has a fixed tag, made here from its kind, a norm and a
//! *detail*. Any other operation, such as a renaming, asks for fresh tags in each call.

use crate::accuracy::Norm;
use crate::limits::MAX_VARIABLES;
use crate::tables::FIRST_FRESH_TAG;

/// An operation that has fixed tags.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    // For these kinds the detail is the operator.
    Operator = 1,
    Function,
    Comparison,
    Connective,
    Contraction,
    // For these kinds the detail is the number of variables.
    Multiply,
    MultiplyTransposed,
    Predecessors,
    Successors,
    WeightedExpansion,
    // For these kinds the detail is zero.
    InnerTimes,
    InnerProduct,
    Choice,
    Distance,
    RelativeDistance,
    WeightedInnerProduct,
    WeightedNorm,
    // For this kind the detail is the operand that has the pivot.
    WeightedSum,
    // For this kind the detail is a variable.
    WeightedRaise,
}

const DETAIL_BITS: u32 = MAX_VARIABLES.ilog2() + 1;

impl Kind {
    /// A cached running error holds in one norm only, so the norm is part of the tag.
    pub fn tag(self, norm: Norm, detail: u32) -> u32 {
        let tag = ((self as u32) << 2 | norm as u32) << DETAIL_BITS | detail;
        assert!(detail <= MAX_VARIABLES && tag < FIRST_FRESH_TAG);
        tag
    }
}
