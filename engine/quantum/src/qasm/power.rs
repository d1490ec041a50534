//! Powers of gates with any real exponent, computed on exact angles.
//!
//! The power is the principal one: each eigenvalue is written e^(iα) with α in (−π, π], and becomes e^(ikα).

use std::cmp::Ordering;

use smallvec::SmallVec;

use crate::angle::builder::AngleBuilder;
use crate::angle::{AngleId, Function, Operator};
use crate::ball::Fault;
use crate::gate::Matrix;

type Result<T> = std::result::Result<T, Fault>;

const TOO_WIDE: Fault = Fault::Domain(
    "a fractional `pow` is supported only for a gate that acts on one target, apart from controls and from \
     gates around it that undo each other",
);
const UNDECIDED: Fault = Fault::Domain(
    "the fractional `pow` cannot be decided: an eigenvalue of the gate cannot be told from -1, or its \
     eigenvectors cannot be found",
);

/// A matrix on `target` under `controls`, which are sorted.
pub(super) struct Factor {
    pub matrix: Matrix,
    pub target: u32,
    pub controls: SmallVec<[(u32, bool); 2]>,
}

/// Gates in the order in which they act, and a global phase.
pub(super) struct Product {
    pub factors: Vec<Factor>,
    pub phase: AngleId,
}

/// The matrix V · diag(e^(iα₀), e^(iα₁)) · V⁻¹, where V turns the z axis to the given polar angle and azimuth.
struct Spectrum {
    axis: Option<[AngleId; 2]>,
    phases: [AngleId; 2],
}

impl Product {
    /// The result has at most three factors for each of these.
    pub fn power(self, exponent: AngleId, angles: &mut AngleBuilder) -> Result<Self> {
        let Self { mut factors, phase } = self;
        // The power of A·B·A⁻¹ is A·Bᵏ·A⁻¹.
        let mut outer = 0;
        while let [first, .., last] = &factors[outer..factors.len() - outer]
            && (first.target, &first.controls) == (last.target, &last.controls)
            && (first.matrix.inverse(angles)? == last.matrix || last.matrix.inverse(angles)? == first.matrix)
        {
            outer += 1;
        }
        let after = factors.split_off(factors.len() - outer);
        let mut inner = factors.split_off(outer);
        let mut algebra = Algebra { zero: angles.pi_times(0, 1)?, angles };
        let zero = algebra.zero;
        let Some(first) = inner.first() else {
            return Ok(Self { factors: Vec::new(), phase: algebra.raise(phase, exponent)? });
        };
        // Factors whose controls are the same qubits with other values act on subspaces that do not meet.
        let wires = |factor: &Factor| factor.controls.iter().map(|control| control.0).collect::<Vec<_>>();
        if inner.iter().any(|factor| factor.target != first.target || wires(factor) != wires(first))
            || !first.controls.is_empty() && !algebra.angles.is_whole_turns(phase)
        {
            return Err(TOO_WIDE);
        }
        inner.sort_by(|a, b| a.controls.cmp(&b.controls));
        for group in inner.chunk_by(|a, b| a.controls == b.controls) {
            let undecided = |fault| if fault == Fault::Undecided { UNDECIDED } else { fault };
            let Spectrum { axis, mut phases } = algebra.spectrum(group).map_err(undecided)?;
            for alpha in &mut phases {
                let sum = algebra.add(*alpha, phase)?;
                *alpha = algebra.raise(sum, exponent)?;
            }
            let phi = algebra.subtract(phases[1], phases[0])?;
            let diagonal = Matrix::U { theta: zero, phi, lambda: zero, gamma: Some(phases[0]) };
            let turn = axis.map(|[theta, phi]| Matrix::U { theta, phi, lambda: zero, gamma: None });
            let back = turn.map(|turn| turn.inverse(algebra.angles)).transpose()?;
            let factor =
                |matrix| Factor { matrix, target: group[0].target, controls: group[0].controls.clone() };
            factors.extend([back, Some(diagonal), turn].into_iter().flatten().map(factor));
        }
        factors.extend(after);
        Ok(Self { factors, phase: zero })
    }
}

/// Arithmetic that keeps zeros exact, so that the eigenvalue −1 of a simple gate is recognised.
struct Algebra<'a> {
    angles: &'a mut AngleBuilder,
    zero: AngleId,
}

