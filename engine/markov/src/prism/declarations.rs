//! From a program's declarations to its scope, its modules and its initial states.

use std::collections::HashMap;

use rug::{Integer, Rational};
use spinney_core::{Manager, Result};

use super::constants::{Definition, definitions};
use super::evaluator::{Evaluator, Mode};
use super::expression::{Expression, Type};
use super::fault::shown;
use super::lexer::{Token, shortened};
use super::limits;
use super::program::{Body, Declaration, Module, Program};
use super::renaming::Renaming;
use super::scope::{Label, Meaning, Scope};
use super::variable::Variable;
use crate::chain::Exact;

/// A module, as a body and the renaming to apply to it. The renaming is empty unless the module is a copy of
/// another.
pub(super) struct Instance<'a> {
    pub name: &'a Token,
    pub body: &'a Body,
    pub renaming: Renaming<'a>,
}

pub(super) fn instances<'a>(program: &'a Program, manager: &Manager<Rational>) -> Result<Vec<Instance<'a>>> {
    let mut modules = HashMap::new();
    for (name, module) in &program.modules {
        if modules.insert(name.text(), module).is_some() {
            return Err(name.error(format!("the module {} is declared twice", name.shown())));
        }
    }
    let mut commands = 0;
    let instance = |(name, module): &'a (Token, Module)| {
        let (mut module, mut renaming) = (module, Renaming::default());
        for _ in 0..limits::REFERENCES {
            manager.resources().check()?;
            match module {
                Module::Written(body) => {
                    commands += body.commands.len();
                    if commands > limits::COMMANDS {
                        return Err(
                            name.error(format!("the model has more than {} commands", limits::COMMANDS))
                        );
                    }
                    return Ok(Instance { name, body, renaming });
                }
                Module::Renamed { base, pairs } => {
                    renaming = renaming.after(&Renaming::of(pairs)?);
                    module = modules
                        .get(base.text())
                        .ok_or_else(|| base.error(format!("unknown module {}", base.shown())))?;
                }
            }
        }
        Err(name.error(format!("{} is a copy of itself, or of too long a chain of copies", name.shown())))
    };
    program.modules.iter().map(instance).collect()
}

/// The scope of a program, with every definition checked, and its initial states.
pub(super) fn declare(
    program: &Program,
    modules: &[Instance],
    given: &[Definition],
    manager: &Manager<Rational>,
) -> Result<(Scope, Exact)> {
    let mut scope = Scope::new(manager);
    declare_constants(&mut scope, program, given)?;
    for (name, body) in &program.formulas {
        scope.declare(name.text(), name, Meaning::Formula(body.clone()))?;
    }
    for (name, body) in &program.labels {
        if matches!(name.name(), "init" | "deadlock") {
            return Err(name.error(format!("the label {} is built in", name.text())));
        }
        if scope.labels.insert(name.name().into(), Label::Defined(body.clone())).is_some() {
            return Err(name.error(format!("the label {} is declared twice", shortened(name.text()))));
        }
    }
    let values = declare_variables(&mut scope, program, modules)?;

    let mut checker = Evaluator::new(&scope, Mode::TypeCheck);
    program.formulas.iter().try_for_each(|(name, _)| checker.check(name))?;
    program.labels.iter().try_for_each(|(_, body)| checker.typed(body, Type::Bool, "a label").map(drop))?;

    let initial = match &program.initial {
        Some(expression) => initial_states(&scope, expression)?,
        None => (scope.variables.iter().zip(&values).rev())
            .try_fold(manager.one(), |below, (variable, value)| variable.fixed(value, below))?,
    };
    Ok((scope, initial))
}

fn declare_constants(scope: &mut Scope, program: &Program, given: &[Definition]) -> Result<()> {
    let (given, mut values) = (definitions(given)?, HashMap::new());
    for (name, value) in &given {
        let complaint = match program.constants.iter().find(|constant| constant.name.text() == name.text()) {
            None => "is not a constant of the model",
            Some(constant) if constant.value.is_some() => "already has a value in the model",
            Some(_) if values.insert(name.text(), value).is_some() => "is given twice",
            Some(_) => continue,
        };
        return Err(name.error(format!("{} {complaint}", name.shown())));
    }
    let mut missing = Vec::new();
    for constant in &program.constants {
        let name = &constant.name;
        match constant.value.as_ref().or(values.get(name.text()).copied()) {
            Some(value) => {
                scope.declare(name.text(), name, Meaning::Constant(Some(constant.kind), value.clone()))?
            }
            None => missing.push(name),
        }
    }
    let Some(first) = missing.first() else { return Ok(()) };
    let wanted: Vec<_> =
        missing.iter().take(20).map(|name| format!("{}=...", shortened(name.text()))).collect();
    Err(first.error(format!(
        "the constant {} has no value; give --const {}",
        first.shown(),
        wanted.join(",")
    )))
}

