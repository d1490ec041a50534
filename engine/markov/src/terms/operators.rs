//! The types and operators of expressions.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Type {
    Bool,
    Int,
    /// A number made of integers with `/`. As in Storm it may stand for an integer, but only where it is whole.
    Quotient,
    Double,
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Bool => "a Boolean",
            Self::Int => "an integer",
            Self::Quotient | Self::Double => "a double",
        })
    }
}

/// What a number is used for, if that rules out a negative one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Probability,
    Rate,
    Reward,
    Time,
}

impl fmt::Display for Role {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Probability => "probability",
            Self::Rate => "rate",
            Self::Reward => "reward",
            Self::Time => "time bound",
        })
    }
}

/// The operators from `Whole` on are not written by users. They pass their operand on if it suits its purpose, and
/// give a fault otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
    Not,
    Negate,
    Floor,
    Ceil,
    Round,
    Whole,
    /// Checks that a number is finite, and either exactly 0 or positive with a small relative width.
    Weight(Role),
    /// Checks that the sum of a command's probabilities is close to 1.
    Total,
    /// Checks the new value of the variable with this index.
    InRange {
        variable: usize,
        low: i64,
        high: i64,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Implies,
    Iff,
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    /// `Power` on two integers, whose exponent must not be negative.
    IntegerPower,
    Min,
    Max,
    Modulo,
    Log,
}

impl Binary {
    pub fn is_comparison(self) -> bool {
        matches!(
            self,
            Self::Equal | Self::Unequal | Self::Less | Self::AtMost | Self::Greater | Self::AtLeast
        )
    }

    /// The result of a comparison.
    #[inline]
    pub fn compares<T: PartialOrd>(self, a: &T, b: &T) -> bool {
        match self {
            Self::Less => a < b,
            Self::AtMost => a <= b,
            Self::Greater => a > b,
            Self::AtLeast => a >= b,
            Self::Unequal => a != b,
            _ => a == b,
        }
    }

    /// The result of a comparison for all values in two intervals, unless it differs among them.
    pub fn decides<T: PartialOrd>(self, [a, b]: [&T; 2], [c, d]: [&T; 2]) -> Option<bool> {
        let (one, other) = (self.compares(a, d), self.compares(b, c));
        let may_be_equal = matches!(self, Self::Equal | Self::Unequal) && a < d && c < b;
        (one == other && !may_be_equal).then_some(one)
    }
}
