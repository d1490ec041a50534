//! Loops, and the jumps out of them. A loop is unrolled by reading its body again for each iteration, unless a
//! measurement decides how often it runs.

use rug::Integer;

use super::error::Result;
use super::lexer::{Kind, Token, Tokens};
use super::parser::Parser;
use super::program::{Action, Cost};
use super::scope::{Construct, Symbol};
use super::skip::Survey;
use super::value::{Type, Value};
use crate::limits;

/// `count` whole numbers from `start`, `step` apart.
pub(super) struct Progression {
    pub start: Integer,
    pub step: Integer,
    pub count: Integer,
}

impl Progression {
    /// Both ends are included. The step must not be zero.
    pub fn new(start: Integer, step: Integer, end: Integer) -> Self {
        let count = ((end - &start).div_rem_floor(step.clone()).0 + 1u32).max(Integer::new());
        Self { start, step, count }
    }

    pub fn values(self) -> impl Iterator<Item = Integer> {
        (0..self.count.to_u64().unwrap_or(u64::MAX)).map(move |index| self.step.clone() * index + &self.start)
    }
}

impl<'a> Parser<'a> {
    pub fn for_loop(&mut self, first: Token<'a>) -> Result<()> {
        let declared = self.scalar_type()?;
        let name = self.new_name("the loop's variable")?;
        self.tokens.expect("in")?;
        let values = self.loop_values(first, declared)?;
        let (start, survey) = (self.tokens.clone(), self.tokens.survey()?);
        if self.may_jump_on_a_measurement(&survey) {
            self.store_in_bits(&survey.assigned)?;
        }
        self.scoped(Construct::Loop, |parser| {
            for value in values {
                parser.iteration(first, &start, |parser| {
                    // Early drafts of the language, and Qiskit, give the variable no type.
                    let declared =
                        declared.unwrap_or(if value.is_whole() { Type::Int(None) } else { Type::Float });
                    let value = parser.convert(name, value, declared)?;
                    parser.declare_variable(name, value, declared)
                })?;
                if parser.program.leaving.is_some() {
                    break;
                }
            }
            Ok(())
        })?;
        self.tokens = survey.end;
        Ok(())
    }

    fn loop_values(
        &mut self,
        first: Token<'_>,
        declared: Option<Type>,
    ) -> Result<Box<dyn Iterator<Item = Value>>> {
        if self.tokens.accept("[")? {
            let (start, step, end) = self.range()?;
            self.tokens.expect("]")?;
            let (Some(start), Some(Some(end))) = (start, end) else {
                return Err(self.tokens.error_since(first, "the range of a loop needs a start and an end"));
            };
            let range = Progression::new(start, step, end);
            self.spend(first, range.count.to_u64().unwrap_or(u64::MAX))?;
            return Ok(Box::new(range.values().map(Value::whole)));
        }
        let mut values = Vec::new();
        if self.tokens.accept("{")? {
            let is_angle = declared.is_some_and(|declared| declared.storage().is_none());
            self.list("}", |parser| parser.expression_for(is_angle).map(|value| values.push(value)))?;
        } else if self.tokens.peek().kind != Kind::Name {
            return Err(self.tokens.unexpected("a range, a set, an array or bits"));
        } else {
            match self.expression()? {
                Value::Array(elements) => values = elements.to_vec(),
                bits => {
                    let width =
                        self.attempt(first, |_| bits.width().ok_or(bits.mismatch("an array or bits")))?;
                    for place in 0..width.bits {
                        if let Value::Measured(formula, _) = &bits {
                            self.spend(first, formula.bytes() as u64)?;
                        }
                        let bit = self.attempt(first, |parser| {
                            let shifted = parser.operate(bits.clone(), ">>", Value::whole(place))?;
                            parser.operate(shifted, "&", Value::whole(1))
                        })?;
                        values.push(bit);
                    }
                }
            }
        }
        // The values are those from before the loop, whose body may change the bits that they read.
        let values: Result<Vec<_>> = values
            .into_iter()
            .map(|value| self.copied(first, value, declared.unwrap_or(Type::Int(None))))
            .collect();
        Ok(Box::new(values?.into_iter()))
    }

