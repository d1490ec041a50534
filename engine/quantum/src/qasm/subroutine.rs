//! Subroutines. A call is inlined by reading the body again, with the arguments in scope.

use std::rc::Rc;

use super::error::{Result, counted};
use super::lexer::{Token, Tokens};
use super::parser::Parser;
use super::scope::{Construct, Parameter, Subroutine, Symbol};
use super::value::Value;
use super::wires::{self, Wire};
use crate::limits;

/// The result of a call is a variable in its scope, under a name that no file can use.
const RESULT: &str = "";

impl<'a> Parser<'a> {
    /// The rest of `def name(parameters) -> type { … }`.
    pub fn subroutine(&mut self) -> Result<()> {
        let name = self.new_name("the subroutine's name")?;
        self.tokens.expect("(")?;
        let mut parameters = Vec::new();
        self.list(")", |parser| {
            let parameter = if parser.tokens.accept("qubit")? {
                Parameter::Qubits(parser.size()?)
            } else {
                Parameter::Value(parser.required_type()?)
            };
            parameters.push((parser.new_name("a name")?.text.to_owned(), parameter));
            Ok(())
        })?;
        let result = self.tokens.accept("->")?.then(|| self.required_type()).transpose()?;
        if self.tokens.peek().text != "{" {
            return self.tokens.expect("{");
        }
        let body = (self.source, self.tokens.peek().start);
        self.tokens.skip_brackets()?;
        self.declare(name, Symbol::Subroutine(Rc::new(Subroutine { parameters, result, body })))
    }

    /// The rest of a call, and its result if it has one.
    pub fn subroutine_call(&mut self, name: Token<'a>, subroutine: &Subroutine) -> Result<Option<Value>> {
        let arguments = self.subroutine_arguments(name, subroutine)?;
        let (index, start) = subroutine.body;
        let source = self.program.sources[index].clone();
        let construct = Construct::Subroutine(subroutine.result, self.program.next_hidden_bit());
        let (result, end) = self.nested(name, |parser| {
            parser.scoped(construct, |parser| {
                for ((formal, _), symbol) in subroutine.parameters.iter().zip(arguments) {
                    parser.declare(Token { text: formal, ..name }, symbol)?;
                }
                let mut callee =
                    Parser::new(Tokens::at(&source, parser.tokens.version, start)?, parser.program, index);
                callee.body()?;
                let end = callee.tokens.position();
                Ok((parser.program.scopes.innermost().names.remove(RESULT), end))
            })
        })?;
        self.spend(name, 1 + (end - start) as u64 / limits::BYTES_PER_STEP)?;
        match (result, subroutine.result.and_then(|result| result.storage())) {
            (Some(Symbol::Constant(value)), _) => Ok(Some(value)),
            (Some(Symbol::Bits(bits, _)), Some(width)) => Ok(Some(Value::of_bits(&bits, width.is_signed))),
            _ if subroutine.result.is_none() => Ok(None),
            _ => Err(self.tokens.error_since(name, format!("{} ends without `return`", name.quoted()))),
        }
    }

    fn subroutine_arguments(&mut self, name: Token<'a>, subroutine: &Subroutine) -> Result<Vec<Symbol>> {
        let miscounted = |parser: &Self| {
            let wanted = counted(subroutine.parameters.len(), "argument");
            parser.tokens.error_since(name, format!("subroutine {} takes {wanted}", name.quoted()))
        };
        let (mut arguments, mut qubits) = (Vec::new(), Vec::new());
        self.tokens.expect("(")?;
        self.list(")", |parser| {
            let first = parser.tokens.peek();
            let (_, parameter) =
                subroutine.parameters.get(arguments.len()).ok_or_else(|| miscounted(parser))?;
            arguments.push(match *parameter {
                Parameter::Value(declared) => {
                    let value = parser.typed_expression(declared)?;
                    parser.variable(first, value, declared)?
                }
                Parameter::Qubits(size) => {
                    let operand = parser.operand(Wire::Quantum)?;
                    if operand.len() != size.unwrap_or(1) {
                        let wanted = counted(size.unwrap_or(1) as usize, "qubit");
                        let message = format!("expected {wanted}, found {}", operand.len());
                        return Err(parser.tokens.error_since(first, message));
                    }
                    parser.spend(first, operand.len().into())?;
                    qubits.extend(operand.iter());
                    Symbol::Qubits(operand.select(&wires::Operand::new(0, size)))
                }
            });
            Ok(())
        })?;
        if arguments.len() != subroutine.parameters.len() {
            return Err(miscounted(self));
        }
        if !wires::are_distinct(qubits.into_iter()) {
            let message = format!("subroutine {} is given the same qubit twice", name.quoted());
            return Err(self.tokens.error_since(name, message));
        }
        Ok(arguments)
    }

    /// The rest of `return value;`.
    pub fn subroutine_exit(&mut self, first: Token<'a>) -> Result<()> {
        let scope = self.program.scopes.routine();
        let Construct::Subroutine(result, _) = self.program.scopes.0[scope].construct else {
            return Err(self.tokens.error(first, "`return` is not inside a subroutine"));
        };
        if let Some(declared) = result {
            let value = self.right_side(declared)?;
            let scopes = &self.program.scopes;
            let symbol = match scopes.0[scope].names.get(RESULT).cloned() {
                None if !scopes.is_conditional_within(scope) => Symbol::Constant(value),
                // Each `return` that may be the one to run writes to the same bits.
                earlier => {
                    let bits = match earlier {
                        Some(Symbol::Bits(bits, _)) => bits,
                        _ => self.storage_for(first, declared)?,
                    };
                    let formula = self.attempt(first, |_| value.into_formula())?;
                    self.emit_assignment(first, bits.clone(), formula)?;
                    Symbol::Bits(bits, declared)
                }
            };
            self.program.scopes.0[scope].names.insert(RESULT.into(), symbol);
        }
        self.tokens.expect(";")?;
        self.leave(first, scope)
    }
}
