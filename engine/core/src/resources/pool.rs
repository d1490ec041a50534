//! The worker threads.

use std::num::NonZero;
use std::sync::OnceLock;
use std::thread::JoinHandle;
use std::{panic, process, thread};

use rayon::{ThreadPool, ThreadPoolBuilder};
use rug::float::{FreeCache, free_cache};

use crate::error::{Error, Result};

const STACK_BYTES: usize = 16 << 20;

/// A rayon pool that starts on first use.
#[derive(Debug, Default)]
pub(crate) struct Pool {
    /// The number of threads. The default, one for each core, takes several system calls to find, so that
    /// is put off until it is needed.
    threads: OnceLock<usize>,
    started: OnceLock<Result<Started>>,
}

#[derive(Debug)]
struct Started {
    pool: ThreadPool,
    /// This field is dropped after `pool`, whose drop tells the threads to end.
    _workers: Workers,
}

/// Waits for its threads when dropped, so a program that then exits or unloads the library leaves none.
#[derive(Debug)]
struct Workers {
    threads: Vec<JoinHandle<()>>,
    process: u32,
}

impl Drop for Workers {
    fn drop(&mut self) {
        // A worker must not join itself, nor others that may be waiting for its job. The child process of a
        // fork has none of the threads to join.
        let is_worker = || {
            rayon::current_thread_index().is_some()
                && self.threads.iter().any(|worker| worker.thread().id() == thread::current().id())
        };
        if self.process == process::id() && !is_worker() {
            for worker in self.threads.drain(..) {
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
        Self { threads, started: OnceLock::new() }
    }

    pub fn threads(&self) -> usize {
        *self.threads.get_or_init(|| thread::available_parallelism().map_or(1, NonZero::get))
    }

    pub fn is_started(&self) -> bool {
        self.started.get().is_some()
    }

    /// Runs `work` on the workers, and blocks the caller until it is done.
    pub fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> Result<R> {
        let Started { pool, .. } =
            self.started.get_or_init(|| self.start()).as_ref().map_err(Clone::clone)?;
        if rayon::current_thread_index().is_none() {
            return Ok(pool.install(work));
        }
        // A worker of another pool would run that pool's other jobs while it waits. One of them
        // could call this manager, and wait for the lock that the caller holds. A plain thread in
        // between makes the caller sleep.
        thread::scope(|scope| {
            let between = thread::Builder::new().spawn_scoped(scope, || pool.install(work));
            let between = between.map_err(|error| Error::Threads(error.to_string()))?;
            Ok(between.join().unwrap_or_else(|payload| panic::resume_unwind(payload)))
        })
    }

    fn start(&self) -> Result<Started> {
        let mut workers = Workers { threads: Vec::new(), process: process::id() };
        let pool = ThreadPoolBuilder::new()
            .num_threads(self.threads())
            .spawn_handler(|worker| {
                let name = format!("spinney-{}", worker.index());
                workers.threads.push(thread::Builder::new().name(name).stack_size(STACK_BYTES).spawn(
                    || {
                        worker.run();
                        // MPFR keeps constants and spare integers for each thread, and never frees them itself.
                        free_cache(FreeCache::Local);
                    },
                )?);
                Ok(())
            })
            .build()
            .map_err(|error| Error::Threads(error.to_string()))?;
        Ok(Started { pool, _workers: workers })
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::sync::{Arc, mpsc};

    use super::*;

    #[test]
    fn dropping_a_pool_waits_for_its_threads() {
        thread_local! {
            static HELD: Cell<Option<Arc<()>>> = const { Cell::new(None) };
        }
        let (pool, token) = (Pool::new(3), Arc::new(()));
        pool.run(|| rayon::broadcast(|_| HELD.set(Some(Arc::clone(&token))))).unwrap();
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
        pool.run(|| rayon::spawn(job)).unwrap();
        hand_over.send(pool).unwrap();
        assert_eq!(done.recv(), Ok(()));
    }
}
