//! Seeded tests against an oracle that shares no code with the array.

mod bound;
mod conversion;
mod limits;
mod paths;

use num_complex::Complex64;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rug::Complex;
use spinney_core::{Magnitude, Resources};

use super::{Array, Entry, Step};

const ORACLE_BITS: u32 = 256;

fn one_thread() -> Resources {
    Resources::new().with_threads(1)
}

fn entry<V: Entry>(value: Complex64, precision: u32) -> V {
    V::from_complex(&Complex::with_val(53, (value.re, value.im)), precision)
}

fn entries<V: Entry>(array: &Array<V>) -> Vec<V> {
    (0..1 << array.bits()).map(|index| array.get(index)).collect()
}

fn exactly<V: Entry>(values: &[V]) -> Vec<Complex> {
    values.iter().map(|value| Complex::with_val(ORACLE_BITS, value.to_complex())).collect()
}

fn length<'a>(values: impl IntoIterator<Item = &'a Complex>) -> Magnitude {
    let squares = values.into_iter().map(|value| value.clone().norm().into_real_imag().0);
    Magnitude::of_float(&squares.fold(rug::Float::new(ORACLE_BITS), |sum, square| sum + square).sqrt())
}

fn distance<V: Entry>(array: &Array<V>, exact: &[Complex]) -> Magnitude {
    assert_eq!(1 << array.bits(), exact.len());
    length(&exactly(&entries(array)).into_iter().zip(exact).map(|(a, b)| a - b).collect::<Vec<_>>())
}

/// Applies the steps in order, straight from their definition.
fn oracle<V: Entry>(mut vector: Vec<Complex>, steps: &[Step<V>]) -> Vec<Complex> {
    for step in steps {
        vector.resize(vector.len().max(2 << step.target), Complex::new(ORACLE_BITS));
        for low in (0..vector.len()).filter(|index| index >> step.target & 1 == 0) {
            if step.controls.iter().all(|&(bit, value)| (low >> bit & 1 == 1) == value) {
                let case = step.selectors.iter().fold(0, |case, bit| 2 * case + (low >> bit & 1));
                let (block, high) = (exactly(&step.blocks[case]), low | 1 << step.target);
                let row = |row: &[Complex]| row[0].clone() * &vector[low] + row[1].clone() * &vector[high];
                (vector[low], vector[high]) = (row(&block[..2]), row(&block[2..]));
            }
        }
    }
    vector
}

/// The kinds of block, as `Random::block` numbers them.
const FULL: u32 = 0;
const DIAGONAL: u32 = 2;
const EXACT: std::ops::Range<u32> = 5..8;

struct Random {
    source: ChaCha8Rng,
    precision: u32,
}

impl Random {
    fn new(seed: u64, precision: u32) -> Self {
        Self { source: ChaCha8Rng::seed_from_u64(seed), precision }
    }

    fn phase(&mut self) -> Complex64 {
        Complex64::cis(self.source.random_range(0.0..7.0))
    }

    /// An array of length 1, up to rounding.
    fn array<V: Entry>(&mut self, bits: u32, resources: &Resources) -> Array<V> {
        let mut array = Array::zeros(bits, self.precision, resources).unwrap();
        let values: Vec<_> = (0..1 << bits).map(|_| self.phase() + self.phase()).collect();
        let length = values.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
        for (index, value) in values.into_iter().enumerate() {
            array.set(index, entry(value / length, self.precision));
        }
        array
    }

    fn block<V: Entry>(&mut self, kind: u32, scale: f64) -> [V; 4] {
        let (Complex64 { re: cos, im: sin }, p, q) = (self.phase(), self.phase(), self.phase());
        let (zero, one) = (Complex64::ZERO, Complex64::ONE);
        let block = match kind {
            FULL => [p * cos, -q.conj() * sin, q * sin, p.conj() * cos],
            1 => [cos, -sin, sin, cos].map(Complex64::from),
            DIAGONAL => [p, zero, zero, q],
            3 => [one, zero, zero, q],
            4 => [zero, p, q, zero],
            5 => [zero, one, one, zero],
            6 => [one, zero, zero, one],
            _ => [zero, -Complex64::I, -one, zero],
        };
        block.map(|value| entry(value * scale, self.precision))
    }

    /// A step whose blocks are of one kind, or of two.
    fn step<V: Entry>(&mut self, target: u32, bits: u32, kinds: std::ops::Range<u32>) -> Step<V> {
        let mut others: Vec<_> = (0..bits).filter(|&bit| bit != target).collect();
        others.shuffle(&mut self.source);
        let [controls, selectors] = [[0, 0, 0, 0, 1, 1, 2], [0, 0, 0, 1, 1, 2, 5]]
            .map(|counts| counts[self.source.random_range(0..7)]);
        let controls = (0..controls).filter_map(|_| Some((others.pop()?, self.source.random()))).collect();
        others.truncate(selectors);
        let kinds = [0, 1].map(|_| self.source.random_range(kinds.clone()));
        let second = self.source.random_range(0..2);
        let blocks = (0..1 << others.len()).map(|case| self.block(kinds[case & second], 1.0)).collect();
        Step { target, controls, selectors: others, blocks }
    }

    /// Steps of all kinds that start on `bits` bits, and grow to at most `room`.
    fn steps<V: Entry>(&mut self, count: usize, mut bits: u32, room: u32) -> Vec<Step<V>> {
        let step = |_| {
            let target = self.source.random_range(0..room.min(bits + 1));
            bits = bits.max(target + 1);
            self.step(target, bits, 0..8)
        };
        (0..count).map(step).collect()
    }
}

/// The bound for steps within 2^-20 of unitary ones, on an array of about length 1.
fn bound<V: Entry>(steps: &[Step<V>], precision: u32) -> Magnitude {
    steps.iter().fold(Magnitude::ZERO, |sum, step| sum + step.error(precision, Magnitude::ONE))
        * Magnitude::new(1.001)
}

fn plain<V>(target: u32, block: [V; 4]) -> Step<V> {
    Step { target, controls: Vec::new(), selectors: Vec::new(), blocks: vec![block] }
}

/// Calls a generic function for each type of entry, with its precision.
macro_rules! for_each_type {
    ($check:ident) => {
        $check::<num_complex::Complex32>(24);
        $check::<num_complex::Complex64>(53);
        $check::<rug::Complex>(100);
    };
}
use for_each_type;
