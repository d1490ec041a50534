//! Seeded managers and operands, and the judgement of a result against the oracle's.

use std::any::TypeId;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use spinney::rug::ops::Pow;
use spinney::rug::{Complex, Float, Integer, Rational};
use spinney::{
    Diagram, ErrorBound, LocalMatrix, Magnitude, Manager, Norm, Resources, Result, Settings, Value,
};

use crate::oracle::{BITS, Dense, Exact, Local};

pub const NORMS: [Norm; 3] = [Norm::Max, Norm::Sum, Norm::Euclidean];

/// A manager that never merges.
pub fn manager_with<V: Value>(resources: Resources) -> Manager<V> {
    Manager::new(Settings::new().with_resources(resources)).unwrap()
}

/// Values in (-1, 1) whose parts all differ, so that no nodes are shared.
pub fn noise<V: Value>(seed: u64, len: usize) -> Vec<V> {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let mut part = || random.random_range(-1.0..1.0f64);
    (0..len).map(|_| V::from_complex(&Complex::with_val(53, (part(), part())), 128)).collect()
}

/// Where an operand's values come from. Only the first operand of a case is ever extreme alone, so
/// that no exact result overflows.
#[derive(Clone, Copy)]
pub enum Side {
    First,
    Second,
}

/// One trial. Everything in it follows from its seed.
pub struct Case<V> {
    pub manager: Manager<V>,
    pub variables: u32,
    pub norm: Norm,
    pub random: ChaCha8Rng,
    /// The least and greatest binary exponent of each side's values.
    exponents: [(i32, i32); 2],
    /// The exponent of the least positive value; for rug, of one that no test reaches.
    least: i32,
    is_large: bool,
    label: String,
}

/// Runs `trial` on many cases of up to `small` variables, and on a few of `large` variables, which
/// must be enough for the work to be shared among threads.
pub fn for_each_case<V: Value>(small: u32, large: u32, trial: impl Fn(&mut Case<V>)) {
    for seed in 0..120 {
        trial(&mut Case::new(seed, seed as u32 % (small + 1), false));
    }
    for seed in 120..122 {
        trial(&mut Case::new(seed, large, true));
    }
}

/// The same with fewer cases, for trials of many operations. The recursions are the same code for each
/// leaf type, so only doubles get a large case.
pub fn for_some_cases<V: Value>(small: u32, large: u32, trial: impl Fn(&mut Case<V>)) {
    for seed in 0..40 {
        trial(&mut Case::new(seed, seed as u32 % (small + 1), false));
    }
    if TypeId::of::<V>() == TypeId::of::<f64>() {
        trial(&mut Case::new(121, large, true));
    }
}

pub fn is_rational<V: Value>() -> bool {
    TypeId::of::<V>() == TypeId::of::<Rational>()
}

pub fn is_complex<V: Value>() -> bool {
    !V::from_complex(&Complex::with_val(2, (0, 1)), 2).magnitude().is_zero()
}

/// Rationals have no precision, so their random values get this one.
fn digits(precision: u32) -> u32 {
    if precision == 0 { 40 } else { precision }
}

impl<V: Value> Case<V> {
    fn new(seed: u64, variables: u32, is_large: bool) -> Self {
        // Each leaf type gets other seeds, so that the few large cases cover more between them.
        let salt: u64 = std::any::type_name::<V>().bytes().map(u64::from).sum();
        let mut random = ChaCha8Rng::seed_from_u64(seed << 16 | salt);
        let wished = *[11, 64, 150].choose(&mut random).unwrap();
        let precision = V::from_rational(&Rational::new(), wished).to_complex().prec().0;
        let (low, high, least) = match precision {
            24 => (-149, 127, -149),
            53 => (-1074, 1023, -1074),
            _ => (-1500, 1500, -10_000),
        };
        let exponents = match if is_large { 0 } else { random.random_range(0..6) } {
            0 | 1 => [(-2, 2); 2],
            2 => [(low, low + 30), (-2, 2)],
            3 => [(low / 2 - 5, low / 2 + 20); 2],
            4 => [(high - 24, high - 16), (-2, 2)],
            _ => [(low, high - 16), (low, 2)],
        };
        let bits = i64::from(precision);
        let typical = i64::from(exponents[0].1.min(890));
        let delta = match if is_large { seed % 2 * 3 } else { random.random_range(0..6) } {
            0 | 1 => Magnitude::ZERO,
            2 => Magnitude::new(1e-19),
            3 => Magnitude::new(1.3).times_power_of_two(typical - 12),
            4 => Magnitude::new(1.9).times_power_of_two(typical - bits + 2),
            _ => Magnitude::new(0.3).times_power_of_two(typical),
        };
        let (precision, delta) = if is_rational::<V>() { (0, Magnitude::ZERO) } else { (precision, delta) };
        let threads = if is_large { 4 } else { *[1, 3].choose(&mut random).unwrap() };
        let settings = Settings::new()
            .with_precision(precision)
            .with_delta(delta)
            .with_capacity(*[2, 64, 2048].choose(&mut random).unwrap())
            .with_resources(Resources::new().with_threads(threads));
        let norm = *NORMS.choose(&mut random).unwrap();
        let label = format!("seed {seed}, {variables} variables, {precision} bits, δ {delta}, {norm:?}");
        let manager = Manager::new(settings).unwrap();
        Self { manager, variables, norm, random, exponents, least, is_large, label }
    }

