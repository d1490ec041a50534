//! Sums of Pauli strings.

mod reader;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;

use rug::Rational;
use spinney_core::source::Source;
use spinney_core::{Error, Result, with_default_floats};

/// A Pauli matrix other than the identity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Pauli {
    /// Exchanges |0⟩ and |1⟩.
    X,
    /// Takes |0⟩ to i·|1⟩, and |1⟩ to −i·|0⟩.
    Y,
    /// Changes the sign of |1⟩.
    Z,
}

/// A sum of Pauli strings with real factors, for [`State::expectation`](crate::State::expectation).
///
/// ```
/// use spinney::quantum::{Observable, Pauli};
///
/// let written = Observable::parse("0.5 X1 X0 - Z2 + 3")?;
/// let terms = [(0.5, vec![(0, Pauli::X), (1, Pauli::X)]), (-1.0, vec![(2, Pauli::Z)]), (3.0, vec![])];
/// assert_eq!(written.to_string(), "0.5*X0*X1 - Z2 + 3");
/// assert_eq!(Observable::from_terms(terms)?.to_string(), written.to_string());
/// # Ok::<(), spinney::Error>(())
/// ```
#[derive(Clone)]
pub struct Observable {
    pub(crate) terms: Vec<Term>,
    /// The text, and the place in it that first names the highest qubit.
    highest: Option<(Source, Range<usize>)>,
}

#[derive(Clone)]
pub(crate) struct Term {
    pub factor: Rational,
    /// The factor as it is displayed, without its sign.
    digits: String,
    /// The qubits rise.
    pub paulis: Vec<(u32, Pauli)>,
}

impl Term {
    /// The error says which qubit is named twice.
    fn new(factor: Rational, digits: String, mut paulis: Vec<(u32, Pauli)>) -> Result<Self, String> {
        paulis.sort_unstable();
        match paulis.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => Err(format!("a term names qubit {} twice", pair[0].0)),
            None => Ok(Self { factor, digits, paulis }),
        }
    }
}

impl Observable {
    /// Reads a sum such as `0.5*X10*X11 - 2*Y20*Z101 + 3`, in which the numbers after X, Y and Z are qubits.
    /// Factors are exact: `0.1` is one tenth.
    ///
    /// A space may stand for `*`, and the end of a line for `+`. `#` starts a comment.
    pub fn parse(text: &str) -> Result<Self> {
        Self::from_source(&Source::from_text("<observable>", text))
    }

    /// Reads a file as [`parse`](Self::parse) reads a text. An error gives the file, the line and the cause.
    pub fn from_source(source: &Source) -> Result<Self> {
        Ok(reader::read(source)?)
    }

    /// The sum of these terms. Each has a finite factor, and names a qubit at most once. One that names no
    /// qubit is a constant.
    pub fn from_terms(terms: impl IntoIterator<Item = (f64, Vec<(u32, Pauli)>)>) -> Result<Self> {
        let term = |(factor, paulis): (f64, _)| {
            let exact = Rational::from_f64(factor).ok_or_else(|| format!("a factor cannot be {factor}"))?;
            Term::new(exact, format!("{:?}", factor.abs()).trim_end_matches(".0").to_owned(), paulis)
        };
        let terms = terms.into_iter().map(|given| with_default_floats(|| term(given)));
        Ok(Self { terms: terms.collect::<Result<_, _>>().map_err(Error::InvalidArgument)?, highest: None })
    }

    /// Fails unless a state of that many qubits has all that the observable names. This lets a program find
    /// the mistake before a long simulation.
    pub fn check_qubits(&self, qubits: u32) -> Result<()> {
        let highest = self.terms.iter().filter_map(|term| term.paulis.last()).max();
        let Some((qubit, _)) = highest.filter(|(qubit, _)| *qubit >= qubits) else { return Ok(()) };
        let message =
            format!("the observable names qubit {qubit}, but the qubits are numbered below {qubits}");
        Err(match &self.highest {
            Some((source, span)) => source.error(span.clone(), message).into(),
            None => Error::InvalidArgument(message),
        })
    }
}

/// A factor that was given as a double has the fewest digits that tell it from other doubles.
impl fmt::Display for Observable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (place, Term { factor, digits, paulis }) in self.terms.iter().enumerate() {
            let signs = if place == 0 { ["", "-"] } else { [" + ", " - "] };
            let number = (digits != "1" || paulis.is_empty()).then(|| digits.clone());
            let paulis = paulis.iter().map(|(qubit, pauli)| format!("{pauli:?}{qubit}"));
            let product = Vec::from_iter(number.into_iter().chain(paulis)).join("*");
            write!(formatter, "{}{product}", signs[usize::from(*factor < 0)])?;
        }
        if self.terms.is_empty() { formatter.write_str("0") } else { Ok(()) }
    }
}

impl fmt::Debug for Observable {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Observable({self})")
    }
}
