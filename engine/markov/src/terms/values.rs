//! Numbers as single words, so that evaluating a term in millions of states rarely touches a fraction.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use spinney_core::{Error, Lease, Resources, Result};

use super::{Binary, Cause, Fault, Number, TermId, Unary};
use crate::limits::SMALL_INTEGERS;

/// An integer below [`SMALL_INTEGERS`] in size stands for itself. Any other [`Number`] is `FIRST_INDEX` plus its index
/// in a table of [`Values`]. Equal numbers are therefore equal values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Value(pub i64);

const FIRST_INDEX: i64 = 2 * SMALL_INTEGERS;
/// The least and the greatest number of entries in the operation cache.
const CACHE_SIZES: [usize; 2] = [1 << 8, 1 << 16];

impl Value {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    #[inline]
    pub fn is_small(self) -> bool {
        self.0 < FIRST_INDEX
    }
}

impl From<bool> for Value {
    #[inline]
    fn from(truth: bool) -> Self {
        Self(truth.into())
    }
}

/// The table of the numbers that are not small integers, with a cache of the operations on them.
///
/// An operation that reaches a limit gives a fault and keeps the error, so callers must call [`Values::check`]
/// before they trust a result.
pub(crate) struct Values {
    table: IndexSet<Number, FxBuildHasher>,
    /// The term, its operands and its result. A new entry replaces the one in its place.
    cache: Vec<(TermId, [Value; 2], Value)>,
    misses: usize,
    resources: Resources,
    memory: Lease,
    failure: Option<Error>,
}

impl Values {
    pub fn new(resources: &Resources) -> Self {
        let mut this = Self {
            table: IndexSet::default(),
            cache: Vec::new(),
            misses: 0,
            resources: resources.clone(),
            memory: resources.lease(),
            failure: None,
        };
        this.table.insert(Number::fault(Cause::TooLarge, 0));
        this.resize_cache(CACHE_SIZES[0]);
        this
    }

    fn resize_cache(&mut self, size: usize) {
        // No operation is cached on operands that are out of range.
        (self.cache, self.misses) = (vec![(0, [Value(i64::MIN); 2], Value::ZERO); size], 0);
    }

    pub fn check(&self) -> Result<()> {
        self.failure.clone().map_or_else(|| self.resources.check(), Err)
    }

    pub fn value(&mut self, number: Number) -> Value {
        if let Number::Exact(value) = &number
            && let Some(small) = value.numer().to_i64().filter(|&small| value.is_integer() && fits(small))
        {
            return Value(small);
        }
        let bytes = 2 * number.bytes();
        let (index, is_new) = self.table.insert_full(number);
        if is_new && let Err(error) = self.memory.grow(bytes) {
            self.table.pop();
            return self.fail(error);
        }
        Value(FIRST_INDEX + index as i64)
    }

    fn fail(&mut self, error: Error) -> Value {
        self.failure = Some(error);
        Value(FIRST_INDEX)
    }

    pub fn number(&self, value: Value) -> Number {
        self.entry(value).cloned().unwrap_or_else(|| value.0.into())
    }

    #[inline]
    fn entry(&self, value: Value) -> Option<&Number> {
        (!value.is_small()).then(|| &self.table[(value.0 - FIRST_INDEX) as usize])
    }

    #[inline]
    pub fn fault(&self, value: Value) -> Option<&Fault> {
        if let Some(Number::Fault(fault)) = self.entry(value) { Some(fault) } else { None }
    }

    /// The value of the term `term`, which applies `operator`.
    #[inline(always)]
    pub fn unary(&mut self, operator: &Unary, a: Value, term: TermId) -> Value {
        match *operator {
            Unary::InRange { low, high, .. } if low <= a.0 && a.0 <= high => a,
            Unary::Not if a.is_small() => Value(1 - a.0),
            Unary::Negate if a.is_small() => Value(-a.0),
            Unary::Weight(_) if a.is_small() && a.0 >= 0 => a,
            _ => self.cached(term, [a, a], |[a, _]| a.unary(*operator, term)),
        }
    }

    /// The same for two operands. One `term` must always come with the same operator.
    #[inline(always)]
    pub fn binary(&mut self, operator: Binary, a: Value, b: Value, term: TermId) -> Value {
        if a.is_small() && b.is_small() {
            let (x, y) = (a.0, b.0);
            let result = match operator {
                Binary::And => return Value(x & y),
                Binary::Or => return Value(x | y),
                Binary::Implies | Binary::AtMost => return (x <= y).into(),
                Binary::Iff | Binary::Equal => return (x == y).into(),
                Binary::Unequal => return (x != y).into(),
                Binary::Less => return (x < y).into(),
                Binary::Greater => return (x > y).into(),
                Binary::AtLeast => return (x >= y).into(),
                Binary::Min => return Value(x.min(y)),
                Binary::Max => return Value(x.max(y)),
                Binary::Plus => x + y,
                Binary::Minus => x - y,
                Binary::Times => x.saturating_mul(y),
                Binary::Modulo if y > 0 => x.rem_euclid(y),
                _ => i64::MAX,
            };
            if fits(result) {
                return Value(result);
            }
        }
        match (operator, a, b) {
            (Binary::Times | Binary::Divide, other, Value::ONE) | (Binary::Times, Value::ONE, other) => other,
            _ => self.cached(term, [a, b], |[a, b]| a.binary(operator, &b, term)),
        }
    }

    /// An operation that is not a term of the model, such as the product of two commands' probabilities.
    #[inline(always)]
    pub fn apply(&mut self, operator: Binary, a: Value, b: Value) -> Value {
        match (operator, a, b) {
            (Binary::Plus, Value::ZERO, other) | (Binary::Plus, other, Value::ZERO) => other,
            _ => self.binary(operator, a, b, TermId::MAX - operator as TermId),
        }
    }

    #[inline(always)]
    fn cached(
        &mut self,
        term: TermId,
        operands: [Value; 2],
        compute: impl FnOnce([Number; 2]) -> Number,
    ) -> Value {
        let mix =
            |hash: u64, word: i64| (hash.rotate_left(26) ^ word as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let hash = mix(mix(mix(0, term as i64), operands[0].0), operands[1].0);
        let place = (hash >> 40) as usize & (self.cache.len() - 1);
        match self.cache[place] {
            (known_term, known, result) if known_term == term && known == operands => result,
            _ => self.miss(place, term, operands, compute),
        }
    }

    #[cold]
    fn miss(
        &mut self,
        place: usize,
        term: TermId,
        operands: [Value; 2],
        compute: impl FnOnce([Number; 2]) -> Number,
    ) -> Value {
        if let Err(error) = self.check() {
            return self.fail(error);
        }
        let result = self.value(compute(operands.map(|operand| self.number(operand))));
        self.cache[place] = (term, operands, result);
        self.misses += 1;
        if 4 * self.misses > self.cache.len() && self.cache.len() < CACHE_SIZES[1] {
            self.resize_cache(4 * self.cache.len());
        }
        result
    }
}

#[inline]
fn fits(integer: i64) -> bool {
    integer.unsigned_abs() < SMALL_INTEGERS as u64
}
