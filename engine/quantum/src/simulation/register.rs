//! A state in the making, in any form, with its running error bound.

use spinney_core::{ErrorBound, Magnitude, Result, Value};

use super::bound::RunningBound;
use super::forms::{Dense, Form, Outcomes};
use super::operation::Operation;
use crate::Representation;
use crate::numbers::{Leaf, Wide, integers};
use crate::state::Part;

/// The computed state is `phase` · `form`, times the basis state of the known qubits.
pub(super) struct Register<V: Leaf> {
    /// It lies over the variables that are not known.
    form: Box<dyn Form<V>>,
    /// By variable: the value of each qubit that is in no superposition.
    known: Vec<Option<bool>>,
    /// `None` stands for 1. After a measurement this also carries the scale back to length 1.
    phase: Option<V::Wide>,
    pub bound: RunningBound,
    /// The mantissa bits of the entries of gates.
    wide_bits: u32,
    /// A known qubit stays known if a gate gives its other value at most this amplitude.
    delta: Magnitude,
}

/// The parts of a product state, each with its variables.
pub(super) type Parts<V> = Vec<(Part<V>, Vec<u32>)>;

impl<V: Leaf> Register<V> {
    pub fn new(
        form: Box<dyn Form<V>>,
        known: Vec<Option<bool>>,
        bound: RunningBound,
        precision: u32,
        delta: Magnitude,
    ) -> Self {
        Self { form, known, phase: None, bound, wide_bits: V::Wide::bits(precision), delta }
    }

    pub fn try_clone(&self) -> Result<Self> {
        Ok(Self {
            form: self.form.try_clone()?,
            known: self.known.clone(),
            phase: self.phase.clone(),
            ..*self
        })
    }

    pub fn form(&self) -> &dyn Form<V> {
        &*self.form
    }

    pub fn error(&self) -> ErrorBound {
        self.bound.0
    }

    pub fn wide_bits(&self) -> u32 {
        self.wide_bits
    }

    pub fn known(&self, variable: u32) -> Option<bool> {
        self.known[variable as usize]
    }

    /// Changes the value of a known qubit.
    pub fn set_known(&mut self, variable: u32, value: bool) {
        self.known[variable as usize] = Some(value);
    }

    /// Multiplies the state by `factor`, whose own error the caller charges.
    pub fn multiply_phase(&mut self, factor: &V::Wide, is_exact: bool) {
        if factor.is(1) {
            return;
        }
        if self.phase.is_some() && !is_exact {
            self.bound.charge_rounding(self.product_rounding() * factor.magnitude());
        }
        self.phase = Some(self.phase.as_ref().map_or_else(|| factor.clone(), |phase| phase.times(factor)));
    }

    /// More than √5·u.
    fn product_rounding(&self) -> Magnitude {
        Magnitude::new(2.25).times_power_of_two(-i64::from(self.wide_bits))
    }

    /// Bounds the length of the form, while the state is `phase` times it.
    fn form_length(&self, phase: Option<&V::Wide>) -> Magnitude {
        // The first factor makes up for a divisor that was rounded up.
        phase.map_or(Magnitude::ONE, |phase| Magnitude::new(1.0 + 1e-9) / phase.magnitude())
            * self.bound.length()
    }

    /// Adds an error of the form to the bound.
    fn accept(&mut self, error: ErrorBound) {
        if error != ErrorBound::ZERO {
            self.bound.0 += self.phase.as_ref().map_or(error, |phase| error * phase.magnitude());
        }
    }

    /// Applies an operation that is within `error` of the exact unitary.
    pub fn apply(&mut self, mut operation: Operation<V::Wide>, error: Magnitude) -> Result<()> {
        self.bound.charge_rounding(error);
        let (target, is_mixing) = (operation.target, operation.is_mixing());
        match self.known(target) {
            Some(value) if operation.controls.is_empty() => {
                if let [block] = &operation.blocks[..]
                    && self.stays_known(target, [&block[usize::from(value)], &block[2 + usize::from(value)]])
                {
                    return Ok(());
                }
                self.form.prepare_entry(&mut operation, value);
                self.known[target as usize] = None;
            }
            Some(_) => self.insert([target])?,
            None => {}
        }
        self.transform(operation, error)?;
        self.rescale_if(is_mixing)
    }

    /// Applies an operation in the textbook's way. None of its qubits may be known.
    pub fn multiply(&mut self, operation: Operation<V::Wide>, error: Magnitude) -> Result<()> {
        self.bound.charge_rounding(error);
        let (is_mixing, length) = (operation.is_mixing(), self.form_length(self.phase.as_ref()));
        let error = self.form.multiply(operation, length)?;
        self.accept(error);
        self.rescale_if(is_mixing)
    }

