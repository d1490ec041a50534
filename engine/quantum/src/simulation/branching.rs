//! Circuits that measure midway, reset or branch.
//!
//! All shots start in one branch. At a measurement a binomial draw splits them between the outcomes,
//! and each outcome that gets a shot is simulated once, with its state scaled back to length 1.

use std::collections::{BTreeMap, VecDeque};

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rug::Integer;
use spinney_core::{Error, ErrorBound, Magnitude, Result};

use super::context::Context;
use super::costs::Costs;
use super::product::Product;
use super::schedule::{Dependencies, Order};
use super::script::{Block, Script, Step};
use super::search::Overrun;
use super::stepper::Stepper;
use super::{layout, textbook};
use crate::dense::Array;
use crate::limits::MEASURED_ITERATIONS;
use crate::numbers::Leaf;
use crate::state::{Counts, split};
use crate::{Representation, Samples, Strategy};

/// A state is scaled to length 1 only to within this, so its errors count for that much more.
const LENGTH_TOLERANCE: f64 = 1e-9;

/// At first one operation on a diagram may cost this many times what starting one does.
const FIRST_ALLOWANCE: f64 = 400.0;
/// An array is chosen once an operation on a diagram has cost more than this many gates on the array.
const ARRAY_GATES: f64 = 8.0;

struct Branch<V: Leaf> {
    stepper: Stepper<V>,
    next: usize,
    bits: Integer,
    /// How often it has gone back to the start of a loop.
    iterations: u32,
    shots: u64,
}

struct Sampler<'a, V: Leaf> {
    context: &'a Context<'a, V>,
    script: &'a Script,
    /// All wires, in rising order.
    wires: &'a [u32],
    /// By wire.
    variables: &'a [u32],
    representation: Representation,
    step_limit: Option<u64>,
    random: ChaCha8Rng,
    /// The smaller side of each split goes first, so there are at most 53 of these.
    waiting: Vec<Branch<V>>,
}

/// Unless a form is forced, the diagrams take turns from the start, with a limit on each operation that grows
/// until one of them finishes, or until an array is cheaper.
pub(super) fn run<V: Leaf>(
    context: &Context<V>,
    mut script: Script,
    shots: u64,
    seed: u64,
) -> Result<Result<Samples, Overrun>> {
    let wires = &Vec::from_iter(0..context.circuit.qubits());
    let variables = context.start.arrange(wires, plan(context, &mut script));
    let sample = |representation, step_limit| {
        let (script, variables, random) = (&script, &variables[..], ChaCha8Rng::seed_from_u64(seed));
        sample(
            Sampler {
                context,
                script,
                wires,
                variables,
                representation,
                step_limit,
                random,
                waiting: Vec::new(),
            },
            shots,
        )
    };
    if let Some(forced) = context.options.representation() {
        return sample(forced, None);
    }
    let (costs, qubits) = (Costs::at(context.attempt.precision), context.circuit.qubits());
    // Each branch that waits has an array of its own.
    let bytes =
        Array::<V>::bytes(qubits, context.attempt.precision).to_f64() * f64::from(shots.max(1).ilog2() + 2);
    let fits = context.resources().has_room(bytes as usize);
    let gate_cost =
        if fits { 2f64.powi(qubits as i32) * costs.step(Representation::Dense) } else { f64::INFINITY };
    let mut diagrams = VecDeque::from([Representation::Weighted, Representation::Mtbdd]);
    diagrams.retain(|&diagram| context.start.cost(wires, diagram, costs) < ARRAY_GATES * gate_cost);
    let mut allowance = FIRST_ALLOWANCE * costs.operation;
    while let Some(diagram) = diagrams.pop_front().filter(|_| gate_cost > costs.operation) {
        let has_rivals = fits || !diagrams.is_empty();
        let step_limit = (allowance.min(ARRAY_GATES * gate_cost) / costs.step(diagram)) as u64;
        match sample(diagram, has_rivals.then_some(step_limit)) {
            Err(Error::StepLimit) if allowance < ARRAY_GATES * gate_cost => diagrams.push_back(diagram),
            Err(Error::StepLimit | Error::MemoryLimit { .. }) if has_rivals => {}
            result => return result.map_err(|error| error.with_need(|| context.array_need(qubits))),
        }
        allowance *= 2.0;
        context.collect();
    }
    sample(Representation::Dense, None)
}

/// Orders the gates of each block, and returns the variable of each wire.
fn plan<V: Leaf>(context: &Context<V>, script: &mut Script) -> Vec<u32> {
    let (qubits, shapes) = (context.circuit.qubits(), context.matrices.shapes());
    if context.options.strategy == Strategy::Textbook {
        return layout::natural(qubits);
    }
    for step in &mut script.steps {
        if let Step::Gates(Block { gates, .. }) = step
            && Block::is_long(gates, qubits)
        {
            let schedule = Dependencies::new(gates.iter().collect(), shapes, qubits).schedule(Order::Eager);
            *gates = schedule.into_iter().cloned().collect();
        }
    }
    layout::variables(script.gates().flatten(), shapes, qubits)
}

