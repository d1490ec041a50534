//! A state as a plain array of amplitudes.

use num_complex::{Complex32, Complex64};
use rug::Complex;
use spinney_core::weighted::Vector;
use spinney_core::{Diagram, Lease, Link, Magnitude, Resources, Result, Value};

/// A complex type that an [`Array`] can hold.
pub(crate) trait Entry: Value {
    /// Computes a·x + b·y.
    fn dot(a: &Self, x: &Self, b: &Self, y: &Self) -> Self;
}

impl Entry for Complex32 {
    fn dot(a: &Self, x: &Self, b: &Self, y: &Self) -> Self {
        a * x + b * y
    }
}

impl Entry for Complex64 {
    fn dot(a: &Self, x: &Self, b: &Self, y: &Self) -> Self {
        a * x + b * y
    }
}

impl Entry for Complex {
    fn dot(a: &Self, x: &Self, b: &Self, y: &Self) -> Self {
        Self::with_val(x.prec(), a * x) + Self::with_val(x.prec(), b * y)
    }
}

/// A table of 2×2 blocks, each row by row, on one bit of the index.
#[derive(Clone, Debug)]
pub(crate) struct Step<V> {
    pub target: u32,
    pub controls: Vec<(u32, bool)>,
    /// These bits, in any order, spell the index of the block. The first is its highest bit.
    pub selectors: Vec<u32>,
    pub blocks: Vec<[V; 4]>,
}

impl<V: Entry> Step<V> {
    /// The η for which the computed result is within η·max(1, ‖x‖) of M·x.
    pub fn error(&self, precision: u32) -> Magnitude {
        let norm =
            |block: &[V; 4]| block.iter().fold(Magnitude::ZERO, |sum, entry| sum.hypot(entry.magnitude()));
        let largest = self.blocks.iter().map(norm).max().unwrap_or_default().max(Magnitude::ONE);
        (largest * Magnitude::new(5.7)).times_power_of_two(-i64::from(precision))
    }
}

/// The 2^`bits` entries of a vector.
pub(crate) struct Array<V: Entry> {
    entries: Vec<V>,
    room: u32,
    precision: u32,
    resources: Resources,
    _memory: Lease,
}

fn small<V: Entry>(value: i8, precision: u32) -> V {
    V::from_complex(&Complex::with_val(8, value), precision)
}

impl<V: Entry> Array<V> {
    /// The array of no bits whose one entry is 1, with room to grow to `room` bits.
    pub fn unit(room: u32, precision: u32, resources: &Resources) -> Result<Self> {
        let bytes = Self::bytes(room, precision);
        let need = || format!("a dense state of {room} qubits needs {bytes} bytes");
        let memory = resources.reserve(bytes.to_f64() as usize).map_err(|error| error.with_need(need))?;
        let mut entries = Vec::new();
        if room > 48 || entries.try_reserve_exact(1 << room).is_err() {
            return Err(resources.memory_limit().with_need(need));
        }
        entries.push(small(1, precision));
        Ok(Self { entries, room, precision, resources: resources.clone(), _memory: memory })
    }

    pub fn zeros(bits: u32, precision: u32, resources: &Resources) -> Result<Self> {
        Self::zeros_with_room(bits, bits, precision, resources)
    }

    fn zeros_with_room(bits: u32, room: u32, precision: u32, resources: &Resources) -> Result<Self> {
        let mut array = Self::unit(room.max(bits), precision, resources)?;
        array.entries.clear();
        array.entries.resize(1 << bits, small(0, precision));
        Ok(array)
    }

    /// The memory of an array of `bits` bits.
    pub fn bytes(bits: u32, precision: u32) -> Magnitude {
        let entry = size_of::<V>() + small::<V>(0, precision).allocated_bytes();
        Magnitude::new(entry as f64).times_power_of_two(bits.into())
    }

    pub fn bits(&self) -> u32 {
        self.entries.len().ilog2()
    }

    pub fn precision(&self) -> u32 {
        self.precision
    }

    pub fn resources(&self) -> &Resources {
        &self.resources
    }

    pub fn get(&self, index: usize) -> V {
        self.entries[index].clone()
    }

    pub fn set(&mut self, index: usize, value: V) {
        self.entries[index] = value;
    }

