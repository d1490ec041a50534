//! A solver that shares no code with the library. It lists the memoryless policies, and solves each by Gaussian
//! elimination on fractions. Only times and huge numbers of steps take floats, which have [`BITS`] bits.

use spinney::markov::Kind;
use spinney::rug::{Float, Integer, Rational};

use crate::BITS;
use crate::process::{Choice, Process, Set, entries, members};

/// Up to this many steps are followed exactly.
pub const EXACT_STEPS: u32 = 100;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Finite(Rational),
    Infinite,
}

pub type Vector = Vec<Rational>;
/// One choice for each state.
type Policy<'a> = [&'a Choice];

pub struct Solver {
    is_continuous: bool,
    /// The rewards here include those of the states.
    choices: Vec<Vec<Choice>>,
    pub is_max: bool,
}

impl Solver {
    pub fn new(process: &Process, reward: impl Fn(usize, &Choice) -> Rational, is_max: bool) -> Self {
        let choices = (0..process.initial.len()).map(|state| {
            let choices = process.choices(state).into_iter();
            choices.map(|choice| Choice { reward: reward(state, &choice), ..choice }).collect()
        });
        Self { is_continuous: process.kind == Kind::Ctmc, choices: choices.collect(), is_max }
    }

    fn best<T: Ord>(&self, values: impl Iterator<Item = T>) -> T {
        if self.is_max { values.max() } else { values.min() }.unwrap()
    }

    fn optimum<T: Ord + Clone>(&self, solve: impl Fn(&Policy) -> Vec<T>) -> Vec<T> {
        let policies = self.choices.iter().fold(vec![Vec::new()], |policies, choices| {
            choices
                .iter()
                .flat_map(|choice| policies.iter().map(move |rest| [rest, &[choice][..]].concat()))
                .collect()
        });
        let values: Vec<_> = policies.iter().map(|policy| solve(policy)).collect();
        (0..self.choices.len())
            .map(|state| self.best(values.iter().map(|values| values[state].clone())))
            .collect()
    }

    pub fn reachable(&self, initial: &Set) -> Set {
        closure(initial, |to, from| self.choices[from].iter().any(|choice| choice.weights[to] != 0))
    }

    /// The reward of one transition, plus the value after it.
    pub fn next(&self, values: &Vector) -> Vector {
        let value = |choice: &Choice| {
            (dot(choice, values) + &choice.reward) / Rational::from(Rational::sum(choice.weights.iter()))
        };
        self.choices.iter().map(|choices| self.best(choices.iter().map(value))).collect()
    }

    /// The rewards for `duration`, plus the value after that. The states outside `moving` stand still.
    pub fn transient(&self, values: &Vector, moving: &Set, duration: &Rational) -> Vector {
        if !self.is_continuous && *duration <= EXACT_STEPS {
            return (0..duration.numer().to_u8().unwrap()).fold(values.clone(), |values, _| {
                let next = self.next(&values);
                (0..next.len())
                    .map(|state| if moving[state] { &next } else { &values }[state].clone())
                    .collect()
            });
        } else if duration.is_zero() {
            return values.clone();
        }
        // The last column of the matrix has the rewards, and its last row stands for the constant 1.
        let size = values.len();
        let totals: Vector = self.choices.iter().map(|choices| choices[0].weights.iter().sum()).collect();
        let rate = totals.iter().max().unwrap();
        let entry = |from: usize, to: usize| match self.choices.get(from).filter(|_| moving[from]) {
            None => Rational::from(from == to),
            Some(choices) if to == size => choices[0].reward.clone() / rate,
            Some(choices) => {
                ((rate.clone() - &totals[from]) * u8::from(from == to) + &choices[0].weights[to]) / rate
            }
        };
        let mut matrix = Matrix::new(size + 1, |from, to| Float::with_val(BITS, entry(from, to)));
        let mut exponent = duration.numer().clone();
        if self.is_continuous {
            // With Q = q·(P − I), exp(Q·t) is a power of exp(−h)·Σ (h·P)^k / k!, where h = q·t / exponent.
            exponent = (rate.clone() * duration).ceil().numer().clone() << 12;
            let h = Float::with_val(BITS, rate.clone() * duration / &exponent);
            let decay = (-h.clone()).exp();
            matrix = (1..28_u8).rev().fold(Matrix::new(size + 1, |_, _| Float::new(BITS)), |sum, k| {
                let sum = matrix.times(&sum);
                Matrix::new(size + 1, |from, to| {
                    sum.0[from][to].clone() * &h / k + decay.clone() * u8::from(from == to)
                })
            });
        }
        let values: Vec<_> =
            values.iter().chain([&1.into()]).map(|value| Float::with_val(BITS, value)).collect();
        let value = |row: &Vec<Float>| {
            Float::with_val(BITS, Float::dot(row.iter().zip(&values))).to_rational().unwrap()
        };
        matrix.power(&exponent).0[..size].iter().map(value).collect()
    }

    pub fn until(&self, hold: &Set, goal: &Set) -> Vector {
        self.optimum(|policy| {
            let hopeful = can_reach(policy, hold, goal);
            solve(policy, &without(&hopeful, goal), |_| 0.into(), &indicator(goal))
        })
    }

