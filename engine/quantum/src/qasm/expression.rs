//! Expressions. Each is computed as it is read, as far as its value is known.

use rug::Integer;
use spinney_core::source::parse_decimal;

use super::error::Result;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::scope::{Construct, Symbol};
use super::value::{Outcome, Type, Value};
use super::version::{self, Version};
use super::wires::Wire;
use crate::angle::Function;
use crate::formula::{Operator, Term, Width};
use crate::limits;

const TIME_UNITS: [&str; 7] = ["dt", "ns", "us", "µs", "μs", "ms", "s"];
/// The precedence of `+`. Version 2 has no operator that binds looser.
const ADDITIVE: u8 = 8;

/// The precedence and meaning of an operator that groups to the left.
fn binary_operator(text: &str) -> Option<(u8, Operator)> {
    Some(match text {
        "||" => (0, Operator::Or),
        "&&" => (1, Operator::And),
        "|" => (2, Operator::Or),
        "^" => (3, Operator::Xor),
        "&" => (4, Operator::And),
        "==" => (5, Operator::Equal),
        "!=" => (5, Operator::NotEqual),
        "<" => (6, Operator::Less),
        "<=" => (6, Operator::AtMost),
        ">" => (6, Operator::Greater),
        ">=" => (6, Operator::AtLeast),
        "<<" => (7, Operator::ShiftLeft),
        ">>" => (7, Operator::ShiftRight),
        "+" => (ADDITIVE, Operator::Add),
        "-" => (ADDITIVE, Operator::Subtract),
        "*" => (9, Operator::Multiply),
        "/" => (9, Operator::Divide),
        "%" => (9, Operator::Remainder),
        _ => return None,
    })
}

impl<'a> Parser<'a> {
    pub fn expression(&mut self) -> Result<Value> {
        self.expression_for(false)
    }

    /// With `is_angle`, what OpenQASM 3 reads otherwise than version 2 is refused: `^`, and `1/2`.
    pub fn expression_for(&mut self, is_angle: bool) -> Result<Value> {
        let outer = std::mem::replace(&mut self.is_angle, is_angle);
        let value = self.chain(0);
        self.is_angle = outer;
        value
    }

    /// An expression, converted to `wanted`.
    pub fn typed_expression(&mut self, wanted: Type) -> Result<Value> {
        let first = self.tokens.peek();
        let value = self.expression_for(wanted.storage().is_none())?;
        self.convert(first, value, wanted)
    }

    /// An expression whose value is known and whole. `wanted` names it in errors.
    pub fn whole_number(&mut self, wanted: &str) -> Result<Integer> {
        let first = self.tokens.peek();
        if self.tokens.version == Version::Two {
            let written = self.tokens.expect_kind(Kind::Integer, wanted)?;
            return written.text.parse().map_err(|cause| self.tokens.error_since(first, cause));
        }
        match self.expression()? {
            Value::Known(value, _) => Ok(value),
            other => Err(self.tokens.error_since(first, other.mismatch(wanted))),
        }
    }

    /// Operands joined by operators of at least the precedence `loosest`.
    fn chain(&mut self, loosest: u8) -> Result<Value> {
        let is_2 = self.tokens.version == Version::Two;
        let first = self.tokens.peek();
        let mut left = self.signed()?;
        while let Some((precedence, _)) = binary_operator(self.tokens.peek().text)
            && precedence >= loosest
            && !(is_2 && (precedence < ADDITIVE || self.tokens.peek().text == "%"))
        {
            let symbol = self.tokens.take()?;
            let emitted = self.program.statements.len();
            let right = self.chain(precedence + 1)?;
            if matches!(symbol.text, "&&" | "||") && self.program.statements.len() > emitted {
                let message =
                    format!("a call that acts is not supported to the right of {}", symbol.quoted());
                return Err(self.tokens.error_since(first, message));
            }
            left = self.attempt(first, |parser| parser.operate(left, symbol.text, right))?;
        }
        Ok(left)
    }

    /// Applies the binary operator `symbol`.
    pub fn operate(&mut self, mut left: Value, symbol: &str, mut right: Value) -> Outcome<Value> {
        let angles = &mut self.program.angles;
        let Some((_, operator)) = binary_operator(symbol) else { return left.power(right, angles) };
        match (&left, symbol, &right) {
            (_, "&&" | "||", _) => (left, right) = (left.into_truth(angles)?, right.into_truth(angles)?),
            (_, "^", _) if self.is_angle => {
                return Err("`^` is not supported in an angle: OpenQASM 3 writes a power as `**`".into());
            }
            (Value::Known(a, _), "/", Value::Known(b, _))
                if self.is_angle && *b != 0 && !a.is_divisible(b) =>
            {
                let cause = "integer division with a remainder is not supported in an angle";
                return Err(format!("{cause}: write `1.0/2` for one half"));
            }
            _ => {}
        }
        left.binary(operator, right, angles)
    }

