//! The one place that chooses between real primitives and loom's, which `--cfg loom` selects.

#[cfg(loom)]
pub(crate) use modelled::*;
#[cfg(not(loom))]
pub(crate) use real::*;

#[cfg(not(loom))]
mod real {
    use std::cell::Cell;
    use std::mem::MaybeUninit;
    pub(crate) use std::sync::atomic::{
        AtomicBool, AtomicU8, AtomicU32, AtomicU64, AtomicUsize, Ordering, fence,
    };

    pub(crate) use parking_lot::{Mutex, MutexGuard};
    use rayon::prelude::*;

    pub(crate) use crate::tables::array::Array;
    use crate::tables::array::Zeroable;

    thread_local! {
        /// The shard of any lock that this thread tries first.
        pub(crate) static PREFERRED_SHARD: Cell<usize> = const { Cell::new(0) };
    }

    pub(crate) fn wait_a_moment() {
        std::thread::sleep(std::time::Duration::from_micros(100));
    }

    /// Adds up `work` for each number below `count`, on the threads of the current pool.
    pub(crate) fn sum_in_parallel(count: usize, work: &(dyn Fn(usize) -> usize + Sync)) -> usize {
        (0..count).into_par_iter().map(work).sum()
    }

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
        pub fn new(value: T) -> Self {
            Self(value.into())
        }

        #[inline]
        pub fn get(&self) -> ConstPtr<T> {
            ConstPtr(self.0.get())
        }

        pub fn get_mut(&self) -> MutPtr<T> {
            MutPtr(self.0.get())
        }

        #[inline]
        pub fn with<R>(&self, read: impl FnOnce(*const T) -> R) -> R {
            read(self.0.get())
        }

        #[inline]
        pub fn with_mut<R>(&self, write: impl FnOnce(*mut T) -> R) -> R {
            write(self.0.get())
        }
    }

    /// A pointer for reading a cell. Loom's counts as an access for as long as it lives.
    pub(crate) struct ConstPtr<T>(*const T);

    impl<T> ConstPtr<T> {
        /// # Safety
        ///
        /// The cell must be alive, and nobody may write to it.
        #[inline]
        pub unsafe fn deref(&self) -> &T {
            // SAFETY: the caller says so.
            unsafe { &*self.0 }
        }
    }

    /// The same for writing.
    pub(crate) struct MutPtr<T>(*mut T);

    impl<T> MutPtr<T> {
        /// # Safety
        ///
        /// The cell must be alive, and nobody else may use it.
        pub unsafe fn deref(&mut self) -> &mut T {
            // SAFETY: the caller says so.
            unsafe { &mut *self.0 }
        }
    }
}

#[cfg(loom)]
mod modelled {
    use std::mem::MaybeUninit;
    use std::ops::Deref;

    pub(crate) use loom::cell::{ConstPtr, MutPtr, UnsafeCell};
    pub(crate) use loom::sync::MutexGuard;
    pub(crate) use loom::sync::atomic::{
        AtomicBool, AtomicU8, AtomicU32, AtomicU64, AtomicUsize, Ordering, fence,
    };
    pub(crate) use loom::thread::yield_now as wait_a_moment;

    loom::thread_local! {
        pub(crate) static PREFERRED_SHARD: std::cell::Cell<usize> = Default::default();
    }

    /// Two of loom's threads stand in for the pool. One takes the even numbers, and the other the odd.
    pub(crate) fn sum_in_parallel(count: usize, work: &(dyn Fn(usize) -> usize + Sync)) -> usize {
        // SAFETY: only the lifetime changes, and the thread is joined before it ends.
        let work: &'static (dyn Fn(usize) -> usize + Sync) = unsafe { std::mem::transmute(work) };
        let share = move |first| (first..count).step_by(2).map(work).sum::<usize>();
        let other = loom::thread::Builder::new().stack_size(1 << 16).spawn(move || share(1)).unwrap();
        share(0) + other.join().unwrap()
    }

    /// loom's mutex with parking_lot's methods.
    #[derive(Default)]
    pub(crate) struct Mutex<T>(loom::sync::Mutex<T>);

    impl<T> Mutex<T> {
        pub fn lock(&self) -> MutexGuard<'_, T> {
            self.0.lock().unwrap()
        }

        pub fn try_lock(&self) -> Option<MutexGuard<'_, T>> {
            self.0.try_lock().ok()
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
