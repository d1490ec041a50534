//! Eight neighbouring entries, laid out for vector instructions.

use super::entry::{Entry, Real};

/// This many low bits of an index choose the lane within a chunk.
pub(super) const LANE_BITS: u32 = 3;
pub(super) const LANES: usize = 1 << LANE_BITS;

/// The real parts lie apart from the imaginary ones, so a complex product needs no shuffles.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Chunk<T> {
    re: [T; LANES],
    im: [T; LANES],
}

/// A complex number for each lane: a chunk, or one entry that stands in all lanes.
pub(super) trait Lanes<T> {
    const VARIES: bool;

    fn lane(&self, lane: usize) -> [&T; 2];
}

impl<T> Lanes<T> for Chunk<T> {
    const VARIES: bool = true;

    #[inline(always)]
    fn lane(&self, lane: usize) -> [&T; 2] {
        [&self.re[lane], &self.im[lane]]
    }
}

impl<V: Entry> Lanes<V::Real> for V {
    const VARIES: bool = false;

    #[inline(always)]
    fn lane(&self, _: usize) -> [&V::Real; 2] {
        self.split()
    }
}

impl<T: Real> Chunk<T> {
    #[inline(always)]
    pub fn from_lanes<'a>(lane: impl Fn(usize) -> [&'a T; 2]) -> Self
    where
        T: 'a,
    {
        let part = |part: usize| std::array::from_fn(|index| lane(index)[part].clone());
        Self { re: part(0), im: part(1) }
    }

    pub fn zero(precision: u32) -> Self {
        let zero = T::integer(0, precision);
        Self::from_lanes(|_| [&zero; 2])
    }

    #[inline(always)]
    pub fn set_lane(&mut self, lane: usize, [re, im]: [&T; 2]) {
        self.re[lane].set(re);
        self.im[lane].set(im);
    }

    /// Copies the values. A rug number keeps its allocation, so an array's memory never moves between threads.
    #[inline(always)]
    pub fn set(&mut self, other: &Self) {
        if T::MACHINE_BITS.is_some() {
            self.clone_from(other);
        } else {
            (0..LANES).for_each(|lane| self.set_lane(lane, other.lane(lane)));
        }
    }

    /// The chunk whose lane l is this one's lane l ^ `MASK`.
    #[inline(always)]
    pub fn shuffled<const MASK: usize>(&self) -> Self {
        let mut result = self.clone();
        for lane in 0..LANES {
            result.set_lane(lane, self.lane(lane ^ MASK));
        }
        result
    }

    /// The sum of factors times chunks, lane by lane. With `REAL`, the factors' imaginary parts must be zero.
    ///
    /// All arithmetic on entries happens here. The bound rests on each part being one running sum of products.
    #[inline(always)]
    pub fn dot<const FUSED: bool, const REAL: bool, const N: usize>(
        terms: [(&impl Lanes<T>, &Self); N],
    ) -> Self {
        let mut sum = terms[0].1.clone();
        for (term, &(factor, chunk)) in terms.iter().enumerate() {
            for lane in 0..LANES {
                let ([a, b], [x, y]) = (factor.lane(lane), chunk.lane(lane));
                let (re, im) = (&mut sum.re[lane], &mut sum.im[lane]);
                if term == 0 {
                    re.set_product(a, x);
                    im.set_product(a, y);
                } else {
                    re.add_product::<FUSED>(a, x, false);
                    im.add_product::<FUSED>(a, y, false);
                }
                if !REAL {
                    re.add_product::<FUSED>(b, y, true);
                    im.add_product::<FUSED>(b, x, false);
                }
            }
        }
        sum
    }
}
