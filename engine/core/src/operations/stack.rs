//! More stack for deep recursions, in segments that count against the memory cap.

use std::cell::Cell;

use corosensei::stack::{DefaultStack, Stack};
use parking_lot::Mutex;

use crate::resources::{Lease, Resources};
use crate::tables::Shortage;

/// The stack is checked once in this many levels, which use far less than `RESERVE`.
pub(super) const LEVELS_PER_CHECK: u32 = 64;
const RESERVE: usize = 256 << 10;
const SEGMENT: usize = 1 << 20;

thread_local! {
    /// The lowest address of the segment that this thread is on, or 0 on its own stack.
    static LIMIT: Cell<usize> = const { Cell::new(0) };
}

/// The segments that an attempt has finished with. A recursion may cross the end of a stack millions of
/// times, which is only cheap if it finds the same segment there each time.
#[derive(Default)]
pub(super) struct Segments(Mutex<Vec<(DefaultStack, Lease)>>);

impl Segments {
    /// Runs `work`, on another segment if the stack is low.
    #[inline(never)]
    pub fn with_room<T>(&self, resources: &Resources, work: impl FnOnce() -> T) -> Result<T, Shortage> {
        if remaining() >= RESERVE {
            return Ok(work());
        }
        /// Restores the limit, also after a panic.
        struct Leave(usize);

        impl Drop for Leave {
            fn drop(&mut self) {
                LIMIT.set(self.0);
            }
        }

        let mut segment = self.take(resources).ok_or(Shortage::Heap)?;
        let leave = Leave(LIMIT.replace(segment.0.limit().get()));
        let result = corosensei::on_stack(&mut segment.0, work);
        drop(leave);
        self.0.lock().push(segment);
        Ok(result)
    }

    fn take(&self, resources: &Resources) -> Option<(DefaultStack, Lease)> {
        let spare = self.0.lock().pop();
        spare.or_else(|| {
            let memory = resources.reserve(SEGMENT).ok()?;
            Some((DefaultStack::new(SEGMENT).ok()?, memory))
        })
    }
}

fn remaining() -> usize {
    match LIMIT.get() {
        0 => stacker::remaining_stack().unwrap_or(0),
        limit => (&raw const limit).addr().saturating_sub(limit),
    }
}