    /// A power groups to the right and binds tighter than a sign on its left: `-2^-2` is −(2^(−2)).
    fn signed(&mut self) -> Result<Value> {
        // Every cycle of the recursion passes through here.
        if self.program.nesting > limits::NESTING {
            let message = format!("the expression is nested deeper than the limit of {}", limits::NESTING);
            return Err(self.tokens.error(self.tokens.peek(), message));
        }
        self.program.nesting += 1;
        let value = self.with_stack(Self::unary);
        self.program.nesting -= 1;
        value
    }

    fn unary(&mut self) -> Result<Value> {
        let (first, is_3) = (self.tokens.peek(), self.tokens.version == Version::Three);
        if !(matches!(first.text, "-" | "+") || is_3 && matches!(first.text, "!" | "~")) {
            let base = self.atom()?;
            if !self.tokens.accept(if is_3 { "**" } else { "^" })? {
                return Ok(base);
            }
            let exponent = self.signed()?;
            return self.attempt(first, |parser| base.power(exponent, &mut parser.program.angles));
        }
        self.tokens.take()?;
        let value = self.signed()?;
        self.attempt(first, |parser| match (first.text, value.width()) {
            ("+", _) => Ok(value),
            ("-", _) => value.function(Function::Negate, &mut parser.program.angles),
            ("!", _) => parser.operate(value, "==", Value::whole(0)),
            (_, Some(width)) => parser.operate(Value::whole(-1), "-", value)?.wrapped(width),
            (_, None) => Err("`~` needs an operand whose type has a size".into()),
        })
    }

    fn atom(&mut self) -> Result<Value> {
        let (token, is_3) = (self.tokens.peek(), self.tokens.version == Version::Three);
        match token.kind {
            Kind::Integer | Kind::Real => {
                self.tokens.take()?;
                if is_3 && TIME_UNITS.contains(&self.tokens.peek().text) {
                    return self.tokens.take().map(|_| Value::Duration);
                }
                self.attempt(token, |parser| parser.number(token))
            }
            Kind::Text if is_3 => {
                self.tokens.take()?;
                self.attempt(token, |_| bit_string(&token.text[1..token.text.len() - 1]))
            }
            Kind::Name => self.named(),
            _ if self.tokens.accept("(")? => {
                let value = self.chain(0)?;
                self.tokens.expect(")").map(|()| value)
            }
            _ => Err(self.tokens.unexpected("a number, a name or `(`")),
        }
    }

    fn number(&mut self, token: Token<'_>) -> Outcome<Value> {
        if token.kind == Kind::Integer && self.tokens.version == Version::Three {
            let (radix, digits) = match token.text.as_bytes() {
                [b'0', b'b' | b'B', ..] => (2, &token.text[2..]),
                [b'0', b'o', ..] => (8, &token.text[2..]),
                [b'0', b'x' | b'X', ..] => (16, &token.text[2..]),
                _ => (10, token.text),
            };
            return Integer::from_str_radix(digits, radix)
                .map(Value::whole)
                .map_err(|cause| cause.to_string());
        }
        let plain = token.text.contains('_').then(|| token.text.replace('_', ""));
        let value = parse_decimal(plain.as_deref().unwrap_or(token.text), limits::LITERAL_EXPONENT).map_err(
            |_| format!("the number's exponent is beyond the limit of ±{}", limits::LITERAL_EXPONENT),
        )?;
        Ok(Value::Real(self.program.angles.number(value)?))
    }

    fn named(&mut self) -> Result<Value> {
        let (name, is_3) = (self.tokens.peek(), self.tokens.version == Version::Three);
        let scopes = &self.program.scopes;
        let in_gate = scopes.0[scopes.routine()].construct == Construct::Gate;
        let symbol = scopes.find(name.text).map(|(scope, symbol)| (scope, symbol.clone()));
        if symbol.is_none()
            && is_3
            && let Some(wanted) = self.scalar_type()?
        {
            self.tokens.expect("(")?;
            let value = self.typed_expression(wanted)?;
            return self.tokens.expect(")").map(|()| value);
        }
        self.tokens.take()?;
        match symbol {
            Some((_, Symbol::Subroutine(subroutine))) if !in_gate => self
                .subroutine_call(name, &subroutine)?
                .ok_or_else(|| self.tokens.error_since(name, format!("{} returns no value", name.quoted()))),
            _ if self.tokens.peek().text == "(" => self.function_call(name),
            Some((_, Symbol::Constant(value))) => self.element(name, value),
            Some((0, Symbol::Variable(..) | Symbol::Bits(..))) if in_gate && is_3 => Err(self
                .tokens
                .error(name, format!("a gate cannot use {}: it is not `const`", name.quoted()))),
            Some((_, Symbol::Variable(value, _))) => self.element(name, value),
            Some((_, Symbol::Bits(_, declared))) if is_3 => {
                let is_signed = matches!(declared, Type::Int(_)) && self.tokens.peek().text != "[";
                Ok(Value::of_bits(&self.operand_named(name, Wire::Classical)?, is_signed))
            }
            _ => self.attempt(name, |parser| parser.built_in_constant(name)),
        }
    }

