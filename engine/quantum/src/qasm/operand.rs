//! The qubits, bits and registers that a statement acts on.

use smallvec::SmallVec;

use super::error::{Result, counted};
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::program::{Modified, Operand, Wire};

fn nouns(wire: Wire) -> (&'static str, &'static str) {
    match wire {
        Wire::Quantum => ("qubit", "a quantum register"),
        Wire::Classical => ("bit", "a classical register"),
    }
}

impl Parser<'_> {
    pub fn operand(&mut self, wire: Wire) -> Result<Operand> {
        if wire == Wire::Quantum && self.tokens.peek().kind == Kind::Physical {
            return self.physical_qubit();
        }
        let name = self.tokens.expect_kind(Kind::Name, nouns(wire).1)?;
        self.operand_named(name, wire)
    }

    /// The operand that starts with `name`, which has been taken.
    pub fn operand_named(&mut self, name: Token<'_>, wire: Wire) -> Result<Operand> {
        let (noun, wanted) = nouns(wire);
        let register = match self.program.registers.get(name.text) {
            Some(&register) if register.wire == wire => register,
            Some(_) => return Err(self.tokens.error(name, format!("{} is not {wanted}", name.quoted()))),
            None => return Err(self.tokens.error(name, format!("unknown register {}", name.quoted()))),
        };
        if !self.tokens.accept("[")? {
            return Ok(register.whole());
        }
        if !register.is_array {
            return Err(self
                .tokens
                .error(name, format!("{} is one {noun}, and has no index", name.quoted())));
        }
        let written = self.tokens.expect_kind(Kind::Integer, "an index (one whole number, from 0)")?;
        if self.tokens.peek().text == ":" {
            return Err(self.tokens.error_since(name, "slices of registers are not supported"));
        }
        self.tokens.expect("]")?;
        match written.text.parse::<u32>() {
            Ok(index) if index < register.size => {
                Ok(Operand { start: register.start + index, register_size: None })
            }
            _ => {
                let (index, size) = (written.quoted(), counted(register.size as usize, noun));
                let message = format!("index {index} is out of range: register {} has {size}", name.quoted());
                Err(self.tokens.error_since(name, message))
            }
        }
    }

    /// The operands of the gate `name` up to the semicolon, and how often they make it repeat.
    pub fn gate_operands(
        &mut self,
        name: Token<'_>,
        gate: &Modified,
    ) -> Result<(SmallVec<[Operand; 2]>, u32)> {
        let mut operands = SmallVec::<[Operand; 2]>::new();
        self.list(";", |parser| parser.operand(Wire::Quantum).map(|operand| operands.push(operand)))?;
        self.check_count(name, "qubit", self.program.operand_count(gate), operands.len())?;

        let mut sizes = operands.iter().filter_map(|operand| operand.register_size);
        let repetitions = sizes.next().unwrap_or(1);
        if let Some(other) = sizes.find(|&size| size != repetitions) {
            let message =
                format!("gate {} is given registers of sizes {repetitions} and {other}", name.quoted());
            return Err(self.tokens.error_since(name, message));
        }
        let ranges = operands.iter().map(|operand| (operand.range().start, operand.range().end));
        self.check_distinct(name, ranges)?;
        Ok((operands, repetitions))
    }

    /// Checks that half-open ranges of qubits do not overlap.
    pub fn check_distinct<T: Ord>(
        &self,
        name: Token<'_>,
        ranges: impl Iterator<Item = (T, T)>,
    ) -> Result<()> {
        let mut ranges: SmallVec<[(T, T); 8]> = ranges.collect();
        ranges.sort_unstable();
        if ranges.windows(2).any(|pair| pair[0].1 > pair[1].0) {
            let message = format!("gate {} is given the same qubit twice", name.quoted());
            return Err(self.tokens.error_since(name, message));
        }
        Ok(())
    }
}
