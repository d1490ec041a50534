//! Returning the heap memory of collected big numbers to the operating system.
//!
//! glibc keeps freed memory for the thread that first asked for it. Other threads and the tables' arrays
//! cannot use it, so near the cap it would add to the resident memory.

use crate::resources::Budget;

/// Fewer bytes than this are not worth a system call.
const WORTHWHILE: usize = 8 << 20;

/// Releases freed memory if the `used` bytes are more than half of the cap. With more room than that, it is
/// faster to let the allocator reuse the memory.
pub(super) fn release_if_near_cap(budget: &Budget, used: usize) {
    if used >= WORTHWHILE && !budget.covers(used.saturating_mul(2)) {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        {
            // SAFETY: this is glibc's signature. The function takes its own locks, and frees nothing in use.
            unsafe extern "C" {
                safe fn malloc_trim(pad: usize) -> std::ffi::c_int;
            }
            malloc_trim(0);
        }
    }
}
