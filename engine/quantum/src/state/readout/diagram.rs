//! Reads a diagram of either kind, by following two paths through it together, one level at a time.

use rug::{Complex, Float, Integer};
use spinney_core::{Error, Lease, Link, Result};

use super::{Distribution, PauliString, Readout, Rounded, quarter_turns};
use crate::Pauli;
use crate::numbers::{Leaf, Wide, integers};
use crate::state::factor::Factor;
use crate::state::graph::number_bytes;

/// The place of the terminal, below which all variables are 0.
const END: u32 = u32::MAX;
/// A level multiplies by two rounded weights, and each product is off by √5 roundings.
const ROUNDINGS_PER_LEVEL: u32 = 7;
/// MPFR's underflow takes no noticeable share of a length that is above 2 to this power.
const LEAST_EXPONENT: i32 = -(1 << 28);
const PAIRS_PER_CHECK: usize = 1 << 10;

/// A factor as a weighted diagram whose every node has length 1. So no number leaves the range of a double,
/// however wide the state is, and two paths that have met for good need not be followed further.
pub(super) struct UnitDiagram<'a, W> {
    /// Each has a variable, and the child and the weight on both sides.
    nodes: Vec<(u32, [(u32, W); 2])>,
    /// `None` if the factor is all but zero.
    root: Option<u32>,
    /// The numbers 1 and −1.
    signs: [W; 2],
    readout: Readout<'a>,
    _memory: Lease,
}

/// A matrix on one variable. It multiplies the halves by `signs`, and then exchanges them if it `flips`.
#[derive(Clone, Copy)]
struct Action {
    signs: [i8; 2],
    flips: bool,
}

const IDENTITY: Action = Action { signs: [1, 1], flips: false };

/// The pairs of a conjugated path and a plain one from the root down to `variable`. They are gathered by the
/// two nodes that they lead to, with the sum of the products of their weights.
struct Frontier<W> {
    pairs: Vec<([u32; 2], W)>,
    variable: u32,
    /// The most that any one product has been through.
    roundings: u32,
    _memory: Lease,
}

impl<'a, W: Wide> UnitDiagram<'a, W> {
    pub fn new<V: Leaf<Wide = W>>(factor: &Factor<V>, readout: Readout<'a>) -> Result<Self> {
        let (bits, resources) = (readout.guarded_bits(), readout.resources);
        let (list_memory, signs) = (resources.lease(), integers::<W, 2>([1, -1], readout.sum_bits));
        let (list, _) = factor.to_list(resources, &list_memory)?;
        let count = list.nodes().len();
        list_memory.grow(count * number_bytes(bits))?;
        let _memory = resources.reserve(count * (8 + 2 * pair_bytes(&signs[0])))?;

        let place = |link| if let Link::Node(node) = link { node } else { END };
        let (mut nodes, mut lengths) = (Vec::with_capacity(count), Vec::<Float>::with_capacity(count));
        let one = Float::with_val(2, 1);
        for node in list.nodes() {
            resources.check()?;
            let halves = [0, 1].map(|side| {
                let below = lengths.get(place(node.children[side]) as usize).unwrap_or(&one);
                Complex::with_val(bits, &node.weights[side].to_complex() * below)
            });
            let [low, high] = halves.each_ref().map(|half| Float::with_val(bits, half.abs_ref()));
            let length = Some(low.hypot(&high)).filter(Float::is_finite).ok_or(Error::NotFinite)?;
            let divisor = if length.is_zero() { &one } else { &length };
            let [low, high] = halves.map(|half| W::rounded(&(half / divisor), readout.sum_bits));
            nodes.push((node.variable, [(place(node.children[0]), low), (place(node.children[1]), high)]));
            lengths.push(length);
        }
        let is_zero = list.scale().0.magnitude().is_zero()
            || lengths.last().unwrap_or(&one).get_exp().is_none_or(|exponent| exponent < LEAST_EXPONENT);
        Ok(Self { nodes, root: (!is_zero).then(|| place(list.root())), signs, readout, _memory })
    }

    /// The strings share the work on the levels above their first variables.
    pub fn expectations(&self, strings: &[PauliString]) -> Result<Rounded<Vec<Float>>> {
        let Some(mut shared) = self.start() else { return Ok(None) };
        let mut order = Vec::from_iter(0..strings.len());
        order.sort_by_key(|&place| strings[place].first());
        let (mut values, mut most) = (vec![Float::new(2); strings.len()], 0);
        for place in order {
            let mut own = None;
            for &(variable, pauli) in &strings[place] {
                let frontier = own.as_mut().unwrap_or(&mut shared);
                self.advance(frontier, variable)?;
                let signs = [1, if pauli == Pauli::X { 1 } else { -1 }];
                own = Some(self.step(frontier, Action { signs, flips: pauli != Pauli::Z })?);
            }
            let own = own.ok_or_else(|| Error::InvalidArgument("a Pauli string is empty".into()))?;
            let (sum, roundings) = self.finish(own)?;
            let turned = (0..quarter_turns(&strings[place])).fold(sum, |sum, _| sum.mul_i(false));
            (values[place], most) = (turned.into_real_imag().0, roundings.max(most));
        }
        Ok(Some((values, most)))
    }

