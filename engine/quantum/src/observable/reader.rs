//! Reads an observable from text.

use std::ops::Range;

use rug::Rational;
use spinney_core::source::{DecimalError, Source, SourceError, parse_decimal, quoted};

use super::{Observable, Pauli, Term};
use crate::limits::{LITERAL_EXPONENT, LITERAL_LENGTH};

type Result<T> = std::result::Result<T, SourceError>;

struct Reader<'a> {
    source: &'a Source,
    /// The byte to read next.
    place: usize,
    /// The highest qubit so far, and where it was first named.
    highest: Option<(u32, Range<usize>)>,
}

pub(super) fn read(source: &Source) -> Result<Observable> {
    let (mut reader, mut terms) = (Reader { source, place: 0, highest: None }, Vec::new());
    while reader.next_on_any_line().is_some() {
        terms.push(reader.term()?);
    }
    if terms.is_empty() {
        return Err(SourceError::new(source.name(), "the observable has no terms"));
    }
    Ok(Observable { terms, highest: reader.highest.map(|(_, span)| (source.clone(), span)) })
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.source.text()[self.place..]
    }

    fn take_while(&mut self, mut belongs: impl FnMut(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|character| !belongs(character)).unwrap_or(rest.len());
        self.place += length;
        &rest[..length]
    }

    /// Skips spaces and a comment, and returns the character that follows without taking it.
    fn next(&mut self) -> Option<char> {
        self.take_while(|character| character.is_whitespace() && character != '\n');
        if self.rest().starts_with('#') {
            self.take_while(|character| character != '\n');
        }
        self.rest().chars().next()
    }

    fn next_on_any_line(&mut self) -> Option<char> {
        while self.next() == Some('\n') {
            self.place += 1;
        }
        self.next()
    }

    /// An error about the text from `start` up to here.
    fn error(&self, start: usize, message: impl Into<String>) -> SourceError {
        self.source.error(start..self.place, message)
    }

    fn term(&mut self) -> Result<Term> {
        let (start, mut is_negative, mut number, mut paulis) = (self.place, false, None, Vec::new());
        // This is the place of the last sign or `*`, until an operand follows it.
        let mut operator = None;
        while let Some(sign @ ('+' | '-')) = self.next_on_any_line() {
            (is_negative, operator) = (is_negative != (sign == '-'), Some(self.place));
            self.place += 1;
        }
        let mut is_first = true;
        loop {
            let next = if operator.is_some() { self.next_on_any_line() } else { self.next() };
            let place = self.place;
            match (next, operator.take()) {
                (None | Some('\n' | '+' | '-'), None) => break,
                (None, Some(last)) => {
                    return Err(self
                        .source
                        .error(last..last + 1, "the observable ends in the middle of a term"));
                }
                (Some('*'), None) if !is_first => (operator, self.place) = (Some(place), place + 1),
                (Some('0'..='9' | '.'), last) if number.is_none() && (is_first || last.is_some()) => {
                    number = Some(self.number()?);
                }
                (Some(letter @ ('I' | 'X' | 'Y' | 'Z')), _) => paulis.extend(self.pauli(letter)?),
                (Some(other), _) => {
                    self.place += other.len_utf8();
                    let found = quoted(&self.source.text()[place..self.place]);
                    let number = if is_first { "a real number or " } else { "" };
                    let message =
                        format!("expected {number}X, Y or Z with a qubit, as in `X0`, but found {found}");
                    return Err(self.error(place, message));
                }
            }
            is_first = false;
        }
        let (size, digits) = number.unwrap_or((Rational::from(1), "1"));
        Term::new(if is_negative { -size } else { size }, digits.to_owned(), paulis)
            .map_err(|message| self.error(start, message))
    }

    fn number(&mut self) -> Result<(Rational, &'a str)> {
        let (start, mut is_exponent) = (self.place, false);
        let digits = self.take_while(|character| {
            let may_be_sign = std::mem::replace(&mut is_exponent, matches!(character, 'e' | 'E'));
            is_exponent
                || matches!(character, '0'..='9' | '.')
                || (may_be_sign && matches!(character, '+' | '-'))
        });
        if digits.len() > LITERAL_LENGTH {
            return Err(self.error(start, format!("a number may have at most {LITERAL_LENGTH} characters")));
        }
        match parse_decimal(digits, LITERAL_EXPONENT) {
            Ok(value) => Ok((value, digits)),
            Err(DecimalError::Exponent) => {
                Err(self.error(start, format!("an exponent may be at most ±{LITERAL_EXPONENT}")))
            }
            Err(_) => Err(self.error(start, format!("{} is not a number", quoted(digits)))),
        }
    }

    /// The identity, whose qubit may be left out, gives `None`.
    fn pauli(&mut self, letter: char) -> Result<Option<(u32, Pauli)>> {
        let start = self.place;
        self.place += 1;
        let digits = self.take_while(|character| character.is_ascii_digit());
        let pauli = match letter {
            'X' => Pauli::X,
            'Y' => Pauli::Y,
            'Z' => Pauli::Z,
            _ => return Ok(None),
        };
        let qubit = digits.parse().map_err(|_| match digits {
            "" => self.error(start, format!("`{letter}` needs the number of its qubit, as in `{letter}0`")),
            _ => self.error(start, format!("there is no qubit {}", quoted(digits))),
        })?;
        if self.highest.as_ref().is_none_or(|(highest, _)| qubit > *highest) {
            self.highest = Some((qubit, start..self.place));
        }
        Ok(Some((qubit, pauli)))
    }
}
