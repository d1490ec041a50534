//! Classical values and their types, and the operations on them.

use std::rc::Rc;

use rug::ops::Pow;
use rug::{Integer, Rational};
use smallvec::SmallVec;

use super::wires::Operand;
use crate::angle::builder::AngleBuilder;
use crate::angle::{self, AngleId, Function};
use crate::ball::Fault;
use crate::formula::{Formula, Operator, Term, Width};
use crate::limits;

/// The error is a cause, to which the parser adds the place.
pub(super) type Outcome<T> = Result<T, String>;

impl From<Fault> for String {
    fn from(fault: Fault) -> Self {
        fault.to_string()
    }
}

/// One step of an angle in postfix order, so that computing it needs no recursion.
#[derive(Clone, Copy)]
pub(super) enum Step {
    Constant(AngleId),
    Parameter(usize),
    Unary(Function),
    Binary(angle::Operator),
}

/// Runs the steps of a list of angles, and returns each angle.
pub(super) fn evaluate(
    steps: &[Step],
    parameters: &[AngleId],
    angles: &mut AngleBuilder,
) -> Result<SmallVec<[AngleId; 4]>, Fault> {
    let mut stack = SmallVec::<[AngleId; 4]>::new();
    for &step in steps {
        let mut pop = || stack.pop().expect("operands are compiled before their operator");
        let angle = match step {
            Step::Constant(angle) => angle,
            Step::Parameter(position) => parameters[position],
            Step::Unary(function) => angles.unary(function, pop())?,
            Step::Binary(operator) => {
                let right = pop();
                angles.binary(operator, pop(), right)?
            }
        };
        stack.push(angle);
    }
    Ok(stack)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Bool,
    Bits(Option<u32>),
    Int(Option<u32>),
    Uint(Option<u32>),
    Float,
    Angle(Option<u32>),
    Duration,
}

impl Type {
    /// The bits that hold a value of this type which depends on a measurement, if it can.
    pub fn storage(self) -> Option<Width> {
        match self {
            Self::Bool => Some(Width::unsigned(1)),
            Self::Bits(size) => Some(Width::unsigned(size.unwrap_or(1))),
            Self::Uint(size) => Some(Width::unsigned(size.unwrap_or(64))),
            Self::Int(size) => Some(Width { bits: size.unwrap_or(64), is_signed: true }),
            Self::Float | Self::Angle(_) | Self::Duration => None,
        }
    }
}

#[derive(Clone)]
pub(super) enum Value {
    /// An integer, bits or a truth value. The result of arithmetic is exact, and has no width.
    Known(Integer, Option<Width>),
    /// The same, where it depends on a measurement.
    Measured(Formula, Option<Width>),
    Real(AngleId),
    /// A real that depends on the parameters of the gate that is being defined.
    Symbolic(Vec<Step>),
    /// Time has no effect on the state, so its length is not kept.
    Duration,
    Array(Rc<[Value]>),
}

const TRUTH: Option<Width> = Some(Width::unsigned(1));

impl Value {
    pub fn whole(value: impl Into<Integer>) -> Self {
        Self::Known(value.into(), None)
    }

    pub fn truth(value: bool) -> Self {
        Self::Known(value.into(), TRUTH)
    }

    /// The number that `bits` spell.
    pub fn of_bits(bits: &Operand, is_signed: bool) -> Self {
        let mut terms = vec![Term::Bits(bits.as_range().unwrap_or_default())];
        if bits.as_range().is_none() {
            for (place, bit) in bits.iter().enumerate() {
                let [shift, or] = [Operator::ShiftLeft, Operator::Or].map(Term::Binary);
                terms.extend([Term::Bits(bit..bit + 1), Term::Constant(place.into()), shift, or]);
            }
        }
        let width = Width { bits: bits.len(), is_signed };
        terms.extend(is_signed.then_some(Term::Wrap(width)));
        Self::Measured(Formula(terms), Some(width))
    }

    pub fn width(&self) -> Option<Width> {
        if let Self::Known(_, width) | Self::Measured(_, width) = self { *width } else { None }
    }

    fn with_width(self, width: Option<Width>) -> Self {
        match self {
            Self::Known(value, _) => Self::Known(value, width),
            Self::Measured(formula, _) => Self::Measured(formula, width),
            other => other,
        }
    }

    pub fn is_whole(&self) -> bool {
        matches!(self, Self::Known(..) | Self::Measured(..))
    }