    /// The reward until `goal`, or that of the whole path.
    pub fn expected(&self, goal: Option<&Set>) -> Vec<Value> {
        self.optimum(|policy| {
            let all = vec![true; policy.len()];
            let earning = policy.iter().map(|choice| choice.reward != 0).collect();
            let goal = goal.cloned().unwrap_or_else(|| without(&all, &can_reach(policy, &all, &earning)));
            let open = without(&all, &goal);
            let infinite = can_reach(policy, &open, &without(&all, &can_reach(policy, &open, &goal)));
            let nothing = vec![0.into(); policy.len()];
            let values = solve(policy, &without(&open, &infinite), |choice| choice.reward.clone(), &nothing);
            let value =
                |(value, is_infinite)| if is_infinite { Value::Infinite } else { Value::Finite(value) };
            values.into_iter().zip(infinite).map(value).collect()
        })
    }

    /// The average of a closed class is the reward of a round trip from one of its states over the time for that.
    pub fn long_run(&self) -> Vector {
        self.optimum(|policy| {
            let (all, nothing) = (vec![true; policy.len()], vec![Rational::new(); policy.len()]);
            let (mut passing, mut gains) = (all.clone(), nothing.clone());
            for state in 0..policy.len() {
                let only = (0..policy.len()).map(|other| other == state).collect();
                let class = closure(&only, |to, from| policy[from].weights[to] != 0);
                if passing[state] && !without(&class, &can_reach(policy, &all, &only)).contains(&true) {
                    let trip = |earned: fn(&Choice) -> Rational| {
                        dot(policy[state], &solve(policy, &without(&class, &only), earned, &nothing))
                            + earned(policy[state])
                    };
                    let gain = trip(|choice| choice.reward.clone()) / trip(|_| 1.into());
                    members(&class)
                        .for_each(|member| (passing[member], gains[member]) = (false, gain.clone()));
                }
            }
            solve(policy, &passing, |_| 0.into(), &gains)
        })
    }
}

pub fn indicator(set: &Set) -> Vector {
    set.iter().map(|&is_in| is_in.into()).collect()
}

pub fn without(set: &Set, other: &Set) -> Set {
    set.iter().zip(other).map(|(one, other)| one & !other).collect()
}

fn dot(choice: &Choice, values: &Vector) -> Rational {
    entries(choice).map(|(to, weight)| weight.clone() * &values[to]).sum()
}

/// The least set around `start` that has every state which `joins` one of its members.
fn closure(start: &Set, joins: impl Fn(usize, usize) -> bool) -> Set {
    let (mut set, mut waiting) = (start.clone(), Vec::from_iter(members(start)));
    while let Some(member) = waiting.pop() {
        waiting.extend(
            (0..set.len()).filter(|&state| joins(state, member) && !std::mem::replace(&mut set[state], true)),
        );
    }
    set
}

fn can_reach(policy: &Policy, hold: &Set, goal: &Set) -> Set {
    closure(goal, |from, to| hold[from] && policy[from].weights[to] != 0)
}

/// Solves Σ weight · (x(state) − x(target)) = earned on the states of `free`. The others have the values `fixed`.
fn solve(policy: &Policy, free: &Set, earned: impl Fn(&Choice) -> Rational, fixed: &Vector) -> Vector {
    let equation = |(state, choice): (usize, &&Choice)| {
        let mut equation: Vector =
            choice.weights.iter().map(|weight| -weight.clone() * u8::from(free[state])).collect();
        equation[state] += if free[state] { choice.weights.iter().sum() } else { Rational::from(1) };
        equation.push(if free[state] { earned(choice) } else { fixed[state].clone() });
        equation
    };
    let mut equations: Vec<_> = policy.iter().enumerate().map(equation).collect();
    for pivot in 0..policy.len() {
        let scaled: Vector =
            equations[pivot].iter().map(|value| value.clone() / &equations[pivot][pivot]).collect();
        for equation in equations.iter_mut().filter(|equation| equation[pivot] != 0) {
            let factor = equation[pivot].clone();
            equation
                .iter_mut()
                .zip(&scaled)
                .filter(|(_, term)| **term != 0)
                .for_each(|(value, term)| *value -= factor.clone() * term);
        }
        equations[pivot] = scaled;
    }
    equations.into_iter().map(|mut equation| equation.pop().unwrap()).collect()
}

/// No entry is negative, so each keeps a small relative error and a zero is exact.
struct Matrix(Vec<Vec<Float>>);

impl Matrix {
    fn new(size: usize, entry: impl Fn(usize, usize) -> Float) -> Self {
        Self((0..size).map(|from| (0..size).map(|to| entry(from, to)).collect()).collect())
    }

    /// Entries above 0 are kept from underflow.
    fn times(&self, other: &Self) -> Self {
        let least = Float::with_val(BITS, 1) >> 3000;
        Self::new(self.0.len(), |from, to| {
            let terms = self.0[from].iter().zip(&other.0).filter(|(factor, _)| !factor.is_zero());
            let sum = terms.fold(Float::new(BITS), |sum, (factor, row)| sum + factor * &row[to]);
            if sum.is_zero() { sum } else { sum.max(&least) }
        })
    }

    fn power(&self, exponent: &Integer) -> Self {
        (0..exponent.significant_bits() - 1).rev().fold(Self(self.0.clone()), |power, bit| {
            let square = power.times(&power);
            if exponent.get_bit(bit) { self.times(&square) } else { square }
        })
    }
}
