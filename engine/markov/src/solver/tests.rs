//! The solver, held against exact elimination and closed forms.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rug::Rational;
use rug::ops::Pow;
use spinney_core::Norm;

use super::*;
use crate::graph;

type Rows = Vec<Vec<Rational>>;

fn set(manager: &Manager<Rational>, variables: u32, members: impl IntoIterator<Item = usize>) -> Exact {
    let entries: Vec<_> = members.into_iter().map(|state| (state as u64, Rational::from(1))).collect();
    manager.sparse_vector(variables, &entries).unwrap().diagram
}

fn chain(rows: &Rows, initial: &[usize]) -> Chain {
    let manager = Manager::<Rational>::new(Settings::new()).unwrap();
    let variables = rows.len().next_power_of_two().ilog2();
    let entries: Vec<_> = (0..)
        .zip(rows)
        .flat_map(|(from, row)| (0..).zip(row).map(move |(to, value)| (from, to, value.clone())))
        .collect();
    let matrix = manager.sparse_matrix(variables, &entries).unwrap().diagram;
    let initial = set(&manager, variables, initial.iter().copied());
    let reachable = graph::reachable(&matrix, &initial, variables).unwrap();
    let matrix = reachable.as_rows(variables).unwrap().times(&matrix).unwrap().diagram;
    Chain { variables, matrix, initial, reachable, uncertainty: Magnitude::ZERO }
}

fn random_rows(random: &mut ChaCha8Rng, states: usize) -> Rows {
    let row = |state: usize| {
        let mut row = vec![Rational::new(); states];
        for _ in 0..random.random_range(0..4) {
            row[random.random_range(0..states)] += random.random_range(1..30);
        }
        let is_stuck = row.iter().all(Rational::is_zero);
        row[state] += u32::from(is_stuck);
        let sum: Rational = row.iter().sum();
        row.into_iter().map(|weight| weight / &sum).collect()
    };
    (0..states).map(row).collect()
}

fn step(rows: &Rows, values: &[Rational]) -> Vec<Rational> {
    rows.iter().map(|row| Rational::from(Rational::dot(row.iter().zip(values)))).collect()
}

fn bounded_until(rows: &Rows, hold: &[bool], goal: &[bool], steps: u64, last: &[bool]) -> Vec<Rational> {
    (0..steps).fold(last.iter().map(|&bit| u32::from(bit).into()).collect(), |values: Vec<_>, _| {
        let value = |(state, next): (usize, Rational)| {
            if hold[state] && !goal[state] { next } else { u32::from(goal[state]).into() }
        };
        (0usize..).zip(step(rows, &values)).map(value).collect()
    })
}

/// Gauss-Jordan elimination, over the states that reach the goal at all.
fn until(rows: &Rows, hold: &[bool], goal: &[bool]) -> Vec<Rational> {
    let states = rows.len();
    let hopeful = bounded_until(rows, hold, goal, states as u64, goal);
    let equation = |state: usize| {
        let is_free = !goal[state] && !hopeful[state].is_zero();
        let mut equation: Vec<Rational> =
            rows[state].iter().map(|value| -value.clone() * u32::from(is_free)).collect();
        equation[state] += 1;
        equation.push(u32::from(goal[state]).into());
        equation
    };
    let mut equations: Vec<_> = (0..states).map(equation).collect();
    for pivot in 0..states {
        let scaled: Vec<_> =
            equations[pivot].iter().map(|value| Rational::from(value / &equations[pivot][pivot])).collect();
        for equation in &mut equations {
            let factor = equation[pivot].clone();
            equation
                .iter_mut()
                .zip(&scaled)
                .for_each(|(value, term)| *value -= Rational::from(&factor * term));
        }
        equations[pivot] = scaled;
    }
    equations.into_iter().map(|mut equation| equation.pop().unwrap()).collect()
}

#[track_caller]
fn assert_covers(answer: &Answer, exact: [&Rational; 2]) {
    for (text, exact) in answer.to_decimal().iter().zip(exact) {
        let error = (Float::with_val(4000, Float::parse(text).unwrap()) - exact).abs();
        assert!(error <= answer.error_bound().to_float(), "{answer:?} is not {}", exact.to_f64());
    }
}

