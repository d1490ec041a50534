//! The built-in gates, and how each is lowered. All equal Qiskit's matrices, global phase included.

use smallvec::SmallVec;

use super::angle::builder::AngleBuilder;
use super::angle::{AngleId, Function};
use super::ball::Fault;
use super::gate::Matrix;

/// Where a gate's name comes from, which decides whether a file may define that name itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Origin {
    /// Part of the language, and never redefined.
    Language,
    /// In the original `qelib1.inc`, and defined only by including that.
    Standard,
    /// Added to `qelib1.inc` by Qiskit. Files written for the original define these themselves.
    Extended,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    // One matrix on the last operand, controlled by all the others.
    Fixed(Matrix),
    /// A phase of π · numerator / denominator.
    FixedPhase(i32, u32),
    Rotation(fn(AngleId) -> Matrix),
    U2,
    U3,
    U3WithPhase,

    GlobalPhase,
    Identity,
    /// `u0`, whose parameter is a duration.
    Idle,
    Swap,
    ControlledSwap,
    Rxx,
    Rzz,
    RelativeCcx,
    RelativeC3x,
}

#[derive(Debug)]
pub(super) struct LibraryGate {
    pub name: &'static str,
    pub origin: Origin,
    pub qubits: usize,
    kind: Kind,
}

/// One step of a lowered gate.
pub(super) enum Lowered {
    Gate {
        matrix: Matrix,
        target: u32,
        controls: SmallVec<[(u32, bool); 2]>,
    },
    Swap(u32, u32),
    /// Multiplies the state by e^(iγ).
    GlobalPhase(AngleId),
}

/// A file of gates that is built in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Library {
    Qelib1,
    Stdgates,
}

/// The names that including `library` defines, with their gates.
pub(super) fn contents(library: Library) -> impl Iterator<Item = (&'static str, &'static LibraryGate)> {
    LIBRARY.iter().filter_map(move |gate| {
        let name = match (library, gate.name) {
            (Library::Stdgates, "cu1" | "cu3") => return None,
            (Library::Stdgates, "CX") => "CX",
            (Library::Stdgates, "p") => "phase",
            (Library::Stdgates, "cp") => "cphase",
            (_, name) if gate.origin == Origin::Standard => name,
            _ => return None,
        };
        Some((name, gate))
    })
}

/// The gate `gphase`, which only OpenQASM 3 has.
pub(super) static GLOBAL_PHASE: LibraryGate =
    LibraryGate { name: "gphase", origin: Origin::Language, qubits: 0, kind: Kind::GlobalPhase };

pub(super) static LIBRARY: [LibraryGate; 44] = {
    use Kind::*;
    use Origin::*;
    const fn gate(name: &'static str, origin: Origin, qubits: usize, kind: Kind) -> LibraryGate {
        LibraryGate { name, origin, qubits, kind }
    }
    [
        gate("U", Language, 1, U3),
        gate("CX", Language, 2, Fixed(Matrix::X)),
        gate("u3", Standard, 1, U3),
        gate("u2", Standard, 1, U2),
        gate("u1", Standard, 1, Rotation(Matrix::Phase)),
        gate("cx", Standard, 2, Fixed(Matrix::X)),
        gate("id", Standard, 1, Identity),
        gate("x", Standard, 1, Fixed(Matrix::X)),
        gate("y", Standard, 1, Fixed(Matrix::Y)),
        gate("z", Standard, 1, FixedPhase(1, 1)),
        gate("h", Standard, 1, Fixed(Matrix::H)),
        gate("s", Standard, 1, FixedPhase(1, 2)),
        gate("sdg", Standard, 1, FixedPhase(-1, 2)),
        gate("t", Standard, 1, FixedPhase(1, 4)),
        gate("tdg", Standard, 1, FixedPhase(-1, 4)),
        gate("rx", Standard, 1, Rotation(Matrix::Rx)),
        gate("ry", Standard, 1, Rotation(Matrix::Ry)),
        gate("rz", Standard, 1, Rotation(Matrix::Rz)),
        gate("cz", Standard, 2, FixedPhase(1, 1)),
        gate("cy", Standard, 2, Fixed(Matrix::Y)),
        gate("ch", Standard, 2, Fixed(Matrix::H)),
        gate("ccx", Standard, 3, Fixed(Matrix::X)),
        gate("crz", Standard, 2, Rotation(Matrix::Rz)),
        gate("cu1", Standard, 2, Rotation(Matrix::Phase)),
        gate("cu3", Standard, 2, U3),
        gate("u0", Extended, 1, Idle),
        gate("u", Extended, 1, U3),
        gate("p", Extended, 1, Rotation(Matrix::Phase)),
        gate("sx", Extended, 1, Fixed(Matrix::SqrtX)),
        gate("sxdg", Extended, 1, Fixed(Matrix::SqrtXInverse)),
        gate("swap", Extended, 2, Swap),
        gate("cswap", Extended, 3, ControlledSwap),
        gate("crx", Extended, 2, Rotation(Matrix::Rx)),
        gate("cry", Extended, 2, Rotation(Matrix::Ry)),
        gate("cp", Extended, 2, Rotation(Matrix::Phase)),
        gate("csx", Extended, 2, Fixed(Matrix::SqrtX)),
        gate("cu", Extended, 2, U3WithPhase),
        gate("rxx", Extended, 2, Rxx),
        gate("rzz", Extended, 2, Rzz),
        gate("rccx", Extended, 3, RelativeCcx),
        gate("rc3x", Extended, 4, RelativeC3x),
        gate("c3x", Extended, 4, Fixed(Matrix::X)),
        gate("c3sqrtx", Extended, 4, Fixed(Matrix::SqrtX)),
        gate("c4x", Extended, 5, Fixed(Matrix::X)),
    ]
};

