//! The transient distribution, by repeated matrix-vector products as in the paper.

use rug::Rational;
use spinney_core::{Bounded, Diagram, ErrorBound, Function, Magnitude, Manager, Norm, Result, Value};

use crate::check::Space;
use crate::symbolic::{Chain, Exact};

/// The distribution after `steps` steps from the uniform one on the initial states, with its running
/// bound in ℓ1. A stochastic matrix does not stretch that norm, so the errors of the steps add.
pub(crate) fn distribution<V: Value>(chain: &Chain, manager: &Manager<V>, steps: u64) -> Result<Bounded<V>> {
    let (variables, exact) = (chain.variables, chain.matrix.manager());
    let rounding = |rounded: &Diagram<V>, original: &Exact| -> Result<Exact> {
        Ok(exact.import(&rounded.snapshot()?)?.diagram.minus(original)?.diagram.map(Function::Abs)?.diagram)
    };

    let share =
        exact.constant(Rational::from(chain.label("init").nonzero_count(variables)?).recip())?.diagram;
    let start = chain.label("init").times(&share)?.diagram;
    let mut result = manager.import(&start.snapshot()?)?;
    result.error =
        ErrorBound::new(rounding(&result.diagram, &start)?.norm(Norm::Sum, variables)?, Magnitude::ZERO);

    let matrix = manager.import(&chain.matrix.snapshot()?)?.diagram;
    let by_row = rounding(&matrix, &chain.matrix)?.multiply(&exact.one(), Norm::Max, variables)?.diagram;
    let matrix_error =
        ErrorBound::new(by_row.norm(Norm::Max, variables)? + chain.uncertainty, Magnitude::ZERO);

    for _ in 0..steps {
        let earlier = result.error + matrix_error * (Magnitude::ONE + result.error.total());
        result = matrix.multiply_transposed(&result.diagram, Norm::Sum, variables)?;
        result.error += earlier;
    }
    Ok(result)
}
