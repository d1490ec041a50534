//! What every export does: guarding against panics, reading C's pointers and writing its outputs.

use std::cell::Cell;
use std::ffi::{CStr, c_char};
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::{ptr, slice};

use spinney::rug::float::{FreeCache, free_cache};
use spinney::with_default_floats;

use crate::result::{Failure, Result, spinney_result};

/// The body of an export. `anywhere` marks one that touches no manager, so a callback may use it.
macro_rules! call {
    (anywhere, $body:expr) => {
        $crate::boundary::guard(|| {
            #[allow(unused_unsafe)]
            // SAFETY: The body only follows its export's pointers, which the header's contract covers.
            unsafe {
                $body
            }
        })
    };
    ($body:expr) => {
        call!(anywhere, {
            $crate::boundary::check_outside_callback()?;
            $body
        })
    };
}

/// What a pointer argument points to.
macro_rules! get {
    ($pointer:ident) => {
        $pointer.as_ref().ok_or_else(|| $crate::result::Failure::null(stringify!($pointer)))?
    };
    (mut $pointer:ident) => {
        $pointer.as_mut().ok_or_else(|| $crate::result::Failure::null(stringify!($pointer)))?
    };
}

/// Fails if an output is NULL.
macro_rules! require {
    ($($pointer:ident),*) => {$(
        if $pointer.is_null() {
            return Err($crate::result::Failure::null(stringify!($pointer)));
        }
    )*};
}

/// Checks an output, and only then computes its value.
macro_rules! put {
    ($out:ident, $value:expr) => {{
        require!($out);
        $out.write($value);
        Ok(())
    }};
}

/// Checks an output, and only then makes the new handle to write to it.
macro_rules! put_new {
    ($out:ident, $value:expr) => {
        put!($out, Box::into_raw(Box::new($value.into())))
    };
}

/// An array argument.
macro_rules! array {
    ($pointer:ident, $count:expr) => {
        $crate::boundary::array(stringify!($pointer), $pointer, $count)?
    };
}

/// A string argument.
macro_rules! text {
    ($pointer:ident) => {
        $crate::boundary::text(stringify!($pointer), $pointer)?
    };
}

/// Frees the caches that MPFR keeps for a thread when that thread ends.
struct Caches;

impl Drop for Caches {
    fn drop(&mut self) {
        free_cache(FreeCache::Local);
    }
}

thread_local! {
    static CACHES: Caches = const { Caches };
    static IS_IN_CALLBACK: Cell<bool> = const { Cell::new(false) };
}

/// Runs the body of an export with the default arithmetic, and turns its failure or panic into a code and a
/// message. The panic hook may be shared with other Rust code in the process, so it is left alone.
#[inline]
pub(crate) fn guard(body: impl FnOnce() -> Result<()>) -> spinney_result {
    // Touching `CACHES` registers its destructor. That fails only while the thread exits, once it has been
    // destroyed.
    let _ = CACHES.try_with(|_| ());
    match panic::catch_unwind(AssertUnwindSafe(|| with_default_floats(body))) {
        Ok(Ok(())) => spinney_result::Ok,
        Ok(Err(failure)) => failure.record(),
        Err(payload) => Failure::panic(&*payload).record(),
    }
}

/// Runs a user's function, which cannot unwind but may change the floating-point state.
pub(crate) fn in_callback<T>(function: impl FnOnce() -> T) -> T {
    let was_inside = IS_IN_CALLBACK.replace(true);
    let result = with_default_floats(function);
    IS_IN_CALLBACK.set(was_inside);
    result
}

/// Refuses a call from inside a callback, where the engine would fail or panic.
#[inline]
pub(crate) fn check_outside_callback() -> Result<()> {
    if IS_IN_CALLBACK.get() {
        return Err(Failure::new(spinney_result::InsideCallback, "a callback must not call this function"));
    }
    Ok(())
}

pub(crate) unsafe fn free<T>(handle: *mut T) {
    if !handle.is_null() {
        call!(anywhere, {
            drop(Box::from_raw(handle));
            Ok(())
        });
    }
}

