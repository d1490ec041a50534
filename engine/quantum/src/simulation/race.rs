//! The automatic choice of a form and an order of gates.
//!
//! No choice suits all circuits, and a bad one can cost exponentially more. So once the first candidate grows
//! large others start, and whichever looks cheapest takes the next step. The cost of an array is known in advance:
//! it takes over when the diagrams have spent a share of that, and none looks like finishing for less.

use spinney_core::{Error, Magnitude, Result};

use super::candidate::Candidate;
use super::components::Component;
use super::context::Context;
use super::costs::Costs;
use super::register::Register;
use super::schedule::{Dependencies, Order};
use crate::Representation::{self, Dense, Mtbdd, Weighted};
use crate::dense::{Array, MAX_BITS};
use crate::numbers::Leaf;

/// The diagrams in the order that they start. Each runs only while it looks cheaper than the others by its
/// handicap, which caps the work that it wastes.
const ENTRANTS: [(Representation, Order, f64); 5] = [
    (Weighted, Order::Eager, 1.0),
    (Weighted, Order::Lazy, 5.0),
    (Mtbdd, Order::Eager, 7.0),
    (Weighted, Order::File, 12.0),
    (Mtbdd, Order::Lazy, 35.0),
];
/// Others start once a state has more nodes than this for each qubit, and the rest of the run looks like costing
/// more than starting this many operations.
const LARGE_WIDTH: usize = 32;
const LARGE_OPERATIONS: f64 = 4000.0;
/// The diagrams may spend this share of an array's cost, and take this share of its memory, whatever their forecast.
const TRIAL_SHARE: f64 = 1.0 / 16.0;
/// Converting a diagram costs as much as this many gates on the array.
const CONVERSION_GATES: f64 = 6.0;

/// An attempt that is only a trial may cost as much as starting this many operations, and this many for each gate.
const TRIAL_OPERATIONS: [f64; 2] = [4096.0, 16.0];

/// The array that a component would need.
#[derive(Clone, Copy)]
struct Fallback {
    cost: f64,
    bytes: f64,
}

struct Race<'a, V: Leaf> {
    context: &'a Context<'a, V>,
    /// The component's wires in the circuit.
    members: &'a [u32],
    costs: Costs,
    dependencies: Dependencies<'a>,
    /// Those that have not started, the next one last.
    entrants: Vec<(Representation, Order, f64)>,
    /// Each comes with its handicap.
    running: Vec<(Candidate<'a, V>, f64)>,
    /// `None` if an array is not allowed, or does not fit.
    fallback: Option<Fallback>,
    spent: f64,
    /// The attempt is given up once it has spent this.
    budget: f64,
    memory_before: usize,
}

/// Returns the register, the variable of each wire, and how many gates ran before the bound passed the limit.
pub(super) fn run<V: Leaf>(
    context: &Context<V>,
    component: &Component,
    report: impl Fn(usize),
) -> Result<(Register<V>, Vec<u32>, usize)> {
    let mut race = Race::new(context, component);
    let mut done = 0;
    loop {
        let leader = race.leader()?;
        let (candidate, _) = &race.running[leader];
        if candidate.done == candidate.gates.len() || candidate.is_over_limit() {
            let (Candidate { stepper, variables, done, .. }, _) = race.running.swap_remove(leader);
            return Ok((stepper.register, variables, done));
        }
        race.step(leader)?;
        done = race.running.iter().fold(done, |most, (candidate, _)| most.max(candidate.done));
        report(done);
    }
}

impl<'a, V: Leaf> Race<'a, V> {
    fn new(context: &'a Context<V>, Component { wires: members, gates }: &'a Component) -> Self {
        let (wires, shapes, resources) =
            (members.len() as u32, context.matrices.shapes(), context.resources());
        let (costs, forced) = (Costs::at(context.attempt.precision), context.options.representation());
        let dependencies = Dependencies::new(gates.iter().collect(), shapes, wires);
        let bytes = Array::<V>::bytes(wires, context.attempt.precision).to_f64();
        let memory_before = resources.memory_used();
        let fits = wires <= MAX_BITS && resources.has_room((bytes * (1.0 + TRIAL_SHARE)) as usize);
        let fallback = (forced.is_none() && fits).then(|| {
            let has_entered = members.iter().map(|&wire| context.start.known(wire).is_none()).collect();
            let cost = costs.of_array(&dependencies.schedule(Order::Lazy), shapes, has_entered);
            Fallback { cost, bytes }
        });
        // A diagram cannot win if merely starting its operations costs more than the array.
        let is_small = fallback.is_some_and(|array| array.cost <= costs.operation * gates.len() as f64);
        // Nor does it run if copying the start into it would use up its trial.
        let trial = fallback.map_or(f64::INFINITY, |array| TRIAL_SHARE * array.cost);
        let is_allowed = |&(form, ..): &(Representation, _, _)| match forced {
            Some(forced) => forced == form,
            None => !is_small && context.start.cost(members, form, costs) < trial,
        };
        let entrants = ENTRANTS.into_iter().rev().filter(is_allowed).collect();
        Self {
            context,
            members,
            costs,
            dependencies,
            entrants,
            running: Vec::new(),
            fallback,
            spent: 0.0,
            budget: context.attempt.cost_share()
                * costs.operation
                * (TRIAL_OPERATIONS[0] + TRIAL_OPERATIONS[1] * gates.len() as f64),
            memory_before,
        }
    }