    /// A depth-first search over the outcomes that can come up.
    pub fn distribution(&self, variables: &[(u32, u32)]) -> Result<Rounded<Distribution>> {
        let Some(start) = self.start() else { return Ok(None) };
        let (mut distribution, mut most, memory) = (Vec::new(), 0, self.readout.resources.lease());
        let mut pending = vec![(start, Integer::new(), variables)];
        while let Some((mut frontier, outcome, variables)) = pending.pop() {
            let Some((&(variable, bit), rest)) = variables.split_first() else {
                memory.grow(self.readout.outcome_bytes(outcome.capacity() / 8))?;
                let (sum, roundings) = self.finish(frontier)?;
                most = roundings.max(most);
                distribution.push((outcome, sum.into_real_imag().0));
                continue;
            };
            self.advance(&mut frontier, variable)?;
            for (signs, value) in [([1, 0], false), ([0, 1], true)] {
                let (half, mut outcome) =
                    (self.step(&frontier, Action { signs, flips: false })?, outcome.clone());
                outcome.set_bit(bit, value);
                pending.extend((!half.pairs.is_empty()).then_some((half, outcome, rest)));
            }
        }
        Ok(Some((distribution, most)))
    }

    fn start(&self) -> Option<Frontier<W>> {
        let pairs = vec![([self.root?; 2], self.signs[0].clone())];
        Some(Frontier { pairs, variable: 0, roundings: 0, _memory: self.readout.resources.lease() })
    }

    /// The child and the weight on one side of `variable`, unless that half is zero.
    fn edge(&self, place: u32, variable: u32, side: usize) -> Option<(u32, &W)> {
        match self.nodes.get(place as usize) {
            Some((own, edges)) if *own == variable => {
                (!edges[side].1.is(0)).then_some((edges[side].0, &edges[side].1))
            }
            _ => (side == 0).then_some((place, &self.signs[0])),
        }
    }

    fn step(&self, frontier: &Frontier<W>, Action { signs, flips }: Action) -> Result<Frontier<W>> {
        let (resources, variable) = (self.readout.resources, frontier.variable);
        let _memory = resources.reserve(4 * frontier.pairs.len() * pair_bytes(&self.signs[0]))?;
        let mut products = Vec::with_capacity(2 * frontier.pairs.len());
        for batch in frontier.pairs.chunks(PAIRS_PER_CHECK) {
            resources.check()?;
            for ([first, second], above) in batch {
                for side in (0..2).filter(|&side| signs[side] != 0) {
                    if let Some((first, conjugated)) = self.edge(*first, variable, side ^ usize::from(flips))
                        && let Some((second, plain)) = self.edge(*second, variable, side)
                    {
                        let product = conjugated.conjugate().times(plain).times(above);
                        let signed = if signs[side] < 0 { product.times(&self.signs[1]) } else { product };
                        products.push(([first, second], signed));
                    }
                }
            }
        }
        products.sort_unstable_by_key(|&([first, second], _)| u64::from(first) << 32 | u64::from(second));
        let (mut pairs, mut additions) = (Vec::with_capacity(products.len()), 0);
        for run in products.chunk_by(|a, b| a.0 == b.0) {
            additions = depth(run).max(additions);
            pairs.push((run[0].0, sum(run)));
        }
        let roundings = frontier.roundings + ROUNDINGS_PER_LEVEL + additions;
        Ok(Frontier { pairs, variable: variable + 1, roundings, _memory })
    }

    /// Passes the levels above `variable`, on which nothing acts.
    fn advance(&self, frontier: &mut Frontier<W>, variable: u32) -> Result<()> {
        while frontier.variable < variable && !frontier.pairs.is_empty() {
            *frontier = self.step(frontier, IDENTITY)?;
        }
        Ok(())
    }

    /// The sum over all pairs of whole paths, if nothing acts on the remaining levels, and its roundings.
    fn finish(&self, mut frontier: Frontier<W>) -> Result<(Complex, u32)> {
        while frontier.pairs.iter().any(|([first, second], _)| first != second) {
            // A node has the same inner product with itself as the terminal has.
            let met = frontier.pairs.iter_mut().filter(|([first, second], _)| first == second);
            met.for_each(|(places, _)| *places = [END; 2]);
            frontier = self.step(&frontier, IDENTITY)?;
        }
        let total =
            if frontier.pairs.is_empty() { Complex::new(2) } else { sum(&frontier.pairs).to_complex() };
        Ok((total, frontier.roundings + depth(&frontier.pairs)))
    }
}

/// Adds in pairs, so that no number goes through more than [`depth`] additions. There must be at least one.
fn sum<W: Wide>(pairs: &[([u32; 2], W)]) -> W {
    match pairs.split_at(pairs.len() / 2) {
        ([], only) => only[0].1.clone(),
        (low, high) => sum(low).plus(&sum(high)),
    }
}

fn depth<T>(terms: &[T]) -> u32 {
    terms.len().next_power_of_two().ilog2()
}

fn pair_bytes<W: Wide>(example: &W) -> usize {
    size_of::<([u32; 2], W)>() + example.allocated_bytes()
}
