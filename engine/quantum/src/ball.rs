//! Midpoint-radius arithmetic: each result encloses the exact one.

use std::cmp::Ordering;

use rug::Float;
use rug::float::Round;
use rug::ops::{AssignRound, NegAssign};
use spinney_core::Magnitude;

use super::limits;

/// A real number that is within `radius` of `middle`.
#[derive(Clone, Debug)]
pub(super) struct Ball {
    pub middle: Float,
    pub radius: Magnitude,
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Fault {
    #[error("division by zero")]
    DivisionByZero,
    #[error("{0}")]
    Domain(&'static str),
    #[error("overflow: a value in an angle exceeds 2^{}", limits::VALUE_BITS)]
    Overflow,
    /// The only fault that more precision may cure.
    #[error(
        "the angle cannot be evaluated: it divides by a value that cannot be told from zero, lies on the edge \
         of a function's domain, or loses more than {} bits to cancellation",
        limits::EXTRA_PRECISION
    )]
    Undecided,
    #[error("the distinct angles of the circuit take more than {} MiB", limits::ANGLE_BYTES >> 20)]
    TooManyAngles,
    #[error("the angles of the circuit exceed the limit on arithmetic with very long numbers")]
    TooMuchArithmetic,
}

impl Ball {
    /// The exact quantity `value`, which rug rounds correctly.
    pub fn new<T>(precision: u32, value: T) -> Self
    where
        Float: AssignRound<T, Round = Round, Ordering = Ordering>,
    {
        let (middle, direction) = Float::with_val_round(precision, value, Round::Nearest);
        Self::rounded(middle, direction)
    }

    fn rounded(middle: Float, direction: Ordering) -> Self {
        let radius = match middle.get_exp() {
            _ if direction.is_eq() => Magnitude::ZERO,
            Some(exponent) => Magnitude::power_of_two(i64::from(exponent) - i64::from(middle.prec()) - 1),
            // The smallest nonzero `Magnitude` is far above the smallest `Float`, so it covers any underflow.
            None if middle.is_zero() => Magnitude::power_of_two(i64::from(i32::MIN)),
            None => Magnitude::INFINITY,
        };
        Self { middle, radius }
    }

    fn widened(mut self, by: Magnitude) -> Self {
        self.radius += by;
        self
    }

    /// An upper bound on the absolute value of every number in the ball.
    fn upper(&self) -> Magnitude {
        Magnitude::of_float(&self.middle) + self.radius
    }

    /// A positive lower bound on the absolute value of every number in the ball. It fails if the ball may
    /// contain zero.
    fn lower(&self) -> Result<Magnitude, Fault> {
        let (gap, _) =
            Float::with_val_round(53, &*self.middle.as_abs() - &self.radius.to_float(), Round::Down);
        // 53 bits convert exactly, unless the value is so small that a magnitude would round it up.
        let usable = gap > 0 && gap.get_exp().is_some_and(|exponent| exponent > -(1 << 28));
        if usable { Ok(Magnitude::of_float(&gap)) } else { Err(Fault::Undecided) }
    }

    pub fn is_exact_zero(&self) -> bool {
        self.middle.is_zero() && self.radius.is_zero()
    }

    /// The sign that all numbers in the ball share.
    fn sign(&self) -> Result<Ordering, Fault> {
        if !self.is_exact_zero() {
            self.lower()?;
        }
        self.middle.cmp0().ok_or(Fault::Undecided)
    }

    /// Refuses large values, whose sines would take unbounded time.
    pub fn in_range(self) -> Result<Self, Fault> {
        let limit = Magnitude::power_of_two(limits::VALUE_BITS.into());
        if self.upper() <= limit.times_power_of_two(1) {
            Ok(self)
        } else if !self.middle.is_finite() || self.lower()? > limit {
            Err(Fault::Overflow)
        } else {
            Err(Fault::Undecided)
        }
    }

    pub fn negated(mut self) -> Self {
        self.middle.neg_assign();
        self
    }

