//! Walks two states together, and visits each pair of subvectors (u, v) that meet once, whatever their weights.
//!
//! The Euclidean distance follows from ‖u‖², ‖v‖² and ⟨u, v⟩. The largest difference has no such recursion, so
//! a branch-and-bound search finds it. With λ = ⟨u, v⟩ / ‖u‖², that search prunes by
//! ‖βv − αu‖∞ ≤ |βλ − α|·‖u‖∞ + |β|·‖v − λu‖∞, which holds for any λ.

use std::cmp::Ordering;
use std::rc::Rc;

use rug::float::Round;
use rug::{Complex, Float};
use rustc_hash::FxHashMap;
use spinney_core::{Error, Lease, Magnitude, Resources, Result, Value};

use super::side::{Position, Side};
use crate::state::graph::number_bytes;

/// The search may split this many pairs of weighted subvectors, and one more for each step of the walk.
const SEARCH_STEPS: u64 = 1 << 16;
/// The search skips subvectors that could beat the largest difference so far by at most this factor.
const TOLERANCE: f64 = 1.0 + 1.0 / (1u64 << 32) as f64;

/// The stack that one level of a recursion takes in an optimised build, with some to spare.
const LEVEL_BYTES: usize = 4 << 10;
/// The stack that the arithmetic below the last level may take.
const RESERVE_BYTES: usize = 128 << 10;

/// What is known about two subvectors u and v.
struct Pair {
    /// ‖u‖² and ‖v‖².
    squares: [Float; 2],
    /// ⟨u, v⟩.
    inner: Complex,
    /// λ.
    ratio: Complex,
    /// Bounds on ‖u‖∞ and ‖v‖∞.
    largest: [Magnitude; 2],
    /// A bound on ‖v − λu‖∞.
    residual: Magnitude,
}

/// The halves of two subvectors for one value of a qubit.
struct Half {
    positions: [Position; 2],
    weights: [Complex; 2],
    pair: Rc<Pair>,
}

struct Walk<'a> {
    sides: [&'a Side<'a>; 2],
    bits: u32,
    /// Bounds the relative error of any product of weights along a path, twice over.
    slack: Magnitude,
    pairs: FxHashMap<(usize, [Position; 2]), Rc<Pair>>,
    /// The pairs below the last level, by whether u and v are 1 or 0.
    terminals: [[Rc<Pair>; 2]; 2],
    steps_left: u64,
    splits_left: u64,
    /// The largest difference that the search has found, or has failed to rule out.
    found: Magnitude,
    resources: &'a Resources,
    memory: Lease,
}

/// Upper bounds on the largest difference and on the Euclidean distance, computed with `bits` bits. The walk
/// fails with [`Error::StepLimit`] if it meets more than `steps` pairs.
pub(super) fn measure(
    sides: [&Side; 2],
    bits: u32,
    steps: u64,
    resources: &Resources,
) -> Result<[Magnitude; 2]> {
    // The recursions are as deep as the state is wide, so their stack is made and counted once, in advance.
    let levels = sides[0].depth() * LEVEL_BYTES;
    let (_memory, bytes) = (resources.reserve(levels)?, levels + 2 * RESERVE_BYTES);
    stacker::maybe_grow(bytes, bytes, || walk(sides, bits, steps, resources))
}

fn walk(sides: [&Side; 2], bits: u32, steps: u64, resources: &Resources) -> Result<[Magnitude; 2]> {
    let depth = sides[0].depth();
    // Each level rounds a term of a sum three times, and each scale rounds it twice.
    let roundings = 8 * (depth + sides[0].scales.len() + sides[1].scales.len() + 4);
    let slack = Magnitude::new(roundings as f64).times_power_of_two(-i64::from(bits));
    let terminals = [0, 1].map(|u| [0, 1].map(|v| Rc::new(Pair::terminal(u, v))));
    let (pairs, found, memory) = (FxHashMap::default(), Magnitude::ZERO, resources.lease());
    let mut walk = Walk {
        sides,
        bits,
        slack,
        pairs,
        terminals,
        steps_left: steps,
        splits_left: 0,
        found,
        resources,
        memory,
    };

    let start = [(); 2].map(|()| Some(Default::default()));
    let root = walk.pair(0, &start)?;
    let scale =
        |side: &Side| side.scales.iter().fold(Complex::with_val(bits, 1), |product, scale| product * scale);
    let scales = sides.map(scale);
    let squares = [0, 1].map(|side| Float::with_val(bits, scales[side].norm_ref()) * &root.squares[side]);
    let sizes = squares.each_ref().map(Magnitude::of_float);
    // The factor 2 covers the rounding of the squares.
    let moved = (sides[0].error * sizes[0].sqrt() + sides[1].error * sizes[1].sqrt()).times_power_of_two(1);
    if root.residual.is_zero() && root.ratio == 1 && sides[0].scales == sides[1].scales {
        return Ok([moved; 2]);
    }
    let inner = scales[0].clone().conj() * &scales[1] * &root.inner;
    let [first, second] = squares;
    let square = Magnitude::of_float(&(first + second - (inner.real().clone() << 1u32)));
    let euclidean = (square + slack * (sizes[0] + sizes[1])).sqrt();

    (walk.splits_left, walk.steps_left) = (SEARCH_STEPS + (steps - walk.steps_left), u64::MAX);
    walk.search(0, &start, &scales, walk.bound(&scales, &root))?;
    let largest = walk.found * Magnitude::new(TOLERANCE);
    let euclidean = euclidean.min(largest * Magnitude::power_of_two(depth as i64).sqrt());
    Ok([largest.min(euclidean) + moved, euclidean + moved])
}

