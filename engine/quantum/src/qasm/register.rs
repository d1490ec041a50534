//! Declarations of qubits and bits.

use super::error::Result;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::program::{Operand, Register, Wire};
use crate::limits;

const MIXED: &str = "a circuit cannot have both declared qubits and physical ones such as `$0`";

impl<'a> Parser<'a> {
    /// The rest of `qreg q[2];`.
    pub fn old_declaration(&mut self, wire: Wire) -> Result<()> {
        let name = self.new_name("the register's name")?;
        self.tokens.expect("[")?;
        let size = self.size()?;
        self.declare(wire, name, Some(size))?;
        self.tokens.expect(";")
    }

    /// The rest of `qubit[2] q;`, `bit b;` or `bit b = measure q;`.
    pub fn declaration(&mut self, first: Token<'a>, wire: Wire) -> Result<()> {
        let size = if self.tokens.accept("[")? { Some(self.size()?) } else { None };
        let name = self.new_name("a name")?;
        let register = self.declare(wire, name, size)?;
        if wire == Wire::Classical && self.tokens.peek().text == "=" {
            let measurement = self.assignment(first, register.whole())?;
            self.program.statements.push(measurement);
            return Ok(());
        }
        self.tokens.expect(";")
    }

    fn size(&mut self) -> Result<Token<'a>> {
        let written = self.tokens.expect_kind(Kind::Integer, "the register's size")?;
        self.tokens.expect("]").map(|()| written)
    }

    fn declare(&mut self, wire: Wire, name: Token<'_>, written: Option<Token<'_>>) -> Result<Register> {
        if self.program.registers.contains_key(name.text) {
            return Err(self.tokens.error(name, format!("register {} is already declared", name.quoted())));
        }
        if wire == Wire::Quantum && self.program.has_physical_qubits {
            return Err(self.tokens.error(name, MIXED));
        }
        let (total, limit, nouns) = match wire {
            Wire::Quantum => (&mut self.program.qubits, limits::QUBITS, "qubits"),
            Wire::Classical => (&mut self.program.classical_bits, limits::CLASSICAL_BITS, "classical bits"),
        };
        let start = *total;
        let size = written.map_or(Some(1), |written| written.text.parse::<u32>().ok());
        let Some(size) = size.filter(|&size| size <= limit - start) else {
            let message = format!("the circuit exceeds the limit of {limit} {nouns}");
            return Err(self.tokens.error(written.unwrap_or(name), message));
        };
        *total += size;
        let register = Register { wire, start, size, is_array: written.is_some() };
        self.program.registers.insert(name.text.to_owned(), register);
        Ok(register)
    }

    /// `$n` is qubit n, and declares every qubit up to it.
    pub fn physical_qubit(&mut self) -> Result<Operand> {
        let token = self.tokens.take()?;
        if self.program.qubits > 0 && !self.program.has_physical_qubits {
            return Err(self.tokens.error(token, MIXED));
        }
        let Some(start) = token.text[1..].parse::<u32>().ok().filter(|&index| index < limits::QUBITS) else {
            let message = format!("the circuit exceeds the limit of {} qubits", limits::QUBITS);
            return Err(self.tokens.error(token, message));
        };
        self.program.has_physical_qubits = true;
        self.program.qubits = self.program.qubits.max(start + 1);
        Ok(Operand { start, register_size: None })
    }
}