    pub fn halved(&self) -> Self {
        Self::new(self.middle.prec(), &self.middle >> 1u32).widened(self.radius.times_power_of_two(-1))
    }

    pub fn add(&self, other: &Self, precision: u32) -> Self {
        Self::new(precision, &self.middle + &other.middle).widened(self.radius + other.radius)
    }

    pub fn subtract(&self, other: &Self, precision: u32) -> Self {
        Self::new(precision, &self.middle - &other.middle).widened(self.radius + other.radius)
    }

    pub fn multiply(&self, other: &Self, precision: u32) -> Self {
        // xy − ab = x(y − b) + b(x − a)
        let spread = self.upper() * other.radius + Magnitude::of_float(&other.middle) * self.radius;
        Self::new(precision, &self.middle * &other.middle).widened(spread)
    }

    pub fn divide(&self, other: &Self, precision: u32) -> Result<Self, Fault> {
        if other.is_exact_zero() {
            return Err(Fault::DivisionByZero);
        }
        let least = other.lower()?;
        let quotient = Self::new(precision, &self.middle / &other.middle);
        // x/y − a/b = ((x − a) − (a/b)(y − b)) / y
        let spread = (self.radius + quotient.upper() * other.radius) / least;
        Ok(quotient.widened(spread))
    }

    pub fn power(&self, exponent: &Self, precision: u32) -> Result<Self, Fault> {
        let is_integer = exponent.radius.is_zero() && exponent.middle.is_integer();
        if let Some(count) = is_integer.then(|| exponent.middle.to_integer()?.to_i64()).flatten() {
            return self.integer_power(count, precision);
        }
        match self.sign()? {
            Ordering::Greater => self.ln(precision)?.multiply(exponent, precision).exp(precision),
            Ordering::Equal => match exponent.sign()? {
                Ordering::Greater => Ok(self.clone()),
                _ => Err(Fault::DivisionByZero),
            },
            Ordering::Less => {
                Err(Fault::Domain("a power of a negative number needs a 64-bit integer exponent"))
            }
        }
    }

    fn integer_power(&self, exponent: i64, precision: u32) -> Result<Self, Fault> {
        let mut result = Self::new(precision, 1);
        let base = if exponent < 0 { result.divide(self, precision)? } else { self.clone() };
        let count = exponent.unsigned_abs();
        for bit in (0..u64::BITS - count.leading_zeros()).rev() {
            result = result.multiply(&result, precision);
            if count >> bit & 1 == 1 {
                result = result.multiply(&base, precision);
            }
            result = result.in_range()?;
        }
        Ok(result)
    }

    pub fn sin_cos(&self, precision: u32) -> (Self, Self) {
        let (mut sin, mut cos) = (Float::new(precision), Float::new(precision));
        let directions = (&mut sin, &mut cos).assign_round(self.middle.sin_cos_ref(), Round::Nearest);
        // Neither function has a slope above 1.
        let enclose = |value, direction| Self::rounded(value, direction).widened(self.radius);
        (enclose(sin, directions.0), enclose(cos, directions.1))
    }

    pub fn exp(&self, precision: u32) -> Result<Self, Fault> {
        if self.radius > Magnitude::ONE {
            return Err(Fault::Undecided);
        }
        let value = Self::new(precision, self.middle.exp_ref());
        // e^r − 1 ≤ 2r for r ≤ 1
        let spread = value.upper() * self.radius.times_power_of_two(1);
        Ok(value.widened(spread))
    }

    pub fn ln(&self, precision: u32) -> Result<Self, Fault> {
        if self.sign()?.is_le() {
            return Err(Fault::Domain("`ln` of a number that is not positive"));
        }
        Ok(Self::new(precision, self.middle.ln_ref()).widened(self.radius / self.lower()?))
    }

    pub fn sqrt(&self, precision: u32) -> Result<Self, Fault> {
        let spread = self.spread_at_root(self, "`sqrt` of a negative number")?;
        Ok(Self::new(precision, self.middle.sqrt_ref()).widened(spread))
    }

