//! Writes out the entries of a diagram whose edges have weights. An MTBDD is one whose weights are all 1.

use spinney_core::{Link, Result};

use super::array::{Array, chunk_count, entry_bytes};
use super::chunk::{Chunk, LANE_BITS, LANES};
use super::entry::{Entry, Real, equals, integer};

/// The number of places for the chunks of nodes that were met before.
const CACHE_SIZE: usize = 256;

/// Fills an array that has no chunks yet. `halves` gives the two edges below a link for one of the `variables`,
/// and `leaf` gives the value of a leaf.
pub(super) fn expand<'a, V: Entry>(
    array: &mut Array<V>,
    variables: &[u32],
    (root, factor): (Link, &V),
    halves: impl Fn(Link, u32) -> [(Link, &'a V); 2],
    leaf: impl Fn(u32) -> V,
) -> Result<()> {
    let places = CACHE_SIZE.min(chunk_count(array.bits));
    let _memory = array.resources().reserve(places * LANES * entry_bytes::<V>(array.precision()))?;
    let one = integer(1, array.precision());
    Expansion { array, halves, leaf, one, cache: vec![None; places] }.add(root, factor, variables)
}

struct Expansion<'a, V: Entry, H, L> {
    array: &'a mut Array<V>,
    halves: H,
    leaf: L,
    one: V,
    /// Links, with their entries over the variables of the lanes.
    cache: Vec<Option<(Link, Chunk<V::Real>)>>,
}

impl<'a, V: Entry, H: Fn(Link, u32) -> [(Link, &'a V); 2], L: Fn(u32) -> V> Expansion<'_, V, H, L> {
    /// Adds `factor` times the entries of `link` over `variables` to the end of the array.
    fn add(&mut self, link: Link, factor: &V, variables: &[u32]) -> Result<()> {
        let bits = variables.len() as u32;
        if bits == self.array.block_bits.min(self.array.bits) {
            self.array.resources().check()?;
        }
        if equals(factor, 0) {
            return self.array.add_zeros(chunk_count(bits));
        }
        if bits > LANE_BITS {
            for (child, weight) in (self.halves)(link, variables[0]) {
                self.add(child, &product(factor, weight), &variables[1..])?;
            }
            return Ok(());
        }
        let (Link::Node(number) | Link::Leaf(number)) = link;
        let place = number as usize & (self.cache.len() - 1);
        if self.cache[place].as_ref().is_none_or(|(cached, _)| *cached != link) {
            let mut chunk = Chunk::zero(self.array.precision());
            self.fill(&mut chunk, 0, link, &self.one, variables);
            self.cache[place] = Some((link, chunk));
        }
        let scaled =
            self.cache[place].as_ref().map(|(_, chunk)| Chunk::dot::<false, false, 1>([(factor, chunk)]));
        self.array.chunks.extend(scaled);
        Ok(())
    }

    /// Writes `factor` times the entries of `link` into the lanes whose high bits spell `prefix`.
    fn fill(&self, chunk: &mut Chunk<V::Real>, prefix: usize, link: Link, factor: &V, variables: &[u32]) {
        if let Some((&variable, rest)) = variables.split_first() {
            for (side, (child, weight)) in (self.halves)(link, variable).into_iter().enumerate() {
                self.fill(chunk, 2 * prefix + side, child, &product(factor, weight), rest);
            }
        } else if let Link::Leaf(leaf) = link {
            chunk.set_lane(prefix, product(factor, &(self.leaf)(leaf)).split());
        }
    }
}

/// The product, rounded as [`Chunk::dot`] rounds one term.
#[inline]
fn product<V: Entry>(factor: &V, value: &V) -> V {
    let ([a, b], [x, y]) = (factor.split(), value.split());
    let part = |first, second, subtract| {
        let mut sum = a.clone();
        sum.set_product(a, first);
        sum.add_product::<false>(b, second, subtract);
        sum
    };
    V::join([part(x, y, true), part(y, x, false)])
}
