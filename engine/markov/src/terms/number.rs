//! The value of an expression in one state, and the meaning of each operator.

use rug::float::Round;
use rug::{Float, Integer, Rational};
use spinney_core::Magnitude;

use super::functions::{self, Outcome};
use super::{Binary, Cause, Fault, TermId, Unary};
use crate::limits::NUMBER_BITS;

/// The probabilities of a command may miss 1 by one part in this many, as in PRISM.
const SUM_TOLERANCE: u32 = 100_000;

/// False is 0 and true is 1. A Boolean or an integer is always `Exact`, or else a fault.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Number {
    Exact(Rational),
    /// An enclosure of a number that is irrational, or was not computed exactly.
    Between(Rational, Rational),
    /// ∞, −∞ or NaN, for the signs 1, −1 and 0. It follows IEEE 754, as in PRISM and Storm. `term` is the division
    /// that gave it.
    NotFinite {
        sign: i8,
        term: TermId,
    },
    Fault(Fault),
}

impl<T: Into<Rational>> From<T> for Number {
    fn from(value: T) -> Self {
        Self::Exact(value.into())
    }
}

impl Number {
    pub const INFINITY: Self = Self::NotFinite { sign: 1, term: 0 };

    pub fn between(low: Rational, high: Rational) -> Self {
        if low == high { Self::Exact(low) } else { Self::Between(low, high) }
    }

    pub fn fault(cause: Cause, term: TermId) -> Self {
        Self::Fault(Fault { cause, term, value: None })
    }

