//! State elimination, for chains that are small enough to list but too slow to iterate.
//!
//! Each state has a row of weights, without its self-loop. The probability of a transition is its weight
//! divided by the sum of the row, so nothing is ever subtracted. By the matrix-tree theorem each answer is a
//! ratio of two sums of products, with one weight from each row in every product. So r roundings in each
//! weight of one row act on an answer as at most 2r roundings, however slowly the chain converges.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};
use std::mem::take;

use rug::Float;
use spinney_core::{ErrorBound, Magnitude, Norm, Result};

use super::candidate::{Candidate, Estimate};
use super::system::{Goal, System};
use super::tracked::size;
use crate::chain::{Chain, Exact};

/// The weights have this many more bits than the answer, so that their many roundings cost little.
const GUARD_BITS: u32 = 32;
/// The costs of listing one transition and of updating one weight, in the unit of [`Candidate::cost`].
const LISTING_COST: f64 = 12.0;
const UPDATE_COST: f64 = 3.0;
/// The memory of a weight and its place in two maps, apart from its limbs.
const WEIGHT_BYTES: f64 = 160.0;
/// The weights may take this share of the memory that is left under the cap.
const MEMORY_SHARE: f64 = 0.125;

/// The indices of the two absorbing states, which stand for all states with probability 1 and with
/// probability 0.
const SUCCESS: usize = 0;
const FAILURE: usize = 1;

#[derive(Default)]
struct State {
    row: BTreeMap<usize, Float>,
    /// The states with a transition to this one that have not been eliminated.
    predecessors: BTreeSet<usize>,
    is_eliminated: bool,
}

pub(super) struct Elimination<'a> {
    chain: &'a Chain,
    system: &'a System,
    /// The rows of the undecided states.
    matrix: &'a Exact,
    target: &'a Exact,
    precision: u32,
    /// `SUCCESS` and `FAILURE`, then the undecided states. It is empty until the first turn lists them.
    states: Vec<State>,
    starts: Vec<usize>,
    /// The remaining states, each keyed by the number of weights that eliminating it would update. A state is
    /// pushed again when that number changes, and its stale entries are skipped.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    eliminated: Vec<usize>,
    /// The number of weights in all rows, which decides the memory in use.
    weights: f64,
    /// An upper bound on the number of roundings that affect any one answer.
    roundings: u64,
    spent: f64,
    /// The cost that the next turn may add.
    budget: f64,
}

impl<'a> Elimination<'a> {
    /// Returns `None` if the query has a step bound, which elimination cannot handle.
    pub fn new(
        chain: &'a Chain,
        system: &'a System,
        matrix: &'a Exact,
        precision: u32,
    ) -> Result<Option<Self>> {
        let Goal::Reach { target, steps: None } = &system.goal else { return Ok(None) };
        let weights = size(&matrix.nonzero()?, 2 * chain.variables)?.to_f64();
        Ok(Some(Self {
            chain,
            system,
            matrix,
            target,
            precision,
            states: Vec::new(),
            starts: Vec::new(),
            queue: BinaryHeap::new(),
            eliminated: Vec::new(),
            weights,
            roundings: 0,
            spent: 0.0,
            budget: LISTING_COST * weights,
        }))
    }

    fn bits(&self) -> u32 {
        self.precision + GUARD_BITS
    }

    fn fits(&self) -> bool {
        let resources = self.matrix.manager().resources();
        let bytes = self.weights * (WEIGHT_BYTES + f64::from(self.bits() / 8 + self.chain.variables));
        bytes <= MEMORY_SHARE * resources.memory().saturating_sub(resources.memory_used()) as f64
    }

    /// Copies the rows of the undecided states out of the diagram.
    fn list(&mut self) -> Result<()> {
        let variables = self.chain.variables;
        let undecided: Vec<_> = self.system.undecided.entries(variables)?.map(|(state, _)| state).collect();
        let number = |state: &Vec<bool>| undecided.binary_search(state).ok().map(|place| place + 2);
        self.starts =
            self.system.starts.entries(variables)?.filter_map(|(state, _)| number(&state)).collect();
        self.states.resize_with(undecided.len() + 2, State::default);

        // The transitions into each absorbing state are summed exactly, so each weight is rounded once.
        let failing = self.system.undecided.or(self.target)?.not()?;
        for (end, set) in [(SUCCESS, self.target), (FAILURE, &failing)] {
            for (state, weight) in
                self.matrix.multiply(set, Norm::Max, variables)?.diagram.entries(variables)?
            {
                self.matrix.manager().resources().check()?;
                number(&state)
                    .into_iter()
                    .for_each(|from| self.add(from, end, Float::with_val(self.bits(), &weight)));
            }
        }
        for (bits, weight) in self.matrix.entries(2 * variables)? {
            self.matrix.manager().resources().check()?;
            let [from, to] = [0, 1].map(|side| number(&bits.iter().skip(side).step_by(2).copied().collect()));
            if let Some((from, to)) = from.zip(to) {
                self.add(from, to, Float::with_val(self.bits(), &weight));
            }
        }
        self.roundings = 2 * undecided.len() as u64;
        self.queue = (2..self.states.len()).map(|state| Reverse((self.updates(state), state))).collect();
        Ok(())
    }

