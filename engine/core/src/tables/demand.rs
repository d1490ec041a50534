//! How much recent operations have used, which guides the sizes of the tables.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

/// The slots that one operation took, and the recursion steps that it made.
#[derive(Clone, Copy, Default)]
pub(crate) struct Demand {
    pub nodes: usize,
    pub leaves: usize,
    pub weighted: usize,
    pub steps: usize,
    /// The steps that a larger cache might have saved.
    pub repeats: usize,
}

/// The largest demands of recent operations. They only guide heuristics, so a lost update does no harm.
#[derive(Default)]
pub(crate) struct Peaks {
    pub(super) nodes: AtomicUsize,
    pub(super) leaves: AtomicUsize,
    pub(super) weighted: AtomicUsize,
    repeats: AtomicUsize,
    /// A peak of the steps that falls to a quarter with each operation. The others halve with each
    /// collection.
    recent_steps: AtomicUsize,
}

impl Peaks {
    pub(super) fn record(&self, demand: Demand) {
        for (peak, used) in [
            (&self.nodes, demand.nodes),
            (&self.leaves, demand.leaves),
            (&self.weighted, demand.weighted),
            (&self.repeats, demand.repeats),
        ] {
            if used > peak.load(Relaxed) {
                peak.store(used, Relaxed);
            }
        }
        let recent = demand.steps.max(self.recent_steps() / 4);
        if recent != self.recent_steps() {
            self.recent_steps.store(recent, Relaxed);
        }
    }

    /// The steps that the next operation is likely to take. A small operation between two large ones
    /// does not wipe this out, or each large one would begin on a single thread.
    #[inline]
    pub fn recent_steps(&self) -> usize {
        self.recent_steps.load(Relaxed)
    }

    /// Returns the peaks and halves them, so that one large operation does not keep the tables large for
    /// ever.
    pub(super) fn decay(&mut self) -> Demand {
        let halve = |peak: &mut AtomicUsize| {
            let before = *peak.get_mut();
            *peak.get_mut() = before / 2;
            before
        };
        Demand {
            nodes: halve(&mut self.nodes),
            leaves: halve(&mut self.leaves),
            weighted: halve(&mut self.weighted),
            steps: self.recent_steps(),
            repeats: halve(&mut self.repeats),
        }
    }
}
