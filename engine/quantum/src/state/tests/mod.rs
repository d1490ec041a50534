//! States in every form, held against state vectors that are multiplied out with far more bits.

mod comparing;
mod converting;
mod reading;
mod saving;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rug::Complex;
use spinney_core::weighted::Vector;
use spinney_core::{Link, Manager, Settings, Value};

use super::*;

const ORACLE_BITS: u32 = 1024;
const FORMS: [Representation; 3] = [Representation::Mtbdd, Representation::Weighted, Representation::Dense];

fn state_of<V: Leaf>(factors: Vec<Factor<V>>, precision: u32, resources: &Resources) -> State {
    let (error, delta) = (ErrorBound::ZERO, Magnitude::ZERO);
    let description = Description { error, delta, classical_bits: 0, measurements: Vec::new() };
    State::new(factors, description, precision, resources).unwrap()
}

fn manager<V: Leaf>(precision: u32) -> Manager<V> {
    Manager::new(Settings::new().with_precision(precision)).unwrap()
}

/// The entries of a weighted vector, multiplied out without the engine.
fn entries_of<V: Leaf>(vector: &Vector<V>, variables: usize) -> Vec<Complex> {
    let snapshot = vector.snapshot().unwrap();
    let entry = |index: usize| {
        let (weight, exponent) = snapshot.scale();
        let mut value = Complex::with_val(ORACLE_BITS, weight.to_complex()) << exponent as isize;
        let mut link = snapshot.root();
        for variable in 0..variables {
            let side = index >> (variables - 1 - variable) & 1;
            match link {
                Link::Node(node) if snapshot.nodes()[node as usize].variable as usize == variable => {
                    value *= snapshot.nodes()[node as usize].weights[side].to_complex();
                    link = snapshot.nodes()[node as usize].children[side];
                }
                _ => value *= 1 - side as u32,
            }
        }
        value
    };
    (0..1 << variables).map(entry).collect()
}

/// A part with about these entries, and the entries that it has exactly.
fn part<V: Leaf>(form: Representation, entries: &[Complex], manager: &Manager<V>) -> (Part<V>, Vec<Complex>) {
    let (precision, bits) = (manager.precision(), entries.len().ilog2());
    let round = |shift: i32| {
        Vec::from_iter(entries.iter().map(|entry| V::from_complex(&(entry.clone() << shift), precision)))
    };
    let values = round(0);
    let exact = values.iter().map(Value::to_complex).collect();
    match form {
        Representation::Mtbdd => {
            (Part::Mtbdd { diagram: manager.vector(&round(3)).unwrap().diagram, exponent: -3 }, exact)
        }
        Representation::Weighted => {
            let vector = manager.weighted_vector(&values).unwrap().vector;
            let exact = entries_of(&vector, bits as usize);
            (Part::Weighted(vector), exact)
        }
        Representation::Dense if bits == 1 => (Part::Qubit([values[0].clone(), values[1].clone()]), exact),
        Representation::Dense => {
            let mut array = Array::zeros(bits, precision, manager.resources()).unwrap();
            values.into_iter().enumerate().for_each(|(index, value)| array.set(index, value));
            (Part::Dense(array), exact)
        }
    }
}

/// A factor to be: its form, its qubits and its entries.
type Plan = (Representation, Vec<u32>, Vec<Complex>);

/// The product, and its exact state vector.
fn build<V: Leaf>(plans: &[Plan], precision: u32) -> (State, Vec<Complex>) {
    let manager = manager::<V>(precision);
    let width: usize = plans.iter().map(|plan| plan.1.len()).sum();
    let mut vector = vec![Complex::with_val(ORACLE_BITS, 1); 1 << width];
    let mut factor = |(form, qubits, entries): &Plan| {
        let (part, exact) = part(*form, entries, &manager);
        for (index, value) in vector.iter_mut().enumerate() {
            *value *= &exact[qubits.iter().fold(0, |own, qubit| 2 * own + (index >> qubit & 1))];
        }
        Factor { part, qubits: qubits.clone() }
    };
    (state_of(plans.iter().map(&mut factor).collect(), precision, manager.resources()), vector)
}

/// Factors of random forms and sizes, some of no qubits at all, over the qubits in a random order.
fn random_plans(seed: u64, width: u32, entries: fn(&mut ChaCha8Rng, usize) -> Vec<Complex>) -> Vec<Plan> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut qubits = Vec::from_iter(0..width);
    qubits.shuffle(&mut random);
    let mut plans = Vec::new();
    while !qubits.is_empty() {
        let size =
            if seed.is_multiple_of(2) { qubits.len() } else { random.random_range(0..=qubits.len().min(4)) };
        let own = qubits.split_off(qubits.len() - size);
        plans.push((*FORMS.choose(&mut random).unwrap(), own, entries(&mut random, 1 << size)));
    }
    plans
}

/// Short numbers, with many ties, zeros and skipped levels. Their products are exact in a double.
fn repeating(random: &mut ChaCha8Rng, count: usize) -> Vec<Complex> {
    let values = [(0, 0), (5, 0), (3, -4), (1, 0), (0, 7)].map(|value| Complex::with_val(8, value) >> 3u32);
    let values = &values[..random.random_range(2..=5)];
    let pool: Vec<_> = (0..count).map(|_| values.choose(random).unwrap()).collect();
    let used = random.random_range(0..count) | random.random_range(0..count);
    let mut entries: Vec<_> = (0..count).map(|index| pool[index & used].clone()).collect();
    entries[random.random_range(0..count)] = values[1].clone();
    entries
}

/// A random vector of length 1.
fn generic(random: &mut ChaCha8Rng, count: usize) -> Vec<Complex> {
    let mut part = || random.random_range(-1.0..1.0f64);
    let entries: Vec<_> = (0..count).map(|_| Complex::with_val(ORACLE_BITS, (part(), part()))).collect();
    let length = entries.iter().map(square).fold(Float::new(ORACLE_BITS), |sum, square| sum + square).sqrt();
    entries.into_iter().map(|entry| entry / &length).collect()
}

fn square(value: &Complex) -> Float {
    Float::with_val(ORACLE_BITS, value.norm_ref())
}

fn read_all(state: &State) -> Vec<Complex> {
    state.amplitudes().map(|entry| entry.unwrap().1.value().clone()).collect()
}

/// The largest difference of two vectors, and their Euclidean distance.
fn distances(a: &[Complex], b: &[Complex]) -> [Float; 2] {
    let squares = a.iter().zip(b).map(|(a, b)| square(&Complex::with_val(ORACLE_BITS, a - b)));
    let zeros = [(); 2].map(|()| Float::new(ORACLE_BITS));
    squares.fold(zeros, |[largest, sum], square| [largest.max(&square), sum + square]).map(Float::sqrt)
}

fn uniform(qubits: u32, resources: &Resources) -> State {
    let diagram = Manager::<Complex32>::new(Settings::new().with_resources(resources.clone())).unwrap().one();
    let part = Part::Mtbdd { diagram, exponent: -i64::from(qubits / 2) };
    state_of(vec![Factor { part, qubits: (0..qubits).collect() }], 24, resources)
}

/// A product in which qubit i has been turned by `angle(i)`.
fn rotations(qubits: u32, angle: impl Fn(u32) -> f64) -> State {
    let factor = |qubit| {
        let (sin, cos) = angle(qubit).sin_cos();
        Factor { part: Part::Qubit([cos, sin].map(Complex64::from)), qubits: vec![qubit] }
    };
    state_of((0..qubits).map(factor).collect(), 53, &Resources::new())
}