    /// Goes on in a new manager of the same precision, with this δ.
    pub fn restart(&mut self, delta: Magnitude) {
        let settings = Settings::new()
            .with_precision(self.manager.precision())
            .with_delta(delta)
            .with_capacity(*[2, 64].choose(&mut self.random).unwrap())
            .with_resources(self.manager.resources().clone());
        self.manager = Manager::new(settings).unwrap();
        self.label += &format!(", then δ {delta}");
    }

    fn part(&mut self, side: Side, precision: u32) -> Float {
        let (low, high) = self.exponents[side as usize];
        let digits = Integer::from(self.random.random::<i128>()) << 64u32 | self.random.random::<u64>();
        Float::with_val(precision, digits) << (self.random.random_range(low..=high) - 191)
    }

    /// A value of `precision` bits if the type allows, often one that some shortcut treats apart.
    pub fn value(&mut self, side: Side, precision: u32) -> V {
        let precision = digits(precision);
        let (re, im) = (self.part(side, precision), self.part(side, precision));
        let parts = match self.random.random_range(0..if self.is_large { 100 } else { 12 }) {
            0 | 1 => Complex::new(precision),
            2 => Complex::with_val(precision, 1),
            3 => Complex::with_val(precision, (-1, -0.0)),
            4 | 6 if is_rational::<V>() => return V::from_rational(&(re.to_rational().unwrap() / 21), 0),
            4 => Complex::with_val(precision, re),
            5 => Complex::with_val(precision, (0, im)),
            _ => (re, im).into(),
        };
        V::from_complex(&parts, precision)
    }

    /// 2^`bits` entries. Small cases ignore some bits of the index, in all entries or in half of
    /// them, so that their diagrams skip levels, and hold values that nearly repeat or cancel.
    pub fn entries(&mut self, side: Side, bits: u32, precision: u32) -> Vec<V> {
        let precision = digits(precision);
        let mut masks = [usize::MAX; 2];
        if !self.is_large {
            masks = masks.map(|_| (self.random.random::<u32>() | self.random.random::<u32>()) as usize);
            masks[1] = *masks.choose(&mut self.random).unwrap();
        }
        let mut entries: Vec<V> = Vec::new();
        for index in 0..1usize << bits {
            let source = index & masks[(2 * index) >> bits];
            let value = if source < index {
                entries[source].clone()
            } else if index > 0 && self.random.random_ratio(1, 5) {
                let earlier = entries.choose(&mut self.random).unwrap().to_complex();
                let nudge = earlier.clone() >> self.random.random_range(8..precision + 2);
                V::from_complex(
                    &if self.random.random() { earlier - nudge } else { nudge - earlier },
                    precision,
                )
            } else {
                self.value(side, precision)
            };
            entries.push(value);
        }
        entries
    }

    /// A vector, and what it holds after merging.
    pub fn vector(&mut self, side: Side) -> (Diagram<V>, Dense) {
        self.vector_with(side, &|_| None)
    }

    /// A vector in which `replace` may put a whole number in the place of each entry.
    pub fn vector_with(
        &mut self,
        side: Side,
        replace: &dyn Fn(&Exact) -> Option<i32>,
    ) -> (Diagram<V>, Dense) {
        let mut entries = self.entries(side, self.variables, self.manager.precision());
        for entry in &mut entries {
            if let Some(whole) = replace(&Exact::of(entry)) {
                *entry = V::from_rational(&whole.into(), self.manager.precision());
            }
        }
        let diagram = self.manager.vector(&entries).unwrap().diagram;
        let dense = Dense::of_vector(&diagram, self.variables);
        (diagram, dense)
    }

    /// A matrix, and what it holds after merging.
    pub fn matrix(&mut self, side: Side) -> (Diagram<V>, Dense) {
        let entries = self.entries(side, 2 * self.variables, self.manager.precision());
        let diagram = self.manager.matrix(&entries).unwrap().diagram;
        let dense = Dense::of_matrix(&diagram, self.variables);
        (diagram, dense)
    }

