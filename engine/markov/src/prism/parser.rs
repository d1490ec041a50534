//! A cursor over tokens, which the grammars of expressions, programs and properties share.

use spinney_core::source::Source;
use spinney_core::{Error, Lease, Resources, Result};

use super::lexer::{Kind, Token};

const KEYWORDS: [&str; 18] = [
    "bool",
    "const",
    "double",
    "endinit",
    "endmodule",
    "endrewards",
    "endsystem",
    "false",
    "formula",
    "func",
    "global",
    "init",
    "int",
    "label",
    "module",
    "rewards",
    "system",
    "true",
];

pub(super) struct Parser<'a> {
    /// The first token that has not been taken.
    pub next: Token,
    pub depth: usize,
    pub in_property: bool,
    /// The limits, and the lease that counts what is made of the tokens.
    limits: Option<(&'a Resources, &'a Lease)>,
}

impl<'a> Parser<'a> {
    pub fn new(source: &Source, limits: Option<(&'a Resources, &'a Lease)>) -> Result<Self> {
        Ok(Self { next: Token::read(source, 0)?, depth: 0, in_property: false, limits })
    }

    /// The token that comes `distance` places after the next.
    pub fn ahead(&self, distance: usize) -> Result<Token> {
        (0..distance).try_fold(self.next.clone(), |token, _| Token::read(&token.source, token.span.end))
    }

    pub fn take(&mut self) -> Result<Token> {
        if let Some((resources, memory)) = self.limits {
            resources.check()?;
            // Most tokens are kept, as a step of an expression.
            memory.grow(size_of::<Token>() + size_of::<usize>())?;
        }
        let following = self.ahead(1)?;
        Ok(std::mem::replace(&mut self.next, following))
    }

    pub fn at(&self, text: &str) -> bool {
        self.next.text() == text
    }

    /// Takes the next token if it is `text`.
    pub fn accept(&mut self, text: &str) -> Result<bool> {
        Ok(self.at(text) && self.take().map(|_| true)?)
    }

    pub fn expect(&mut self, text: &str) -> Result<Token> {
        if self.at(text) { self.take() } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn at_name(&self) -> bool {
        self.next.kind == Kind::Name && !KEYWORDS.contains(&self.next.text())
    }

    pub fn name(&mut self) -> Result<Token> {
        if self.at_name() { self.take() } else { Err(self.expected("a name")) }
    }

    pub fn end(&self) -> Result<()> {
        if self.next.kind == Kind::End { Ok(()) } else { Err(self.expected("the end")) }
    }

    pub fn expected(&self, wanted: &str) -> Error {
        self.next.error(format!("expected {wanted}, found {}", self.next.shown()))
    }

    /// One or more items with `separator` between them.
    pub fn list<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(separator)? {
            items.push(item(self)?);
        }
        Ok(items)
    }
}