    fn start(&mut self, (representation, order, handicap): (Representation, Order, f64)) -> Result<()> {
        self.running.push((
            Candidate::new(self.context, representation, &self.dependencies, order, self.members)?,
            handicap,
        ));
        Ok(())
    }

    /// The candidate that takes the next step. This starts new ones, and changes to an array, when the time has come.
    fn leader(&mut self) -> Result<usize> {
        loop {
            let rank = |(candidate, handicap): &(Candidate<V>, f64)| {
                (self.loses_to_array(candidate), handicap * (candidate.spent + candidate.forecast()))
            };
            let ranks = self.running.iter().map(rank).enumerate();
            let Some((leader, (loses, _))) =
                ranks.reduce(|best, next| if next.1 < best.1 { next } else { best })
            else {
                let entrant = self.entrants.pop().unwrap_or((Dense, Order::Lazy, 1.0));
                self.fallback = self.fallback.filter(|_| entrant.0 != Dense);
                self.start(entrant)?;
                continue;
            };
            let (candidate, _) = &self.running[leader];
            let is_stuck = candidate.stopped_at > 0.0 || candidate.is_over_limit();
            let is_large = candidate.stepper.size > LARGE_WIDTH * self.dependencies.wires as usize
                && candidate.forecast() > LARGE_OPERATIONS * self.costs.operation;
            let memory = self.context.resources().memory_used().saturating_sub(self.memory_before) as f64;
            let is_trial_over = |array: Fallback| {
                self.spent > TRIAL_SHARE * array.cost
                    || memory > (TRIAL_SHARE * array.bytes).max(1e8)
                    || candidate.is_over_limit()
            };
            if loses && self.fallback.is_some_and(is_trial_over) {
                self.change_to_array(leader)?;
            } else if let Some(entrant) = self.entrants.pop_if(|_| is_stuck || is_large) {
                self.start(entrant)?;
            } else {
                return Ok(leader);
            }
        }
    }

    /// Whether an array would finish sooner, from the start or from where the candidate is.
    fn loses_to_array(&self, candidate: &Candidate<V>) -> bool {
        self.fallback.is_some_and(|array| {
            let gates = (candidate.gates.len() - candidate.done) as f64 + CONVERSION_GATES;
            // Forecasts miss growth, so they count for more the longer the diagrams have run.
            let doubt = (self.spent / (TRIAL_SHARE * array.cost)).max(1.0);
            doubt * candidate.forecast()
                > array.cost.min(self.costs.of_passes(gates, self.dependencies.wires))
        })
    }

    /// Converts the state of the leader, or starts again if the array would cost less that way.
    fn change_to_array(&mut self, leader: usize) -> Result<()> {
        let (mut candidate, _) = self.running.swap_remove(leader);
        self.running.clear();
        self.entrants.clear();
        let (shapes, register) = (self.context.matrices.shapes(), &candidate.stepper.register);
        let has_entered: Vec<_> =
            candidate.variables.iter().map(|&variable| register.known(variable).is_none()).collect();
        let entries = 2f64.powi(has_entered.iter().filter(|&&has| has).count() as i32);
        let rest =
            Dependencies::new(candidate.gates[candidate.done..].to_vec(), shapes, self.dependencies.wires);
        let rest = rest.schedule(Order::Lazy);
        let cost = self.costs.of_array(&rest, shapes, has_entered)
            + CONVERSION_GATES * entries * self.costs.step(Dense);
        let is_accurate = register.error().total() <= self.context.attempt.limit * Magnitude::new(0.25);
        if is_accurate && self.fallback.take().is_some_and(|array| cost < array.cost) {
            self.context.collect();
            match candidate.make_dense(rest) {
                Ok(()) => self.running.push((candidate, 1.0)),
                Err(Error::MemoryLimit { .. }) => drop(candidate),
                Err(error) => return Err(error),
            }
        } else {
            drop(candidate);
        }
        self.context.collect();
        Ok(())
    }

    fn step(&mut self, leader: usize) -> Result<()> {
        let has_rivals = self.running.len() > 1 || !self.entrants.is_empty() || self.fallback.is_some();
        let (candidate, _) = &mut self.running[leader];
        // A recursion takes at most a quarter of a byte for each unit of cost.
        let most = self
            .fallback
            .map_or(f64::INFINITY, |array| 2.0 * TRIAL_SHARE * array.cost.min(4.0 * array.bytes.max(1e9)));
        let has_end = has_rivals || self.budget.is_finite();
        let is_limited =
            has_end && self.context.options.accuracy.delta.is_none() && candidate.representation() != Dense;
        let (allowance, spent_before) =
            (candidate.allowance(self.costs).min(most).min(self.budget), candidate.spent);
        let result = candidate.step(self.costs, is_limited.then_some(allowance));
        self.spent += candidate.spent - spent_before;
        match result {
            Ok(()) if self.spent > self.budget && is_limited => return Err(Error::StepLimit),
            Ok(()) if candidate.stopped_at < most => return Ok(()),
            Ok(()) => {}
            Err(Error::MemoryLimit { .. }) if has_rivals => {}
            Err(error) if candidate.representation() == Dense => return Err(error),
            Err(error) => return Err(error.with_need(|| self.need(leader))),
        }
        self.running.remove(leader);
        self.context.collect();
        Ok(())
    }

    /// Says what it would take to finish, after the last candidate has run out of memory.
    fn need(&self, last: usize) -> String {
        let (Candidate { done, gates, .. }, _) = &self.running[last];
        let array = self.context.array_need(self.dependencies.wires);
        format!("the diagram outgrew it after {done} of {} gates, and {array}", gates.len())
    }
}
