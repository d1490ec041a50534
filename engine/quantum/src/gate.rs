//! The one form that every gate is lowered to: a controlled 2×2 unitary.

use smallvec::SmallVec;

use super::angle::builder::AngleBuilder;
use super::angle::{AngleId, Function};
use super::ball::Fault;

/// A 2×2 unitary on `target`, applied where each control qubit has the given value.
///
/// The qubits are all different. The controls are in no particular order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Gate {
    pub matrix: MatrixId,
    pub target: u32,
    pub controls: SmallVec<[(u32, bool); 2]>,
}

impl Gate {
    /// The target, and then the controls.
    pub fn wires(&self) -> impl Iterator<Item = u32> {
        [self.target].into_iter().chain(self.controls.iter().map(|&(wire, _)| wire))
    }

    /// Replaces each wire with its entry in `names`.
    pub fn rename(&mut self, names: &[u32]) {
        let wires = self.controls.iter_mut().map(|(wire, _)| wire).chain([&mut self.target]);
        wires.for_each(|wire| *wire = names[*wire as usize]);
    }
}

/// Numbers the distinct matrices of a circuit from 0. An `Evaluator` gives their entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MatrixId(pub u32);

/// An exact 2×2 unitary, with the global phase that Qiskit gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Matrix {
    X,
    Y,
    H,
    SqrtX,
    SqrtXInverse,
    /// diag(1, e^(iλ))
    Phase(AngleId),
    /// exp(−iθX/2)
    Rx(AngleId),
    /// exp(−iθY/2)
    Ry(AngleId),
    /// exp(−iθZ/2)
    Rz(AngleId),
    /// e^(iγ) · Phase(φ) · Ry(θ) · Phase(λ)
    U {
        theta: AngleId,
        phi: AngleId,
        lambda: AngleId,
        gamma: Option<AngleId>,
    },
}

impl Matrix {
    pub fn inverse(self, angles: &mut AngleBuilder) -> Result<Self, Fault> {
        let mut minus = |angle| angles.unary(Function::Negate, angle);
        Ok(match self {
            Self::X | Self::Y | Self::H => self,
            Self::SqrtX => Self::SqrtXInverse,
            Self::SqrtXInverse => Self::SqrtX,
            Self::Phase(lambda) => Self::Phase(minus(lambda)?),
            Self::Rx(theta) => Self::Rx(minus(theta)?),
            Self::Ry(theta) => Self::Ry(minus(theta)?),
            Self::Rz(theta) => Self::Rz(minus(theta)?),
            Self::U { theta, phi, lambda, gamma } => Self::U {
                theta: minus(theta)?,
                phi: minus(lambda)?,
                lambda: minus(phi)?,
                gamma: gamma.map(minus).transpose()?,
            },
        })
    }
}