    fn rescale_if(&mut self, is_mixing: bool) -> Result<()> {
        if is_mixing && self.form.after_mixing()? { self.apply_phase() } else { Ok(()) }
    }

    /// A known qubit gets these two amplitudes. It stays known if one of them merges with zero.
    fn stays_known(&mut self, variable: u32, amplitudes: [&V::Wide; 2]) -> bool {
        let sizes = amplitudes.map(Value::magnitude);
        let (value, lost) = (sizes[1] > sizes[0], sizes[0].min(sizes[1]));
        if lost > self.delta {
            return false;
        }
        self.bound.charge(ErrorBound::new(Magnitude::ZERO, lost));
        self.set_known(variable, value);
        self.multiply_phase(amplitudes[usize::from(value)], false);
        true
    }

    /// Applies an operation whose own `error` is already charged. One without controls takes in the phase.
    fn transform(&mut self, mut operation: Operation<V::Wide>, error: Magnitude) -> Result<()> {
        let length = self.form_length(self.phase.as_ref());
        if let Some(phase) = self.phase.take_if(|_| operation.controls.is_empty()) {
            operation.blocks.as_flattened_mut().iter_mut().for_each(|entry| *entry = entry.times(&phase));
            // The Frobenius norm of a block is at most √2 times its spectral norm.
            self.bound
                .charge_rounding(self.product_rounding() * Magnitude::new(1.42) * (Magnitude::ONE + error));
        }
        let error = self.form.apply(operation, length)?;
        self.accept(error);
        Ok(())
    }

    /// Multiplies the phase into the form, which lets an MTBDD rescale too. An empty array keeps it waiting.
    fn apply_phase(&mut self) -> Result<()> {
        let Some(variable) = self.form.any_variable() else { return Ok(()) };
        self.transform(Operation::plain(variable, integers([1, 0, 0, 1], self.wide_bits)), Magnitude::ZERO)
    }

    /// Finds the two outcomes of measuring a qubit that is not known.
    pub fn measure(&mut self, variable: u32) -> Result<Outcomes> {
        let outcomes = self.form.measure(variable)?;
        self.accept(outcomes.error);
        Ok(outcomes)
    }

    /// Goes on with one of the `outcomes`, at length 1. The errors so far stay in the sum.
    pub fn collapse(&mut self, variable: u32, value: bool, outcomes: &Outcomes) -> Result<()> {
        let (scale, is_urgent) = self.form.collapse(variable, value, outcomes.lengths[usize::from(value)])?;
        self.set_known(variable, value);
        self.phase = Some(V::Wide::rounded(&scale.to_float().into(), self.wide_bits));
        if is_urgent { self.apply_phase() } else { Ok(()) }
    }

    /// Puts those of the `variables` that are known into the form. They are given from the last one up.
    pub fn insert(&mut self, variables: impl IntoIterator<Item = u32>) -> Result<()> {
        let take = |variable: u32| self.known[variable as usize].take().map(|value| (variable, value));
        let values: Vec<_> = variables.into_iter().filter_map(take).collect();
        let error = self.form.insert(&values)?;
        self.accept(error);
        Ok(())
    }

    pub fn insert_all(&mut self) -> Result<()> {
        self.insert((0..self.known.len() as u32).rev())
    }

    /// Turns a diagram into an array.
    pub fn make_dense(&mut self) -> Result<()> {
        let count = self.known.len() as u32;
        let mut variables: Vec<_> = (0..count).filter(|&variable| self.known(variable).is_none()).collect();
        let (array, error) = self.form.to_array(&variables, count)?;
        variables.reverse();
        self.form = Box::new(Dense::new(array, variables));
        self.accept(ErrorBound::new(error, Magnitude::ZERO));
        Ok(())
    }

    /// The finished state and its bound. Known qubits stay out of an array, each as a part of its own.
    pub fn finish(mut self, precision: u32) -> Result<(Parts<V>, ErrorBound)> {
        if self.form.any_variable().is_none() {
            self.insert([0])?;
        }
        if self.phase.is_some() {
            self.apply_phase()?;
        }
        if self.form.representation() != Representation::Dense {
            self.insert_all()?;
        }
        let mut parts = vec![self.form.into_part(self.known.len() as u32)?];
        parts.extend((0..).zip(self.known).filter_map(|(variable, value)| {
            Some((Part::Qubit(integers(if value? { [0, 1] } else { [1, 0] }, precision)), vec![variable]))
        }));
        Ok((parts, self.bound.0))
    }
}
