//! Circuits that measure midway, reset or branch.
//!
//! All shots start in one branch. At a measurement a binomial draw splits them between the outcomes,
//! and each outcome that gets a shot is simulated once, with its state scaled back to length 1.

use std::collections::BTreeMap;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rug::Integer;
use spinney_core::{ErrorBound, Magnitude, Result};

use super::schedule::{Dependencies, Order};
use super::script::{Script, Step};
use super::search::Overrun;
use super::stepper::Stepper;
use super::{Context, layout, textbook};
use crate::numbers::Leaf;
use crate::state::{Counts, split};
use crate::{Gate, Samples, Strategy};

/// A state is scaled to length 1 only to within this, so its errors count for that much more.
const LENGTH_TOLERANCE: f64 = 1e-9;

#[derive(Clone)]
struct Branch<V: Leaf> {
    stepper: Stepper<V>,
    next: usize,
    bits: Integer,
    shots: u64,
}

struct Sampler<'a, V: Leaf> {
    context: &'a Context<'a, V>,
    script: Script,
    /// By wire.
    variables: Vec<u32>,
    random: ChaCha8Rng,
    /// The smaller side of each split goes first, so there are at most 53 of these.
    waiting: Vec<Branch<V>>,
}

pub(super) fn run<V: Leaf>(context: &Context<V>, shots: u64, seed: u64) -> Result<Result<Samples, Overrun>> {
    let mut sampler = Sampler::new(context, shots, seed)?;
    let mut counts = Counts::new(context.manager.resources());
    let precision = context.manager.precision();
    let mut samples = Samples {
        counts: BTreeMap::new(),
        error: ErrorBound::ZERO,
        precision,
        delta: Magnitude::ZERO,
        branches: 0,
        nodes: 0,
    };
    let measures_midway = sampler.script.steps.iter().any(|step| matches!(step, Step::Measure { .. }));
    let mut done = 0;
    while let Some(mut branch) = sampler.waiting.pop() {
        while branch.next < sampler.script.steps.len() && !context.is_doomed(&branch.stepper.register) {
            context.manager.resources().check()?;
            sampler.advance(&mut branch)?;
        }
        let progress = branch.next.max(1) as f64 / sampler.script.steps.len().max(1) as f64;
        let state = context.state(branch.stepper.register, &sampler.script, &sampler.variables)?;
        let error = state.error() * Magnitude::new(1.0 + LENGTH_TOLERANCE);
        if error.total() > context.limit {
            return Ok(Err(Overrun { error, progress }));
        }
        samples.error = std::cmp::max_by_key(samples.error, error, ErrorBound::total);
        samples.delta = samples.delta.max(state.delta());
        samples.nodes = samples.nodes.max(state.node_count()?.total());
        samples.branches += 1;

        let measurements = &sampler.script.measurements;
        let mut bits = branch.bits;
        let outcome = |bits: &Integer| {
            (0..context.circuit.classical_bits())
                .rev()
                .map(|bit| if bits.get_bit(bit) { '1' } else { '0' })
                .collect()
        };
        if measurements.is_empty() && measures_midway {
            counts.add(outcome(&bits), branch.shots)?;
        } else {
            for (key, count) in state.sample(branch.shots, sampler.random.random())? {
                for &(_, bit) in measurements {
                    bits.set_bit(bit, key.as_bytes()[key.len() - 1 - bit as usize] == b'1');
                }
                counts.add(if measures_midway { outcome(&bits) } else { key }, count)?;
            }
        }
        done += branch.shots;
        context.options.report(done as usize, shots as usize);
    }
    Ok(Ok(Samples { counts: counts.into_map(), ..samples }))
}

