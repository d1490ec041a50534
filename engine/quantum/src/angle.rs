//! Angles as exact expressions, each stored once.
//!
//! Rationals and rational multiples of π, which are nearly all real angles, are folded to one node. So
//! `pi/2` and `0.5*pi` are the same angle, and `0.1 + 0.2 - 0.3` is known to be zero.

use indexmap::IndexSet;
use rug::ops::Pow;
use rug::{Integer, Rational};
use rustc_hash::FxBuildHasher;

use super::ball::Fault;
use super::enclosure::Enclosures;
use super::limits;

/// Folding stops at this size of fraction, which repeated squaring would otherwise double without end.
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

/// Makes angles, and refuses those without a value. After a fault it must not be used again.
pub(super) struct AngleBuilder {
    angles: Angles,
    enclosures: Enclosures,
    bytes: usize,
}

impl AngleBuilder {
    pub fn new(effort_limit: u64) -> Self {
        // Half of the extra precision is held back, so that what passes here also passes when it is run.
        let enclosures = Enclosures::new(48, limits::EXTRA_PRECISION / 2).with_effort_limit(effort_limit);
        Self { angles: Angles::default(), enclosures, bytes: 0 }
    }

    pub fn finish(self) -> Angles {
        self.angles
    }

    pub fn number(&mut self, value: Rational) -> Result<AngleId, Fault> {
        self.exact(value, false)
    }

    /// The angle's value, if it is known to be a whole number.
    pub fn whole_number(&self, id: AngleId) -> Option<&Integer> {
        let (factor, times_pi) = self.angles.exact(id)?;
        (!times_pi && factor.is_integer()).then(|| factor.numer())
    }

    /// π · `numerator` / `denominator`.
    pub fn pi_times(&mut self, numerator: i32, denominator: u32) -> Result<AngleId, Fault> {
        self.exact((numerator, denominator).into(), true)
    }

    pub fn unary(&mut self, function: Function, argument: AngleId) -> Result<AngleId, Fault> {
        match self.angles.fold_unary(function, argument) {
            Some((factor, times_pi)) => self.exact(factor, times_pi),
            None if function == Function::Tan
                && matches!(self.angles.eighths(argument, false), Some(2 | 6)) =>
            {
                Err(Fault::Domain("`tan` of an odd multiple of pi/2"))
            }
            None => self.inexact(Angle::Unary(function, argument)),
        }
    }

    pub fn binary(&mut self, operator: Operator, left: AngleId, right: AngleId) -> Result<AngleId, Fault> {
        let length = |id| self.angles.exact(id).map_or(0, |(factor, _)| bits(factor));
        self.enclosures.spend(1, length(left) + length(right))?;
        match self.angles.fold_binary(operator, left, right) {
            Some((factor, times_pi)) => self.exact(factor, times_pi),
            None if operator == Operator::Subtract && left == right => self.number(Rational::new()),
            None => self.inexact(Angle::Binary(operator, left, right)),
        }
    }

    fn exact(&mut self, factor: Rational, times_pi: bool) -> Result<AngleId, Fault> {
        if factor.numer().significant_bits() > factor.denom().significant_bits() + limits::VALUE_BITS {
            return Err(Fault::Overflow);
        }
        self.enclosures.spend(1, bits(&factor))?;
        let limb_bytes = bits(&factor) as usize / 8;
        let times_pi = times_pi && !factor.is_zero();
        self.intern(Angle::Exact { factor, times_pi }, limb_bytes)
    }

    fn inexact(&mut self, angle: Angle) -> Result<AngleId, Fault> {
        let id = self.intern(angle, 0)?;
        self.enclosures.get(&self.angles, id)?;
        self.within_budget(id)
    }

    fn intern(&mut self, angle: Angle, limb_bytes: usize) -> Result<AngleId, Fault> {
        let (index, is_new) = self.angles.0.insert_full(angle);
        if is_new {
            // The entry, its slot in the index and two least allocations.
            self.bytes += 128 + limb_bytes;
        }
        self.within_budget(AngleId(index as u32))
    }

    fn within_budget(&self, id: AngleId) -> Result<AngleId, Fault> {
        if self.bytes + self.enclosures.bytes() > limits::ANGLE_BYTES {
            Err(Fault::TooManyAngles)
        } else {
            Ok(id)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Repeats `step` from `start` under a small limit on effort.
    fn repeat(
        start: Rational,
        step: fn(&mut AngleBuilder, AngleId) -> Result<AngleId, Fault>,
    ) -> Result<AngleId, Fault> {
        let mut builder = AngleBuilder::new(200_000);
        let start = builder.number(start).unwrap();
        (0..1000).try_fold(start, |angle, _| step(&mut builder, angle))
    }

    #[test]
    fn only_long_numbers_count_against_the_limit_on_effort() {
        let (short, long) = (Rational::from(3), Rational::from(3).pow(2000u32));
        let cancel = |builder: &mut AngleBuilder, x| builder.binary(Operator::Divide, x, x).and(Ok(x));
        let shift = |builder: &mut AngleBuilder, x| {
            let pi = builder.pi_times(1, 1)?;
            builder.binary(Operator::Add, x, pi)
        };
        assert!(repeat(short.clone(), cancel).is_ok() && repeat(short, shift).is_ok());
        assert_eq!(repeat(long.clone(), cancel), Err(Fault::TooMuchArithmetic));
        assert_eq!(repeat(long, shift), Err(Fault::TooMuchArithmetic));
    }
}
