//! Lists of bit strings.

use std::collections::BTreeMap;
use std::ffi::{CString, c_char};
use std::ptr;

use crate::boundary::{free, put_optional};
use crate::result::{Failure, spinney_result};
use crate::value::spinney_value;

/// A list of bit strings, each with a count of shots, an amplitude or a probability. It does not need its state.
pub struct spinney_outcomes(Vec<(CString, u64, Option<spinney_value>)>);

impl spinney_outcomes {
    pub(crate) fn new(outcomes: impl Iterator<Item = (String, u64, Option<spinney_value>)>) -> Self {
        let terminated = |bits| CString::new(bits).expect("a bit string has no NUL");
        Self(outcomes.map(|(bits, shots, amplitude)| (terminated(bits), shots, amplitude)).collect())
    }

    pub(crate) fn of_counts(counts: BTreeMap<String, u64>) -> Self {
        Self::new(counts.into_iter().map(|(bits, shots)| (bits, shots, None)))
    }
}

/// Frees the list, and what it has lent out.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_outcomes_free(outcomes: *mut spinney_outcomes) {
    // SAFETY: The header's contract hands the handle over.
    unsafe { free(outcomes) }
}

/// The length of the list.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_outcomes_count(
    outcomes: *const spinney_outcomes,
    out: *mut usize,
) -> spinney_result {
    call!(put!(out, get!(outcomes).0.len()))
}

/// The outcome at `index`. `bits` and `amplitude` are borrowed until the list is freed. A sample has
/// NULL amplitudes, and a list of amplitudes 0 shots. The last two pointers may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_outcomes_get(
    outcomes: *const spinney_outcomes,
    index: usize,
    bits: *mut *const c_char,
    shots: *mut u64,
    amplitude: *mut *const spinney_value,
) -> spinney_result {
    call!({
        require!(bits);
        let list = &get!(outcomes).0;
        let missing = || Failure::invalid(format!("there is no outcome {index} among {}", list.len()));
        let outcome = list.get(index).ok_or_else(missing)?;
        put_optional(shots, outcome.1);
        put_optional(amplitude, outcome.2.as_ref().map_or(ptr::null(), ptr::from_ref));
        put!(bits, outcome.0.as_ptr())
    })
}