impl<'a, V: Leaf> Sampler<'a, V> {
    fn new(context: &'a Context<V>, shots: u64, seed: u64) -> Result<Self> {
        let (mut script, qubits) = (context.script(), context.circuit.qubits());
        let mut register = context.register();
        let variables = if context.options.strategy == Strategy::Textbook {
            textbook::start(&mut register, qubits)?
        } else {
            let shapes = context.matrices.shapes();
            for step in &mut script.steps {
                // To order a few gates would cost more, in tables by wire, than it can save.
                if let Step::Gates(gates) = step
                    && gates.len() > qubits as usize / 16
                {
                    let schedule = Dependencies::new(gates, &shapes, qubits).schedule(Order::Eager);
                    *gates = schedule.into_iter().map(|gate| gates[gate as usize].clone()).collect();
                }
            }
            layout::variables(script.gates().flatten(), &shapes, qubits)
        };
        let first = Branch { stepper: Stepper::new(register), next: 0, bits: Integer::new(), shots };
        let waiting = Vec::from_iter((shots > 0).then_some(first));
        Ok(Self { context, script, variables, random: ChaCha8Rng::seed_from_u64(seed), waiting })
    }

    fn advance(&mut self, branch: &mut Branch<V>) -> Result<()> {
        branch.next += 1;
        match self.script.steps[branch.next - 1] {
            Step::Gates(ref gates) => self.apply(&mut branch.stepper, gates)?,
            Step::Measure { wire, bit } => self.measure(branch, wire, Some(bit))?,
            Step::Reset(wire) => self.measure(branch, wire, None)?,
            Step::Test { ref bits, ref value, otherwise } => {
                if Integer::from(&branch.bits >> bits.start).keep_bits(bits.end - bits.start) != *value {
                    branch.next = otherwise;
                }
            }
            Step::Jump(next) => branch.next = next,
        }
        Ok(())
    }

    fn apply(&self, stepper: &mut Stepper<V>, mut gates: &[Gate]) -> Result<()> {
        if self.context.options.strategy == Strategy::Textbook {
            return gates
                .iter()
                .try_for_each(|gate| textbook::apply(self.context, &mut stepper.register, gate));
        }
        stepper.allow_reordering(self.context, gates);
        while !gates.is_empty() {
            gates = &gates[stepper.step(self.context, gates.iter(), &self.variables)?..];
        }
        Ok(())
    }

    /// Measures a wire into `bit`, or without one resets it. `branch` takes the rarer of the outcomes that
    /// get shots, and the other waits.
    fn measure(&mut self, branch: &mut Branch<V>, wire: u32, bit: Option<u32>) -> Result<()> {
        let (variable, strategy) = (self.variables[wire as usize], self.context.options.strategy);
        let record = |branch: &mut Branch<V>, value: bool| {
            match bit {
                Some(bit) => _ = branch.bits.set_bit(bit, value),
                None => branch.stepper.register.set_known(variable, false),
            }
            if strategy == Strategy::Textbook { branch.stepper.register.unfold([variable]) } else { Ok(()) }
        };
        if let Some(value) = branch.stepper.register.known(variable) {
            return record(branch, value);
        }

        let halves = branch.stepper.register.halves(variable)?;
        let weights = halves.each_ref().map(|half| half.length * half.length);
        if weights.iter().all(|weight| weight.is_zero()) {
            // A coarse δ has erased the state, which its bound shows. Nothing is left to sample.
            (branch.shots, branch.next) = (0, self.script.steps.len());
            return Ok(());
        }
        // A reset that leaves the same state either way need not split the shots.
        let is_same = bit.is_none() && halves[0].diagram == halves[1].diagram;
        let shots = if is_same { [branch.shots, 0] } else { split(&mut self.random, branch.shots, weights) };
        let first = if shots.contains(&0) { shots[0] == 0 } else { shots[1] < shots[0] };
        let enter = |branch: &mut Branch<V>, value: bool| {
            branch.shots = shots[usize::from(value)];
            branch.stepper.register.collapse(variable, value, &halves[usize::from(value)])?;
            record(branch, value)
        };
        if !shots.contains(&0) {
            let mut other = branch.clone();
            enter(&mut other, !first)?;
            self.waiting.push(other);
        }
        enter(branch, first)
    }
}
