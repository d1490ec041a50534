//! From a program's declarations to its scope and its system.

use std::collections::HashMap;

use spinney_core::source::Source;
use spinney_core::{Resources, Result};

use super::constants::definitions;
use super::lexer::{Token, shortened};
use super::program::{Body, Declaration, Module, Program};
use super::renaming::Renaming;
use super::resolver::{Mode, Resolver};
use super::scope::{Given, Meaning, Scope};
use crate::system::{Initial, System, Variable};
use crate::terms::{Type, shown};
use crate::{Kind, limits};

/// A module, as a body and the renaming to apply to it. The renaming is empty unless the module is a copy of
/// another.
pub(super) struct Instance<'a> {
    pub name: &'a Token,
    pub body: &'a Body,
    pub renaming: Renaming<'a>,
}

fn instances<'a>(program: &'a Program, resources: &Resources) -> Result<Vec<Instance<'a>>> {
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
            resources.check()?;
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

/// Reads a model file. The scope has the names that properties may use.
pub(crate) fn read(source: &Source, given: &Given, resources: &Resources) -> Result<(System, Scope)> {
    let program = Program::parse(source, resources, &resources.lease())?;
    let (modules, kind) = (instances(&program, resources)?, program.kind.unwrap_or(Kind::Mdp));
    let mut scope = Scope::new(kind);
    define(&mut scope, &program, given)?;
    let values = declare_variables(&mut scope, &program, &modules, resources)?;

    let mut resolver = Resolver::new(&scope, Mode::Model, resources);
    program.definitions.formulas.iter().try_for_each(|(name, _)| resolver.check(name))?;
    for (_, body) in &program.definitions.labels {
        resolver.typed(body, Type::Bool, "a label")?;
    }
    let initial = match &program.initial {
        Some(block) => {
            Initial::Satisfying(resolver.typed(block, Type::Bool, "the `init` block")?, block.start.clone())
        }
        None => Initial::State(values),
    };
    let actions = resolver.actions(&modules)?;
    let (mut rewards, mut names) = (Vec::new(), HashMap::new());
    for (index, structure) in program.rewards.iter().enumerate() {
        rewards.push(resolver.rewards(structure, &actions));
        if let Some(name) = &structure.name
            && let first = *names.entry(name.text()).or_insert(index)
            && first != index
        {
            rewards[first] =
                Err(name.error(format!("the rewards {} are declared twice", shortened(name.text()))));
        }
    }
    let system =
        System { kind, terms: resolver.terms, variables: scope.variables.clone(), actions, initial, rewards };
    scope.rewards =
        program.rewards.iter().map(|rewards| Some(rewards.name.as_ref()?.name().into())).collect();
    Ok((system, scope))
}

/// Declares the user's constants and the program's definitions.
fn define(scope: &mut Scope, program: &Program, given: &Given) -> Result<()> {
    let constants = &program.definitions.constants;
    for (name, value) in definitions(&given.constants)? {
        let is_declared = constants.iter().any(|constant| constant.name.text() == name.text());
        if !is_declared && !given.wanted.contains(name.text()) {
            return Err(name.error(format!("{} is not a constant of the model", name.shown())));
        }
        if scope.names.insert(name.text().into(), Meaning::Constant(None, value)).is_some() {
            return Err(name.error(format!("{} is given twice", name.shown())));
        }
    }
    scope.define(&program.definitions)?;
    let is_missing = |name: &&Token| matches!(scope.names[name.text()], Meaning::Missing);
    let missing: Vec<_> =
        constants.iter().map(|constant| &constant.name).filter(is_missing).take(20).collect();
    let Some(first) = missing.first() else { return Ok(()) };
    let wanted: Vec<_> = missing.iter().map(|name| format!("{}=...", shortened(name.text()))).collect();
    Err(first.error(format!(
        "the constant {} has no value; give --const {}",
        first.shown(),
        wanted.join(",")
    )))
}

/// Lays out the globals and then each module's variables, and returns their initial values.
fn declare_variables(
    scope: &mut Scope,
    program: &Program,
    modules: &[Instance],
    resources: &Resources,
) -> Result<Vec<i64>> {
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

    let mut resolver = Resolver::new(scope, Mode::Constant, resources);
    program.definitions.constants.iter().try_for_each(|constant| resolver.check(&constant.name))?;
    let (mut variables, mut values, mut bits) = (Vec::new(), Vec::new(), 0);
    for (declaration, owner, renaming) in declarations {
        resolver.enter(Some(renaming));
        let (name, [low, high]) =
            (renaming.apply(declaration.name.text()).into(), range(&mut resolver, declaration)?);
        let variable = Variable { name, kind: declaration.kind, low, high, owner };
        bits += variable.bits();
        check_bits(bits, &declaration.name)?;
        values.push(match &declaration.initial {
            None if declaration.range.is_none() => 0,
            None => low,
            Some(value) if program.initial.is_some() => {
                return Err(value
                    .start
                    .error("a model with an `init` block cannot give a variable an initial value"));
            }
            Some(expression) => {
                let value = resolver.integer(expression, variable.kind, "the initial value")?;
                value.to_i64().filter(|value| (low..=high).contains(value)).ok_or_else(|| {
                    expression.start.error(variable.out_of_range("the initial value", &shown(&value.into())))
                })?
            }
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

/// The least and the greatest value. Those of an `int` are the ones that it has in PRISM.
fn range(resolver: &mut Resolver, declaration: &Declaration) -> Result<[i64; 2]> {
    let Some((low, high)) = &declaration.range else {
        return Ok(if declaration.kind == Type::Bool { [0, 1] } else { [i32::MIN.into(), i32::MAX.into()] });
    };
    let mut bound = |expression| -> Result<_> {
        let value = resolver.integer(expression, Type::Int, "the bound of a range")?.to_i64();
        Ok(value.filter(|value| value.unsigned_abs() < limits::SMALL_INTEGERS as u64))
    };
    let complaint = match (bound(low)?, bound(high)?) {
        (Some(low), Some(high)) if low <= high => return Ok([low, high]),
        (Some(_), Some(_)) => "is empty",
        _ => "reaches beyond ±2^61",
    };
    Err(declaration.name.error(format!("the range of {} {complaint}", declaration.name.shown())))
}