    /// `value`, or the part of it that an index selects.
    fn element(&mut self, name: Token<'_>, value: Value) -> Result<Value> {
        if self.tokens.peek().text != "[" {
            // Loop variables that are made of one another can double in length at each level.
            if let Value::Symbolic(steps) = &value {
                self.spend(name, size_of_val(&steps[1..]) as u64)?;
            }
            return Ok(value);
        }
        if let Value::Array(elements) = value {
            let positions = self.positions(name, elements.len() as u32, "element")?;
            let element = |position| elements[position as usize].clone();
            return match positions.register_size() {
                None => self.element(name, element(positions.at(0))),
                Some(_) => Ok(Value::Array(positions.iter().map(element).collect())),
            };
        }
        let no_size = || self.tokens.error(name, format!("{} has no size, and so no index", name.quoted()));
        let positions = self.positions(name, value.width().ok_or_else(no_size)?.bits, "bit")?;
        self.attempt(name, |_| value.select_bits(&positions))
    }

    fn built_in_constant(&mut self, name: Token<'_>) -> Outcome<Value> {
        let angles = &mut self.program.angles;
        match (name.text, self.tokens.version) {
            ("pi" | "π", _) => Ok(Value::Real(angles.pi_times(1, 1)?)),
            ("tau" | "τ", Version::Three) => Ok(Value::Real(angles.pi_times(2, 1)?)),
            ("euler" | "ℇ", Version::Three) => Value::whole(1).function(Function::Exp, angles),
            ("true" | "false", Version::Three) => Ok(Value::truth(name.text == "true")),
            _ if self.program.scopes.find(name.text).is_some() => {
                Err(format!("{} has no value", name.quoted()))
            }
            _ => {
                Err(version::refusal(name.text).unwrap_or_else(|| format!("unknown name {}", name.quoted())))
            }
        }
    }

    fn function_call(&mut self, name: Token<'_>) -> Result<Value> {
        let version = self.tokens.version;
        if version == Version::Three && name.text == "durationof" {
            return self.tokens.skip_brackets().map(|()| Value::Duration);
        }
        let real = function(name.text, version);
        let is_other = matches!(name.text, "floor" | "ceiling" | "popcount" | "sizeof" | "mod" | "pow");
        if real.is_none() && !(is_other && version == Version::Three) {
            return Err(self.tokens.error(name, format!("unknown function {}", name.quoted())));
        }
        self.tokens.expect("(")?;
        let first = self.chain(0)?;
        let has_second = matches!(name.text, "mod" | "pow");
        let second = has_second.then(|| self.tokens.expect(",").and_then(|()| self.chain(0))).transpose()?;
        self.tokens.expect(")")?;
        self.attempt(name, |parser| {
            if let Some(second) = second {
                return parser.operate(first, if name.text == "mod" { "%" } else { "**" }, second);
            }
            let angles = &mut parser.program.angles;
            match (real, name.text, first) {
                (Some(function), _, value) => value.function(function, angles),
                (_, "sizeof", Value::Array(elements)) => Ok(Value::whole(elements.len())),
                (_, "sizeof", other) => Err(other.mismatch("an array")),
                (_, "popcount", value) => {
                    let width = value.width().ok_or("`popcount` needs an operand whose type has a size")?;
                    value.wrapped(Width::unsigned(width.bits))?.then(Term::CountOnes, None)
                }
                (.., value) => {
                    let sign = if name.text == "floor" { 1 } else { -1 };
                    let angle = value.into_angle(angles)?;
                    let angle = angles.scaled(angle, sign, 1)?;
                    let whole =
                        angles.floor(angle)?.ok_or("the value is too close to a whole number to round")?;
                    Value::whole(whole * sign).convert(Type::Float, angles)
                }
            }
        })
    }
}

/// The value of digits such as `0110`, which have the lowest bit on the right.
pub(super) fn bit_string(text: &str) -> Outcome<Value> {
    let digits = text.replace('_', "");
    let is_binary = digits.bytes().all(|digit| matches!(digit, b'0' | b'1'));
    match Integer::from_str_radix(&digits, 2) {
        Ok(value) if is_binary && digits.len() <= limits::CLASSICAL_BITS as usize => {
            Ok(Value::Known(value, Some(Width::unsigned(digits.len() as u32))))
        }
        _ => Err("expected a string of the digits 0 and 1".into()),
    }
}

fn function(name: &str, version: Version) -> Option<Function> {
    Some(match name {
        "sin" => Function::Sin,
        "cos" => Function::Cos,
        "tan" => Function::Tan,
        "asin" => Function::Asin,
        "acos" => Function::Acos,
        "atan" => Function::Atan,
        "exp" => Function::Exp,
        "ln" => Function::Ln,
        "sqrt" => Function::Sqrt,
        _ if version == Version::Two => return None,
        "arcsin" => Function::Asin,
        "arccos" => Function::Acos,
        "arctan" => Function::Atan,
        "log" => Function::Ln,
        _ => return None,
    })
}
