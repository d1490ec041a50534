//! The entries of gate matrices, with a proven error.

use rug::{Assign, Complex, Float};
use rustc_hash::FxHashMap;
use spinney_core::Magnitude;
use spinney_core::source::SourceError;

use super::angle::AngleId;
use super::ball::{Ball, Fault};
use super::circuit::Circuit;
use super::enclosure::Enclosures;
use super::gate::{Matrix, MatrixId};
use super::limits;

// All three are bits beyond the working precision w. An entry multiplies at most four phasors, each good to
// about 2^-(w+56), so each of the 8 real parts is good to 2^-(w+50) before it snaps, and to 2^-(w+42) after.
// That keeps the Frobenius norm below 2^-(w+40).
const ENTRY_BITS: u32 = 64;
const ANGLE_BITS: u32 = 56;
const SNAP_BITS: u32 = 43;

/// A gate's matrix, 64 bits beyond the working precision.
#[derive(Clone, Debug)]
pub(crate) struct PreciseMatrix {
    /// Row by row. A real or imaginary part that is all but 0 or ±1 is exactly that, and never −0.
    pub entries: [Complex; 4],
    /// Bounds the spectral norm of `entries` minus the exact matrix. At most 2^-(working precision + 40).
    pub error: Magnitude,
}

/// Evaluates the matrices of one circuit. It remembers sines and cosines, but not whole matrices.
pub(crate) struct Evaluator<'a> {
    circuit: &'a Circuit,
    precision: u32,
    snap: Magnitude,
    enclosures: Enclosures,
    /// Keyed by the angle and whether it is halved.
    phasors: FxHashMap<(AngleId, bool), Entry>,
    root_half: Ball,
}

/// A complex number as its real and imaginary parts.
#[derive(Clone)]
struct Entry(Ball, Ball);

impl Entry {
    fn times(&self, other: &Self, precision: u32) -> Self {
        let product = |a: &Ball, b: &Ball| a.multiply(b, precision);
        Self(
            product(&self.0, &other.0).subtract(&product(&self.1, &other.1), precision),
            product(&self.0, &other.1).add(&product(&self.1, &other.0), precision),
        )
    }

    fn scaled(&self, factor: &Ball, precision: u32) -> Self {
        Self(self.0.multiply(factor, precision), self.1.multiply(factor, precision))
    }
}

impl<'a> Evaluator<'a> {
    pub fn new(circuit: &'a Circuit, working_precision: u32) -> Self {
        let precision = working_precision + ENTRY_BITS;
        Self {
            circuit,
            precision,
            snap: Magnitude::power_of_two(-i64::from(working_precision + SNAP_BITS)),
            enclosures: Enclosures::new(working_precision + ANGLE_BITS, limits::EXTRA_PRECISION),
            phasors: FxHashMap::default(),
            root_half: Ball::new(precision, Float::with_val(2, 2).recip_sqrt_ref()),
        }
    }

    pub fn matrix(&mut self, id: MatrixId) -> Result<PreciseMatrix, SourceError> {
        let (matrix, first_use) = self.circuit.matrices[id.0 as usize];
        let entries = self.entries(matrix).map_err(|fault| first_use.error(&self.circuit.sources, fault))?;
        // The Frobenius norm bounds the spectral norm.
        let mut squares = Magnitude::ZERO;
        let mut settle = |part| {
            let Ball { middle, radius } = self.snapped(part);
            squares += radius * radius;
            middle
        };
        let entries = entries.map(|Entry(real, imaginary)| Complex::from((settle(real), settle(imaginary))));
        Ok(PreciseMatrix { entries, error: squares.sqrt() })
    }

