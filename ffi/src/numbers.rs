//! Arrays of numbers that C passes in.

use std::ffi::{c_char, c_void};

use spinney::Magnitude;

use crate::boundary::{array, text};
use crate::leaf::Leaf;
use crate::result::{Failure, Result};
use crate::rounding::{Given, Nearest, nearest};

/// A view of your array of numbers, made by spinney_reals, spinney_complexes, spinney_strings or
/// spinney_complex_strings. It copies nothing and has nothing to free.
///
/// Every view suits every leaf type: numbers are rounded to the nearest leaf, and `bound` covers that.
/// An imaginary part other than 0 for real leaves gives LEAF_TYPE.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct spinney_numbers {
    /// The array.
    pub data: *const c_void,
    /// How many numbers it has. A complex number counts once.
    pub count: usize,
    /// Which function made the view.
    pub format: u32,
}

const REALS: u32 = 1;
const COMPLEXES: u32 = 2;
const STRINGS: u32 = 3;
const COMPLEX_STRINGS: u32 = 4;

impl spinney_numbers {
    unsafe fn given(self, index: usize) -> Result<[Given; 2]> {
        let Self { data, count, format } = self;
        // SAFETY: By the header's contract, `data` has `count` numbers of its format.
        unsafe {
            let parse = |string| Given::parse(text("a number's string", string)?);
            Ok(match format {
                REALS => [array("data", data.cast(), count)?[index], 0.0].map(Given::Double),
                COMPLEXES => array::<[f64; 2]>("data", data.cast(), count)?[index].map(Given::Double),
                STRINGS => [parse(array("data", data.cast(), count)?[index])?, Given::Double(0.0)],
                COMPLEX_STRINGS => {
                    let [re, im] = array("data", data.cast(), count)?[index];
                    [parse(re)?, parse(im)?]
                }
                _ => return Err(Failure::invalid(format!("{format} is not a format of spinney_numbers"))),
            })
        }
    }

    /// Each number, rounded.
    pub(crate) unsafe fn each<V: Leaf>(self, precision: u32) -> impl Iterator<Item = Result<Nearest<V>>> {
        // SAFETY: The caller guarantees that the pointers meet the header's contract.
        (0..self.count).map(move |index| nearest(unsafe { self.given(index) }?, precision))
    }

    /// All numbers, rounded, and the most that any has moved.
    pub(crate) unsafe fn all<V: Leaf>(self, precision: u32) -> Result<(Vec<V>, Magnitude)> {
        // SAFETY: The caller guarantees that the pointers meet the header's contract.
        unsafe { self.measured(precision, Magnitude::max) }
    }

    /// All numbers, rounded, and what `combine` makes of the distances that they have moved.
    pub(crate) unsafe fn measured<V: Leaf>(
        self,
        precision: u32,
        combine: fn(Magnitude, Magnitude) -> Magnitude,
    ) -> Result<(Vec<V>, Magnitude)> {
        let (mut values, mut moved) = (Vec::new(), Magnitude::ZERO);
        // SAFETY: The caller guarantees that the pointers meet the header's contract.
        for number in unsafe { self.each(precision) } {
            let Nearest { value, error, .. } = number?;
            values.push(value);
            moved = combine(moved, error);
        }
        Ok((values, moved))
    }

    pub(crate) unsafe fn single<V: Leaf>(self, precision: u32) -> Result<Nearest<V>> {
        if self.count != 1 {
            return Err(Failure::invalid(format!("one number is needed, not {}", self.count)));
        }
        // SAFETY: The caller guarantees that the pointers meet the header's contract.
        nearest(unsafe { self.given(0) }?, precision)
    }
}

/// A view of `count` real numbers.
#[unsafe(no_mangle)]
pub extern "C" fn spinney_reals(values: *const f64, count: usize) -> spinney_numbers {
    spinney_numbers { data: values.cast(), count, format: REALS }
}

/// A view of `count` complex numbers, each a real and then an imaginary part. Arrays of
/// `double complex` and of `std::complex<double>` have that layout.
#[unsafe(no_mangle)]
pub extern "C" fn spinney_complexes(parts: *const f64, count: usize) -> spinney_numbers {
    spinney_numbers { data: parts.cast(), count, format: COMPLEXES }
}

/// A view of `count` decimals or fractions, such as "0.1", "-2e-400" and "1/3". Each is read exactly,
/// whatever the locale, and rounded once. A decimal exponent may be at most 5,000,000 in size.
#[unsafe(no_mangle)]
pub extern "C" fn spinney_strings(values: *const *const c_char, count: usize) -> spinney_numbers {
    spinney_numbers { data: values.cast(), count, format: STRINGS }
}

/// A view of `count` complex numbers, each two such strings: a real and then an imaginary part.
#[unsafe(no_mangle)]
pub extern "C" fn spinney_complex_strings(parts: *const *const c_char, count: usize) -> spinney_numbers {
    spinney_numbers { data: parts.cast(), count, format: COMPLEX_STRINGS }
}
