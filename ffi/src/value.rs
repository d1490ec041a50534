//! One number at full precision.

use std::ffi::c_char;

use spinney::Magnitude;

use crate::boundary::{fill_text, free, put_optional};
use crate::leaf::{Any, Family, Leaf};
use crate::numbers::spinney_numbers;
use crate::options::{Choice, spinney_part};
use crate::real::Real;
use crate::result::spinney_result;

pub(crate) struct Values;

impl Family for Values {
    type Of<V: Leaf> = V;
}

/// One number with all its bits: a leaf, an amplitude or a probability. It needs no manager.
pub struct spinney_value {
    pub(crate) number: Any<Values>,
    /// What `spinney_value_set` rounds to. Only the result of a callback can be set.
    precision: u32,
    /// How far that rounding moved the number.
    pub(crate) moved: Magnitude,
}

impl spinney_value {
    pub(crate) fn settable<V: Leaf>(value: V, precision: u32) -> Self {
        Self { number: V::erase(value), precision, moved: Magnitude::ZERO }
    }
}

impl<V: Leaf> From<V> for spinney_value {
    fn from(value: V) -> Self {
        Self::settable(value, 0)
    }
}

/// Frees a value that you own.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_value_free(value: *mut spinney_value) {
    // SAFETY: The header's contract hands the handle over.
    unsafe { free(value) }
}

/// The nearest doubles, which may be 0 or infinite. No bound covers this rounding. `imaginary` may
/// be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_value_to_double(
    value: *const spinney_value,
    real: *mut f64,
    imaginary: *mut f64,
) -> spinney_result {
    call!(anywhere, {
        require!(real);
        let [re, im] = dispatch!(&get!(value).number, |number| number.to_doubles());
        put_optional(imaginary, im);
        put!(real, re)
    })
}

/// One spinney_part as text: a rational exactly, such as "1/3", and a float of p bits in decimal, with
/// enough digits to read the same bits back and a relative error of at most 2^-(p+1). May give
/// BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_value_to_string(
    value: *const spinney_value,
    part: u32,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(anywhere, {
        let text = dispatch!(&get!(value).number, |number| match Choice::of(part)? {
            spinney_part::Real => number.split().0.to_text(),
            spinney_part::Imaginary => number.split().1.map_or_else(|| "0".into(), Real::to_text),
        });
        fill_text(text, buffer, capacity, needed)
    })
}

/// Sets the `result` of a callback to one number, rounded to the manager's leaves. Any other value
/// gives INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_value_set(
    result: *mut spinney_value,
    number: spinney_numbers,
) -> spinney_result {
    call!(anywhere, {
        let result = get!(mut result);
        if result.precision == 0 {
            return Err(crate::result::Failure::invalid("only the result of a callback can be set"));
        }
        dispatch!(&mut result.number, |value| {
            let nearest = number.single(result.precision)?;
            (*value, result.moved) = (nearest.value, nearest.error);
        });
        Ok(())
    })
}
