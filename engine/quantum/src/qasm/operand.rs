//! The qubits, bits and registers that a statement acts on.

use rug::Integer;
use smallvec::SmallVec;

use super::error::{Result, counted};
use super::lexer::{Kind, Token};
use super::loops::Progression;
use super::parser::Parser;
use super::program::Modified;
use super::scope::Symbol;
use super::version::Version;
use super::wires::{self, Operand, Wire};

fn nouns(wire: Wire) -> (&'static str, &'static str) {
    match wire {
        Wire::Quantum => ("qubit", "a quantum register"),
        Wire::Classical => ("bit", "a classical register"),
    }
}

impl Parser<'_> {
    /// In the body of a gate, a qubit is its position among the gate's own.
    pub fn operand(&mut self, wire: Wire) -> Result<Operand> {
        if self.calls.is_some() {
            let name = self.tokens.expect_kind(Kind::Name, "a qubit of this gate")?;
            return match self.program.scopes.find(name.text) {
                Some((_, &Symbol::Formal(position))) => Ok(Operand::One(position)),
                _ => Err(self.tokens.error(name, format!("{} is not a qubit of this gate", name.quoted()))),
            };
        }
        if wire == Wire::Quantum && self.tokens.peek().kind == Kind::Physical {
            return self.physical_qubit();
        }
        let name = self.tokens.expect_kind(Kind::Name, nouns(wire).1)?;
        self.operand_named(name, wire)
    }

    /// The operand that starts with `name`, which has been taken.
    pub fn operand_named(&mut self, name: Token<'_>, wire: Wire) -> Result<Operand> {
        let (noun, wanted) = nouns(wire);
        let mut operand = match (self.program.scopes.find(name.text), wire) {
            (Some((_, Symbol::Qubits(operand))), Wire::Quantum)
            | (Some((_, Symbol::Bits(operand, _))), Wire::Classical) => operand.clone(),
            (Some(_), _) => {
                return Err(self.tokens.error(name, format!("{} is not {wanted}", name.quoted())));
            }
            (None, _) => return Err(self.tokens.error(name, format!("unknown register {}", name.quoted()))),
        };
        while self.tokens.peek().text == "[" {
            let Some(size) = operand.register_size() else {
                return Err(self
                    .tokens
                    .error(name, format!("{} is one {noun}, and has no index", name.quoted())));
            };
            operand = operand.select(&self.positions(name, size, noun)?);
        }
        if let Operand::List(list) = &operand {
            self.spend(name, list.len() as u64)?;
        }
        Ok(operand)
    }

    /// Reads an index, a range or a set in brackets, into `name`, which has `size` of `noun`.
    pub fn positions(&mut self, name: Token<'_>, size: u32, noun: &str) -> Result<Operand> {
        // A negative index counts from the end.
        let position = |parser: &Self, index: Integer| {
            let from_start = if index < 0 { (index.clone() + size).to_u32() } else { index.to_u32() };
            from_start.filter(|&position| position < size).ok_or_else(|| {
                let (name_text, size) = (name.quoted(), counted(size as usize, noun));
                let index = spinney_core::source::quoted(&index.to_string());
                let message = format!("index {index} is out of range: register {name_text} has {size}");
                parser.tokens.error_since(name, message)
            })
        };
        self.tokens.expect("[")?;
        if self.tokens.version == Version::Two {
            let index = self.whole_number("an index (one whole number, from 0)")?;
            self.tokens.expect("]")?;
            return position(self, index).map(Operand::One);
        }
        let mut list = Vec::new();
        if self.tokens.accept("{")? {
            self.list("}", |parser| {
                let index = parser.whole_number("an index (a constant whole number)")?;
                position(parser, index).map(|position| list.push(position))
            })?;
            self.tokens.expect("]")?;
        } else {
            let (start, step, end) = self.range()?;
            self.tokens.expect("]")?;
            if let (Some(index), None) = (&start, &end) {
                return position(self, index.clone()).map(Operand::One);
            }
            if let Some(end) = end {
                let [from, to] = if step > 0 { [0, -1] } else { [-1, 0] }.map(Integer::from);
                let (start, end) =
                    (position(self, start.unwrap_or(from))?, position(self, end.unwrap_or(to))?);
                let range = Progression::new(start.into(), step, end.into());
                list.extend(range.values().map(|position| position.to_u32_wrapping()));
            }
        }
        if list.is_empty() {
            return Err(self.tokens.error_since(name, "the slice is empty"));
        }
        self.listed(name, list)
    }

    /// Makes an operand of `list`, and counts it against the limits.
    pub fn listed(&mut self, first: Token<'_>, list: Vec<u32>) -> Result<Operand> {
        self.spend(first, list.len() as u64)?;
        let operand = Operand::from_list(list);
        if let Operand::List(list) = &operand {
            self.program.grow(size_of_val(&list[..]))?;
        }
        Ok(operand)
    }

    /// Qubits up to the semicolon.
    pub fn operands(&mut self) -> Result<SmallVec<[Operand; 2]>> {
        let mut operands = SmallVec::new();
        self.list(";", |parser| parser.operand(Wire::Quantum).map(|operand| operands.push(operand)))?;
        Ok(operands)
    }

    /// The operands of the gate `name` up to the semicolon, and how often they make it repeat.
    pub fn gate_operands(
        &mut self,
        name: Token<'_>,
        gate: &Modified,
    ) -> Result<(SmallVec<[Operand; 2]>, u32)> {
        let (mut operands, wanted) = (self.operands()?, self.program.operand_count(gate));
        // A global phase may name the qubits that it acts on, and is the same whichever they are.
        if gate.callee.is_global_phase() {
            operands.truncate(wanted);
        }
        self.check_count(name, "qubit", wanted, operands.len())?;

        let mut sizes = operands.iter().filter_map(Operand::register_size);
        let repetitions = sizes.next().unwrap_or(1);
        if let Some(other) = sizes.find(|&size| size != repetitions) {
            let message =
                format!("gate {} is given registers of sizes {repetitions} and {other}", name.quoted());
            return Err(self.tokens.error_since(name, message));
        }
        if operands.len() > 1 {
            self.spend(name, u64::from(repetitions.saturating_sub(1)) * operands.len() as u64 / 8)?;
            let is_valid =
                |repetition| wires::are_distinct(operands.iter().map(|operand| operand.at(repetition)));
            if !(0..repetitions).all(is_valid) {
                let message = format!("gate {} is given the same qubit twice", name.quoted());
                return Err(self.tokens.error_since(name, message));
            }
        }
        Ok((operands, repetitions))
    }
}
