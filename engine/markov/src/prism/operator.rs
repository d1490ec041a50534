//! The syntax of the operators that only properties have: `P`, `R`, `S` and `filter`.

use std::sync::Arc;

use spinney_core::Result;

use super::expression::{Expression, Step, infix};
use super::lexer::{Kind, Token};
use super::parser::Parser;
use crate::limits;
use crate::query::Direction;
use crate::terms::Binary;

const NESTED_PATHS: &str = "nested temporal operators are not supported";

#[derive(Debug)]
pub(super) enum Operator {
    Measure { direction: Option<Direction>, threshold: Option<(Binary, Expression)>, measure: Box<Measure> },
    Filter { filter: Filter, operand: Expression, states: Option<Expression> },
}

#[derive(Debug)]
pub(super) enum Measure {
    Probability { path: Path, is_negated: bool },
    SteadyState(Expression),
    Reward { structure: Structure, reward: Reward },
}

#[derive(Debug)]
pub(super) enum Path {
    Next(Expression),
    /// `left` is missing for `F` and `G`.
    Temporal {
        operator: Token,
        left: Option<Expression>,
        window: Window,
        right: Expression,
    },
}

/// The bounds of a temporal operator. Each comes with whether it is strict.
#[derive(Debug, Default)]
pub(super) struct Window {
    pub from: Option<(Expression, bool)>,
    pub to: Option<(Expression, bool)>,
}

#[derive(Debug)]
pub(super) enum Structure {
    First,
    Named(Token),
    /// The position in the model, counted from 1.
    Numbered(Expression),
    /// Storm's operator `T`, which counts steps or time.
    Time,
}

#[derive(Debug)]
pub(super) enum Reward {
    Reach(Expression),
    /// `C<=t`, or the total `C`.
    Cumulative(Option<(Expression, bool)>),
    Instantaneous(Expression),
    LongRun,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Filter {
    Min,
    Max,
    ArgMin,
    ArgMax,
    Count,
    Sum,
    Average,
    First,
    Range,
    ForAll,
    Exists,
    State,
}

impl Parser<'_> {
    /// Whether an operator starts here. A model may use their words as names, so it takes what follows to tell.
    pub fn at_operator(&self) -> Result<bool> {
        let unsupported = match self.next.text() {
            "filter" => return Ok(self.ahead(1)?.text() == "("),
            word if measure_word(word).is_some() => return self.has_head(),
            "F" | "G" | "X" => return Err(self.next.error(NESTED_PATHS)),
            "A" | "E" if self.ahead(1)?.text() == "[" => "the path quantifiers `A` and `E`",
            "multi" if self.ahead(1)?.text() == "(" => "multi-objective properties",
            "quantile" if self.ahead(1)?.text() == "(" => "quantiles",
            _ => return Ok(false),
        };
        Err(self.next.error(format!("{unsupported} are not supported")))
    }

    /// Whether `=?`, or a threshold and a bracket, come after the next word.
    fn has_head(&self) -> Result<bool> {
        let mut token = self.ahead(1)?;
        match token.text() {
            "{" => return Ok(self.at("R")),
            "min" | "max" => return Ok(true),
            "=" => return Ok(self.ahead(2)?.text() == "?"),
            "<" | "<=" | ">" | ">=" => {}
            _ => return Ok(false),
        }
        for _ in 0..limits::NESTING {
            token = token.following()?;
            let is_arithmetic = match token.kind {
                Kind::Name => !matches!(token.text(), "U" | "W" | "R" | "F" | "G" | "X"),
                kind => kind == Kind::Number || (kind == Kind::Symbol && "+-*/^%(),".contains(token.text())),
            };
            if !is_arithmetic {
                break;
            }
        }
        Ok(token.text() == "[")
    }

    pub fn operator(&mut self) -> Result<Step> {
        if self.operators == limits::OPERATORS {
            return Err(self
                .next
                .error(format!("operators are nested more than {} deep", limits::OPERATORS)));
        }
        self.operators += 1;
        let operator = if self.accept("filter")? { self.filter() } else { self.measure() }?;
        self.operators -= 1;
        Ok(Step::Operator(Arc::new(operator)))
    }

