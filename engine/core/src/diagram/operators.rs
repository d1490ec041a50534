//! The functions of one and of two leaves, and what each does to them.

use std::cmp::Ordering;
use std::mem::needs_drop;

use crate::accuracy::{Norm, RunningError};
use crate::error::{Error, Result};
use crate::operations::apply::Pointwise;
use crate::operations::{Kind, Laws, OnLeaves, Outcome, Step, Worker};
use crate::tables::{Id, Leaves};
use crate::values::Value;
use crate::values::arithmetic::{self, Rounded};
use crate::values::functions::{self, Call};

/// The buckets of a leaf table with this many slots no longer fit in the processor's nearer caches.
const PREFETCH_LEAVES: usize = 1 << 16;

/// An operation on two values, which [`Diagram::apply`](crate::Diagram::apply) performs entry by entry.
///
/// A result that is not a finite number, 0/0 included, is [`Error::NotFinite`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operator {
    /// a + b.
    Plus,
    /// a · b.
    Times,
    /// a − b.
    Minus,
    /// a / b.
    Divide,
    /// The smaller of two real values.
    Min,
    /// The larger of two real values.
    Max,
    /// a to the power b, where 0⁰ is 1. Rational leaves need a whole b.
    Power,
    /// a − b·⌊a/b⌋ for real values, which has the sign of b.
    Modulo,
}

/// A function of one value, which [`Diagram::map`](crate::Diagram::map) applies to each entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Function {
    /// −a.
    Negate,
    /// The complex conjugate.
    Conjugate,
    /// The modulus.
    Abs,
    /// ⌊a⌋ of a real value.
    Floor,
    /// ⌈a⌉ of a real value.
    Ceil,
    /// The natural logarithm. Not for rational leaves.
    Log,
    /// e to the power a. Not for rational leaves.
    Exp,
    /// The square root. Not for rational leaves.
    Sqrt,
}

/// A relation between two values. Complex values know only the first two.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparison {
    /// a = b.
    Equal,
    /// a ≠ b.
    NotEqual,
    /// a < b.
    Less,
    /// a ≤ b.
    LessOrEqual,
    /// a > b.
    Greater,
    /// a ≥ b.
    GreaterOrEqual,
}

/// An operation on two sets.
#[derive(Clone, Copy)]
pub(super) enum Connective {
    And,
    Or,
    Xor,
    AndNot,
}

/// Fails for complex leaves.
pub(super) fn check_ordered<V: Value>() -> Result<()> {
    if arithmetic::is_complex::<V>() { Err(Error::unordered()) } else { Ok(()) }
}

/// Evaluates one of the less common functions, and makes the leaf for its result.
fn call<V: Value>(worker: &mut Worker, leaves: &Leaves<V>, a: &V, call: Call<V>) -> Step<Outcome> {
    worker.check()?;
    let (value, error) =
        functions::evaluate(a, call, leaves.precision()).map_err(|error| worker.fail(error))?;
    Ok(worker
        .make_leaf(leaves, Rounded::exact(value))?
        .after(RunningError::new(error.into(), Default::default())))
}

impl Operator {
    pub(super) fn check<V: Value>(self) -> Result<()> {
        if matches!(self, Self::Min | Self::Max | Self::Modulo) { check_ordered::<V>() } else { Ok(()) }
    }

    /// Runs `work` with the Apply of this operator.
    pub(super) fn with_pointwise<V: Value, R>(
        self,
        leaves: &Leaves<V>,
        norm: Norm,
        work: impl FnOnce(Pointwise) -> R,
    ) -> R {
        let laws = match self {
            Self::Plus => Laws::PLUS,
            Self::Times => Laws::TIMES,
            Self::Minus => Laws::MINUS,
            Self::Divide | Self::Power => Laws::RIGHT_ONE,
            Self::Min | Self::Max => Laws::EXTREME,
            Self::Modulo => Laws::NONE,
        };
        let prefetch = |a, b| {
            let (a, b) = (leaves.get(a), leaves.get(b));
            leaves.prefetch(&match self {
                Self::Plus => arithmetic::sum(a, b).value,
                Self::Minus => arithmetic::sum(a, &arithmetic::negated(b.clone())).value,
                _ => arithmetic::product(a, b).value,
            });
        };
        let is_cheap = !needs_drop::<V>() && matches!(self, Self::Plus | Self::Minus | Self::Times);
        let should_prefetch = is_cheap && leaves.store.capacity() >= PREFETCH_LEAVES;
        work(Pointwise {
            prefetch_leaf: should_prefetch.then_some(&prefetch),
            ..Pointwise::new(Kind::Operator.tag(norm, self as u32), norm, laws, &self.on(leaves))
        })
    }

