//! Numbers from and to Python, with no digit lost.

use std::any::Any;

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyByteArray, PyBytes, PyComplex, PyFloat, PyInt, PyList, PyType};
use spinney::accuracy::to_decimal;
use spinney::num_complex::Complex64;
use spinney::rug::float::Round;
use spinney::rug::{Complex, Float, Integer, Rational};
use spinney::saved::LeafType;
use spinney::{Error, Magnitude, Result, Value};

pub type Object<'py> = Bound<'py, PyAny>;

static DECIMAL: PyOnceLock<Py<PyType>> = PyOnceLock::new();
static FRACTION: PyOnceLock<Py<PyType>> = PyOnceLock::new();
static WIDE_COMPLEX: PyOnceLock<Py<PyType>> = PyOnceLock::new();

/// A number exactly as Python gave it.
pub enum Given {
    Double(Complex64),
    Exact(Box<[Rational; 2]>),
}

impl Given {
    /// The numbers of a list, or the complex doubles in some bytes.
    pub fn all(numbers: &Object<'_>) -> PyResult<Vec<Self>> {
        match numbers.cast::<PyBytes>() {
            Ok(bytes) => Ok(complexes(bytes.as_bytes()).map(Self::Double).collect()),
            Err(_) => numbers.try_iter()?.map(|number| Self::new(&number?)).collect(),
        }
    }

    fn new(number: &Object<'_>) -> PyResult<Self> {
        if let Ok(real) = number.cast::<PyFloat>() {
            return Ok(Self::Double(real.value().into()));
        }
        if let Ok(complex) = number.cast::<PyComplex>() {
            return Ok(Self::Double(Complex64::new(complex.real(), complex.imag())));
        }
        if !number.hasattr("imag")? {
            return Err(PyTypeError::new_err(format!(
                "expected a number, not {}",
                number.get_type().name()?
            )));
        }
        let part = |name| -> PyResult<Rational> {
            let part = number.getattr(name)?;
            if !part.hasattr("as_integer_ratio")? {
                return Ok(to_integer(&part)?.into());
            }
            let ratio = part.call_method0("as_integer_ratio")?;
            Ok((to_integer(&ratio.get_item(0)?)?, to_integer(&ratio.get_item(1)?)?).into())
        };
        Ok(Self::Exact(Box::new([part("real")?, part("imag")?])))
    }

    /// The nearest leaf, and its distance from this number.
    pub fn nearest<V: Value>(&self, precision: u32) -> Result<(V, Magnitude)> {
        let converted;
        let [re, im] = match self {
            Self::Exact(parts) => &**parts,
            Self::Double(value) => {
                let real = (&value.re as &dyn Any).downcast_ref().filter(|_| value.im == 0.0);
                if let Some(same) = real.or((value as &dyn Any).downcast_ref::<V>()) {
                    return Ok((same.clone(), Magnitude::ZERO));
                }
                converted = finite([value.re, value.im].map(Rational::from_f64))?;
                &converted
            }
        };
        if !is_complex::<V>() && !im.is_zero() {
            return Err(Error::LeafType("a complex number needs a manager of dtype complex".into()));
        }
        if LeafType::of::<V>() == LeafType::Rational {
            return Ok((V::from_rational(re, precision), Magnitude::ZERO));
        }
        let value = V::from_complex(&Complex::with_val(precision, (re, im)), precision);
        let rounded = value.to_complex();
        let [near_re, near_im] = finite([rounded.real(), rounded.imag()].map(Float::to_rational))?;
        let size = |gap: Rational| Magnitude::of_float(&Float::with_val_round(53, gap.abs(), Round::Up).0);
        Ok((value, size(near_re - re).hypot(size(near_im - im))))
    }
}

fn finite([re, im]: [Option<Rational>; 2]) -> Result<[Rational; 2]> {
    re.zip(im).map(Into::into).ok_or(Error::NotFinite)
}

fn is_complex<V: Value>() -> bool {
    matches!(LeafType::of::<V>(), LeafType::Complex32 | LeafType::Complex64 | LeafType::Complex)
}

