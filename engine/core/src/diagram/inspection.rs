//! Reading values and sizes off a diagram.

use std::collections::BTreeSet;
use std::mem::take;

use rug::Integer;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::handle::Diagram;
use crate::error::{Error, Result};
use crate::operations::walk::post_order;
use crate::tables::{Id, Node, Tables};
use crate::values::Value;

/// [`Diagram::to_vector`] lets other callers pause the tables after this many entries.
const ENTRIES_PER_LOCK: usize = 1 << 8;

/// The size of a diagram.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct NodeCount {
    /// The nodes that test a variable.
    pub inner: usize,
    /// The distinct values.
    pub leaves: usize,
}

impl NodeCount {
    /// Inner nodes and leaves together.
    pub fn total(&self) -> usize {
        self.inner + self.leaves
    }
}

/// The number of entries under a node that are not zero, in a form that stays small when it is a multiple
/// of a large power of two. Over the variables from i on, it is `odd` · 2^(`exponent` − i).
struct Count {
    odd: Integer,
    exponent: u32,
    /// The number of edges to the node whose parents have yet to read this count.
    uses: usize,
}

impl Count {
    /// The count over the variables from `first` on, which is no later than the node's own.
    fn over(&self, first: u32) -> Integer {
        Integer::from(&self.odd << (self.exponent - first))
    }
}

impl<V: Value> Diagram<V> {
    /// The first variable that the diagram depends on. `None` for a constant.
    pub fn top_variable(&self) -> Option<u32> {
        (!self.id().is_leaf()).then(|| self.manager().tables_or_panic().nodes.get(self.id()).variable)
    }

    /// The halves where the top variable is false and true. `None` for a constant.
    pub fn children(&self) -> Option<(Self, Self)> {
        let mut tables = self.manager().tables_or_panic();
        let top = tables.nodes.get(self.id());
        let mut child =
            |id| Self::new(&mut tables.access(), id, self.span()).known_set_if(self.is_known_set());
        (!self.id().is_leaf()).then(|| (child(top.low), child(top.high)))
    }

    /// The value of a constant. `None` for any other diagram.
    pub fn value(&self) -> Option<V> {
        self.id().is_leaf().then(|| self.manager().tables_or_panic().leaves.get(self.id()).clone())
    }

    /// Whether this is 0 everywhere, or the empty set.
    pub fn is_zero(&self) -> bool {
        self.id() == Id::ZERO
    }

    /// Whether this is 1 everywhere.
    pub fn is_one(&self) -> bool {
        self.id() == Id::ONE
    }

