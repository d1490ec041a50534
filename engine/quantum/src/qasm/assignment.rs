//! Assignments and measurements.
//!
//! A variable's value is followed while the file is read for as long as no measurement affects it. After that
//! it lives in hidden bits, which are like the circuit's own but do not show in its counts.

use super::error::{Result, counted};
use super::lexer::Token;
use super::parser::Parser;
use super::program::{Action, Cost, Statement};
use super::scope::{Construct, Symbol};
use super::value::{Type, Value};
use super::wires::{Operand, Wire};
use crate::formula::{Formula, Term, Width};
use crate::limits;

impl<'a> Parser<'a> {
    /// New bits, which are 0 until they are written.
    pub fn hidden_bits(&mut self, first: Token<'_>, count: u32) -> Result<Operand> {
        if count > limits::CLASSICAL_BITS - self.program.hidden_bits {
            let message = format!("the variables exceed the limit of {} bits", limits::CLASSICAL_BITS);
            return Err(self.tokens.error_since(first, message));
        }
        let start = self.program.next_hidden_bit();
        self.program.hidden_bits += count;
        Ok(Operand::new(start, Some(count)))
    }

    pub fn storage_for(&mut self, first: Token<'_>, declared: Type) -> Result<Operand> {
        let message = "only bits, integers and truth values can depend on a measurement";
        let width = declared.storage().ok_or_else(|| self.tokens.error_since(first, message))?;
        self.hidden_bits(first, width.bits)
    }

    /// Puts `value` in new hidden bits.
    fn stored(&mut self, first: Token<'_>, value: Value, declared: Type) -> Result<Operand> {
        let bits = self.storage_for(first, declared)?;
        self.initialise(first, bits.clone(), value).map(|()| bits)
    }

    /// Writes `value` to bits that have just been made.
    pub fn initialise(&mut self, first: Token<'_>, bits: Operand, value: Value) -> Result<()> {
        // Under a condition this may be in a loop, where the bits have been written before.
        if matches!(&value, Value::Known(zero, _) if *zero == 0)
            && !self.program.scopes.is_conditional_within(0)
        {
            return Ok(());
        }
        self.write(first, bits, value)
    }

    /// `value`, in a form that later writes to bits do not change.
    pub fn copied(&mut self, first: Token<'_>, value: Value, declared: Type) -> Result<Value> {
        if !matches!(value, Value::Measured(..)) {
            return Ok(value);
        }
        let value = self.convert(first, value, declared)?;
        Ok(Value::of_bits(&self.stored(first, value, declared)?, matches!(declared, Type::Int(_))))
    }

    /// A new variable that starts at `value`.
    pub fn variable(&mut self, first: Token<'_>, value: Value, declared: Type) -> Result<Symbol> {
        Ok(match value {
            Value::Measured(..) => Symbol::Bits(self.stored(first, value, declared)?, declared),
            _ => Symbol::Variable(value, declared),
        })
    }

    pub fn declare_variable(&mut self, name: Token<'_>, value: Value, declared: Type) -> Result<()> {
        let symbol = self.variable(name, value, declared)?;
        self.declare(name, symbol)
    }

    /// Whether a variable of `scope` that is changed here is changed on every path that can still read it.
    fn is_certain_for(&self, scope: usize) -> bool {
        scope >= self.program.scopes.routine() && !self.program.scopes.is_conditional_within(scope)
    }

