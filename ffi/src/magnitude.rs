//! Error bounds, and the numbers that hold them.

use std::ffi::c_char;

use spinney::rug::Float;
use spinney::rug::float::Round;
use spinney::{ErrorBound, Magnitude, with_default_floats};

use crate::boundary::fill_text;
use crate::result::{Failure, Result, spinney_result};

/// The number mantissa * 2^exponent, which is not negative. Bounds and thresholds have this type,
/// since they may lie far outside the range of a double. It is a plain value with nothing to free.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct spinney_magnitude {
    /// In results it is in [1, 2), or 0, or infinity.
    pub mantissa: f64,
    /// The power of two.
    pub exponent: i64,
}

/// A proven bound on the distance between a computed result and the exact one.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct spinney_bound {
    /// The whole bound.
    pub total: spinney_magnitude,
    /// The share of rounding and underflow. More precision lowers it.
    pub rounding: spinney_magnitude,
    /// The share of merging. A smaller delta lowers it.
    pub merging: spinney_magnitude,
}

impl spinney_magnitude {
    fn size(self) -> Magnitude {
        // Magnitudes saturate well inside this range.
        Magnitude::new(self.mantissa)
            .times_power_of_two(self.exponent.clamp(i32::MIN.into(), i32::MAX.into()))
    }

    pub(crate) fn checked(self, name: &str) -> Result<Magnitude> {
        let size = Some(self.size()).filter(|size| size.is_finite() && self.mantissa >= 0.0);
        size.ok_or_else(|| Failure::invalid(format!("`{name}` must be finite and not negative")))
    }
}

impl spinney_bound {
    /// A bound with these shares that is no smaller than `total`, which may be all that the caller set.
    pub(crate) fn checked(self) -> Result<ErrorBound> {
        let fields = [self.total, self.rounding, self.merging];
        if !fields.iter().all(|field| field.mantissa >= 0.0) {
            return Err(Failure::invalid("`bound` must not be negative or NaN"));
        }
        let [total, mut rounding, merging] = fields.map(spinney_magnitude::size);
        if total > rounding + merging {
            let rest = Float::with_val_round(53, &total.to_float() - &merging.to_float(), Round::Up).0;
            rounding = Magnitude::of_float(&rest);
        }
        Ok(ErrorBound::new(rounding, merging))
    }
}

impl From<Magnitude> for spinney_magnitude {
    fn from(size: Magnitude) -> Self {
        let (mantissa, exponent) =
            size.parts().unwrap_or((if size.is_zero() { 0.0 } else { f64::INFINITY }, 0));
        Self { mantissa, exponent: exponent.into() }
    }
}

impl From<ErrorBound> for spinney_bound {
    fn from(bound: ErrorBound) -> Self {
        Self { total: bound.total().into(), rounding: bound.rounding.into(), merging: bound.merging.into() }
    }
}

/// `value` as a magnitude, exactly. A negative one or NaN is refused where it is used as a setting.
/// In arithmetic the sign is dropped, and NaN counts as infinity.
#[unsafe(no_mangle)]
pub extern "C" fn spinney_magnitude_from_double(value: f64) -> spinney_magnitude {
    if with_default_floats(|| value >= 0.0) {
        Magnitude::new(value).into()
    } else {
        spinney_magnitude { mantissa: value, exponent: 0 }
    }
}

/// Reads a decimal such as "1e-400", to the nearest 53 bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_magnitude_from_string(
    text: *const c_char,
    out: *mut spinney_magnitude,
) -> spinney_result {
    call!(anywhere, {
        let size = text!(text).parse::<Magnitude>().map_err(|error| Failure::invalid(error.to_string()))?;
        put!(out, size.into())
    })
}

/// The least double that is at least `magnitude`. So a bound stays a bound, and only 0 gives 0.
#[unsafe(no_mangle)]
pub extern "C" fn spinney_magnitude_to_double(magnitude: spinney_magnitude) -> f64 {
    magnitude.size().to_f64()
}

/// `magnitude` in decimal, rounded up to `digits` significant digits, from 1 to 40. `digits` + 16
/// bytes always suffice; fewer may give BUFFER_TOO_SMALL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn spinney_magnitude_to_string(
    magnitude: spinney_magnitude,
    digits: u32,
    buffer: *mut c_char,
    capacity: usize,
    needed: *mut usize,
) -> spinney_result {
    call!(anywhere, {
        if !(1..=40).contains(&digits) {
            return Err(Failure::invalid(format!("`digits` must be from 1 to 40, not {digits}")));
        }
        fill_text(format!("{:.*}", digits as usize - 1, magnitude.size()), buffer, capacity, needed)
    })
}

/// a + b, rounded up.
#[unsafe(no_mangle)]
pub extern "C" fn spinney_magnitude_plus(a: spinney_magnitude, b: spinney_magnitude) -> spinney_magnitude {
    (a.size() + b.size()).into()
}

/// a * b, rounded up.
#[unsafe(no_mangle)]
pub extern "C" fn spinney_magnitude_times(a: spinney_magnitude, b: spinney_magnitude) -> spinney_magnitude {
    (a.size() * b.size()).into()
}

/// -1, 0 or 1 as a is less than, equal to or greater than b.
#[unsafe(no_mangle)]
pub extern "C" fn spinney_magnitude_compare(a: spinney_magnitude, b: spinney_magnitude) -> i32 {
    a.size().cmp(&b.size()) as i32
}
