//! Passes over a statement without running it, to find its end and what it may do.

use super::error::Result;
use super::lexer::{Kind, Token, Tokens};

impl<'a> Tokens<'a> {
    /// Skips the bracket that comes next, up to its match.
    pub fn skip_brackets(&mut self) -> Result<()> {
        let mut closers = Vec::new();
        loop {
            match (self.peek().text, closers.last()) {
                ("(", _) => closers.push(")"),
                ("[", _) => closers.push("]"),
                ("{", _) => closers.push("}"),
                (_, None) => return Err(self.unexpected("a bracket")),
                (")" | "]" | "}" | "", Some(&closer)) => {
                    self.expect(closer)?;
                    closers.pop();
                    if closers.is_empty() {
                        return Ok(());
                    }
                    continue;
                }
                _ => {}
            }
            self.take()?;
        }
    }

    /// Skips one statement or block. Only its brackets and its end are checked.
    pub fn skip_statement(&mut self) -> Result<()> {
        // The number of `if` statements that an `else` may still belong to.
        let mut open = 0_usize;
        loop {
            match self.peek().text {
                "if" | "while" => {
                    open += usize::from(self.take()?.text == "if");
                    self.skip_brackets()?;
                    continue;
                }
                "for" => {
                    self.skip_until("in")?;
                    self.take()?;
                    let is_named = self.peek().kind == Kind::Name && self.take().is_ok();
                    if !is_named || matches!(self.peek().text, "[" | "(") {
                        self.skip_brackets()?;
                    }
                    continue;
                }
                "{" | "switch" | "box" | "def" | "gate" => {
                    self.skip_until("{")?;
                    self.skip_brackets()?;
                }
                "#" | "pragma" => _ = self.take_line()?,
                _ => self.skip_until(";").and_then(|()| self.expect(";"))?,
            }
            if open == 0 || !self.accept("else")? {
                return Ok(());
            }
            open -= 1;
        }
    }

    fn skip_until(&mut self, end: &str) -> Result<()> {
        while self.peek().text != end {
            match self.peek().text {
                "(" | "[" | "{" => self.skip_brackets()?,
                ")" | "]" | "}" | ";" | "" => return self.expect(end),
                _ => _ = self.take()?,
            }
        }
        Ok(())
    }

    /// Looks ahead at the statement that comes next, and leaves it unread.
    pub fn survey(&self) -> Result<Survey<'a>> {
        let (mut end, mut tokens) = (self.clone(), self.clone());
        end.skip_statement()?;
        let (mut names, mut assigned, mut indexed) = (Vec::new(), Vec::new(), Vec::new());
        // After an index, this is the token before that index.
        let mut previous = tokens.peek();
        while tokens.peek().start < end.peek().start {
            if tokens.peek().text == "#" {
                tokens.take_line()?;
                continue;
            }
            let mut token = tokens.take()?;
            match token.text {
                "[" => indexed.push(previous),
                "]" => token = indexed.pop().unwrap_or(token),
                _ if token.is_assignment() => assigned.push(previous),
                _ if previous.text == "->" => assigned.push(token),
                _ if token.kind == Kind::Name => names.push(token.text),
                _ => {}
            }
            previous = token;
        }
        Ok(Survey { end, names, assigned })
    }
}

pub(super) struct Survey<'a> {
    /// The tokens that follow the statement.
    pub end: Tokens<'a>,
    /// The names and keywords in it.
    pub names: Vec<&'a str>,
    /// The names that it seems to assign to.
    pub assigned: Vec<Token<'a>>,
}
