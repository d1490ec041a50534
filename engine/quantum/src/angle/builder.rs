//! Builds the angles of a circuit while it is read, and checks that each has a value.

use std::cmp::Ordering;

use rug::float::Round;
use rug::{Float, Integer, Rational};

use super::{Angle, AngleId, Angles, Function, Operator, bits};
use crate::ball::Fault;
use crate::enclosure::Enclosures;
use crate::limits;

/// Makes angles, and refuses those without a value. A builder that has returned a fault must not be used
/// again, since it may hold the refused angle.
pub(crate) struct AngleBuilder {
    angles: Angles,
    enclosures: Enclosures,
    bytes: usize,
}

impl AngleBuilder {
    pub fn new(effort_limit: u64) -> Self {
        // Reading gets only half of the extra precision, so that an angle which is accepted here can also be
        // evaluated when the circuit runs.
        let enclosures = Enclosures::new(48, limits::EXTRA_PRECISION / 2).with_effort_limit(effort_limit);
        Self { angles: Angles::default(), enclosures, bytes: 0 }
    }

    pub fn finish(self) -> Angles {
        self.angles
    }

    pub fn bytes(&self) -> usize {
        self.bytes + self.enclosures.bytes()
    }

    pub fn number(&mut self, value: Rational) -> Result<AngleId, Fault> {
        self.exact(value, false)
    }

    /// The angle's value, if it is known to be a whole number.
    pub fn whole_number(&self, id: AngleId) -> Option<&Integer> {
        let (factor, times_pi) = self.angles.exact(id)?;
        (!times_pi && factor.is_integer()).then(|| factor.numer())
    }

    /// The sign of the angle, unless it is too close to zero to tell.
    pub fn sign(&mut self, id: AngleId) -> Result<Option<Ordering>, Fault> {
        if let Some((factor, _)) = self.angles.exact(id) {
            return Ok(Some(factor.cmp0()));
        }
        let [lower, upper] = self.ends(id)?.map(|end| end.cmp0());
        Ok(lower.filter(|_| lower == upper))
    }

    /// The angle rounded down, unless it is too close to a whole number to tell.
    pub fn floor(&mut self, id: AngleId) -> Result<Option<Integer>, Fault> {
        if let Some((factor, false)) = self.angles.exact(id) {
            return Ok(Some(factor.floor_ref().into()));
        }
        let [lower, upper] =
            self.ends(id)?.map(|end| end.to_integer_round(Round::Down).map(|(whole, _)| whole));
        Ok(if lower == upper { lower } else { None })
    }

    /// Two numbers that the angle lies between.
    fn ends(&mut self, id: AngleId) -> Result<[Float; 2], Fault> {
        let ball = self.enclosures.get(&self.angles, id)?;
        let (middle, radius) = (&ball.middle, &ball.radius.to_float());
        Ok([
            Float::with_val_round(middle.prec(), middle - radius, Round::Down).0,
            Float::with_val_round(middle.prec(), middle + radius, Round::Up).0,
        ])
    }

    /// Whether the angle is known to be a multiple of 2π.
    pub fn is_whole_turns(&self, id: AngleId) -> bool {
        self.angles.eighths(id, false) == Some(0)
    }

    /// The angle times `numerator` / `denominator`.
    pub fn scaled(&mut self, id: AngleId, numerator: i32, denominator: u32) -> Result<AngleId, Fault> {
        let factor = self.number((numerator, denominator).into())?;
        self.binary(Operator::Multiply, id, factor)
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
            // The 128 bytes cover the entry, its slot in the index, and the smallest allocations for a
            // numerator and a denominator.
            self.bytes += 128 + limb_bytes;
        }
        self.within_budget(AngleId(index as u32))
    }

    fn within_budget(&self, id: AngleId) -> Result<AngleId, Fault> {
        if self.bytes() > limits::ANGLE_BYTES { Err(Fault::TooManyAngles) } else { Ok(id) }
    }
}

#[cfg(test)]
mod tests {
    use rug::ops::Pow;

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
