//! Module renaming, as in `module b = a [x=y] endmodule`.

use std::collections::HashMap;

use spinney_core::Result;

use super::lexer::Token;

/// Replaces names all at once, so that two of them may swap.
#[derive(Default)]
pub(super) struct Renaming<'a>(HashMap<&'a str, &'a str>);

impl<'a> Renaming<'a> {
    pub fn of(pairs: &'a [(Token, Token)]) -> Result<Self> {
        let mut map = HashMap::new();
        match pairs.iter().find(|(old, new)| map.insert(old.text(), new.text()).is_some()) {
            Some((old, _)) => Err(old.error(format!("{} is renamed twice", old.shown()))),
            None => Ok(Self(map)),
        }
    }

    /// The renaming that applies `first` and then this one.
    pub fn after(mut self, first: &Self) -> Self {
        let changed: Vec<_> = first.0.iter().map(|(&old, &new)| (old, self.apply(new))).collect();
        self.0.extend(changed);
        self
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn apply<'b>(&self, name: &'b str) -> &'b str
    where
        'a: 'b,
    {
        self.0.get(name).copied().unwrap_or(name)
    }
}
