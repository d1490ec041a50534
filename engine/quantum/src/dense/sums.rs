//! Sums of products of an array's entries, for expectation values and probabilities.
//!
//! Each product is two real ones and their sum, and then goes through one addition for each bit of the index.
//! The bound in `docs/error-bound.md` rests on that, and it makes the result the same for any number of threads.

use std::borrow::Borrow;

use spinney_core::Result;

use super::array::{Array, both, entry_bytes};
use super::chunk::{LANE_BITS, LANES, Lanes};
use super::entry::{Entry, Real};

/// The products of 2 to this power entries fit in a core's first-level cache.
const PIECE_BITS: u32 = 11;

type Sum<V> = <<V as Entry>::Real as Real>::Sum;

/// The sum over all indices j of the entry j times the conjugate of the entry j ^ `flips`, with a minus for each
/// bit that j shares with `signs`. It is imaginary if the two masks share an odd number of bits, and else real.
#[derive(Clone, Copy, Default)]
pub(crate) struct Masks {
    pub flips: usize,
    pub signs: usize,
}

impl Masks {
    /// Sums that agree in this need the same products, and share a pass over the array.
    fn pass(self) -> (usize, bool) {
        (self.flips, (self.flips & self.signs).count_ones() % 2 == 1)
    }
}

impl<V: Entry> Array<V> {
    /// The part that is not zero of each of these sums. rug numbers are added with `precision` bits.
    pub fn signed_sums(&self, masks: &[Masks], precision: u32) -> Result<Vec<Sum<V>>> {
        let zero = Sum::<V>::integer(0, precision);
        let mut order = Vec::from_iter(0..masks.len());
        order.sort_by_key(|&place| (masks[place].pass(), masks[place].signs % (1 << self.piece_bits())));
        self.in_pool(
            masks.len() * self.bits as usize * self.resources().threads(),
            precision,
            |is_parallel| {
                let mut results = vec![zero.clone(); masks.len()];
                for places in order.chunk_by(|&a, &b| masks[a].pass() == masks[b].pass()) {
                    let signs = Vec::from_iter(places.iter().map(|&place| masks[place].signs));
                    let piece = |first| {
                        let mut sums = Vec::with_capacity(signs.len());
                        fold(&mut self.products(first, masks[places[0]].pass(), &zero), &signs, &mut sums);
                        sums
                    };
                    let join = |bit: u32, [mut low, high]: [Vec<Sum<V>>; 2]| {
                        for ((low, high), signs) in low.iter_mut().zip(&high).zip(&signs) {
                            if signs >> bit & 1 == 1 { *low -= high } else { *low += high }
                        }
                        low
                    };
                    let sums = self.reduce(0, self.bits, is_parallel, &piece, &join)?;
                    places.iter().zip(sums).for_each(|(&place, sum)| results[place] = sum);
                }
                Ok(results)
            },
        )
    }

    /// The sums of the squared moduli, for each value of the bits that are set in `kept`, in rising order.
    pub fn squares_by(&self, kept: usize, precision: u32) -> Result<Vec<Sum<V>>> {
        let zero = Sum::<V>::integer(0, precision);
        let piece = |first| {
            let mut sums = self.products(first, (0, false), &zero);
            for bit in (0..self.piece_bits()).rev().filter(|bit| kept >> bit & 1 == 0) {
                for index in 0..sums.len() / 2 {
                    let low = index + (index >> bit << bit);
                    let (front, back) = sums.split_at_mut(low + (1 << bit));
                    front[low] += &back[0];
                    sums.swap(index, low);
                }
                sums.truncate(sums.len() / 2);
            }
            sums.shrink_to_fit();
            sums
        };
        let join = |bit: u32, [mut low, high]: [Vec<Sum<V>>; 2]| {
            if kept >> bit & 1 == 1 {
                low.extend(high);
            } else {
                low.iter_mut().zip(&high).for_each(|(low, high)| *low += high);
            }
            low
        };
        let waiting = (self.bits + 2 - kept.count_ones()) as usize;
        self.in_pool(waiting << kept.count_ones(), precision, |is_parallel| {
            self.reduce(0, self.bits, is_parallel, &piece, &join)
        })
    }

