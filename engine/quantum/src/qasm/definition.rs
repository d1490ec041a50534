//! `gate` and `opaque` declarations.

use super::call::Head;
use super::error::Result;
use super::expression::Formals;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::program::{Call, Callee, Cost, Definition};
use super::version::Version;
use crate::library::Origin;

impl<'a> Parser<'a> {
    pub fn definition(&mut self, is_opaque: bool) -> Result<()> {
        let name = self.new_name("the gate's name")?;
        // Removing a library gate first keeps the body from calling it by the name being defined.
        let clash = match self.program.gates.remove(name.text) {
            None => None,
            Some(Callee::Defined(_)) => Some("already defined".into()),
            Some(Callee::Library(gate)) => match gate.origin {
                Origin::Language => Some("built in".into()),
                Origin::Standard => Some(format!("already defined by {}", self.program.version.library())),
                Origin::Extended => None,
            },
        };
        if let Some(clash) = clash {
            return Err(self.tokens.error(name, format!("gate {} is {clash}", name.quoted())));
        }

        let none = Formals::default();
        let parameters = if self.tokens.accept("(")? { self.formals(")", &none)? } else { none };
        let qubits = self.formals(if is_opaque { ";" } else { "{" }, &parameters)?;
        // Qiskit exports its global phase gate as a definition without qubits.
        if qubits.is_empty() && self.program.version == Version::Two {
            return Err(self.tokens.error(name, format!("gate {} needs at least one qubit", name.quoted())));
        }
        let body = if is_opaque { Vec::new() } else { self.body(name, &parameters, &qubits)? };

        let index = self.program.definitions.len();
        let mut cost = Cost::default();
        // Qiskit exports an idle period as this opaque gate, and reads it back as the identity.
        let is_delay = (name.text, parameters.len(), qubits.len()) == ("delay", 1, 1);
        let mut opaque = (is_opaque && !is_delay).then_some(index);
        for call in &body {
            cost.add(self.program.cost_of(&call.gate), 1);
            cost.add(Cost { steps: call.arguments.len() as u64, ..Cost::default() }, 1);
            opaque = opaque.or(self.program.opaque_within(call.gate.callee));
        }
        let (name, parameters, qubits) = (name.text.to_owned(), parameters.len(), qubits.len());
        self.program.gates.insert(name.clone(), Callee::Defined(index));
        self.program.definitions.push(Definition { name, parameters, qubits, body, cost, opaque });
        Ok(())
    }

    fn formals(&mut self, closer: &str, taken: &Formals<'_>) -> Result<Formals<'a>> {
        let mut formals = Formals::default();
        self.list(closer, |parser| {
            let name = parser.new_name("a name")?;
            if taken.contains_key(name.text) || formals.insert(name.text, formals.len()).is_some() {
                return Err(parser
                    .tokens
                    .error(name, format!("{} is declared twice in this gate", name.quoted())));
            }
            Ok(())
        })?;
        Ok(formals)
    }

    fn body(
        &mut self,
        own_name: Token<'_>,
        parameters: &Formals<'_>,
        qubits: &Formals<'_>,
    ) -> Result<Vec<Call>> {
        let mut body = Vec::new();
        while !self.tokens.accept("}")? {
            if self.tokens.accept(";")? {
                continue;
            }
            let name = self.tokens.expect_kind(Kind::Name, "a gate or `}`")?;
            if name.text == own_name.text {
                return Err(self.tokens.error(name, format!("gate {} calls itself", name.quoted())));
            }
            if name.text == "barrier" {
                self.formal_operands(qubits)?;
                continue;
            }
            let Head { name, gate, arguments } = self.call_head(name, parameters)?;
            let qubits = self.formal_operands(qubits)?;
            self.check_count(name, "qubit", self.program.operand_count(&gate), qubits.len())?;
            self.check_distinct(name, qubits.iter().map(|&position| (position, position + 1)))?;
            self.program.grow(size_of::<Call>() + size_of_val(&arguments[..]) + size_of_val(&qubits[..]))?;
            body.push(Call { gate, arguments, qubits });
        }
        Ok(body)
    }

    fn formal_operands(&mut self, qubits: &Formals<'_>) -> Result<Vec<usize>> {
        let mut positions = Vec::new();
        self.list(";", |parser| {
            let name = parser.tokens.expect_kind(Kind::Name, "a qubit of this gate")?;
            let unknown =
                || parser.tokens.error(name, format!("{} is not a qubit of this gate", name.quoted()));
            positions.push(*qubits.get(name.text).ok_or_else(unknown)?);
            Ok(())
        })?;
        Ok(positions)
    }
}
