//! Declarations of classical variables, constants and inputs, and their types.

use spinney_core::source::{Source, quoted};

use super::error::Result;
use super::expression::bit_string;
use super::lexer::{Kind, Token, Tokens};
use super::parser::Parser;
use super::scope::Symbol;
use super::value::{Type, Value};
use super::version::{self, Version};
use crate::angle::{AngleId, Operator};
use crate::ball::Fault;
use crate::limits;

const ANGLE_NOTE: &str = "an `angle` keeps its exact value, where the OpenQASM 3 specification would reduce it \
                          modulo 2π and round it to its size: declare a `float` to confirm this";

impl<'a> Parser<'a> {
    /// The size in brackets, if one comes next.
    pub fn size(&mut self) -> Result<Option<u32>> {
        if !self.tokens.accept("[")? {
            return Ok(None);
        }
        let (first, size) = (self.tokens.peek(), self.whole_number("a size (a constant whole number)")?);
        if size < 0 {
            return Err(self.tokens.error_since(first, "a size cannot be negative"));
        }
        // A larger size is refused by whichever limit applies.
        self.tokens.expect("]").map(|()| Some(size.to_u32().unwrap_or(u32::MAX)))
    }

    /// The type that comes next, if one does.
    pub fn scalar_type(&mut self) -> Result<Option<Type>> {
        let first = self.tokens.peek();
        let sized: fn(Option<u32>) -> Type = match first.text {
            "bool" => |_| Type::Bool,
            "bit" => Type::Bits,
            "int" => Type::Int,
            "uint" => Type::Uint,
            "float" => |_| Type::Float,
            "angle" => Type::Angle,
            "duration" | "stretch" => |_| Type::Duration,
            _ => return Ok(None),
        };
        self.tokens.take()?;
        let size = self.size()?;
        let message = match (first.text, size) {
            ("bit", Some(size)) if size > limits::CLASSICAL_BITS => {
                format!("the circuit exceeds the limit of {} classical bits", limits::CLASSICAL_BITS)
            }
            (word, Some(size)) if word != "bit" && !(1..=limits::VALUE_BITS).contains(&size) => {
                format!("the size of a number must be from 1 to {}", limits::VALUE_BITS)
            }
            _ => return Ok(Some(sized(size))),
        };
        Err(self.tokens.error_since(first, message))
    }

    pub fn required_type(&mut self) -> Result<Type> {
        let next = self.tokens.peek();
        self.scalar_type()?.ok_or_else(|| match version::refusal(next.text) {
            Some(message) => self.tokens.error(next, message),
            None => self.tokens.unexpected("a scalar type"),
        })
    }

    /// Converts `value`, whose expression began at `first`.
    pub fn convert(&mut self, first: Token<'_>, value: Value, to: Type) -> Result<Value> {
        let value = self.attempt(first, |parser| value.convert(to, &mut parser.program.angles))?;
        if let (Type::Angle(size), Value::Real(angle)) = (to, &value)
            && !self.program.notes.has(ANGLE_NOTE)
            && !self.attempt(first, |parser| Ok(parser.is_plain_angle(*angle, size)?))?
        {
            let location = self.location(first);
            self.program.notes.add(ANGLE_NOTE, location, &self.program.sources);
        }
        Ok(value)
    }

    /// Whether the specification's `angle` of `size` bits holds `angle` as it is.
    fn is_plain_angle(&mut self, angle: AngleId, size: Option<u32>) -> std::result::Result<bool, Fault> {
        let angles = &mut self.program.angles;
        let turn = angles.pi_times(2, 1)?;
        let turns = angles.binary(Operator::Divide, angle, turn)?;
        let units = angles.number((rug::Integer::from(1) << size.unwrap_or(0).min(1024)).into())?;
        let units = angles.binary(Operator::Multiply, turns, units)?;
        let is_in_range = angles.floor(turns)?.is_some_and(|whole| whole == 0);
        Ok(is_in_range && (size.is_none() || angles.whole_number(units).is_some()))
    }

