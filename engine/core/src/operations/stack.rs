//! More stack for deep recursions, in segments that count against the memory cap.

use std::cell::Cell;
use std::mem::MaybeUninit;

use corosensei::stack::{DefaultStack, Stack};
use parking_lot::Mutex;

use crate::resources::{Lease, Resources};
use crate::tables::Shortage;

/// A recursion may use this much of its caller's stack before it asks how much there is.
pub(super) const UNCHECKED: usize = 16 << 10;
/// A recursion leaves this much of a stack for one more level and for the arithmetic on its leaves.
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
    /// Runs `work` on another segment, and passes it the [`floor`] there.
    pub fn extend<T>(&self, resources: &Resources, work: impl FnOnce(usize) -> T) -> Result<T, Shortage> {
        /// Restores the limit, also after a panic.
        struct Leave(usize);

        impl Drop for Leave {
            fn drop(&mut self) {
                LIMIT.set(self.0);
            }
        }

        let mut segment = self.take(resources).ok_or(Shortage::Heap)?;
        let leave = Leave(LIMIT.replace(segment.0.limit().get()));
        let result = corosensei::on_stack(&mut segment.0, || work(floor()));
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

/// The address of the current frame. Stacks grow downwards.
#[inline(always)]
pub(super) fn position() -> usize {
    let marker = MaybeUninit::<u8>::uninit();
    marker.as_ptr().addr()
}

/// The lowest position from which a recursion may go one level deeper on the current stack.
pub(super) fn floor() -> usize {
    RESERVE
        + match LIMIT.get() {
            0 => position().saturating_sub(stacker::remaining_stack().unwrap_or(0)),
            limit => limit,
        }
}