#[test]
fn every_method_encloses_the_exact_answer_of_every_query() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for case in 0..1500 {
        let states = random.random_range(1..12);
        let rows = random_rows(&mut random, states);
        let mut initial = vec![0];
        initial.extend((1..states).filter(|_| case % 3 == 0 && random.random_bool(0.4)));
        let chain = chain(&rows, &initial);
        let [hold, goal] =
            [0.85, 0.2].map(|share| Vec::from_iter((0..states).map(|_| random.random_bool(share))));
        let (all, none, steps) = (vec![true; states], vec![false; states], random.random_range(0..40));
        let [holding, goals] = [&hold, &goal].map(|bits| {
            set(chain.matrix.manager(), chain.variables, (0..states).filter(|&state| bits[state]))
        });
        let (query, exact) = match case % 5 {
            0 => (Query::Next { goal: goals }, bounded_until(&rows, &all, &none, 1, &goal)),
            1 => (Query::Until { hold: holding, goal: goals, steps: None }, until(&rows, &hold, &goal)),
            2 => (
                Query::Until { hold: holding, goal: goals, steps: Some(steps) },
                bounded_until(&rows, &hold, &goal, steps, &goal),
            ),
            3 => (
                Query::Globally { hold: holding, steps: Some(steps) },
                bounded_until(&rows, &hold, &none, steps, &hold),
            ),
            _ => {
                let leaving = until(&rows, &all, &Vec::from_iter(hold.iter().map(|holds| !holds)));
                (
                    Query::Globally { hold: holding, steps: None },
                    leaving.into_iter().map(|value| 1 - value).collect(),
                )
            }
        };
        let mut exact: Vec<_> = initial.iter().map(|&state| &exact[state]).collect();
        exact.sort();
        let exact = [exact[0], exact[exact.len() - 1]];

        let first = [Method::Forward, Method::Backward, Method::Squaring][random.random_range(0..3)];
        let methods =
            if first == Method::Forward && initial.len() > 1 { [Method::Backward] } else { [first] };
        let answer = check_by(&chain, &query, &Options::new(), &methods, false).unwrap();
        assert_covers(&answer, exact);
        let size = if exact[0].is_zero() { exact[1] } else { exact[0] };
        assert!(
            answer.error_bound() <= Magnitude::new(1e-9).min(size.magnitude() * Magnitude::new(1e-6)),
            "{answer:?}"
        );

        let coarse = Options::new().with_precision([3, 11, 24, 53, 70][random.random_range(0..5)]);
        let coarse = coarse.with_delta(Magnitude::new([0.0, 1e-12, 1e-5, 1e-2][random.random_range(0..4)]));
        assert_covers(&check_by(&chain, &query, &coarse, &methods, false).unwrap(), exact);
        if matches!(case % 5, 1 | 4) {
            let precision = [2, 24, 53, 200][random.random_range(0..4)];
            let answer =
                check_by(&chain, &query, &Options::new().with_precision(precision), &[], true).unwrap();
            assert_covers(&answer, exact);
            assert!(answer.error_bound() <= Magnitude::power_of_two(3 - i64::from(precision)));
        }
    }
}

/// States 0 to `length` − 1 each move on with probability `onward`. The rest goes to `fallback`.
fn corridor(length: usize, onward: &Rational, fallback: usize) -> Rows {
    let mut rows = vec![vec![Rational::new(); length + 2]; length + 2];
    for (state, row) in rows.iter_mut().enumerate() {
        if state < length {
            row[state + 1] += onward;
            row[fallback] += Rational::from(1 - onward);
        } else {
            row[state] += 1;
        }
    }
    rows
}

fn eventually(chain: &Chain, state: usize, steps: Option<u64>) -> Query {
    let manager = chain.matrix.manager();
    Query::Until { hold: manager.one(), goal: set(manager, chain.variables, [state]), steps }
}

#[test]
fn tiny_answers_keep_six_digits_even_below_a_double() {
    for (length, precision) in [(2, 53), (50, 128)] {
        let onward = Rational::from((1, 10_000_000_000u64));
        let chain = chain(&corridor(length, &onward, length + 1), &[0]);
        let answer =
            check_by(&chain, &eventually(&chain, length, None), &Options::new(), &[Method::Forward], false)
                .unwrap();
        let exact = onward.pow(length as u32);
        assert_covers(&answer, [&exact; 2]);
        assert!(answer.error_bound() <= exact.magnitude() * Magnitude::new(1e-6));
        assert_eq!(answer.precision(), precision);
    }
}