    fn piece_bits(&self) -> u32 {
        self.bits.min(self.block_bits).clamp(LANE_BITS, PIECE_BITS)
    }

    /// Runs `work` where it may use threads, if it is told so, with room for that many sums beside the pieces.
    fn in_pool<T: Send>(
        &self,
        sums: usize,
        precision: u32,
        work: impl FnOnce(bool) -> Result<T> + Send,
    ) -> Result<T> {
        let (resources, is_parallel) = (self.resources(), self.is_parallel());
        let pieces = if is_parallel { resources.threads() } else { 1 } << self.piece_bits();
        let _memory = resources.reserve((sums + pieces).saturating_mul(entry_bytes::<V>(precision)))?;
        if is_parallel { resources.install(|| work(true))? } else { work(false) }
    }

    /// Joins the results of the pieces among the 2^`bits` entries from `first` on, in pairs. `join` is given the
    /// bit in which its two halves differ.
    fn reduce<T: Send>(
        &self,
        first: usize,
        bits: u32,
        is_parallel: bool,
        piece: &(impl Fn(usize) -> T + Sync),
        join: &(impl Fn(u32, [T; 2]) -> T + Sync),
    ) -> Result<T> {
        if bits <= self.piece_bits() {
            return self.resources().check().map(|()| piece(first));
        }
        let half = |first| move || self.reduce(first, bits - 1, is_parallel, piece, join);
        let halves =
            both(is_parallel && bits > self.block_bits, half(first), half(first + (1 << (bits - 1))))?;
        Ok(join(bits - 1, halves))
    }

    /// One part of the products of the piece that starts at the entry `first`.
    fn products(&self, first: usize, (flips, is_imaginary): (usize, bool), zero: &Sum<V>) -> Vec<Sum<V>> {
        let mut products = vec![zero.clone(); 1 << self.piece_bits()];
        for (index, products) in (first / LANES..).zip(products.chunks_exact_mut(LANES)) {
            let (own, other) = (&self.chunks[index], &self.chunks[index ^ (flips / LANES)]);
            for (lane, product) in products.iter_mut().enumerate() {
                let ([a, b], [c, d]) = (other.lane(lane ^ (flips % LANES)), own.lane(lane));
                let [c, d] = if is_imaginary { [d, c] } else { [c, d] };
                product.set_product(a.widened().borrow(), c.widened().borrow());
                product.add_product::<false>(b.widened().borrow(), d.widened().borrow(), is_imaginary);
            }
        }
        products
    }
}

/// Appends the sum of `values` under each of the `signs`, which are sorted by the bits that index the values.
///
/// This is a Walsh–Hadamard transform that skips the halves which no sum needs. So it takes one addition for each
/// value if there is one sum, and never more than one for each value and bit.
fn fold<T: Real>(values: &mut [T], signs: &[usize], sums: &mut Vec<T>) {
    if let [value] = values {
        return sums.extend(signs.iter().map(|_| value.clone()));
    }
    let half = values.len() / 2;
    let (low, high) = values.split_at_mut(half);
    let (plus, minus) = signs.split_at(signs.partition_point(|signs| signs & half == 0));
    let pairs = low.iter_mut().zip(&mut *high);
    match (plus, minus) {
        (_, []) => pairs.for_each(|(low, high)| *low += high),
        ([], _) => pairs.for_each(|(low, high)| *low -= high),
        _ => {
            for (low, high) in pairs {
                let mut difference = low.clone();
                difference -= high;
                *low += high;
                *high = difference;
            }
            fold(low, plus, sums);
            return fold(high, minus, sums);
        }
    }
    fold(low, signs, sums);
}