fn sample<V: Leaf>(mut sampler: Sampler<V>, shots: u64) -> Result<Result<Samples, Overrun>> {
    let Sampler { context, wires, variables, representation, .. } = sampler;
    let mut register = context.register(representation, wires, variables)?;
    if context.options.strategy == Strategy::Textbook {
        register.insert_all()?;
    }
    let first =
        Branch { stepper: Stepper::new(register), next: 0, bits: Integer::new(), iterations: 0, shots };
    sampler.waiting.extend((shots > 0).then_some(first));
    let mut counts = Counts::new(context.resources());
    let mut samples = Samples {
        counts: BTreeMap::new(),
        error: ErrorBound::ZERO,
        precision: context.attempt.precision,
        delta: Magnitude::ZERO,
        representation,
        branches: 0,
        nodes: 0,
    };
    let measures_midway = sampler.script.steps.iter().any(|step| match step {
        Step::Measure { bit, .. } => *bit < context.circuit.classical_bits(),
        Step::Assign { bits, .. } => bits.iter().any(|&bit| bit < context.circuit.classical_bits()),
        _ => false,
    });
    let mut done = 0;
    while let Some(mut branch) = sampler.waiting.pop() {
        while branch.next < sampler.script.steps.len() && !context.is_over_limit(&branch.stepper.register) {
            context.resources().check()?;
            sampler.advance(&mut branch)?;
        }
        let progress = branch.next.max(1) as f64 / sampler.script.steps.len().max(1) as f64;
        let mut product = Product::new(context, sampler.script);
        product.push_register(branch.stepper.register, wires, variables)?;
        let state = product.into_state()?;
        let error = state.error() * Magnitude::new(1.0 + LENGTH_TOLERANCE);
        if error.total() > context.attempt.limit {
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

impl<V: Leaf> Sampler<'_, V> {
    fn advance(&mut self, branch: &mut Branch<V>) -> Result<()> {
        branch.next += 1;
        match self.script.steps[branch.next - 1] {
            Step::Gates(ref block) => self.apply(&mut branch.stepper, block)?,
            Step::Measure { wire, bit } => self.measure(branch, wire, Some(bit))?,
            Step::Reset(wire) => self.measure(branch, wire, None)?,
            Step::Test { ref bits, ref value, otherwise } => {
                if Integer::from(&branch.bits >> bits.start).keep_bits(bits.end - bits.start) != *value {
                    branch.next = otherwise;
                }
            }
            Step::Jump(next) => branch.next = next,
            Step::Assign { ref bits, ref formula } => {
                let value = formula.evaluate(&branch.bits);
                (0..).zip(bits).for_each(|(place, &bit)| _ = branch.bits.set_bit(bit, value.get_bit(place)));
            }
            Step::JumpToLabel { label, repeats } => {
                branch.next = self.script.labels[label as usize];
                branch.iterations += u32::from(repeats.is_some());
                if let Some(place) = repeats.filter(|_| branch.iterations > MEASURED_ITERATIONS) {
                    let message = format!(
                        "the loop does not end within the limit of {MEASURED_ITERATIONS} iterations in one shot"
                    );
                    return Err(place.error(self.context.circuit.sources(), message).into());
                }
            }
        }
        Ok(())
    }

    fn apply(&self, stepper: &mut Stepper<V>, Block { gates, error }: &Block) -> Result<()> {
        let Self { context, variables, step_limit, .. } = *self;
        stepper.register.bound.charge(*error);
        if context.options.strategy == Strategy::Textbook {
            return gates
                .iter()
                .try_for_each(|gate| textbook::apply(context, &mut stepper.register, gate, variables));
        }
        let mut done = 0;
        while done < gates.len() {
            done += stepper.step(context, gates[done..].iter(), variables, step_limit)?.0;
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
            if strategy == Strategy::Textbook { branch.stepper.register.insert([variable]) } else { Ok(()) }
        };
        if let Some(value) = branch.stepper.register.known(variable) {
            return record(branch, value);
        }

        let outcomes = branch.stepper.register.measure(variable)?;
        let weights = outcomes.lengths.map(|length| length * length);
        if weights.iter().all(|weight| weight.is_zero()) {
            // A coarse δ has erased the state, which its bound shows. Nothing is left to sample.
            (branch.shots, branch.next) = (0, self.script.steps.len());
            return Ok(());
        }
        // A reset that leaves the same state either way need not split the shots.
        let is_same = bit.is_none() && outcomes.are_same;
        let shots = if is_same { [branch.shots, 0] } else { split(&mut self.random, branch.shots, weights) };
        let first = if shots.contains(&0) { shots[0] == 0 } else { shots[1] < shots[0] };
        let enter = |branch: &mut Branch<V>, value: bool| {
            branch.shots = shots[usize::from(value)];
            branch.stepper.register.collapse(variable, value, &outcomes)?;
            record(branch, value)
        };
        if !shots.contains(&0) {
            let mut other =
                Branch { stepper: branch.stepper.try_clone()?, bits: branch.bits.clone(), ..*branch };
            enter(&mut other, !first)?;
            self.waiting.push(other);
        }
        enter(branch, first)
    }
}