/// Lays out the globals and then each module's variables, and returns their initial values.
fn declare_variables(scope: &mut Scope, program: &Program, modules: &[Instance]) -> Result<Vec<Integer>> {
    let unchanged = Renaming::default();
    let globals = program.globals.iter().map(|declaration| (declaration, None, &unchanged));
    let locals = modules.iter().enumerate().flat_map(|(index, module)| {
        module.body.variables.iter().map(move |declaration| (declaration, Some(index), &module.renaming))
    });
    let declarations = globals.chain(locals);
    for (index, (declaration, owner, renaming)) in declarations.clone().enumerate() {
        let place =
            owner.filter(|_| !renaming.is_empty()).map_or(&declaration.name, |owner| modules[owner].name);
        check_bits(index as u32 + 1, place)?;
        scope.declare(renaming.apply(declaration.name.text()), place, Meaning::Variable(index))?;
    }

    let mut evaluator = Evaluator::new(scope, Mode::Constant);
    program.constants.iter().try_for_each(|constant| evaluator.check(&constant.name))?;
    let (mut variables, mut values, mut start) = (Vec::new(), Vec::new(), 0);
    for (declaration, owner, renaming) in declarations {
        evaluator.enter(renaming);
        let (kind, low, size) = range(&mut evaluator, declaration)?;
        // A variable takes at least one bit. This avoids `next_power_of_two`, which compiles to a test that
        // valgrind reports as a read of uninitialised padding.
        let bits = start..start + ((size - 1) | 1).ilog2() + 1;
        start = bits.end;
        check_bits(start, &declaration.name)?;
        let variable =
            Variable { name: renaming.apply(declaration.name.text()).into(), kind, low, size, bits, owner };
        values.push(match &declaration.initial {
            None => variable.low.clone(),
            Some(value) if program.initial.is_some() => {
                return Err(value
                    .start
                    .error("a model with an `init` block cannot give a variable an initial value"));
            }
            Some(value) => initial_value(&mut evaluator, &variable, value)?,
        });
        variables.push(variable);
    }
    if variables.is_empty() {
        return Err(modules[0].name.error("the model has no variable"));
    }
    scope.variables = variables;
    Ok(values)
}

fn check_bits(bits: u32, place: &Token) -> Result<()> {
    match bits > limits::STATE_BITS {
        true => Err(place.error(format!("the variables need more than {} bits in all", limits::STATE_BITS))),
        false => Ok(()),
    }
}

/// The type, the least value and the number of values.
fn range(evaluator: &mut Evaluator, declaration: &Declaration) -> Result<(Type, Integer, u32)> {
    let Some((low, high)) = &declaration.range else { return Ok((Type::Bool, Integer::new(), 2)) };
    let low = evaluator.constant(low, Type::Int, "the bound of a range")?;
    let size = evaluator.constant(high, Type::Int, "the bound of a range")? - &low + 1_u8;
    let complaint = match size.to_u32() {
        Some(size @ 1..=limits::RANGE) if low.to_i64().is_some() => return Ok((Type::Int, low, size)),
        Some(1..=limits::RANGE) => "starts beyond the 64-bit integers".into(),
        _ if size < 1 => "is empty".into(),
        _ => format!("has more than {} values", limits::RANGE),
    };
    Err(declaration.name.error(format!("the range of {} {complaint}", declaration.name.shown())))
}

fn initial_value(evaluator: &mut Evaluator, variable: &Variable, expression: &Expression) -> Result<Integer> {
    let value = evaluator.constant(expression, variable.kind, "the initial value")?;
    if value < variable.low || value > variable.high() {
        return Err(expression
            .start
            .error(variable.out_of_range("the initial value", &shown(&value.into()))));
    }
    Ok(value)
}

fn initial_states(scope: &Scope, expression: &Expression) -> Result<Exact> {
    let manager = &scope.manager;
    let valid = (scope.variables.iter().rev())
        .try_fold(manager.one(), |below, variable| variable.valid(manager)?.and(&below))?;
    let term = Evaluator::new(scope, Mode::Model).typed(expression, Type::Bool, "the `init` block")?;
    term.faults.refuse_in(&valid, &scope.variables, scope.bits())?;
    let states = term.low.and(&valid)?;
    if states.is_zero() {
        Err(expression.start.error("no state satisfies the `init` block"))
    } else {
        Ok(states)
    }
}
