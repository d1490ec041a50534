//! The state that a simulation starts from: |0…0⟩, or the factors of an earlier state.
//!
//! The simulation takes those factors to be exact, and bounds only its own error. Their error is added at the end.

use spinney_core::accuracy::Request;
use spinney_core::{Error, ErrorBound, Magnitude, Result};

use super::costs::Costs;
use crate::state::Outline;
use crate::{Circuit, Options, Representation, State};

#[derive(Default)]
pub(super) struct Start<'a> {
    /// `None` for |0…0⟩, which leaves the lists empty.
    pub state: Option<&'a State>,
    pub outlines: Vec<Outline>,
    /// By wire: its factor, and its variable in that.
    places: Vec<(usize, usize)>,
    /// The factors of no qubits. They go with wire 0.
    scalars: Vec<usize>,
}

impl<'a> Start<'a> {
    pub fn new(circuit: &Circuit, options: &'a Options) -> Result<Self> {
        let Some(state) = &options.initial else { return Ok(Self::default()) };
        let (given, needed) = (state.qubits(), circuit.qubits());
        if given != needed {
            return Err(Error::InvalidArgument(format!(
                "the initial state and the circuit must have as many qubits, but they have {given} and {needed}"
            )));
        }
        if circuit.assumes_zero_start() {
            return Err(Error::InvalidArgument(
                "the circuit resets a qubit before any gate has changed it, so it cannot start from an initial \
                 state: remove that `reset`"
                    .into(),
            ));
        }
        let (outlines, mut places) = (state.outlines()?, vec![(0, 0); needed as usize]);
        for (factor, outline) in outlines.iter().enumerate() {
            for (variable, &qubit) in outline.qubits.iter().enumerate() {
                places[qubit as usize] = (factor, variable);
            }
        }
        let scalars = (0..outlines.len()).filter(|&factor| outlines[factor].qubits.is_empty()).collect();
        Ok(Self { state: Some(state), outlines, places, scalars })
    }

    /// The value of a wire that starts in a basis state.
    pub fn known(&self, wire: u32) -> Option<bool> {
        self.places.get(wire as usize).map_or(Some(false), |&(factor, _)| self.outlines[factor].value)
    }

    /// The factors on these rising wires that are not basis states.
    pub fn factors(&self, wires: &[u32]) -> Vec<usize> {
        let places =
            wires.iter().filter(|&&wire| self.known(wire).is_none()).map(|&wire| self.places[wire as usize]);
        let scalars = self.scalars.iter().copied().filter(|_| wires.first() == Some(&0));
        places.filter(|&(_, variable)| variable == 0).map(|(factor, _)| factor).chain(scalars).collect()
    }

    /// Changes the `variables` of these rising wires so that each factor lies together, in its own order. In any
    /// other order its diagram could be exponentially larger.
    pub fn arrange(&self, wires: &[u32], mut variables: Vec<u32>) -> Vec<u32> {
        if self.state.is_some() {
            let mut order = Vec::from_iter(0..wires.len());
            order.sort_by_cached_key(|&place| {
                let (factor, variable) = self.places[wires[place] as usize];
                (variables[place_of(wires, self.outlines[factor].qubits[0])], variable)
            });
            (0..).zip(order).for_each(|(variable, place)| variables[place] = variable);
        }
        variables
    }

    /// The cost of copying the start of these wires into a diagram. For an MTBDD it is infinite unless the start
    /// is one already, because any other form can have exponentially many distinct amplitudes.
    pub fn cost(&self, wires: &[u32], diagram: Representation, costs: Costs) -> f64 {
        let outlines = Vec::from_iter(self.factors(wires).into_iter().map(|factor| &self.outlines[factor]));
        match (diagram, &outlines[..]) {
            (Representation::Mtbdd, [_, _, ..]) => f64::INFINITY,
            (Representation::Mtbdd, [only]) if only.representation != diagram => f64::INFINITY,
            _ => outlines.iter().map(|outline| outline.size as f64 * costs.step(diagram)).sum(),
        }
    }

    /// The simulation's bound assumes factors of length at most 1. It grows in proportion for longer ones.
    fn stretch(&self) -> Magnitude {
        self.outlines
            .iter()
            .fold(Magnitude::ONE, |product, outline| product * outline.length.max(Magnitude::ONE))
    }

    /// The bound of a result, from that of the simulation alone.
    pub fn total_error(&self, own: ErrorBound) -> ErrorBound {
        self.state.map_or(own, |state| state.error() + own * self.stretch())
    }

    /// What is asked of the simulation alone, once the initial state has used its share of the allowed error.
    pub fn remaining(&self, mut request: Request) -> Result<Request> {
        if let Some(state) = self.state.filter(|_| request.limit().is_finite()) {
            let (limit, used) = (request.limit(), state.error().total());
            if used >= limit {
                return Err(Error::Accuracy(format!(
                    "the initial state has an error bound of {used}, which is more than allowed: it takes a more \
                     accurate state or a larger allowed error"
                )));
            }
            // A request aims a little below its largest error, which makes up for rounding this upwards.
            request.max_error =
                Some(Magnitude::of_float(&(limit.to_float() - used.to_float())) / self.stretch());
        }
        Ok(request)
    }
}

/// The place of a wire among rising ones.
pub(super) fn place_of(wires: &[u32], wire: u32) -> usize {
    wires.partition_point(|&other| other < wire)
}
