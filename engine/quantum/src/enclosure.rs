//! Evaluates angles to a guaranteed absolute accuracy.

use rug::float::Constant;
use rustc_hash::FxHashMap;
use spinney_core::Magnitude;

use super::angle::{Angle, AngleId, Angles, Function, Operator};
use super::ball::{Ball, Fault};
use super::limits;

/// The first attempt uses this many bits beyond the accuracy, which is enough for angles of some thousands of
/// turns.
const GUARD_BITS: u32 = 19;
/// A sine or a power costs about as much as this many operations on fractions of its length.
const FUNCTION_COST: u64 = 16;

/// A cache of the values of angles, each at the highest precision that it has needed.
pub(super) struct Enclosures {
    /// Results have a radius of at most 2^-`accuracy`.
    accuracy: u32,
    extra_limit: u32,
    effort_limit: u64,
    known: FxHashMap<AngleId, (u32, Ball)>,
    bytes: usize,
    effort: u64,
}

impl Enclosures {
    /// Gives up on an angle when `extra_limit` more bits than `accuracy` are not enough.
    pub fn new(accuracy: u32, extra_limit: u32) -> Self {
        Self {
            accuracy,
            extra_limit,
            effort_limit: u64::MAX,
            known: FxHashMap::default(),
            bytes: 0,
            effort: 0,
        }
    }

    pub fn with_effort_limit(self, effort_limit: u64) -> Self {
        Self { effort_limit, ..self }
    }

    /// Counts `multiplications` of numbers of `bits` against the limit.
    pub fn spend(&mut self, multiplications: u64, bits: u64) -> Result<(), Fault> {
        self.effort = self.effort.saturating_add(multiplications * limits::effort(bits));
        if self.effort > self.effort_limit { Err(Fault::TooMuchArithmetic) } else { Ok(()) }
    }

    /// An estimate of the memory that the cache holds.
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn get(&mut self, angles: &Angles, id: AngleId) -> Result<&Ball, Fault> {
        let tolerance = Magnitude::power_of_two(-i64::from(self.accuracy));
        // Precisions come from one doubling series, so no node is evaluated more than a few times.
        let mut extra = 0;
        while extra <= self.extra_limit {
            match self.evaluate(angles, id, self.accuracy + GUARD_BITS + extra) {
                Ok(()) if self.ball(id).radius <= tolerance => return Ok(self.ball(id)),
                Ok(()) | Err(Fault::Undecided) => extra = (2 * extra).max(64),
                Err(fault) => return Err(fault),
            }
        }
        Err(Fault::Undecided)
    }

    fn ball(&self, id: AngleId) -> &Ball {
        &self.known[&id].1
    }

    /// Encloses `root` and its operands at `precision`. It uses an explicit stack, because the expression
    /// tree of a long sum is as deep as the sum is long.
    fn evaluate(&mut self, angles: &Angles, root: AngleId, precision: u32) -> Result<(), Fault> {
        let mut pending = smallvec::SmallVec::<[AngleId; 8]>::from_slice(&[root]);
        while let Some(&id) = pending.last() {
            let is_stale = |id: &AngleId| self.known.get(id).is_none_or(|(known, _)| *known < precision);
            if !is_stale(&id) {
                pending.pop();
                continue;
            }
            let angle = angles.get(id);
            let stale_operand = match *angle {
                Angle::Exact { .. } => None,
                Angle::Unary(_, argument) => Some(argument).filter(is_stale),
                Angle::Binary(_, left, right) => [left, right].into_iter().find(is_stale),
            };
            if let Some(operand) = stale_operand {
                pending.push(operand);
                continue;
            }
            self.spend(FUNCTION_COST, precision.into())?;
            let ball = self.compute(angle, precision)?;
            let size = |precision: u32| 128 + precision as usize / 8;
            self.bytes += size(precision);
            self.bytes -= self.known.insert(id, (precision, ball)).map_or(0, |(replaced, _)| size(replaced));
        }
        Ok(())
    }

    fn compute(&self, angle: &Angle, precision: u32) -> Result<Ball, Fault> {
        match *angle {
            Angle::Exact { ref factor, times_pi } => {
                let factor = Ball::new(precision, factor);
                Ok(if times_pi {
                    factor.multiply(&Ball::new(precision, Constant::Pi), precision)
                } else {
                    factor
                })
            }
            Angle::Unary(function, argument) => unary(function, self.ball(argument), precision)?.in_range(),
            Angle::Binary(operator, left, right) => {
                binary(operator, self.ball(left), self.ball(right), precision)?.in_range()
            }
        }
    }
}

fn unary(function: Function, argument: &Ball, precision: u32) -> Result<Ball, Fault> {
    match function {
        Function::Negate => Ok(argument.clone().negated()),
        Function::Sin => Ok(argument.sin_cos(precision).0),
        Function::Cos => Ok(argument.sin_cos(precision).1),
        Function::Tan => {
            let (sin, cos) = argument.sin_cos(precision);
            sin.divide(&cos, precision)
        }
        Function::Asin => argument.asin(precision),
        Function::Acos => argument.acos(precision),
        Function::Atan => Ok(argument.atan(precision)),
        Function::Exp => argument.exp(precision),
        Function::Ln => argument.ln(precision),
        Function::Sqrt => argument.sqrt(precision),
    }
}

fn binary(operator: Operator, left: &Ball, right: &Ball, precision: u32) -> Result<Ball, Fault> {
    match operator {
        Operator::Add => Ok(left.add(right, precision)),
        Operator::Subtract => Ok(left.subtract(right, precision)),
        Operator::Multiply => Ok(left.multiply(right, precision)),
        Operator::Divide => left.divide(right, precision),
        Operator::Power => left.power(right, precision),
    }
}