    pub(super) fn on<V: Value>(
        self,
        leaves: &Leaves<V>,
    ) -> impl Fn(&mut Worker, Id, Id) -> Step<Outcome> + Sync {
        move |worker, first, second| {
            let (a, b) = (leaves.get(first), leaves.get(second));
            let result = match self {
                Self::Plus => arithmetic::sum(a, b),
                Self::Times => arithmetic::product(a, b),
                Self::Minus => arithmetic::sum(a, &arithmetic::negated(b.clone())),
                Self::Divide if arithmetic::is_real(b) && !arithmetic::is_zero(b) => {
                    arithmetic::quotient(a, b.re())
                }
                Self::Divide => return call(worker, leaves, a, Call::Divide(b)),
                Self::Min | Self::Max => {
                    return Ok(Outcome::exact(if (a.re() < b.re()) == (self == Self::Min) {
                        first
                    } else {
                        second
                    }));
                }
                Self::Power => return call(worker, leaves, a, Call::Power(b)),
                Self::Modulo => return call(worker, leaves, a, Call::Modulo(b)),
            };
            worker.make_leaf(leaves, result)
        }
    }
}

impl Function {
    pub(super) fn on<V: Value>(self, worker: &mut Worker, leaves: &Leaves<V>, a: &V) -> Step<Outcome> {
        let rare = match self {
            Self::Negate => return worker.make_leaf(leaves, Rounded::exact(arithmetic::negated(a.clone()))),
            Self::Conjugate => {
                return worker.make_leaf(leaves, Rounded::exact(arithmetic::conjugate(a.clone())));
            }
            Self::Abs => Call::Abs,
            Self::Floor => Call::Floor,
            Self::Ceil => Call::Ceil,
            Self::Log => Call::Log,
            Self::Exp => Call::Exp,
            Self::Sqrt => Call::Sqrt,
        };
        call(worker, leaves, a, rare)
    }
}

impl Comparison {
    pub(super) fn check<V: Value>(self) -> Result<()> {
        if matches!(self, Self::Equal | Self::NotEqual) { Ok(()) } else { check_ordered::<V>() }
    }

    pub(super) fn laws(self) -> Laws {
        if self.accepts(Ordering::Equal) { Laws::REFLEXIVE } else { Laws::IRREFLEXIVE }
    }

    /// The leaf 1 if the comparison holds for `a` and `b`, and otherwise the leaf 0.
    pub(super) fn on<V: Value>(self, a: &V, b: &V) -> Outcome {
        let order = if a.re() < b.re() {
            Ordering::Less
        } else if a == b {
            Ordering::Equal
        } else {
            Ordering::Greater
        };
        Outcome::exact(if self.accepts(order) { Id::ONE } else { Id::ZERO })
    }

    fn accepts(self, order: Ordering) -> bool {
        match self {
            Self::Equal => order.is_eq(),
            Self::NotEqual => order.is_ne(),
            Self::Less => order.is_lt(),
            Self::LessOrEqual => order.is_le(),
            Self::Greater => order.is_gt(),
            Self::GreaterOrEqual => order.is_ge(),
        }
    }
}

impl Connective {
    pub(super) fn pointwise(self) -> Pointwise<'static> {
        let laws = match self {
            Self::And => Laws::AND,
            Self::Or => Laws::OR,
            Self::Xor => Laws::XOR,
            Self::AndNot => Laws::AND_NOT,
        };
        let on_leaves: OnLeaves = &|_, _, _| unreachable!("the laws decide every pair of 0 and 1");
        Pointwise::new(Kind::Connective.tag(Norm::Max, self as u32), Norm::Max, laws, on_leaves)
    }
}
