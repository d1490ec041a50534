//! `gate` and `opaque` declarations.

use super::error::Result;
use super::lexer::Token;
use super::parser::Parser;
use super::program::{Callee, Cost, Definition};
use super::scope::{Construct, Symbol};
use super::value::{Step, Value};
use super::version::Version;
use crate::library::Origin;

impl<'a> Parser<'a> {
    pub fn definition(&mut self, is_opaque: bool) -> Result<()> {
        let name = self.new_name("the gate's name")?;
        // Removing a library gate first keeps the body from calling it by the name being defined.
        let clash = match self.program.gates.remove(name.text) {
            None => None,
            Some(Callee::Defined(_) | Callee::Reset) => Some("already defined".into()),
            Some(Callee::Library(gate)) => match gate.origin {
                Origin::Language => Some("built in".into()),
                Origin::Standard => Some(format!("already defined by {}", self.program.version.library())),
                Origin::Extended => None,
            },
        };
        if let Some(clash) = clash {
            return Err(self.tokens.error(name, format!("gate {} is {clash}", name.quoted())));
        }

        let callee = self.definition_of(name, is_opaque)?;
        self.program.gates.insert(name.text.to_owned(), callee);
        Ok(())
    }

    /// Reads what follows the name in a definition.
    pub fn definition_of(&mut self, name: Token<'a>, is_opaque: bool) -> Result<Callee> {
        let (parameters, qubits) = self.scoped(Construct::Gate, |parser| {
            let parameter = |position| Symbol::Constant(Value::Symbolic(vec![Step::Parameter(position)]));
            let parameters = if parser.tokens.accept("(")? { parser.formals(")", parameter)? } else { 0 };
            let qubits = parser
                .formals(if is_opaque { ";" } else { "{" }, |position| Symbol::Formal(position as u32))?;
            // Qiskit exports its global phase gate as a definition without qubits.
            if qubits == 0 && parser.tokens.version == Version::Two {
                return Err(parser
                    .tokens
                    .error(name, format!("gate {} needs at least one qubit", name.quoted())));
            }
            (parser.calls, parser.defining) = (Some(Vec::new()), name.text);
            while !is_opaque && !parser.tokens.accept("}")? {
                parser.statement()?;
            }
            Ok((parameters, qubits))
        })?;
        let body = self.calls.take().unwrap_or_default();
        self.defining = "";

        let index = self.program.definitions.len();
        let mut cost = Cost::default();
        // Qiskit exports an idle period as this opaque gate, with a number in its name if there are several.
        let stem = name.text.trim_end_matches(|last: char| last.is_ascii_digit());
        let is_delay = (name.text == "delay" || stem == "delay_") && (parameters, qubits) == (1, 1);
        let mut opaque = (is_opaque && !is_delay).then_some(index);
        for call in &body {
            cost.add(self.program.cost_of(&call.gate), 1);
            cost.add(Cost { steps: call.arguments.len() as u64, ..Cost::default() }, 1);
            opaque = opaque.or(self.program.opaque_within(call.gate.callee));
        }
        let name = name.text.to_owned();
        self.program.definitions.push(Definition { name, parameters, qubits, body, cost, opaque });
        Ok(Callee::Defined(index))
    }

    /// Declares the names up to `closer`, and counts them.
    fn formals(&mut self, closer: &str, symbol: fn(usize) -> Symbol) -> Result<usize> {
        let mut count = 0;
        self.list(closer, |parser| {
            let name = parser.new_name("a name")?;
            count += 1;
            parser.declare(name, symbol(count - 1))
        })?;
        Ok(count)
    }
}
