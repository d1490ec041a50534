//! Whole-number arithmetic on classical bits, which is done while a circuit runs.

use std::ops::Range;

use rug::Integer;

/// An exact operation on two integers. A truth value is 0 or 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Rounds towards zero, as in C.
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Operator {
    pub fn is_comparison(self) -> bool {
        use Operator::*;
        matches!(self, Equal | NotEqual | Less | AtMost | Greater | AtLeast)
    }

    /// A divisor must not be zero, and a shift must be small and not negative.
    pub fn apply(self, left: Integer, right: &Integer) -> Integer {
        match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            Self::Divide => left / right,
            Self::Remainder => left % right,
            Self::ShiftLeft => left << right.to_u32_wrapping(),
            Self::ShiftRight => left >> right.to_u32_wrapping(),
            Self::And => left & right,
            Self::Or => left | right,
            Self::Xor => left ^ right,
            Self::Equal => (left == *right).into(),
            Self::NotEqual => (left != *right).into(),
            Self::Less => (left < *right).into(),
            Self::AtMost => (left <= *right).into(),
            Self::Greater => (left > *right).into(),
            Self::AtLeast => (left >= *right).into(),
        }
    }
}

/// The bits that an integer is stored in. A signed one is in two's complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Width {
    pub bits: u32,
    pub is_signed: bool,
}

impl Width {
    pub const fn unsigned(bits: u32) -> Self {
        Self { bits, is_signed: false }
    }

    pub fn wrap(self, value: Integer) -> Integer {
        if self.is_signed { value.keep_signed_bits(self.bits) } else { value.keep_bits(self.bits) }
    }

    pub fn holds(self, value: &Integer) -> bool {
        self.wrap(value.clone()) == *value
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Term {
    Constant(Integer),
    /// The number that these bits spell, the lowest first.
    Bits(Range<u32>),
    Binary(Operator),
    Wrap(Width),
    /// The number of ones in a number that is not negative.
    CountOnes,
}

/// An expression in postfix order. Its divisors and shifts are constants that have been checked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Formula(pub Vec<Term>);

impl Formula {
    pub fn evaluate(&self, bits: &Integer) -> Integer {
        let mut stack = Vec::<Integer>::new();
        for term in &self.0 {
            let mut pop = || stack.pop().expect("operands come before their operator");
            let value = match term {
                Term::Constant(value) => value.clone(),
                Term::Bits(range) => Integer::from(bits >> range.start).keep_bits(range.end - range.start),
                Term::Binary(operator) => {
                    let right = pop();
                    operator.apply(pop(), &right)
                }
                Term::Wrap(width) => width.wrap(pop()),
                Term::CountOnes => pop().count_ones().unwrap_or(0).into(),
            };
            stack.push(value);
        }
        stack.pop().expect("a formula has a value")
    }

    /// The bits that it reads.
    pub fn inputs(&self) -> impl Iterator<Item = Range<u32>> {
        self.0.iter().filter_map(|term| if let Term::Bits(range) = term { Some(range.clone()) } else { None })
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        let limbs = |term: &Term| if let Term::Constant(value) = term { value.capacity() / 8 } else { 0 };
        size_of_val(&self.0[..]) + self.0.iter().map(limbs).sum::<usize>()
    }
}