    fn filter(&mut self) -> Result<Operator> {
        self.expect("(")?;
        let filter = match self.next.text() {
            "min" => Filter::Min,
            "max" => Filter::Max,
            "argmin" => Filter::ArgMin,
            "argmax" => Filter::ArgMax,
            "count" => Filter::Count,
            "sum" | "+" => Filter::Sum,
            "avg" => Filter::Average,
            "first" => Filter::First,
            "range" => Filter::Range,
            "forall" | "&" => Filter::ForAll,
            "exists" | "|" => Filter::Exists,
            "state" => Filter::State,
            "print" | "printall" | "values" => {
                return Err(self
                    .next
                    .error("filters that list every state are not supported; `range` sums them up"));
            }
            _ => return Err(self.expected("a filter such as `min`, `max`, `avg` or `forall`")),
        };
        self.take()?;
        self.expect(",")?;
        let operand = self.expression()?;
        let states = if self.accept(",")? { Some(self.expression()?) } else { None };
        self.expect(")")?;
        Ok(Operator::Filter { filter, operand, states })
    }

    fn measure(&mut self) -> Result<Operator> {
        let word = self.take()?;
        let (letter, mut direction) = measure_word(word.text()).unwrap_or(("P", None));
        let structure = if letter == "T" { Structure::Time } else { self.structure()? };
        if direction.is_none() && matches!(self.next.text(), "min" | "max") {
            direction = direction_word(self.take()?.text());
        }
        let threshold = match infix(self.next.text()) {
            Some((comparison @ (Binary::Less | Binary::AtMost | Binary::Greater | Binary::AtLeast), _)) => {
                self.take()?;
                Some((comparison, self.bound()?))
            }
            _ => self.expect("=").and_then(|_| self.expect("?")).map(|_| None)?,
        };
        self.expect("[")?;
        let measure = match letter {
            "P" => self.path(false)?,
            "S" | "LRA" => Measure::SteadyState(self.expression()?),
            _ => Measure::Reward { structure, reward: self.reward()? },
        };
        if matches!(self.next.text(), "U" | "W" | "R") {
            return Err(self.next.error(NESTED_PATHS));
        }
        let is_boolean = threshold.is_some();
        let operator = self.old_filter(
            Operator::Measure { direction, threshold, measure: measure.into() },
            is_boolean,
            word,
        )?;
        self.expect("]")?;
        Ok(operator)
    }

    /// The older form of a filter, as in `P=? [ F a {b}{max} ]`, if there is one.
    fn old_filter(&mut self, operator: Operator, is_boolean: bool, start: Token) -> Result<Operator> {
        if !self.accept("{")? {
            return Ok(operator);
        }
        let (states, mut filter) = (Some(self.expression()?), Filter::State);
        self.expect("}")?;
        while self.accept("{")? {
            filter = match (self.next.text(), filter) {
                ("min", Filter::State | Filter::Min) => Filter::Min,
                ("max", Filter::State | Filter::Max) => Filter::Max,
                ("min" | "max", _) => Filter::Range,
                _ => return Err(self.expected("`min` or `max`")),
            };
            self.take()?;
            self.expect("}")?;
        }
        let operand =
            Expression { steps: [(Step::Operator(Arc::new(operator)), start.clone())].into(), start };
        Ok(Operator::Filter { filter: if is_boolean { Filter::ForAll } else { filter }, operand, states })
    }

    fn structure(&mut self) -> Result<Structure> {
        if !self.accept("{")? {
            return Ok(Structure::First);
        }
        let structure = match self.next.kind {
            Kind::Label => Structure::Named(self.take()?),
            _ => Structure::Numbered(self.expression()?),
        };
        self.expect("}")?;
        if self.at("/") { Err(self.next.error("ratios of rewards are not supported")) } else { Ok(structure) }
    }