#[test]
fn a_chain_that_takes_1e20_steps_to_end_is_solved() {
    // Each round ends in success with probability 1e-20, in failure with three times that, or starts again.
    let mut rows = corridor(20, &Rational::from((1, 10)), 0);
    rows[19][0] -= Rational::from((3, 10));
    rows[19][21] += Rational::from((3, 10));
    let chain = chain(&rows, &[0]);
    for steps in [None, Some(u64::MAX)] {
        let answer = check(&chain, &eventually(&chain, 20, steps), &Options::new()).unwrap();
        assert!(answer.error_bound() <= Magnitude::new(1e-9));
        match steps {
            None => assert_covers(&answer, [&Rational::from((1, 4)); 2]),
            // A round takes 10/9 steps on average, so the time to end is all but exponential.
            Some(steps) => {
                assert!((answer.min().to_f64() - (1.0 - (-3.6e-20 * steps as f64).exp()) / 4.0).abs() < 2e-9)
            }
        }
    }
}

#[test]
fn a_chain_that_takes_1e900_steps_to_end_is_solved_by_elimination() {
    let mut rows = corridor(300, &Rational::from((1, 1000)), 0);
    rows[299][0] -= Rational::from((3, 1000));
    rows[299][301] += Rational::from((3, 1000));
    let chain = chain(&rows, &[0]);
    let answer = check(&chain, &eventually(&chain, 300, None), &Options::new()).unwrap();
    assert_covers(&answer, [&Rational::from((1, 4)); 2]);
    assert!(answer.error_bound() <= Magnitude::new(1e-15));
}

#[test]
fn a_self_loop_that_rounds_to_one_ends_with_a_true_bound() {
    let mut rows = corridor(1, &Rational::from((1, 10u128.pow(20))), 0);
    rows[0][0] -= Rational::from((1, 10u128.pow(20)));
    rows[0][2] += Rational::from((1, 10u128.pow(20)));
    let chain = chain(&rows, &[0]);
    for precision in [8, 24, 53] {
        let options = Options::new().with_precision(precision).with_delta(Magnitude::new(1e-30));
        let answer = check(&chain, &eventually(&chain, 1, None), &options).unwrap();
        assert_covers(&answer, [&Rational::from((1, 2)); 2]);
        assert!(answer.error_bound() < Magnitude::new(1.5));
    }
}

#[test]
fn an_allowed_error_is_met_or_refused_with_the_remedy() {
    let chain = chain(&corridor(3, &Rational::from((1, 3)), 4), &[0]);
    let run = |options: Options| {
        check(&chain, &eventually(&chain, 3, None), &options.with_max_error(Magnitude::new(1e-40)))
    };
    let answer = run(Options::new()).unwrap();
    assert_covers(&answer, [&Rational::from((1, 27)); 2]);
    assert!(answer.error_bound() <= Magnitude::new(1e-40));
    assert!(run(Options::new().with_precision(53)).unwrap_err().to_string().contains("a precision of about"));
    assert!(
        run(Options::new().with_delta(Magnitude::new(0.1)))
            .unwrap_err()
            .to_string()
            .contains("a smaller delta")
    );
}

#[test]
fn the_distribution_is_within_its_running_bound() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    for delta in [0.0, 1e-6, 1e-2] {
        let rows = random_rows(&mut random, 16);
        let chain = chain(&rows, &[0, 3, 7]);
        let columns: Rows = (0..16).map(|to| rows.iter().map(|row| row[to].clone()).collect()).collect();
        let start = (0..16).map(|state| Rational::from((u32::from([0, 3, 7].contains(&state)), 3))).collect();
        let exact = (0..25).fold(start, |values: Vec<_>, _| step(&columns, &values));

        let manager = Manager::<f32>::new(Settings::new().with_delta(Magnitude::new(delta))).unwrap();
        let result = distribution(&chain, &manager, 25).unwrap();
        let rationals = chain.matrix.manager();
        let computed = rationals.import(&result.diagram.snapshot().unwrap()).unwrap().diagram;
        let error = computed.distance(&rationals.vector(&exact).unwrap().diagram, Norm::Sum, 4).unwrap();
        assert!(error <= result.error.total() && result.error.total() < Magnitude::new(1e-5 + 1e3 * delta));
        assert_eq!(distribution(&chain, rationals, 25).unwrap().diagram.to_vector(4).unwrap(), exact);
    }
}
