//! The syntax of properties.

use std::str::FromStr;

use spinney_core::source::Source;
use spinney_core::{Error, Result};

use super::expression::{Expression, NESTED_PATHS};
use super::lexer::Kind;
use super::parser::Parser;

/// A question about a chain: the probability of `F`, `G`, `U` or `X`, in PRISM's syntax.
///
/// ```
/// use spinney::markov::Property;
///
/// Property::parse(r#"P=? [ !"failed" U<=2*N s=5 ]"#)?;
/// assert!(Property::parse("S=? [ s=5 ]").is_err());
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Property(pub(super) Path);

#[derive(Clone, Debug)]
pub(super) enum Path {
    Next { goal: Expression },
    Until { hold: Option<Expression>, bound: Option<Bound>, goal: Expression },
    Globally { bound: Option<Bound>, hold: Expression },
}

#[derive(Clone, Debug)]
pub(super) struct Bound {
    pub is_strict: bool,
    pub steps: Expression,
}

impl Property {
    /// Reads a property such as `P=? [ F<=48 s=5 ]`. Its names are looked up when a model is checked.
    pub fn parse(text: &str) -> Result<Self> {
        let mut parser = Parser::new(&Source::from_text("property", text), None)?;
        parser.in_property = true;
        if parser.next.kind == Kind::Label && parser.ahead(1)?.text() == ":" {
            parser.take()?;
            parser.take()?;
        }
        parser.question()?;
        parser.expect("[")?;
        let path = parser.path()?;
        if matches!(parser.next.text(), "U" | "W" | "R") {
            return Err(parser.next.error(NESTED_PATHS));
        }
        if !parser.at("{") {
            parser.expect("]")?;
        }
        if parser.at("{") {
            return Err(parser.next.error("filters are not supported"));
        }
        parser.accept(";")?;
        parser.end()?;
        Ok(Self(path))
    }
}

impl FromStr for Property {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text)
    }
}

impl Parser<'_> {
    /// `P=?`. A chain has no choices, so its least and greatest probabilities are the same.
    fn question(&mut self) -> Result<()> {
        let unsupported = match self.next.text() {
            "P" | "Pmin" | "Pmax" => {
                self.take()?;
                if self.accept("=")? && self.accept("?")? {
                    return Ok(());
                }
                "probability thresholds"
            }
            "R" | "Rmin" | "Rmax" | "T" | "Tmin" | "Tmax" => "reward properties",
            "S" | "LRA" => "steady-state properties",
            "A" | "E" => "path quantifiers",
            "filter" => "filters",
            "multi" => "multi-objective properties",
            _ => return Err(self.expected("`P=?`")),
        };
        Err(self.next.error(format!("{unsupported} are not supported; only `P=? [ ... ]` is")))
    }

    fn path(&mut self) -> Result<Path> {
        if self.accept("X")? {
            Ok(Path::Next { goal: self.expression()? })
        } else if self.accept("F")? {
            Ok(Path::Until { hold: None, bound: self.step_bound()?, goal: self.expression()? })
        } else if self.accept("G")? {
            Ok(Path::Globally { bound: self.step_bound()?, hold: self.expression()? })
        } else {
            let hold = Some(self.expression()?);
            match self.next.text() {
                "U" => self.take()?,
                "W" => return Err(self.next.error("weak until is not supported")),
                "R" => return Err(self.next.error("release is not supported")),
                _ => return Err(self.expected("`U`, or a formula that starts with `F`, `G` or `X`")),
            };
            Ok(Path::Until { hold, bound: self.step_bound()?, goal: self.expression()? })
        }
    }

    fn step_bound(&mut self) -> Result<Option<Bound>> {
        match self.next.text() {
            "<" | "<=" => Ok(Some(Bound { is_strict: self.take()?.text() == "<", steps: self.bound()? })),
            ">" | ">=" | "=" | "[" => Err(self
                .next
                .error("lower bounds and intervals of steps are not supported; only `<=` and `<` are")),
            _ => Ok(None),
        }
    }
}