    fn reward(&mut self) -> Result<Reward> {
        if self.accept("(")? {
            let reward = self.nested(Self::reward)?;
            return self.expect(")").map(|_| reward);
        }
        let word = self.next.clone();
        if !matches!(word.text(), "F" | "C" | "I" | "S" | "LRA") {
            return Err(self.expected("`F`, `C`, `I` or `S`"));
        }
        self.take()?;
        Ok(match (word.text(), self.window()?) {
            ("F", Window { from: None, to: None }) => Reward::Reach(self.expression()?),
            ("C", Window { from: None, to }) => Reward::Cumulative(to),
            ("I", Window { from: Some((time, _)), to: Some((same, _)) })
                if Arc::ptr_eq(&time.steps, &same.steps) =>
            {
                Reward::Instantaneous(time)
            }
            ("S" | "LRA", Window { from: None, to: None }) => Reward::LongRun,
            _ => return Err(word.error("a reward is one of `F a`, `C<=t`, `C`, `I=t` and `S`")),
        })
    }

    /// A path formula, which may be in brackets or negated.
    fn path(&mut self, is_negated: bool) -> Result<Measure> {
        if self.at_enclosed_path()? {
            if self.accept("!")? {
                return self.nested(|parser| parser.path(!is_negated));
            }
            self.expect("(")?;
            let path = self.nested(|parser| parser.path(is_negated))?;
            return self.expect(")").map(|_| path);
        }
        if self.accept("X")? {
            if !matches!(self.window()?, Window { from: None, to: None }) {
                return Err(self.next.error("`X` takes no bound"));
            }
            return Ok(Measure::Probability { path: Path::Next(self.expression()?), is_negated });
        }
        let left = if self.at("F") || self.at("G") { None } else { Some(self.expression()?) };
        if left.is_some() && !matches!(self.next.text(), "U" | "W" | "R") {
            return Err(self.expected("`U`, `W`, `R`, or a formula that starts with `F`, `G` or `X`"));
        }
        let path = Path::Temporal {
            operator: self.take()?,
            left,
            window: self.window()?,
            right: self.expression()?,
        };
        Ok(Measure::Probability { path, is_negated })
    }

    /// Whether the next `!` or `(` applies to the whole path formula, and not just to a state formula at its start.
    fn at_enclosed_path(&self) -> Result<bool> {
        let mut token = self.next.clone();
        while token.text() == "!" {
            token = token.following()?;
        }
        if token.text() != "(" {
            return Ok(self.at("!") && matches!(token.text(), "F" | "G" | "X"));
        }
        let mut depth = 0_usize;
        while token.kind != Kind::End {
            depth = depth + usize::from(token.text() == "(") - usize::from(token.text() == ")");
            token = token.following()?;
            if depth == 0 {
                break;
            }
        }
        Ok(matches!(token.text(), "]" | ")" | "{"))
    }

    fn window(&mut self) -> Result<Window> {
        let symbol = self.next.clone();
        if self.accept("[")? {
            let from = Some((self.expression()?, false));
            return Ok(Window { from, to: Some((self.between(",", "]")?, false)) });
        } else if self.at("{") || self.at("^") {
            return Err(symbol.error("bounds on rewards along a path are not supported"));
        } else if !matches!(symbol.text(), "<" | "<=" | ">" | ">=" | "=") {
            return Ok(Window::default());
        }
        self.take()?;
        let bound = Some((self.bound()?, matches!(symbol.text(), "<" | ">")));
        Ok(match symbol.text() {
            "<" | "<=" => Window { from: None, to: bound },
            "=" => Window { from: bound.clone(), to: bound },
            _ => Window { from: bound, to: None },
        })
    }
}

fn direction_word(word: &str) -> Option<Direction> {
    match word {
        "min" => Some(Direction::Min),
        "max" => Some(Direction::Max),
        _ => None,
    }
}

/// Splits a word such as `Pmax`.
fn measure_word(word: &str) -> Option<(&'static str, Option<Direction>)> {
    ["P", "R", "S", "T", "LRA"].into_iter().find_map(|letter| {
        let rest = word.strip_prefix(letter)?;
        (rest.is_empty() || direction_word(rest).is_some()).then(|| (letter, direction_word(rest)))
    })
}