    /// The least and the greatest value that a finite number may have.
    pub fn ends(&self) -> Option<[&Rational; 2]> {
        match self {
            Self::Exact(value) => Some([value, value]),
            Self::Between(low, high) => Some([low, high]),
            _ => None,
        }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Exact(value) if value.is_zero())
    }

    /// Whether the number is `value`, or is enclosed together with it.
    pub fn may_be(&self, value: i32) -> bool {
        self.ends().is_some_and(|[low, high]| *low <= value && *high >= value)
    }

    /// The fault that it is to use this number where a finite one is needed.
    pub fn as_fault(&self) -> Option<Fault> {
        match self {
            Self::Fault(fault) => Some(fault.clone()),
            &Self::NotFinite { term, .. } => Some(Fault { cause: Cause::DivisionByZero, term, value: None }),
            _ => None,
        }
    }

    /// The width of a positive enclosure over its lower end, and 0 for any other number.
    pub fn relative_width(&self) -> Magnitude {
        let Self::Between(low, high) = self else { return Magnitude::ZERO };
        if *low <= 0 {
            return Magnitude::INFINITY;
        }
        Magnitude::of_float(&Float::with_val_round(53, Rational::from(high - low) / low, Round::Up).0)
    }

    /// About the memory that the number takes.
    pub fn bytes(&self) -> usize {
        let bits = |end: &Rational| (end.numer().capacity() + end.denom().capacity()) / 8 + 32;
        size_of::<Self>() + self.ends().map_or(0, |ends| ends.map(bits).iter().sum())
    }

    /// `term` is the term that is being evaluated, which a fault points at.
    pub fn unary(&self, operator: Unary, term: TermId) -> Self {
        let Some([low, high]) = self.ends() else {
            return match (operator, self) {
                (Unary::Negate, &Self::NotFinite { sign, term }) => Self::NotFinite { sign: -sign, term },
                _ => self.as_fault().map_or_else(|| self.clone(), Self::Fault),
            };
        };
        let rounded = |round: fn(Rational) -> Rational| match [low, high].map(|end| round(end.clone())) {
            [low, high] if low == high => Self::Exact(low),
            _ => Self::fault(Cause::Undecidable, term),
        };
        let unless = |is_wrong: bool, cause| match is_wrong {
            true => Self::Fault(Fault { cause, term, value: Some(high.clone()) }),
            false => self.clone(),
        };
        match operator {
            Unary::Not => u8::from(low.is_zero()).into(),
            Unary::Negate => Self::between(-high.clone(), -low.clone()),
            Unary::Floor => rounded(Rational::floor),
            Unary::Ceil => rounded(Rational::ceil),
            Unary::Round => rounded(|value| (value + Rational::from((1, 2))).floor()),
            Unary::Whole => unless(low != high || !low.is_integer(), Cause::NotWhole),
            Unary::Weight(role) if *high < 0 => unless(true, Cause::Negative(role)),
            Unary::Weight(_) => {
                unless(self.relative_width() > Magnitude::power_of_two(-64), Cause::Undecidable)
            }
            Unary::Total => {
                unless(*low != 1 && Rational::from(low - 1).abs() * SUM_TOLERANCE > 1, Cause::Sum)
            }
            Unary::InRange { variable, low: least, high: greatest } => {
                unless(*low < least || *low > greatest, Cause::OutOfRange(variable))
            }
        }
    }

    pub fn binary(&self, operator: Binary, other: &Self, term: TermId) -> Self {
        // An operand that settles a connective does so even if the other one is a fault.
        let is_true = |number: &Self| matches!(number, Self::Exact(value) if *value == 1);
        match operator {
            Binary::And if self.is_zero() || other.is_zero() => return 0.into(),
            Binary::Or if is_true(self) || is_true(other) => return 1.into(),
            Binary::Implies if self.is_zero() || is_true(other) => return 1.into(),
            _ => {}
        }
        match (self, other) {
            (fault @ Self::Fault(_), _) | (_, fault @ Self::Fault(_)) => fault.clone(),
            _ => match self.ends().zip(other.ends()) {
                Some((a, b)) if !self.is_pole(operator, other) => {
                    self.finite(operator, other, a, b).unwrap_or_else(|cause| Self::fault(cause, term))
                }
                _ => self.infinite(operator, other, term),
            },
        }
    }

    /// The result of a comparison, unless it is too close to call.
    pub fn compared(&self, comparison: Binary, other: &Self) -> Option<bool> {
        if let Self::Exact(truth) = self.binary(comparison, other, 0) { Some(!truth.is_zero()) } else { None }
    }

    /// Whether the operator divides by zero.
    fn is_pole(&self, operator: Binary, other: &Self) -> bool {
        match operator {
            Binary::Divide => other.is_zero(),
            Binary::Power => self.is_zero() && other.ends().is_some_and(|[_, high]| *high < 0),
            _ => false,
        }
    }

    fn finite(
        &self,
        operator: Binary,
        other: &Self,
        [a, b]: [&Rational; 2],
        [c, d]: [&Rational; 2],
    ) -> Outcome {
        let is_exact = matches!((self, other), (Self::Exact(_), Self::Exact(_)));
        let straddles = |number: &Self, value| matches!(number, Self::Between(..)) && number.may_be(value);
        // A function that is monotone in each operand has its extremes at the corners.
        let corners = |function: fn(&Rational, &Rational) -> Outcome, is_monotone: bool| {
            if is_exact {
                return function(a, c);
            } else if !is_monotone {
                return Err(Cause::Undecidable);
            }
            // The enclosure of a probability may well end below the least number.
            let corner = |x, y| match function(x, y) {
                Err(Cause::TooSmall) => {
                    let tiny = Rational::from(1) >> (NUMBER_BITS / 2);
                    Ok(Self::Between(if *a < 0 || *c < 0 { -tiny.clone() } else { 0.into() }, tiny))
                }
                outcome => outcome,
            };
            let results = [corner(a, c)?, corner(a, d)?, corner(b, c)?, corner(b, d)?];
            let ends = || results.iter().filter_map(Self::ends).flatten();
            let (low, high) = ends().min().zip(ends().max()).ok_or(Cause::Undecidable)?;
            Ok(Self::between(low.clone(), high.clone()))
        };
        match operator {
            Binary::And | Binary::Or | Binary::Implies => Ok(other.clone()),
            Binary::Plus => corners(|a, b| Ok(Rational::from(a + b).into()), true),
            Binary::Minus => corners(|a, b| Ok(Rational::from(a - b).into()), true),
            Binary::Min => corners(|a, b| Ok(a.min(b).into()), true),
            Binary::Max => corners(|a, b| Ok(a.max(b).into()), true),
            Binary::Times => corners(functions::times, true),
            Binary::Divide => corners(functions::divide, !straddles(other, 0)),
            Binary::Modulo => corners(functions::modulo, false),
            Binary::Log => corners(functions::log, !straddles(self, 0) && !straddles(other, 1)),
            Binary::IntegerPower => corners(functions::integer_power, false),
            Binary::Power => corners(functions::power, !straddles(self, 0) && (*a >= 0 || c == d)),
            _ => {
                operator.decides([a, b], [c, d]).map(|truth| u8::from(truth).into()).ok_or(Cause::Undecidable)
            }
        }
    }

    /// An operation that has an operand or a result that is not finite. Apart from `min` and `max`, its result depends
    /// only on how a finite operand compares with 0 and ±1, so it is found with doubles that compare alike.
    fn infinite(&self, operator: Binary, other: &Self, term: TermId) -> Self {
        let doubles = |number: &Self| match (number, number.ends()) {
            (_, Some(ends)) => ends
                .map(|end| f64::from(end.cmp0() as i8) * 2_f64.powi(end.numer().cmp_abs(end.denom()) as i32)),
            (Self::NotFinite { sign, .. }, _) => [f64::from(*sign) * f64::INFINITY; 2],
            _ => [f64::NAN; 2],
        };
        let term = match (self, other) {
            (Self::NotFinite { term, .. }, _) | (_, Self::NotFinite { term, .. }) => *term,
            _ => term,
        };
        let result = |a: f64, b: f64| {
            let value = match operator {
                _ if operator.is_comparison() => u8::from(operator.compares(&a, &b)).into(),
                _ if a.is_nan() || b.is_nan() => f64::NAN,
                Binary::Min => return if a < b { self } else { other }.clone(),
                Binary::Max => return if a > b { self } else { other }.clone(),
                Binary::Plus => a + b,
                Binary::Minus => a - b,
                Binary::Times => a * b,
                Binary::Divide => a / b,
                Binary::Power if a >= 0.0 => a.powf(b),
                Binary::Log => a.ln() / b.ln(),
                _ => f64::NAN,
            };
            let sign = value.partial_cmp(&0.0).map_or(0, |order| order as i8);
            Integer::from_f64(value).map_or(Self::NotFinite { sign, term }, Self::from)
        };
        let ([a, b], [c, d]) = (doubles(self), doubles(other));
        let first = result(a, c);
        if first == result(b, d) { first } else { Self::fault(Cause::Undecidable, term) }
    }
}
