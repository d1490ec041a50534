//! Iterators over the paths and entries of a diagram that are not zero.

use super::handle::Diagram;
use crate::error::Result;
use crate::tables::{Id, Pin};
use crate::values::Value;

/// A variable and its value.
type Test = (u32, bool);

/// The paths of a diagram to leaves other than 0, low branches first. Each lists the variables that it
/// tests with their values, and comes with its leaf.
#[derive(Clone, Debug)]
pub struct Paths<V> {
    /// These two keep the ids in `pending` valid.
    diagram: Diagram<V>,
    _pin: Pin,
    /// Each branch still to take: its node, the length of the path above it, and its own test.
    pending: Vec<(Id, usize, Option<Test>)>,
    path: Vec<Test>,
    /// If this is set, each path tests all variables below this number, even those that the diagram skips.
    variables: Option<u32>,
}

/// The entries of a vector that are not zero, in rising order. Each comes with the values of all variables.
#[derive(Clone, Debug)]
pub struct Entries<V>(Paths<V>);

impl<V: Value> Iterator for Paths<V> {
    type Item = (Vec<(u32, bool)>, V);

    fn next(&mut self) -> Option<Self::Item> {
        let tables = self.diagram.manager().tables_or_panic();
        loop {
            let (id, length, test) = self.pending.pop()?;
            if id == Id::ZERO {
                continue;
            }
            self.path.truncate(length);
            self.path.extend(test);
            let (top, length) = (tables.nodes.get(id), self.path.len());
            let variable = match self.variables {
                Some(variables) if length < variables as usize => length as u32,
                _ if id.is_leaf() => return Some((self.path.clone(), tables.leaves.get(id).clone())),
                _ => top.variable,
            };
            let (low, high) = top.cofactors(id, variable);
            self.pending
                .extend([(high, length, Some((variable, true))), (low, length, Some((variable, false)))]);
        }
    }
}

impl<V: Value> Iterator for Entries<V> {
    type Item = (Vec<bool>, V);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(|(path, value)| (path.into_iter().map(|(_, bit)| bit).collect(), value))
    }
}

impl<V: Value> Diagram<V> {
    /// The paths to leaves other than 0, each found when it is asked for.
    pub fn paths(&self) -> Paths<V> {
        let pin = self.manager().shared_tables().read().pin();
        Paths {
            diagram: self.clone(),
            _pin: pin,
            pending: vec![(self.id(), 0, None)],
            path: Vec::new(),
            variables: None,
        }
    }

    /// The entries that are not zero among the 2^`variables`, each found when it is asked for.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let vector = Manager::<f64>::new(Settings::new())?.vector(&[0.0, 2.5, 0.0, 2.5])?.diagram;
    /// let entries: Vec<_> = vector.entries(2)?.collect();
    /// assert_eq!(entries, [(vec![false, true], 2.5), (vec![true, true], 2.5)]);
    /// assert_eq!(vector.paths().collect::<Vec<_>>(), [(vec![(1, true)], 2.5)]);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn entries(&self, variables: u32) -> Result<Entries<V>> {
        drop(self.manager().tables()?);
        self.check_within(variables)?;
        Ok(Entries(Paths { variables: Some(variables), ..self.paths() }))
    }

    /// The first assignment to `variables` variables where the diagram is not zero.
    pub fn witness(&self, variables: u32) -> Result<Option<Vec<bool>>> {
        Ok(self.entries(variables)?.next().map(|(assignment, _)| assignment))
    }
}