    fn add(&mut self, from: usize, to: usize, weight: Float) {
        if from != to {
            self.states[from].row.entry(to).and_modify(|sum| *sum += &weight).or_insert(weight);
            self.states[to].predecessors.insert(from);
        }
    }

    fn updates(&self, state: usize) -> usize {
        self.states[state].predecessors.len() * self.states[state].row.len()
    }

    fn total<'w>(&self, weights: impl Iterator<Item = &'w Float>) -> Float {
        Float::with_val(self.bits(), Float::sum(weights))
    }

    /// Redirects each transition into `state` to the successors of `state`. Its own row is kept for the back
    /// substitution.
    fn eliminate(&mut self, state: usize) -> Result<()> {
        let State { row, predecessors, .. } = take(&mut self.states[state]);
        let total = self.total(row.values());
        for &source in &predecessors {
            self.matrix.manager().resources().check()?;
            let before = self.states[source].row.len();
            if let Some(share) = self.states[source].row.remove(&state).map(|weight| weight / &total) {
                row.iter().for_each(|(&to, weight)| {
                    self.add(source, to, Float::with_val(self.bits(), &share * weight))
                });
            }
            self.weights += self.states[source].row.len() as f64 - before as f64;
        }
        // Each new weight is rounded four times: in the total, the share, the product and the sum. Each
        // rounding counts twice, for the reason in the module's comment.
        self.roundings += 2 * 4 * predecessors.len() as u64;
        for &neighbour in row.keys().chain(&predecessors).filter(|&&neighbour| neighbour > FAILURE) {
            self.states[neighbour].predecessors.remove(&state);
            self.queue.push(Reverse((self.updates(neighbour), neighbour)));
        }
        self.states[state] = State { row, predecessors: BTreeSet::new(), is_eliminated: true };
        self.eliminated.push(state);
        Ok(())
    }

    /// Finds the answers by back substitution, in the reverse order of elimination.
    fn estimate(&self) -> Estimate {
        let mut answers = vec![Float::new(self.bits()); self.states.len()];
        answers[SUCCESS] += 1;
        for &state in self.eliminated.iter().rev() {
            let row = &self.states[state].row;
            let terms: Vec<_> =
                row.iter().map(|(&to, weight)| Float::with_val(self.bits(), weight * &answers[to])).collect();
            answers[state] = self.total(terms.iter()) / self.total(row.values());
        }
        let of_starts = || self.starts.iter().map(|&start| Float::with_val(self.precision, &answers[start]));
        let range = [of_starts().reduce(|a, b| a.min(&b)), of_starts().reduce(|a, b| a.max(&b))];
        let range = range.map(|end| end.unwrap_or_else(|| Float::new(self.precision)));

        // The logarithm of the factor between an answer and the exact one is at most twice this sum.
        let states = self.eliminated.len() as f64;
        let roundings =
            Magnitude::new(self.roundings as f64 + 4.0 * states).times_power_of_two(-i64::from(self.bits()));
        let sum = roundings
            + Magnitude::power_of_two(-i64::from(self.precision))
            + self.chain.uncertainty * Magnitude::new(2.0 * states);
        // e^x − 1 ≤ 2x up to x = 1. An answer of 0 has underflowed even MPFR.
        let is_usable = sum <= Magnitude::new(0.5) && !range[0].is_zero();
        let error = if is_usable {
            sum.times_power_of_two(2) * Magnitude::of_float(&range[1])
        } else {
            Magnitude::ONE
        };
        Estimate { range, gap: Magnitude::ZERO, error: ErrorBound::new(error, Magnitude::ZERO) }
    }
}

impl Candidate for Elimination<'_> {
    fn steps(&self) -> f64 {
        0.0
    }

    fn cost(&self) -> f64 {
        self.spent + self.budget
    }

    fn advance(&mut self) -> Result<Option<Estimate>> {
        let limit = self.cost();
        if self.states.is_empty() && self.fits() {
            self.list()?;
            self.spent = limit;
        }
        while self.spent < limit && self.fits() {
            let Some(Reverse((updates, state))) = self.queue.pop() else { return Ok(Some(self.estimate())) };
            if !self.states[state].is_eliminated && updates == self.updates(state) {
                self.eliminate(state)?;
                self.spent += UPDATE_COST * (1 + updates) as f64;
            }
        }
        self.budget = self.spent / 8.0;
        if !self.fits() {
            // The weights no longer fit in memory. An infinite cost tells the solver to drop this candidate.
            (self.states, self.budget) = (Vec::new(), f64::INFINITY);
        }
        Ok(None)
    }
}