    /// Moves to hidden bits those of the `names` that can be moved.
    pub fn store_in_bits(&mut self, names: &[Token<'_>]) -> Result<()> {
        for &name in names {
            if let Some((scope, Symbol::Variable(value, declared))) = self.program.scopes.find(name.text)
                && declared.storage().is_some()
                && self.is_certain_for(scope)
            {
                let declared = *declared;
                let symbol = Symbol::Bits(self.stored(name, value.clone(), declared)?, declared);
                self.program.scopes.0[scope].names.insert(name.text.into(), symbol);
            }
        }
        Ok(())
    }

    /// The bits that start with `name`, which has been taken, for writing.
    pub fn destination(&mut self, name: Token<'_>) -> Result<Operand> {
        self.store_in_bits(&[name])?;
        let scopes = &self.program.scopes;
        let cause = match scopes.find(name.text) {
            Some((_, Symbol::Constant(_))) => "it is a constant, an input or an array",
            Some((0, Symbol::Variable(..))) if scopes.routine() > 0 => {
                "it is global, and this is a subroutine"
            }
            Some((_, Symbol::Variable(..))) => "its value would depend on a measurement",
            _ => {
                let bits = self.operand_named(name, Wire::Classical)?;
                // The rest of an expression reads its bits after the calls in it have run.
                let is_foreign = |construct| matches!(construct, Construct::Subroutine(Some(_), own) if bits.iter().any(|bit| bit < own));
                if !self.program.scopes.0.iter().any(|scope| is_foreign(scope.construct)) {
                    return Ok(bits);
                }
                "it is global, and a subroutine with a result is running"
            }
        };
        Err(self.tokens.error(name, format!("cannot assign to {}: {cause}", name.quoted())))
    }

    /// A measurement or an expression, converted to `wanted`.
    pub fn right_side(&mut self, wanted: Type) -> Result<Value> {
        let first = self.tokens.peek();
        if !self.tokens.accept("measure")? {
            return self.typed_expression(wanted);
        }
        let (qubits, bits) = (self.operand(Wire::Quantum)?, self.storage_for(first, wanted)?);
        self.measurement(first, qubits, bits.clone())?;
        Ok(Value::of_bits(&bits, matches!(wanted, Type::Int(_))))
    }

    /// The rest of a statement that assigns to `name`.
    pub fn assignment(&mut self, name: Token<'a>) -> Result<()> {
        let found = self.program.scopes.find(name.text).map(|(scope, symbol)| (scope, symbol.clone()));
        let is_whole = self.tokens.peek().text != "[";
        match found {
            Some((scope, Symbol::Variable(old, declared))) if is_whole && self.is_certain_for(scope) => {
                let value = self.new_value(name, old, declared)?;
                let symbol = self.variable(name, value, declared)?;
                self.program.scopes.0[scope].names.insert(name.text.into(), symbol);
            }
            _ => {
                let bits = self.destination(name)?;
                let declared = match found {
                    Some((_, Symbol::Bits(_, declared))) if is_whole => declared,
                    _ => Type::Bits(Some(bits.len())),
                };
                self.assign_bits(name, bits, declared, Self::write)?;
            }
        }
        self.tokens.expect(";")
    }

    /// Reads an assignment from its operator on, and has `write` store the value unless it is a measurement.
    pub fn assign_bits(
        &mut self,
        first: Token<'_>,
        bits: Operand,
        declared: Type,
        write: fn(&mut Self, Token<'_>, Operand, Value) -> Result<()>,
    ) -> Result<()> {
        let mut ahead = self.tokens.clone();
        if ahead.accept("=")? && ahead.accept("measure")? {
            self.tokens = ahead;
            let qubits = self.operand(Wire::Quantum)?;
            return self.measurement(first, qubits, bits);
        }
        let fresh = self.program.next_hidden_bit();
        let value =
            self.new_value(first, Value::of_bits(&bits, matches!(declared, Type::Int(_))), declared)?;
        // A subroutine that ends by measuring its result can measure straight into `bits`, and then need not
        // make the circuit dynamic.
        if let Value::Measured(Formula(terms), _) = &value
            && let [Term::Bits(result)] = &terms[..]
            && let Some(Statement { action: Action::Measure { bit, .. }, .. }) =
                self.program.statements.last_mut()
            && result.start >= fresh
            && bit.as_range().as_ref() == Some(result)
            && bit.len() == bits.len()
        {
            *bit = bits;
            return Ok(());
        }
        write(self, first, bits, value)
    }

    /// The value that an assignment, from its operator on, gives to something that was `old`.
    fn new_value(&mut self, first: Token<'_>, old: Value, declared: Type) -> Result<Value> {
        if !self.tokens.peek().is_assignment() {
            return Err(self.tokens.unexpected("`=`"));
        }
        let operator = self.tokens.take()?.text;
        if operator == "=" {
            return self.right_side(declared);
        }
        let right = self.expression_for(declared.storage().is_none())?;
        let value =
            self.attempt(first, |parser| parser.operate(old, &operator[..operator.len() - 1], right))?;
        self.convert(first, value, declared)
    }

    fn write(&mut self, first: Token<'_>, bits: Operand, value: Value) -> Result<()> {
        let formula = self.attempt(first, |_| value.wrapped(Width::unsigned(bits.len()))?.into_formula())?;
        self.emit_assignment(first, bits, formula)
    }

    pub fn emit_assignment(&mut self, first: Token<'_>, bits: Operand, formula: Formula) -> Result<()> {
        let steps = u64::from(bits.len()) + formula.0.len() as u64;
        // The statement and its instruction each have a copy.
        self.program.grow(2 * (formula.bytes() + bits.len() as usize * size_of::<u32>()))?;
        self.emit(first, Action::Assign { bits, formula }, 1, Cost { steps, ..Cost::ONE_INSTRUCTION })
    }

    pub fn measurement(&mut self, first: Token<'_>, qubit: Operand, bit: Operand) -> Result<()> {
        let size = qubit.len();
        if size != bit.len() {
            let (qubits, bits) = (counted(size as usize, "qubit"), counted(bit.len() as usize, "bit"));
            return Err(self.tokens.error_since(first, format!("cannot measure {qubits} into {bits}")));
        }
        self.emit(first, Action::Measure { qubit, bit }, size, Cost::ONE_INSTRUCTION)
    }
}