    pub fn asin(&self, precision: u32) -> Result<Self, Fault> {
        let spread =
            self.spread_at_root(&self.gap_to_one(precision), "`asin` of a number outside [-1, 1]")?;
        Ok(Self::new(precision, self.middle.asin_ref()).widened(spread))
    }

    pub fn acos(&self, precision: u32) -> Result<Self, Fault> {
        let spread =
            self.spread_at_root(&self.gap_to_one(precision), "`acos` of a number outside [-1, 1]")?;
        Ok(Self::new(precision, self.middle.acos_ref()).widened(spread))
    }

    pub fn atan(&self, precision: u32) -> Self {
        Self::new(precision, self.middle.atan_ref()).widened(self.radius)
    }

    /// Encloses 1 − |x|, which is at most 1 − x² inside [-1, 1].
    fn gap_to_one(&self, precision: u32) -> Self {
        Self::new(precision, 1 - &*self.middle.as_abs()).widened(self.radius)
    }

    /// Bounds how far a function's value moves over this ball. The function must be defined where `gap` ≥ 0,
    /// with a slope of at most 1/√`gap`. `outside` is the message for a negative gap.
    fn spread_at_root(&self, gap: &Self, outside: &'static str) -> Result<Magnitude, Fault> {
        match gap.sign()? {
            Ordering::Less => Err(Fault::Domain(outside)),
            // The gap is exactly zero, and its radius is at least that of this ball, so this ball is exact.
            Ordering::Equal => Ok(Magnitude::ZERO),
            Ordering::Greater => Ok(self.radius * (Magnitude::ONE / gap.lower()?).sqrt()),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use rug::ops::Pow;

    use super::*;

    const HIGH: u32 = 600;

    /// A wide ball at low precision, so that every term of a radius matters, and one of its members.
    fn ball_and_member() -> impl Strategy<Value = (Ball, Float)> {
        let offset = prop_oneof![Just(-1.0), Just(1.0), -1.0..1.0];
        (-4.0..4.0f64, prop_oneof![Just(0.0), 0.0..1e-3, 0.0..1.0], offset).prop_map(
            |(middle, radius, offset)| {
                let middle = Float::with_val(12, middle);
                let member = Float::with_val(HIGH, radius) * offset + &middle;
                (Ball { middle, radius: Magnitude::new(radius) }, member)
            },
        )
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(2000) })]
        #[test]
        fn results_enclose_those_of_members((a, x) in ball_and_member(), (b, y) in ball_and_member(), n in -5..6) {
            let results = [
                (Ok(a.add(&b, 12)), x.clone() + &y),
                (Ok(a.subtract(&b, 12)), x.clone() - &y),
                (Ok(a.multiply(&b, 12)), x.clone() * &y),
                (a.divide(&b, 12), x.clone() / &y),
                (a.power(&b, 12), x.clone().pow(&y)),
                (a.power(&Ball::new(12, n), 12), x.clone().pow(n)),
                (Ok(a.halved()), x.clone() / 2),
                (Ok(a.sin_cos(12).0), x.clone().sin()),
                (Ok(a.sin_cos(12).1), x.clone().cos()),
                (a.exp(12), x.clone().exp()),
                (a.ln(12), x.clone().ln()),
                (a.sqrt(12), x.clone().sqrt()),
                (a.asin(12), x.clone().asin()),
                (a.acos(12), x.clone().acos()),
                (Ok(a.atan(12)), x.clone().atan()),
            ];
            for (index, (ball, exact)) in results.into_iter().enumerate() {
                if let Ok(ball) = ball {
                    prop_assert!((exact - &ball.middle).abs() <= ball.radius.to_float(), "operation {index}");
                }
            }
        }
    }

    #[test]
    fn underflow_is_not_exact() {
        let ball = Ball::new(64, -1e18).exp(64).unwrap();
        assert!(ball.middle.is_zero() && !ball.radius.is_zero());
    }
}
