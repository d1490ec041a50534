//! Another Rust static library, with its own copy of the standard library and its unwinder.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// Where this library's panic hook is.
static HOOK: AtomicUsize = AtomicUsize::new(0);

/// Sets a panic hook that does nothing.
#[unsafe(no_mangle)]
pub extern "C" fn neighbour_sets_hook() {
    // A closure that holds nothing would have no address of its own.
    let held = Box::new(0);
    let hook = Box::new(move |_: &std::panic::PanicHookInfo| drop(held.clone()));
    HOOK.store((&raw const *hook).addr(), Relaxed);
    std::panic::set_hook(hook);
}

/// Returns 1 if the process still has that hook.
#[unsafe(no_mangle)]
pub extern "C" fn neighbour_has_its_hook() -> i32 {
    ((&raw const *std::panic::take_hook()).addr() == HOOK.load(Relaxed)).into()
}

/// Returns 1 if a panic is caught.
#[unsafe(no_mangle)]
pub extern "C" fn neighbour_catches_panic() -> i32 {
    std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(()))).is_err().into()
}
