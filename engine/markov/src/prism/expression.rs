//! Expressions and their grammar.

use std::fmt;

use spinney_core::Result;

use super::lexer::{Kind, Token};
use super::limits;
use super::parser::Parser;
use super::stack::with_stack;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Type {
    Bool,
    Int,
    Double,
}

impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Self::Bool => "a Boolean",
            Self::Int => "an integer",
            Self::Double => "a double",
        })
    }
}

/// An expression in postfix order, so that neither evaluating nor dropping it recurses.
#[derive(Clone, Debug)]
pub(super) struct Expression {
    pub start: Token,
    pub steps: Vec<(Step, Token)>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// The token is a number, a truth value, a name or a label.
    Operand,
    Unary(Unary),
    Binary(Binary),
    /// `?:`
    Choose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unary {
    Not,
    Negate,
    Floor,
    Ceil,
    Round,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Implies,
    Iff,
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Plus,
    Minus,
    Times,
    Divide,
    Power,
    Min,
    Max,
    Modulo,
    Log,
}

const EQUALITY: u8 = 5;
const SUM: u8 = 7;
const PREFIX: u8 = 10;

/// An infix operator, and how tightly it binds.
fn infix(text: &str) -> Option<(Binary, u8)> {
    Some(match text {
        "=>" => (Binary::Implies, 1),
        "<=>" => (Binary::Iff, 2),
        "|" => (Binary::Or, 3),
        "&" => (Binary::And, 4),
        "=" => (Binary::Equal, EQUALITY),
        "!=" => (Binary::Unequal, EQUALITY),
        "<" => (Binary::Less, 6),
        "<=" => (Binary::AtMost, 6),
        ">" => (Binary::Greater, 6),
        ">=" => (Binary::AtLeast, 6),
        "+" => (Binary::Plus, SUM),
        "-" => (Binary::Minus, SUM),
        "*" => (Binary::Times, 8),
        "/" => (Binary::Divide, 8),
        "^" => (Binary::Power, 9),
        _ => return None,
    })
}

fn function(name: &str) -> Option<Step> {
    Some(match name {
        "floor" => Step::Unary(Unary::Floor),
        "ceil" => Step::Unary(Unary::Ceil),
        "round" => Step::Unary(Unary::Round),
        "min" => Step::Binary(Binary::Min),
        "max" => Step::Binary(Binary::Max),
        "pow" => Step::Binary(Binary::Power),
        "mod" => Step::Binary(Binary::Modulo),
        "log" => Step::Binary(Binary::Log),
        _ => return None,
    })
}

pub(super) const NESTED_PATHS: &str = "nested temporal operators are not supported";

type Steps = Vec<(Step, Token)>;

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Expression> {
        let mut expression = Expression { start: self.next.clone(), steps: Vec::new() };
        self.conditional(&mut expression.steps)?;
        Ok(expression)
    }

    /// Reads the step bound of a temporal operator. It ends before any comparison, so that `F<=N s=5` has the
    /// bound `N`.
    pub fn bound(&mut self) -> Result<Expression> {
        let mut expression = Expression { start: self.next.clone(), steps: Vec::new() };
        self.operators(SUM, &mut expression.steps)?;
        Ok(expression)
    }

    fn conditional(&mut self, steps: &mut Steps) -> Result<()> {
        let mut choices = Vec::new();
        self.operators(0, steps)?;
        while self.at("?") {
            choices.push((Step::Choose, self.take()?));
            self.nested(|parser| parser.conditional(steps))?;
            self.expect(":")?;
            self.operators(0, steps)?;
        }
        steps.extend(choices.into_iter().rev());
        Ok(())
    }

