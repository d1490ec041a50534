//! Random properties of random models. `SPINNEY_SEEDS=from..to` tries other seeds than the usual ones.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use spinney::markov::{Engine, Kind, Model, Options, Property};
use spinney::source::Source;
use spinney::{Error, Magnitude};

use crate::exact::Value;
use crate::process::Process;
use crate::properties::{Case, Generator};
use crate::{assert_bound, assert_encloses, model_options};

const PROPERTIES: usize = 10;

fn check_seeds(kind: Kind, engine: Engine, states: std::ops::Range<usize>, count: u64) {
    let seeds = std::env::var("SPINNEY_SEEDS").unwrap_or(format!("0..{count}"));
    let (from, to) = seeds.split_once("..").unwrap();
    for seed in from.parse().unwrap()..to.parse().unwrap() {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (states, is_explicit) = (random.random_range(states.clone()), seed % 5 == 4);
        let process = Process::random(&mut random, kind, states, seed % 2 == 1);
        let (mut text, mut options) = (process.prism(), model_options(engine, 1));
        if is_explicit {
            let [transitions, labels] = process.explicit();
            (text, options) = (
                transitions + "# " + &labels.replace('\n', " "),
                options.with_labels(Source::from_text("labels", labels)),
            );
        }
        let model = Model::from_source(&Source::from_text("model", text.clone()), &options).unwrap();
        let mut accuracies = random.clone();
        let mut generator = Generator::new(&process, &mut random, !is_explicit);
        assert_eq!((model.kind(), model.states().to_usize()), (kind, Some(generator.states())), "{text}");
        for _ in 0..PROPERTIES {
            let case = generator.case();
            let context = format!("seed {seed}, {}\n{text}", case.text);
            for (options, limit) in [(Options::new(), Some(1e-9)), accuracy(&mut accuracies, engine)] {
                check(&model, &case, &options, limit, &format!("{options:?}, {context}"));
            }
        }
    }
}

/// Other options than the default, and the bound that they promise.
fn accuracy(random: &mut ChaCha8Rng, engine: Engine) -> (Options, Option<f64>) {
    let precision = Options::new().with_precision(*[2, 11, 24, 53, 70, 130].choose(random).unwrap());
    let delta = Magnitude::new(*[1e-30, 1e-12, 1e-5, 1e-2].choose(random).unwrap());
    match random.random_range(0..if engine == Engine::Symbolic { 6 } else { 4 }) {
        0 => (Options::new().with_max_error(Magnitude::new(1e-40)), Some(1e-40)),
        1 => (Options::new().with_max_error(Magnitude::new(1e-3)), Some(1e-3)),
        2 | 3 => (precision, None),
        4 => (precision.with_delta(delta), None),
        _ => (Options::new().with_delta(delta), None),
    }
}

fn check(model: &Model, case: &Case, options: &Options, limit: Option<f64>, context: &str) {
    let is_symbolic = model.engine() == Engine::Symbolic;
    let answer = match Property::parse(&case.text).and_then(|property| model.check(&property, options)) {
        Ok(answer) => answer,
        // Only the fractions of the sparse engine can show that two values are equal.
        Err(Error::Accuracy(message))
            if message.contains("too close") && case.has_tie && (is_symbolic || case.is_rounded) =>
        {
            return;
        }
        // Merging can hide any difference, and the end of a slow chain.
        Err(Error::Accuracy(message))
            if is_symbolic
                && limit.is_none()
                && (message.contains("too close") || message.contains("smaller delta")) =>
        {
            return;
        }
        Err(error) => panic!("{error}: {context}"),
    };
    assert_encloses(&answer, case.range.each_ref(), if case.is_rounded { 1e-70 } else { 0.0 }, context);
    limit.inspect(|&limit| assert_bound(&answer, limit, context));
    if case.range.iter().all(|value| [Value::Finite(0.into()), Value::Infinite].contains(value)) {
        assert_bound(&answer, 0.0, context);
    }
}

#[test]
fn small_dtmcs_agree_with_the_exact_solver() {
    check_seeds(Kind::Dtmc, Engine::Sparse, 1..9, 300);
}

#[test]
fn small_symbolic_dtmcs_agree_with_the_exact_solver() {
    check_seeds(Kind::Dtmc, Engine::Symbolic, 1..9, 500);
}

#[test]
fn small_mdps_agree_with_the_exact_solver() {
    check_seeds(Kind::Mdp, Engine::Auto, 1..9, 300);
}

#[test]
fn small_ctmcs_agree_with_the_exact_solver() {
    check_seeds(Kind::Ctmc, Engine::Auto, 1..8, 300);
}

#[test]
fn larger_dtmcs_agree_with_the_exact_solver() {
    check_seeds(Kind::Dtmc, Engine::Sparse, 28..40, 6);
}

#[test]
fn larger_mdps_agree_with_the_exact_solver() {
    check_seeds(Kind::Mdp, Engine::Auto, 28..34, 4);
}

#[test]
fn larger_ctmcs_agree_with_the_exact_solver() {
    check_seeds(Kind::Ctmc, Engine::Auto, 28..32, 4);
}
