mod errors;
mod expressions;
mod interpreter;
mod semantics;

use rug::Rational;
use spinney_core::source::Source;
use spinney_core::{Error, Result};

use crate::{Model, ModelOptions};

fn build_with(text: &str, constants: &str) -> Result<Model> {
    Model::from_source(&Source::from_text("test.pm", text), &ModelOptions::new().with_constants(constants))
}

fn build(text: &str) -> Model {
    build_with(text, "").unwrap_or_else(|error| panic!("{error}\n{text}"))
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
