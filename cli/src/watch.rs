//! The watchdog threads for Ctrl-C and the deadline. The engine checks for both itself, but reading and
//! writing may block, so a watchdog ends the process if the command does not end soon enough.

use std::time::Duration;
use std::{process, thread};

use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;
use spinney::{Cancel, Error};

use crate::failure::Failure;

/// How long the command has to end by itself before a watchdog ends the process.
const GRACE: Duration = Duration::from_millis(500);

/// Cancels the work on Ctrl-C. If the system grants no thread for that, Ctrl-C just ends the process.
pub fn interrupt(cancel: Cancel) {
    let (ready, is_ready) = std::sync::mpsc::channel::<()>();
    spawn(move || {
        let Ok(mut signals) = Signals::new([SIGINT]) else { return };
        drop(ready);
        signals.forever().next();
        cancel.cancel();
        exit_after(GRACE, Error::Cancelled);
    });
    _ = is_ready.recv();
}

/// Ends the process if it is still running soon after `timeout`.
pub fn deadline(timeout: Duration) {
    spawn(move || exit_after(timeout.saturating_add(GRACE), Error::TimeLimit));
}

fn spawn(watcher: impl FnOnce() + Send + 'static) {
    _ = thread::Builder::new().spawn(watcher);
}

fn exit_after(delay: Duration, error: Error) {
    thread::sleep(delay);
    process::exit(Failure::from(error).report().into());
}