impl Algebra<'_> {
    fn add(&mut self, a: AngleId, b: AngleId) -> Result<AngleId> {
        if b == self.zero { Ok(a) } else { self.angles.binary(Operator::Add, a, b) }
    }

    fn subtract(&mut self, a: AngleId, b: AngleId) -> Result<AngleId> {
        self.angles.binary(Operator::Subtract, a, b)
    }

    fn multiply(&mut self, a: AngleId, b: AngleId) -> Result<AngleId> {
        if a == self.zero || b == self.zero {
            Ok(self.zero)
        } else {
            self.angles.binary(Operator::Multiply, a, b)
        }
    }

    fn quarters(&mut self, count: i32) -> Result<AngleId> {
        self.angles.pi_times(count, 4)
    }

    /// Brings `alpha` into (−π, π], and multiplies it by `exponent`.
    fn raise(&mut self, alpha: AngleId, exponent: AngleId) -> Result<AngleId> {
        let (pi, turn) = (self.quarters(4)?, self.quarters(8)?);
        let gap = self.subtract(pi, alpha)?;
        let turns = self.angles.binary(Operator::Divide, gap, turn)?;
        let turns = self.angles.floor(turns)?.ok_or(UNDECIDED)?;
        let turns = self.angles.number(turns.into())?;
        let shift = self.multiply(turns, turn)?;
        let principal = self.add(alpha, shift)?;
        self.multiply(principal, exponent)
    }

    /// θ, φ, λ and γ of `matrix` as a [`Matrix::U`].
    fn euler(&mut self, matrix: Matrix) -> Result<[AngleId; 4]> {
        let zero = self.zero;
        let fixed = match matrix {
            Matrix::X => [4, 0, 4, 0],
            Matrix::Y => [4, 2, 2, 0],
            Matrix::H => [2, 0, 4, 0],
            Matrix::SqrtX => [2, -2, 2, 1],
            Matrix::SqrtXInverse => [-2, -2, 2, -1],
            Matrix::Phase(lambda) => return Ok([zero, zero, lambda, zero]),
            Matrix::Rx(theta) => return Ok([theta, self.quarters(-2)?, self.quarters(2)?, zero]),
            Matrix::Ry(theta) => return Ok([theta, zero, zero, zero]),
            Matrix::Rz(theta) => return Ok([zero, zero, theta, self.angles.scaled(theta, -1, 2)?]),
            Matrix::U { theta, phi, lambda, gamma } => {
                return Ok([theta, phi, lambda, gamma.unwrap_or(zero)]);
            }
        };
        let [theta, phi, lambda, gamma] = fixed.map(|count| self.quarters(count));
        Ok([theta?, phi?, lambda?, gamma?])
    }

    fn spectrum(&mut self, group: &[Factor]) -> Result<Spectrum> {
        if let [factor] = group
            && let Some(spectrum) = self.plain_spectrum(factor.matrix)?
        {
            return Ok(spectrum);
        }
        let eulers = group.iter().map(|factor| self.euler(factor.matrix)).collect::<Result<Vec<_>>>()?;
        // The product is e^(iδ) times a matrix of determinant 1, which is a unit quaternion.
        let (mut delta, mut z_turn) = (self.zero, self.zero);
        let mut quaternion = [self.angles.number(1.into())?, self.zero, self.zero, self.zero];
        let is_diagonal = eulers.iter().all(|euler| euler[0] == self.zero);
        for [theta, phi, lambda, gamma] in eulers {
            let sum = self.add(phi, lambda)?;
            let half_sum = self.angles.scaled(sum, 1, 2)?;
            let phase = self.add(gamma, half_sum)?;
            (delta, z_turn) = (self.add(delta, phase)?, self.add(z_turn, half_sum)?);
            if !is_diagonal {
                let difference = self.subtract(lambda, phi)?;
                let ([cos, sin], [cos_sum, sin_sum]) = (self.half_angle(theta)?, self.half_angle(sum)?);
                let [cos_difference, sin_difference] = self.half_angle(difference)?;
                let [w, x, y, z] =
                    [(cos, cos_sum), (sin, sin_difference), (sin, cos_difference), (cos, sin_sum)]
                        .map(|(a, b)| self.multiply(a, b));
                quaternion = self.compose([w?, x?, y?, z?], quaternion)?;
            }
        }
        let (axis, alpha) = if is_diagonal { (None, z_turn) } else { self.rotation(quaternion)? };
        Ok(Spectrum { axis, phases: [self.subtract(delta, alpha)?, self.add(delta, alpha)?] })
    }

    /// The spectrum of a matrix whose axis does not depend on its angle.
    fn plain_spectrum(&mut self, matrix: Matrix) -> Result<Option<Spectrum>> {
        let [polar, azimuth, second] = match matrix {
            Matrix::X | Matrix::Rx(_) => [2, 0, 4],
            Matrix::Y | Matrix::Ry(_) => [2, 2, 4],
            Matrix::H => [1, 0, 4],
            Matrix::SqrtX => [2, 0, 2],
            Matrix::SqrtXInverse => [2, 0, -2],
            _ => return Ok(None),
        };
        let phases = match matrix {
            Matrix::Rx(theta) | Matrix::Ry(theta) => {
                [self.angles.scaled(theta, -1, 2)?, self.angles.scaled(theta, 1, 2)?]
            }
            _ => [self.zero, self.quarters(second)?],
        };
        Ok(Some(Spectrum { axis: Some([self.quarters(polar)?, self.quarters(azimuth)?]), phases }))
    }

    /// The cosine and the sine of half of `angle`.
    fn half_angle(&mut self, angle: AngleId) -> Result<[AngleId; 2]> {
        let half = self.angles.scaled(angle, 1, 2)?;
        Ok([self.angles.unary(Function::Cos, half)?, self.angles.unary(Function::Sin, half)?])
    }

    /// The product of two quaternions. `[w, x, y, z]` stands for the matrix w − i(xX + yY + zZ).
    fn compose(&mut self, left: [AngleId; 4], right: [AngleId; 4]) -> Result<[AngleId; 4]> {
        let mut product = [self.zero; 4];
        for (i, j) in (0..4).flat_map(|i| (0..4).map(move |j| (i, j))) {
            let term = self.multiply(left[i], right[j])?;
            let is_positive = i == 0 || j == 0 || j == i % 3 + 1;
            let sum = product[i ^ j];
            product[i ^ j] = if is_positive { self.add(sum, term)? } else { self.subtract(sum, term)? };
        }
        Ok(product)
    }

    /// The axis n and the angle α for which the quaternion is cos α − i sin α (n·σ).
    fn rotation(&mut self, [w, x, y, z]: [AngleId; 4]) -> Result<(Option<[AngleId; 2]>, AngleId)> {
        if x == self.zero && y == self.zero {
            return Ok((None, self.argument(w, z)?));
        }
        let across = self.hypotenuse(x, y)?;
        let sine = self.hypotenuse(across, z)?;
        Ok((Some([self.argument(z, across)?, self.argument(x, y)?]), self.argument(w, sine)?))
    }

    fn hypotenuse(&mut self, a: AngleId, b: AngleId) -> Result<AngleId> {
        let (a, b) = (self.multiply(a, a)?, self.multiply(b, b)?);
        let sum = self.add(a, b)?;
        self.angles.unary(Function::Sqrt, sum)
    }

    /// An angle whose cosine and sine are a positive multiple of `x` and `y`.
    fn argument(&mut self, x: AngleId, y: AngleId) -> Result<AngleId> {
        // The point is measured from whichever half axis it is known to be on the side of.
        let (quarters, over, under, sign) = match (self.angles.sign(x)?, self.angles.sign(y)?) {
            (Some(Ordering::Greater), _) => (0, y, x, 1),
            (Some(Ordering::Less), _) => (4, y, x, 1),
            (_, Some(Ordering::Greater)) => (2, x, y, -1),
            (_, Some(Ordering::Less)) => (-2, x, y, -1),
            _ => return Err(UNDECIDED),
        };
        let base = self.quarters(quarters)?;
        if over == self.zero {
            return Ok(base);
        }
        let slope = self.angles.binary(Operator::Divide, over, under)?;
        let offset = self.angles.unary(Function::Atan, slope)?;
        let offset = self.angles.scaled(offset, sign, 1)?;
        self.add(base, offset)
    }
}
