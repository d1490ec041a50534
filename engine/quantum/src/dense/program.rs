//! Compiles the steps of a pass into tables of factors for the kernel.
//!
//! The bits of an index are renumbered for the pass: those inside a block come first, and the others follow.
//! A case is an assignment to the selectors that choose between chunks. What varies inside a chunk goes into
//! the lanes of that case's factors.

use std::array;

use super::chunk::{Chunk, LANE_BITS, LANES};
use super::entry::{Entry, Real, equals, integer};
use super::kernel::{Action, Instruction, Subsets, extract};
use super::schedule::Pass;
use super::step::Step;

/// The form of a step's table.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    /// The factors of a case: 1 scales a chunk, 2 mix its lanes, and 4 mix two chunks.
    width: usize,
    /// Whether the factors differ between lanes.
    varies: bool,
    /// There are 2 to this power cases.
    case_bits: u32,
}

impl Shape {
    pub fn new<V>(step: &Step<V>, is_diagonal: bool) -> Self {
        let in_lanes = |bit: u32| bit < LANE_BITS;
        let controls = step.controls.iter().map(|&(bit, _)| bit);
        // The target of a diagonal step is one more selector.
        let selectors = step.selectors.iter().copied().chain(is_diagonal.then_some(step.target));
        Self {
            width: if is_diagonal {
                1
            } else if in_lanes(step.target) {
                2
            } else {
                4
            },
            varies: in_lanes(step.target) || controls.chain(selectors.clone()).any(in_lanes),
            case_bits: selectors.filter(|&bit| !in_lanes(bit)).count() as u32,
        }
    }

    pub fn table_entries(self) -> usize {
        (self.width * if self.varies { LANES } else { 1 }) << self.case_bits
    }
}

/// The compiled steps of a pass. Its lists are reused, so a small step needs no allocation.
pub(super) struct Program<V: Entry> {
    pub instructions: Vec<Instruction>,
    pub actions: Vec<Action>,
    /// The factors that are the same in all lanes.
    pub uniform: Vec<V>,
    pub varying: Vec<Chunk<V::Real>>,
    identity: [V; 4],
}

impl<V: Entry> Program<V> {
    pub fn new(precision: u32) -> Self {
        let identity = [1, 0, 0, 1].map(|entry| integer(entry, precision));
        Self {
            instructions: Vec::new(),
            actions: Vec::new(),
            uniform: Vec::new(),
            varying: Vec::new(),
            identity,
        }
    }

    pub fn compile(&mut self, steps: &[Step<V>], pass: &Pass) {
        self.instructions.clear();
        self.actions.clear();
        self.uniform.clear();
        self.varying.clear();
        for &(place, shape) in &pass.steps {
            self.add(&steps[place], shape, pass.inside);
        }
    }

    fn add(&mut self, step: &Step<V>, Shape { width, varies, .. }: Shape, inside: usize) {
        let renumber = |bit: u32| match 1 << bit {
            mask if mask & inside != 0 => extract(mask, inside),
            mask => extract(mask, !inside) << inside.count_ones(),
        };
        let (mut controls, mut wanted) = (0, 0);
        for &(bit, value) in &step.controls {
            controls |= renumber(bit);
            wanted |= renumber(bit) * usize::from(value);
        }
        let target = renumber(step.target);
        let masks: smallvec::SmallVec<[usize; 16]> =
            step.selectors.iter().map(|&bit| renumber(bit)).collect();
        let selectors = masks.iter().sum::<usize>() | if width == 1 { target } else { 0 };
        self.instructions.push(Instruction {
            controls: controls / LANES,
            wanted: wanted / LANES,
            selectors: selectors / LANES,
            target: if width == 1 { 0 } else { target },
            width,
            varies,
            first_action: self.actions.len(),
            first_factor: if varies { self.varying.len() } else { self.uniform.len() },
        });

        let block_at = |index| masks.iter().fold(0, |block, mask| 2 * block + usize::from(index & mask != 0));
        let lanes: [_; LANES] =
            array::from_fn(|lane| ((lane ^ wanted) & controls & (LANES - 1) == 0).then(|| block_at(lane)));
        for case in Subsets::of(selectors & !(LANES - 1)) {
            let first = block_at(case);
            let factor = |place: usize, lane: usize| {
                let block = lanes[lane].map_or(&self.identity, |offset| &step.blocks[first + offset]);
                // With fewer than four factors, a lane takes its own row, and the diagonal entry of that first.
                let row = usize::from((case | lane) & target != 0);
                &block[if width == 4 { place } else { (3 * row) ^ place }]
            };
            let mut kinds = [Kind::ANY; 4];
            for (place, kind) in kinds[..width].iter_mut().enumerate() {
                if varies {
                    let factors: [&V; LANES] = array::from_fn(|lane| factor(place, lane));
                    *kind = factors.iter().fold(Kind::ANY, |kind, factor| kind.and(*factor));
                    self.varying.push(Chunk::from_lanes(|lane| factors[lane].split()));
                } else {
                    *kind = kind.and(factor(place, 0));
                    self.uniform.push(factor(place, 0).clone());
                }
            }
            self.actions.push(cheapest(&kinds[..width]));
        }
    }
}

/// What a factor is in all of its lanes.
#[derive(Clone, Copy)]
struct Kind {
    zero: bool,
    one: bool,
    real: bool,
}

impl Kind {
    const ANY: Self = Self { zero: true, one: true, real: true };

    #[inline]
    fn and<V: Entry>(self, factor: &V) -> Self {
        let real = self.real && factor.split()[1].equals(0);
        Self { zero: self.zero && equals(factor, 0), one: self.one && equals(factor, 1), real }
    }
}

/// The action that leaves out the most products with 0 and 1.
fn cheapest(factors: &[Kind]) -> Action {
    let is_real = factors.iter().all(|factor| factor.real);
    match factors {
        [a] if a.one => Action::Skip,
        [_] => Action::Scale,
        [a, b] if a.one && b.zero => Action::Skip,
        [_, _] if is_real => Action::RealShuffle,
        [_, _] => Action::Shuffle,
        [a, b, c, d] if b.zero && c.zero && a.one && d.one => Action::Skip,
        [a, b, c, d] if a.zero && d.zero && b.one && c.one => Action::Swap,
        [a, _, _, d] if a.zero && d.zero => Action::Antidiagonal,
        _ if is_real => Action::RealMix,
        _ => Action::Mix,
    }
}
