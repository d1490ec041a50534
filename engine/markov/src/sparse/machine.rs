//! Evaluates terms in one state after another.

use spinney_core::{Lease, Result};

use super::states::Field;
use crate::terms::{Binary, Operation, TermId, Terms, Unary, Value, Values};

/// A register for each variable, followed by one for each term.
pub(crate) struct Machine<'a> {
    terms: &'a Terms,
    fields: &'a [Field],
    pub registers: Vec<Value>,
    memory: Lease,
}

/// The steps that compute some terms.
#[derive(Default)]
pub(crate) struct Program {
    /// Each step has the term that it computes, and the registers of its operands.
    steps: Vec<(Step, u32, [u32; 3])>,
    /// The variables that the terms depend on.
    pub variables: Vec<usize>,
}

enum Step {
    Unary(Unary),
    Binary(Binary),
    Choose,
}

impl<'a> Machine<'a> {
    pub fn new(terms: &'a Terms, fields: &'a [Field]) -> Result<Self> {
        let registers = vec![Value::ZERO; fields.len() + terms.len()];
        Ok(Self { terms, fields, memory: terms.resources().reserve(size_of_val(&registers[..]))?, registers })
    }

    pub fn register(&self, term: TermId) -> usize {
        if let Operation::Variable(index) = self.terms[term].operation {
            index
        } else {
            self.fields.len() + term
        }
    }

    /// The program for `roots`. The caller fills the registers of the variables and the inputs.
    pub fn compile(
        &mut self,
        roots: impl IntoIterator<Item = TermId>,
        values: &mut Values,
    ) -> Result<Program> {
        let mut program = Program::default();
        for term in self.terms.needed_by(roots) {
            let operation = &self.terms[term].operation;
            let operand =
                |index| operation.operands().get(index).map_or(0, |&operand| self.register(operand) as u32);
            let operands = std::array::from_fn(operand);
            match *operation {
                Operation::Constant(ref number) => {
                    self.registers[self.fields.len() + term] = values.value((**number).clone())
                }
                Operation::Variable(index) => program.variables.push(index),
                Operation::Input(_) => {}
                Operation::Unary(operator, _) => {
                    program.steps.push((Step::Unary(operator), term as u32, operands))
                }
                Operation::Binary(operator, _) => {
                    program.steps.push((Step::Binary(operator), term as u32, operands))
                }
                Operation::Choose(_) => program.steps.push((Step::Choose, term as u32, operands)),
            }
        }
        program.variables.sort_unstable();
        program.variables.dedup();
        self.memory.grow(size_of_val(&program.steps[..]) + size_of_val(&program.variables[..]))?;
        values.check().map(|()| program)
    }

    /// Reads the variables that a program needs from a state, and runs it.
    #[inline]
    pub fn run_in(&mut self, state: &[u64], program: &Program, values: &mut Values) {
        program.variables.iter().for_each(|&index| self.registers[index] = self.fields[index].get(state));
        self.run(program, values);
    }

    #[inline]
    pub fn run(&mut self, program: &Program, values: &mut Values) {
        let (registers, first) = (&mut self.registers[..], self.fields.len());
        for &(ref step, term, [a, b, c]) in &program.steps {
            let (term, a) = (term as usize, registers[a as usize]);
            registers[first + term] = match step {
                Step::Unary(operator) => values.unary(operator, a, term),
                Step::Binary(operator) => values.binary(*operator, a, registers[b as usize], term),
                Step::Choose if a == Value::ONE => registers[b as usize],
                Step::Choose if a == Value::ZERO => registers[c as usize],
                Step::Choose => a,
            };
        }
    }
}

/// The terms whose conjunction is `term`.
pub(crate) fn conjuncts(terms: &Terms, term: TermId) -> Vec<TermId> {
    let (mut found, mut pending, mut seen) = (Vec::new(), vec![term], rustc_hash::FxHashSet::default());
    while let Some(term) = pending.pop() {
        match terms[term].operation {
            _ if !seen.insert(term) => {}
            Operation::Binary(Binary::And, [a, b]) => pending.extend([b, a]),
            _ => found.push(term),
        }
    }
    found
}