impl Pair {
    fn terminal(u: u8, v: u8) -> Self {
        Self {
            squares: [u, v].map(|value| Float::with_val(2, value)),
            inner: Complex::with_val(2, u * v),
            ratio: Complex::with_val(2, u * v),
            largest: [u, v].map(|value| Magnitude::new(value.into())),
            residual: Magnitude::new((v - u * v).into()),
        }
    }
}

impl Walk<'_> {
    fn pair(&mut self, level: usize, positions: &[Position; 2]) -> Result<Rc<Pair>> {
        let [u, v] = positions.each_ref().map(|position| usize::from(position.is_some()));
        if level == self.sides[0].depth() || u + v == 0 {
            return Ok(self.terminals[u][v].clone());
        }
        let key = (level, positions.clone());
        if let Some(known) = self.pairs.get(&key) {
            return Ok(known.clone());
        }
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Error::StepLimit)?;
        let halves = self.halves(level, positions)?;
        let pair = Rc::new(self.combine(&halves));
        if !(0..2).any(|side| positions[side].is_some() && self.sides[side].is_forgotten(level)) {
            let places: usize = positions.iter().flatten().map(|places| size_of_val(&places[..])).sum();
            self.memory.grow(6 * number_bytes(self.bits) + 2 * size_of_val(&key) + places + 96)?;
            self.pairs.insert(key, pair.clone());
        }
        Ok(pair)
    }

    fn halves(&mut self, level: usize, positions: &[Position; 2]) -> Result<[Half; 2]> {
        self.resources.check()?;
        let mut half = |value| {
            let [(u, a), (v, b)] = [0, 1].map(|side| self.sides[side].half(&positions[side], level, value));
            let positions = [u, v];
            let pair = with_stack(|| self.pair(level + 1, &positions))?;
            Ok::<_, Error>(Half { positions, weights: [a, b], pair })
        };
        Ok([half(0)?, half(1)?])
    }

    /// For equal subvectors, each square is rounded exactly as the inner product is. So λ is 1, and the residual 0.
    fn combine(&self, halves: &[Half; 2]) -> Pair {
        let (mut squares, mut inner) = ([0; 2].map(|_| Float::new(self.bits)), Complex::new(self.bits));
        let mut largest = [Magnitude::ZERO; 2];
        for Half { weights, pair, .. } in halves {
            for side in 0..2 {
                squares[side] += Float::with_val(self.bits, weights[side].norm_ref()) * &pair.squares[side];
                largest[side] = largest[side].max(weights[side].magnitude() * pair.largest[side]);
            }
            inner += Complex::with_val(self.bits, &*weights[0].as_conj() * &weights[1]) * &pair.inner;
        }
        let ratio = if squares[0].is_zero() { Complex::new(2) } else { inner.clone() / &squares[0] };
        let residual = |Half { weights: [a, b], pair, .. }: &Half| {
            let ((first, first_error), (second, second_error)) =
                (self.product(b, &pair.ratio), self.product(a, &ratio));
            (first.distance(&second) + first_error + second_error) * pair.largest[0]
                + b.magnitude() * pair.residual
        };
        let residual = residual(&halves[0]).max(residual(&halves[1]));
        Pair { squares, inner, ratio, largest, residual }
    }

    /// A product, and a bound on its rounding error.
    fn product(&self, a: &Complex, b: &Complex) -> (Complex, Magnitude) {
        match Complex::with_val_round(self.bits, a * b, (Round::Nearest, Round::Nearest)) {
            (product, (Ordering::Equal, Ordering::Equal)) => (product, Magnitude::ZERO),
            (product, _) => {
                let error = product.magnitude().times_power_of_two(1 - i64::from(self.bits));
                (product, error)
            }
        }
    }

    /// A bound on ‖βv − αu‖∞. Below the last level it is that number, but for rounding.
    fn bound(&self, [alpha, beta]: &[Complex; 2], pair: &Pair) -> Magnitude {
        let sum = alpha.magnitude() * pair.largest[0] + beta.magnitude() * pair.largest[1];
        let (projected, error) = self.product(beta, &pair.ratio);
        let bound = (projected.distance(alpha) + error) * pair.largest[0] + beta.magnitude() * pair.residual;
        bound.min(sum) + self.slack * sum
    }

    /// Raises `found` until it covers, within the tolerance, the difference of two subvectors with these weights.
    fn search(
        &mut self,
        level: usize,
        positions: &[Position; 2],
        weights: &[Complex; 2],
        bound: Magnitude,
    ) -> Result<()> {
        if bound <= self.found * Magnitude::new(TOLERANCE) {
            return Ok(());
        }
        if level == self.sides[0].depth() || self.splits_left == 0 {
            self.found = bound;
            return Ok(());
        }
        self.splits_left -= 1;
        let mut halves = self.halves(level, positions)?.map(|half| {
            let below = [0, 1].map(|side| weights[side].clone() * &half.weights[side]);
            (self.bound(&below, &half.pair).min(bound), below, half.positions)
        });
        halves.sort_by_key(|(bound, ..)| std::cmp::Reverse(*bound));
        halves.iter().try_for_each(|(bound, weights, positions)| {
            with_stack(|| self.search(level + 1, positions, weights, *bound))
        })
    }
}

/// A build without optimisation has larger levels, and may need more stack than was made in advance.
fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RESERVE_BYTES, 4 << 20, work)
}