    /// Operands joined by operators that bind at least as tightly as `weakest`.
    fn operators(&mut self, weakest: u8, steps: &mut Steps) -> Result<()> {
        self.operand(steps)?;
        while let Some((operator, strength)) = infix(self.next.text()).filter(|found| found.1 >= weakest) {
            // A run of one associative operator becomes a balanced tree, which is cheaper to evaluate on
            // diagrams. After operand n, an operator is emitted for each trailing zero bit of n.
            let is_associative = matches!(operator, Binary::Or | Binary::And | Binary::Plus | Binary::Times);
            let (mut waiting, mut operands) = (Vec::new(), 1_usize);
            while operands == 1 || (is_associative && infix(self.next.text()) == Some((operator, strength))) {
                waiting.push((Step::Binary(operator), self.take()?));
                self.operators(strength + 1, steps)?;
                operands += 1;
                steps.extend((0..operands.trailing_zeros()).filter_map(|_| waiting.pop()));
            }
            steps.extend(waiting.into_iter().rev());
            // Languages differ on how these two group, and a wrong guess would give a wrong answer silently.
            if matches!(operator, Binary::Implies | Binary::Power)
                && infix(self.next.text()) == Some((operator, strength))
            {
                return Err(self.next.error(format!("a chain of {} needs brackets", self.next.shown())));
            }
        }
        Ok(())
    }

    fn operand(&mut self, steps: &mut Steps) -> Result<()> {
        if self.at("!") || self.at("-") {
            let (operator, weakest) =
                if self.at("!") { (Unary::Not, EQUALITY) } else { (Unary::Negate, PREFIX) };
            let token = self.take()?;
            self.nested(|parser| parser.operators(weakest, steps))?;
            steps.push((Step::Unary(operator), token));
        } else if self.accept("(")? {
            self.nested(|parser| parser.conditional(steps))?;
            self.expect(")")?;
        } else if self.accept("func")? {
            self.expect("(")?;
            self.call(",", steps)?;
        } else if self.at_name() && self.at_call()? {
            self.call("(", steps)?;
        } else if self.at_name()
            || matches!(self.next.kind, Kind::Number | Kind::Label)
            || matches!(self.next.text(), "true" | "false")
        {
            if self.in_property {
                self.refuse_nested_operator()?;
            }
            steps.push((Step::Operand, self.take()?));
        } else {
            return Err(self.expected("an expression"));
        }
        Ok(())
    }

    /// Fails if the next name opens an operator of the logic, where a state expression is being read.
    fn refuse_nested_operator(&self) -> Result<()> {
        let message = match self.next.text() {
            "F" | "G" | "X" => NESTED_PATHS,
            "P" | "Pmin" | "Pmax" | "R" | "Rmin" | "Rmax" | "S" | "A" | "E" | "filter" => {
                // A model may use these words as names. They are operators only if a bracket follows them or
                // their threshold.
                let (first, third) = (self.ahead(1)?, self.ahead(3)?);
                if !matches!(first.text(), "[" | "{") && third.text() != "[" && !self.at("filter") {
                    return Ok(());
                }
                "nested operators such as `P` and `filter` are not supported"
            }
            _ => return Ok(()),
        };
        Err(self.next.error(message))
    }

    /// Whether the next name starts a function call. In a property only a known function does, since `N
    /// (s=5)` may be a step bound and the formula after it.
    fn at_call(&self) -> Result<bool> {
        Ok((!self.in_property || function(self.next.text()).is_some()) && self.ahead(1)?.text() == "(")
    }

    /// A function's name, the `opening` symbol, and its arguments.
    fn call(&mut self, opening: &str, steps: &mut Steps) -> Result<()> {
        let name = self.name()?;
        let step =
            function(name.text()).ok_or_else(|| name.error(format!("unknown function {}", name.shown())))?;
        self.expect(opening)?;
        let count = self.list(",", |parser| parser.nested(|parser| parser.conditional(steps)))?.len();
        self.expect(")")?;
        let (fits, wanted) = match step {
            Step::Binary(Binary::Min | Binary::Max) => (count >= 2, "two or more arguments"),
            Step::Binary(_) => (count == 2, "two arguments"),
            _ => (count == 1, "one argument"),
        };
        if !fits {
            return Err(name.error(format!("{} takes {wanted}", name.shown())));
        }
        steps.extend(std::iter::repeat_n((step, name), count.max(2) - 1));
        Ok(())
    }

    fn nested(&mut self, inner: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        if self.depth == limits::NESTING {
            return Err(self
                .next
                .error(format!("the expression is nested more than {} deep", limits::NESTING)));
        }
        self.depth += 1;
        with_stack(|| inner(self))?;
        self.depth -= 1;
        Ok(())
    }
}
