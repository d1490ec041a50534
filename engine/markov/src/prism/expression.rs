//! Expressions and their grammar.

use std::sync::Arc;

use spinney_core::Result;

use super::lexer::{Kind, Token, shortened};
use super::operator::Operator;
use super::parser::Parser;
use crate::limits;
use crate::stack::with_stack;
use crate::terms::{Binary, Unary};

/// An expression in postfix order, so that neither evaluating nor dropping it recurses.
#[derive(Clone, Debug)]
pub(super) struct Expression {
    pub start: Token,
    pub steps: Arc<[(Step, Token)]>,
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    /// The token is a number, a truth value, a name or a label.
    Operand,
    Unary(Unary),
    Binary(Binary),
    /// The token names a function, which a module renaming may replace. This is the number of its arguments.
    Call(usize),
    /// `?:`
    Choose,
    Operator(Arc<Operator>),
}

const EQUALITY: u8 = 5;
const SUM: u8 = 7;
const PREFIX: u8 = 11;

/// An infix operator, and how tightly it binds.
pub(super) fn infix(text: &str) -> Option<(Binary, u8)> {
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
        "%" => (Binary::Modulo, 9),
        "^" => (Binary::Power, 10),
        _ => return None,
    })
}

const FUNCTIONS: [(&str, Step); 8] = [
    ("floor", Step::Unary(Unary::Floor)),
    ("ceil", Step::Unary(Unary::Ceil)),
    ("round", Step::Unary(Unary::Round)),
    ("min", Step::Binary(Binary::Min)),
    ("max", Step::Binary(Binary::Max)),
    ("pow", Step::Binary(Binary::Power)),
    ("mod", Step::Binary(Binary::Modulo)),
    ("log", Step::Binary(Binary::Log)),
];

/// The operator of the function `name`, if it takes this many arguments.
pub(super) fn function(name: &str, arguments: usize, place: &Token) -> Result<Step> {
    let shown = shortened(name);
    let complaint = match FUNCTIONS.into_iter().find(|function| function.0 == name).map(|function| function.1)
    {
        None => format!("unknown function `{shown}`"),
        Some(Step::Unary(_)) if arguments != 1 => format!("`{shown}` takes one argument"),
        Some(Step::Binary(Binary::Power | Binary::Modulo | Binary::Log)) if arguments != 2 => {
            format!("`{shown}` takes two arguments")
        }
        Some(step) => return Ok(step),
    };
    Err(place.error(complaint))
}

type Steps = Vec<(Step, Token)>;

impl Parser<'_> {
    pub fn expression(&mut self) -> Result<Expression> {
        self.collect(Self::conditional)
    }

    /// Reads a threshold, or the bound of a temporal operator. It ends before any comparison, so that `F<=N s=5` has
    /// the bound `N`.
    pub fn bound(&mut self) -> Result<Expression> {
        self.collect(|parser, steps| parser.operators(SUM, steps))
    }

    fn collect(&mut self, read: impl FnOnce(&mut Self, &mut Steps) -> Result<()>) -> Result<Expression> {
        let (start, mut steps) = (self.next.clone(), Vec::new());
        read(self, &mut steps)?;
        Ok(Expression { start, steps: steps.into() })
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
            // These two group to the right, as in PRISM, so their operators wait for all operands.
            let is_right = matches!(operator, Binary::Implies | Binary::Power);
            let (mut waiting, mut operands) = (Vec::new(), 1_usize);
            while operands == 1
                || ((is_associative || is_right) && infix(self.next.text()) == Some((operator, strength)))
            {
                waiting.push((Step::Binary(operator), self.take()?));
                self.operators(strength + 1, steps)?;
                operands += 1;
                if !is_right {
                    steps.extend((0..operands.trailing_zeros()).filter_map(|_| waiting.pop()));
                }
            }
            steps.extend(waiting.into_iter().rev());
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
        } else if self.in_property && self.at_operator()? {
            let token = self.next.clone();
            steps.push((self.nested(Self::operator)?, token));
        } else if self.at_name() && self.at_call()? {
            self.call("(", steps)?;
        } else if self.at_name()
            || matches!(self.next.kind, Kind::Number | Kind::Label)
            || matches!(self.next.text(), "true" | "false")
        {
            steps.push((Step::Operand, self.take()?));
        } else {
            return Err(self.expected("an expression"));
        }
        Ok(())
    }

    /// Whether the next name starts a function call. In a property only a known function does, since `N
    /// (s=5)` may be a step bound and the formula after it.
    fn at_call(&self) -> Result<bool> {
        let is_known = FUNCTIONS.iter().any(|function| self.at(function.0));
        Ok((!self.in_property || is_known) && self.ahead(1)?.text() == "(")
    }

    /// A function's name, the `opening` symbol, and its arguments.
    fn call(&mut self, opening: &str, steps: &mut Steps) -> Result<()> {
        let name = self.name()?;
        self.expect(opening)?;
        let count = self.list(",", |parser| parser.nested(|parser| parser.conditional(steps)))?.len();
        self.expect(")")?;
        function(name.text(), count, &name)?;
        steps.push((Step::Call(count), name));
        Ok(())
    }

    pub fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == limits::NESTING {
            return Err(self
                .next
                .error(format!("the expression is nested more than {} deep", limits::NESTING)));
        }
        self.depth += 1;
        let result = with_stack(|| inner(self))?;
        self.depth -= 1;
        Ok(result)
    }
}
