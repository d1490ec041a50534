//! Many steps of a small chain at once, by squaring its matrix.

use spinney_core::Magnitude;

use super::arithmetic::Arithmetic;
use super::poisson;
use super::real::Real;
use super::step::Step;
use crate::check::{Attempt, Failure};

/// A step as a dense matrix. Its last row and column stand for the constant 1.
struct Matrix<T>(Vec<Vec<T>>);

impl<T: Real> Matrix<T> {
    fn of_step(step: &Step<T>, one: &T) -> Self {
        let size = step.states.len();
        let mut rows = vec![vec![T::zero(); size + 1]; size + 1];
        for (index, row) in rows[..size].iter_mut().enumerate() {
            row[size] = step.constants[index].clone();
            for (entry, &column) in step.pattern.entries(index).zip(step.pattern.targets(index)) {
                row[column as usize] = row[column as usize].plus(&step.probabilities[entry]);
            }
        }
        rows[size][size] = one.clone();
        Self(rows)
    }

    fn times(&self, other: &Self, arithmetic: &Arithmetic<T>) -> Attempt<Self> {
        let mut rows = vec![vec![T::zero(); other.0[0].len()]; self.0.len()];
        arithmetic.fill(&mut rows, self.0.len().pow(2) * other.0[0].len(), |first, rows| {
            for (row, factors) in
                rows.iter_mut().zip(&self.0[first..]).take_while(|_| arithmetic.resources.check().is_ok())
            {
                for (factor, terms) in factors.iter().zip(&other.0).filter(|(factor, _)| !factor.is_zero()) {
                    row.iter_mut().zip(terms).for_each(|(sum, term)| *sum = sum.plus(&factor.times(term)));
                }
                row.iter_mut().for_each(|sum| *sum = arithmetic.raised(sum.clone()));
            }
        })?;
        arithmetic.resources.check()?;
        let is_sound = rows.iter().flatten().all(|entry| arithmetic.is_in_range(entry));
        if is_sound { Ok(Self(rows)) } else { Err(Failure::Imprecise) }
    }
}

/// About the operations that squaring takes for this many steps.
pub(super) fn cost<T: Real>(step: &Step<T>, steps: f64) -> f64 {
    if step.pattern.has_choices() {
        f64::INFINITY
    } else {
        (step.states.len() as f64 + 1.0).powi(3) * (steps.log2() + 8.0) / 2.0
    }
}

/// `start` after `steps` steps, or after the Poisson number of them in a CTMC, and the roundings that this took. Paths
/// of a probability of at most `tail` are left out.
pub(super) fn power<T: Real>(
    step: &Step<T>,
    start: &[T],
    steps: u64,
    tail: Magnitude,
    arithmetic: &Arithmetic<T>,
) -> Attempt<(Vec<T>, f64)> {
    let size = start.len() + 1;
    let _memory = arithmetic.reserve(3 * size * size, 0)?;
    let (mut matrix, mut roundings) =
        (Matrix::of_step(step, &arithmetic.one), step.roundings + 2.0 * size as f64 + 4.0);
    let mut exponent = rug::Integer::from(steps);
    if let Some(mean) = step.mean {
        // The time is cut into 2^k pieces with at most one step each on average. Horner's rule sums the series of one.
        let halvings = mean.log2().ceil().max(0.0) as i32;
        let mean = mean * 0.5_f64.powi(halvings);
        let [_, last] = poisson::window(mean, tail.times_power_of_two(-i64::from(halvings)));
        let weights: Vec<_> =
            poisson::probabilities(mean, 0, arithmetic.bits).take(last as usize + 1).collect();
        let mut sum = Matrix(vec![vec![T::zero(); size]; size]);
        for weight in
            weights.iter().rev().map(|weight| T::of_float(weight, arithmetic.bits).greater(&arithmetic.tiny))
        {
            sum = matrix.times(&sum, arithmetic)?;
            sum.0.iter_mut().enumerate().for_each(|(index, row)| row[index] = row[index].plus(&weight));
        }
        (matrix, roundings, exponent) =
            (sum, roundings * (last + 2) as f64, rug::Integer::from(1) << halvings);
    }
    // Each squaring doubles the relative error, so the total is that of as many single steps.
    roundings *= exponent.to_f64() * 1.001;
    if !arithmetic.allows(roundings) {
        return Err(Failure::Imprecise);
    }
    let mut values = Matrix(start.iter().chain([&arithmetic.one]).map(|value| vec![value.clone()]).collect());
    for bit in 0..exponent.significant_bits() {
        if bit > 0 {
            matrix = matrix.times(&matrix, arithmetic)?;
        }
        if exponent.get_bit(bit) {
            values = matrix.times(&values, arithmetic)?;
        }
    }
    Ok((values.0.into_iter().flatten().take(size - 1).collect(), roundings))
}
