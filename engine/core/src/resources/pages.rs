//! A hint to the system about large arrays.

#![allow(unsafe_code)]

use std::mem::MaybeUninit;

/// Asks the system to back memory that has not been touched yet with huge pages. Filling a large array then takes
/// a fraction of the time. Where the system has no such pages, this does nothing.
///
/// ```
/// let mut entries = Vec::<f64>::with_capacity(1 << 20);
/// spinney::prefer_huge_pages(entries.spare_capacity_mut());
/// entries.resize(1 << 20, 1.0);
/// ```
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn prefer_huge_pages<T>(memory: &mut [MaybeUninit<T>]) {
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let start = memory.as_mut_ptr().cast::<u8>();
        let skipped = start.align_offset(HUGE_PAGE);
        let bytes = size_of_val(memory).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
        if bytes > 0 {
            // SAFETY: the range lies inside `memory`, and this advice changes neither its contents nor its access.
            unsafe { libc::madvise(start.add(skipped).cast(), bytes, libc::MADV_HUGEPAGE) };
        }
    }
}
