//! A call of a gate, with its `ctrl`, `negctrl`, `inv` and `pow` modifiers.

use rug::Integer;
use spinney_core::source::quoted;

use super::error::Result;
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::program::{Action, Call, Callee, Modified};
use super::value::{self, Step, Value};
use super::version::{self, Version};
use crate::angle::Operator;
use crate::library::{self, Library};
use crate::limits;

#[derive(Default)]
struct Modifiers {
    /// The value that each added control must have. Powers commute with controls.
    controls: Vec<bool>,
    /// The product of the whole powers that apply first.
    power: Option<Integer>,
    /// The other powers, the outermost first, each times the whole powers that apply right after it.
    exponents: Vec<Vec<Step>>,
}

impl<'a> Parser<'a> {
    /// Reads a call. `first` is its first token, which the caller has already taken.
    pub fn application(&mut self, first: Token<'a>) -> Result<()> {
        let (name, gate, arguments) = self.call_head(first)?;
        if self.calls.is_none()
            && let Some(opaque) = self.program.opaque_within(gate.callee)
        {
            let opaque = quoted(&self.program.definitions[opaque].name);
            return Err(self
                .tokens
                .error(name, format!("gate {opaque} is opaque, so it cannot be simulated")));
        }
        let (operands, repetitions) = self.gate_operands(name, &gate)?;
        if let Some(calls) = &mut self.calls {
            let qubits: Vec<_> = operands.iter().map(|operand| operand.at(0) as usize).collect();
            self.program.grow(size_of::<Call>() + size_of_val(&arguments[..]) + size_of_val(&qubits[..]))?;
            calls.push(Call { gate, arguments, qubits });
            return Ok(());
        }
        let parameters = value::evaluate(&arguments, &[], &mut self.program.angles)
            .map_err(|fault| self.tokens.error_since(name, fault))?;
        let each = self.program.cost_of(&gate);
        self.emit(first, Action::Apply { gate, parameters, operands }, repetitions, each)
    }

    /// A call up to its operands: the name, the gate, and steps that leave its parameters and exponents.
    fn call_head(&mut self, first: Token<'a>) -> Result<(Token<'a>, Modified, Vec<Step>)> {
        let (name, Modifiers { mut controls, power, exponents }) = self.modifiers(first)?;
        if name.text == self.defining {
            return Err(self.tokens.error(name, format!("gate {} calls itself", name.quoted())));
        }
        let Some((callee, named_controls)) = self.find_gate(name.text)? else {
            return Err(self.tokens.error(name, self.not_a_gate(name)));
        };
        controls.resize(controls.len() + named_controls, true);
        let (mut arguments, mut given) = (Vec::new(), 0);
        if self.tokens.peek().text == "(" && self.ignores_arguments(callee) {
            self.tokens.skip_brackets()?;
            given = self.program.signature(callee).0;
            self.spend(name, given as u64)?;
            arguments = self.steps(name, Value::whole(0))?.repeat(given);
        } else if self.tokens.accept("(")? {
            self.list(")", |parser| {
                let (first, value) = (parser.tokens.peek(), parser.expression_for(true)?);
                given += 1;
                parser.steps(first, value).map(|steps| arguments.extend(steps))
            })?;
        }
        // MQT writes a controlled `u` as `cu`, without the fourth parameter.
        if given == 3 && matches!(callee, Callee::Library(gate) if gate.name == "cu") {
            arguments.extend(self.steps(name, Value::whole(0))?);
            given += 1;
        }
        self.check_count(name, "parameter", self.program.signature(callee).0, given)?;
        if self.tokens.version == Version::Three && self.tokens.peek().text == "[" {
            self.duration()?;
        }

        let (repeats, inverse) = match (power, callee) {
            (None, _) => (1, false),
            // A library gate with one parameter is exp(iθH), so a power multiplies the angle.
            (Some(power), Callee::Library(_)) if given == 1 => {
                arguments.extend(self.steps(first, Value::whole(power))?);
                arguments.push(Step::Binary(Operator::Multiply));
                (1, false)
            }
            // The eighth power of every library gate without parameters is the identity.
            (Some(power), Callee::Library(_)) if given == 0 => match u64::from(power.mod_u(8)) {
                rest @ 0..=4 => (rest, false),
                rest => (8 - rest, true),
            },
            (Some(power), _) => (power.as_abs().to_u64().unwrap_or(u64::MAX), power < 0),
        };
        let Ok(count) = u8::try_from(exponents.len()) else {
            return Err(self
                .tokens
                .error_since(first, "the call exceeds the limit of 255 fractional powers"));
        };
        arguments.extend(exponents.into_iter().rev().flatten());
        Ok((
            name,
            Modified { callee, controls: controls.into(), repeats, inverse, exponents: count },
            arguments,
        ))
    }

