//! What one attempt at a simulation works with: its settings, the gate matrices and the managers.

use std::cell::RefCell;

use spinney_core::source::Source;
use spinney_core::{ErrorBound, Lease, Magnitude, Manager, Resources, Result, Settings};

use super::bound::RunningBound;
use super::forms::{Dense, Form, Mtbdd, Weighted};
use super::matrices::Matrices;
use super::register::Register;
use super::script::Script;
use super::search::Attempt;
use super::start::{Start, place_of};
use super::{footprint, preparation};
use crate::dense::Array;
use crate::numbers::Leaf;
use crate::state::{Part, Target, Transfer};
use crate::{Circuit, Options, Representation};

/// Normalising a node rounds several times, so the default δ of weights is up to this many bits above that of leaves.
const WEIGHT_NOISE_BITS: u32 = 3;

pub(super) struct Context<'a, V: Leaf> {
    pub circuit: &'a Circuit,
    pub options: &'a Options,
    pub start: &'a Start<'a>,
    pub attempt: Attempt,
    pub matrices: Matrices<V::Wide>,
    /// One for MTBDDs and one for weighted diagrams, each made when it is first needed.
    managers: RefCell<[Option<Manager<V>>; 2]>,
    /// These count the circuit and its text against the cap.
    _memory: (Lease, Vec<Source>),
}

impl<'a, V: Leaf> Context<'a, V> {
    /// The context, and the circuit as it is to be run.
    pub fn new(
        circuit: &'a Circuit,
        options: &'a Options,
        start: &'a Start,
        attempt: Attempt,
    ) -> Result<(Self, Script)> {
        Settings::new()
            .with_precision(attempt.precision)
            .with_delta(attempt.delta)
            .checked_precision::<V>()?;
        let text = circuit.sources().iter().map(|source| source.counted(&options.resources));
        let _memory = (options.resources.reserve(footprint::bytes(circuit))?, text.collect::<Result<_>>()?);
        let mut matrices = Matrices::evaluate(circuit, attempt.precision, &options.resources)?;
        let script = preparation::script(circuit, options, attempt.delta, &mut matrices)?;
        Ok((
            Self { circuit, options, start, attempt, matrices, managers: RefCell::default(), _memory },
            script,
        ))
    }

    pub fn resources(&self) -> &Resources {
        &self.options.resources
    }

    /// The threshold within which a form merges numbers.
    pub fn delta(&self, representation: Representation) -> Magnitude {
        let is_raised = representation == Representation::Weighted && self.options.accuracy.delta.is_none();
        let bits = if is_raised { WEIGHT_NOISE_BITS.min(self.attempt.precision / 12) } else { 0 };
        self.attempt.delta.times_power_of_two(bits.into())
    }

    fn manager(&self, representation: Representation) -> Result<Manager<V>> {
        let slot = &mut self.managers.borrow_mut()[usize::from(representation == Representation::Weighted)];
        if let Some(manager) = slot {
            return Ok(manager.clone());
        }
        let settings =
            Settings::new().with_precision(self.attempt.precision).with_delta(self.delta(representation));
        Ok(slot.insert(Manager::new(settings.with_resources(self.resources().clone()))?).clone())
    }

    /// Gives back the memory of the diagrams that are no longer in use.
    pub fn collect(&self) {
        self.managers.borrow().iter().flatten().for_each(Manager::collect);
    }

    /// The start of some rising wires. Their `variables` must come from [`Start::arrange`].
    pub fn register(
        &self,
        representation: Representation,
        wires: &[u32],
        variables: &[u32],
    ) -> Result<Register<V>> {
        let (precision, count, mut known) =
            (self.attempt.precision, wires.len() as u32, vec![None; wires.len()]);
        wires
            .iter()
            .zip(variables)
            .for_each(|(&wire, &variable)| known[variable as usize] = self.start.known(wire));
        let names = Vec::from_iter((0..count).filter(|&variable| known[variable as usize].is_none()));
        let mut factors = self.start.factors(wires);
        factors.sort_by_key(|&factor| {
            self.start.outlines[factor].qubits.first().map(|&wire| variables[place_of(wires, wire)])
        });
        let target = match representation {
            Representation::Mtbdd => Target::Mtbdd(self.manager(representation)?),
            Representation::Weighted => Target::Weighted(self.manager(representation)?),
            Representation::Dense => Target::Dense(count),
        };
        let resources = self.resources();
        let (part, error) = match (self.start.state.filter(|_| !factors.is_empty()), target) {
            (Some(state), target) => {
                Transfer { factors: &factors, names: &names, target, precision, resources }.run(state)?
            }
            (None, Target::Mtbdd(manager)) => {
                (Part::Mtbdd { diagram: manager.one(), exponent: 0 }, ErrorBound::ZERO)
            }
            (None, Target::Weighted(manager)) => (Part::Weighted(manager.weighted_unit()?), ErrorBound::ZERO),
            (None, Target::Dense(room)) => {
                (Part::Dense(Array::unit(room, precision, resources)?), ErrorBound::ZERO)
            }
        };
        let mut bound = RunningBound(error);
        let form: Box<dyn Form<V>> = match part {
            Part::Mtbdd { diagram, exponent } => {
                // Rescaling would change the meaning of the user's δ.
                let rescales = self.options.accuracy.delta.is_none_or(Magnitude::is_zero);
                let mut form = Mtbdd::new(diagram, exponent, count, count - names.len() as u32, rescales);
                if !factors.is_empty() {
                    bound.0 += form.settle(bound.length())?;
                }
                Box::new(form)
            }
            Part::Weighted(vector) => Box::new(Weighted::new(vector)),
            Part::Dense(array) => Box::new(Dense::new(array, names.into_iter().rev().collect())),
            Part::Qubit(_) => unreachable!("a target is a diagram or an array"),
        };
        Ok(Register::new(form, known, bound, precision, self.delta(representation)))
    }

    /// Says what an array of that many wires would take.
    pub fn array_need(&self, wires: u32) -> String {
        Array::<V>::need(wires, self.attempt.precision, Magnitude::ZERO)
    }

    /// Whether the bound has passed what the options allow.
    pub fn is_over_limit(&self, register: &Register<V>) -> bool {
        register.error().total() > self.attempt.limit
    }
}
