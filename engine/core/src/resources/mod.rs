//! The threads, memory and time that managers may use.

mod budget;
mod floats;
mod pages;
mod pool;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

pub(crate) use budget::Budget;
pub use budget::Lease;
pub(crate) use floats::reset_floats;
pub use floats::with_default_floats;
pub use pages::prefer_huge_pages;
pub(crate) use pool::{Claim, Pool};

use crate::error::{Error, Result};

/// The most worker threads that a manager can have.
pub const MAX_THREADS: usize = 4096;

/// Worker threads, a memory cap, a deadline and a way to cancel.
///
/// Clones share all four, so managers made from clones of one value stay under one cap together.
/// Threads start when an operation first proves large, and sleep when idle.
///
/// ```
/// use std::time::Duration;
/// use spinney::{Manager, Resources, Settings};
///
/// let resources =
///     Resources::new().with_threads(2).with_memory(64 << 20).with_timeout(Duration::from_secs(60));
/// let manager = Manager::<f64>::new(Settings::new().with_resources(resources.clone()))?;
/// assert!(resources.memory_used() <= resources.memory());
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Resources {
    pub(crate) pool: Arc<Pool>,
    pub(crate) budget: Arc<Budget>,
    deadline: Option<Instant>,
    cancel: Cancel,
}

impl Resources {
    /// All cores, three quarters of the memory of the machine or its cgroup, and no deadline.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses new worker threads, at most [`MAX_THREADS`]. 0 means all cores; with 1, callers do the
    /// work themselves.
    #[must_use]
    pub fn with_threads(self, threads: usize) -> Self {
        Self { pool: Arc::new(Pool::new(threads.min(MAX_THREADS))), ..self }
    }

    /// Uses a new memory cap, in bytes.
    #[must_use]
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { budget: Arc::new(Budget::new(bytes)), ..self }
    }

    /// Fails operations with [`Error::TimeLimit`] once `timeout` has passed from now.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(timeout), ..self }
    }

    /// Fails operations with [`Error::Cancelled`] while `cancel` is set.
    #[must_use]
    pub fn with_cancel(self, cancel: Cancel) -> Self {
        Self { cancel, ..self }
    }

    /// The number of worker threads.
    pub fn threads(&self) -> usize {
        self.pool.threads()
    }

    /// The memory cap in bytes.
    pub fn memory(&self) -> usize {
        self.budget.cap()
    }

    /// The bytes now counted against the cap.
    pub fn memory_used(&self) -> usize {
        self.budget.used()
    }

    /// Whether `bytes` more would be within the cap now.
    pub fn has_room(&self, bytes: usize) -> bool {
        self.budget.covers(self.memory_used().saturating_add(bytes))
    }

    /// The switch that cancels operations.
    pub fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    /// Counts `bytes` of your own against the cap while the [`Lease`] lives, or fails with
    /// [`Error::MemoryLimit`].
    pub fn reserve(&self, bytes: usize) -> Result<Lease> {
        let lease = self.lease();
        lease.grow(bytes).map(|()| lease)
    }

    /// A [`Lease`] of no bytes yet, for memory that grows bit by bit.
    pub fn lease(&self) -> Lease {
        Lease::new(&self.budget)
    }

    /// The error that says that the memory cap was reached.
    pub fn memory_limit(&self) -> Error {
        self.budget.exhausted()
    }

    /// Starts the worker threads, unless they are running. It is false if callers have to do the work themselves,
    /// because there is only one thread or the system has refused to start more. A later call tries again.
    pub fn start_threads(&self) -> bool {
        self.threads() > 1 && self.pool.share().is_ok()
    }

    /// Runs `work` on the worker threads, so that rayon's parallel iterators inside it use them. It must not
    /// call a manager, and its tasks must leave the threads' floating-point modes as they are. Unless
    /// [`start_threads`](Self::start_threads) is true, the work belongs on the caller's thread.
    ///
    /// ```
    /// let resources = spinney::Resources::new().with_threads(3);
    /// assert_eq!(resources.install(rayon::current_num_threads)?, 3);
    /// # Ok::<(), spinney::Error>(())
    /// ```
    pub fn install<R: Send>(&self, work: impl FnOnce() -> R + Send) -> Result<R> {
        Ok(self.pool.share()?.run(|| with_default_floats(work)))
    }

    /// Fails if the work was cancelled or its time is up. Long loops around the engine call this.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.cancel.is_cancelled() {
            Err(Error::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Error::TimeLimit)
        } else {
            Ok(())
        }
    }
}

/// A switch that aborts operations from any thread. Clones share it.
///
/// ```
/// use spinney::{Error, Manager, Settings};
///
/// let manager = Manager::<f64>::new(Settings::new())?;
/// let cancel = manager.resources().cancel();
/// cancel.cancel();
/// assert!(matches!(manager.variable(0), Err(Error::Cancelled)));
/// cancel.reset();
/// assert!(manager.variable(0).is_ok());
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A switch that is off.
    pub fn new() -> Self {
        Self::default()
    }

    /// Fails running and later operations until [`reset`](Self::reset). Safe in a signal handler.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Lets operations run again.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }

    /// Whether the switch is on.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}