    pub fn mismatch(&self, wanted: &str) -> String {
        let found = match self {
            Self::Known(..) => "a whole number",
            Self::Measured(..) => "a value that depends on a measurement",
            Self::Real(_) => "a real number",
            Self::Symbolic(_) => "a value that depends on the gate's parameters",
            Self::Duration => "a duration",
            Self::Array(_) => "an array",
        };
        format!("expected {wanted}, found {found}")
    }

    pub fn into_formula(self) -> Outcome<Formula> {
        match self {
            Self::Known(value, _) => Ok(Formula(vec![Term::Constant(value)])),
            Self::Measured(formula, _) => Ok(formula),
            other => Err(other.mismatch("a whole number")),
        }
    }

    pub fn into_angle(self, angles: &mut AngleBuilder) -> Outcome<AngleId> {
        match self {
            Self::Known(value, _) => Ok(angles.number(Rational::from(value))?),
            Self::Real(angle) => Ok(angle),
            other => Err(other.mismatch("a constant number")),
        }
    }

    pub fn into_steps(self, angles: &mut AngleBuilder) -> Outcome<Vec<Step>> {
        match self {
            Self::Symbolic(steps) => Ok(steps),
            other => Ok(vec![Step::Constant(other.into_angle(angles)?)]),
        }
    }

    /// Applies a term that takes one whole number.
    pub fn then(self, term: Term, width: Option<Width>) -> Outcome<Self> {
        let is_known = matches!(self, Self::Known(..));
        let mut formula = self.into_formula()?;
        formula.0.push(term);
        Ok(if is_known {
            Self::Known(formula.evaluate(&Integer::ZERO), width)
        } else {
            Self::Measured(formula, width)
        })
    }

    pub fn wrapped(self, width: Width) -> Outcome<Self> {
        if self.width() == Some(width) { Ok(self) } else { self.then(Term::Wrap(width), Some(width)) }
    }

    pub fn into_truth(self, angles: &mut AngleBuilder) -> Outcome<Self> {
        if self.width() == TRUTH { Ok(self) } else { self.binary(Operator::NotEqual, Self::whole(0), angles) }
    }

    pub fn function(self, function: Function, angles: &mut AngleBuilder) -> Outcome<Self> {
        match self {
            Self::Symbolic(mut steps) => {
                steps.push(Step::Unary(function));
                Ok(Self::Symbolic(steps))
            }
            Self::Known(..) | Self::Measured(..) | Self::Duration if function == Function::Negate => {
                self.binary(Operator::Multiply, Self::whole(-1), angles)
            }
            other => {
                let argument = other.into_angle(angles)?;
                Ok(Self::Real(angles.unary(function, argument)?))
            }
        }
    }

    pub fn power(self, exponent: Self, angles: &mut AngleBuilder) -> Outcome<Self> {
        match (&self, &exponent) {
            (Self::Known(base, _), Self::Known(exponent, _)) if *exponent >= 0 => {
                let bits = u64::from(base.significant_bits().saturating_sub(1));
                let small = match exponent.to_u32() {
                    None if bits == 0 => 2 + exponent.mod_u(2),
                    Some(small) if bits * u64::from(small) <= u64::from(limits::VALUE_BITS) => small,
                    _ => return Err(Fault::Overflow.into()),
                };
                Ok(Self::whole(base.pow(small)))
            }
            _ => self.real_binary(angle::Operator::Power, exponent, angles),
        }
    }

    pub fn binary(self, operator: Operator, right: Self, angles: &mut AngleBuilder) -> Outcome<Self> {
        if self.is_whole() && right.is_whole() {
            return self.whole_binary(operator, right);
        }
        let real = match operator {
            Operator::Add => angle::Operator::Add,
            Operator::Subtract => angle::Operator::Subtract,
            Operator::Multiply => angle::Operator::Multiply,
            Operator::Divide => angle::Operator::Divide,
            _ if operator.is_comparison() => {
                let (left, right) = (self.into_angle(angles)?, right.into_angle(angles)?);
                let difference = angles.binary(angle::Operator::Subtract, left, right)?;
                let sign = angles.sign(difference)?.ok_or("the two sides are too close to compare")?;
                return Self::whole(sign as i8).whole_binary(operator, Self::whole(0));
            }
            _ => return Err(if self.is_whole() { right } else { self }.mismatch("a whole number")),
        };
        match (&self, operator, &right) {
            (_, Operator::Divide, Self::Duration) => Err("division by a duration is not supported".into()),
            (Self::Duration, ..) | (.., Self::Duration) => Ok(Self::Duration),
            _ => self.real_binary(real, right, angles),
        }
    }

