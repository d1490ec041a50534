//! The memory cap, and each table's share of it.

use std::fs;
use std::path::Path;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use crate::error::{Error, Result};

/// Every machine is assumed to have this much memory, so a manager that stays below it never reads the
/// system's files to find the default cap.
const SURELY_AVAILABLE: usize = 16 << 20;
/// The memory assumed where the system does not say.
const ASSUMED_MEMORY: usize = 8 << 30;

/// A count of bytes in use, under a cap.
#[derive(Debug, Default)]
pub(crate) struct Budget {
    /// The cap in bytes. A default cap is read from the system when it is first needed.
    cap: OnceLock<usize>,
    used: AtomicUsize,
}

impl Budget {
    pub fn new(cap: usize) -> Self {
        Self { cap: cap.into(), used: AtomicUsize::new(0) }
    }

    pub fn cap(&self) -> usize {
        *self.cap.get_or_init(|| (system_memory() / 4 * 3).max(SURELY_AVAILABLE))
    }

    pub fn used(&self) -> usize {
        self.used.load(Relaxed)
    }

    pub fn available(&self) -> usize {
        self.cap().saturating_sub(self.used())
    }

    /// Whether `bytes` in all are within the cap.
    pub fn covers(&self, bytes: usize) -> bool {
        (bytes <= SURELY_AVAILABLE && self.cap.get().is_none()) || bytes <= self.cap()
    }

    pub fn exhausted(&self) -> Error {
        Error::MemoryLimit { cap: self.cap(), need: None }
    }
}

/// Bytes that count against a memory cap until the lease is dropped.
///
/// A lease allocates nothing. An algorithm takes one before it allocates, so that its arrays and the
/// managers' tables stay under one cap together.
///
/// ```
/// use spinney::{Error, Resources};
///
/// let resources = Resources::new().with_memory(1000);
/// let lease = resources.reserve(600)?;
/// assert!(matches!(lease.grow(600), Err(Error::MemoryLimit { .. })));
/// drop(lease);
/// assert_eq!(resources.memory_used(), 0);
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Debug)]
pub struct Lease {
    budget: Arc<Budget>,
    bytes: AtomicUsize,
}

impl Lease {
    pub(crate) fn new(budget: &Arc<Budget>) -> Self {
        Self { budget: Arc::clone(budget), bytes: AtomicUsize::new(0) }
    }

    pub(crate) fn is_from(&self, budget: &Arc<Budget>) -> bool {
        Arc::ptr_eq(&self.budget, budget)
    }

    /// The bytes that this lease holds.
    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// Takes `bytes` more, or fails with [`Error::MemoryLimit`] and holds what it held before.
    pub fn grow(&self, bytes: usize) -> Result<()> {
        if self.extend(bytes) { Ok(()) } else { Err(self.budget.exhausted()) }
    }

    /// Takes `bytes` more, if the cap allows it.
    #[must_use]
    pub(crate) fn extend(&self, bytes: usize) -> bool {
        let add = |used: usize| used.checked_add(bytes).filter(|&total| self.budget.covers(total));
        let granted = self.budget.used.fetch_update(Relaxed, Relaxed, add).is_ok();
        if granted {
            self.bytes.fetch_add(bytes, Relaxed);
        }
        granted
    }

    /// Records that exactly `bytes` are in use, whatever the cap.
    pub(crate) fn set_bytes(&mut self, bytes: usize) {
        let before = std::mem::replace(self.bytes.get_mut(), bytes);
        self.budget.used.fetch_add(bytes.wrapping_sub(before), Relaxed);
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.set_bytes(0);
    }
}

/// The least of the machine's memory and the limits of this process's cgroups and their ancestors.
fn system_memory() -> usize {
    let read = |path: &Path| fs::read_to_string(path).unwrap_or_default();
    let mut least = read(Path::new("/proc/meminfo"))
        .lines()
        .find_map(|line| line.strip_prefix("MemTotal:")?.trim_end_matches("kB").trim().parse().ok())
        .map_or(ASSUMED_MEMORY, |kibibytes: usize| kibibytes.saturating_mul(1024));
    for line in read(Path::new("/proc/self/cgroup")).lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        for folder in Path::new(group.trim_start_matches('/')).ancestors() {
            let limit = read(&Path::new(root).join(folder).join(file)).trim().parse();
            least = least.min(limit.unwrap_or(usize::MAX));
        }
    }
    least
}
