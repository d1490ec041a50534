//! A reader-writer lock in which readers write to no memory that they share.
//!
//! Each reader locks one *shard*, which it has to itself, and a writer locks them all. A shard also holds
//! data of its own, so that one lock gives a reader both the shared value and its private state. There are
//! as many shards as there have been readers at once.

use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;

use crossbeam::utils::CachePadded;

use super::sync::Ordering::Relaxed;
use super::sync::{AtomicBool, ConstPtr, MutPtr, Mutex, MutexGuard, PREFERRED_SHARD, UnsafeCell};

/// Group g has 2^g shards, so these are more than a process can have threads.
const GROUPS: usize = 24;

type Shard<L> = CachePadded<Mutex<L>>;

pub(super) struct ShardedLock<T, L> {
    value: UnsafeCell<T>,
    /// The groups fill from the first, and only under `turn`, so a writer misses no shard.
    groups: [OnceLock<Box<[Shard<L>]>>; GROUPS],
    /// A writer holds this throughout. Readers take it for a moment if they find no free shard at once.
    turn: Mutex<()>,
    /// Whether a writer holds `turn`. It only asks readers to make way, so it needs no ordering.
    is_wanted: AtomicBool,
}

// SAFETY: readers on several threads share `&T`, and a writer on any thread has `&mut T`, as in any
// reader-writer lock. A shard's data is behind its mutex.
unsafe impl<T: Send + Sync, L: Send> Sync for ShardedLock<T, L> {}

impl<T, L: Default> ShardedLock<T, L> {
    pub fn new(value: T) -> Self {
        Self {
            value: UnsafeCell::new(value),
            groups: Default::default(),
            turn: Mutex::default(),
            is_wanted: AtomicBool::new(false),
        }
    }

    /// A thread must not lock again while it holds a guard, since a waiting writer would deadlock with it.
    #[inline]
    pub fn read(&self) -> ReadGuard<'_, T, L> {
        let preferred = self.shard(PREFERRED_SHARD.with(|index| index.get()));
        let free = preferred.filter(|_| !self.is_wanted.load(Relaxed)).and_then(|shard| shard.try_lock());
        let local = free.unwrap_or_else(|| self.wait_for_shard());
        ReadGuard { value: self.value.get(), local }
    }

    #[inline]
    fn shard(&self, index: usize) -> Option<&Shard<L>> {
        let group = (index + 1).ilog2() as usize;
        Some(&self.groups[group].get()?[index + 1 - (1 << group)])
    }

    #[cold]
    fn wait_for_shard(&self) -> MutexGuard<'_, L> {
        let _turn = self.turn.lock();
        let groups = (0..GROUPS).map(|group| {
            self.groups[group].get_or_init(|| (0..1 << group).map(|_| Shard::default()).collect())
        });
        // A thread goes back to its own shard if it can, whose memory its processor still has.
        let preferred = PREFERRED_SHARD.with(|index| index.get());
        let own = self.shard(preferred).map(|shard| (preferred, shard));
        let (index, local) = (own.into_iter().chain(groups.flatten().enumerate()))
            .find_map(|(index, shard)| Some((index, shard.try_lock()?)))
            .expect("there are more shards than threads");
        PREFERRED_SHARD.with(|preferred| preferred.set(index));
        local
    }

    /// Keeps new readers out, and waits for those that hold a shard.
    pub fn write(&self) -> WriteGuard<'_, T, L> {
        let turn = self.turn.lock();
        self.is_wanted.store(true, Relaxed);
        self.groups[0].get_or_init(|| [Shard::default()].into());
        let shards = self.groups.iter().map_while(OnceLock::get).flatten();
        let locals = shards.map(|shard| shard.lock()).collect();
        WriteGuard { value: self.value.get_mut(), locals, is_wanted: &self.is_wanted, _turn: turn }
    }

    /// Set while a writer waits or works. A reader that stays long should leave when it sees this.
    #[inline]
    pub fn is_wanted(&self) -> &AtomicBool {
        &self.is_wanted
    }
}

/// The pointer comes first in each guard, so that loom sees its use end before the locks are released.
pub(super) struct ReadGuard<'a, T, L> {
    value: ConstPtr<T>,
    local: MutexGuard<'a, L>,
}

impl<T, L> ReadGuard<'_, T, L> {
    /// The shared value, and the data of this reader's shard.
    #[inline]
    pub fn split(&mut self) -> (&T, &mut L) {
        // SAFETY: a writer needs every shard, and this guard holds one.
        (unsafe { self.value.deref() }, &mut self.local)
    }
}

impl<T, L> Deref for ReadGuard<'_, T, L> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: as in `split`.
        unsafe { self.value.deref() }
    }
}

pub(super) struct WriteGuard<'a, T, L> {
    value: MutPtr<T>,
    /// There is at least one.
    locals: Vec<MutexGuard<'a, L>>,
    is_wanted: &'a AtomicBool,
    _turn: MutexGuard<'a, ()>,
}

impl<T, L> WriteGuard<'_, T, L> {
    /// The value, and the data of all shards.
    pub fn split(&mut self) -> (&mut T, Vec<&mut L>) {
        // SAFETY: this guard holds every shard, and the turn without which none is added.
        (unsafe { self.value.deref() }, self.locals.iter_mut().map(DerefMut::deref_mut).collect())
    }
}

impl<T, L> Drop for WriteGuard<'_, T, L> {
    fn drop(&mut self) {
        self.is_wanted.store(false, Relaxed);
    }
}