    fn real_binary(self, operator: angle::Operator, right: Self, angles: &mut AngleBuilder) -> Outcome<Self> {
        if matches!(self, Self::Symbolic(_)) || matches!(right, Self::Symbolic(_)) {
            let mut steps = self.into_steps(angles)?;
            steps.extend(right.into_steps(angles)?.into_iter().chain([Step::Binary(operator)]));
            return Ok(Self::Symbolic(steps));
        }
        let (left, right) = (self.into_angle(angles)?, right.into_angle(angles)?);
        Ok(Self::Real(angles.binary(operator, left, right)?))
    }

    fn whole_binary(self, operator: Operator, right: Self) -> Outcome<Self> {
        use Operator::*;
        match (operator, &right) {
            (Divide | Remainder | ShiftLeft | ShiftRight, Self::Measured(..)) => {
                return Err(right.mismatch("a constant on the right"));
            }
            (Divide | Remainder, Self::Known(divisor, _)) if *divisor == 0 => {
                return Err(Fault::DivisionByZero.into());
            }
            (ShiftLeft | ShiftRight, Self::Known(shift, _)) if *shift < 0 || *shift > limits::VALUE_BITS => {
                return Err(format!("a shift must be from 0 to {}", limits::VALUE_BITS));
            }
            _ => {}
        }
        // Files often write `int[2](c) == 3` for the unsigned reading, and the branch would never be taken.
        if let (Equal | NotEqual, Self::Measured(_, Some(width)), Self::Known(value, _)) =
            (operator, &self, &right)
            && width.is_signed
            && !width.holds(value)
        {
            return Err(format!("an `int[{}]` is signed and is never {value}: write `uint`", width.bits));
        }
        let width = match operator {
            ShiftLeft | ShiftRight => self.width().filter(|width| !width.is_signed),
            And | Or | Xor if self.width() == right.width() => self.width(),
            _ if operator.is_comparison() => TRUTH,
            _ => None,
        };
        let result = match (self, right) {
            (Self::Known(left, _), Self::Known(right, _)) => Self::whole(operator.apply(left, &right)),
            (left, right) => {
                let mut formula = left.into_formula()?;
                formula.0.extend(right.into_formula()?.0.into_iter().chain([Term::Binary(operator)]));
                Self::Measured(formula, None)
            }
        };
        match (&result, width) {
            (_, Some(width)) if operator == ShiftLeft => result.wrapped(width),
            (Self::Known(value, _), None) if value.significant_bits() > limits::VALUE_BITS + 1 => {
                Err(Fault::Overflow.into())
            }
            _ => Ok(result.with_width(width)),
        }
    }

    /// The bits at `positions`, as an unsigned number.
    pub fn select_bits(self, positions: &Operand) -> Outcome<Self> {
        let Self::Known(value, _) = self else { return Err(self.mismatch("a register or a constant")) };
        let mut selected = Integer::new();
        for (place, position) in (0..).zip(positions.iter()) {
            selected.set_bit(place, value.get_bit(position));
        }
        Ok(Self::Known(selected, Some(Width::unsigned(positions.len()))))
    }

    /// Converts as a cast or an assignment does.
    pub fn convert(self, to: Type, angles: &mut AngleBuilder) -> Outcome<Self> {
        match (to, to.storage(), self) {
            (Type::Duration, _, Self::Duration) => Ok(Self::Duration),
            (Type::Duration, _, other) => Err(other.mismatch("a duration")),
            (_, None, symbolic @ Self::Symbolic(_)) => Ok(symbolic),
            (_, None, other) => other.into_angle(angles).map(Self::Real),
            (Type::Bool, _, value) => value.into_truth(angles),
            (Type::Int(_) | Type::Uint(_), _, Self::Real(angle)) => {
                let is_negative = angles.sign(angle)? == Some(std::cmp::Ordering::Less);
                let size = if is_negative { angles.unary(Function::Negate, angle)? } else { angle };
                let whole = angles.floor(size)?.ok_or("the value is too close to a whole number to round")?;
                Self::whole(if is_negative { -whole } else { whole }).convert(to, angles)
            }
            (Type::Uint(Some(_)), Some(width), value) => value.wrapped(width),
            (_, Some(width), Self::Known(value, from))
                if from.is_none_or(|from| from.bits != width.bits) && !width.holds(&value) =>
            {
                Err(format!("the value does not fit its type of {} bits", width.bits))
            }
            // Without a size, a cast reads a register as the unsigned number that it spells.
            (Type::Int(None) | Type::Uint(None), _, value) if value.is_whole() => Ok(value.with_width(None)),
            (_, Some(width), value) => value.wrapped(width),
        }
    }
}
