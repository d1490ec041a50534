//! The worker threads.
//!
//! One operation has the pool at a time, and the others run on their callers' threads until it is free. If
//! they shared it, a worker could bury a task of one under a long task of another, past the first's deadline.

#![allow(unsafe_code)]

use std::mem::{ManuallyDrop, transmute};
use std::num::NonZero;
use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, mpsc};
use std::thread::JoinHandle;
use std::{process, thread};

use rayon::{ThreadPool, ThreadPoolBuilder};
use rug::float::{FreeCache, free_cache};

use super::floats::reset_floats;
use crate::error::{Error, Result};

const STACK_BYTES: usize = 16 << 20;

/// A rayon pool that starts on first use, and again in the child process of a fork.
#[derive(Debug, Default)]
pub(crate) struct Pool {
    /// The number of threads. The default, one for each core, takes several system calls to find, so that
    /// is put off until it is needed.
    threads: OnceLock<usize>,
    started: Mutex<Option<Arc<Started>>>,
    is_started: AtomicBool,
    /// The number of claims. It only decides where work runs, so it needs no ordering.
    users: AtomicUsize,
}

#[derive(Debug)]
struct Started {
    process: u32,
    /// Dropping the pool tells the threads to end, so it comes before them.
    threads: Option<(ThreadPool, Workers)>,
}

impl Drop for Started {
    fn drop(&mut self) {
        // The child of a fork has none of the threads, and their locks may be held for ever.
        if self.process != process::id() {
            let _ = ManuallyDrop::new(self.threads.take());
        }
    }
}

/// Waits for its threads when dropped, so a program that then exits or unloads the library leaves none.
#[derive(Debug)]
struct Workers(Vec<JoinHandle<()>>);

impl Drop for Workers {
    fn drop(&mut self) {
        // A worker must not join itself, nor others that may be waiting for its job.
        let is_worker = || {
            rayon::current_thread_index().is_some()
                && self.0.iter().any(|worker| worker.thread().id() == thread::current().id())
        };
        if !is_worker() {
            for worker in self.0.drain(..) {
                // A job's panic has already reached its caller.
                let _ = worker.join();
            }
            // crossbeam frees its records of ended threads lazily. Flush them, or a leak checker reports
            // them.
            crossbeam::epoch::pin().flush();
        }
    }
}

impl Pool {
    pub fn new(threads: usize) -> Self {
        let threads = if threads == 0 { OnceLock::new() } else { threads.into() };
        Self { threads, ..Self::default() }
    }

    #[inline]
    pub fn threads(&self) -> usize {
        *self.threads.get_or_init(|| thread::available_parallelism().map_or(1, NonZero::get))
    }

    #[inline]
    pub fn is_started(&self) -> bool {
        self.is_started.load(Relaxed)
    }

    pub fn users(&self) -> usize {
        self.users.load(Relaxed)
    }

    /// Takes the pool, unless it has one thread only, is in use, or cannot start just now.
    pub fn claim(&self) -> Option<Claim<'_>> {
        let started = (self.threads() > 1 && self.users() == 0).then(|| self.started().ok())??;
        self.users.compare_exchange(0, 1, Relaxed, Relaxed).ok()?;
        Some(Claim { pool: self, started })
    }

    /// Takes the pool even if it is in use. An operation that has it then moves to its caller's thread.
    pub fn share(&self) -> Result<Claim<'_>> {
        let started = self.started()?;
        self.users.fetch_add(1, Relaxed);
        Ok(Claim { pool: self, started })
    }

    /// The threads of this process. A refused start is not remembered, so the next call tries again.
    fn started(&self) -> Result<Arc<Started>> {
        let mut started = self.started.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(own) = started.as_ref().filter(|started| started.process == process::id()) {
            return Ok(Arc::clone(own));
        }
        let new = Arc::clone(started.insert(Arc::new(self.start()?)));
        self.is_started.store(true, Relaxed);
        Ok(new)
    }

    fn start(&self) -> Result<Started> {
        let mut workers = Workers(Vec::new());
        let pool = ThreadPoolBuilder::new()
            .num_threads(self.threads())
            .spawn_handler(|worker| {
                let name = format!("spinney-{}", worker.index());
                workers.0.push(thread::Builder::new().name(name).stack_size(STACK_BYTES).spawn(|| {
                    // A thread inherits the floating-point state of the one that starts it.
                    reset_floats();
                    worker.run();
                    // MPFR keeps constants and spare integers for each thread, and never frees them itself.
                    free_cache(FreeCache::Local);
                })?);
                Ok(())
            })
            .build()
            .map_err(|error| Error::Threads(error.to_string()))?;
        Ok(Started { process: process::id(), threads: Some((pool, workers)) })
    }
}

/// The right to run one piece of work on the pool.
pub(crate) struct Claim<'a> {
    pool: &'a Pool,
    started: Arc<Started>,
}

impl Claim<'_> {
    /// Runs `work` on the workers, and blocks the caller until it is done.
    pub fn run<R: Send>(self, work: impl FnOnce() -> R + Send) -> R {
        let (pool, _) = self.started.threads.as_ref().expect("the threads stay until the last claim is gone");
        if rayon::current_thread_index().is_none() || pool.current_thread_index().is_some() {
            return pool.install(work);
        }
        // In `install`, a worker of another pool would run that pool's other jobs while it waits. One of
        // them could call this manager, and wait for the lock that the caller holds. So this one sleeps.
        let mut result = None;
        let job: Box<dyn FnOnce() + Send> =
            Box::new(|| result = Some(panic::catch_unwind(AssertUnwindSafe(work))));
        // SAFETY: only the lifetime changes. The job's borrows end before `sender` is dropped, and this
        // function waits for that and cannot panic meanwhile.
        let job = unsafe { transmute::<Box<dyn FnOnce() + Send + '_>, Box<dyn FnOnce() + Send>>(job) };
        let (sender, receiver) = mpsc::channel::<()>();
        pool.spawn(move || {
            job();
            drop(sender);
        });
        let _ = receiver.recv();
        result.expect("the job has run").unwrap_or_else(|payload| panic::resume_unwind(payload))
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.pool.users.fetch_sub(1, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn dropping_a_pool_waits_for_its_threads() {
        thread_local! {
            static HELD: Cell<Option<Arc<()>>> = const { Cell::new(None) };
        }
        let (pool, token) = (Pool::new(3), Arc::new(()));
        pool.claim().unwrap().run(|| rayon::broadcast(|_| HELD.set(Some(Arc::clone(&token)))));
        assert_eq!(Arc::strong_count(&token), 4);
        drop(pool);
        assert_eq!(Arc::strong_count(&token), 1);
    }

    #[test]
    fn a_worker_can_drop_its_own_pool() {
        let (pool, (hand_over, take), (report, done)) = (Pool::new(2), mpsc::channel(), mpsc::channel());
        let job = move || {
            drop::<Pool>(take.recv().unwrap());
            report.send(()).unwrap();
        };
        pool.claim().unwrap().run(|| rayon::spawn(job));
        hand_over.send(pool).unwrap();
        assert_eq!(done.recv(), Ok(()));
    }
}
