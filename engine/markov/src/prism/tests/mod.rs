mod errors;
mod expressions;
mod interpreter;
mod properties;
mod semantics;

use rug::Rational;
use spinney_core::source::Source;
use spinney_core::{Error, Result};

use crate::{Engine, Kind, Model, ModelOptions, Options, Property};

/// Builds a model, and a DTMC on both engines, which must agree on its size and the number of its notes, or on its refusal.
fn build_all(text: &str, constants: &str) -> Result<Vec<Model>> {
    let [sparse, symbolic] = [Engine::Sparse, Engine::Symbolic].map(|engine| {
        let options = ModelOptions::new().with_constants(constants).with_engine(engine);
        Model::from_source(&Source::from_text("test.pm", text), &options)
    });
    if matches!(symbolic, Err(Error::InvalidArgument(_))) {
        return sparse.map(|model| vec![model]);
    }
    let summary = |model: &Result<Model>| {
        let model = model.as_ref().map_err(Error::to_string);
        model.map(|model| (model.states().clone(), model.initial_states().clone(), model.notes().len()))
    };
    assert_eq!(summary(&sparse), summary(&symbolic), "{text}");
    Ok(vec![sparse?, symbolic?])
}

fn build_with(text: &str, constants: &str) -> Result<Model> {
    build_all(text, constants).map(|mut models| models.remove(0))
}

fn build(text: &str) -> Model {
    build_with(text, "").unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn check(model: &Model, property: &str) -> Result<crate::Answer> {
    model.check(&Property::parse(property)?, &Options::new())
}

/// Holds the value of each property to its bound, on every engine that takes the model. True is 1, and false is 0.
#[track_caller]
fn assert_values(text: &str, cases: &[(&str, f64)]) {
    for model in build_all(text, "").unwrap_or_else(|error| panic!("{error}")) {
        for &(property, expected) in cases {
            let answer = check(&model, property).unwrap_or_else(|error| panic!("{property}: {error}"));
            let value = answer.value().map_or(f64::NAN, rug::Float::to_f64);
            let allowed = answer.error_bound().to_f64() + f64::EPSILON * value.abs().min(f64::MAX);
            assert!(value == expected || (value - expected).abs() <= allowed, "{property}: {answer:?}");
        }
    }
}

/// The bits of the one reachable state where `expression` holds.
fn state(model: &Model, expression: &str) -> Vec<bool> {
    let states = model.states_where(expression).unwrap();
    assert_eq!(states.nonzero_count(model.variables()).unwrap(), 1, "{expression}");
    states.witness(model.variables()).unwrap().unwrap()
}

fn entry(model: &Model, from: &str, to: &str) -> Rational {
    let bits = state(model, from).into_iter().zip(state(model, to)).flat_map(<[bool; 2]>::from);
    model.matrix().evaluate(&bits.collect::<Vec<_>>()).unwrap()
}

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T>, line: usize, words: &str) {
    match result {
        Err(Error::Source(error)) if error.line() == Some(line) && error.message().contains(words) => {}
        Err(other) => panic!("expected line {line} and `{words}`, got: {other}"),
        Ok(value) => panic!("expected `{words}`, got {value:?}"),
    }
}
