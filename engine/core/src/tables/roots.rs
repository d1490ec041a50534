//! The roots of garbage collection: the diagrams that users hold handles to.
//!
//! A handle shares its [`Root`] with the list of the caller that made it. Dropping a handle takes no lock: a
//! root is dead once only the list holds it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use rustc_hash::FxHashMap;

use super::id::Id;

/// A new root looks for a dead one to replace in this many places, so that most need no allocation.
const PLACES_TRIED: usize = 4;

/// The two kinds of diagram have separate tables of inner nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Mtbdd,
    Weighted,
}

/// What all clones of a handle share.
pub(crate) struct Root {
    /// Only a pause changes this, so the lock on the tables orders all accesses.
    id: AtomicU32,
    pub(super) kind: Kind,
    /// Roots of one kind and one manager are the same diagram exactly if their names are equal. Unlike the
    /// id, the name never changes.
    pub name: u64,
    /// All variables of the diagram are below this number, so most argument checks need not walk it.
    pub span: u32,
    /// Whether all leaves are known to be 0 or 1, so that operations on sets need not convert the diagram.
    pub is_set: AtomicBool,
}

impl Root {
    fn new(kind: Kind, id: Id, name: u64, span: u32) -> Self {
        Self { id: id.bits().into(), kind, name, span, is_set: id.is_constant().into() }
    }

    /// A root for the leaf 0 or 1. These are never freed or moved, so it needs no list.
    pub fn constant(id: Id) -> Self {
        assert!(id.is_constant());
        Self::new(Kind::Mtbdd, id, id.bits().into(), 0)
    }

    /// The diagram's id, which may change once the caller releases its lock on the tables. Whether it is a
    /// leaf, 0 or 1 never does.
    #[inline]
    pub fn id(&self) -> Id {
        Id::from_bits(self.id.load(Relaxed))
    }

    pub(super) fn set_id(&self, id: Id) {
        self.id.store(id.bits(), Relaxed);
    }
}

/// The roots that one caller has made, among them some dead ones.
#[derive(Default)]
pub(super) struct Roots {
    all: Vec<Arc<Root>>,
    /// The place of the latest root, which is the likeliest to be dead.
    latest: usize,
}

impl Roots {
    #[inline]
    pub fn add(&mut self, names: &Names, kind: Kind, id: Id, span: u32) -> Arc<Root> {
        let root = Root::new(kind, id, names.of(kind, id), span);
        for _ in 0..PLACES_TRIED.min(self.all.len()) {
            let place = &mut self.all[self.latest];
            if Arc::strong_count(place) == 1
                && let Some(dead) = Arc::get_mut(place)
            {
                *dead = root;
                return Arc::clone(place);
            }
            self.latest = if self.latest + 1 == self.all.len() { 0 } else { self.latest + 1 };
        }
        let root = Arc::new(root);
        self.all.push(Arc::clone(&root));
        root
    }

    /// Forgets the dead roots, and returns the others. More may die meanwhile, which does no harm.
    pub fn live(&mut self) -> impl Iterator<Item = &Root> {
        self.all.retain(|root| Arc::strong_count(root) > 1);
        self.all.shrink_to(2 * self.all.len());
        self.latest = 0;
        self.all.iter().map(Arc::as_ref)
    }
}

/// Gives each diagram a name that compaction does not change, by which handles are compared and hashed.
///
/// A name is the diagram's id, and the number of compactions so far, when it first had a handle.
#[derive(Default)]
pub(super) struct Names {
    compactions: u64,
    /// The names from before the last compaction that may still be in use.
    earlier: FxHashMap<(Kind, Id), u64>,
}

impl Names {
    #[inline]
    fn of(&self, kind: Kind, id: Id) -> u64 {
        self.earlier.get(&(kind, id)).copied().unwrap_or_else(|| self.fresh(id))
    }

    #[inline]
    fn fresh(&self, id: Id) -> u64 {
        u64::from(id.bits()) | if id.is_constant() { 0 } else { self.compactions << 32 }
    }

    /// Keeps the names of `roots` and no others. A collection calls this once the roots have their new ids.
    pub fn keep(&mut self, roots: &[&Root], has_compacted: bool) {
        self.compactions += u64::from(has_compacted);
        let earlier = roots.iter().filter(|root| root.name != self.fresh(root.id()));
        self.earlier = earlier.map(|root| ((root.kind, root.id()), root.name)).collect();
    }
}
