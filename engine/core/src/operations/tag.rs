//! The cache tags of the operations that mean the same in every call.

use crate::accuracy::Norm;
use crate::limits::MAX_VARIABLES;
use crate::tables::FIRST_FRESH_TAG;

/// A recursion with fixed tags.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    // For these the detail is the operator.
    Operator = 1,
    Function,
    Comparison,
    Connective,
    Contraction,
    // For these the detail is the number of variables.
    Multiply,
    MultiplyTransposed,
    Predecessors,
    Successors,
    // These have no detail.
    InnerTimes,
    InnerProduct,
    Choice,
    Distance,
    RelativeDistance,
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