    /// A declaration that starts with a type, `const`, `input` or `output`.
    pub fn classical_declaration(&mut self) -> Result<()> {
        let first = self.tokens.peek();
        if matches!(first.text, "const" | "input" | "output") {
            self.tokens.take()?;
        }
        if self.tokens.peek().text == "array" && first.text != "input" {
            return self.array();
        }
        let declared = self.required_type()?;
        let name = self.new_name("a name")?;
        match (first.text, declared) {
            ("input", _) => {
                let value = self.input(name, declared)?;
                self.declare(name, Symbol::Constant(value))?;
            }
            ("const", _) => {
                self.tokens.expect("=")?;
                let value = self.typed_expression(declared)?;
                let value = self.constant(first, value)?;
                self.declare(name, Symbol::Constant(value))?;
            }
            (_, Type::Bits(size)) if self.program.scopes.is_global() => {
                self.bit_register(first, name, size)?
            }
            _ => {
                let value = match declared {
                    _ if self.tokens.accept("=")? => self.right_side(declared)?,
                    Type::Duration => Value::Duration,
                    _ => self.convert(name, Value::whole(0), declared)?,
                };
                self.declare_variable(name, value, declared)?;
            }
        }
        self.tokens.expect(";")
    }

    fn constant(&self, first: Token<'_>, value: Value) -> Result<Value> {
        match value {
            Value::Measured(..) => Err(self.tokens.error_since(first, value.mismatch("a constant"))),
            _ => Ok(value),
        }
    }

    /// `array[float, 2] name = {0.1, 0.2};`, which cannot be changed later.
    fn array(&mut self) -> Result<()> {
        let first = self.tokens.take()?;
        self.tokens.expect("[")?;
        let declared = self.required_type()?;
        self.tokens.expect(",")?;
        let size = self.whole_number("a size (a constant whole number)")?;
        let unsupported = "an `array` is supported only with one dimension and a list of its values";
        if !self.tokens.accept("]")? {
            return Err(self.tokens.error_since(first, unsupported));
        }
        let name = self.new_name("a name")?;
        if !(self.tokens.accept("=")? && self.tokens.accept("{")?) {
            return Err(self.tokens.error_since(first, unsupported));
        }
        let mut elements = Vec::new();
        self.list("}", |parser| {
            let value = parser.typed_expression(declared)?;
            parser.constant(first, value).map(|value| elements.push(value))
        })?;
        if size != elements.len() {
            let message = format!("the array has the size {size}, but its list has {}", elements.len());
            return Err(self.tokens.error_since(first, message));
        }
        self.declare(name, Symbol::Constant(Value::Array(elements.into())))?;
        self.tokens.expect(";")
    }

    /// The value that the options give to an input.
    fn input(&mut self, name: Token<'_>, declared: Type) -> Result<Value> {
        let Some(text) = self.program.options.inputs.remove(name.text) else {
            return Err(self.tokens.error(name, format!("input {} needs a value", name.quoted())));
        };
        let source = Source::from_text("", text.trim());
        let value = match (declared, bit_string(source.text().trim_matches('"'))) {
            (Type::Bits(_), Ok(bits)) if bits.width() == declared.storage() => Ok(bits),
            (Type::Bits(Some(size)), Ok(_)) => Err(format!("it needs {size} digits")),
            _ => Tokens::at(&source, Version::Three, 0)
                .and_then(|tokens| {
                    let mut parser = Parser::new(tokens, self.program, self.source);
                    let value = parser.expression_for(true)?;
                    parser.tokens.expect_kind(Kind::End, "the end of the value").map(|_| value)
                })
                .map_err(|error| error.message().to_owned()),
        };
        // A conversion that would change the value is more likely a slip than a wish.
        let cause = match (value, declared.storage()) {
            (Err(cause), _) => cause,
            (Ok(Value::Known(value, _)), Some(width)) if !width.holds(&value) => {
                "it does not fit the type".into()
            }
            (Ok(value @ Value::Real(_)), Some(_)) => value.mismatch("a whole number"),
            (Ok(value), _) => {
                let value = self.convert(name, value, declared)?;
                return self.constant(name, value);
            }
        };
        let shown = quoted(&text.escape_debug().to_string());
        Err(self.tokens.error(name, format!("input {} cannot be {shown}: {cause}", name.quoted())))
    }
}