    pub fn try_clone(&self) -> Result<Self> {
        let mut copy = Self::unit(self.room, self.precision, &self.resources)?;
        copy.entries.clone_from(&self.entries);
        Ok(copy)
    }

    /// Applies the steps in order. One whose target is the number of bits first adds that bit, in state 0.
    pub fn apply(&mut self, steps: &[Step<V>]) -> Result<()> {
        for step in steps {
            self.resources.check()?;
            if step.target == self.bits() {
                self.entries.resize(2 << step.target, small(0, self.precision));
            }
            for low in (0..self.entries.len()).filter(|index| index >> step.target & 1 == 0) {
                if step.controls.iter().all(|&(bit, value)| (low >> bit & 1 == 1) == value) {
                    let case = step.selectors.iter().fold(0, |case, bit| 2 * case + (low >> bit & 1));
                    let ([a, b, c, d], high) = (&step.blocks[case], low | 1 << step.target);
                    let (x, y) = (&self.entries[low], &self.entries[high]);
                    (self.entries[low], self.entries[high]) = (V::dot(a, x, b, y), V::dot(c, x, d, y));
                }
            }
        }
        Ok(())
    }

    /// The Euclidean lengths of the halves in which `bit` is 0 and 1.
    pub fn lengths(&self, bit: u32) -> Result<[Magnitude; 2]> {
        let mut sums = [0, 1].map(|_| rug::Float::new(128));
        for (index, entry) in self.entries.iter().enumerate() {
            sums[index >> bit & 1] += rug::Float::with_val(128, entry.to_complex().norm_ref());
        }
        Ok(sums.map(|sum| Magnitude::of_float(&sum.sqrt())))
    }

    /// Keeps the half in which `bit` is `value`, and removes that bit. Higher bits move down.
    pub fn collapse(&mut self, bit: u32, value: bool) -> Result<()> {
        let mut indices = 0usize..;
        self.entries.retain(|_| indices.next().is_some_and(|index| (index >> bit & 1 == 1) == value));
        Ok(())
    }

    /// The entries of `vector` over the rising `variables`, the last of which is bit 0, and a bound on their error.
    pub fn from_weighted(vector: &Vector<V>, variables: &[u32], room: u32) -> Result<(Self, Magnitude)> {
        Self::tabulate(vector.manager(), variables, room, |assignment| vector.evaluate(assignment))
    }

    /// The leaves of `diagram` times 2^`exponent` over the rising `variables`, and a bound on their error.
    pub fn from_mtbdd(
        diagram: &Diagram<V>,
        exponent: i64,
        variables: &[u32],
        room: u32,
    ) -> Result<(Self, Magnitude)> {
        let snapshot = diagram.snapshot()?;
        Self::tabulate(diagram.manager(), variables, room, |assignment| {
            let mut link = snapshot.root();
            loop {
                link = match link {
                    Link::Leaf(leaf) => {
                        return Ok(snapshot.leaves()[leaf as usize].to_complex() << exponent as isize);
                    }
                    Link::Node(node) => {
                        let node = snapshot.nodes()[node as usize];
                        if assignment[node.variable as usize] { node.high } else { node.low }
                    }
                };
            }
        })
    }

    fn tabulate(
        manager: &spinney_core::Manager<V>,
        variables: &[u32],
        room: u32,
        entry: impl Fn(&[bool]) -> Result<Complex>,
    ) -> Result<(Self, Magnitude)> {
        let precision = manager.precision();
        let mut array = Self::zeros_with_room(variables.len() as u32, room, precision, manager.resources())?;
        let mut assignment = vec![false; variables.last().map_or(0, |&last| last as usize + 1)];
        let mut error = Magnitude::ZERO;
        for (index, place) in array.entries.iter_mut().enumerate() {
            manager.resources().check()?;
            for (bit, &variable) in variables.iter().rev().enumerate() {
                assignment[variable as usize] = index >> bit & 1 == 1;
            }
            let exact = entry(&assignment)?;
            *place = V::from_complex(&exact, precision);
            let slack = exact.magnitude().times_power_of_two(-i64::from(precision) - 40);
            error = error.hypot(exact.distance(&place.to_complex()) + slack);
        }
        Ok((array, error))
    }
}
