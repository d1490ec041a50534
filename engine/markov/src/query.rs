//! The questions that can be asked of a chain.

use super::chain::Exact;

/// An event whose probability is wanted. It does not matter which unreachable states the sets contain.
#[derive(Clone, Debug)]
pub(super) enum Query {
    /// `X goal`
    Next { goal: Exact },
    /// `hold U goal`, within `steps` if they are given. For `F goal`, `hold` is the set of all states.
    Until { hold: Exact, goal: Exact, steps: Option<u64> },
    /// `G hold`, in the states 0 to `steps` of a path if they are given.
    Globally { hold: Exact, steps: Option<u64> },
}