    /// The value where each variable i is `assignment[i]`.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let vector = Manager::<f64>::new(Settings::new())?.vector(&[5.0, 6.0, 7.0, 8.0])?.diagram;
    /// assert_eq!(vector.evaluate(&[true, false])?, 7.0);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn evaluate(&self, assignment: &[bool]) -> Result<V> {
        let tables = self.manager().tables()?;
        let found = follow(&tables, self.id(), |variable| assignment.get(variable as usize).copied());
        found.cloned().map_err(|variable| {
            Error::invalid(format!("the assignment has no value for variable {variable}"))
        })
    }

    /// All 2^`variables` entries, in the order that [`Manager::vector`](crate::Manager::vector) takes
    /// them. They must fit under the memory cap while they are made.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let vector = Manager::<f64>::new(Settings::new())?.vector(&[1.0, 2.0])?.diagram;
    /// assert_eq!(vector.to_vector(1)?, [1.0, 2.0]);
    /// // A diagram does not know its size. Further variables repeat each entry.
    /// assert_eq!(vector.to_vector(2)?, [1.0, 1.0, 2.0, 2.0]);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn to_vector(&self, variables: u32) -> Result<Vec<V>> {
        self.check_within(variables)?;
        let resources = self.manager().resources();
        let least = size_of::<V>() + self.manager().tables()?.leaves.get(Id::ONE).allocated_bytes();
        let len = 1usize.checked_shl(variables).ok_or_else(|| resources.memory_limit())?;
        let mut memory = vec![self.manager().reserve(len.saturating_mul(least))?];
        let mut entries = Vec::new();
        entries.try_reserve_exact(len).map_err(|_| resources.memory_limit())?;
        for first in (0..len).step_by(ENTRIES_PER_LOCK) {
            resources.check()?;
            let tables = self.manager().tables()?;
            entries.extend((first..len.min(first + ENTRIES_PER_LOCK)).map(|index| {
                let bit = |variable: u32| Some(index >> (variables - 1 - variable) & 1 == 1);
                follow(&tables, self.id(), bit).expect("each variable has a value").clone()
            }));
            drop(tables);
            // Rationals differ in size, so `least` may not cover them.
            let excess = |entry: &V| (size_of::<V>() + entry.allocated_bytes()).saturating_sub(least);
            match entries[first..].iter().map(excess).sum() {
                0 => {}
                bytes => memory.push(self.manager().reserve(bytes)?),
            }
        }
        Ok(entries)
    }

    /// The numbers of inner nodes and of leaves.
    ///
    /// ```
    /// use spinney::{Manager, Settings};
    ///
    /// let manager = Manager::<f64>::new(Settings::new())?;
    /// let vector = manager.vector(&[1.0, 2.0, 1.0, 2.0, 0.0, 0.0, 1.0, 2.0])?.diagram;
    /// let count = vector.node_count()?;
    /// assert_eq!((count.inner, count.leaves), (3, 3));
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn node_count(&self) -> Result<NodeCount> {
        let mut count = NodeCount::default();
        self.walk(|_, id, _| *(if id.is_leaf() { &mut count.leaves } else { &mut count.inner }) += 1)?;
        Ok(count)
    }

    /// The number of entries that are not zero, among the 2^`variables`.
    ///
    /// ```
    /// use spinney::{Manager, Settings, rug::Integer};
    ///
    /// let half = Manager::<f64>::new(Settings::new())?.variable(3)?;
    /// assert_eq!(half.nonzero_count(200)?, Integer::from(1) << 199);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn nonzero_count(&self, variables: u32) -> Result<Integer> {
        self.check_within(variables)?;
        let size = self.node_count()?.total();
        let _memory = self.manager().reserve(map_bytes::<Count>(size))?;
        let _pin = self.manager().tables()?.pin();
        // A count has up to a bit for each level below it, so each is dropped after its last use.
        let mut counts = FxHashMap::<Id, Count>::with_capacity_and_hasher(size, FxBuildHasher);
        self.walk(|_, id, top| {
            counts.insert(id, Count { odd: Integer::new(), exponent: variables, uses: 0 });
            if !id.is_leaf() {
                for child in [top.low, top.high] {
                    counts.entry(child).and_modify(|count| count.uses += 1);
                }
            }
        })?;
        let budget = &self.manager().resources().budget;
        let (room, mut bytes) = (budget.available(), 0);
        self.walk(|_, id, top| {
            if bytes > room {
                return;
            }
            let (odd, exponent) = if id.is_leaf() {
                (Integer::from(id != Id::ZERO), variables)
            } else {
                let [low, high] = [top.low, top.high].map(|child| {
                    let count = counts.get_mut(&child).expect("the first walk saw each node");
                    let half = count.over(top.variable + 1);
                    count.uses -= 1;
                    if count.uses == 0 {
                        bytes -= take(&mut count.odd).capacity() / 8;
                    }
                    half
                });
                let sum = low + high;
                let zeros = sum.find_one(0).unwrap_or(0);
                (Integer::from(&sum >> zeros), top.variable + zeros)
            };
            bytes += odd.capacity() / 8;
            counts.entry(id).and_modify(|count| (count.odd, count.exponent) = (odd, exponent));
        })?;
        if bytes > room { Err(budget.exhausted()) } else { Ok(counts[&self.id()].over(0)) }
    }

    /// The variables that the diagram depends on, in order.
    pub fn support(&self) -> Result<Vec<u32>> {
        let mut variables = BTreeSet::new();
        self.walk(|_, id, top| variables.extend((!id.is_leaf()).then_some(top.variable)))?;
        Ok(variables.into_iter().collect())
    }

    /// Visits each node and leaf once, children first.
    pub(super) fn walk(&self, mut visit: impl FnMut(&Tables<V>, Id, Node)) -> Result<()> {
        let tables = self.manager().tables()?;
        post_order(
            |id| tables.nodes.get(id),
            self.manager().resources(),
            self.id(),
            |id, top| visit(&tables, id, top),
        )
    }
}

/// The bytes of a hash map with room for `len` ids. Its capacity is a power of two, it is at most 7/8 full,
/// and each entry has a control byte.
pub(crate) fn map_bytes<T>(len: usize) -> usize {
    (len * 8 / 7).next_power_of_two() * (size_of::<(Id, T)>() + 1)
}

/// The leaf at the end of a path, or the first variable that has no value.
fn follow<V: Value>(tables: &Tables<V>, mut id: Id, value: impl Fn(u32) -> Option<bool>) -> Result<&V, u32> {
    while !id.is_leaf() {
        let node = tables.nodes.get(id);
        id = if value(node.variable).ok_or(node.variable)? { node.high } else { node.low };
    }
    Ok(tables.leaves.get(id))
}
