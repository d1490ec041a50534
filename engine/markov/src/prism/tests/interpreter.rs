//! Random models, against an interpreter that lists states and shares no code with the reader.

use std::collections::BTreeMap;

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

/// Module i owns variable i, and the last variable is global.
const MODULES: usize = 3;
const RANGES: [(i32, i32); MODULES + 1] = [(0, 2), (-1, 3), (1, 2), (0, 3)];
type State = [i32; MODULES + 1];
type Formula = (String, Box<dyn Fn(&State) -> i32>);
type Row = BTreeMap<State, Rational>;

struct Command {
    module: usize,
    action: &'static str,
    guard: Formula,
    /// The probability of the first update, in quarters.
    quarters: Formula,
    updates: [Vec<(usize, Formula)>; 2],
}

fn number(random: &mut ChaCha8Rng, depth: u32) -> Formula {
    if depth == 0 {
        let (index, value) = (random.random_range(0..=MODULES), random.random_range(-1..3));
        return match random.random_bool(0.6) {
            true => (format!("v{index}"), Box::new(move |state| state[index])),
            false => (value.to_string(), Box::new(move |_| value)),
        };
    }
    let ((a, f), (b, g)) = (number(random, depth - 1), number(random, 0));
    match random.random_range(0..4) {
        0 => (format!("{a}+{b}"), Box::new(move |state| f(state) + g(state))),
        1 => (format!("{a}-{b}*{b}"), Box::new(move |state| f(state) - g(state).pow(2))),
        2 => (format!("mod({a},3)"), Box::new(move |state| f(state).rem_euclid(3))),
        _ => (format!("max({a},{b})"), Box::new(move |state| f(state).max(g(state)))),
    }
}

fn clamped(random: &mut ChaCha8Rng, (low, high): (i32, i32)) -> Formula {
    let (text, value) = number(random, 2);
    (format!("min(max({text},{low}),{high})"), Box::new(move |state| value(state).clamp(low, high)))
}

fn command(random: &mut ChaCha8Rng, module: usize) -> Command {
    let action = ["", "a", "b"][random.random_range(0..3)];
    let ((a, f), (b, g)) = (number(random, 1), number(random, 1));
    let guard: Formula = match random.random_bool(0.5) {
        true => (format!("{a}<={b}"), Box::new(move |state| (f(state) <= g(state)).into())),
        false => (format!("!{a}={b}"), Box::new(move |state| (f(state) != g(state)).into())),
    };
    let updates = [(); 2].map(|()| {
        let mut assignments = Vec::new();
        for index in [module, MODULES] {
            if (index == module || action.is_empty()) && random.random_bool(0.8) {
                // A few updates may leave the range.
                let value =
                    if random.random_bool(0.02) { number(random, 1) } else { clamped(random, RANGES[index]) };
                assignments.push((index, value));
            }
        }
        assignments
    });
    Command { module, action, guard, quarters: clamped(random, (0, 4)), updates }
}

fn text(commands: &[Command]) -> String {
    let declaration = |index: usize| format!("v{index} : [{}..{}];\n", RANGES[index].0, RANGES[index].1);
    let mut text = format!("dtmc global {}", declaration(MODULES));
    for module in 0..MODULES {
        text += &format!("module m{module} {}", declaration(module));
        for Command { action, guard, quarters, updates, .. } in
            commands.iter().filter(|it| it.module == module)
        {
            let [first, second] = updates.each_ref().map(|update| {
                let parts: Vec<_> =
                    update.iter().map(|(index, value)| format!("(v{index}'={})", value.0)).collect();
                if parts.is_empty() { "true".into() } else { parts.join(" & ") }
            });
            text += &format!("[{action}] {} -> {1}/4 : {first} + 1-{1}/4 : {second};\n", guard.0, quarters.0);
        }
        text += "endmodule\n";
    }
    text
}

