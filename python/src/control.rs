//! Runs the engine without the interpreter lock, and stops it on Ctrl-C or at a timeout.
//!
//! Only Python's main thread can run a signal's handler, and the engine never calls back. So long work runs on a
//! thread of its own, while the caller polls for signals.

use std::sync::LazyLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use spinney::rug::float::{FreeCache, free_cache};
use spinney::{Cancel, Error, Resources, Result};

use crate::error::exception;

const POLL_INTERVAL: Duration = Duration::from_millis(20);
const STACK_BYTES: usize = 16 << 20;

/// The threads and the memory cap of all objects that do not ask for their own.
static SHARED: LazyLock<Resources> = LazyLock::new(Resources::new);

#[derive(Default, FromPyObject)]
#[pyo3(from_item_all)]
pub struct Limits {
    threads: Option<usize>,
    memory: Option<usize>,
    timeout: Option<f64>,
}

/// The limits of one object, with a cancel switch of its own.
#[derive(Clone)]
pub struct Control {
    pub resources: Resources,
    /// It holds for each call, unlike the deadline of `resources`.
    timeout: Duration,
}

impl Control {
    pub fn new(Limits { threads, memory, timeout }: Limits) -> PyResult<Self> {
        let mut resources = SHARED.clone().with_cancel(Cancel::new());
        if let Some(threads) = threads {
            resources = resources.with_threads(threads);
        }
        if let Some(bytes) = memory {
            resources = resources.with_memory(bytes);
        }
        let seconds = timeout.unwrap_or(f64::INFINITY);
        if seconds.is_nan() || seconds <= 0.0 {
            return Err(PyValueError::new_err(format!("the timeout must be above 0 seconds, not {seconds}")));
        }
        Ok(Self { resources, timeout: Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX) })
    }

    /// Runs `work`, which may be started more than once, until it ends or has to stop.
    pub fn run<T: Send>(&self, py: Python<'_>, work: impl Fn() -> Result<T> + Sync) -> PyResult<T> {
        let mut result = None;
        self.supervise(py, &mut |is_stopped| result = Some(persist(is_stopped, &work)))?;
        result.expect("the work has run").map_err(exception)
    }

    fn supervise(&self, py: Python<'_>, work: &mut (dyn FnMut(&AtomicBool) + Send)) -> PyResult<()> {
        let (is_stopped, start) = (&AtomicBool::new(false), Instant::now());
        py.detach(|| {
            thread::scope(|scope| {
                let (sender, done) = mpsc::channel::<()>();
                let worker =
                    thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                        let _sender = sender;
                        work(is_stopped);
                        // MPFR keeps constants for each thread, and never frees them itself.
                        free_cache(FreeCache::Local);
                    })?;
                let mut outcome = Ok(());
                while done.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    outcome = outcome.and_then(|()| match start.elapsed() < self.timeout {
                        true => Python::try_attach(|py| py.check_signals()).unwrap_or(Ok(())),
                        false => Err(exception(Error::TimeLimit)),
                    });
                    if outcome.is_err() {
                        is_stopped.store(true, Relaxed);
                        // It is set in each round, because another call that has stopped may have reset it.
                        self.resources.cancel().cancel();
                    }
                }
                if outcome.is_err() {
                    self.resources.cancel().reset();
                }
                worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload));
                outcome
            })
        })
    }
}

/// Runs `work` on the calling thread, where nothing can stop it. So it must be short.
pub fn briefly<T: Send>(py: Python<'_>, work: impl Fn() -> Result<T> + Sync) -> Result<T> {
    py.detach(|| persist(&AtomicBool::new(false), &work))
}

/// All calls on one object share its cancel switch. Those that it was not meant for start again.
fn persist<T>(is_stopped: &AtomicBool, work: &impl Fn() -> Result<T>) -> Result<T> {
    loop {
        match work() {
            Err(Error::Cancelled) if !is_stopped.load(Relaxed) => thread::sleep(POLL_INTERVAL),
            result => return result,
        }
    }
}
