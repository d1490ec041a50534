//! Cuts a list of steps into passes, each of which reads and writes the array once.

use spinney_core::{Error, Result};

use super::array::MAX_BITS;
use super::chunk::LANE_BITS;
use super::entry::Entry;
use super::program::Shape;
use super::step::Step;

/// A step only overtakes steps that are fewer than this many places before it, which limits the search.
const WINDOW: usize = 2048;

/// What the schedule needs to know of a step. Sets of bits are masks.
struct Footprint {
    /// The bits that the step names.
    named: usize,
    /// The target, unless the step is diagonal.
    mixed: usize,
    shape: Shape,
    /// Whether the step may change places with others.
    is_movable: bool,
    is_done: bool,
}

/// Steps whose targets all lie inside one block, unless they are diagonal.
#[derive(Default)]
pub(super) struct Pass {
    /// The places of the steps in the list, with their shapes.
    pub steps: Vec<(usize, Shape)>,
    /// The mask of the bits that vary inside a block.
    pub inside: usize,
    /// The number of entries in the tables of the compiled steps.
    pub table_entries: usize,
}

pub(super) struct Schedule {
    footprints: Vec<Footprint>,
    /// All steps before this one are done.
    first: usize,
    block_bits: u32,
}

impl Schedule {
    /// Checks that the steps suit an array that starts with `bits` bits.
    pub fn new<V: Entry>(steps: &[Step<V>], mut bits: u32, block_bits: u32) -> Result<Self> {
        let mut footprints = Vec::with_capacity(steps.len());
        for step in steps {
            bits += u32::from(step.target == bits && bits <= MAX_BITS);
            let invalid = || Error::InvalidArgument(format!("a step does not fit an array of {bits} bits"));
            let mut names =
                step.controls.iter().map(|(bit, _)| bit).chain(&step.selectors).chain([&step.target]);
            let add =
                |named: usize, &bit| (bit < bits && named >> bit & 1 == 0).then(|| named | 1usize << bit);
            let named = names.try_fold(0, add).filter(|_| step.blocks.len() == 1 << step.selectors.len());
            let (named, is_diagonal) = (named.ok_or_else(invalid)?, step.is_diagonal());
            footprints.push(Footprint {
                named,
                mixed: usize::from(!is_diagonal) << step.target,
                shape: Shape::new(step, is_diagonal),
                // An array of one block gains nothing from a new order.
                is_movable: bits > block_bits && step.is_unitary(),
                is_done: false,
            });
        }
        Ok(Self { footprints, first: 0, block_bits })
    }

    /// The place of the first step that is not done.
    pub fn first(&self) -> usize {
        self.first
    }

    /// Takes the first step that is not done, which must fit in `bits` bits, and all that can follow it until
    /// their tables have `max_entries` entries.
    pub fn take(&mut self, bits: u32, max_entries: usize, pass: &mut Pass) {
        // The low bits are always inside, so that a block consists of long pieces.
        pass.inside = (1 << (self.block_bits / 2).max(LANE_BITS)) - 1;
        pass.steps.clear();
        pass.table_entries = 0;
        // These are the bits that the steps which stay behind name and mix.
        let (mut named, mut mixed) = (0, 0);
        let window = self.footprints.iter_mut().enumerate().skip(self.first).take(WINDOW);
        for (place, step) in window.filter(|(_, step)| !step.is_done) {
            let fits = step.named >> bits == 0 && (pass.inside | step.mixed).count_ones() <= self.block_bits;
            let commutes = step.mixed & named == 0 && step.named & mixed == 0;
            if fits && (named == 0 || commutes && step.is_movable) {
                step.is_done = true;
                pass.inside |= step.mixed;
                pass.steps.push((place, step.shape));
                pass.table_entries += step.shape.table_entries();
                if pass.table_entries >= max_entries {
                    break;
                }
            } else if step.is_movable {
                (named, mixed) = (named | step.named, mixed | step.mixed);
            } else {
                break;
            }
        }
        while pass.inside.count_ones() < self.block_bits {
            pass.inside |= pass.inside + 1;
        }
        self.first += self.footprints[self.first..].iter().take_while(|step| step.is_done).count();
    }
}
