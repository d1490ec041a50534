//! Carries a bound on each entry's error through a chain of operations.
//!
//! The engine bounds one operation for the operands that it was given. Each method adds how far the errors of those
//! operands can move the exact result. In the comments, a and b are the computed operands, and e and f their bounds.

use spinney::{
    Bounded, Comparison, Diagram, Error, ErrorBound, Function, Magnitude, Norm, Operator, Reduction, Result,
    Value,
};

/// A function of two entries.
#[derive(Clone, Copy)]
pub enum Binary {
    Arithmetic(Operator),
    Compare(Comparison),
    And,
    Or,
    Xor,
}

pub struct Tracked<V> {
    pub diagram: Diagram<V>,
    pub error: ErrorBound,
}

impl<V> From<Diagram<V>> for Tracked<V> {
    fn from(diagram: Diagram<V>) -> Self {
        Self { diagram, error: ErrorBound::ZERO }
    }
}

impl<V: Value> Tracked<V> {
    pub fn new(result: Bounded<V>, carried: ErrorBound) -> Self {
        Self { diagram: result.diagram, error: result.error + carried }
    }

    pub fn apply(&self, function: Binary, other: &Self) -> Result<Self> {
        let (a, b, both) = (&self.diagram, &other.diagram, self.error + other.error);
        let set = match function {
            Binary::Arithmetic(operator) => return self.compute(operator, other),
            Binary::Compare(comparison) => a.compare(comparison, b),
            Binary::And => a.and(b),
            Binary::Or => a.or(b),
            Binary::Xor => a.xor(b),
        }?;
        // An error can turn a 0 of the set into a 1, unless every difference is too large to change its sign.
        let is_certain = both.total().is_zero()
            || matches!(function, Binary::Compare(_)) && {
                let gap = Self::new(a.minus(b)?, both);
                gap.error.total() * largest_inverse(&gap.diagram)? < Magnitude::ONE
            };
        Ok(Self { diagram: set, error: rounding(if is_certain { Magnitude::ZERO } else { Magnitude::ONE }) })
    }

    fn compute(&self, operator: Operator, other: &Self) -> Result<Self> {
        let (result, e, f) = (self.diagram.apply(operator, &other.diagram)?, self.error, other.error);
        let carried = match operator {
            _ if (e + f).total().is_zero() => ErrorBound::ZERO,
            Operator::Plus | Operator::Minus => e + f,
            Operator::Min | Operator::Max => std::cmp::max_by_key(e, f, ErrorBound::total),
            Operator::Times => self.product_error(other)?,
            // The quotient moves by at most (e + f|a/b|) / (|b| − f), and 1/(1 − t) ≤ 1 + 2t up to t = 1/2.
            Operator::Divide => {
                let inverse = largest_inverse(&other.diagram)?;
                let twice = (f.total() * inverse).times_power_of_two(1);
                let growth =
                    if twice <= Magnitude::ONE { Magnitude::ONE + twice } else { Magnitude::INFINITY };
                (e + f * (largest(&result.diagram)? + result.error.total())) * (inverse * growth)
            }
            _ => rounding(Magnitude::INFINITY),
        };
        Ok(Self::new(result, carried))
    }

    /// The function must not stretch distances.
    pub fn map(&self, function: Function) -> Result<Self> {
        Ok(Self::new(self.diagram.map(function)?, self.error))
    }

    pub fn reduce(&self, reduction: Reduction, variables: &[u32]) -> Result<Self> {
        let terms = if reduction == Reduction::Sum { variables.len() as i64 } else { 0 };
        Ok(Self::new(self.diagram.reduce(reduction, variables)?, self.error * Magnitude::power_of_two(terms)))
    }

    pub fn kronecker(&self, other: &Self, offset: u32) -> Result<Self> {
        Ok(Self::new(self.diagram.kronecker(&other.diagram, offset)?, self.product_error(other)?))
    }

    /// The product of two operands over `variables` variables, of which `matrices` says what they are.
    pub fn multiply(&self, other: &Self, matrices: (bool, bool), variables: u32) -> Result<Self> {
        let (a, b) = (&self.diagram, &other.diagram);
        let result = match matrices {
            (true, true) => a.matrix_product(b, variables),
            (true, false) => a.multiply(b, Norm::Max, variables),
            (false, true) => b.multiply_transposed(a, Norm::Max, variables),
            (false, false) => a.multiply_and_sum(b, &Vec::from_iter(0..variables)),
        }?;
        // Each entry moves by at most f·Σ|a| + e·Σ|b| + Σef, with the sums along a row of a and a column of b.
        let terms = Magnitude::power_of_two(variables.into());
        let scaled = |error: ErrorBound, operand: &Diagram<V>, is_matrix: bool, offset: u32| -> Result<_> {
            if error.total().is_zero() {
                return Ok(error);
            }
            if !is_matrix {
                return Ok(error * operand.norm(Norm::Sum, variables)?);
            }
            let summed: Vec<_> = (0..variables).map(|bit| 2 * bit + offset).collect();
            let sums = Self::from(operand.clone()).map(Function::Abs)?.reduce(Reduction::Sum, &summed)?;
            Ok(error * (largest(&sums.diagram)? + sums.error.total()))
        };
        let (e, f) = (self.error, other.error);
        let carried = scaled(f, a, matrices.0, 1)? + scaled(e, b, matrices.1, 0)? + e * (f.total() * terms);
        Ok(Self::new(result, carried))
    }

    /// A product of two entries moves by at most f|a| + e(|b| + f).
    fn product_error(&self, other: &Self) -> Result<ErrorBound> {
        let (e, f) = (self.error, other.error);
        Ok(f * largest(&self.diagram)? + e * (largest(&other.diagram)? + f.total()))
    }
}

pub fn rounding(error: Magnitude) -> ErrorBound {
    ErrorBound::new(error, Magnitude::ZERO)
}

/// A bound on the modulus of each entry.
pub fn largest<V: Value>(diagram: &Diagram<V>) -> Result<Magnitude> {
    diagram.max_difference(&diagram.manager().zero())
}

/// A bound on the modulus of each entry's inverse.
fn largest_inverse<V: Value>(diagram: &Diagram<V>) -> Result<Magnitude> {
    match diagram.manager().one().apply(Operator::Divide, diagram) {
        Err(Error::NotFinite) => Ok(Magnitude::INFINITY),
        inverse => inverse.and_then(|inverse| Ok(largest(&inverse.diagram)? + inverse.error.total())),
    }
}
