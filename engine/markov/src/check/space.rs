//! What the checker needs from an engine.

use rug::Integer;
use spinney_core::{Error, Magnitude, Result};

use super::Effort;
use crate::query::{Direction, Query};
use crate::terms::{Binary, Number, TermId, Terms, Value, Values};

/// Why an attempt gave no result.
pub(crate) enum Failure {
    /// A solver could not prove any bound with this many bits.
    Imprecise,
    /// A comparison was too close to call. The error says where.
    Undecided(Error),
    Error(Error),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

pub(crate) type Attempt<T> = Result<T, Failure>;

/// The reachable states of a built model. Every set is a subset of them.
pub(crate) trait Space {
    type Set: Clone + PartialEq;
    /// A [`Value`] for each state of some set. The entries of other states mean nothing.
    type Column: Clone;

    fn all(&self) -> &Self::Set;

    /// A set that the model stores, such as `"init"`.
    fn label(&self, name: &str) -> &Self::Set;

    /// The states of `set` that are not in `other`.
    fn without(&self, set: &Self::Set, other: &Self::Set) -> Result<Self::Set>;

    fn count(&self, set: &Self::Set) -> Result<Integer>;

    /// The state of a set whose variables have the least values, and the end of a message that names it.
    fn first(&self, set: &Self::Set) -> Result<Option<(Self::Set, String)>>;

    /// The column that has `value` on `set`, and 0 elsewhere.
    fn column(&self, set: &Self::Set, value: Value) -> Result<Self::Column>;

    /// The values of the term `root` on `set`, given those of the inputs that it needs.
    fn evaluate(
        &self,
        terms: &Terms,
        root: TermId,
        inputs: &[(TermId, Self::Column)],
        set: &Self::Set,
        values: &mut Values,
    ) -> Result<Self::Column>;

    /// The values that occur on `set`.
    fn distinct(&self, column: &Self::Column, set: &Self::Set) -> Result<Vec<Value>>;

    /// The same, each with the number of states that have it.
    fn tally(&self, column: &Self::Column, set: &Self::Set) -> Result<Vec<(Value, Integer)>>;

    /// The states of `set` whose value passes `test`.
    fn select(
        &self,
        column: &Self::Column,
        set: &Self::Set,
        test: impl Fn(Value) -> bool + Sync,
    ) -> Result<Self::Set>;

    /// Encloses the value of a query in each state that the task wants.
    fn solve(&self, task: &Task<Self::Set>) -> Attempt<Box<dyn Solution<Self::Set, Self::Column>>>;
}

pub(crate) struct Task<'a, S> {
    pub query: Query<S>,
    pub direction: Direction,
    /// The states whose values are needed. There is at least one.
    pub wanted: &'a S,
    /// Whether it matters only which values are 0.
    pub is_qualitative: bool,
    pub effort: &'a Effort,
}

/// An enclosure for each wanted state. The upper end is 0 exactly where the value is, and the states whose value is
/// infinite are known exactly.
pub(crate) trait Solution<Set, Column> {
    /// Enclosures of the least and the greatest value on `set`.
    fn extremes(&self, set: &Set) -> Result<[Number; 2]>;

    fn values(&self, set: &Set, values: &mut Values) -> Result<Column>;

    /// The result of a comparison in each state, or `undecided` where the enclosure is too wide to tell.
    fn compared(&self, set: &Set, comparison: Binary, threshold: &Number, undecided: Value)
    -> Result<Column>;

    fn positive(&self, set: &Set) -> Result<Column>;

    fn report(&self) -> Report;
}

/// How a solution was found. The widths of its enclosures are the proof, and this only attributes them.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Report {
    /// Whatever the other shares leave of a width is rounding too.
    pub rounding: Magnitude,
    pub merging: Magnitude,
    /// The error from stopping an iteration, or from truncating a series.
    pub stopping: Magnitude,
    pub steps: f64,
    /// Whether it took so long that a smaller relative error alone is not worth another attempt.
    pub is_costly: bool,
}

impl std::ops::AddAssign for Report {
    fn add_assign(&mut self, other: Self) {
        self.rounding = self.rounding + other.rounding;
        self.merging = self.merging + other.merging;
        self.stopping = self.stopping + other.stopping;
        self.steps += other.steps;
        self.is_costly |= other.is_costly;
    }
}