/// The entries of a NumPy array of `complex128`, from its bytes.
pub fn complexes(bytes: &[u8]) -> impl Iterator<Item = Complex64> {
    let (pairs, _) = bytes.as_chunks::<8>().0.as_chunks::<2>();
    pairs.iter().map(|&[re, im]| Complex64::new(f64::from_ne_bytes(re), f64::from_ne_bytes(im)))
}

/// Integers cross in hexadecimal, because Python limits the length of decimal ones.
pub fn to_integer(number: &Object<'_>) -> PyResult<Integer> {
    let digits = number.py().get_type::<PyInt>().call1((number,))?.call_method1("__format__", ("x",))?;
    Ok(Integer::from_str_radix(digits.extract()?, 16).expect("Python writes valid digits"))
}

pub fn integer<'py>(py: Python<'py>, value: &Integer) -> PyResult<Object<'py>> {
    py.get_type::<PyInt>().call1((value.to_string_radix(16), 16))
}

fn as_double(value: &Float) -> Option<f64> {
    Some(value.to_f64()).filter(|double| value.prec() <= f64::MANTISSA_DIGITS && value == double)
}

fn decimal(py: Python<'_>, text: String) -> PyResult<Object<'_>> {
    DECIMAL.import(py, "decimal", "Decimal")?.call1((text,))
}

/// A `float`, or a `Decimal` for a value with more bits or more range than that.
pub fn real<'py>(py: Python<'py>, value: &Float) -> PyResult<Object<'py>> {
    as_double(value).map_or_else(|| decimal(py, to_decimal(value)), |double| double.into_bound_py_any(py))
}

pub fn complex<'py>(py: Python<'py>, value: &Complex) -> PyResult<Object<'py>> {
    if let Some((re, im)) = as_double(value.real()).zip(as_double(value.imag())) {
        return Ok(PyComplex::from_doubles(py, re, im).into_any());
    }
    let parts = (decimal(py, to_decimal(value.real()))?, decimal(py, to_decimal(value.imag()))?);
    WIDE_COMPLEX.import(py, "spinney._results", "WideComplex")?.call1(parts)
}

/// A bound, which is rounded upwards if it has to be a `Decimal`.
pub fn bound(py: Python<'_>, bound: Magnitude) -> PyResult<Object<'_>> {
    as_double(&bound.to_float())
        .map_or_else(|| decimal(py, bound.to_string()), |double| double.into_bound_py_any(py))
}

pub fn leaf<'py, V: Value>(py: Python<'py>, value: &V) -> PyResult<Object<'py>> {
    if let Some(exact) = (value as &dyn Any).downcast_ref::<Rational>() {
        let ratio = (integer(py, exact.numer())?, integer(py, exact.denom())?);
        return FRACTION.import(py, "fractions", "Fraction")?.call1(ratio);
    }
    let value = value.to_complex();
    if is_complex::<V>() { complex(py, &value) } else { real(py, value.real()) }
}

/// The bytes of a NumPy array of doubles if those hold every value, and otherwise a list.
pub fn leaves<'py, V: Value>(py: Python<'py>, values: &[V]) -> PyResult<Object<'py>> {
    let doubles = |value: &V| {
        let any = value as &dyn Any;
        let native = any.downcast_ref::<Complex64>().copied().or(any.downcast_ref::<f64>().map(Into::into));
        native.or_else(|| {
            let value = value.to_complex();
            Some(Complex64::new(as_double(value.real())?, as_double(value.imag())?))
        })
    };
    let (mut bytes, parts) = (Vec::new(), if is_complex::<V>() { 2 } else { 1 });
    for value in values.iter().map_while(doubles) {
        bytes.extend([value.re, value.im][..parts].iter().flat_map(|part| part.to_ne_bytes()));
    }
    if bytes.len() == values.len() * parts * size_of::<f64>() {
        return Ok(PyByteArray::new(py, &bytes).into_any());
    }
    let list = PyList::empty(py);
    values.iter().try_for_each(|value| py.check_signals().and_then(|()| list.append(leaf(py, value)?)))?;
    Ok(list.into_any())
}