    fn entries(&mut self, matrix: Matrix) -> Result<[Entry; 4], Fault> {
        let precision = self.precision;
        let part = |value: f64| Ball::new(precision, value);
        let exact = |real, imaginary| Entry(part(real), part(imaginary));
        let real = |value| Entry(value, part(0.0));
        let zero = || exact(0.0, 0.0);
        Ok(match matrix {
            Matrix::X => [zero(), exact(1.0, 0.0), exact(1.0, 0.0), zero()],
            Matrix::Y => [zero(), exact(0.0, -1.0), exact(0.0, 1.0), zero()],
            Matrix::H => {
                let root = || self.root_half.clone();
                [root(), root(), root(), root().negated()].map(real)
            }
            Matrix::SqrtX => [0.5, -0.5, -0.5, 0.5].map(|imaginary| exact(0.5, imaginary)),
            Matrix::SqrtXInverse => [-0.5, 0.5, 0.5, -0.5].map(|imaginary| exact(0.5, imaginary)),
            Matrix::Phase(lambda) => [exact(1.0, 0.0), zero(), zero(), self.phasor(lambda, false)?],
            Matrix::Rx(theta) => {
                let Entry(cos, sin) = self.phasor(theta, true)?;
                let across = Entry(part(0.0), sin.negated());
                [real(cos.clone()), across.clone(), across, real(cos)]
            }
            Matrix::Ry(theta) => {
                let Entry(cos, sin) = self.phasor(theta, true)?;
                [cos.clone(), sin.clone().negated(), sin, cos].map(real)
            }
            Matrix::Rz(theta) => {
                let Entry(cos, sin) = self.phasor(theta, true)?;
                [Entry(cos.clone(), sin.clone().negated()), zero(), zero(), Entry(cos, sin)]
            }
            Matrix::U { theta, phi, lambda, gamma } => {
                let Entry(cos, sin) = self.phasor(theta, true)?;
                let (phi, lambda) = (self.phasor(phi, false)?, self.phasor(lambda, false)?);
                let lower_left = phi.scaled(&sin, precision);
                let lower_right = phi.times(&lambda, precision).scaled(&cos, precision);
                let entries = [real(cos), lambda.scaled(&sin.negated(), precision), lower_left, lower_right];
                match gamma {
                    Some(gamma) => {
                        let phase = self.phasor(gamma, false)?;
                        entries.map(|entry| entry.times(&phase, precision))
                    }
                    None => entries,
                }
            }
        })
    }

    /// e^(i·angle), or e^(i·angle/2).
    fn phasor(&mut self, angle: AngleId, halved: bool) -> Result<Entry, Fault> {
        if let Some(eighths) = self.circuit.angles.eighths(angle, halved) {
            return Ok(Entry(self.sine_of_eighths(eighths + 2), self.sine_of_eighths(eighths)));
        }
        if let Some(known) = self.phasors.get(&(angle, halved)) {
            return Ok(known.clone());
        }
        let value = self.enclosures.get(&self.circuit.angles, angle)?;
        let (sin, cos) =
            if halved { value.halved().sin_cos(self.precision) } else { value.sin_cos(self.precision) };
        Ok(self.phasors.entry((angle, halved)).or_insert(Entry(cos, sin)).clone())
    }

    fn sine_of_eighths(&self, eighths: u32) -> Ball {
        let size = match eighths % 4 {
            0 => Ball::new(self.precision, 0),
            2 => Ball::new(self.precision, 1),
            _ => self.root_half.clone(),
        };
        if eighths % 8 < 4 { size } else { size.negated() }
    }

    /// Moves a part that is all but 0 or ±1 there, since exact entries save the simulator work and error.
    fn snapped(&self, mut part: Ball) -> Ball {
        let rough = part.middle.to_f64();
        let nearest = rough.round() as i32;
        if (rough - f64::from(nearest)).abs() < 1e-9 {
            // Exact: either nothing is subtracted, or the operands are within a factor of two.
            let distance = if part.middle == nearest {
                Magnitude::ZERO
            } else {
                Magnitude::of_float(&Float::with_val(self.precision, &part.middle - nearest))
            };
            if distance <= self.snap {
                part.middle.assign(nearest);
                part.radius += distance;
            }
        }
        part
    }
}
