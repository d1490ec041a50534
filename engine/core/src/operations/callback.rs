//! Keeps a user's leaf function from calling back into the engine.

use std::cell::Cell;

use crate::error::{Error, Result};

thread_local! {
    static IS_INSIDE: Cell<bool> = const { Cell::new(false) };
}

/// Runs a user's function, during which [`check_outside`] fails on this thread.
pub(crate) fn guarded<T>(function: impl FnOnce() -> T) -> T {
    /// Restores the earlier value of the flag. Calls can nest: a function may wait on the pool, and its
    /// thread may meanwhile steal a task that calls the function again.
    struct Leave(bool);

    impl Drop for Leave {
        fn drop(&mut self) {
            IS_INSIDE.set(self.0);
        }
    }

    let _leave = Leave(IS_INSIDE.replace(true));
    function()
}

/// Fails if this thread is running a user's function.
pub(crate) fn check_outside() -> Result<()> {
    if IS_INSIDE.get() {
        Err(Error::invalid("a leaf function must not use a manager or its diagrams"))
    } else {
        Ok(())
    }
}
