//! The algebraic laws of each operator, which give Apply its terminal cases without a look at any value.

use crate::tables::Id;

/// The laws of one operator.
#[derive(Clone, Copy)]
pub(crate) struct Laws {
    pub is_commutative: bool,
    /// Whether the operator always returns one of its operands, as min and max do.
    pub is_idempotent: bool,
    /// Returns the exact result if the laws decide it. Apply calls this only when an operand is 0 or 1, or
    /// the two are equal.
    pub shortcut: fn(Id, Id) -> Option<Id>,
}

impl Laws {
    pub const NONE: Self = Self::ordered(|_, _| None);
    pub const PLUS: Self = Self::commutative(|a, b| other_than(Id::ZERO, a, b));
    pub const MINUS: Self =
        Self::ordered(|a, b| if a == b { Some(Id::ZERO) } else { (b == Id::ZERO).then_some(a) });
    pub const TIMES: Self = Self::commutative(|a, b| either(Id::ZERO, a, b).or(other_than(Id::ONE, a, b)));
    /// The product whose first factor is conjugated.
    pub const INNER_TIMES: Self =
        Self::ordered(|a, b| either(Id::ZERO, a, b).or((a == Id::ONE).then_some(b)));
    /// The laws of division and powers, for which only a right operand of 1 is neutral.
    pub const RIGHT_ONE: Self = Self::ordered(|a, b| (b == Id::ONE).then_some(a));
    /// The laws of min and max.
    pub const EXTREME: Self = Self::idempotent(same);
    /// The laws of a comparison that holds between equal values.
    pub const REFLEXIVE: Self = Self::ordered(|a, b| (a == b).then_some(Id::ONE));
    /// The laws of a comparison that fails between equal values.
    pub const IRREFLEXIVE: Self = Self::ordered(|a, b| (a == b).then_some(Id::ZERO));

    // These four are for sets, whose leaves are all 0 or 1. They decide every pair of such leaves.
    pub const AND: Self =
        Self::idempotent(|a, b| either(Id::ZERO, a, b).or(other_than(Id::ONE, a, b)).or(same(a, b)));
    pub const OR: Self =
        Self::idempotent(|a, b| either(Id::ONE, a, b).or(other_than(Id::ZERO, a, b)).or(same(a, b)));
    pub const XOR: Self =
        Self::commutative(|a, b| if a == b { Some(Id::ZERO) } else { other_than(Id::ZERO, a, b) });
    pub const AND_NOT: Self = Self::ordered(|a, b| {
        if a == b || a == Id::ZERO || b == Id::ONE { Some(Id::ZERO) } else { (b == Id::ZERO).then_some(a) }
    });

    const fn ordered(shortcut: fn(Id, Id) -> Option<Id>) -> Self {
        Self { is_commutative: false, is_idempotent: false, shortcut }
    }

    const fn commutative(shortcut: fn(Id, Id) -> Option<Id>) -> Self {
        Self { is_commutative: true, is_idempotent: false, shortcut }
    }

    const fn idempotent(shortcut: fn(Id, Id) -> Option<Id>) -> Self {
        Self { is_commutative: true, is_idempotent: true, shortcut }
    }
}

/// The other operand, if one is `neutral`.
#[inline]
fn other_than(neutral: Id, a: Id, b: Id) -> Option<Id> {
    if a == neutral { Some(b) } else { (b == neutral).then_some(a) }
}

#[inline]
fn either(absorbing: Id, a: Id, b: Id) -> Option<Id> {
    (a == absorbing || b == absorbing).then_some(absorbing)
}

#[inline]
fn same(a: Id, b: Id) -> Option<Id> {
    (a == b).then_some(a)
}
