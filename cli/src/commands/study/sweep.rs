//! Runs the cells. Each has a manager of its own on one thread, so that its results are reproducible.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};
use std::{ptr, thread};

use spinney::quantum::{Options, State, Strategy};
use spinney::{Cancel, Error, MAX_PRECISION, Magnitude, Resources};

use super::journal::{Figure, Journal, Key, Record, Status};
use super::plan::{Allowance, Cell};
use crate::failure::Result;
use crate::{diagnostics, progress};

const REFERENCE_BITS: u32 = 128;
/// A reference has at least this many bits more than any cell that it judges.
const SPARE_BITS: u32 = 64;
const REFERENCE_BOUND: f64 = 1e-30;

/// Runs `cells` on the threads of `machine`, and saves each as it ends.
pub fn run(cells: &[&Cell], journal: &Journal, allowance: Allowance, machine: &Resources) -> Result<()> {
    let finest = cells.iter().map(|cell| cell.precision).max().unwrap_or(0);
    let bits = (finest + SPARE_BITS).clamp(REFERENCE_BITS, MAX_PRECISION);
    // The cells of one circuit and kind share a reference, which is freed with the last of them.
    let jobs = cells.chunk_by(|a, b| ptr::eq(a.subject, b.subject) && a.kind == b.kind).flat_map(|group| {
        let reference = Arc::new(OnceLock::new());
        group.iter().map(move |cell| (cell, Arc::clone(&reference)))
    });
    let queue = Mutex::new(jobs.enumerate());
    let next = || queue.lock().expect("the queue does not panic").next();
    let bar = progress::Bar::default();
    let report = bar.reporter();

    let work = || -> Result<()> {
        while let Some((started, (cell, shared))) = next() {
            machine.check()?;
            report.iter().for_each(|report| report(started as u64, cells.len() as u64));
            let reference = shared.get_or_init(|| {
                let (name, kind) = (&cell.subject.name, cell.kind.label());
                reference(cell, bits, allowance)
                    .inspect_err(|error| {
                        diagnostics::warn(&format!("{name:?} has no {kind} reference: {error}"))
                    })
                    .ok()
            });
            journal.append(&run_cell(cell, reference.as_ref(), allowance, machine.cancel())?)?;
        }
        Ok(())
    };
    let work_or_abort_all = || work().inspect_err(|_| while next().is_some() {});
    thread::scope(|scope| {
        // If the system grants fewer threads, the sweep only takes longer.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work_or_abort_all).ok();
        let workers: Vec<_> = (1..machine.threads().min(cells.len())).map_while(spawn).collect();
        work_or_abort_all()?;
        workers.into_iter().try_for_each(|worker| worker.join().expect("no cell panics"))
    })
}

fn resources(allowance: Allowance, cancel: &Cancel) -> Resources {
    Resources::new().with_threads(1).with_memory(allowance.bytes).with_cancel(cancel.clone())
}

/// Simulates the reference state on the cell's kind of diagram, doubling `bits` until its own error bound is
/// under `REFERENCE_BOUND`.
fn reference(cell: &Cell, mut bits: u32, allowance: Allowance) -> spinney::Result<State> {
    with_timer(allowance.time, |cancel| {
        loop {
            let options = Options::new().with_precision(bits).with_resources(resources(allowance, cancel));
            let state =
                cell.subject.circuit.simulate(&options.with_representation(cell.kind.representation()))?;
            if state.error().total() < Magnitude::new(REFERENCE_BOUND) {
                return Ok(state);
            }
            bits *= 2;
        }
    })
}

/// Runs `work` with a `Cancel` that a timer sets once `time` is up. A deadline in `Resources` would not do:
/// it stays with the reference state, which the cells read long after it has passed.
fn with_timer<T>(
    time: Option<Duration>,
    work: impl FnOnce(&Cancel) -> spinney::Result<T>,
) -> spinney::Result<T> {
    let cancel = &Cancel::new();
    let Some(time) = time else { return work(cancel) };
    let result = thread::scope(|scope| {
        let (_working, ended) = mpsc::channel::<()>();
        let timer = move || {
            if ended.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                cancel.cancel();
            }
        };
        thread::Builder::new()
            .spawn_scoped(scope, timer)
            .map_err(|error| Error::Threads(error.to_string()))?;
        work(cancel)
    });
    cancel.reset();
    result.map_err(|error| if matches!(error, Error::Cancelled) { Error::TimeLimit } else { error })
}

fn run_cell(cell: &Cell, reference: Option<&State>, allowance: Allowance, cancel: &Cancel) -> Result<Record> {
    let mut record = Record {
        format: Key::of(cell).format(),
        release: env!("CARGO_PKG_VERSION").to_owned(),
        key: Key::of(cell),
        status: Status::Ok,
        allowed_bytes: allowance.bytes,
        allowed_seconds: allowance.time.map(|time| time.as_secs_f64()),
        seconds: 0.0,
        nodes: None,
        error_bound: None,
        max_abs_error: None,
        euclidean_error: None,
        reference_bound: reference.map(|state| Figure(state.error().total())),
    };
    let options = Options::new()
        .with_strategy(Strategy::Textbook)
        .with_representation(cell.kind.representation())
        .with_precision(cell.precision)
        .with_delta(cell.delta)
        .with_resources(resources(allowance, cancel).with_timeout(allowance.time.unwrap_or(Duration::MAX)));
    let start = Instant::now();
    let state = cell.subject.circuit.simulate(&options);
    record.seconds = start.elapsed().as_secs_f64();

    let measured = state.and_then(|state| {
        record.error_bound = Some(Figure(state.error().total()));
        record.nodes = Some(state.node_count()?.total());
        let Some(reference) = reference else { return Ok(Status::NoReference) };
        let difference = state.difference(reference)?;
        record.max_abs_error = Some(Figure(difference.largest));
        record.euclidean_error = Some(Figure(difference.euclidean));
        Ok(Status::Ok)
    });
    record.status = measured.or_else(|error| match error {
        Error::TimeLimit => Ok(Status::TimeLimit),
        Error::MemoryLimit { .. } => Ok(Status::MemoryLimit),
        Error::NotFinite => Ok(Status::Overflow),
        _ => Err(error),
    })?;
    Ok(record)
}