    fn steps(&mut self, first: Token<'_>, value: Value) -> Result<Vec<Step>> {
        self.attempt(first, |parser| value.into_steps(&mut parser.program.angles))
    }

    /// The gate's name, and the modifiers before it.
    fn modifiers(&mut self, first: Token<'a>) -> Result<(Token<'a>, Modifiers)> {
        let (mut word, mut found) = (first, Modifiers::default());
        while self.tokens.version == Version::Three {
            match word.text {
                "ctrl" | "negctrl" => {
                    let has_count = self.tokens.peek().text == "(";
                    let count = if has_count { self.modifier_argument()? } else { Value::whole(1) };
                    let Value::Known(count, _) = count else {
                        return Err(self.tokens.error_since(word, count.mismatch("a constant whole number")));
                    };
                    let room = limits::QUBITS as usize - found.controls.len();
                    let Some(count) = count.to_usize().filter(|count| (1..=room).contains(count)) else {
                        let message = format!("the number of controls must be from 1 to {}", limits::QUBITS);
                        return Err(self.tokens.error_since(word, message));
                    };
                    found.controls.resize(found.controls.len() + count, word.text == "ctrl");
                }
                "inv" | "pow" => {
                    let factor =
                        if word.text == "inv" { Value::whole(-1) } else { self.modifier_argument()? };
                    let outer = Value::whole(found.power.take().unwrap_or_else(|| 1.into()));
                    let is_whole = matches!(factor, Value::Known(..));
                    let product = self.attempt(first, |parser| {
                        parser.operate(outer, "*", factor).map_err(|cause| match is_whole {
                            true => format!("the power is beyond the limit of 2^{}", limits::VALUE_BITS),
                            false => cause,
                        })
                    })?;
                    match product {
                        Value::Known(power, _) => found.power = Some(power),
                        exponent => found.exponents.push(self.steps(word, exponent)?),
                    }
                }
                _ => break,
            }
            self.tokens.expect("@")?;
            word = self.tokens.expect_kind(Kind::Name, "a gate")?;
        }
        Ok((word, found))
    }

    /// A real that is whole counts as an integer here.
    fn modifier_argument(&mut self) -> Result<Value> {
        self.tokens.expect("(")?;
        let value = self.expression_for(true)?;
        self.tokens.expect(")")?;
        let whole =
            if let Value::Real(angle) = value { self.program.angles.whole_number(angle) } else { None };
        Ok(whole.map_or(value, Value::whole))
    }

    fn not_a_gate(&self, name: Token<'_>) -> String {
        let (version, quoted) = (self.tokens.version, name.quoted());
        let holds = |library| library::contents(library).any(|(known, _)| known == name.text);
        let own = if version == Version::Two { Library::Qelib1 } else { Library::Stdgates };
        if let Some(refusal) = version::refusal(name.text) {
            refusal
        } else if version.is_keyword(name.text)
            || version == Version::Three && version::is_word_of_3(name.text)
        {
            format!("{quoted} is not allowed here")
        } else if version::is_word_of_3(name.text) {
            version::needs_version_3(&quoted)
        } else if holds(own) {
            format!("unknown gate {quoted}: it needs `include \"{}\";` first", version.library())
        } else {
            format!("unknown gate {quoted}")
        }
    }
}
