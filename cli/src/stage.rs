//! How far the command has come, for the message that ends a run at a limit.
//!
//! It is global because the watchdog needs it while the main thread is still at work.

use std::sync::{Mutex, MutexGuard, PoisonError};

struct Stage {
    activity: &'static str,
    /// The units done and the units in all.
    progress: Option<(usize, usize)>,
    unit: &'static str,
}

static STAGE: Mutex<Option<Stage>> = Mutex::new(None);

fn lock() -> MutexGuard<'static, Option<Stage>> {
    STAGE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Starts a stage. `activity` completes the message "stopped while …".
pub fn enter(activity: &'static str) {
    enter_counting(activity, "steps");
}

/// Starts a stage whose progress is counted in `unit`, which is a plural noun.
pub fn enter_counting(activity: &'static str, unit: &'static str) {
    *lock() = Some(Stage { activity, progress: None, unit });
}

pub fn advance(done: usize, total: usize) {
    if let Some(stage) = &mut *lock() {
        stage.progress = Some((done, total));
    }
}

/// The note that says where the command stopped, or `None` for a command that has no stages.
pub fn describe() -> Option<String> {
    lock().as_ref().map(|Stage { activity, progress, unit }| match progress {
        Some((done, total)) => format!("stopped while {activity}, after {done} of {total} {unit}"),
        None => format!("stopped while {activity}"),
    })
}