    /// A matrix with controls and selectors on either side of its target. It needs a variable.
    pub fn local(&mut self, side: Side) -> (LocalMatrix<V>, Local) {
        let mut free: Vec<_> = (0..self.variables).collect();
        free.shuffle(&mut self.random);
        let target = free.pop().unwrap();
        let mut take =
            |most: usize| free.split_off(free.len().saturating_sub(self.random.random_range(0..=most)));
        let (mut selectors, controls) = (take(2), take(if self.is_large { 0 } else { 2 }));
        selectors.sort_unstable();
        let controls: Vec<_> =
            controls.into_iter().map(|variable| (variable, self.random.random())).collect();

        let precision = self.manager.precision();
        let mut block = || {
            let shapes: [&[usize]; 4] = [&[], &[], &[1, 2], &[0, 3]];
            let zeros = shapes[self.random.random_range(0..if self.is_large { 1 } else { 4 })];
            [0, 1, 2, 3].map(|place| match zeros.contains(&place) {
                true => V::from_rational(&Rational::new(), precision),
                false => self.value(side, precision),
            })
        };
        let blocks: Vec<_> = (0..1 << selectors.len()).map(|_| block()).collect();
        let dense = Dense::of(blocks.as_flattened());
        let matrix = LocalMatrix::selected(target, &selectors, blocks).unwrap();
        let matrix =
            controls.iter().fold(matrix, |matrix, &(variable, value)| matrix.with_control(variable, value));
        (matrix, Local { variables: self.variables, target, controls, selectors, blocks: dense })
    }

    /// Some of the variables, unordered and with one of them twice, and their bits in an index.
    pub fn some_variables(&mut self) -> (Vec<u32>, usize) {
        let mut chosen: Vec<_> = (0..self.variables).filter(|_| self.random.random_ratio(2, 5)).collect();
        let mask = chosen.iter().map(|&variable| self.bit(variable)).sum();
        chosen.extend(chosen.first().copied());
        chosen.shuffle(&mut self.random);
        (chosen, mask)
    }

    /// What a variable adds to the index of a vector.
    pub fn bit(&self, variable: u32) -> usize {
        1 << (self.variables - 1 - variable)
    }

    #[track_caller]
    pub fn assert_exact(&self, what: &str, computed: Result<Diagram<V>>, exact: &Dense) {
        let computed = computed.unwrap_or_else(|error| panic!("{self}: {what}: {error}"));
        assert!(Dense::of_vector(&computed, self.variables) == *exact, "{self}: {what}");
    }

    /// The bound must cover the true error, and must not exceed the worst case of the analysis.
    #[track_caller]
    pub fn assert_bounded(
        &self,
        computed: &Dense,
        exact: &Dense,
        bound: ErrorBound,
        norm: Norm,
        worst: Worst,
    ) {
        let (error, total) = (computed.distance(exact, norm), bound.total().to_float());
        assert!(error <= total, "{self}: the error {error:.6} is above the bound {total:.6}");
        assert!(bound.merging.is_zero() || !self.manager.delta().is_zero(), "{self}: merging at δ = 0");
        assert!(total.is_zero() || !is_rational::<V>(), "{self}: rationals have the bound {total:.6}");

        let number = |value: f64| Float::with_val(BITS, value);
        let growth = (number(1.0) + (number(3.0) >> self.manager.precision())).pow(worst.roundings);
        let each = (self.manager.delta().to_float() + (number(4.0) << self.least)) * worst.leaves;
        let ones = exact.map(|_| Exact::real(1)).norm(norm);
        let ceiling = (worst.sizes.norm(norm) * (growth.clone() - 1) + ones * each * growth) * number(1.01);
        assert!(total <= ceiling, "{self}: the bound {total:.6} is above the worst case {ceiling:.6}");
    }
}

/// The terms of the paper's Theorem 1 for one operation.
pub struct Worst {
    /// For each entry, the sum of the sizes of its terms.
    pub sizes: Dense,
    /// The most roundings that one term passes through.
    pub roundings: u32,
    /// The most leaves that are made for one entry.
    pub leaves: u32,
}

impl<V> std::fmt::Display for Case<V> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(&self.label)
    }
}

/// Two vectors over different variables. Their distance visits 2^32 pairs of leaves and makes no
/// nodes, so only an abort ends it soon.
pub fn endless_pair(manager: &Manager<f64>) -> spinney::Result<[Diagram<f64>; 2]> {
    let counter = |first: u32| {
        (0..16).try_fold(manager.zero(), |low, bit| {
            let high = low.plus(&manager.constant(f64::from(1 << bit))?.diagram)?.diagram;
            manager.node(first + 15 - bit, &low, &high)
        })
    };
    Ok([counter(0)?, counter(16)?])
}
