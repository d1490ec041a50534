//! Statements at the top level of a file.

use spinney_core::source::{Source, quoted};

use super::call::Head;
use super::error::{Result, counted};
use super::expression::{self, Formals};
use super::lexer::{Kind, Token, Tokens};
use super::parser::Parser;
use super::program::{Action, Cost, Operand, Program, Statement, Wire};
use super::version::{self, Version};

/// Adds the declarations and statements of one file to `program`.
pub(super) fn parse(source: &Source, program: &mut Program) -> Result<()> {
    program.open_files.push(source.path().and_then(|path| path.canonicalize().ok()));
    program.sources.push(source.clone());
    let mut parser =
        Parser { tokens: Tokens::new(source, program.version)?, source: program.sources.len() - 1, program };
    parser.header()?;
    while parser.tokens.peek().kind != Kind::End {
        parser.statement()?;
    }
    program.open_files.pop();
    Ok(())
}

impl<'a> Parser<'a> {
    fn header(&mut self) -> Result<()> {
        if !self.tokens.accept("OPENQASM")? {
            return Ok(());
        }
        let number = self.tokens.peek();
        let message = match Version::from_number(number.text) {
            Some(version) if version == self.program.version => {
                return self.tokens.take().and_then(|_| self.tokens.expect(";"));
            }
            Some(_) => "an included file must have the OpenQASM version of the file that includes it".into(),
            None if matches!(number.kind, Kind::Integer | Kind::Real) => {
                format!("OpenQASM version {} is not supported, only 2.0, 3.0 and 3.1", number.quoted())
            }
            None => return Err(self.tokens.unexpected("a version number")),
        };
        Err(self.tokens.error(number, message))
    }

    fn statement(&mut self) -> Result<()> {
        let first = self.tokens.peek();
        let declare: fn(&mut Self, Token<'a>) -> Result<()> = match (first.text, self.program.version) {
            ("OPENQASM", _) => {
                return Err(self.tokens.error(first, "`OPENQASM` must be the first statement"));
            }
            ("include", _) => |parser, _| parser.include(),
            ("qreg", _) => |parser, _| parser.old_declaration(Wire::Quantum),
            ("creg", _) => |parser, _| parser.old_declaration(Wire::Classical),
            ("qubit", Version::Three) => |parser, first| parser.declaration(first, Wire::Quantum),
            ("bit", Version::Three) => |parser, first| parser.declaration(first, Wire::Classical),
            ("gate", _) => |parser, _| parser.definition(false),
            ("opaque", _) => |parser, _| parser.definition(true),
            _ => {
                let statement = self.executable(0)?;
                self.program.statements.extend(statement);
                return Ok(());
            }
        };
        self.tokens.take()?;
        declare(self, first)
    }

    /// A statement that declares nothing, inside `depth` branches. `None` if it has no effect.
    pub fn executable(&mut self, depth: u32) -> Result<Option<Statement>> {
        if self.tokens.accept(";")? {
            return Ok(None);
        }
        let next = self.tokens.peek();
        if self.program.version == Version::Three && matches!(next.text, "@" | "#") {
            return Err(self.tokens.error(next, "annotations and pragmas are not supported"));
        }
        let first = self.tokens.expect_kind(Kind::Name, "a statement")?;
        match first.text {
            "barrier" => self.list(";", |parser| parser.operand(Wire::Quantum).map(drop)).map(|()| None),
            "if" => self.conditional(first, depth).map(Some),
            _ => self.operation(first).map(Some),
        }
    }

    /// A gate, a measurement or a reset.
    pub fn operation(&mut self, first: Token<'a>) -> Result<Statement> {
        match first.text {
            "measure" => {
                let qubit = self.operand(Wire::Quantum)?;
                if self.program.version == Version::Three && self.tokens.peek().text == ";" {
                    let message = "`measure` without a bit for its result is not supported";
                    return Err(self.tokens.error_since(first, message));
                }
                self.tokens.expect("->")?;
                let bit = self.operand(Wire::Classical)?;
                self.measurement(first, qubit, bit)
            }
            "reset" => {
                let qubit = self.operand(Wire::Quantum)?;
                self.tokens.expect(";")?;
                self.finish(first, Action::Reset(qubit), qubit.range().len() as u32, Cost::ONE_INSTRUCTION)
            }
            _ if self.starts_assignment(first) => {
                let bit = self.operand_named(first, Wire::Classical)?;
                self.assignment(first, bit)
            }
            _ => self.application(first),
        }
    }

    /// Whether `name` starts an assignment. A gate's name is never followed by an index or an operator, but
    /// keywords can be, as in `int[8]` and `delay[1ns]`.
    fn starts_assignment(&self, name: Token<'_>) -> bool {
        let next = self.tokens.peek();
        let is_word =
            || self.program.version.is_keyword(name.text) || version::unsupported(name.text).is_some();
        self.program.version == Version::Three
            && (next.text == "[" || next.is_operator())
            && (self.program.registers.contains_key(name.text) || !is_word())
    }

    /// The rest of `bit = measure qubit;`.
    pub fn assignment(&mut self, first: Token<'_>, bit: Operand) -> Result<Statement> {
        if !(self.tokens.accept("=")? && self.tokens.accept("measure")?) {
            let message = "classical assignment and arithmetic are not supported, only `= measure`";
            return Err(self.tokens.error_since(first, message));
        }
        let qubit = self.operand(Wire::Quantum)?;
        self.measurement(first, qubit, bit)
    }

    fn measurement(&mut self, first: Token<'_>, qubit: Operand, bit: Operand) -> Result<Statement> {
        self.tokens.expect(";")?;
        let sizes = [qubit, bit].map(|operand| operand.range().len());
        if sizes[0] != sizes[1] {
            let (qubits, bits) = (counted(sizes[0], "qubit"), counted(sizes[1], "bit"));
            return Err(self.tokens.error_since(first, format!("cannot measure {qubits} into {bits}")));
        }
        self.finish(first, Action::Measure { qubit, bit }, sizes[0] as u32, Cost::ONE_INSTRUCTION)
    }

    fn application(&mut self, first: Token<'a>) -> Result<Statement> {
        let Head { name, gate, arguments } = self.call_head(first, &Formals::default())?;
        if let Some(opaque) = self.program.opaque_within(gate.callee) {
            let opaque = quoted(&self.program.definitions[opaque].name);
            return Err(self
                .tokens
                .error(name, format!("gate {opaque} is opaque, so it cannot be simulated")));
        }
        let parameters = expression::evaluate(&arguments, &[], &mut self.program.angles)
            .map_err(|fault| self.tokens.error_since(name, fault))?;
        let (operands, repetitions) = self.gate_operands(name, &gate)?;
        let each = self.program.cost_of(&gate);
        self.finish(first, Action::Apply { gate, parameters, operands }, repetitions, each)
    }
}
