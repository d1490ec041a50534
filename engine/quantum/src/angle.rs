//! Angles as exact expressions, each stored once.
//!
//! Rationals and rational multiples of π, which are nearly all real angles, are folded to one node. So
//! `pi/2` and `0.5*pi` are the same angle, and `0.1 + 0.2 - 0.3` is known to be zero.

pub(super) mod builder;

use indexmap::IndexSet;
use rug::Rational;
use rug::ops::Pow;
use rustc_hash::FxBuildHasher;

/// Constant folding stops at fractions of this many bits. Repeated squaring would otherwise double their
/// length without end.
const FOLDED_BITS: u64 = 8_192;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct AngleId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Function {
    Negate,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Exp,
    Ln,
    Sqrt,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Angle {
    /// `factor`, or `factor`·π. Zero never has `times_pi`.
    Exact {
        factor: Rational,
        times_pi: bool,
    },
    Unary(Function, AngleId),
    Binary(Operator, AngleId, AngleId),
}

/// The angles of one circuit. Each is known to have a value.
#[derive(Clone, Default)]
pub(super) struct Angles(IndexSet<Angle, FxBuildHasher>);

impl Angles {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, id: AngleId) -> &Angle {
        &self.0[id.0 as usize]
    }

    fn exact(&self, id: AngleId) -> Option<(&Rational, bool)> {
        match self.get(id) {
            Angle::Exact { factor, times_pi } => Some((factor, *times_pi)),
            _ => None,
        }
    }

    /// The angle, or half of it, in eighths of a turn modulo 8, if it is known to be a whole number of them.
    pub fn eighths(&self, id: AngleId, halved: bool) -> Option<u32> {
        let (factor, _) = self.exact(id).filter(|(factor, times_pi)| *times_pi || factor.is_zero())?;
        let per_pi: u32 = if halved { 2 } else { 4 };
        let denominator =
            factor.denom().to_u32().filter(|&denominator| per_pi.is_multiple_of(denominator))?;
        Some(factor.numer().mod_u(8) * (per_pi / denominator) % 8)
    }

    fn fold_unary(&self, function: Function, argument: AngleId) -> Option<(Rational, bool)> {
        let sine = |eighths: u32| {
            eighths
                .is_multiple_of(2)
                .then(|| (Rational::from([0, 1, 0, -1][eighths as usize / 2 % 4]), false))
        };
        match function {
            Function::Negate => self.exact(argument).map(|(factor, times_pi)| ((-factor).into(), times_pi)),
            Function::Sin => sine(self.eighths(argument, false)?),
            Function::Cos => sine(self.eighths(argument, false)? + 2),
            _ => None,
        }
    }

    fn fold_binary(&self, operator: Operator, left: AngleId, right: AngleId) -> Option<(Rational, bool)> {
        let ((a, a_pi), (b, b_pi)) = (self.exact(left)?, self.exact(right)?);
        if bits(a) + bits(b) > FOLDED_BITS {
            return None;
        }
        let alike = a_pi == b_pi || a.is_zero() || b.is_zero();
        match operator {
            Operator::Add if alike => Some(((a + b).into(), a_pi || b_pi)),
            Operator::Subtract if alike => Some(((a - b).into(), a_pi || b_pi)),
            Operator::Multiply if !(a_pi && b_pi) => Some(((a * b).into(), a_pi || b_pi)),
            Operator::Divide if !b.is_zero() && (a_pi || !b_pi) => Some(((a / b).into(), a_pi && !b_pi)),
            Operator::Power if !a_pi && !b_pi && b.is_integer() && !a.is_zero() => {
                let exponent = b.numer().to_i32()?;
                let small = bits(a) * u64::from(exponent.unsigned_abs()) <= FOLDED_BITS;
                small.then(|| (a.pow(exponent).into(), false))
            }
            _ => None,
        }
    }
}

fn bits(value: &Rational) -> u64 {
    u64::from(value.numer().significant_bits()) + u64::from(value.denom().significant_bits())
}
