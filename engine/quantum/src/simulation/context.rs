//! What one attempt at a simulation works with: its settings, the gate matrices and the managers.

use std::cell::RefCell;

use spinney_core::source::Source;
use spinney_core::{Lease, Magnitude, Manager, Resources, Result, Settings};

use super::forms::{Dense, Form, Mtbdd, Weighted};
use super::matrices::Matrices;
use super::register::Register;
use super::script::Script;
use super::search::Attempt;
use super::{footprint, preparation};
use crate::dense::Array;
use crate::numbers::Leaf;
use crate::{Circuit, Options, Representation};

/// Normalising a node rounds several times, so the default δ of weights is up to this many bits above that of leaves.
const WEIGHT_NOISE_BITS: u32 = 3;

pub(super) struct Context<'a, V: Leaf> {
    pub circuit: &'a Circuit,
    pub options: &'a Options,
    pub attempt: Attempt,
    pub matrices: Matrices<V::Wide>,
    /// One for MTBDDs and one for weighted diagrams, each made when it is first needed.
    managers: RefCell<[Option<Manager<V>>; 2]>,
    /// These count the circuit and its text against the cap.
    _memory: (Lease, Vec<Source>),
}

impl<'a, V: Leaf> Context<'a, V> {
    /// The context, and the circuit as it is to be run.
    pub fn new(circuit: &'a Circuit, options: &'a Options, attempt: Attempt) -> Result<(Self, Script)> {
        Settings::new()
            .with_precision(attempt.precision)
            .with_delta(attempt.delta)
            .checked_precision::<V>()?;
        let text = circuit.sources().iter().map(|source| source.counted(&options.resources));
        let _memory = (options.resources.reserve(footprint::bytes(circuit))?, text.collect::<Result<_>>()?);
        let mut matrices = Matrices::evaluate(circuit, attempt.precision, &options.resources)?;
        let script = preparation::script(circuit, options, attempt.delta, &mut matrices)?;
        Ok((Self { circuit, options, attempt, matrices, managers: RefCell::default(), _memory }, script))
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

    /// The state |0…0⟩ of that many wires.
    pub fn register(&self, representation: Representation, wires: u32) -> Result<Register<V>> {
        let precision = self.attempt.precision;
        let form: Box<dyn Form<V>> = match representation {
            Representation::Mtbdd => {
                // Rescaling would change the meaning of the user's δ.
                let rescales = self.options.accuracy.delta.is_none_or(Magnitude::is_zero);
                Box::new(Mtbdd::new(&self.manager(representation)?, wires, rescales))
            }
            Representation::Weighted => Box::new(Weighted::new(&self.manager(representation)?)?),
            Representation::Dense => {
                Box::new(Dense::new(Array::unit(wires, precision, self.resources())?, Vec::new()))
            }
        };
        Ok(Register::new(form, wires, precision, self.delta(representation)))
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
