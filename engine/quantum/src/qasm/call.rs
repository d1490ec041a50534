//! A call up to its operands: the `ctrl`, `negctrl`, `inv` and `pow` modifiers, the gate and its arguments.

use rug::Integer;

use super::error::Result;
use super::expression::{self, Formals, Step};
use super::lexer::{Kind, Token};
use super::parser::Parser;
use super::program::{Callee, Modified};
use super::version::{self, KEYWORDS_OF_3, Version};
use crate::angle::Operator;
use crate::library::{self, Library};
use crate::limits;

pub(super) struct Head<'a> {
    pub name: Token<'a>,
    pub gate: Modified,
    /// Postfix steps that leave one angle on the stack for each of the gate's parameters.
    pub arguments: Vec<Step>,
}

impl<'a> Parser<'a> {
    /// Reads a call up to its operands. `first` is its first token, which the caller has already taken.
    pub fn call_head(&mut self, first: Token<'a>, parameters: &Formals<'_>) -> Result<Head<'a>> {
        let (name, controls, power) = self.modifiers(first, parameters)?;
        let Some(&callee) = self.program.gates.get(name.text) else {
            return Err(self.tokens.error(name, self.not_a_gate(name)));
        };
        let (mut arguments, given) =
            expression::arguments(&mut self.tokens, parameters, &mut self.program.angles)?;
        self.check_count(name, "parameter", self.program.signature(callee).0, given)?;

        let (repeats, inverse) = match (power, callee) {
            (None, _) => (1, false),
            // A library gate with one parameter is exp(iθH), so a power multiplies the angle.
            (Some(power), Callee::Library(_)) if given == 1 => {
                let factor = self.program.angles.number(power.into());
                let factor = factor.map_err(|fault| self.tokens.error_since(first, fault))?;
                arguments.extend([Step::Constant(factor), Step::Binary(Operator::Multiply)]);
                (1, false)
            }
            // The eighth power of every library gate without parameters is the identity.
            (Some(power), Callee::Library(_)) if given == 0 => match u64::from(power.mod_u(8)) {
                rest @ 0..=4 => (rest, false),
                rest => (8 - rest, true),
            },
            (Some(power), _) => (power.as_abs().to_u64().unwrap_or(u64::MAX), power < 0),
        };
        Ok(Head { name, gate: Modified { callee, controls: controls.into(), repeats, inverse }, arguments })
    }

    /// The gate's name, the values of its added controls, and its power. Whole powers commute with controls.
    fn modifiers(
        &mut self,
        first: Token<'a>,
        parameters: &Formals<'_>,
    ) -> Result<(Token<'a>, Vec<bool>, Option<Integer>)> {
        let (mut word, mut controls, mut power) = (first, Vec::new(), None::<Integer>);
        while self.program.version == Version::Three {
            match word.text {
                "ctrl" | "negctrl" => {
                    let has_count = self.tokens.peek().text == "(";
                    let count = if has_count { self.whole_argument(word, parameters)? } else { 1.into() };
                    let room = limits::QUBITS as usize - controls.len();
                    let Some(count) = count.to_usize().filter(|count| (1..=room).contains(count)) else {
                        let message = format!("the number of controls must be from 1 to {}", limits::QUBITS);
                        return Err(self.tokens.error_since(word, message));
                    };
                    controls.resize(controls.len() + count, word.text == "ctrl");
                }
                "inv" | "pow" => {
                    let factor =
                        if word.text == "inv" { (-1).into() } else { self.whole_argument(word, parameters)? };
                    let product = power.unwrap_or_else(|| 1.into()) * factor;
                    if product.significant_bits() > limits::VALUE_BITS {
                        let message = format!("the power is beyond the limit of 2^{}", limits::VALUE_BITS);
                        return Err(self.tokens.error_since(first, message));
                    }
                    power = Some(product);
                }
                _ => break,
            }
            self.tokens.expect("@")?;
            word = self.tokens.expect_kind(Kind::Name, "a gate")?;
        }
        Ok((word, controls, power))
    }

    fn whole_argument(&mut self, modifier: Token<'_>, parameters: &Formals<'_>) -> Result<Integer> {
        let angles = &mut self.program.angles;
        let (steps, count) = expression::arguments(&mut self.tokens, parameters, angles)?;
        let mut whole = None;
        if count == 1 && !steps.iter().any(|step| matches!(step, Step::Parameter(_))) {
            let values = expression::evaluate(&steps, &[], angles)
                .map_err(|fault| self.tokens.error_since(modifier, fault))?;
            whole = angles.whole_number(values[0]).cloned();
        }
        let message = || format!("{} is supported only with one constant whole number", modifier.quoted());
        whole.ok_or_else(|| self.tokens.error_since(modifier, message()))
    }

    fn not_a_gate(&self, name: Token<'_>) -> String {
        let (version, quoted) = (self.program.version, name.quoted());
        let holds = |library| library::contents(library).any(|(known, _)| known == name.text);
        let own = if version == Version::Two { Library::Qelib1 } else { Library::Stdgates };
        if version.is_keyword(name.text) {
            format!("{quoted} is not allowed here")
        } else if let Some(feature) = version::unsupported(name.text) {
            format!("{quoted} is not supported: Spinney reads OpenQASM 3 without {feature}")
        } else if KEYWORDS_OF_3.contains(&name.text) {
            version::needs_version_3(&quoted)
        } else if holds(own) {
            format!("unknown gate {quoted}: it needs `include \"{}\";` first", version.library())
        } else {
            format!("unknown gate {quoted}")
        }
    }
}
