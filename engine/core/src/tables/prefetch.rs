//! A hint to the processor about memory that will soon be read.

/// Starts to load the cache line that holds `address`. Where the processor has no such hint, this does nothing.
#[inline(always)]
pub(super) fn prefetch<T>(address: *const T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it changes nothing and accepts any address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(target_arch = "aarch64")]
    // SAFETY: every AArch64 processor has the instruction, and it changes nothing and accepts any address.
    unsafe {
        std::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}

/// Calls `work` for each item, and `fetch` for each some time before that.
#[inline(always)]
pub(super) fn with_look_ahead<T>(items: &[T], fetch: impl Fn(&T), mut work: impl FnMut(&T)) {
    const LOOK_AHEAD: usize = 24;
    items.iter().take(LOOK_AHEAD).for_each(&fetch);
    for (place, item) in items.iter().enumerate() {
        items.get(place + LOOK_AHEAD).inspect(|later| fetch(later));
        work(item);
    }
}