/// Writes an optional output, unless it is NULL.
pub(crate) unsafe fn put_optional<T>(out: *mut T, value: impl Into<T>) {
    if !out.is_null() {
        // SAFETY: By the header's contract, an output that is not NULL can be written.
        unsafe { out.write(value.into()) };
    }
}

pub(crate) unsafe fn array<'a, T>(name: &str, pointer: *const T, count: usize) -> Result<&'a [T]> {
    if count == 0 {
        Ok(&[])
    } else if pointer.is_null() {
        Err(Failure::null(name))
    } else if count > isize::MAX as usize / size_of::<T>() {
        Err(Failure::invalid(format!("`{name}` cannot have {count} elements")))
    } else {
        // SAFETY: By the header's contract, the array has `count` elements and outlives the call.
        Ok(unsafe { slice::from_raw_parts(pointer, count) })
    }
}

unsafe fn string<'a>(name: &str, pointer: *const c_char) -> Result<&'a CStr> {
    // SAFETY: By the header's contract, a string ends in NUL and outlives the call.
    if pointer.is_null() { Err(Failure::null(name)) } else { Ok(unsafe { CStr::from_ptr(pointer) }) }
}

pub(crate) unsafe fn text<'a>(name: &str, pointer: *const c_char) -> Result<&'a str> {
    // SAFETY: The caller guarantees that the pointers meet the header's contract.
    unsafe { string(name, pointer) }?.to_str().map_err(|_| Failure::invalid(format!("`{name}` is not UTF-8")))
}

pub(crate) unsafe fn path<'a>(pointer: *const c_char) -> Result<&'a Path> {
    // SAFETY: The caller guarantees that the pointers meet the header's contract.
    #[cfg(unix)]
    let path: &std::ffi::OsStr =
        std::os::unix::ffi::OsStrExt::from_bytes(unsafe { string("path", pointer) }?.to_bytes());
    // SAFETY: The caller guarantees that the pointers meet the header's contract.
    #[cfg(not(unix))]
    let path = unsafe { text("path", pointer) }?;
    Ok(Path::new(path))
}

/// Fails unless `buffer` has room for `count` elements.
pub(crate) fn check_room<T>(buffer: *mut T, capacity: usize, count: usize) -> Result<()> {
    if buffer.is_null() && capacity > 0 {
        Err(Failure::null("buffer"))
    } else if capacity < count {
        let message = format!("the buffer has room for {capacity} elements, and {count} are needed");
        Err(Failure::new(spinney_result::BufferTooSmall, message))
    } else {
        Ok(())
    }
}

pub(crate) unsafe fn fill<T: Copy>(
    items: &[T],
    buffer: *mut T,
    capacity: usize,
    needed: *mut usize,
) -> Result<()> {
    // SAFETY: By the header's contract, `needed` is NULL or valid, and the buffer has `capacity` elements.
    unsafe {
        if !buffer.is_null() || capacity == 0 {
            put_optional(needed, items.len());
        }
        check_room(buffer, capacity, items.len())?;
        ptr::copy_nonoverlapping(items.as_ptr(), buffer, items.len());
    }
    Ok(())
}

pub(crate) unsafe fn fill_text(
    text: impl Into<Vec<u8>>,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> Result<()> {
    let mut bytes = text.into();
    bytes.push(0);
    // SAFETY: The caller guarantees that the pointers meet the header's contract.
    unsafe { fill(&bytes, buffer.cast(), capacity, needed) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::result::spinney_last_error;

    #[test]
    fn a_panic_reaches_the_hook_of_the_process_and_becomes_a_code() {
        thread_local! {
            static PANICS: Cell<u32> = const { Cell::new(0) };
        }
        let hook = panic::take_hook();
        panic::set_hook(Box::new(|_| PANICS.set(PANICS.get() + 1)));
        let code = guard(|| panic!("lost {}", 7));
        panic::set_hook(hook);
        assert_eq!((code, PANICS.get()), (spinney_result::Internal, 1));
        // SAFETY: The message lives until this thread's next failure.
        assert_eq!(unsafe { CStr::from_ptr(spinney_last_error()) }, c"internal error: lost 7");
    }
}