/// Each way to move: one enabled command without an action, or one from each module that has the action.
fn choices<'a>(commands: &'a [Command], state: &State) -> Vec<Vec<&'a Command>> {
    let is_enabled = |command: &&Command| command.guard.1(state) == 1;
    let mut all: Vec<_> =
        commands.iter().filter(is_enabled).filter(|it| it.action.is_empty()).map(|it| vec![it]).collect();
    for action in ["a", "b"] {
        let mut ways = vec![Vec::new()];
        for module in 0..MODULES {
            let own = commands.iter().filter(|it| it.module == module && it.action == action);
            if own.clone().count() > 0 {
                let enabled = own.filter(is_enabled);
                ways =
                    enabled.flat_map(|it| ways.iter().map(move |way| [&way[..], &[it]].concat())).collect();
            }
        }
        all.extend(ways.into_iter().filter(|way| !way.is_empty()));
    }
    all
}

fn row(commands: &[Command], state: &State) -> Row {
    let (choices, mut row) = (choices(commands, state), Row::new());
    for choice in &choices {
        for picks in 0..1 << choice.len() {
            let (mut next, mut share) = (*state, Rational::from((1, choices.len())));
            for (place, command) in choice.iter().enumerate() {
                let (pick, quarters) = (picks >> place & 1, command.quarters.1(state));
                share *= Rational::from(([quarters, 4 - quarters][pick], 4));
                command.updates[pick].iter().for_each(|(index, value)| next[*index] = value.1(state));
            }
            if share != 0 {
                *row.entry(next).or_default() += share;
            }
        }
    }
    if choices.is_empty() { Row::from([(*state, 1.into())]) } else { row }
}

/// The rows of the reachable states, unless one of them is out of range.
fn explore(commands: &[Command]) -> Option<BTreeMap<State, Row>> {
    let (mut rows, mut waiting) = (BTreeMap::new(), vec![RANGES.map(|range| range.0)]);
    while let Some(state) = waiting.pop() {
        if state.iter().zip(RANGES).any(|(value, (low, high))| !(low..=high).contains(value)) {
            return None;
        }
        rows.entry(state).or_insert_with(|| {
            let row = row(commands, &state);
            waiting.extend(row.keys());
            row
        });
    }
    Some(rows)
}

#[test]
fn matrices_equal_the_interpreters() {
    let (mut entries, mut refusals) = (0, 0);
    for seed in 0..150 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let commands: Vec<_> = (0..9).map(|index| command(&mut random, index % MODULES)).collect();
        let Some(rows) = explore(&commands) else {
            for engine in [Engine::Sparse, Engine::Symbolic] {
                let options = ModelOptions::new().with_engine(engine);
                let model = Model::from_source(&Source::from_text("test.pm", text(&commands)), &options);
                assert!(model.unwrap_err().to_string().contains("out of its range"));
            }
            refusals += 1;
            continue;
        };
        let model = build(&text(&commands));
        let count: usize = rows.values().map(Row::len).sum();
        assert_eq!(*model.states(), rows.len(), "seed {seed}");
        assert_eq!(model.matrix().nonzero_count(2 * model.variables()).unwrap(), count, "seed {seed}");
        let named = |[a, b, c, d]: &State| format!("v0={a} & v1={b} & v2={c} & v3={d}");
        for (from, row) in &rows {
            for (to, share) in row {
                assert_eq!(entry(&model, &named(from), &named(to)), *share, "seed {seed}");
            }
            // The sparse engine answers this.
            let (to, share) = row.first_key_value().unwrap();
            let step = check(&model, &format!("filter(state, P=? [ X {} ], {})", named(to), named(from)));
            assert!((step.unwrap().min().to_f64() - share.to_f64()).abs() < 1e-14, "seed {seed}");
        }
        entries += count;
    }
    assert!(entries > 2_000 && refusals > 5, "{entries} entries, {refusals} refusals");
}
