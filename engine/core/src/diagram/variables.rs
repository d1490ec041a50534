//! Renaming and restriction. Both are exact.

use super::handle::{Diagram, check_count};
use crate::error::{Error, Result};
use crate::operations::substitute::{Replacement, substitute};
use crate::values::Value;

impl<V: Value> Diagram<V> {
    /// Replaces the first variable of each pair by the second, all at once. Any map will do, but one that
    /// keeps the order of the variables takes a single pass.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let vector = Manager::<f64>::new(Settings::new())?.vector(&[1.0, 2.0, 3.0, 4.0])?.diagram;
    /// assert_eq!(vector.rename(&[(0, 1), (1, 0)])?.to_vector(2)?, [1.0, 3.0, 2.0, 4.0]);
    /// assert_eq!(vector.restrict(&[(1, true)])?.to_vector(1)?, [2.0, 4.0]);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn rename(&self, pairs: &[(u32, u32)]) -> Result<Self> {
        self.substitute(pairs.iter().map(|&(from, to)| (from, Replacement::Variable(to))))
    }

    /// Gives each listed variable its value.
    pub fn restrict(&self, values: &[(u32, bool)]) -> Result<Self> {
        self.substitute(values.iter().map(|&(variable, value)| (variable, Replacement::Value(value))))
    }

    /// Renames each of the first `variables` variables.
    pub(super) fn rename_all(&self, variables: u32, new: impl Fn(u32) -> u32) -> Result<Self> {
        self.substitute((0..variables).map(|variable| (variable, Replacement::Variable(new(variable)))))
    }

    fn substitute(&self, pairs: impl Iterator<Item = (u32, Replacement)>) -> Result<Self> {
        let mut given = Vec::new();
        for (variable, replacement) in pairs {
            let new = if let Replacement::Variable(new) = replacement { new } else { 0 };
            check_count(variable.max(new).saturating_add(1))?;
            given.resize(given.len().max(variable as usize + 1), None);
            if *given[variable as usize].get_or_insert(replacement) != replacement {
                return Err(Error::invalid(format!("variable {variable} is replaced in two ways")));
            }
        }
        let kept = if given.len() < self.span() as usize { self.span() } else { 0 };
        let replacements: Vec<_> = (0..self.span())
            .zip(given)
            .map(|(variable, given)| given.unwrap_or(Replacement::Variable(variable)))
            .collect();
        let span = replacements.iter().fold(kept, |span, replacement| match replacement {
            Replacement::Variable(variable) => span.max(variable + 1),
            Replacement::Value(_) => span,
        });
        let result = self
            .manager()
            .compute_exactly(1, span, &|worker, _| substitute(worker, &replacements, self.id()))?;
        Ok(result.known_set_if(self.is_known_set()))
    }
}
