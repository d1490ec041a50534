//! Statements, and the choice of the rule that reads each.

use spinney_core::source::Source;

use super::error::Result;
use super::lexer::{Kind, Token, Tokens};
use super::parser::Parser;
use super::program::{Action, Cost, Program};
use super::scope::{Construct, Symbol};
use super::value::Type;
use super::version::{STATEMENTS_OF_3, Version};
use super::wires::Wire;

/// Adds the declarations and statements of one file to `program`.
pub(super) fn parse(source: &Source, program: &mut Program) -> Result<()> {
    program.open_files.push(source.path().and_then(|path| path.canonicalize().ok()));
    program.sources.push(source.clone());
    let (tokens, index) = (Tokens::at(source, program.version, 0)?, program.sources.len() - 1);
    let mut parser = Parser::new(tokens, program, index);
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

    pub fn statement(&mut self) -> Result<()> {
        let (first, is_3) = (self.tokens.peek(), self.tokens.version == Version::Three);
        match first.text {
            ";" => return self.tokens.expect(";"),
            "OPENQASM" => return Err(self.tokens.error(first, "`OPENQASM` must be the first statement")),
            "{" if is_3 => return self.nested(first, |parser| parser.scoped(Construct::Block, Self::body)),
            "@" if is_3 => return Err(self.tokens.error(first, "annotations are not supported")),
            "#" | "pragma" if is_3 => return self.pragma(),
            _ if first.kind != Kind::Name => {
                return Err(self.tokens.unexpected(if self.calls.is_some() {
                    "a gate or `}`"
                } else {
                    "a statement"
                }));
            }
            _ => {}
        }
        let is_declared =
            || self.program.gates.contains_key(first.text) || self.program.scopes.find(first.text).is_some();
        let is_word_of_3 = is_3
            && (matches!(first.text, "qubit" | "bit")
                || STATEMENTS_OF_3.contains(&first.text) && !is_declared());
        let is_global = self.program.scopes.is_global();
        let in_gate = self.calls.is_some();
        let rule: fn(&mut Self, Token<'a>) -> Result<()> = match (first.text, is_word_of_3) {
            ("barrier", _) | ("nop", true) => |parser, _| parser.operands().map(drop),
            ("for", true) => |parser, first| parser.nested(first, |parser| parser.for_loop(first)),
            ("delay", true) => |parser, _| parser.duration().and_then(|()| parser.operands()).map(drop),
            _ if in_gate => Self::application,
            ("include", _) if is_global => |parser, _| parser.include(),
            ("qreg", _) if is_global => |parser, _| parser.old_declaration(Wire::Quantum),
            ("creg", _) if is_global => |parser, _| parser.old_declaration(Wire::Classical),
            ("gate", _) if is_global => |parser, _| parser.definition(false),
            ("opaque", _) if is_global => |parser, _| parser.definition(true),
            ("qubit", true) if is_global => |parser, _| parser.qubit_declaration(),
            ("def", true) if is_global => |parser, _| parser.subroutine(),
            ("if", _) if is_3 => |parser, first| parser.nested(first, |parser| parser.conditional(first)),
            ("if", _) => Self::guarded_operation,
            ("while", true) => |parser, first| parser.nested(first, |parser| parser.while_loop(first)),
            ("switch", true) => |parser, first| parser.nested(first, |parser| parser.switch(first)),
            ("box", true) => |parser, first| parser.nested(first, Self::timed_box),
            ("break" | "continue", true) => Self::loop_exit,
            ("return", true) => Self::subroutine_exit,
            ("let", true) => |parser, _| parser.alias(),
            ("qubit" | "def" | "input" | "output", true) if !is_global => Self::application,
            (_, true) => return self.classical_declaration(),
            _ => Self::operation,
        };
        self.tokens.take()?;
        rule(self, first)
    }

    /// A gate, a measurement, a reset, an assignment or a call of a subroutine.
    pub fn operation(&mut self, first: Token<'a>) -> Result<()> {
        let (next, is_3) = (self.tokens.peek(), self.tokens.version == Version::Three);
        let symbol = || self.program.scopes.find(first.text).map(|(_, symbol)| symbol);
        let is_gate = || self.program.gates.contains_key(first.text);
        let assigns = next.is_assignment() || next.text == "[" && (symbol().is_some() || !is_gate());
        match first.text {
            "measure" => {
                let qubits = self.operand(Wire::Quantum)?;
                let bits = if is_3 && self.tokens.peek().text == ";" {
                    self.hidden_bits(first, qubits.len())?
                } else {
                    self.tokens.expect("->")?;
                    let name = self.tokens.expect_kind(Kind::Name, "a classical register")?;
                    self.destination(name)?
                };
                self.tokens.expect(";")?;
                self.measurement(first, qubits, bits)
            }
            "reset" => {
                let qubits = self.operand(Wire::Quantum)?;
                self.tokens.expect(";")?;
                let repetitions = qubits.len();
                self.emit(first, Action::Reset(qubits), repetitions, Cost::ONE_INSTRUCTION)
            }
            _ if assigns && (is_3 || self.program.has_quantinuum_library) && first.text != "complex" => {
                self.in_version_3(|parser| parser.assignment(first))
            }
            _ if is_3 && next.text == "(" => match symbol().cloned() {
                Some(Symbol::Subroutine(subroutine)) => {
                    self.subroutine_call(first, &subroutine).and_then(|_| self.tokens.expect(";"))
                }
                _ => self.application(first),
            },
            _ => self.application(first),
        }
    }

    /// A duration in brackets. It is checked, and has no effect.
    pub fn duration(&mut self) -> Result<()> {
        self.tokens.expect("[")?;
        self.typed_expression(Type::Duration)?;
        self.tokens.expect("]")
    }

    fn timed_box(&mut self) -> Result<()> {
        if self.tokens.peek().text == "[" {
            self.duration()?;
        }
        if self.tokens.peek().text != "{" {
            return self.tokens.expect("{");
        }
        self.scoped(Construct::Block, Self::body)
    }

    /// Some pragmas stand for gates or noise, so only those that are known to leave the state alone pass.
    fn pragma(&mut self) -> Result<()> {
        let line = self.tokens.take_line()?;
        let words: Vec<_> = line.text.trim_start_matches('#').split_whitespace().take(3).collect();
        match words[..] {
            ["pragma", "braket", "result" | "verbatim"] => Ok(()),
            _ => Err(self
                .tokens
                .error(line, "pragmas other than `braket result` and `braket verbatim` are not supported")),
        }
    }
}
