//! Random properties of a [`Process`], each with its value in every state.

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use spinney::markov::Kind;
use spinney::rug::Rational;

use crate::exact::{EXACT_STEPS, Solver, Value, Vector, indicator, without};
use crate::process::{Process, Set, members};
use crate::ten_to;

/// The text of a property, and its least and greatest value over the initial states.
pub struct Case {
    pub text: String,
    pub range: [Value; 2],
    /// Whether the reference took floats.
    pub is_rounded: bool,
    /// Whether it compares two values that are equal, or differ by less than 1e-30.
    pub has_tie: bool,
}

/// An operator `P`, `R` or `S`.
struct Measure {
    letter: &'static str,
    inside: String,
    values: Vec<Value>,
}

pub struct Generator<'a> {
    process: &'a Process,
    random: &'a mut ChaCha8Rng,
    /// A `.tra` file has none, and gets the operator `T` instead.
    has_rewards: bool,
    all: Set,
    reachable: Set,
    is_rounded: bool,
    has_tie: bool,
}

fn finite(values: Vector) -> Vec<Value> {
    values.into_iter().map(Value::Finite).collect()
}

fn extremes(values: &[Value], set: &Set) -> [Value; 2] {
    let values = members(set).map(|state| values[state].clone());
    [values.clone().min().unwrap(), values.max().unwrap()]
}

impl<'a> Generator<'a> {
    pub fn new(process: &'a Process, random: &'a mut ChaCha8Rng, has_rewards: bool) -> Self {
        let reachable = Solver::new(process, |_, _| 0.into(), false).reachable(&process.initial);
        let all = vec![true; reachable.len()];
        Self { process, random, has_rewards, all, reachable, is_rounded: false, has_tie: false }
    }

    pub fn states(&self) -> usize {
        members(&self.reachable).count()
    }

    pub fn case(&mut self) -> Case {
        (self.is_rounded, self.has_tie) = (false, false);
        let (text, range) = match self.random.random_range(0..8) {
            0 => {
                let (text, set) = self.threshold();
                (text, extremes(&finite(indicator(&set)), &self.process.initial))
            }
            1 | 2 => self.filter(),
            _ => {
                let (text, values) = self.value();
                (text, extremes(&values, &self.process.initial))
            }
        };
        Case { text, range, is_rounded: self.is_rounded, has_tie: self.has_tie }
    }

    fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options.choose(self.random).unwrap().clone()
    }

    fn filter(&mut self) -> (String, [Value; 2]) {
        let (mut condition, mut set) = self.formula(2);
        set = without(&set, &without(&self.all, &self.reachable));
        if !set.contains(&true) {
            (condition, set) = ("true".into(), self.reachable.clone());
        }
        let count = members(&set).count();
        let names =
            ["min", "max", "range", "sum", "avg", "first", "argmin", "argmax", "count", "forall", "exists"];
        let name = if count == 1 && self.random.random() { "state" } else { self.pick(&names) };
        let (operand, values) = if matches!(name, "count" | "forall" | "exists") {
            let (text, set) = self.threshold();
            (text, finite(indicator(&set)))
        } else {
            self.value()
        };
        let (text, [least, greatest]) =
            (format!("filter({name}, {operand}, {condition})"), extremes(&values, &set));
        let value = match name {
            "range" => return (text, [least, greatest]),
            "min" | "forall" => least,
            "max" | "exists" => greatest,
            "first" | "state" => values[members(&set).next().unwrap()].clone(),
            "argmin" | "argmax" => {
                let best = if name == "argmin" { least } else { greatest };
                let near = members(&set).filter(|&state| is_near(&values[state], &best)).count();
                self.has_tie |= near > 1;
                if near > 1 && self.is_rounded {
                    return self.filter();
                }
                let count =
                    Value::Finite(members(&set).filter(|&state| values[state] == best).count().into());
                return (format!("filter(count, {text})"), [count.clone(), count]);
            }
            _ => members(&set).fold(Value::Finite(0.into()), |sum, state| match (sum, &values[state]) {
                (Value::Finite(sum), Value::Finite(term)) => {
                    Value::Finite(sum + term.clone() / if name == "avg" { count } else { 1 })
                }
                _ => Value::Infinite,
            }),
        };
        (text, [value.clone(), value])
    }

    /// A state formula, which is most often the label with this index.
    fn formula(&mut self, label: usize) -> (String, Set) {
        let (name, set) =
            &self.process.labels[if self.random.random_bool(0.7) { label } else { self.pick(&[0, 1, 2]) }];
        match self.random.random_range(0..12) {
            0 => self.threshold(),
            1 => (format!("!{name:?}"), without(&self.all, set)),
            _ => (format!("{name:?}"), set.clone()),
        }
    }

    fn value(&mut self) -> (String, Vec<Value>) {
        let is_max = self.random.random();
        let Measure { letter, inside, values } = self.measure(is_max);
        let is_named = self.process.kind == Kind::Mdp || self.random.random_bool(0.2);
        let direction = if is_named { ["min", "max"][usize::from(is_max)] } else { "" };
        (format!("{letter}{direction}=? [ {inside} ]"), values)
    }

    fn threshold(&mut self) -> (String, Set) {
        let (relation, direction) = (self.pick(&["<", "<=", ">", ">="]), self.pick(&["", "", "min", "max"]));
        let is_max = direction == "max" || direction.is_empty() && relation.starts_with('<');
        let was_rounded = std::mem::take(&mut self.is_rounded);
        let Measure { letter, inside, values } = self.measure(is_max);
        let is_rounded = std::mem::replace(&mut self.is_rounded, was_rounded);
        let threshold = match (self.random.random_range(0..4), self.pick(&values)) {
            (0, _) => 0.into(),
            (1, _) if !is_rounded => 1.into(),
            (2, Value::Finite(value)) if !is_rounded && value.denom().significant_bits() < 500 => value,
            _ => Rational::from((self.random.random_range(1..1009), 1009)),
        };
        // The graph alone decides a comparison with 0, and that of a probability with 1.
        let is_qualitative = threshold == 0 || threshold == 1 && matches!(letter, "P" | "S");
        let (text, threshold) =
            (format!("{letter}{direction}{relation}{threshold} [ {inside} ]"), Value::Finite(threshold));
        self.has_tie |= !is_qualitative && values.iter().any(|value| is_near(value, &threshold));
        let holds = |value: &Value| match value.cmp(&threshold) {
            std::cmp::Ordering::Equal => relation.ends_with('='),
            order => order.is_lt() == relation.starts_with('<'),
        };
        (text, values.iter().map(holds).collect())
    }

    fn duration(&mut self) -> Rational {
        let kind = self.process.kind;
        let duration = match self.random.random_range(0..10) {
            0 if kind != Kind::Mdp && self.all.len() <= 12 => {
                ten_to(self.pick(&[3, 6, 12])) + self.pick(&[0, 1])
            }
            1 if self.all.len() <= 12 => self.random.random_range(30..50).into(),
            2..6 if kind == Kind::Ctmc => {
                Rational::from((self.random.random_range(1..30), 7)) * ten_to(self.pick(&[-9, -1, 0]))
            }
            _ => self.random.random_range(0..5).into(),
        };
        self.is_rounded |= kind == Kind::Ctmc || duration > EXACT_STEPS;
        duration
    }

    fn measure(&mut self, is_max: bool) -> Measure {
        let (process, has_rewards) = (self.process, self.has_rewards);
        let of_state =
            |state: usize| if has_rewards { process.state_rewards[state].clone() } else { 1.into() };
        let solver = Solver::new(
            process,
            |state, choice| choice.reward.clone() * u8::from(has_rewards) + of_state(state),
            is_max,
        );
        let (inside, values) = match self.random.random_range(0..14) {
            0 | 1 => {
                let (text, goal) = self.formula(1);
                (format!("F {text}"), solver.expected(Some(&goal)))
            }
            2 => ("C".into(), solver.expected(None)),
            3 => ("S".into(), finite(solver.long_run())),
            4 => {
                let (length, nothing) = (self.duration(), vec![0.into(); self.all.len()]);
                (format!("C<={length}"), finite(solver.transient(&nothing, &self.all, &length)))
            }
            5 => {
                let (delay, rewards) = (self.duration(), (0..self.all.len()).map(of_state).collect());
                let solver = Solver::new(process, |_, _| 0.into(), is_max);
                (format!("I={delay}"), finite(solver.transient(&rewards, &self.all, &delay)))
            }
            6 => {
                let (inside, set) = self.formula(2);
                let values = finite(Solver::new(process, |state, _| set[state].into(), is_max).long_run());
                return Measure { letter: "S", inside, values };
            }
            _ => {
                let is_negated = self.random.random_bool(0.25);
                let (text, values) = self.path(is_max, is_negated);
                let inside = if is_negated { format!("!({text})") } else { text };
                return Measure { letter: "P", inside, values: finite(values) };
            }
        };
        Measure { letter: if has_rewards { "R" } else { "T" }, inside, values }
    }

    /// The text of a window, its start, and its length if it ends.
    fn window(&mut self) -> (String, Rational, Option<Rational>) {
        let form = self.random.random_range(0..10);
        if form > 5 {
            return (String::new(), 0.into(), None);
        }
        let (bound, step) = (self.duration(), u8::from(self.process.kind != Kind::Ctmc));
        match form {
            0 => (format!("<={bound}"), 0.into(), Some(bound)),
            1 if bound != 0 => (format!("<{bound}"), 0.into(), Some(bound - step)),
            2 if bound != 0 => (format!(">{bound}"), bound + step, None),
            3 => (format!(">={bound}"), bound, None),
            4 => (format!("={bound}"), bound, Some(0.into())),
            _ => {
                let length = self.duration();
                (format!("[{bound},{}]", bound.clone() + &length), bound, Some(length))
            }
        }
    }

    /// The text of a path formula, and the probability of it or of its negation.
    fn path(&mut self, is_max: bool, is_negated: bool) -> (String, Vector) {
        let mut solver = Solver::new(self.process, |_, _| 0.into(), is_max);
        let operator = self.pick(&["X", "F", "G", "U", "U", "W", "R"]);
        let (right, b) = self.formula(usize::from(!matches!(operator, "G" | "R")));
        let (left, a) = match operator {
            "X" => {
                let goal = if is_negated { without(&self.all, &b) } else { b };
                return (format!("X {right}"), solver.next(&indicator(&goal)));
            }
            "F" | "G" => (String::new(), self.all.clone()),
            _ => self.formula(usize::from(operator == "R")),
        };
        let (window, mut delay, length) = self.window();
        let not = |set: &Set| without(&self.all, set);
        // These are PRISM's definitions.
        let (hold, goal, is_negated) = match operator {
            "G" => (a, not(&b), !is_negated),
            "R" => (not(&a), not(&b), !is_negated),
            "W" => (without(&a, &b), without(&not(&a), &b), !is_negated),
            _ => (a, b, is_negated),
        };
        let event = |value: Rational| if is_negated { 1 - value } else { value };
        let mut values = if let Some(length) = length {
            solver.transient(
                &indicator(&goal).into_iter().map(event).collect(),
                &without(&hold, &goal),
                &length,
            )
        } else {
            solver.is_max = is_max != is_negated;
            solver.until(&hold, &goal).into_iter().map(event).collect()
        };
        solver.is_max = is_max;
        if delay != 0 {
            if self.process.kind != Kind::Ctmc {
                (values, delay) = (solver.next(&values), delay - 1);
            }
            members(&not(&hold)).for_each(|state| values[state] = event(0.into()));
            values = solver.transient(&values, &hold, &delay);
        }
        (format!("{left} {operator}{window} {right}"), values)
    }
}

fn is_near(a: &Value, b: &Value) -> bool {
    matches!((a, b), (Value::Finite(a), Value::Finite(b)) if (a.clone() - b).abs() <= ten_to(-30) * (a.clone() + 1))
}