    /// The start, step and end in `a:s:b` or `a:b`. The end is `None` without a colon, and `Some(None)` if it
    /// is left out.
    pub fn range(&mut self) -> Result<(Option<Integer>, Integer, Option<Option<Integer>>)> {
        let first = self.tokens.peek();
        let part = |parser: &mut Self| {
            let is_given = !matches!(parser.tokens.peek().text, ":" | "]");
            is_given.then(|| parser.whole_number("an index (a constant whole number)")).transpose()
        };
        let (start, mut step, mut end) = (part(self)?, None, None);
        if self.tokens.accept(":")? {
            end = Some(part(self)?);
            if self.tokens.accept(":")? {
                step = end.replace(part(self)?).flatten();
            }
        }
        match step.unwrap_or_else(|| 1.into()) {
            step if step == 0 => Err(self.tokens.error_since(first, "the step of a range cannot be zero")),
            step => Ok((start, step, end)),
        }
    }

    pub fn while_loop(&mut self, first: Token<'a>) -> Result<()> {
        let head = self.tokens.clone();
        self.tokens.skip_brackets()?;
        let (start, survey) = (self.tokens.clone(), self.tokens.survey()?);
        let is_measured = self.may_jump_on_a_measurement(&survey);
        self.scoped(Construct::Loop, |parser| {
            for iteration in 0.. {
                if is_measured || parser.program.scopes.innermost().exit.is_some() {
                    break;
                }
                let emitted = parser.program.statements.len();
                parser.tokens = head.clone();
                let Value::Known(condition, _) = parser.condition()? else {
                    parser.program.statements.truncate(emitted);
                    break;
                };
                if condition == 0 {
                    return Ok(());
                }
                if iteration == limits::UNROLLED_ITERATIONS {
                    let message = format!("the loop does not end within the limit of {iteration} iterations");
                    return Err(parser.tokens.error_since(first, message));
                }
                parser.spend(first, (start.position() - head.position()) as u64 / limits::BYTES_PER_STEP)?;
                parser.iteration(first, &start, |_| Ok(()))?;
                if parser.program.leaving.is_some() {
                    return Ok(());
                }
            }
            parser.store_in_bits(&survey.assigned)?;
            let label = parser.program.new_label();
            parser.emit(first, Action::LoopStart(label), 1, Cost::ONE_INSTRUCTION)?;
            parser.tokens = head.clone();
            let mut condition = Value::truth(true);
            // The condition is computed again in each iteration, like the body.
            let test = parser.branch(|parser| parser.condition().map(|value| condition = value))?;
            parser.program.statements.extend(test);
            let body = parser.branch(|parser| {
                parser.iteration(first, &start, |_| Ok(()))?;
                parser.emit(first, Action::Repeat(label), 1, Cost::ONE_INSTRUCTION)
            })?;
            parser.choose(first, condition, body, Vec::new())
        })?;
        self.tokens = survey.end;
        Ok(())
    }

    /// A guess from the words in a loop's body. A wrong one can lead to a refusal, but not to another circuit.
    fn may_jump_on_a_measurement(&self, survey: &Survey<'_>) -> bool {
        let is_measured = |name: &&str| {
            *name == "measure" || matches!(self.program.scopes.find(name), Some((_, Symbol::Bits(..))))
        };
        survey.names.iter().any(|name| matches!(*name, "break" | "continue" | "return"))
            && survey.names.iter().any(is_measured)
    }

    fn iteration(
        &mut self,
        first: Token<'_>,
        start: &Tokens<'a>,
        declare: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.tokens = start.clone();
        self.scoped(Construct::Iteration, |parser| declare(parser).and_then(|()| parser.body()))?;
        self.spend(first, 1 + (self.tokens.peek().start - start.position()) as u64 / limits::BYTES_PER_STEP)
    }

    /// The rest of `break;` or `continue;`.
    pub fn loop_exit(&mut self, first: Token<'a>) -> Result<()> {
        self.tokens.expect(";")?;
        let wanted = if first.text == "break" { Construct::Loop } else { Construct::Iteration };
        let scopes = &self.program.scopes;
        match scopes.0.iter().rposition(|scope| scope.construct == wanted) {
            Some(scope) if scope > scopes.routine() => self.leave(first, scope),
            _ => Err(self.tokens.error(first, format!("{} is not inside a loop", first.quoted()))),
        }
    }

    /// Goes to the end of `scope`: now, or while the circuit runs if a measurement decides whether to.
    pub fn leave(&mut self, first: Token<'_>, scope: usize) -> Result<()> {
        if !self.program.scopes.is_conditional_within(scope) {
            self.program.leaving = Some(scope);
            return Ok(());
        }
        let label = self.program.scopes.0[scope].exit.unwrap_or_else(|| self.program.new_label());
        self.program.scopes.0[scope].exit = Some(label);
        self.emit(first, Action::Jump(label), 1, Cost::ONE_INSTRUCTION)
    }
}
