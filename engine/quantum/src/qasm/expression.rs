//! Angle expressions, compiled to postfix so that running them needs no recursion.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use spinney_core::source::parse_decimal;

use super::error::Result;
use super::lexer::{Kind, Token, Tokens};
use super::version::Version;
use crate::angle::builder::AngleBuilder;
use crate::angle::{AngleId, Function, Operator};
use crate::ball::Fault;
use crate::limits;

/// The names that a definition declares, with their positions.
pub(super) type Formals<'a> = FxHashMap<&'a str, usize>;

#[derive(Clone, Copy)]
pub(super) enum Step {
    Constant(AngleId),
    Parameter(usize),
    Unary(Function),
    Binary(Operator),
}

/// Runs the steps of a list of expressions, and returns the angle of each.
pub(super) fn evaluate(
    steps: &[Step],
    parameters: &[AngleId],
    angles: &mut AngleBuilder,
) -> std::result::Result<SmallVec<[AngleId; 4]>, Fault> {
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

/// Compiles the arguments of a gate, if it has brackets, and counts them.
pub(super) fn arguments(
    tokens: &mut Tokens<'_>,
    parameters: &Formals<'_>,
    angles: &mut AngleBuilder,
) -> Result<(Vec<Step>, usize)> {
    let mut compiler = Compiler { tokens, parameters, angles, steps: Vec::new(), depth: 0 };
    let mut count = 0;
    if compiler.tokens.accept("(")? {
        while compiler.tokens.peek().text != ")" {
            compiler.sum()?;
            count += 1;
            compiler.refuse_operator()?;
            if !compiler.tokens.accept(",")? {
                break;
            }
        }
        compiler.tokens.expect(")")?;
    }
    Ok((compiler.steps, count))
}

struct Compiler<'a, 'source> {
    tokens: &'a mut Tokens<'source>,
    parameters: &'a Formals<'a>,
    angles: &'a mut AngleBuilder,
    steps: Vec<Step>,
    depth: u32,
}

/// Each rule returns whether OpenQASM 3 gives its expression an integer type. An integer expression never
/// mentions a gate's parameters, so it can be evaluated at once.
impl Compiler<'_, '_> {
    fn sum(&mut self) -> Result<bool> {
        self.chain([("+", Operator::Add), ("-", Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Result<bool> {
        self.chain([("*", Operator::Multiply), ("/", Operator::Divide)], Self::signed)
    }

    /// Operands joined by operators that group to the left.
    fn chain(
        &mut self,
        operators: [(&str, Operator); 2],
        operand: fn(&mut Self) -> Result<bool>,
    ) -> Result<bool> {
        let (first, start) = (self.tokens.peek(), self.steps.len());
        let mut is_integer = operand(self)?;
        while let Some(&(_, operator)) = operators.iter().find(|(text, _)| *text == self.tokens.peek().text) {
            self.tokens.take()?;
            is_integer &= operand(self)?;
            self.steps.push(Step::Binary(operator));
            if is_integer && operator == Operator::Divide && self.tokens.version == Version::Three {
                self.integer_quotient(first, start)?;
            }
        }
        Ok(is_integer)
    }

    /// OpenQASM 3 drops the remainder of `1/2`, which an angle's author seldom means. The steps from `start`
    /// are replaced by their value, so that a chain of divisions is not computed over and over.
    fn integer_quotient(&mut self, first: Token<'_>, start: usize) -> Result<()> {
        let quotient = evaluate(&self.steps[start..], &[], self.angles)
            .map_err(|fault| self.tokens.error_since(first, fault))?[0];
        if self.angles.whole_number(quotient).is_none() {
            let message = "integer division with a remainder is not supported: write `1.0/2` for one half";
            return Err(self.tokens.error_since(first, message));
        }
        self.steps.truncate(start);
        self.steps.push(Step::Constant(quotient));
        Ok(())
    }

    /// A power groups to the right and binds tighter than a sign on its left: `-2^-2` is −(2^(−2)).
    fn signed(&mut self) -> Result<bool> {
        // Every cycle of the recursion passes through here.
        if self.depth > limits::NESTING {
            let message = format!("the expression is nested deeper than the limit of {}", limits::NESTING);
            return Err(self.tokens.error(self.tokens.peek(), message));
        }
        self.depth += 1;
        let mut is_integer;
        if self.tokens.accept("-")? {
            is_integer = self.signed()?;
            self.steps.push(Step::Unary(Function::Negate));
        } else if self.tokens.accept("+")? {
            is_integer = self.signed()?;
        } else {
            is_integer = self.atom()?;
            if self.tokens.accept(if self.tokens.version == Version::Two { "^" } else { "**" })? {
                is_integer &= self.signed()?;
                self.steps.push(Step::Binary(Operator::Power));
            }
        }
        self.depth -= 1;
        Ok(is_integer)
    }

    fn atom(&mut self) -> Result<bool> {
        let token = self.tokens.peek();
        if token.text == "(" {
            return self.bracketed();
        }
        if !matches!(token.kind, Kind::Name | Kind::Integer | Kind::Real) {
            return Err(self.tokens.unexpected("a number, a name or `(`"));
        }
        self.tokens.take()?;
        let step = if token.kind == Kind::Name && self.tokens.peek().text == "(" {
            let unknown = || self.tokens.error(token, format!("unknown function {}", token.quoted()));
            let function = function(token.text, self.tokens.version).ok_or_else(unknown)?;
            self.bracketed()?;
            Step::Unary(function)
        } else {
            self.value(token).map_err(|message| self.tokens.error(token, message))?
        };
        self.steps.push(step);
        Ok(token.kind == Kind::Integer)
    }

    fn bracketed(&mut self) -> Result<bool> {
        self.tokens.expect("(")?;
        let is_integer = self.sum()?;
        self.refuse_operator()?;
        self.tokens.expect(")").map(|()| is_integer)
    }

    /// Fails if the expression that has just ended is followed by an operator that angles do not support.
    fn refuse_operator(&self) -> Result<()> {
        let next = self.tokens.peek();
        if self.tokens.version == Version::Two || !next.is_operator() {
            return Ok(());
        }
        let hint = if next.text == "^" { ": OpenQASM 3 writes a power as `**`" } else { "" };
        Err(self.tokens.error(next, format!("{} is not supported in an angle{hint}", next.quoted())))
    }

    fn value(&mut self, token: Token<'_>) -> std::result::Result<Step, String> {
        let constant = if token.kind != Kind::Name {
            let too_large =
                || format!("the number's exponent is beyond the limit of ±{}", limits::LITERAL_EXPONENT);
            self.angles
                .number(parse_decimal(token.text, limits::LITERAL_EXPONENT).ok().ok_or_else(too_large)?)
        } else if let Some(&position) = self.parameters.get(token.text) {
            return Ok(Step::Parameter(position));
        } else {
            match (token.text, self.tokens.version) {
                ("pi" | "π", _) => self.angles.pi_times(1, 1),
                ("tau" | "τ", Version::Three) => self.angles.pi_times(2, 1),
                ("euler" | "ℇ", Version::Three) => {
                    self.angles.number(1.into()).and_then(|one| self.angles.unary(Function::Exp, one))
                }
                _ => return Err(format!("unknown name {}", token.quoted())),
            }
        };
        constant.map(Step::Constant).map_err(|fault| fault.to_string())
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
