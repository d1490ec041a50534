//! The user's own functions on leaves.

use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::{Mutex, OnceLock, PoisonError};

use spinney::{Bounded, Diagram, Error, Magnitude};

use super::{spinney_diagram, widened};
use crate::boundary::in_callback;
use crate::leaf::Leaf;
use crate::magnitude::spinney_bound;
use crate::result::{Failure, Result, spinney_result};
use crate::value::spinney_value;

/// Your function on leaves. It reads `a` and `b`, sets `result` with spinney_value_set, and returns 0.
/// Any other return ends the operation with CALLBACK_FAILED. `result` starts as a copy of `a`, and all
/// three are borrowed until it returns.
///
/// It runs once for each distinct pair of values, on several threads at once and with no lock held, so
/// it may block. It must not throw or longjmp. It may use values and magnitudes, cancel, and free handles
/// that the operation was not given. Any other call that can fail gives INSIDE_CALLBACK. It starts in the
/// default floating-point modes, and any change that it makes to them is undone.
pub type spinney_callback = Option<
    unsafe extern "C" fn(
        user: *mut c_void,
        a: *const spinney_value,
        b: *const spinney_value,
        result: *mut spinney_value,
    ) -> c_int,
>;

struct User(*mut c_void);

// SAFETY: Only the callback follows the pointer, and its contract allows any thread to call it.
unsafe impl Sync for User {}

unsafe fn apply<V: Leaf>(
    first: &Diagram<V>,
    second: Option<&Diagram<V>>,
    callback: spinney_callback,
    user: &User,
) -> Result<Bounded<V>> {
    let callback = callback.ok_or_else(|| Failure::null("callback"))?;
    // Exact leaves have no precision, but their results can be set all the same.
    let precision = first.manager().precision().max(1);
    let (failure, moved) = (OnceLock::new(), Mutex::new(Magnitude::ZERO));
    let outcome = first.apply_with(second.unwrap_or(&first.manager().zero()), |a, b| {
        let mut result = spinney_value::settable(a.clone(), precision);
        let (a, b) = (spinney_value::from(a.clone()), second.map(|_| spinney_value::from(b.clone())));
        let (user, b): (&User, _) = (user, b.as_ref().map_or(ptr::null(), ptr::from_ref));
        // SAFETY: The values outlive the call, and the callback keeps the contract of its type.
        let status = in_callback(|| unsafe { callback(user.0, &a, b, &mut result) });
        if status != 0 {
            failure.get_or_init(|| status);
            return Err(Error::Cancelled);
        }
        if !result.moved.is_zero() {
            let mut moved = moved.lock().unwrap_or_else(PoisonError::into_inner);
            *moved = result.moved.max(*moved);
        }
        Ok(V::recover(&result.number).expect("setting a value keeps its type").clone())
    });
    if let Some(status) = failure.get() {
        return Err(Failure::new(spinney_result::CallbackFailed, format!("the callback returned {status}")));
    }
    Ok(widened(outcome?, moved.into_inner().unwrap_or_else(PoisonError::into_inner)))
}

/// Applies `callback` entry by entry, and passes it `user`, which may be NULL. The bound covers what
/// happens to the numbers that it sets, not its own arithmetic. May give CALLBACK_FAILED.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_diagram_apply_with(
    a: *const spinney_diagram,
    b: *const spinney_diagram,
    callback: spinney_callback,
    user: *mut c_void,
    out: *mut *mut spinney_diagram,
    bound: *mut spinney_bound,
) -> spinney_result {
    with!(a, put_bounded!(out, bound, apply(a, Some(peer!(b)), callback, &User(user))?))
}

/// The same for one diagram. The callback's `b` is NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_diagram_map_with(
    diagram: *const spinney_diagram,
    callback: spinney_callback,
    user: *mut c_void,
    out: *mut *mut spinney_diagram,
    bound: *mut spinney_bound,
) -> spinney_result {
    with!(diagram, put_bounded!(out, bound, apply(diagram, None, callback, &User(user))?))
}
