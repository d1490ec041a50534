//! Values as short text, for drawings.

use rug::Float;

use super::scalar::Scalar;

const DIGITS: usize = 6;

/// A rational in full, and each part of any other value to six digits.
pub(crate) fn short<S: Scalar>(real: &S, imaginary: Option<&S>) -> String {
    if S::PRECISION == Some(0) {
        return real.to_rational().to_string();
    }
    let re = decimal(&real.to_float());
    let Some(im) = imaginary.filter(|im| !im.is_zero()).map(|im| decimal(&im.to_float())) else { return re };
    match im.strip_prefix('-') {
        _ if real.is_zero() => format!("{im}i"),
        Some(size) => format!("{re} - {size}i"),
        None => format!("{re} + {im}i"),
    }
}

fn decimal(value: &Float) -> String {
    let (is_negative, digits, Some(point)) = value.to_sign_string_exp(10, Some(DIGITS)) else {
        return "0".into();
    };
    let sign = if is_negative { "-" } else { "" };
    let split = |digits: &str, whole: usize| {
        let text = format!("{sign}{}.{}", &digits[..whole], digits[whole..].trim_end_matches('0'));
        text.trim_end_matches('.').to_owned()
    };
    match point {
        -3..=0 => split(&("0".repeat((1 - point) as usize) + &digits), 1),
        1.. if point as usize <= DIGITS => split(&digits, point as usize),
        _ => format!("{}e{}", split(&digits, 1), point - 1),
    }
}
