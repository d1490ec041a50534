//! The one place that chooses between real primitives and loom's, which `--cfg loom` selects.

#[cfg(loom)]
pub(crate) use modelled::*;
#[cfg(not(loom))]
pub(crate) use real::*;

#[cfg(not(loom))]
mod real {
    use std::mem::MaybeUninit;
    pub(crate) use std::sync::atomic::{AtomicU8, AtomicU32, AtomicU64, AtomicUsize, Ordering, fence};

    pub(crate) use parking_lot::{Mutex, RwLock, RwLockReadGuard, RwLockWriteGuard};

    pub(crate) use crate::tables::array::Array;
    use crate::tables::array::Zeroable;

    // SAFETY: an atomic integer has the layout of the integer.
    unsafe impl Zeroable for AtomicU8 {}
    // SAFETY: as above.
    unsafe impl Zeroable for AtomicU32 {}
    // SAFETY: as above.
    unsafe impl Zeroable for [AtomicU64; 4] {}
    // SAFETY: `MaybeUninit` accepts any bytes and drops nothing; nodes and leaves align to words.
    unsafe impl<T> Zeroable for UnsafeCell<MaybeUninit<T>> {}

    /// `std`'s cell with loom's methods.
    #[repr(transparent)]
    pub(crate) struct UnsafeCell<T>(std::cell::UnsafeCell<T>);

    impl<T> UnsafeCell<T> {
        #[inline]
        pub fn with<R>(&self, read: impl FnOnce(*const T) -> R) -> R {
            read(self.0.get())
        }

        #[inline]
        pub fn with_mut<R>(&self, write: impl FnOnce(*mut T) -> R) -> R {
            write(self.0.get())
        }
    }
}

#[cfg(loom)]
mod modelled {
    use std::mem::MaybeUninit;
    use std::ops::Deref;

    pub(crate) use loom::cell::UnsafeCell;
    pub(crate) use loom::sync::atomic::{AtomicU8, AtomicU32, AtomicU64, AtomicUsize, Ordering, fence};
    pub(crate) use loom::sync::{RwLockReadGuard, RwLockWriteGuard};

    /// loom's mutex with parking_lot's methods.
    #[derive(Default)]
    pub(crate) struct Mutex<T>(loom::sync::Mutex<T>);

    impl<T> Mutex<T> {
        pub fn lock(&self) -> loom::sync::MutexGuard<'_, T> {
            self.0.lock().unwrap()
        }
    }

    /// loom's lock with parking_lot's methods.
    pub(crate) struct RwLock<T>(loom::sync::RwLock<T>);

    impl<T> RwLock<T> {
        pub fn new(value: T) -> Self {
            Self(loom::sync::RwLock::new(value))
        }

        pub fn read(&self) -> RwLockReadGuard<'_, T> {
            self.0.read().unwrap()
        }

        pub fn write(&self) -> RwLockWriteGuard<'_, T> {
            self.0.write().unwrap()
        }
    }

    /// An element that loom must see being made, where the real array maps zeroed pages.
    pub(crate) trait Zeroable {
        fn zeroed() -> Self;
    }

    macro_rules! zeroed_by_default {
        ($($element:ty),*) => {$(
            impl Zeroable for $element {
                fn zeroed() -> Self {
                    Self::default()
                }
            }
        )*};
    }

    zeroed_by_default!(AtomicU8, AtomicU32, [AtomicU64; 4]);

    impl<T> Zeroable for UnsafeCell<MaybeUninit<T>> {
        fn zeroed() -> Self {
            Self::new(MaybeUninit::uninit())
        }
    }

    /// A vector with the methods of the real array.
    pub(crate) struct Array<T>(Vec<T>);

    impl<T: Zeroable> Array<T> {
        pub fn new() -> Self {
            Self(Vec::new())
        }

        pub fn resize(&mut self, len: usize) -> std::io::Result<()> {
            self.0.resize_with(len, T::zeroed);
            Ok(())
        }

        pub fn clear(&mut self, _: crate::tables::parallelism::Parallelism) {
            self.0.fill_with(T::zeroed);
        }
    }

    impl<T> Deref for Array<T> {
        type Target = [T];

        fn deref(&self) -> &[T] {
            &self.0
        }
    }
}
