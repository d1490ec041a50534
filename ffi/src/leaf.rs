//! The seven leaf types behind one handle.

use spinney::Value;
use spinney::num_complex::{Complex32, Complex64};
use spinney::rug::{Complex, Float, Rational};

use crate::options::spinney_leaf_type;
use crate::real::Real;

/// A generic type, such as `Diagram`, before it is given a leaf type.
pub(crate) trait Family {
    type Of<V: Leaf>;
}

pub(crate) trait Leaf: Value {
    type Real: Real;
    const TYPE: spinney_leaf_type;
    const IS_COMPLEX: bool;

    fn erase<F: Family>(member: F::Of<Self>) -> Any<F>;
    fn recover<F: Family>(any: &Any<F>) -> Option<&F::Of<Self>>;
    /// Real types ignore the imaginary part.
    fn join(re: Self::Real, im: Self::Real) -> Self;
    fn split(&self) -> (&Self::Real, Option<&Self::Real>);

    fn to_doubles(&self) -> [f64; 2] {
        let (re, im) = self.split();
        [re.to_double(), im.map_or(0.0, Real::to_double)]
    }
}

macro_rules! leaves {
    ($($name:ident: $leaf:ty, $real:ty, $is_complex:expr, $join:expr, $split:expr;)*) => {
        /// A member of a family, with any leaf type.
        pub(crate) enum Any<F: Family> {
            $($name(F::Of<$leaf>),)*
        }

        $(impl Leaf for $leaf {
            type Real = $real;
            const TYPE: spinney_leaf_type = spinney_leaf_type::$name;
            const IS_COMPLEX: bool = $is_complex;

            fn erase<F: Family>(member: F::Of<Self>) -> Any<F> {
                Any::$name(member)
            }

            fn recover<F: Family>(any: &Any<F>) -> Option<&F::Of<Self>> {
                if let Any::$name(member) = any { Some(member) } else { None }
            }

            fn join(re: $real, im: $real) -> Self {
                $join(re, im)
            }

            fn split(&self) -> (&$real, Option<&$real>) {
                let split: fn(&Self) -> (&$real, Option<&$real>) = $split;
                split(self)
            }
        })*
    };
}

leaves! {
    Float: f32, f32, false, |re, _| re, |re| (re, None);
    Double: f64, f64, false, |re, _| re, |re| (re, None);
    BigFloat: Float, Float, false, |re, _| re, |re| (re, None);
    ComplexFloat: Complex32, f32, true, Complex32::new, |z| (&z.re, Some(&z.im));
    ComplexDouble: Complex64, f64, true, Complex64::new, |z| (&z.re, Some(&z.im));
    BigComplex: Complex, Float, true, |re, im| Complex::from((re, im)), |z| (z.real(), Some(z.imag()));
    Rational: Rational, Rational, false, |re, _| re, |re| (re, None);
}

/// Evaluates `$body` with `$member` bound to what an [`Any`] holds.
macro_rules! dispatch {
    ($any:expr, |$member:ident| $body:expr) => {
        match $any {
            $crate::leaf::Any::Float($member) => $body,
            $crate::leaf::Any::Double($member) => $body,
            $crate::leaf::Any::BigFloat($member) => $body,
            $crate::leaf::Any::ComplexFloat($member) => $body,
            $crate::leaf::Any::ComplexDouble($member) => $body,
            $crate::leaf::Any::BigComplex($member) => $body,
            $crate::leaf::Any::Rational($member) => $body,
        }
    };
}

/// The body of an export that works on what `$handle` holds, under the same name.
macro_rules! with {
    ($handle:ident, $body:expr) => {
        call!(dispatch!(&get!($handle).0, |$handle| $body))
    };
}

/// Reads another handle of the same call, and fails unless it has the same leaf type as the first.
macro_rules! peer {
    ($handle:ident) => {
        get!($handle).typed()?
    };
}

/// Writes a new diagram, or the named field of the result, and its bound.
macro_rules! put_bounded {
    ($out:ident, $bound:ident, $field:ident of $result:expr) => {{
        require!($out);
        let result = $result;
        $crate::boundary::put_optional($bound, result.error);
        put_new!($out, result.$field)
    }};
    ($out:ident, $bound:ident, $result:expr) => {
        put_bounded!($out, $bound, diagram of $result)
    };
}