impl LibraryGate {
    pub fn parameters(&self) -> usize {
        match self.kind {
            Kind::Rotation(_) | Kind::GlobalPhase | Kind::Idle | Kind::Rxx | Kind::Rzz => 1,
            Kind::U2 => 2,
            Kind::U3 => 3,
            Kind::U3WithPhase => 4,
            _ => 0,
        }
    }

    pub fn is_swap(&self) -> bool {
        matches!(self.kind, Kind::Swap)
    }

    /// How many steps `lower` emits.
    pub fn lowered_length(&self) -> u64 {
        match self.kind {
            Kind::Identity | Kind::Idle => 0,
            Kind::Rzz | Kind::RelativeCcx | Kind::RelativeC3x => 2,
            Kind::ControlledSwap | Kind::Rxx => 3,
            _ => 1,
        }
    }

    /// Emits the gate's steps in order. The numbers of `parameters` and `qubits` must be the gate's own.
    pub fn lower(
        &self,
        parameters: &[AngleId],
        qubits: &[u32],
        angles: &mut AngleBuilder,
        mut emit: impl FnMut(Lowered),
    ) -> Result<(), Fault> {
        if let Kind::GlobalPhase = self.kind {
            emit(Lowered::GlobalPhase(parameters[0]));
            return Ok(());
        }
        let last = qubits.len() - 1;
        let target = qubits[last];
        let others: SmallVec<[_; 4]> = qubits[..last].iter().map(|&qubit| (qubit, true)).collect();
        let mut gate = |matrix, target, controls: &[(u32, bool)]| {
            emit(Lowered::Gate { matrix, target, controls: SmallVec::from_slice(controls) })
        };
        let u = |theta, phi, lambda, gamma| Matrix::U { theta, phi, lambda, gamma };
        // The relative-phase gates and `rzz` apply one matrix or another, as their last control is 0 or 1.
        let mut select = |if_zero, if_one| {
            let mut controls = others.clone();
            controls[last - 1].1 = false;
            gate(if_zero, target, &controls);
            gate(if_one, target, &others);
        };
        match self.kind {
            Kind::Fixed(matrix) => gate(matrix, target, &others),
            Kind::FixedPhase(numerator, denominator) => {
                gate(Matrix::Phase(angles.pi_times(numerator, denominator)?), target, &others);
            }
            Kind::Rotation(matrix) => gate(matrix(parameters[0]), target, &others),
            Kind::U2 => gate(u(angles.pi_times(1, 2)?, parameters[0], parameters[1], None), target, &others),
            Kind::U3 | Kind::U3WithPhase => {
                gate(
                    u(parameters[0], parameters[1], parameters[2], parameters.get(3).copied()),
                    target,
                    &others,
                );
            }
            Kind::GlobalPhase | Kind::Identity | Kind::Idle => {}
            Kind::Swap => emit(Lowered::Swap(qubits[0], target)),
            Kind::ControlledSwap => {
                gate(Matrix::X, qubits[1], &[(target, true)]);
                gate(Matrix::X, target, &others);
                gate(Matrix::X, qubits[1], &[(target, true)]);
            }
            // Conjugating with CX turns X on its control into X⊗X.
            Kind::Rxx => {
                gate(Matrix::X, target, &others);
                gate(Matrix::Rx(parameters[0]), qubits[0], &[]);
                gate(Matrix::X, target, &others);
            }
            Kind::Rzz => {
                select(Matrix::Rz(parameters[0]), Matrix::Rz(angles.unary(Function::Negate, parameters[0])?));
            }
            Kind::RelativeCcx => select(Matrix::Phase(angles.pi_times(1, 1)?), Matrix::Y),
            // Rotations by −π are iZ and iY.
            Kind::RelativeC3x => {
                let minus_pi = angles.pi_times(-1, 1)?;
                select(Matrix::Rz(minus_pi), Matrix::Ry(minus_pi));
            }
        }
        Ok(())
    }
}
