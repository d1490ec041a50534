//! The loops that apply a compiled step to one block.
//!
//! Everything here is inlined into one function for each instruction set, where the compiler turns the loops over
//! lanes into vector instructions. A closure would be compiled without that instruction set, so macros stand in.

use pulp::{Simd, WithSimd};

use super::chunk::{Chunk, LANES, Lanes};
use super::entry::Real;

/// What one case of a step does to a chunk x, or to x and its partner y across the target.
#[derive(Clone, Copy)]
pub(super) enum Action {
    Skip,
    /// x becomes a·x.
    Scale,
    /// x becomes a·x + b·x′, where x′ is x with its lanes exchanged across the target.
    Shuffle,
    RealShuffle,
    /// x and y become a·x + b·y and c·x + d·y. The actions that follow are special cases of this.
    Mix,
    RealMix,
    Antidiagonal,
    Swap,
}

/// A compiled step. Its masks are over the index of a chunk, apart from `target`.
pub(super) struct Instruction {
    pub controls: usize,
    /// The controls that must be 1.
    pub wanted: usize,
    pub selectors: usize,
    /// The mask of the target in the index of an entry, or 0 for a diagonal step.
    pub target: usize,
    /// The number of factors for each case.
    pub width: usize,
    /// Whether the factors differ between lanes.
    pub varies: bool,
    pub first_action: usize,
    pub first_factor: usize,
}

/// An instruction with the tables of its program, and the block to apply it to.
pub(super) struct Call<'a, T, F> {
    pub instruction: &'a Instruction,
    pub actions: &'a [Action],
    pub factors: &'a [F],
    pub block: &'a mut [Chunk<T>],
    /// The index of the block's first chunk.
    pub base: usize,
}

impl<T: Real, F: Lanes<T>> WithSimd for Call<'_, T, F> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        // The portable path would have to emulate a fused multiply-add, which is slow.
        if S::IS_SCALAR { self.run::<false>() } else { self.run::<true>() }
    }
}

impl<T: Real, F: Lanes<T>> Call<'_, T, F> {
    #[inline(always)]
    pub fn run<const FUSED: bool>(self) {
        let Self { instruction, actions, factors, block, base } = self;
        let &Instruction { controls, wanted, selectors, target, width, .. } = instruction;
        let (inside, partner) = (block.len() - 1, target / LANES);
        if (base ^ wanted) & controls & !inside != 0 {
            return;
        }
        let free = inside & !(controls | selectors | partner);
        for (case, chosen) in (extract(base, selectors)..).zip(Subsets::of(selectors & inside)) {
            let start = chosen | wanted & inside;
            let f = &factors[instruction.first_factor + case * width..][..width];
            macro_rules! singles {
                ($real:literal, |$x:ident| $terms:expr) => {
                    for offset in Subsets::of(free) {
                        let $x = &block[start | offset];
                        let result = Chunk::dot::<FUSED, $real, _>($terms);
                        block[start | offset].set(&result);
                    }
                };
            }
            macro_rules! shuffles {
                ($real:literal) => {
                    match target {
                        1 => singles!($real, |x| [(&f[0], x), (&f[1], &x.shuffled::<1>())]),
                        2 => singles!($real, |x| [(&f[0], x), (&f[1], &x.shuffled::<2>())]),
                        _ => singles!($real, |x| [(&f[0], x), (&f[1], &x.shuffled::<4>())]),
                    }
                };
            }
            macro_rules! pairs {
                ($real:literal, |$x:ident, $y:ident| $upper:expr, $lower:expr) => {
                    for offset in Subsets::of(free) {
                        let (low, high) = (start | offset, start | offset | partner);
                        let ($x, $y) = (&block[low], &block[high]);
                        let upper = Chunk::dot::<FUSED, $real, _>($upper);
                        let lower = Chunk::dot::<FUSED, $real, _>($lower);
                        block[low].set(&upper);
                        block[high].set(&lower);
                    }
                };
            }
            match actions[instruction.first_action + case] {
                Action::Scale => singles!(false, |x| [(&f[0], x)]),
                Action::Shuffle if F::VARIES => shuffles!(false),
                Action::RealShuffle if F::VARIES => shuffles!(true),
                // A target among the lanes always has factors that vary.
                Action::Skip | Action::Shuffle | Action::RealShuffle => {}
                Action::Mix => pairs!(false, |x, y| [(&f[0], x), (&f[1], y)], [(&f[2], x), (&f[3], y)]),
                Action::RealMix => pairs!(true, |x, y| [(&f[0], x), (&f[1], y)], [(&f[2], x), (&f[3], y)]),
                Action::Antidiagonal => pairs!(false, |x, y| [(&f[1], y)], [(&f[2], x)]),
                Action::Swap => {
                    for offset in Subsets::of(free) {
                        block.swap(start | offset, start | offset | partner);
                    }
                }
            }
        }
    }
}

/// The subsets of a mask, in rising order.
pub(super) struct Subsets {
    mask: usize,
    next: Option<usize>,
}

impl Subsets {
    #[inline(always)]
    pub fn of(mask: usize) -> Self {
        Self { mask, next: Some(0) }
    }
}

impl Iterator for Subsets {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let subset = self.next?;
        self.next = (subset != self.mask).then_some(subset.wrapping_sub(self.mask) & self.mask);
        Some(subset)
    }
}

/// The bits of `value` that lie in `mask`, moved together.
#[inline(always)]
pub(super) fn extract(value: usize, mask: usize) -> usize {
    let (mut rest, mut result) = (value & mask, 0);
    while rest != 0 {
        result |= 1 << (mask & (rest - 1) & !rest).count_ones();
        rest &= rest - 1;
    }
    result
}
