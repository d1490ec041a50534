//! Declarations of qubits, of bits and of their aliases.

use super::error::Result;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::scope::Symbol;
use super::value::Type;
use super::wires::{self, Operand, Wire};
use crate::limits;

const MIXED: &str = "a circuit cannot have both declared qubits and physical ones such as `$0`";

impl<'a> Parser<'a> {
    /// The rest of `qreg q[2];`.
    pub fn old_declaration(&mut self, wire: Wire) -> Result<()> {
        let name = self.new_name("the register's name")?;
        let size = self.size()?.ok_or_else(|| self.tokens.unexpected("`[`"))?;
        self.register(wire, name, Some(size))?;
        self.tokens.expect(";")
    }

    /// The rest of `qubit[2] q;`.
    pub fn qubit_declaration(&mut self) -> Result<()> {
        let (size, name) = (self.size()?, self.new_name("a name")?);
        self.register(Wire::Quantum, name, size)?;
        self.tokens.expect(";")
    }

    /// Declares global bits, and reads their first value if they have one.
    pub fn bit_register(&mut self, first: Token<'_>, name: Token<'_>, size: Option<u32>) -> Result<()> {
        let bits = self.register(Wire::Classical, name, size)?;
        if self.tokens.peek().text != "=" {
            return Ok(());
        }
        self.assign_bits(first, bits, Type::Bits(size), Self::initialise)
    }

    fn register(&mut self, wire: Wire, name: Token<'_>, size: Option<u32>) -> Result<Operand> {
        if wire == Wire::Quantum && self.program.has_physical_qubits {
            return Err(self.tokens.error(name, MIXED));
        }
        let (total, limit, nouns) = match wire {
            Wire::Quantum => (&mut self.program.qubits, limits::QUBITS, "qubits"),
            Wire::Classical => (&mut self.program.classical_bits, limits::CLASSICAL_BITS, "classical bits"),
        };
        if size.unwrap_or(1) > limit - *total {
            return Err(self
                .tokens
                .error_since(name, format!("the circuit exceeds the limit of {limit} {nouns}")));
        }
        let operand = Operand::new(*total, size);
        *total += operand.len();
        self.declare_wires(name, wire, operand.clone()).map(|()| operand)
    }

    fn declare_wires(&mut self, name: Token<'_>, wire: Wire, operand: Operand) -> Result<()> {
        let declared = Type::Bits(operand.register_size());
        let symbol =
            if wire == Wire::Quantum { Symbol::Qubits(operand) } else { Symbol::Bits(operand, declared) };
        self.declare(name, symbol)
    }

    /// The rest of `let name = q[0:1] ++ r;`.
    pub fn alias(&mut self) -> Result<()> {
        let name = self.new_name("the alias's name")?;
        self.tokens.expect("=")?;
        let next = self.tokens.peek();
        let is_quantum = next.kind == Kind::Physical
            || matches!(self.program.scopes.find(next.text), Some((_, Symbol::Qubits(_))));
        let wire = if is_quantum { Wire::Quantum } else { Wire::Classical };
        let mut operand = self.operand(wire)?;
        while self.tokens.accept("+")? {
            self.tokens.expect("+")?;
            let joined: Vec<_> = operand.iter().chain(self.operand(wire)?.iter()).collect();
            if !wires::are_distinct(joined.iter().copied()) {
                return Err(self.tokens.error_since(next, "a register cannot be joined to a part of itself"));
            }
            operand = self.listed(next, joined)?;
        }
        self.declare_wires(name, wire, operand)?;
        self.tokens.expect(";")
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
        Ok(Operand::One(start))
    }
}
